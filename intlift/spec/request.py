"""A core as a user asks for it: a wavelet, and options that a preset may fill in."""

import dataclasses
import functools
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from intlift.errors import InputError, InputWarning
from intlift.scheme import IntegerScheme
from intlift.spec.cautions import warn_of_departures
from intlift.spec.core import CoreSpec, decomposition_of
from intlift.spec.options import CoreOptions
from intlift.spec.presets import (
    PRESET_FACTS,
    PRESETS,
    PresetOption,
    preset_rounding,
    wavelet_or_preset,
    with_preset,
)
from intlift.spec.scheme_options import SchemeOptions, chosen_scheme
from intlift.wavelets.sources import Wavelet, resolve
from intlift.wavelets.width_warning import warn_of_wide_samples

# What the search for a clock rate chooses.
PIPELINE_OPTIONS = ("adders_per_stage", "carry_bits")


@dataclass(frozen=True, kw_only=True)
class AllOptions(PresetOption, SchemeOptions, CoreOptions):
    """Every option of a core. Functions borrow its signature, and it is never made."""


def scheme_options_in(given: Mapping[str, Any]) -> SchemeOptions:
    return SchemeOptions(**{name: value for name, value in given.items() if name in _names(SchemeOptions)})


def rounding_for(wavelet: Wavelet | None, given: Mapping[str, Any]) -> SchemeOptions:
    """The user's options of the scheme, over those of a preset. Integer steps are rounded already."""
    added = preset_rounding(given)
    if added and isinstance(resolve(wavelet_or_preset(wavelet, given.get("preset"))), IntegerScheme):
        added = {}
    return scheme_options_in(added | {name: value for name, value in given.items() if value is not None})


def requested_spec(wavelet: Wavelet | None, given: Mapping[str, Any]) -> CoreSpec:
    """`given` holds only the options that the user gave. Those of the scheme apply to `vertical` too."""
    for name in given.keys() - _names(AllOptions):
        raise TypeError(f"got an unexpected keyword argument {name!r}")
    preset, rounding = given.get("preset"), rounding_for(wavelet, given)
    wavelet = wavelet_or_preset(wavelet, preset)
    if preset is not None and given.get("max_width") is None:
        raise InputError("a preset is for images: add --max-width, which sizes the line memories")
    if given.get("mhz") is not None and any(given.get(name) is not None for name in PIPELINE_OPTIONS):
        raise InputError("--mhz chooses the pipeline itself: leave out --adders-per-stage and --carry-bits")
    options = CoreOptions(**{k: v for k, v in with_preset(given).items() if k in _names(CoreOptions)})
    bits = options.bits + options.guard_bits
    if options.vertical is not None:
        vertical = chosen_scheme(given["vertical"], rounding_for(given["vertical"], given), bits)
        options = dataclasses.replace(options, vertical=vertical)
    spec = CoreSpec(chosen_scheme(wavelet, rounding, bits), options)
    warn_of_departures(decomposition_of(spec), preset, options.bits)
    if options.dsp and any(step.cut for step in spec.scheme.steps):
        reason = "a multiplier cannot compute a tuned scheme's cut sums, so those use adders"
        warnings.warn(f"{reason}. For multipliers, use --frac-bits auto", InputWarning, stacklevel=4)
    if not rounding.needs_bits and rounding.frac_bits is None:
        remedy = "Tuning gives an accurate one: --tune, or in Python tune=True"
        warn_of_wide_samples(wavelet, 1 << options.bits - 1, remedy, stacklevel=4)
    return spec


def departures(options: CoreOptions, preset: str | None = None) -> dict[str, Any]:
    """The fewest options that, with the preset, ask for these."""
    implied = {field.name: field.default for field in dataclasses.fields(options)}
    implied["samples_per_clock"] = options.kind.usual_samples_per_clock
    implied |= options.kind.implied(options)
    if preset is not None:
        facts = {name: getattr(options, name) for name in PRESET_FACTS}
        filled = with_preset(facts | {"preset": preset})
        implied |= {name: value for name, value in filled.items() if name not in facts}
        implied |= {"signed": False, "levels": PRESETS[preset].levels}
    searched = PIPELINE_OPTIONS if options.mhz is not None else ()
    return {
        name: getattr(options, name)
        for name, usual in implied.items()
        if getattr(options, name) != usual and name not in searched
    }


@functools.cache
def _names(options: type) -> frozenset[str]:
    return frozenset(field.name for field in dataclasses.fields(options))
