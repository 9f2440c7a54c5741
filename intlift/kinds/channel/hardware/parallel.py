"""The engine that runs a job on every clock. Each step has its own adders.

Its delay lines have an entry for each *context*, which is one channel at one level.
"""

from collections.abc import Sequence
from dataclasses import replace

from amaranth import Const, Value

from intlift.integer.delays import MUX
from intlift.kinds.channel.hardware.jobs import Now, Shape
from intlift.rtl.datapath.arithmetic import negated
from intlift.rtl.datapath.blocks import READ_LATENCY, Ram
from intlift.rtl.datapath.chain import Ranges
from intlift.rtl.datapath.delay_lines import DelayLine, DelayLines, Storage
from intlift.rtl.datapath.pipeline import BIT, BeatWords, Pipeline, Word
from intlift.scheme.common import PARITIES
from intlift.spec.plan import Arrival

_MOST_CONTEXTS_IN_REGISTERS = 16


class Parallel:
    clocks = 1
    count_bits = 0
    fetches_even = fetches_odd = single_port = None

    def __init__(self, shape: Shape) -> None:
        self._shape = shape

    def run(self, pipe: Pipeline, job: BeatWords) -> tuple[Value, BeatWords]:
        shape, chain = self._shape, self._shape.chain
        pipe.section = "state of the input"
        words = self._signed(pipe, job, list(job.lanes), 0, chain.first_signs, chain.before_lifts)
        bands = DelayLines(chain, Arrival.PAIR).run(pipe, _Contexts(pipe, shape, job), [[w] for w in words])
        words = self._signed(
            pipe, job, [word for (word,) in bands], shape.lag, chain.last_signs, chain.output
        )
        return job.valid.value, replace(job, lanes=words)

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


class _Contexts(Storage):
    """A memory word holds all the taps of one context. A job reads it, and writes it back shifted by one."""

    def __init__(self, pipe: Pipeline, shape: Shape, job: BeatWords) -> None:
        self._pipe = pipe
        self._shape = shape
        self._job = job

    def delayed(self, line: DelayLine, words: Sequence[Word]) -> list[Sequence[Word]]:
        pipe, shape = self._pipe, self._shape
        # A clocked memory must have been written before the context comes again.
        clocked = shape.clocks_between > READ_LATENCY and shape.contexts > _MOST_CONTEXTS_IN_REGISTERS
        state = Ram(pipe, f"{line.name}_state", line.range, line.depth, shape.contexts, clocked=clocked)
        stage = max(pipe.stage_for(words, MUX), state.latency)
        read_stage = stage - state.latency
        taps = state.read(self._now(read_stage).context, read_stage)
        writes = pipe.at(self._job.valid, stage).value
        state.write(
            self._now(stage).context,
            [pipe.at(tap, stage).value for tap in [*words, *taps[:-1]]],
            writes if clocked else writes & pipe.enable(8, gated=True),
        )
        return [[tap] for tap in taps]

    def exists(self, lag: int, position: int, stage: int) -> Word:
        """The comparison is made a stage early, so that it does not slow the multiplexer."""
        early = max(0, stage - 1)
        name = f"lag{lag}_has{position}".replace("-", "m")
        return Word(self._now(early).position.exists(lag, position), BIT, name, early)

    def _now(self, stage: int) -> Now:
        return Now(self._pipe, self._shape, self._job.tags, stage)
