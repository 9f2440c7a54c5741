"""The stimulus of a packet core."""

from dataclasses import replace

import numpy as np

from intlift.integer.packets import packet_worst_cases
from intlift.kinds.channel.stimulus import BlockStimulus
from intlift.kinds.packets.order import PacketSchedule, packet_schedule
from intlift.spec.core import decomposition_of
from intlift.verify.lossy_cases import impulse_cases
from intlift.verify.script import Batch
from intlift.verify.stimulus import Case, Shape


class PacketStimulus(BlockStimulus):
    @property
    def _schedule(self) -> PacketSchedule:
        return packet_schedule(self.spec, self.options.inverse)

    def steady_length(self) -> int:
        """The count of sweeps wraps, and every ring goes round."""
        rounds = max(self.cost.ring_rounds + 1, 8)
        return max(6 * self._schedule.output_start, rounds << self.options.total_levels) | 1

    def worst_signals(self) -> list[np.ndarray]:
        return packet_worst_cases(decomposition_of(self.spec), self.options.samples)

    def lossy_cases(self) -> list[Case]:
        return impulse_cases(self, (self.drain() + 1,))

    def drain(self) -> int:
        """In times, as if each of its jobs were inside the block."""
        return 2 * self._schedule.output_start

    def clocks(self, shape: Shape) -> int:
        # A short block has few bands, and the jobs of the others take the fewest clocks.
        levels, slowest = self.options.total_levels, self.cost.clocks_per_sample
        drain = self.drain() * (levels + (slowest - levels) * min(1, 2 * shape[0] / (1 << levels)))
        return int(shape[0] * slowest + drain) * self.last_axis + 2 * self.cost.latency

    def paced(self, batch: Batch) -> Batch:
        patience = (self.drain() + 8) * self.cost.clocks_per_sample * self.last_axis + 2 * self.cost.latency
        return replace(batch, linger=self.cost.latency + 16, patience=patience + 100)
