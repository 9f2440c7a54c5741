"""The stimulus of an undecimated core."""

from intlift.kinds.channel.order import jobs_in_a_round
from intlift.kinds.channel.stimulus import BlockStimulus
from intlift.spec.plan import level_lag
from intlift.verify.lossy_cases import impulse_cases
from intlift.verify.stimulus import (
    Case,
)


class UndecimatedStimulus(BlockStimulus):
    def lossy_cases(self) -> list[Case]:
        return impulse_cases(self, (self.steady_length(),))

    def drain(self) -> int:
        return self.band_delays[0]

    def silent_jobs(self) -> int:
        levels = self.options.total_levels
        lag = level_lag(self.spec.scheme, inverse=self.options.inverse, undecimated=True)
        return (lag << levels) * self.last_axis + levels * jobs_in_a_round(self.spec)
