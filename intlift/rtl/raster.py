"""The sequencer of one level: where each beat lies in the frame, and the rows of flush after it."""

from typing import NamedTuple

from amaranth import Cat, Const, Signal, Value

from intlift import limits
from intlift.integer.ranges import Range
from intlift.rtl.pipeline import BIT, Beat, Pipeline, Word

# The row count takes this long to settle, so no row may be shorter.
_SHORTEST_ROW = 3


class Size(NamedTuple):
    """The last column and the last row of the first level, and whether the core can take that size."""

    last_column: Value
    last_row: Value
    legal: Value


class Raster:
    """Offers one slot after another. `step` moves on to the next.

    The size is read when a frame starts. `fresh` is high until then, and `open` when the slot is a beat
    of the frame or of the flush, not an idle clock after a short row.
    """

    def __init__(self, pipe: Pipeline, size: Size, level: int) -> None:
        self.pipe, self.size, self.shift = pipe, size, level - 1
        self.lanes = pipe.options.lanes(level)
        self.beats_in_row = ((pipe.options.max_width or 1) - 1 >> self.shift) // self.lanes + 1
        self._addresses = Range(0, self.beats_in_row - 1)
        self.fresh, self.open = pipe.flop("fresh", reset=True, init=1), pipe.flop("open", reset=True)
        self.address = pipe.flop("address", self._addresses)
        self.last, self.real_row, self.odd_row = map(pipe.flop, ("last_column", "real_row", "odd_row"))
        self.legal, self._past_first = pipe.flop("legal_size"), pipe.flop("past_column0")
        self._final_row, self._lone_row = pipe.flop("final_row"), pipe.flop("lone_row")
        self._tail = pipe.flop("last_lane", Range(0, self.lanes - 1))
        self.step = Signal(name=f"{pipe.prefix}step")

    def beat(self, lanes: list[Word]) -> Beat:
        keep = [Word(~self.last | (self._tail >= n) if n else Const(1), BIT, f"keep{n}") for n in range(self.lanes)]
        flags = {"real_row": self.real_row, "odd_row": self.odd_row, "first_column": ~self._past_first}
        tags = {name: Word(flag, BIT, name) for name, flag in flags.items()}
        tags["address"] = Word(self.address, self._addresses, "address")
        tags["lone_row"] = Word(self._lone_row, BIT, "lone_row")
        tags["final_row"] = Word(self._final_row, BIT, "final_row", stage=2)
        valid = Word(self.step & self.open, BIT, "valid", reset=True)
        return Beat(valid, lanes, keep, Word(self.last, BIT, "last"), tags)

    def drive(self, flush_rows: int, shortest_row: int) -> None:
        """The counters, once the datapath has told how much flush and how long a row it needs."""
        pipe, m = self.pipe, self.pipe.m
        column, lane_bits = self.size.last_column[self.shift :], self.lanes.bit_length() - 1
        wanted_address = column[lane_bits:][: self._addresses.bits]
        rows = Range(0, limits.CORE_HEIGHT >> self.shift)
        last_address, following = pipe.flop("last_address", self._addresses), pipe.flop("next_address", self._addresses)
        last_row, row = pipe.flop("last_row", rows), pipe.flop("row", rows)
        one_beat, row_ended = pipe.flop("one_beat_rows"), pipe.flop("row_ended")
        past = [self._past_first, *(pipe.flop(f"past_column{n}") for n in range(1, max(shortest_row, _SHORTEST_ROW) - 1))]
        flush = pipe.flop("flush", Range(0, (1 << max(1, flush_rows)) - 1))
        row_ends = pipe.wire("row_ends", (self.last | ~self.open) & past[-1])
        narrow = pipe.wire("narrow", wanted_address == 0)

        with m.If(pipe.enable(64)):
            m.d.sync += [row_ended.eq(self.step & row_ends), self._final_row.eq(row == last_row)]
            with m.If(row_ended):
                m.d.sync += row.eq(row + 1)
            with m.If(self.step & row_ends):
                m.d.sync += [
                    self.odd_row.eq(~self.odd_row),
                    self.real_row.eq(self.real_row & ~self._final_row),
                    flush.eq(Cat(self.real_row & self._final_row, flush)),
                    self.fresh.eq(flush[-1]),
                    self.open.eq(~flush[-1]),
                    self.last.eq(one_beat),
                ]
            with m.Elif(self.step):
                m.d.sync += [self.fresh.eq(0), self.open.eq(self.open & ~self.last), self.last.eq(following == last_address)]
            with m.Elif(self.fresh):
                m.d.sync += [self.open.eq(1), self.last.eq(narrow)]
            with m.If(self.step | self.fresh & ~self.open):
                with m.If(row_ends | self.fresh & ~self.open):
                    m.d.sync += [self.address.eq(0), following.eq(1), *(flag.eq(0) for flag in past)]
                with m.Else():
                    m.d.sync += [self.address.eq(following), following.eq(following + 1), past[0].eq(1)]
                    m.d.sync += [later.eq(earlier) for earlier, later in zip(past, past[1:], strict=False)]
            with m.If(self.fresh):
                m.d.sync += [
                    last_address.eq(wanted_address),
                    one_beat.eq(narrow),
                    self._tail.eq(column[:lane_bits]),
                    last_row.eq(self.size.last_row[self.shift :]),
                    self._lone_row.eq(self.size.last_row[self.shift :] == 0),
                    self.legal.eq(self.size.legal),
                    *(flop.eq(0) for flop in (row, self.odd_row, flush)),
                    self.real_row.eq(1),
                ]
