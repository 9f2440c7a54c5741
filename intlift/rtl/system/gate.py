"""Letting one frame at a time into a core."""

from typing import Any

from amaranth import Module, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from intlift.rtl.system.counters import Rows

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
        super().__init__({"i": In(signature), "o": Out(signature), "last_row": In(row_bits)} | ENTRANCE)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        source, sink = self.i, self.o
        m.submodules.rows = rows = Rows(len(self.last_row))
        head, launched, finished = Signal(), Signal(), Signal()
        moves = sink.valid & sink.ready
        m.d.comb += [
            head.eq(source.valid & source.payload.start),
            sink.payload.eq(source.payload),
            rows.last_row.eq(self.last_row),
            rows.step.eq(moves & sink.payload.last),
        ]
        m.d.sync += [
            launched.eq(launched | self.launch),
            finished.eq(finished | self.finish),
            self.fault.eq(0),
        ]
        frame_ends = rows.step & (rows.last | finished)
        with m.FSM(name="gate"):
            with m.State("closed"):
                m.d.comb += [self.offered.eq(head), rows.load.eq(1)]
                m.d.comb += source.ready.eq(source.valid & ~head | self.discard)
                m.d.sync += [self.fault.eq(source.valid & ~head), finished.eq(0)]
                with m.If(launched & head):
                    m.d.sync += launched.eq(0)
                    m.next = "first"
            with m.State("first"):
                m.d.comb += [sink.valid.eq(source.valid), source.ready.eq(sink.ready)]
                with m.If(frame_ends):
                    m.next = "closed"
                with m.Elif(moves):
                    m.next = "open"
            with m.State("open"):
                m.d.comb += [sink.valid.eq(source.valid & ~head), source.ready.eq(sink.ready & ~head)]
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
