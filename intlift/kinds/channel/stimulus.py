"""The stimulus of a channel core."""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from intlift.analysis.worst_case import worst_cases
from intlift.kinds.channel.order import jobs_in_a_round, most_clocks
from intlift.spec.core import decomposition_of
from intlift.spec.plan import level_lag
from intlift.verify.lossy_cases import worst_coefficient_cases
from intlift.verify.model import Item
from intlift.verify.script import PIECE, Batch
from intlift.verify.spread import SpreadBeats
from intlift.verify.stimulus import (
    QUEUES,
    SHORT,
    WORST,
    Case,
    Conditions,
    Shape,
    Stimulus,
    each,
    in_groups,
)

_LENGTHS = [7, 1, 2, 1, 3, 16, 4, 5, 6, 9, 33, 12, 70, 8]
# How many channels differ, in short blocks and in the long one. The others repeat them. An odd number, so
# that channels differ which a lost address bit would confuse.
_CHANNELS_IN_SHORT_BLOCKS, _CHANNELS_IN_THE_LONG_BLOCK = 7, 3


class BlockStimulus(Stimulus):
    """A block may have fewer columns than the core has channels. Its columns then repeat."""

    items_in_a_batch = 3
    coefficients_are_lists = True

    @property
    def band_delays(self) -> list[int]:
        return self.spec.kind.fields(self.spec)["band_delays"]

    def short_cases(self) -> list[Case]:
        def few(make: Any) -> Any:
            return lambda length: self._columns(make(length), _CHANNELS_IN_SHORT_BLOCKS)

        return [
            Case(SHORT, [(length,) for length in group], each(few(self.noise), few(self.extremes)))
            for group in in_groups(_LENGTHS, self.items_in_a_batch)
        ]

    def further_cases(self) -> list[Case]:
        purpose = "every level in its steady state, and every address of the memories"
        # With no gaps, the input piles up as far as it can while the deep levels have their rounds.
        hurried = Conditions(0.0, 0.08, burst=11)
        steady = Case(
            purpose, [(self.steady_length(),)], each(self._long_block), long=True, conditions=hurried
        )
        # A queue evens out the rounds of the levels, so it holds up to about two samples for each level.
        depth, time = 2 * (self.options.total_levels + 6), self.last_axis * self.cost.clocks_per_sample
        # Samples come more slowly than the core can take them.
        gaps = min(0.999, 1 - 0.4 / self.cost.clocks_per_sample)
        pauses = [Conditions(0.0, 0.75, burst=depth * time), Conditions(gaps, 0.0)]
        queues = [Case(QUEUES, [(4 * depth,)], each(self._long_block), conditions=how) for how in pauses]
        return [*queues, steady, *self._worst(), *self.lossy_cases()]

    def lossy_cases(self) -> list[Case]:
        return worst_coefficient_cases(self)

    def blank(self, *shape: int) -> np.ndarray:
        return np.zeros((*shape, 2) if self.last_axis > 1 else shape, np.int64)

    def steady_length(self) -> int:
        """The deepest level gives results before the end, and every ring buffer goes round."""
        delay, pair = max(self.band_delays), 1 << self.options.total_levels
        return max(delay + 3 * pair, 2 * delay, (self.cost.ring_rounds + 1) * pair) | 1

    def worst_signals(self) -> list[np.ndarray]:
        return worst_cases(decomposition_of(self.spec), self.options.samples)

    def _worst(self) -> list[Case]:
        """Channels share the datapath, so each can take another worst case of the same length."""
        blocks = []
        for _, alike in itertools.groupby(sorted(self.worst_signals(), key=len), len):
            for group in in_groups(list(alike), self.last_axis):
                blocks.append(
                    np.stack([*group, *group][: max(2, len(group))], -1) if self.last_axis > 1 else group[0]
                )
        return [case for block in blocks for case in self.cases_of(WORST, [block])]

    def _columns(self, block: np.ndarray, count: int) -> np.ndarray:
        return block[:, :count] if block.ndim > 1 else block

    def _long_block(self, length: int) -> np.ndarray:
        columns = min(self.last_axis, _CHANNELS_IN_THE_LONG_BLOCK)
        return self.noise_at_all_scales((length, columns) if columns > 1 else (length,), axes=1)

    def values_held(self, shape: Shape) -> int:
        return shape[0] * _CHANNELS_IN_THE_LONG_BLOCK * self.options.total_levels

    def beats(self, name: str, items: Sequence[Item]) -> Any:
        beats, content = super().beats(name, items), items[0][name]
        columns = (content[0] if isinstance(content, list) else content)[0].size
        if columns == self.last_axis:
            return beats
        return SpreadBeats(beats, columns, self.last_axis, has_id=self.spec.streams[name].id_bits > 0)

    def filling_shape(self, beats: int) -> Shape:
        return (-(-beats // self.last_axis),)

    def drain(self) -> int:
        """About how many jobs of each channel follow the last sample of a block."""
        return self.options.total_levels * (self.band_delays[1] // 2 + 1)

    def clocks(self, shape: Shape) -> int:
        jobs = (shape[0] + self.drain()) * self.last_axis
        return jobs * self.cost.clocks_per_sample + (self.options.total_levels + 2) * self.cost.latency

    def silent_jobs(self) -> int:
        """A bound on the jobs during which the core moves no beat, though it is offered one or owes one."""
        lag = level_lag(self.spec.scheme, inverse=self.options.inverse)
        return self.options.total_levels * (lag + 2) * jobs_in_a_round(self.spec)

    def paced(self, batch: Batch) -> Batch:
        return replace(
            batch, linger=self.cost.latency + 16, patience=most_clocks(self.spec, self.silent_jobs())
        )

    def place(self, batch: Batch, name: str, beat: int, slot: int, earlier_items: int) -> str:
        beats, stream, starts = batch.beats[name], self.spec.streams[name], [0]
        for start in range(0, beat, PIECE):
            starts += list(start + 1 + np.flatnonzero(beats.cut(slice(start, min(beat, start + PIECE))).last))
        wanted = beats.cut(slice(beat, beat + 1))
        place = f"block {earlier_items + len(starts) - 1}, beat {beat - starts[-1]}"
        place += f", channel {wanted.id[0]}" if stream.id_bits else ""
        return place + (f", band {wanted.dest[0]}" if stream.dest_bits else "")
