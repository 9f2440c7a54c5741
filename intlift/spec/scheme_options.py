"""The choices that turn a wavelet into an integer scheme, as the commands and the cores take them."""

from dataclasses import dataclass

from intlift.errors import InputError
from intlift.scheme import IntegerScheme, Scheme
from intlift.scheme.common import MODES
from intlift.spec.declaration import Declaration, apply_checks, choice, option, switch
from intlift.wavelets.factor import real_scheme
from intlift.wavelets.forms import refactored
from intlift.wavelets.integer_scheme import SCALES, checked_frac_bits, checked_noise, integer_scheme
from intlift.wavelets.sources import Wavelet

_GROUP = "Wavelet"


@dataclass(frozen=True, kw_only=True)
class SchemeOptions:
    """Each field's declaration holds its help. All are arguments of `integer_scheme`."""

    tune: bool = switch(
        False, _GROUP, "Search for the smallest scheme that is accurate at this width, up to a line's ends."
    )
    max_noise: float | None = option(
        None,
        Declaration(
            _GROUP,
            "With --tune: the most RMS distance from the real transform. Default: about that of rounding.",
            lambda _, value: checked_noise(value),
            "LSB",
        ),
    )
    frac_bits: int | str | None = option(
        None,
        Declaration(
            _GROUP,
            "Fractional bits of the coefficients. auto: the fewest that add under a tenth to the noise. "
            "Default: 12, and exact if dyadic.",
            lambda _, value: checked_frac_bits(value),
            "F|auto",
        ),
    )
    scale: str | None = option(
        None,
        Declaration(
            _GROUP, "Replace the scale by steps (the default), or leave it out.", choice(SCALES), "lift|drop"
        ),
    )
    mode: str | None = option(
        None,
        Declaration(
            _GROUP, f"The edge rule, if not the scheme's own: {', '.join(MODES)}.", choice(MODES), "RULE"
        ),
    )
    wide: bool = switch(False, _GROUP, "Allow steps that reach past the nearest neighbours.")
    realign: bool = switch(False, _GROUP, "Let the bands shift against the input, where that saves steps.")

    def __post_init__(self) -> None:
        apply_checks(self)
        if self.max_noise is not None and not self.tune:
            raise InputError("--max-noise is the aim of a search: add --tune")
        if self.tune and self.frac_bits is not None:
            raise InputError("--tune chooses each constant's bits itself: use --max-noise, not --frac-bits")

    @property
    def needs_bits(self) -> bool:
        """Whether the scheme depends on the width of the samples."""
        return self.tune or self.frac_bits == "auto"

    def words(self) -> list[str]:
        """The flags that ask for these choices, less those that ask for a default."""
        scale = None if self.scale == "lift" else self.scale
        words = ["--tune"] if self.tune else []
        values = {"--max-noise": self.max_noise, "--frac-bits": self.frac_bits, "--scale": scale}
        for flag, value in (values | {"--mode": self.mode}).items():
            if value is not None:
                words += [flag, str(value)]
        switches = {"--wide": self.wide, "--realign": self.realign}
        return words + [flag for flag, given in switches.items() if given]


def chosen_scheme(wavelet: Wavelet, options: SchemeOptions, bits: int) -> IntegerScheme:
    """`bits` is the width of the samples that enter the steps, guard bits included."""
    return integer_scheme(
        wavelet,
        frac_bits=options.frac_bits,
        scale=options.scale or "lift",
        bits=bits if options.needs_bits else None,
        wide=options.wide,
        realign=options.realign,
        mode=options.mode,
        tune=options.tune,
        max_noise=options.max_noise,
    )


def reference_scheme(wavelet: Wavelet, options: SchemeOptions) -> Scheme:
    """The real transform that `chosen_scheme` approximates. Tuning may realign it further."""
    return real_scheme(refactored(wavelet, wide=options.wide, realign=options.realign))
