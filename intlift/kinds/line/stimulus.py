"""The stimulus of a line core. It has no counters and no levels, so short lines reach all of it."""

from dataclasses import replace

import numpy as np

from intlift.analysis.worst_case import worst_cases
from intlift.spec.core import decomposition_of
from intlift.verify.lossy_cases import worst_coefficient_cases
from intlift.verify.script import Batch
from intlift.verify.stimulus import SHORT, WORST, Case, Shape, Stimulus, each, in_groups

_ENDS_IN_A_SLOT = 48


class LineStimulus(Stimulus):
    def short_cases(self) -> list[Case]:
        lengths = [*range(1, 36), 2 * len(self.spec.scheme.steps) + 4 * self.options.samples_per_clock + 63]
        # A wide beat can end at any of its slots.
        lengths += range(36, self.options.samples_per_clock + 2)
        return [
            Case(SHORT, [(int(length),) for length in group], each(make), essential=True)
            for make, order in (
                (self.noise, lengths),
                (self.extremes, self.rng.permutation(lengths).tolist()),
            )
            for group in in_groups(order, self.items_in_a_batch)
        ]

    def further_cases(self) -> list[Case]:
        worst = worst_cases(decomposition_of(self.spec), self.options.samples, lanes=self.lanes)
        # Each slot has its own logic for a line's end, and a small error there is often rounded away.
        lanes = self.options.samples_per_clock
        shapes = [(lanes + 1 + count % (2 * lanes),) for count in range(_ENDS_IN_A_SLOT * lanes)]
        ends = Case("a line's end in every slot, many times", shapes, each(self.noise))
        return [*self.cases_of(WORST, worst), *worst_coefficient_cases(self), ends]

    def filling_shape(self, beats: int) -> Shape:
        return (beats * self.options.samples_per_clock,)

    def clocks(self, shape: Shape) -> int:
        return shape[0] // self.options.samples_per_clock + 1 + self.cost.latency // 8

    def paced(self, batch: Batch) -> Batch:
        return replace(batch, linger=self.cost.latency + 4, patience=4 * self.cost.latency + 128)

    def place(self, batch: Batch, name: str, beat: int, slot: int, earlier_items: int) -> str:
        starts = [0, *np.flatnonzero(batch.beats[name].last[:beat]) + 1]
        sample = (beat - starts[-1]) * self.spec.streams[name].slots + slot
        return f"line {earlier_items + len(starts) - 1}, sample {sample}"
