"""The input register of a 2-D core. It matches beats with the raster's ticks, and handles bad frames."""

from typing import Any

from amaranth import Module, Mux, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from intlift.rtl.frames.raster import PACE


class Intake(wiring.Component):
    """Holds one beat of `i` as `data`, until the raster reaches the tick that needs it.

    The register is `empty`, or holds a `head`, which is a beat with `start` set, or any other, `plain` beat.
    `satisfied` says that the raster may move on. The parent raises `step` once all its intakes say so. A tick
    of the frame needs a beat only while `wanted` is high. Nothing changes without `advance`.

    | state | flag that marks it | a head | a plain beat |
    |---|---|---|---|
    | between frames | `pace.waiting` | begins a frame, and clears `error` | is dropped, and raises `error` |
    | a beat is due | `hungry` | is a fault, and is kept | is taken; a wrong `last` is a fault |
    | none is due | neither | waits | waits |

    Between frames, heads are dropped too while the size on the ports is not `legal`.

    A fault raises `error` two clocks later. No more beats are then due until the frame ends, so a frame that
    has begun always comes out whole, with filler. `keep` is ignored, since the width decides it.

    - `check_last` is for the user's streams. A stream between two levels cannot have a wrong `last`.
    - `alone` says that this is the raster's only intake. Then `step` equals `satisfied`, and `ready` takes
      fewer gates. Only a frame's first step may come later: the intake `opens` the frame, and the parent
      steps once it `may_begin`.
    - With `counted`, a plain beat begins a frame too, and raises `error`. That keeps several streams in step
      when one lacks its `start`. After a fault, the intake is `hunting`: only a head begins a frame.
    - With `late`, `data` comes a clock after the flags. Then `ready` need not drive its flip-flops' enables.
    - A beat's `dest`, if it has one, must equal the input `dest`.
    - On a stream with no `ready`, a beat that would have to wait is lost, which is a fault.
    """

    def __init__(
        self,
        signature: stream.Signature,
        *,
        check_last: bool = True,
        alone: bool = True,
        counted: bool = False,
        late: bool = False,
    ) -> None:
        self._late = late
        self._can_wait = not signature.always_ready
        self._check_last = check_last
        self._alone = alone
        self._counted = counted
        fields = signature.members["payload"].shape.members
        data = fields["data"]
        inputs = {"advance": In(1), "step": In(1), "legal": In(1), "wanted": In(1, init=1), "pace": In(PACE)}
        inputs |= {"may_begin": In(1, init=1), "dest": In(fields.get("dest", 0))}
        outputs = dict.fromkeys(("satisfied", "opens", "present", "error"), Out(1)) | {"data": Out(data)}
        super().__init__({"i": In(signature)} | inputs | outputs)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        pace = self.pace
        empty = Signal(init=1)
        head = Signal()
        plain = Signal()
        last = Signal(reset_less=True)
        hungry = Signal()
        fault = Signal()
        filling = Signal(reset_less=True)
        error = Signal()

        begins = pace.waiting & self.step
        # The raster waits, and the size is legal.
        armed = Signal()
        opens = armed & head
        if self._counted:
            hunting = Signal()
            with m.If(self.advance):
                m.d.sync += hunting.eq(fault | hunting & ~begins)
            opens = armed & (head | plain & ~hunting)
        elif not self._can_wait:
            # No beat stays, so this is known a clock early. As a register, it lets `satisfied` fit one LUT.
            opens = Signal(name="opening")
            head_arrives = self.i.valid & self.i.payload.start
            with m.If(self.advance):
                m.d.sync += opens.eq(Mux(pace.will_wait & head_arrives, self.legal, 0))
        needed = hungry & self.wanted
        dropped = pace.waiting & ~empty & ~opens
        if self._alone:
            taken = opens & self.may_begin | needed & plain
            leaves = pace.waiting & (self.may_begin | ~opens) | needed & plain
        else:
            taken = self.step & (pace.waiting | needed)
            leaves = taken | dropped

        faults = needed & head
        if self._check_last:
            faults |= taken & (last != pace.last)
        if len(self.dest):
            dest = Signal.like(self.dest, name="dest_held", reset_less=True)
            with m.If(self.i.ready):
                m.d.sync += dest.eq(self.i.payload.dest)
            faults |= taken & (dest != self.dest)
        if self._can_wait:
            m.d.comb += self.i.ready.eq(self.advance & (empty | leaves))
        else:
            faults |= ~empty & ~leaves

        is_head = self.i.payload.start
        with m.If(self.i.ready):
            m.d.sync += last.eq(self.i.payload.last)
        with m.If(self.advance):
            # As gates, not as a load under a condition: a flip-flop's enable input is slow to reach.
            stays = ~empty & ~leaves & self._can_wait
            m.d.sync += [
                empty.eq(~stays & ~self.i.valid),
                head.eq(stays & head | ~stays & self.i.valid & is_head),
                plain.eq(stays & plain | ~stays & self.i.valid & ~is_head),
                armed.eq(Mux(pace.will_wait, self.legal, 0)),
                fault.eq(faults),
                filling.eq(pace.started & (fault | filling)),
                hungry.eq(pace.next_is_real & ~filling),
                error.eq(fault | dropped | begins & ~head | error & ~begins),
            ]
        m.d.comb += [
            self.satisfied.eq(opens | pace.started & (plain | ~needed)),
            self.opens.eq(opens),
            self.data.eq(self._held_data(m)),
            self.present.eq(~empty),
            self.error.eq(error),
        ]
        return m

    def _held_data(self, m: Module) -> Signal:
        data = Signal(len(self.data.as_value()), reset_less=True)
        if not self._late:
            with m.If(self.i.ready):
                m.d.sync += data.eq(self.i.payload.data)
            return data
        offered = Signal.like(data, name="offered")
        was_ready = Signal(reset_less=True)
        with m.If(self.advance):
            m.d.sync += [offered.eq(self.i.payload.data), was_ready.eq(self.i.ready)]
            with m.If(was_ready):
                m.d.sync += data.eq(offered)
        return data
