"""The counters of one level, which say where each beat lies in the frame.

A *tick* is one move of the counters: a beat of the frame, a beat of the flush, or an idle clock. The *flush*
is the rows that are run after the frame's last one, to bring the rest of the results out of the line
memories.
"""

from dataclasses import dataclass
from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from intlift.rtl.datapath.comparisons import at_most
from intlift.spec.options import CoreOptions
from intlift.spec.ports import SIZE_BITS

# The row count takes this long to settle, so no row may be shorter.
SHORTEST_ROW = 3
# How many clocks after a tick `final_row` tells of it.
FINAL_ROW_DELAY = 2


@dataclass(frozen=True)
class LevelSize:
    """A level's image: the frame's width and height, each halved so many times and rounded up."""

    lanes: int
    max_width: int
    width_halvings: int = 0
    height_halvings: int = 0

    @classmethod
    def of_level(cls, options: CoreOptions, level: int) -> "LevelSize":
        assert options.max_width is not None
        return cls(
            options.lanes(level), options.max_width, level - 1, min(level - 1, options.vertical_levels)
        )

    @property
    def beat_width(self) -> int:
        """How many of the frame's columns one beat stands for."""
        return self.lanes << self.width_halvings

    @property
    def beats_in_row(self) -> int:
        return -(-self.max_width // self.beat_width)

    @property
    def addresses(self) -> int:
        """The words that a line memory needs. A row's addresses start at 2 or 3, and may wrap."""
        return min(self.beats_in_row + 3, 1 << self.address_bits)

    @property
    def address_bits(self) -> int:
        return max(1, (self.beats_in_row - 1).bit_length())


# What the raster tells an intake: whether a frame is under way, and whether the next tick needs a beat.
PACE = wiring.Signature(dict.fromkeys(("waiting", "will_wait", "started", "next_is_real", "last"), Out(1)))


def tick_signature(geometry: LevelSize) -> wiring.Signature:
    flags = [
        "is_beat",
        "opening",
        "first",
        "last",
        "odd_row",
        "odd_column",
        "real_row",
        "final_row",
        "lone_row",
    ]
    members = {"address": Out(geometry.address_bits), "keep": Out(geometry.lanes)}
    return wiring.Signature(members | dict.fromkeys(flags, Out(1)))


class Raster(wiring.Component):
    """Shows the current `tick`, and moves to the next when `step` is high. Nothing changes without `advance`.

    | state | flags that are high | the tick is | the state ends |
    |---|---|---|---|
    | rest | | none; `step` stays low | after one clock |
    | wait | `waiting` | the frame's first beat | with its step |
    | row | `started`, `is_beat`, `real_row` | a beat of the frame | with the `last` beat |
    | flush | `started`, `is_beat` | a beat of a row below the frame | with the `last` beat |
    | pad | `started` | an idle clock | when the row has had `shortest_row` ticks |

    A frame is its rows and then `flush_rows` more. A short row is padded, so that a line memory has written a
    column before it is read again. Reset leads to rest. `width` and `height` are read in rest and wait, a
    clock before they are used. `next_is_real` says that the next clock is in the state row. The states are
    flags and not an FSM, which keeps the logic two gates deep.
    """

    def __init__(self, geometry: LevelSize, *, flush_rows: int, shortest_row: int = SHORTEST_ROW) -> None:
        assert shortest_row >= SHORTEST_ROW
        self._geometry = geometry
        self._flush_rows = flush_rows
        self._shortest_row = shortest_row
        inputs = {"advance": In(1), "step": In(1), "width": In(SIZE_BITS), "height": In(SIZE_BITS)}
        super().__init__(inputs | {"pace": Out(PACE), "tick": Out(tick_signature(geometry))})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        started = Signal()
        waiting = Signal()
        is_beat = Signal(reset_less=True)
        real_row = Signal(reset_less=True)
        odd_row = Signal(reset_less=True)
        # One bit for each row of the flush.
        flush = Signal(self._flush_rows)

        final_tick = Signal()
        row_ends = Signal()
        m.d.comb += [final_tick.eq(self._count_columns(m)), row_ends.eq(self.step & final_tick)]
        self._count_rows(m, row_ends)
        last_real_row = real_row & self.tick.final_row
        closing = flush[-1] if self._flush_rows else last_real_row
        with m.If(self.advance):
            m.d.sync += [
                started.eq((started | self.step) & ~(row_ends & closing)),
                waiting.eq(self.pace.will_wait),
                is_beat.eq(self.step & (final_tick | ~self.tick.last) | ~self.step & (is_beat | ~started)),
                real_row.eq(~started | real_row & ~(row_ends & self.tick.final_row)),
                odd_row.eq(started & (odd_row ^ row_ends)),
            ]
            if self._flush_rows:
                with m.If(row_ends):
                    m.d.sync += flush.eq(Cat(last_real_row, flush))
        goes_on = Mux(final_tick, ~self.tick.final_row, ~self.tick.last)
        m.d.comb += [
            self.pace.waiting.eq(waiting),
            self.pace.will_wait.eq(~started & ~self.step),
            self.pace.started.eq(started),
            self.pace.next_is_real.eq(real_row & Mux(self.step, goes_on, started & is_beat)),
            self.pace.last.eq(self.tick.last),
            self.tick.is_beat.eq(is_beat),
            self.tick.opening.eq(waiting),
            self.tick.real_row.eq(real_row),
            self.tick.odd_row.eq(odd_row),
        ]
        return m

    def _count_columns(self, m: Module) -> Value:
        """Returns whether this tick is its row's last, idle clocks included."""
        geometry = self._geometry
        beat_bits = geometry.beat_width.bit_length() - 1
        width = self.width[: max(beat_bits + 1, geometry.max_width.bit_length())]
        last_lane = (width[:beat_bits] - 1)[geometry.width_halvings : beat_bits]
        is_narrow = at_most(width, geometry.beat_width)

        # It starts at 3, or at 2 where a partial beat rounds the row up. So the end needs no adder.
        address_low = Signal(min(2, geometry.address_bits), reset_less=True)
        address_high = Signal(geometry.address_bits - len(address_low), reset_less=True)
        address = Cat(address_low, address_high)
        first_address = Mux(width[:beat_bits].any(), 2, 3)
        last_but_two = Signal(len(address), reset_less=True)
        one_beat = Signal(reset_less=True)
        two_beats = Signal(reset_less=True)
        # The comparison has a register of its own. It is of no use in a row's first tick.
        is_last_but_one = Signal(reset_less=True)
        odd_column = Signal()
        # It stays high through the padding.
        last = Signal(reset_less=True)
        # Bit `n` is high once the row has had `n + 1` ticks.
        ticks = Signal(self._shortest_row - 1)
        # The lanes after the first that a row's last beat uses.
        tail = Signal(geometry.lanes - 1, reset_less=True)
        final_tick = last & ticks[-1]
        idle = ~self.pace.started
        with m.If(self.advance & idle):
            m.d.sync += [
                last_but_two.eq(width[beat_bits:]),
                one_beat.eq(is_narrow),
                two_beats.eq(at_most(width, 2 * geometry.beat_width)),
            ]
            if geometry.lanes > 1:
                m.d.sync += tail.eq(Cat(last_lane >= n for n in range(1, geometry.lanes)))
        with m.If(self.advance & self.step):
            m.d.sync += ticks.eq(Mux(final_tick, 0, Cat(1, ticks)))
            m.d.sync += odd_column.eq(~odd_column & ~final_tick)
            m.d.sync += is_last_but_one.eq(address == last_but_two)
            m.d.sync += address_high.eq(address_high + address_low.all())
        with m.If(self.advance & Mux(self.step, final_tick, idle)):
            m.d.sync += address_high.eq(0)
        with m.If(self.advance):
            # As gates, not as a load under a condition: a flip-flop's enable input is slow to reach.
            onward = Mux(final_tick, one_beat, last | Mux(ticks[0], is_last_but_one, two_beats))
            stepped, staying = (
                Mux(final_tick, first_address, address_low + 1),
                Mux(idle, first_address, address_low),
            )
            m.d.sync += address_low.eq(Mux(self.step, stepped, staying))
            m.d.sync += last.eq(self.step & onward | ~self.step & Mux(idle, is_narrow, last))
        m.d.comb += [
            self.tick.address.eq(address),
            self.tick.odd_column.eq(odd_column),
            self.tick.first.eq(~ticks[0]),
            self.tick.last.eq(last),
            self.tick.keep.eq(Cat(1, *(~last | used for used in tail))),
        ]
        return final_tick

    def _count_rows(self, m: Module, row_ends: Value) -> None:
        halvings = self._geometry.height_halvings
        # Counting from 0 in place of 1 gives the extra row that rounding up adds, with no adder.
        first_row = ~self.height[:halvings].any() if halvings else Const(1)
        rows = Signal(SIZE_BITS - halvings, reset_less=True)
        row = Signal.like(rows, name="row")
        row_ended = Signal(reset_less=True)
        final_row = Signal(reset_less=True)
        lone_row = Signal(reset_less=True)
        idle = ~self.pace.started
        with m.If(self.advance):
            m.d.sync += [row_ended.eq(row_ends), final_row.eq(row == rows)]
        with m.If(self.advance & (row_ended | idle)):
            m.d.sync += row.eq(Mux(idle, first_row, row + 1))
        with m.If(self.advance & idle):
            m.d.sync += [rows.eq(self.height[halvings:]), lone_row.eq(self.height[halvings:] == first_row)]
        m.d.comb += [self.tick.final_row.eq(final_row), self.tick.lone_row.eq(lone_row)]
