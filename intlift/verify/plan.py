"""Which cases of a stimulus a simulator has time for, and each case as a batch."""

import collections
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from intlift.errors import InputError
from intlift.verify import simulators
from intlift.verify.bench import Bench
from intlift.verify.model import checked_pixels
from intlift.verify.script import Batch
from intlift.verify.stimulus import Case, Conditions, Shape
from intlift.verify.vectors import Vectors, vectors_of

# The golden model and the vectors take about this long for each sample.
_SAMPLE_SECONDS = 3e-7
_MOST_VALUES_HELD = 1 << 23
# A long case that is cut down leaves the rest of the time to the cases after it.
_SHARE_FOR_A_CUT_CASE = 0.6
_MOST_VECTOR_BYTES = 4_500_000


_CONDITIONS = [
    Conditions(0.0, 0.2),
    Conditions(0.2, 0.2),
    Conditions(0.0, 0.0),
    Conditions(0.4, 0.1, shy=True),
    Conditions(0.1, 0.4, burst=7),
]
# Few pauses, to save clocks.
_CONDITIONS_FOR_MANY_CLOCKS = Conditions(0.08, 0.08, burst=11)
_MANY_CLOCKS = 20_000


class Run(NamedTuple):
    """The case of this number, in these shapes: its own, or smaller ones."""

    number: int
    shapes: tuple[Shape, ...]


class Selection(NamedTuple):
    """`skipped` says in words what the runs leave out."""

    runs: list[Run]
    skipped: list[str]


class CheckPlan:
    """A core's own stimulus, or the given `samples`. A case has the same batch whichever others run."""

    def __init__(self, bench: Bench, samples: Iterable[Any] | None = None) -> None:
        self.bench, self.stimulus = bench, bench.stimulus
        self.stimulus.rng = np.random.default_rng(bench.seed)
        self._vectors: dict[Run, Vectors] = {}
        if samples is None:
            self.cases = self.stimulus.cases()
        elif arrays := [checked_pixels(self.stimulus.spec, array) for array in samples]:
            self.cases = self.stimulus.given_cases(arrays)
        else:
            raise InputError("there are no samples to check the core on")

    def seconds(self, simulator: str, runs: Iterable[Run]) -> float:
        """An estimate, without the time to compile."""
        clock = simulators.SIMULATORS[simulator].clock_seconds(self.stimulus.cost.register_bits)
        return sum(
            self.stimulus.clocks(shape) * clock + math.prod(self.stimulus.legal(*shape)) * _SAMPLE_SECONDS
            for run in runs
            for shape in run.shapes
        )

    def best_simulator(self) -> str:
        """Of those installed that run Verilog, the one that finishes first; and with neither, Amaranth's."""
        runs, bits = self.selection("verilator").runs, self.stimulus.cost.register_bits
        return min(
            filter(simulators.is_installed, ("icarus", "verilator")),
            key=lambda name: simulators.SIMULATORS[name].start_seconds(bits) + self.seconds(name, runs),
            default="amaranth",
        )

    def selection(self, simulator: str, seconds_for_a_long_case: float = 0.0) -> Selection:
        runs, left = [], simulators.TIME_LIMITS[simulator]
        for number, case in enumerate(self.cases):
            run: Run | None = Run(number, tuple(case.shapes))
            # The first case is a reset, and the second shows whether that worked.
            if run and not (case.essential or number == 1 or self._fits(simulator, run, left)):
                seconds = max(seconds_for_a_long_case, _SHARE_FOR_A_CUT_CASE * left)
                run = self._cut_down(simulator, run, seconds) if case.long else None
            if run:
                runs.append(run)
                left -= self.seconds(simulator, [run]) * (not (case.long and seconds_for_a_long_case))
        return Selection(runs, self._skipped(runs))

    def _fits(self, simulator: str, run: Run, seconds: float) -> bool:
        held = self.stimulus.values_held(run.shapes[0]) * self.cases[run.number].long
        return held <= _MOST_VALUES_HELD and self.seconds(simulator, [run]) <= seconds

    def _cut_down(self, simulator: str, run: Run, seconds: float) -> Run | None:
        side, *others = run.shapes[0]
        while side > 1:
            if self._fits(simulator, smaller := Run(run.number, ((side, *others),)), seconds):
                return smaller
            side = side * 7 // 8
        return None

    def _skipped(self, runs: Sequence[Run]) -> list[str]:
        """One entry for each purpose that the runs do not serve in full."""
        ran = {run.number: run.shapes for run in sorted(runs)}
        groups = collections.defaultdict(list)
        for number, case in enumerate(self.cases):
            groups[case.purpose].append((tuple(case.shapes), ran.get(number, ())))
        skipped, size = [], self.stimulus.size_in_words
        for purpose, cases in groups.items():
            missed = [(wanted, got) for wanted, got in cases if wanted != got]
            total, count = (sum(len(wanted) for wanted, _ in group) for group in (cases, missed))
            if missed and total > 1:
                skipped.append(f"{purpose} ({count} of {total} inputs)")
            elif missed:
                (wanted,), got = missed[0]
                skipped.append(f"{purpose} ({size(wanted)}{f'; only {size(got[0])} ran' if got else ''})")
        return skipped

    def case(self, run: Run) -> Case:
        return replace(self.cases[run.number], shapes=run.shapes)

    def batch(self, run: Run) -> Batch:
        case, conditions = self.case(run), _CONDITIONS[run.number % len(_CONDITIONS)]
        if sum(map(self.stimulus.clocks, run.shapes)) > _MANY_CLOCKS:
            conditions = _CONDITIONS_FOR_MANY_CLOCKS
        self.stimulus.rng = np.random.default_rng([self.bench.seed, run.number])
        batch = self.bench.batch(self.stimulus.items(case))
        return replace(batch, **(case.conditions or conditions)._asdict(), reset_after=case.reset_after)

    def vectors(self, run: Run) -> Vectors:
        if run not in self._vectors:
            self._vectors[run] = vectors_of(self.bench.pins, self.batch(run))
        return self._vectors[run]

    def shipped_testbench(self, module: str) -> tuple[dict[str, bytes], list[str]]:
        """The files for a built core's folder, and what they do not cover."""
        # Users run it once, and most have Icarus, so there it may take longer than in a build.
        short = self.selection("icarus", 2 * simulators.TIME_LIMITS["icarus"]).runs
        runs, room = [], _MOST_VECTOR_BYTES
        for run in sorted({*short, *self.selection("verilator").runs}):
            size = len(self.vectors(run).text)
            if size <= room or self.cases[run.number].essential or run.number == 1:
                runs.append(run)
                room -= size
        long = [index for index, run in enumerate(runs) if run not in short]
        batches, skipped = [self.vectors(run) for run in runs], self._skipped(runs)
        return self.bench.testbench(module, batches, long=long, left_out=skipped), skipped
