"""Lifting steps that read their operands from delay lines. A frame's columns and channel cores work so.

Each step runs as soon as the last sample that it reads has arrived. Each band, as it stands after each step,
is delayed for as long as a later step reads it. A subclass says where the delayed words are stored.
"""

import abc
import functools
from collections.abc import Sequence
from dataclasses import dataclass, field

from intlift.integer.ranges import Range
from intlift.rtl.datapath.arithmetic import lifted
from intlift.rtl.datapath.chain import Chain, ChainStep
from intlift.rtl.datapath.pipeline import Pipeline, Word
from intlift.rtl.datapath.selection import picked, stood_in
from intlift.scheme.common import PARITIES
from intlift.spec.plan import Arrival


@dataclass
class DelayLine:
    """The even or the odd band after some step. Its word for arrival `n` is made at arrival `n + lag`.

    `taps[0]` is the word just made, and the `depth` taps after it are earlier ones. Each tap has a word for
    every lane.
    """

    name: str
    parity: int
    range: Range
    lag: int = 0
    depth: int = 0
    taps: list[Sequence[Word]] = field(default_factory=list)


class Storage(abc.ABC):
    """The memories of the delay lines, and the knowledge of where the line ends."""

    @abc.abstractmethod
    def delayed(self, line: DelayLine, words: Sequence[Word]) -> list[Sequence[Word]]:
        """Stores the words just made, and returns the `line.depth` earlier taps."""

    @abc.abstractmethod
    def exists(self, lag: int, position: int, stage: int) -> Word:
        """Whether there is a sample at `position` from the arrival `lag` ago, for logic in `stage`."""


class DelayLines:
    """`lines` are all the delay lines of a chain. `lag` is that of its results."""

    def __init__(self, chain: Chain, arrival: Arrival) -> None:
        self._samples = 1 if arrival is Arrival.SAMPLE else 2
        bands = [DelayLine(chain.name + name, p, chain.before_lifts[p]) for p, name in enumerate(PARITIES)]
        self.lines = list(bands)
        self._steps = []
        for lift, lag in zip(chain.lifts, chain.lags(arrival), strict=True):
            target, source = bands[lift.target], bands[1 - lift.target]
            self._reserve(target, lag)
            self._reserve(source, lag - min(lift.window.positions(self._samples)) // self._samples)
            bands[lift.target] = DelayLine(lift.name, lift.target, lift.after[lift.target], lag)
            self.lines.append(bands[lift.target])
            self._steps.append((lift, target, source, bands[lift.target]))
        self._outputs = bands
        self.lag = max(band.lag for band in bands)
        for band in bands:
            self._reserve(band, self.lag)

    def run(self, pipe: Pipeline, storage: Storage, inputs: Sequence[Sequence[Word]]) -> list[Sequence[Word]]:
        """Takes the lanes of the even and of the odd band, and gives those of `lag` arrivals ago."""

        def store(line: DelayLine, words: Sequence[Word]) -> None:
            words = [word.narrowed(line.range) for word in words]
            line.taps = [words, *(storage.delayed(line, words) if line.depth else [])]

        for line, words in zip(self.lines, inputs, strict=False):
            store(line, words)
        for lift, target, source, result in self._steps:
            pipe.section = lift.title
            words = []
            for lane, word in enumerate(self._read(target, result.lag)):
                name = f"{lift.name}_lane{lane}"
                operands = self._operands(pipe, name, storage, lift, source, result.lag, lane)
                words.append(lifted(pipe, name, lift.step, word, operands))
            store(result, words)
        return [self._read(line, self.lag) for line in self._outputs]

    def _operands(
        self,
        pipe: Pipeline,
        name: str,
        storage: Storage,
        lift: ChainStep,
        source: DelayLine,
        lag: int,
        lane: int,
    ) -> list[Word]:
        window, count = lift.window, self._samples
        exists = functools.partial(storage.exists, lag)
        samples = {p: self._read(source, lag - p // count)[lane] for p in window.positions(count)}
        for side, edge in window.stand_ins(count).items():
            samples[side] = stood_in(pipe, f"{name}_{side.name.lower()}", edge, samples, exists)
        trees, (own,) = window.operands(count), window.targets(count)
        return [picked(pipe, f"{name}_x{n}", trees[own + n], samples, exists) for n in window.offsets]

    def _tap(self, line: DelayLine, age: int) -> int:
        """With one sample an arrival, a band changes every other time, so a tap serves two ages."""
        assert age >= line.lag
        return age - line.lag if self._samples == 2 else (age - line.lag + 1) // 2

    def _reserve(self, line: DelayLine, age: int) -> None:
        line.depth = max(line.depth, self._tap(line, age))

    def _read(self, line: DelayLine, age: int) -> Sequence[Word]:
        return line.taps[self._tap(line, age)]
