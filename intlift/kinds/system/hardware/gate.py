"""Letting one frame at a time into a core."""

from typing import Any

from amaranth import Module, Mux, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from intlift.kinds.system.hardware.counters import RowCounter

# What every way into a core has beside its streams. `launch` lets one frame in, and `finish` says that the
# core has given all of it. A frame is `offered` while its first beat waits, and with `discard` it is dropped.
# `fault` is high for a clock with each beat that breaks the rules.
ENTRANCE = {"launch": In(1), "finish": In(1), "discard": In(1), "offered": Out(1), "fault": Out(1)}


class Gate(wiring.Component):
    """Passes the rows up to `last_row` of a frame that begins with `start`. See `ENTRANCE`.

    Beats outside a frame are dropped. If the next frame comes too soon, it waits, and the core gets rows of
    one beat for the missing ones.
    """

    def __init__(self, signature: stream.Signature, row_bits: int) -> None:
        self._willing = Signal(name="willing")
        super().__init__({"i": In(signature), "o": Out(signature), "last_row": In(row_bits)} | ENTRANCE)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        sink = self.o
        m.submodules.rows = rows = RowCounter(len(self.last_row))
        valid, head, taken = self._next_beat(m)
        launched, finished, stray = Signal(), Signal(), Signal()
        moves = sink.valid & sink.ready
        m.d.comb += [rows.last_row.eq(self.last_row), rows.step.eq(moves & sink.payload.last)]
        m.d.sync += [launched.eq(launched | self.launch), finished.eq(finished | self.finish)]
        m.d.sync += [self.fault.eq(0), stray.eq(0)]
        frame_ends = rows.step & (rows.last | finished)
        with m.FSM(name="gate"):
            with m.State("closed"):
                m.d.comb += [self.offered.eq(head), rows.load.eq(1)]
                m.d.comb += [self._willing.eq(stray | self.discard), taken.eq(self._willing)]
                m.d.sync += [stray.eq(valid & ~head & ~taken), self.fault.eq(valid & ~head), finished.eq(0)]
                with m.If(launched & head):
                    m.d.sync += launched.eq(0)
                    m.next = "first"
            with m.State("first"):
                m.d.comb += [sink.valid.eq(valid), self._willing.eq(sink.ready), taken.eq(sink.ready)]
                with m.If(frame_ends):
                    m.next = "closed"
                with m.Elif(moves):
                    m.next = "open"
            with m.State("open"):
                m.d.comb += [sink.valid.eq(valid & ~head), self._willing.eq(sink.ready), taken.eq(moves)]
                with m.If(frame_ends):
                    m.next = "closed"
                with m.Elif(head | finished):
                    m.d.sync += self.fault.eq(1)
                    m.next = "filling"
            with m.State("filling"):
                m.d.comb += [sink.valid.eq(1), sink.payload.start.eq(0), sink.payload.last.eq(1)]
                with m.If(frame_ends):
                    m.next = "closed"
        return m

    def _next_beat(self, m: Module) -> tuple[Signal, Signal, Signal]:
        """Puts it on `o`. Returns whether there is one, whether it has `start`, and what takes it.

        The input's `ready` must not depend on its beat. So a frame that comes too soon loses its first beat
        to a register here, where that waits.
        """
        source = self.i
        valid, head, taken, is_held = Signal(), Signal(), Signal(), Signal()
        held = Signal(source.payload.shape(), reset_less=True)
        m.d.comb += [
            source.ready.eq(self._willing & ~is_held),
            valid.eq(is_held | source.valid),
            head.eq(is_held | source.valid & source.payload.start),
            self.o.payload.eq(Mux(is_held, held.as_value(), source.payload.as_value())),
        ]
        m.d.sync += is_held.eq(head & ~taken & (is_held | self._willing))
        with m.If(~is_held):
            m.d.sync += held.eq(source.payload)
        return valid, head, taken
