"""Where in memory each row of a shared coefficient stream belongs."""

import math
from dataclasses import dataclass
from typing import Any

from amaranth import Const, Module, Mux, Signal, Value
from amaranth.lib import data, stream, wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from intlift.rtl.datapath.comparisons import looked_up
from intlift.rtl.frames.sequencer import Sequencer, SharedLevels
from intlift.spec.ports import ADDRESS_BITS, SIZE_BITS
from intlift.spec.row_order import Schedule
from intlift.spec.streams import Stream

# The words in a burst, at the most. Bursts stay within aligned blocks of this size, and so within 4 KB.
BURST_BITS = 4
BURST_WORDS = 1 << BURST_BITS


@dataclass(frozen=True)
class BusFit:
    """A coefficient stream against a bus of `data_bits`, on which a coefficient takes `stored_bits`.

    A *word* is one transfer of the bus, and a *unit* is `group` coefficients that never straddle two words.
    """

    coefficients: Stream
    schedule: Schedule
    data_bits: int
    stored_bits: int

    @property
    def pixels(self) -> int:
        return self.coefficients.slots // self.coefficients.components

    @property
    def group(self) -> int:
        return math.gcd(self.coefficients.components, self.data_bits // self.stored_bits)

    @property
    def units_in_pixel(self) -> int:
        return self.coefficients.components // self.group

    @property
    def units_in_word(self) -> int:
        return self.data_bits // self.stored_bits // self.group

    @property
    def units_in_band_beat(self) -> int:
        """Each band has every other pixel of a beat."""
        return max(1, self.pixels // 2) * self.units_in_pixel

    @property
    def offset_bits(self) -> int:
        return self.units_in_word.bit_length() - 1

    @property
    def address_bits(self) -> int:
        """Those of a word's address."""
        return word_address_bits(self.data_bits)

    @property
    def row(self) -> data.StructLayout:
        """A row of a level. It starts at the word `address`, and has the units up to `last_unit`.

        Its high band starts at `high_unit`. Its low band is not in memory if the next level stands for it.
        """
        units = SIZE_BITS + self.units_in_pixel.bit_length()
        places = {
            "address": self.address_bits,
            "high_unit": units,
            "last_unit": units,
            "last_column": SIZE_BITS,
        }
        flags = {"level": self.schedule.levels.bit_length(), "has_low": 1, "has_high": 1, "first": 1}
        return data.StructLayout(places | flags)


def word_address_bits(data_bits: int) -> int:
    return ADDRESS_BITS - ((data_bits // 8).bit_length() - 1)


def times(value: Value, factor: int) -> Value:
    """A product with a small constant, which needs no multiplier."""
    first, *others = (value.shift_left(bit) for bit in range(factor.bit_length()) if factor >> bit & 1)
    return sum(others, first)


class RowPlaces(wiring.Component):
    """After `launch`, gives a frame's `rows` in the order of its stream. `address` and `stride` are in words.

    First, `prepare` finds where each level's high rows begin. From `has_end` on, `end` is the address after
    the last row. Once it is `prepared`, the plane `fits` if no rows overlap or pass the last address.
    """

    def __init__(self, geometry: BusFit) -> None:
        self._geometry = geometry
        sizes = {
            "width": In(SIZE_BITS),
            "height": In(SIZE_BITS + 1),
            "levels": In(geometry.schedule.levels.bit_length()),
        }
        super().__init__({
            **sizes,
            "address": In(geometry.address_bits + 1),
            "stride": In(geometry.address_bits),
            "end": Out(geometry.address_bits + 1),
            **dict.fromkeys(("prepare", "launch"), In(1)),
            **dict.fromkeys(("has_end", "prepared", "fits", "idle"), Out(1)),
            "rows": Out(stream.Signature(geometry.row)),
        })  # fmt: skip

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        geometry, schedule, row = self._geometry, self._geometry.schedule, self.rows.payload
        # A sequencer like the core's own, for rows of one beat, says which row is next.
        m.submodules.order = order = Sequencer(SharedLevels(schedule, 1, 1, schedule.delay + 1))
        turn = order.turn
        if schedule.inverse:
            is_due, is_odd, passes_low = turn.real_rows[0], turn.odd_row, turn.takes_low
        else:
            is_due, is_odd, passes_low = turn.gives_row, turn.odd_row ^ schedule.delay % 2, turn.gives_low
        # For each level, the distance from `address` of its next low row, and of its next high row.
        tables = []
        for name in ("low_rows", "high_rows"):
            m.submodules[name] = table = Memory(
                shape=geometry.address_bits, depth=1 << len(row.level), init=[]
            )
            tables.append((table.read_port(domain="comb"), table.write_port()))
        (low, low_write), (high, high_write) = tables
        distance = Signal(geometry.address_bits)
        next_distance = Signal(geometry.address_bits + 1)
        last_column = Signal(SIZE_BITS)
        fetched, odd, first, running = Signal(), Signal(), Signal(), Signal()
        m.d.comb += [
            order.advance.eq(1),
            order.filled.eq(1),
            order.offered.eq(self.launch),
            order.step.eq(turn.running & ~(is_due & self.rows.valid)),
            order.width.eq(1),
            order.height.eq(self.height),
            order.levels.eq(self.levels),
            next_distance.eq(distance + self.stride),
            self.idle.eq(order.pace.waiting & ~running & ~fetched & ~self.rows.valid),
        ]
        for read, write in tables:
            m.d.comb += [read.addr.eq(turn.level), write.addr.eq(row.level), write.data.eq(next_distance)]
        m.d.sync += [last_column.eq(self.width - 1), fetched.eq(order.step & is_due)]
        m.d.sync += running.eq(self.launch | running & order.pace.waiting)
        with m.If(self.launch):
            m.d.sync += first.eq(1)
        with m.If(order.step & is_due):
            columns = [last_column, *(last_column[n:] for n in range(schedule.levels))]
            m.d.sync += [
                odd.eq(turn.in_columns & is_odd),
                distance.eq(Mux(turn.in_columns & is_odd, high.data, low.data)),
                row.level.eq(turn.level),
                row.last_column.eq(looked_up(turn.level, columns, SIZE_BITS)),
                row.has_low.eq(~passes_low),
            ]
        with m.If(fetched):
            m.d.comb += [low_write.en.eq(~odd), high_write.en.eq(odd)]
            m.d.sync += [
                row.address.eq(self.address + distance),
                row.high_unit.eq(times(row.last_column[1:] + 1, geometry.units_in_pixel)),
                row.last_unit.eq(
                    times(row.last_column, geometry.units_in_pixel) + geometry.units_in_pixel - 1
                ),
                row.has_high.eq(row.last_column.any()),
                row.first.eq(first),
                first.eq(0),
                self.rows.valid.eq(1),
            ]
        with m.Elif(self.rows.ready):
            m.d.sync += self.rows.valid.eq(0)
        self._prepare(m, distance, next_distance, low_write, high_write)
        return m

    def _prepare(self, m: Module, distance: Signal, next_distance: Signal, low: Any, high: Any) -> None:
        """Multiply the stride by the last row's number, from its highest bit down.

        With `level` bits to go, the product is the distance of the last low row of that level. So the
        level's high rows begin one stride later, and with none to go, that is the end of the plane.
        """
        geometry = self._geometry
        bits = Signal(SIZE_BITS)
        level = Signal(range(SIZE_BITS + 1))
        too_far = Signal()
        doubled = Signal(geometry.address_bits + 2)
        row_words = Signal(SIZE_BITS + 3)
        m.d.comb += doubled.eq(distance.shift_left(1) + Mux(bits[-1], self.stride, 0))
        units = times(self.width, geometry.units_in_pixel) + geometry.units_in_word - 1
        m.d.sync += row_words.eq(units.shift_right(geometry.offset_bits))
        with m.FSM(name="product"):
            with m.State("ready"):
                m.d.comb += self.prepared.eq(1)
                with m.If(self.prepare):
                    m.d.sync += [bits.eq(self.height - 1), level.eq(SIZE_BITS), distance.eq(0), too_far.eq(0)]
                    m.next = "multiplying"
            with m.State("multiplying"):
                m.d.comb += [
                    low.addr.eq(level),
                    low.data.eq(0),
                    low.en.eq(1),
                    high.addr.eq(level),
                    high.en.eq(1),
                ]
                m.d.sync += [bits.eq(bits.shift_left(1)), level.eq(level - 1), distance.eq(doubled)]
                m.d.sync += too_far.eq(too_far | doubled[-2:].any())
                with m.If(level == 1):
                    m.next = "ending"
            with m.State("ending"):
                end = Signal(geometry.address_bits + 2, name="plane_end")
                m.d.comb += end.eq(self.address + next_distance)
                m.d.sync += [self.end.eq(end), too_far.eq(too_far | end[-1])]
                m.next = "checking"
            with m.State("checking"):
                m.d.comb += self.has_end.eq(1)
                in_memory = ~too_far & (self.end <= Const(1 << geometry.address_bits))
                m.d.sync += self.fits.eq(in_memory & (self.stride >= row_words))
                m.next = "ready"
