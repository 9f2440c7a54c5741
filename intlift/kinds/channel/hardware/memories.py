"""The memories of channel cores, in which a *row* is one word for each channel."""

from collections.abc import Sequence

from amaranth import Cat, Mux, Value

from intlift.integer.delays import MUX
from intlift.integer.ranges import Range
from intlift.kinds.channel.hardware.jobs import Engine, bits_for
from intlift.rtl.datapath.blocks import Ram
from intlift.rtl.datapath.pipeline import BIT, Pipeline, Word

# The smallest block RAM of any family. Saving fewer bits than this is worth no logic.
BLOCK_BITS = 4096
# A queue of more words than this goes into block RAM.
_SMALL_QUEUE = 16


def queue(pipe: Pipeline, name: str, values: Range, count: int, depth: int) -> Ram:
    return Ram(pipe, name, values, count, depth, clocked=depth > _SMALL_QUEUE)


class RowAddresses:
    """The addresses of `count` rows. A row fills a power of two of them, unless that wastes much."""

    def __init__(self, count: int, channels: int, word_bits: int) -> None:
        padded = 1 << bits_for(channels)
        self._stride = channels if count * (padded - channels) * word_bits >= BLOCK_BITS else padded
        self.needs_adders = self._stride != padded
        self._channels = channels
        self.depth = self.depth_of(count)

    def depth_of(self, rows: int) -> int:
        return (rows - 1) * self._stride + self._channels

    def address(self, row: Value, channel: Value) -> Value:
        channel = channel[: bits_for(self._stride)]
        if not self.needs_adders:
            return Cat(channel, row)
        # Written as a product, this would take one of the part's multipliers.
        places = [place for place in range(self._stride.bit_length()) if self._stride >> place & 1]
        return sum((row.shift_left(place) for place in places), channel)[: bits_for(self.depth)]


class WordRows:
    """A memory of rows, with one word at each address."""

    def __init__(self, pipe: Pipeline, name: str, values: Range, rows: int, channels: int) -> None:
        self._rows = RowAddresses(rows, channels, values.bits)
        self._ram = queue(pipe, name, values, 1, self._rows.depth)

    def write(self, row: Value, channel: Value, word: Value, enable: Value) -> None:
        self._ram.write(self._rows.address(row, channel), [word], enable)

    def read(self, row: Value, channel: Value) -> Word:
        """Both are values of stage 0."""
        return self._ram.read(self._rows.address(row, channel), 0)[0]


class PairQueue:
    """Words that are written one at a time, for an engine that reads them in pairs.

    Word `n` of a channel lies in row `n`. A fast engine reads both words of a pair at once, from two banks.
    """

    def __init__(
        self, pipe: Pipeline, name: str, values: Range, rows: int, channels: int, engine: Engine
    ) -> None:
        self._odd = engine.fetches_odd
        names = [f"{name}_even", f"{name}_odd"] if self._odd is None else [name]
        self._banks = [WordRows(pipe, each, values, rows // len(names), channels) for each in names]

    def write(self, row: Value, channel: Value, word: Value, enable: Value) -> None:
        if self._odd is not None:
            self._banks[0].write(row, channel, word, enable)
            return
        for parity, bank in enumerate(self._banks):
            bank.write(row[1:], channel, word, enable & (row[0] == parity))

    def read(self, pair: Value, channel: Value) -> list[Word]:
        """The lanes of a job at stage 0."""
        row = pair if self._odd is None else Cat(self._odd, pair)
        return [bank.read(row, channel) for bank in self._banks]


class ResultQueue:
    """An engine's results, which are read one at a time. A fast engine's lie two to an address."""

    def __init__(
        self, pipe: Pipeline, name: str, values: Range, pairs: int, channels: int, lanes: int
    ) -> None:
        self._pipe = pipe
        self._name = name
        self._lanes = lanes
        self._rows = RowAddresses(2 * pairs // lanes, channels, lanes * values.bits)
        self._ram = queue(pipe, name, values, lanes, self._rows.depth)

    def write(self, pair: Value, odd: Value, channel: Value, words: Sequence[Value], enable: Value) -> None:
        """`odd` says which word of the pair a single one is."""
        row = Cat(odd, pair) if self._lanes == 1 else pair
        self._ram.write(self._rows.address(row, channel), words, enable)

    def read(self, row: Value, channel: Value) -> Word:
        """Word `row` of the channel, which are values of stage 0."""
        if self._lanes == 1:
            return self._ram.read(self._rows.address(row, channel), 0)[0]
        even, odd = self._ram.read(self._rows.address(row[1:], channel), 0)
        is_odd = Word(row[0], BIT, f"{self._name}_is_odd")
        return self._pipe.logic(f"{self._name}_word", even.range, MUX, Mux, is_odd, odd, even)
