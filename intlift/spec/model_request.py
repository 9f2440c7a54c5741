"""A transform as a user asks for it with a core's options, but with no core, and none of a core's limits."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from intlift import limits
from intlift.errors import InputError
from intlift.integer.ranges import Range
from intlift.scheme.decomposition import Axis, Decomposition
from intlift.spec.cautions import warn_of_departures
from intlift.spec.presets import wavelet_or_preset, with_preset
from intlift.spec.request import rounding_for, scheme_options_in
from intlift.spec.scheme_options import chosen_scheme
from intlift.wavelets.sources import Wavelet

# The options of a core that say what is computed, and not how.
MODEL_OPTIONS = (
    "bits",
    "signed",
    "vertical",
    "components",
    "dc_shift",
    "guard_bits",
    "colour",
    "weighted",
    "drop_bits",
    "sampling",
    "chroma_vertical_levels",
    "undecimated",
    "packets",
)


@dataclass(frozen=True)
class ModelRequest:
    """`chroma` is for subsampled chroma planes. `axes` are those of the array that is transformed."""

    decomposition: Decomposition
    chroma: Decomposition
    bits: int
    signed: bool
    undecimated: bool
    axes: tuple[int, ...] = ()
    packets: bool = False
    pad: bool = False

    @property
    def samples(self) -> Range:
        return Range.of_samples(self.bits, self.signed)


def requested_model(wavelet: Wavelet | None, given: Mapping[str, Any], dimensions: int) -> ModelRequest:
    """`given` holds only the options that the user or the file gave."""
    wavelet, options = wavelet_or_preset(wavelet, given.get("preset")), with_preset(given)
    if "bits" not in options and (options.get("dc_shift") or scheme_options_in(options).needs_bits):
        raise InputError("--bits is missing: give the width of the samples")
    bits, signed = options.get("bits", limits.BITS), options.get("signed", True)
    if options.get("dc_shift") and signed:
        raise InputError("--dc-shift is for unsigned samples, which it centres on 0: add --unsigned")
    if options.get("colour") and options.get("components", 3) != 3:
        raise InputError(f"--colour needs 3 components, for R, G and B, and not {options['components']}")
    levels = options.get("levels", 1)
    levels = list(levels) if isinstance(levels, tuple) else [levels] * dimensions
    if len(levels) != dimensions:
        raise InputError(f"there are levels for {len(levels)} axes, and {dimensions} are transformed")
    working_bits, rounding = bits + options.get("guard_bits", 0), rounding_for(wavelet, given)
    schemes = [chosen_scheme(wavelet, rounding, working_bits)] * dimensions
    if options.get("vertical") is not None:
        if dimensions != 2:
            raise InputError("--vertical is for images")
        schemes[0] = chosen_scheme(
            options["vertical"], rounding_for(options["vertical"], given), working_bits
        )
    whole = Decomposition(
        [*map(Axis, schemes, levels)],
        offset=1 << bits - 1 if options.get("dc_shift") else 0,
        **{
            name: options[name]
            for name in ("guard_bits", "colour", "weighted", "drop_bits")
            if name in options
        },
    )
    chroma = whole
    if options.get("chroma_vertical_levels") is not None:
        if options.get("sampling") not in ("422", "420") or dimensions != 2:
            raise InputError("--chroma-vertical-levels needs --sampling 422 or 420, which have chroma planes")
        chroma = dataclasses.replace(
            whole, axes=[Axis(schemes[0], options["chroma_vertical_levels"]), whole.axes[1]]
        )
    undecimated, packets = options.get("undecimated", False), options.get("packets", False)
    if packets and undecimated:
        raise InputError("--packets halves the rate of every band, and --undecimated of none: choose one")
    if packets and (dimensions != 1 or options.get("colour") or options.get("sampling")):
        raise InputError("--packets is for signals along one axis, with no --colour and no --sampling")
    pad = options.get("pad", False)
    if pad and (undecimated or packets):
        raise InputError("--pad is for the plain transform, and not for --undecimated or --packets")
    warn_of_departures(whole, given.get("preset"), bits)
    return ModelRequest(whole, chroma, bits, signed, undecimated, packets=packets, pad=pad)
