"""The loop in which several levels share one pipeline."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace

from amaranth import Const, Mux, Signal, Value

from intlift.integer.ranges import Range
from intlift.rtl.datapath.comparisons import looked_up
from intlift.rtl.datapath.pipeline import BeatWords, Pipeline, Word


class Laps:
    """Each beat goes `count` times through the pipeline. With a count of 1 there is no loop, and no logic.

    A new beat may enter only while `is_open`, which is one clock in `count`. The loop's `length` has no
    factor in common with `count`, so a beat meets that clock again just as its last lap ends.

    Call `begin`, then `entered` for each word that goes round, then `end_after` and `close`.
    """

    def __init__(self, pipe: Pipeline, count: int) -> None:
        self.pipe = pipe
        self.count = count
        self.length = 0
        self.is_open: Value = Const(1)
        # For each word inside the loop, the signal that brings it its value in later laps.
        self._returning: dict[Word, Signal] = {}
        if count > 1:
            phase = pipe.flop("phase", Range(0, count - 1), reset=True)
            self.is_open = pipe.flop("is_open", reset=True)
            pipe.load(phase, Mux(phase == count - 1, 0, phase + 1))
            pipe.load(self.is_open, phase == count - 1)

    def begin(self, beat: BeatWords) -> None:
        """`self.beat` is then the beat inside the loop, without its lanes."""
        self.beat = replace(beat, lanes=[])
        if self.count == 1:
            return
        self.beat = self.beat.map(lambda word: word if word in beat.keep else self.entered(word, word.range))
        self._lap = self.entered(Word(Const(0), Range(0, 0), "lap"), Range(0, self.count - 1))

    def entered(self, word: Word, values: Range) -> Word:
        """`word` in the first lap, and in each later lap the successor that `close` names for it."""
        if self.count == 1:
            return word
        returning = self.pipe.flop(f"{word.name}_returning", values)
        inside = self.pipe.register(
            replace(word, value=Mux(self.is_open, word.value, returning), range=values)
        )
        self._returning[inside] = returning
        return inside

    def end_after(self, stage: int) -> None:
        """Makes the loop at least so long. It needs a stage to enter, and one to count the lap."""
        if self.count > 1:
            self.length = next(n for n in itertools.count(max(2, stage)) if math.gcd(n, self.count) == 1)

    def close(self, successors: dict[Word, Word]) -> None:
        """Names, for each word that `entered` gave, the word that takes its place in the next lap."""
        if self.count == 1:
            return
        pipe = self.pipe
        lap = pipe.at(self._lap, self.length - 1)
        successors = successors | {self._lap: replace(lap, value=lap.value + 1, name="next_lap")}
        for word, returning in self._returning.items():
            pipe.m.d.comb += returning.eq(pipe.at(successors.get(word, word), self.length).value)

    def by_lap(self, stage: int, entries: Sequence[Value | int], bits: int) -> Value:
        """The entry for the lap of the beat in this stage."""
        if self.count == 1:
            return Value.cast(entries[0])
        return looked_up(self.pipe.at(self._lap, stage).value, entries, bits)

    def passes(self, stage: int, lap: int) -> Value:
        """Whether a beat in that lap is in this stage."""
        valid = self.pipe.at(self.beat.valid, stage).value
        return valid if self.count == 1 else valid & (self.pipe.at(self._lap, stage).value == lap)
