"""The engine for a job every clock: each step has its own adders, and a delay line for every context."""

import functools
from dataclasses import dataclass, field, replace

from amaranth import Const, Value

from intlift.integer.ranges import Range
from intlift.rtl.channels.jobs import Now, Shape
from intlift.rtl.datapath import window
from intlift.rtl.datapath.arithmetic import lifted, negated
from intlift.rtl.datapath.blocks import READ_LATENCY, Ram
from intlift.rtl.datapath.chain import Lift, Ranges
from intlift.rtl.datapath.pipeline import BIT, MUX, BeatWords, Pipeline, Word
from intlift.scheme.common import PARITIES

_MOST_CONTEXTS_IN_REGISTERS = 16


@dataclass
class _Band:
    """One parity after some step. `taps[n]` is its word of `lag + n` rounds ago."""

    name: str
    range: Range
    lag: int = 0
    depth: int = 0
    taps: list[Word] = field(default_factory=list)

    def need(self, lag: int) -> None:
        self.depth = max(self.depth, lag - self.lag)

    def of(self, lag: int) -> Word:
        assert lag >= self.lag
        return self.taps[lag - self.lag]


class Parallel:
    clocks = 1
    count_bits = 0

    def __init__(self, shape: Shape) -> None:
        self._shape = shape
        chain = shape.chain
        self._inputs = [_Band(name, chain.before_lifts[parity]) for parity, name in enumerate(PARITIES)]
        self._outputs = list(self._inputs)
        self._steps = []
        for lift, lag in zip(chain.lifts, shape.lags, strict=True):
            trees = window.window(chain.mode, 2, lift.target, tuple(lift.step.weights))
            target, source = self._outputs[lift.target], self._outputs[1 - lift.target]
            target.need(lag)
            for tree in trees.values():
                for position in window.positions_read(tree):
                    source.need(lag - position // 2)
            result = _Band(lift.name, lift.after[lift.target], lag)
            self._outputs[lift.target] = result
            self._steps.append((lift, trees, target, source, result))
        for band in self._outputs:
            band.need(shape.lag)

    def run(self, pipe: Pipeline, job: BeatWords) -> tuple[Value, BeatWords]:
        chain = self._shape.chain
        pipe.section = "state of the input"
        words = self._signed(pipe, job, list(job.lanes), 0, chain.first_signs, chain.before_lifts)
        for band, word in zip(self._inputs, words, strict=True):
            self._store(pipe, job, band, word)
        for lift, trees, target, source, result in self._steps:
            pipe.section = lift.title
            operands = [
                self._gathered(pipe, job, lift, offset, trees[lift.target + offset], source, result.lag)
                for offset in lift.step.weights
            ]
            self._store(
                pipe, job, result, lifted(pipe, lift.name, lift.step, target.of(result.lag), operands)
            )
        words = [band.of(self._shape.lag) for band in self._outputs]
        words = self._signed(pipe, job, words, self._shape.lag, chain.last_signs, chain.output)
        return job.valid.value, replace(job, lanes=words)

    def _store(self, pipe: Pipeline, job: BeatWords, band: _Band, word: Word) -> None:
        shape = self._shape
        band.taps = [word.narrowed(band.range)]
        if not band.depth:
            return
        # A context comes again after a round, and by then a clocked memory must have written it.
        clocked = shape.channels > READ_LATENCY and shape.contexts > _MOST_CONTEXTS_IN_REGISTERS
        state = Ram(pipe, f"{band.name}_state", band.range, band.depth, shape.contexts, clocked=clocked)
        stage = max(pipe.stage_for([word], MUX), state.latency)
        read_stage = stage - state.latency
        band.taps += state.read(Now(pipe, shape, job.tags, read_stage).context, read_stage)
        writes = pipe.at(job.valid, stage).value
        state.write(
            Now(pipe, shape, job.tags, stage).context,
            [pipe.at(tap, stage).value for tap in band.taps[:-1]],
            writes if clocked else writes & pipe.enable(8, gated=True),
        )

    def _gathered(
        self,
        pipe: Pipeline,
        job: BeatWords,
        lift: Lift,
        offset: int,
        tree: window.Tree,
        source: _Band,
        lag: int,
    ) -> Word:
        words = {position: source.of(lag - position // 2) for position in sorted(window.positions_read(tree))}
        if window.is_plain(tree, lift.target + offset):
            return words[lift.target + offset]
        stage = pipe.stage_for(words.values(), MUX)
        exists = functools.partial(Now(pipe, self._shape, job.tags, max(0, stage - 1)).position.exists, lag)
        name = f"{lift.name}_x{offset}".replace("-", "m")
        tests = {
            position: Word(
                exists(position), BIT, f"{name}_has{position}".replace("-", "m"), max(0, stage - 1)
            )
            for position in sorted(window.positions_tested(tree))
        }

        def choose(*values: Value) -> Value:
            samples = dict(zip(words, values, strict=False))
            flags = dict(zip(tests, values[len(words) :], strict=True))
            return window.selected(tree, flags.__getitem__, samples.__getitem__)

        values = Range.union([window.range_of(tree, source.range), Range(0, 0)])
        return pipe.logic(name, values, MUX, choose, *words.values(), *tests.values())

    def _signed(
        self,
        pipe: Pipeline,
        job: BeatWords,
        words: list[Word],
        lag: int,
        signs: tuple[int, int],
        ranges: Ranges,
    ) -> list[Word]:
        for parity in (parity for parity, sign in enumerate(signs) if sign < 0):
            pipe.section = "signs"
            stage = pipe.stage_for([words[parity]], MUX)
            position = Now(pipe, self._shape, job.tags, stage).position
            # A block of one sample passes through.
            when = Const(1) if parity else position.exists(lag, -1) | position.exists(lag, 1)
            name = f"{PARITIES[parity]}_sign{lag}"
            words[parity] = negated(pipe, name, words[parity], Word(when, BIT, f"{name}_when", stage))
        return [word.narrowed(values) for word, values in zip(words, ranges, strict=True)]
