"""Where a stream is in its row, and in its frame."""

from typing import Any

from amaranth import Cat, Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from intlift.rtl.datapath.comparisons import at_least


class Columns(wiring.Component):
    """Counts the beats of `lanes` pixels in a row. `load` begins one that ends at `last_column`.

    `last`, and `keep` with a bit for each pixel, describe the beat that the next `step` passes. `tail` is
    the pixels in the row's last beat, less one.
    """

    def __init__(self, lanes: int, column_bits: int) -> None:
        self._lane_bits = lanes.bit_length() - 1
        inputs = {"load": In(1), "last_column": In(max(column_bits, self._lane_bits + 1)), "step": In(1)}
        super().__init__(inputs | {"last": Out(1), "keep": Out(lanes), "tail": Out(self._lane_bits)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        beats = self.last_column[self._lane_bits :]
        beats_left = Signal(len(beats))
        with m.If(self.load):
            m.d.sync += [beats_left.eq(beats), self.last.eq(beats == 0), self.tail.eq(self.last_column)]
        with m.Elif(self.step):
            m.d.sync += [beats_left.eq(beats_left - 1), self.last.eq(beats_left == 1)]
        m.d.comb += self.keep.eq(Cat(~self.last | at_least(self.tail, n) for n in range(len(self.keep))))
        return m


class RowCounter(wiring.Component):
    """Counts the rows of a frame. `load` begins one that ends with `last_row`, and `step` passes a row.

    `last` is high during that row, and `done` after it.
    """

    def __init__(self, bits: int) -> None:
        inputs = {"load": In(1), "last_row": In(bits), "step": In(1)}
        super().__init__(inputs | {"last": Out(1), "done": Out(1, init=1)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        rows_left = Signal(len(self.last_row))
        with m.If(self.load):
            m.d.sync += [rows_left.eq(self.last_row), self.last.eq(self.last_row == 0), self.done.eq(0)]
        with m.Elif(self.step):
            m.d.sync += [rows_left.eq(rows_left - 1), self.last.eq(rows_left == 1)]
            m.d.sync += self.done.eq(self.done | self.last)
        return m
