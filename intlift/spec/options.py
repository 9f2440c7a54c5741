"""The choices that, with a scheme, decide a core."""

from dataclasses import dataclass

from intlift import limits
from intlift.errors import InputError
from intlift.integer.ranges import Range

SAMPLES_PER_CLOCK = (1, 2, 4, 8, 16)


@dataclass(frozen=True, kw_only=True)
class CoreOptions:
    """`bits` and `signed` describe the original samples, for an inverse core too.

    `adders_per_stage` is how many adders may lie between two registers. `dsp` writes constant
    multiplications as multiplications. A core with a `max_width` is 2-D.
    """

    bits: int
    signed: bool = True
    inverse: bool = False
    samples_per_clock: int = 2
    backpressure: bool = True
    adders_per_stage: int = 1
    dsp: bool = False
    max_width: int | None = None
    levels: int = 1

    def __post_init__(self) -> None:
        bounds = {
            "bits": (2, limits.BITS),
            "samples_per_clock": (1, 16),
            "adders_per_stage": (1, 64),
            "levels": (1, limits.CORE_LEVELS),
            **({"max_width": (1, limits.CORE_WIDTH)} if self.max_width is not None else {}),
        }
        for name, (least, most) in bounds.items():
            object.__setattr__(self, name, limits.whole_number(name, getattr(self, name), least, most))
        limits.one_of("samples_per_clock", self.samples_per_clock, SAMPLES_PER_CLOCK)
        for name in ("signed", "inverse", "backpressure", "dsp"):
            limits.one_of(name, getattr(self, name), (False, True))
        if self.max_width is None and self.levels > 1:
            raise InputError("a 1-D core has one level; more levels need a 2-D core")
        if self.max_width is not None and not self.backpressure:
            raise InputError(
                "a 2-D core needs backpressure: it holds its input while it flushes a frame's last rows"
            )

    @property
    def dimensions(self) -> int:
        return 1 if self.max_width is None else 2

    @property
    def samples(self) -> Range:
        return Range.of_samples(self.bits, self.signed)

    def lanes(self, level: int) -> int:
        """Samples a clock at a level from 1. Each level gets every other sample of the one before."""
        return max(1, self.samples_per_clock >> level - 1)
