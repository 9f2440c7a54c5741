"""Line memories, and what a column knows about the rows above it."""

from collections.abc import Sequence

from amaranth import Value

from intlift.integer.ranges import Range
from intlift.rtl.datapath import selection
from intlift.rtl.datapath.blocks import READ_LATENCY, Ram
from intlift.rtl.datapath.pipeline import BIT, BeatWords, Pipeline, Word


class RowFlags:
    """Flags of the arriving row, and of those above it. A row's *age* is how many rows ago it arrived.

    The flags are values of `stage`, which only grows: call `advance` before asking about a later one.
    """

    def __init__(self, pipe: Pipeline, beat: BeatWords, addresses: int) -> None:
        self.pipe = pipe
        self.beat = beat
        self.addresses = addresses
        # The fewest clocks from a column's read to its next one. The line memories raise it.
        self.shortest_row = 1
        self._flags: dict[str, list[Word]] = {}
        self.stage = max(word.stage for word in beat.words())

    def advance(self, stage: int) -> int:
        self.stage = max(self.stage, stage)
        return self.stage

    def now(self, word: Word) -> Value:
        return self.pipe.at(word, self.stage).value

    def flag(self, name: str, age: int) -> Value:
        """`real_row`: the row of this age lies in a frame. `final_row`: it is the last of its frame."""
        flags = self._flags.setdefault(name, [self.beat.tags[name]])
        while len(flags) <= age:
            flop = self.pipe.flop(f"{name}{len(flags)}", reset=True)
            self.pipe.load(flop, self.now(flags[-1]), self.now(self.beat.valid) & self.now(self.beat.last))
            flags.append(Word(flop, BIT, f"{name}{len(flags)}", self.stage))
        return self.now(flags[age])

    def is_lone(self, age: int) -> Value:
        """Whether the row of this age is the only one of its frame."""
        return self.now(self.beat.tags["lone_row"])

    def writes(self, stage: int) -> Value:
        """Whether the beat at this stage goes into the line memories."""
        return self.pipe.at(self.beat.valid, stage).value

    def exists(self, age: int, position: int) -> Value:
        """Whether the row `position` below that of this age is in its frame. A gap parts two frames."""
        side = 1 if position > 0 else -1
        return selection.all_of([self.flag("real_row", age - p) for p in range(side, position + side, side)])

    def has_parity(self, age: int, parity: int, stage: int | None = None) -> Value:
        odd = self.pipe.at(self.beat.tags["odd_row"], self.stage if stage is None else stage).value
        return odd if (age + parity) % 2 else ~odd


class LineMemory:
    """A word for each column. `words` is what the column last held, at `stage`.

    Rows are spaced so that a column is never read before its write is done.
    """

    def __init__(self, rows: RowFlags, name: str, values: Range, stage: int) -> None:
        self._rows = rows
        self._read_stage = stage - READ_LATENCY
        self._ram = Ram(rows.pipe, name, values, len(rows.beat.lanes), rows.addresses)
        self.words = self._ram.read(self._address(self._read_stage), self._read_stage)

    def _address(self, stage: int) -> Value:
        return self._rows.pipe.at(self._rows.beat.tags["address"], stage).value

    def write(self, words: Sequence[Word], stage: int, when: Value | int = 1) -> None:
        rows = self._rows
        values = [rows.pipe.at(word, stage).value for word in words]
        self._ram.write(self._address(stage), values, rows.writes(stage) & when)
        rows.shortest_row = max(rows.shortest_row, stage - self._read_stage + 1)
