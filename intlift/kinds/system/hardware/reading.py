"""An inverse core's rows, read from memory in bursts and merged from their bands."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import data, fifo, stream, wiring
from amaranth.lib.wiring import In, Out

from intlift.kinds.system.hardware.bursts import burst_of, first_of, offer_burst
from intlift.kinds.system.hardware.counters import Columns
from intlift.kinds.system.hardware.gearbox import Unpacker, units
from intlift.kinds.system.hardware.row_places import BURST_BITS, BURST_WORDS, BusFit
from intlift.rtl.datapath.comparisons import at_least, at_most, looked_up
from intlift.rtl.streams.signature import member_of
from intlift.spec.ports import SIZE_BITS, memory_port

# How far reads run ahead of the core, which hides the memory's latency.
_QUEUED_WORDS = 4 * BURST_WORDS + 1
_QUEUED_ROWS = 8
_QUEUED_BURSTS = 16


def _bursts(data_bits: int) -> stream.Signature:
    """`final` marks the last burst of a band's row."""
    return burst_of(data_bits, final=1)


def _words(data_bits: int) -> stream.Signature:
    """`last` marks the last word of a band's row. Each word has had room kept for it."""
    return stream.Signature(data.StructLayout({"data": data_bits, "last": 1}), always_ready=True)


class _BandReader(wiring.Component):
    """While it `can_open`, `open` asks for the words from `address` to `last_address`, which come out on `o`.

    There each coefficient has one more bit, which is high if its value is too large for the core.
    """

    def __init__(self, geometry: BusFit) -> None:
        self._geometry = geometry
        self.unit_bits = geometry.group * (geometry.coefficients.value_bits + 1)
        super().__init__({
            **{"open": In(1), "can_open": Out(1)},
            **dict.fromkeys(("address", "last_address"), In(geometry.address_bits)),
            "bursts": Out(_bursts(geometry.data_bits)),
            "words": In(_words(geometry.data_bits)),
            "o": Out(units(self.unit_bits, geometry.units_in_word, keep=False)),
        })  # fmt: skip

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        geometry, burst = self._geometry, self.bursts.payload
        m.submodules.queue = words = fifo.SyncFIFOBuffered(
            width=self.o.payload.shape().size, depth=_QUEUED_WORDS
        )
        last_address = Signal(geometry.address_bits)
        # The words that have been asked for, and have not left on `o`.
        reserved = Signal(range(_QUEUED_WORDS + 1))
        asking, measured, asks = Signal(), Signal(), Signal()
        is_final = burst.address[BURST_BITS:] == last_address[BURST_BITS:]
        end = Mux(is_final, last_address[:BURST_BITS], BURST_WORDS - 1)
        m.d.sync += [burst.final.eq(is_final), burst.length.eq(end - burst.address[:BURST_BITS])]
        m.d.sync += measured.eq(asking & ~asks)
        m.d.comb += [
            self.can_open.eq(~asking),
            self.bursts.valid.eq(measured & at_most(reserved, _QUEUED_WORDS - 1 - BURST_WORDS)),
            asks.eq(self.bursts.valid & self.bursts.ready),
        ]
        with m.If(self.open):
            m.d.sync += [asking.eq(1), burst.address.eq(self.address), last_address.eq(self.last_address)]
        with m.Elif(asks):
            m.d.sync += asking.eq(~burst.final)
            m.d.sync += burst.address.eq((burst.address[BURST_BITS:] + 1).shift_left(BURST_BITS))
        m.d.sync += reserved.eq(reserved + Mux(asks, burst.length + 1, 0) - (self.o.valid & self.o.ready))
        word, size = self.words.payload, geometry.stored_bits
        narrowed = [self._narrowed(word.data[low : low + size]) for low in range(0, geometry.data_bits, size)]
        m.d.comb += [words.w_en.eq(self.words.valid), words.w_data.eq(Cat(*narrowed, word.last))]
        m.d.comb += [
            self.o.valid.eq(words.r_rdy),
            self.o.payload.eq(words.r_data),
            words.r_en.eq(self.o.ready),
        ]
        return m

    def _narrowed(self, stored: Value) -> Value:
        values = self._geometry.coefficients
        top = stored[values.value_bits - values.signed :]
        return Cat(stored[: values.value_bits], top.any() & ~top.all() if values.signed else top.any())


class RowReader(wiring.Component):
    """Gives each of the `rows` on `o`: its low band in the even pixels, and its high band in the odd ones.

    Each band has its `bursts` and its `words`, the low one first. `fault` is high for a clock with each
    beat that has a coefficient which is too large for the core.
    """

    def __init__(self, geometry: BusFit, signature: stream.Signature) -> None:
        self._geometry = geometry
        self.memory_bits = (
            2 * _QUEUED_WORDS * geometry.units_in_word * geometry.group * geometry.coefficients.value_bits
        )
        super().__init__({
            **{"o": Out(signature), "rows": In(stream.Signature(geometry.row)), "fault": Out(1)},
            "bursts": Out(_bursts(geometry.data_bits)).array(2),
            "words": In(_words(geometry.data_bits)).array(2),
        })  # fmt: skip

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        geometry, row = self._geometry, self.rows.payload
        m.submodules.low = low = _BandReader(geometry)
        m.submodules.high = high = _BandReader(geometry)
        flags = {"level": len(row.level), "wanted": 2, "first": 1}
        asked = Signal(data.StructLayout({"last_column": SIZE_BITS, "skip": geometry.offset_bits} | flags))
        m.submodules.asked_rows = queue = fifo.SyncFIFO(width=asked.shape().size, depth=_QUEUED_ROWS)
        opens = self.rows.valid & self.rows.ready
        m.d.comb += [
            self.rows.ready.eq(low.can_open & high.can_open & queue.w_rdy),
            low.open.eq(opens & row.has_low),
            low.address.eq(row.address),
            low.last_address.eq(row.address + (row.high_unit - 1)[geometry.offset_bits : len(row.high_unit)]),
            high.open.eq(opens & row.has_high),
            high.address.eq(row.address + row.high_unit[geometry.offset_bits :]),
            high.last_address.eq(row.address + row.last_unit[geometry.offset_bits :]),
            asked.last_column.eq(row.last_column),
            asked.skip.eq(row.high_unit),
            asked.level.eq(row.level),
            asked.wanted.eq(Cat(row.has_low, row.has_high)),
            asked.first.eq(row.first),
            queue.w_en.eq(opens),
            queue.w_data.eq(asked),
        ]
        for number, band in enumerate((low, high)):
            wiring.connect(m, band.bursts, wiring.flipped(self.bursts[number]))
            wiring.connect(m, wiring.flipped(self.words[number]), band.words)
        self._merge(m, (low, high), queue, asked.shape())
        return m

    def _merge(
        self, m: Module, bands: tuple[_BandReader, ...], queue: Any, layout: data.StructLayout
    ) -> None:
        geometry, sink = self._geometry, self.o
        depth, bits = geometry.coefficients.components, geometry.coefficients.value_bits
        m.submodules.columns = columns = Columns(geometry.pixels, SIZE_BITS)
        row = Signal(layout)
        in_row, odd_beat, moves = Signal(), Signal(), Signal()
        m.d.comb += [
            queue.r_en.eq(~in_row),
            columns.load.eq(~in_row & queue.r_rdy),
            columns.last_column.eq(layout(queue.r_data).last_column),
            columns.step.eq(moves),
            moves.eq(sink.valid & sink.ready),
        ]
        with m.If(columns.load):
            m.d.sync += [row.eq(queue.r_data), in_row.eq(1), odd_beat.eq(0)]
        with m.Elif(moves):
            m.d.sync += [row.first.eq(0), in_row.eq(~columns.last), odd_beat.eq(~odd_beat)]
        has_units, windows = [], []
        for parity, (name, band) in enumerate(zip(("low", "high"), bands, strict=True)):
            m.submodules[f"{name}_gearbox"] = gearbox = Unpacker(
                band.unit_bits, word=geometry.units_in_word, beat=geometry.units_in_band_beat
            )
            is_used = row.wanted[parity] & (odd_beat == parity if geometry.pixels == 1 else 1)
            m.d.comb += [
                gearbox.i.valid.eq(band.o.valid & in_row & row.wanted[parity]),
                gearbox.i.payload.eq(band.o.payload),
                band.o.ready.eq(gearbox.i.ready & in_row & row.wanted[parity]),
                gearbox.skip.eq(row.skip if parity else 0),
                gearbox.take.eq(Mux(moves & is_used, geometry.units_in_band_beat, 0)),
                gearbox.finish.eq(moves & columns.last),
            ]
            has_units.append(~is_used | gearbox.ended | at_least(gearbox.level, geometry.units_in_band_beat))
            windows.append(gearbox.window.as_value())
        too_large = []
        for slot in range(geometry.coefficients.slots):
            pixel, component = divmod(slot, depth)
            start = (pixel // 2 * depth + component) * (bits + 1)
            choices = [
                Mux(row.wanted[n], window[start : start + bits + 1], 0) for n, window in enumerate(windows)
            ]
            value = Signal(bits + 1, name=f"coefficient{slot}")
            chosen = looked_up(odd_beat, choices, bits + 1) if geometry.pixels == 1 else choices[pixel % 2]
            m.d.comb += value.eq(Mux(columns.keep[pixel], chosen, 0))
            m.d.comb += [
                sink.payload.data[slot].eq(value[:-1]),
                sink.payload.keep[slot].eq(columns.keep[pixel]),
            ]
            too_large.append(value[-1])
        m.d.comb += [
            sink.valid.eq(in_row & Cat(has_units).all()),
            sink.payload.last.eq(columns.last),
            sink.payload.start.eq(row.first),
            sink.payload.dest.eq(row.level),
        ]
        m.d.sync += self.fault.eq(moves & Cat(too_large).any())


class ReadMaster(wiring.Component):
    """Reads the `bursts` of `count` bands from `bus`, several at a time, and hands each band its `words`.

    `fault` is high for a clock with each word whose answer is not OKAY. Such a word counts as zeros.
    """

    def __init__(self, data_bits: int, count: int) -> None:
        self._data_bits = data_bits
        super().__init__({
            "bursts": In(_bursts(data_bits)).array(count),
            "words": Out(_words(data_bits)).array(count),
            **{"bus": member_of(memory_port(data_bits, writes=False)), "fault": Out(1)},
        })  # fmt: skip

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        bus, chosen, begins = self.bus, first_of(m, self.bursts), Signal()
        # All bursts have one ID, so they are answered in order.
        m.submodules.unanswered = queue = fifo.SyncFIFO(width=1 + len(chosen), depth=_QUEUED_BURSTS)
        is_final, band = queue.r_data[0], queue.r_data[1:]
        offer_burst(m, bus, "ar", self._data_bits, self.bursts, chosen, begins)
        m.d.comb += [
            begins.eq(Cat(burst.valid for burst in self.bursts).any() & ~bus.arvalid & queue.w_rdy),
            queue.w_en.eq(begins),
            queue.w_data.eq(
                Cat(looked_up(chosen, [burst.payload.final for burst in self.bursts], 1), chosen)
            ),
            queue.r_en.eq(bus.rvalid & bus.rlast),
            bus.rready.eq(1),
        ]
        word = Signal(self.words[0].payload.shape(), reset_less=True)
        m.d.sync += [word.data.eq(Mux(bus.rresp.any(), 0, bus.rdata)), word.last.eq(bus.rlast & is_final)]
        m.d.sync += self.fault.eq(bus.rvalid & bus.rresp.any())
        for number, words in enumerate(self.words):
            m.d.sync += words.valid.eq(bus.rvalid & (band == number))
            m.d.comb += words.payload.eq(word)
        return m
