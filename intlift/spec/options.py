"""The choices that, with a scheme, decide a core."""

import math
from dataclasses import MISSING, dataclass
from numbers import Real
from typing import Any

from intlift import limits
from intlift.errors import InputError
from intlift.families import FAMILIES
from intlift.integer.ranges import Range
from intlift.scheme.decomposition import COLOURS
from intlift.spec.conflicts import refuse_conflicts
from intlift.spec.declaration import Declaration, apply_checks, choice, number, option, switch
from intlift.spec.kind import Kind, kind_of
from intlift.wavelets.integer_scheme import integer_scheme
from intlift.wavelets.sources import Wavelet

SAMPLES_PER_CLOCK = (1, 2, 4, 8, 16, 32, 64)
BUS_WIDTHS = (8, 16, 32, 64, 128, 256, 512, 1024)
SAMPLINGS = ("422", "420", "bayer")

# The sections of `--help`.
_SAMPLES = "Samples"
_TRANSFORM = "Transform"
_SPEED = "Speed and area"
IMAGES = "Images"
CHANNELS = "Channels"


def _lanes(name: str, value: Any) -> int:
    return limits.one_of(name, limits.whole_number(name, value, 1, SAMPLES_PER_CLOCK[-1]), SAMPLES_PER_CLOCK)


def _bus(name: str, value: Any) -> int:
    return limits.one_of(name, limits.whole_number(name, value, BUS_WIDTHS[0], BUS_WIDTHS[-1]), BUS_WIDTHS)


def _levels(name: str, value: Any) -> int | tuple[int, int]:
    if not isinstance(value, tuple | list):
        return limits.whole_number(name, value, 1, limits.CHANNEL_LEVELS)
    if len(value) != 2:
        raise InputError(f"{name} is one number, or two: in 2-D and in all; not {limits.shown(value)}")
    total = limits.whole_number("the levels in all", value[1], 1, limits.CORE_LEVELS)
    vertical = limits.whole_number("the levels in 2-D", value[0], 0, total)
    return total if vertical == total else (vertical, total)


def _sampling(name: str, value: Any) -> str:
    return limits.one_of(name, str(value) if isinstance(value, int) else value, SAMPLINGS)


def _rate(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < math.inf:
        raise InputError(f"{name} must be a clock rate above 0, not {limits.shown(value)}")
    return float(value)


@dataclass(frozen=True, kw_only=True)
class CoreOptions:
    """`bits` and `signed` describe the original samples, for an inverse core too.

    A core with a `max_width` is 2-D. Each field's declaration holds its help.
    """

    bits: int = option(
        MISSING,
        Declaration(_SAMPLES, "The width of the original samples, 2 to 32.", number(2, limits.BITS), "B"),
    )
    signed: bool = switch(
        True,
        _SAMPLES,
        "The samples are unsigned, as with a preset, or signed (the default).",
        "--unsigned/--signed",
    )
    inverse: bool = switch(False, _TRANSFORM, "Build the inverse transform.")
    samples_per_clock: int = option(
        None,
        Declaration(_SPEED, "Samples or pixels in a beat: 1, 2, 4 and so on to 64. Default: 2.", _lanes, "N"),
    )
    backpressure: bool = switch(True, _SPEED, "Leave out every tready.", "--no-backpressure")
    adders_per_stage: int = option(
        1, Declaration(_SPEED, "A stage's time, in adders. More is smaller and slower.", number(1, 64), "N")
    )
    dsp: bool = switch(False, _SPEED, "Use multipliers in place of shifts and adds.")
    max_width: int | None = option(
        None, Declaration(IMAGES, "The widest image, up to 16384.", number(1, limits.CORE_WIDTH), "W")
    )
    levels: int | tuple[int, int] = option(
        1, Declaration(_TRANSFORM, "Levels. V,H is V in 2-D, then along the rows up to H.", _levels, "L|V,H")
    )
    vertical: Wavelet | None = option(
        None,
        Declaration(
            IMAGES, "Another wavelet for the columns.", lambda _, value: integer_scheme(value), "WAVELET"
        ),
    )
    components: int = option(1, Declaration(IMAGES, "Samples a pixel, 1 to 4.", number(1, 4), "N"))
    dc_shift: bool = switch(
        False, _SAMPLES, "Take half their range off unsigned samples.", "--dc-shift/--no-dc-shift"
    )
    guard_bits: int = option(
        0, Declaration(_SAMPLES, "Shift the samples left by G bits first.", number(0, limits.BITS), "G")
    )
    colour: str | None = option(
        None,
        Declaration(
            IMAGES,
            "A colour transform. The ICT is irreversible, and needs --guard-bits.",
            choice(COLOURS),
            "rct|ycocg|ict|none",
            ("--colour", "--color"),
        ),
    )
    colour_order: str = option(
        "rgb",
        Declaration(
            IMAGES,
            "The components of a pixel, lowest first, for --colour. AMD's video IP has gbr.",
            choice(("rgb", "gbr")),
            "rgb|gbr",
            ("--colour-order", "--color-order"),
        ),
    )
    weighted: bool = switch(
        False, IMAGES, "Apply the subband weights of CCSDS 122.", "--weighted/--no-weighted"
    )
    drop_bits: int = option(
        0, Declaration(_TRANSFORM, "Round Q bits off each coefficient.", number(0, limits.BITS), "Q")
    )
    lossy: bool = switch(
        False, _TRANSFORM, "An inverse core for any coefficients, with clipped output.", "--lossy/--no-lossy"
    )
    sampling: str | None = option(
        None,
        Declaration(IMAGES, "Subsampled chroma, or a mosaic as four planes.", _sampling, "422|420|bayer"),
    )
    chroma_vertical_levels: int | None = option(
        None,
        Declaration(
            IMAGES,
            "With --sampling: the chroma's levels in 2-D, if not the luma's.",
            number(0, limits.CORE_LEVELS),
            "V",
        ),
    )
    pad: bool = switch(
        False, IMAGES, "Extend each plane by its last row and column, to a multiple of 2 to the levels."
    )
    video_ports: bool = switch(False, IMAGES, "A pixel stream as AMD's video IP has it: packed, no tkeep.")
    shared: bool = switch(False, IMAGES, "One datapath and one coefficient stream for all levels.")
    runtime_levels: bool = switch(False, IMAGES, "With --shared: an input port for the number of levels.")
    control: bool = switch(
        False, IMAGES, "AXI4-Lite registers and an interrupt, in place of width and height."
    )
    memory: int | None = option(
        None,
        Declaration(
            IMAGES,
            "Keep the coefficients in memory, on an AXI4 bus this wide. Implies --control.",
            _bus,
            "BITS",
        ),
    )
    dma: bool = switch(False, IMAGES, "A pixel stream for a plain DMA engine: a frame is one packet.")
    channels: int | None = option(
        None, Declaration(CHANNELS, "Interleaved channels, 1 to 1024.", number(1, limits.CHANNELS), "C")
    )
    clocks_per_sample: int | None = option(
        None,
        Declaration(
            CHANNELS, "Clocks for each sample. More is smaller. Default: 1.", number(1, 1 << 24), "N"
        ),
    )
    undecimated: bool = switch(False, CHANNELS, "The undecimated transform: every band at the full rate.")
    packets: bool = switch(False, CHANNELS, "Wavelet packets: split every band, and not only the low one.")
    target: str | None = option(
        None, Declaration(_SPEED, "Use this family's primitives.", choice(FAMILIES), "|".join(FAMILIES))
    )
    carry_bits: int | None = option(
        None, Declaration(_SPEED, "Split longer carry chains over several stages.", number(2, 64), "N")
    )
    mhz: float | None = option(
        None, Declaration(_SPEED, "With --target: the smallest pipeline that reaches this rate.", _rate, "F")
    )

    def __post_init__(self) -> None:
        apply_checks(self)
        if self.samples_per_clock is None:
            object.__setattr__(self, "samples_per_clock", self.kind.usual_samples_per_clock)
        for name, value in self.kind.implied(self).items():
            object.__setattr__(self, name, value)
        refuse_conflicts(self)

    @property
    def kind(self) -> Kind:
        return kind_of(self)

    @property
    def dimensions(self) -> int:
        return self.kind.dimensions

    @property
    def channel_core(self) -> bool:
        return self.kind.is_channel_core

    @property
    def total_levels(self) -> int:
        return self.levels if isinstance(self.levels, int) else self.levels[1]

    @property
    def vertical_levels(self) -> int:
        """The levels that run down the columns too. They come first."""
        if self.max_width is None:
            return 0
        return self.levels if isinstance(self.levels, int) else self.levels[0]

    @property
    def clips(self) -> bool:
        """Whether this is an inverse core for any coefficients. Dropped bits and the ICT imply it."""
        return self.inverse and (self.lossy or self.drop_bits > 0 or self.colour == "ict")

    @property
    def samples(self) -> Range:
        return Range.of_samples(self.bits, self.signed)

    def lanes(self, level: int) -> int:
        """Pixels a clock at a level from 1. Each level gets every other pixel of the one before."""
        return max(1, self.samples_per_clock >> level - 1)
