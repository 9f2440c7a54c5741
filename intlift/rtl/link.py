"""The buffers between a forward 2-D core and its inverse."""

import dataclasses
from collections import Counter

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import fifo, wiring

from intlift.errors import InputError
from intlift.rtl.base import Core, cost_of
from intlift.rtl.datapath.comparisons import looked_up
from intlift.rtl.frames.sequencer import Sequencer, SharedLevels
from intlift.rtl.padding.sizes import padded_ports
from intlift.rtl.site import core_signature
from intlift.spec.core import CoreSpec
from intlift.spec.kind import Kind
from intlift.spec.padding import without_pad
from intlift.spec.row_order import Schedule


def waiting_rows(forward: Schedule) -> dict[int, int]:
    """For each level, the most rows that a forward core has given and the inverse cannot take yet."""
    height = 4 * (forward.delay + 2) << forward.vertical_levels
    due = iter(dataclasses.replace(forward, inverse=True).row_order(height))
    wanted, _ = next(due)
    waiting: Counter[int] = Counter()
    most: Counter[int] = Counter()
    for level, _ in forward.row_order(height):
        waiting[level] += 1
        most[level] = max(most[level], waiting[level])
        while waiting[wanted]:
            waiting[wanted] -= 1
            wanted, _ = next(due, (0, 0))
    return dict(sorted(most.items()))


def why_no_link(spec: CoreSpec) -> str | None:
    if spec.kind.why_no_link is None and not spec.options.backpressure:
        return "a Link needs a core with backpressure"
    return spec.kind.why_no_link


def buffer_beats(core: Core) -> dict[int, int]:
    """For each level, the depth of its FIFO. A spare row lets both cores run at once."""
    options = without_pad(core.spec.options)
    schedule = Schedule(options.total_levels, options.vertical_levels, cost_of(core).latency_rows, False)
    return {
        level: (rows + 1) * -(-(options.max_width or 1) // (options.kind.lanes(options, level) << level - 1))
        + 2
        for level, rows in waiting_rows(schedule).items()
    }


class Link(wiring.Component):
    """Takes the coefficient streams of this forward 2-D core, and gives them as its inverse needs them.

    A fine level's rows must wait until the deeper levels have gone there and back, and too little room
    deadlocks. `depths` has each level's FIFO in beats. With separate streams, it has `i_l1` and `o_l1`, and
    so on. For a shared core it has `i` and `o`, changes the order of rows, and needs the core's `width`,
    `height` and any `levels`.
    """

    def __init__(self, core: Core) -> None:
        if refusal := why_no_link(core.spec) if isinstance(core, Core) else Kind.why_no_link:
            raise InputError(refusal)
        options = core.spec.options
        self._spec = CoreSpec(core.spec.scheme, dataclasses.replace(options, inverse=False, lossy=False))
        self._has_one_stream = self._spec.ports_for("coefficients")[0].level is None
        self._delay = cost_of(core).latency_rows
        self.depths = buffer_beats(core)
        members: dict[str, wiring.Member] = {}
        for name, member in core_signature(self._spec).members.items():
            if name.startswith("o"):
                members |= {f"i{name[1:]}": member.flip(), name: member}
            elif self._has_one_stream and name in ("width", "height", "levels"):
                members[name] = member
        super().__init__(members)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        buffers = {}
        for level, depth in self.depths.items():
            source = self.i if self._has_one_stream else getattr(self, f"i_l{level}")
            m.submodules[f"l{level}"] = buffers[level] = fifo.SyncFIFOBuffered(
                width=source.payload.shape().size, depth=depth
            )
            m.d.comb += buffers[level].w_data.eq(source.payload)
        if self._has_one_stream:
            self._sort(m, buffers)
            return m
        for level, buffer in buffers.items():
            source, sink = getattr(self, f"i_l{level}"), getattr(self, f"o_l{level}")
            m.d.comb += [buffer.w_en.eq(source.valid), source.ready.eq(buffer.w_rdy)]
            m.d.comb += [
                sink.payload.eq(buffer.r_data),
                sink.valid.eq(buffer.r_rdy),
                buffer.r_en.eq(sink.ready),
            ]
        return m

    def _sort(self, m: Module, buffers: dict[int, fifo.SyncFIFOBuffered]) -> None:
        """A sequencer like the inverse core's own says which level's row goes next."""
        options = self._spec.options
        schedule = Schedule(options.total_levels, options.vertical_levels, self._delay, True)
        layout = SharedLevels(
            schedule, options.samples_per_clock, without_pad(options).max_width or 1, self._delay + 1
        )
        levels = self.levels if options.runtime_levels else None
        height, width = padded_ports(options, self.height, self.width, levels)
        m.submodules.order = order = Sequencer(layout)
        turn = order.turn
        has_room = Cat(buffer.w_rdy for buffer in buffers.values()).all()
        has_beat = looked_up(turn.level, [0, *(buffer.r_rdy for buffer in buffers.values())], 1)
        beat = looked_up(
            turn.level, [0, *(buffer.r_data for buffer in buffers.values())], len(self.o.payload.as_value())
        )
        is_due = turn.running & turn.real_rows[0]
        moves = self.o.valid & self.o.ready
        is_first = Signal()
        m.d.sync += is_first.eq(Mux(moves, 0, is_first | order.pace.waiting))
        m.d.comb += [
            self.i.ready.eq(has_room),
            self.o.valid.eq(is_due & has_beat),
            self.o.payload.eq(beat),
            self.o.payload.start.eq(is_first),
            order.advance.eq(1),
            order.filled.eq(1),
            order.offered.eq(buffers[1].r_rdy),
            order.step.eq(moves | turn.running & ~is_due),
            order.width.eq(width),
            order.height.eq(height),
            order.levels.eq(self.levels if options.runtime_levels else options.total_levels),
        ]
        for level, buffer in buffers.items():
            m.d.comb += buffer.w_en.eq(self.i.valid & has_room & (self.i.payload.dest == level))
            m.d.comb += buffer.r_en.eq(moves & (turn.level == level))
