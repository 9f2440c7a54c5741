"""A frame as one packet of its samples, with nothing between the rows."""

import math
from typing import Any

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from intlift.kinds.system.hardware.counters import Columns, RowCounter
from intlift.kinds.system.hardware.gate import ENTRANCE
from intlift.kinds.system.hardware.gearbox import Packer, Unpacker
from intlift.rtl.datapath.comparisons import at_least, looked_up
from intlift.spec.ports import SIZE_BITS
from intlift.spec.streams import Stream


class _Regrouping(wiring.Component):
    def __init__(self, packets: Stream, pixels: int, members: dict[str, wiring.Member]) -> None:
        self._pixels, self._components = pixels, packets.components
        # The samples in a unit of the gearbox.
        self._group = math.gcd(packets.components, packets.slots)
        self._gears = {
            "bits": self._group * packets.value_bits,
            "beat": pixels * packets.components // self._group,
            "word": packets.slots // self._group,
        }
        super().__init__(members)


class FromPackets(_Regrouping):
    """Cuts a packet into rows of `pixels` a beat. See `ENTRANCE`.

    It always gives a whole frame. A packet that ends early is filled with zeros, and the rest of a long one
    is dropped. Both are faults.
    """

    def __init__(self, packets: Stream, pixels: int, i: stream.Signature, o: stream.Signature) -> None:
        sizes = {"width": In(SIZE_BITS), "height": In(SIZE_BITS)}
        super().__init__(packets, pixels, {"i": In(i), "o": Out(o)} | sizes | ENTRANCE)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        source, sink = self.i, self.o
        m.submodules.gearbox = gearbox = Unpacker(**self._gears)
        m.submodules.columns = columns = Columns(self._pixels, SIZE_BITS)
        m.submodules.rows = rows = RowCounter(SIZE_BITS)
        per_pixel = self._components // self._group
        counts = [per_pixel * (n + 1) for n in range(self._pixels)]
        needed = Signal.like(gearbox.take, name="needed")
        launched, first, enough, short = Signal(), Signal(), Signal(), Signal()
        used = Cat(keep.replicate(self._components) for keep in columns.keep)
        m.d.comb += [
            gearbox.i.payload.data.eq(source.payload.data),
            gearbox.i.payload.last.eq(source.payload.last),
            columns.last_column.eq(self.width - 1),
            rows.last_row.eq(self.height - 1),
            needed.eq(Mux(columns.last, looked_up(columns.tail, counts, len(needed)), counts[-1])),
            enough.eq((gearbox.level >= needed) & ~short),
            sink.payload.data.eq(Mux(enough, gearbox.window.as_value(), 0)),
            sink.payload.keep.eq(used),
            sink.payload.last.eq(columns.last),
            sink.payload.start.eq(first),
        ]
        m.d.sync += [launched.eq(launched | self.launch), self.fault.eq(0)]
        with m.FSM(name="packet"):
            with m.State("between"):
                m.d.comb += [self.offered.eq(source.valid), columns.load.eq(1), rows.load.eq(1)]
                m.d.sync += [first.eq(1), short.eq(0)]
                with m.If(launched | self.launch):
                    m.d.sync += launched.eq(0)
                    m.next = "frame"
                with m.Elif(source.valid & self.discard):
                    m.d.sync += self.fault.eq(1)
                    m.next = "dropping"
            with m.State("frame"):
                m.d.comb += [gearbox.i.valid.eq(source.valid), source.ready.eq(gearbox.i.ready)]
                m.d.comb += sink.valid.eq(enough | gearbox.ended)
                with m.If(sink.valid & sink.ready):
                    m.d.comb += [gearbox.take.eq(needed), columns.step.eq(1)]
                    m.d.comb += [columns.load.eq(columns.last), rows.step.eq(columns.last)]
                    m.d.sync += [first.eq(0), short.eq(~enough), self.fault.eq(~enough & ~short)]
                    with m.If(columns.last & rows.last):
                        m.next = "end"
            with m.State("end"):
                is_long = ~gearbox.ended | at_least(gearbox.level, self._gears["word"])
                m.d.comb += gearbox.finish.eq(1)
                m.d.sync += self.fault.eq(is_long & ~short)
                with m.If(gearbox.ended):
                    m.next = "between"
                with m.Else():
                    m.next = "dropping"
            with m.State("dropping"):
                m.d.comb += source.ready.eq(1)
                with m.If(source.valid & source.payload.last):
                    m.next = "between"
        return m


class ToPackets(_Regrouping):
    """Joins each `height` rows, of `pixels` a beat, into a packet."""

    def __init__(self, packets: Stream, pixels: int, i: stream.Signature, o: stream.Signature) -> None:
        super().__init__(packets, pixels, {"i": In(i), "o": Out(o), "height": In(SIZE_BITS)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        source, sink = self.i, self.o
        m.submodules.gearbox = gearbox = Packer(**self._gears)
        m.submodules.rows = rows = RowCounter(SIZE_BITS)
        m.d.comb += [
            gearbox.open.eq(source.valid),
            rows.load.eq(gearbox.idle),
            rows.last_row.eq(self.height - 1),
            rows.step.eq(source.valid & source.ready & source.payload.last),
            gearbox.i.valid.eq(source.valid),
            gearbox.i.payload.data.eq(source.payload.data),
            gearbox.i.payload.keep.eq(source.payload.keep[:: self._group]),
            gearbox.i.payload.last.eq(source.payload.last & rows.last),
            source.ready.eq(gearbox.i.ready),
            sink.valid.eq(gearbox.o.valid),
            sink.payload.data.eq(gearbox.o.payload.data),
            sink.payload.keep.eq(Cat(keep.replicate(self._group) for keep in gearbox.o.payload.keep)),
            sink.payload.last.eq(gearbox.o.payload.last),
            gearbox.o.ready.eq(sink.ready),
        ]
        return m
