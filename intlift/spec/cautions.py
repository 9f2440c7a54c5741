"""Options that build, but do not give what their standard's decoder would undo."""

import warnings

from intlift.catalog import jpeg2000
from intlift.errors import InputWarning
from intlift.scheme import IntegerScheme
from intlift.scheme.decomposition import Decomposition
from intlift.spec.presets import preset_rounding


def warn_of_departures(whole: Decomposition, preset: str | None, bits: int) -> None:
    scheme = whole.axes[-1].scheme
    if not isinstance(scheme, IntegerScheme) or not jpeg2000.is_integer_97(scheme):
        return
    reasons = []
    if jpeg2000.has_lifted_scale(scheme) and (whole.guard_bits or preset):
        reasons.append(f"{jpeg2000.LIFTED_SCALE}: add --scale drop")
    if whole.colour == "rct":
        reasons.append(
            "JPEG 2000 pairs the 9/7 with the ICT, so its decoders do not undo this RCT: "
            "use --preset jpeg2000-lossy"
        )
    wanted = preset_rounding({"preset": preset, "bits": bits}).get("frac_bits", 0)
    # A constant that ends in zeros has a shorter shift.
    if max(step.shift for step in scheme.steps) < wanted - 2:
        reasons.append(
            f"these constants are too coarse to stay within a quarter of an LSB on {bits}-bit "
            "samples: build the preset again, with no --frac-bits"
        )
    for reason in reasons:
        warnings.warn(reason, InputWarning, stacklevel=4)
