"""A forward core's rows, split into their bands and written to memory in bursts."""

from collections.abc import Sequence
from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal
from amaranth.lib import data, fifo, stream, wiring
from amaranth.lib.wiring import In, Out

from intlift.kinds.system.hardware.bursts import burst_of, first_of, offer_burst
from intlift.kinds.system.hardware.gearbox import Packer, units
from intlift.kinds.system.hardware.row_places import BURST_BITS, BURST_WORDS, BusFit
from intlift.rtl.datapath.comparisons import looked_up
from intlift.rtl.streams.signature import member_of
from intlift.spec.ports import memory_port

# One burst fills while another is written.
_QUEUED_WORDS = 2 * BURST_WORDS + 1
_QUEUED_BURSTS = 4
_UNANSWERED_BITS = 6


def _words(data_bits: int) -> stream.Signature:
    return stream.Signature(data.StructLayout({"data": data_bits, "strb": data_bits // 8, "last": 1}))


class _BandWriter(wiring.Component):
    """One band of each row, as `bursts` and their `words`. A burst is offered once it has all its words.

    While it `can_open`, `open` begins a band at unit `offset` of the word `address`.
    """

    def __init__(self, geometry: BusFit) -> None:
        self._geometry = geometry
        self._unit_bits = geometry.group * geometry.coefficients.value_bits
        super().__init__({
            "i": In(units(self._unit_bits, geometry.units_in_band_beat)),
            **{"open": In(1), "address": In(geometry.address_bits), "offset": In(geometry.offset_bits)},
            "can_open": Out(1),
            "bursts": Out(burst_of(geometry.data_bits)),
            "words": Out(_words(geometry.data_bits)),
        })  # fmt: skip

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        geometry, values = self._geometry, self._geometry.coefficients
        m.submodules.gearbox = gearbox = Packer(
            self._unit_bits, beat=geometry.units_in_band_beat, word=geometry.units_in_word
        )
        wiring.connect(m, wiring.flipped(self.i), gearbox.i)
        word = gearbox.o.payload
        m.submodules.queue = words = fifo.SyncFIFOBuffered(width=word.shape().size, depth=_QUEUED_WORDS)
        m.submodules.pending = bursts = fifo.SyncFIFO(
            width=self.bursts.payload.shape().size, depth=_QUEUED_BURSTS
        )
        address = Signal(geometry.address_bits)
        length = Signal(BURST_BITS)
        ends_burst, moves = Signal(), Signal()
        m.d.comb += [
            gearbox.open.eq(self.open),
            gearbox.offset.eq(self.offset),
            self.can_open.eq(gearbox.idle),
            gearbox.o.ready.eq(words.w_rdy & bursts.w_rdy),
            moves.eq(gearbox.o.valid & gearbox.o.ready),
            ends_burst.eq(word.last | address[:BURST_BITS].all()),
            words.w_en.eq(moves),
            words.w_data.eq(Cat(word.data, word.keep, ends_burst)),
            bursts.w_en.eq(moves & ends_burst),
            bursts.w_data.eq(Cat((address[:BURST_BITS] - length)[:BURST_BITS], address[BURST_BITS:], length)),
        ]
        with m.If(self.open):
            m.d.sync += address.eq(self.address)
        with m.Elif(moves):
            m.d.sync += [address.eq(address + 1), length.eq(Mux(ends_burst, 0, length + 1))]

        queued = word.shape()(words.r_data)
        packed, bits = queued.data.as_value(), values.value_bits
        coefficients = [packed[low : low + bits] for low in range(0, len(packed), bits)]
        extended = [
            Cat(value, (value[-1] if values.signed else Const(0)).replicate(geometry.stored_bits - bits))
            for value in coefficients
        ]
        unit_bytes = geometry.group * geometry.stored_bits // 8
        m.d.comb += [
            self.words.valid.eq(words.r_rdy),
            self.words.payload.data.eq(Cat(extended)),
            self.words.payload.strb.eq(Cat(used.replicate(unit_bytes) for used in queued.keep)),
            self.words.payload.last.eq(queued.last),
            words.r_en.eq(self.words.ready),
            self.bursts.valid.eq(bursts.r_rdy),
            self.bursts.payload.eq(bursts.r_data),
            bursts.r_en.eq(self.bursts.ready),
        ]
        return m


class RowWriter(wiring.Component):
    """Sends the even pixels of each of the `rows` on `i` to its low band, and the odd ones to its high band.

    Each band has its `bursts` and its `words`, the low one first.
    """

    def __init__(self, geometry: BusFit, signature: stream.Signature) -> None:
        self._geometry = geometry
        self.memory_bits = (
            2 * _QUEUED_WORDS * geometry.units_in_word * geometry.group * geometry.coefficients.value_bits
        )
        super().__init__({
            **{"i": In(signature), "rows": In(stream.Signature(geometry.row)), "idle": Out(1)},
            "bursts": Out(burst_of(geometry.data_bits)).array(2),
            "words": Out(_words(geometry.data_bits)).array(2),
        })  # fmt: skip

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        geometry, row, source = self._geometry, self.rows.payload, self.i
        m.submodules.low = low = _BandWriter(geometry)
        m.submodules.high = high = _BandWriter(geometry)
        in_row, odd_beat, opens, moves = Signal(), Signal(), Signal(), Signal()
        wanted = Signal(2)
        m.d.comb += [
            self.rows.ready.eq(~in_row & low.can_open & high.can_open),
            self.idle.eq(self.rows.ready & ~low.bursts.valid & ~high.bursts.valid),
            opens.eq(self.rows.valid & self.rows.ready),
            low.open.eq(opens & row.has_low),
            low.address.eq(row.address),
            high.open.eq(opens & row.has_high),
            high.address.eq(row.address + row.high_unit[geometry.offset_bits :]),
            high.offset.eq(row.high_unit),
            source.ready.eq(in_row & (low.i.ready | ~wanted[0]) & (high.i.ready | ~wanted[1])),
            moves.eq(source.valid & source.ready),
        ]
        with m.If(opens):
            m.d.sync += [in_row.eq(1), odd_beat.eq(0), wanted.eq(Cat(row.has_low, row.has_high))]
        with m.Elif(moves):
            m.d.sync += [in_row.eq(~source.payload.last), odd_beat.eq(~odd_beat)]
        depth = geometry.coefficients.components
        for parity, band in enumerate((low, high)):
            firsts = [depth * pixel for pixel in range(parity, geometry.pixels, 2)] or [0]
            used = (
                [source.payload.keep[slot] for slot in firsts]
                if geometry.pixels > 1
                else [odd_beat == parity]
            )
            m.d.comb += [
                band.i.valid.eq(moves & wanted[parity]),
                band.i.payload.data.eq(
                    Cat(source.payload.data[slot + n] for slot in firsts for n in range(depth))
                ),
                band.i.payload.keep.eq(Cat(keep.replicate(geometry.units_in_pixel) for keep in used)),
                band.i.payload.last.eq(source.payload.last),
            ]
            wiring.connect(m, band.bursts, wiring.flipped(self.bursts[parity]))
            wiring.connect(m, band.words, wiring.flipped(self.words[parity]))
        return m


class WriteMaster(wiring.Component):
    """Writes the `bursts` of `count` bands to `bus`, one at a time, and does not wait for the answers.

    It is `idle` once all are answered. `fault` is high for a clock with each answer that is not OKAY.
    """

    def __init__(self, data_bits: int, count: int) -> None:
        self._data_bits = data_bits
        super().__init__({
            "bursts": In(burst_of(data_bits)).array(count),
            "words": In(_words(data_bits)).array(count),
            **{"bus": member_of(memory_port(data_bits, writes=True)), "idle": Out(1), "fault": Out(1)},
        })  # fmt: skip

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        bus = self.bus
        words: Sequence[Any] = self.words
        sending, begins = Signal(), Signal()
        unanswered = Signal(_UNANSWERED_BITS)
        band = Signal(range(len(words)))
        chosen = first_of(m, self.bursts)
        wanted = Cat(burst.valid for burst in self.bursts).any()
        m.d.comb += begins.eq(wanted & ~sending & ~bus.awvalid & ~unanswered.all())
        offer_burst(m, bus, "aw", self._data_bits, self.bursts, chosen, begins)
        with m.If(begins):
            m.d.sync += [sending.eq(1), band.eq(chosen)]
        with m.Elif(bus.wvalid & bus.wready & bus.wlast):
            m.d.sync += sending.eq(0)
        payloads = [each.payload.as_value() for each in words]
        m.d.comb += [
            Cat(bus.wdata, bus.wstrb, bus.wlast).eq(
                Mux(bus.wvalid, looked_up(band, payloads, len(payloads[0])), 0)
            ),
            bus.wvalid.eq(sending & looked_up(band, [each.valid for each in words], 1)),
            *(each.ready.eq(sending & bus.wready & (band == n)) for n, each in enumerate(words)),
            bus.bready.eq(1),
            self.idle.eq(unanswered == 0),
        ]
        m.d.sync += [
            unanswered.eq(unanswered + begins - bus.bvalid),
            self.fault.eq(bus.bvalid & bus.bresp.any()),
        ]
        return m
