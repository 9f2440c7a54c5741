"""The stimulus of an undecimated core."""

from intlift.kinds.channel.order import band_delays
from intlift.kinds.channel.stimulus import BlockStimulus
from intlift.verify.lossy_cases import impulse_cases
from intlift.verify.stimulus import (
    Case,
)


class UndecimatedStimulus(BlockStimulus):
    def lossy_cases(self) -> list[Case]:
        return impulse_cases(self, (self.steady_length(),))

    def drain(self) -> int:
        return band_delays(self.spec)[0]
