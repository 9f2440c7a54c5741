"""A pass down the columns that keeps whole samples. It suits every scheme.

Each step runs as soon as the last row that it reads has arrived. A band changes on every other
row only, so one memory delays it by two rows.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

from amaranth import Mux

from intlift.integer.ranges import Range
from intlift.rtl.columns.memory import LineMemory, Rows
from intlift.rtl.datapath import window
from intlift.rtl.datapath.arithmetic import lifted
from intlift.rtl.datapath.blocks import READ_LATENCY
from intlift.rtl.datapath.chain import Chain
from intlift.rtl.datapath.pipeline import BIT, MUX, Word
from intlift.scheme.common import PARITIES


@dataclass
class _Band:
    """One parity after some step. Its row `n` is made when row `n + delay` arrives."""

    name: str
    parity: int
    range: Range
    delay: int = 0
    memories: int = 0
    taps: list[Sequence[Word]] = field(default_factory=list)

    def tap(self, age: int) -> int:
        """Which memory holds the row that arrived `age` rows ago; 0 is the row just made."""
        tap = (age - self.delay + 1) // 2
        self.memories = max(self.memories, tap)
        return tap


class DelayLines:
    def __init__(self, chain: Chain) -> None:
        self.chain = chain
        self.inputs = [_Band(chain.name + name, p, chain.before_lifts[p]) for p, name in enumerate(PARITIES)]
        self.outputs, self.steps = list(self.inputs), []
        for lift in chain.lifts:
            trees = window.window(chain.mode, 1, lift.target, tuple(lift.step.weights))
            target, source = self.outputs[lift.target], self.outputs[1 - lift.target]
            read = {position for tree in trees.values() for position in window.positions_read(tree)}
            delay = max(target.delay, source.delay + max(read))
            target.tap(delay), source.tap(delay - min(read))
            self.outputs[lift.target] = _Band(lift.name, lift.target, lift.after[lift.target], delay)
            self.steps.append((lift, trees, target, source, self.outputs[lift.target]))
        self.delay = max(band.delay for band in self.outputs)
        for band in self.outputs:
            band.tap(self.delay)
        self.words = [
            b.range for b in [*self.inputs, *(step[-1] for step in self.steps)] for _ in range(b.memories)
        ]

    def build(self, rows: Rows, lanes: Sequence[Word]) -> list[Word]:
        pipe = rows.pipe
        for band in self.inputs:
            self._store(rows, band, lanes)
        for lift, trees, target, source, result in self.steps:
            pipe.section = lift.title
            operands = [
                self._gathered(rows, f"{lift.name}_x{p}", tree, source, result.delay)
                for p, tree in trees.items()
            ]
            targets = target.taps[target.tap(result.delay)]
            words = [
                lifted(pipe, f"{lift.name}_lane{n}", lift.step, word, [operand[n] for operand in operands])
                for n, word in enumerate(targets)
            ]
            self._store(rows, result, words)
        evens, odds = (band.taps[band.tap(self.delay)] for band in self.outputs)
        stage = rows.advance(pipe.stage_for([*evens, *odds], MUX))
        odd = Word(rows.has_parity(self.delay, 1), BIT, "odd_result", stage)
        values = Range.union(band.range for band in self.outputs)
        return [
            pipe.logic(f"{self.chain.name}lane{n}", values, MUX, Mux, odd, odds[n], evens[n])
            for n in range(len(lanes))
        ]

    def _store(self, rows: Rows, band: _Band, words: Sequence[Word]) -> None:
        pipe = rows.pipe
        band.taps = [[word.narrowed(band.range) for word in words]]
        stage = max(pipe.stage_for(words, pipe.capacity), rows.beat.tags["address"].stage + READ_LATENCY)
        for index in range(band.memories):
            memory = LineMemory(rows, f"{band.name}_memory{index}", band.range, stage)
            memory.write(band.taps[-1], stage, rows.has_parity(band.delay, band.parity, stage))
            band.taps.append(memory.words)

    def _gathered(self, rows: Rows, name: str, tree: window.Tree, source: _Band, age: int) -> Sequence[Word]:
        taps = {p: source.taps[source.tap(age - p)] for p in sorted(window.positions_read(tree))}
        if window.is_plain(tree, min(taps)):
            return taps[min(taps)]
        stage = rows.advance(rows.pipe.stage_for([word for words in taps.values() for word in words], MUX))
        tests = {p: rows.exists(age, p) for p in sorted(window.positions_tested(tree))}
        values = Range.union([window.range_of(tree, source.range), Range(0, 0)])

        def choose(*samples: Word) -> Word:
            return window.selected(tree, tests.__getitem__, dict(zip(taps, samples, strict=True)).__getitem__)

        return [
            rows.pipe.logic(
                f"{name}_lane{n}".replace("-", "m"),
                values,
                MUX,
                choose,
                *(rows.pipe.at(w, stage) for w in words),
            )
            for n, words in enumerate(zip(*taps.values(), strict=True))
        ]
