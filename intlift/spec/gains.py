"""What one step of a core's coefficient is worth in the real transform, for a quantiser."""

from intlift.scheme import IntegerScheme
from intlift.scheme.decomposition import Decomposition
from intlift.spec.core import CoreSpec, decomposition_of

# By the parity down the columns and along the rows. A name's first letter is for the rows.
_BANDS = {(0, 1): "HL", (1, 0): "LH", (1, 1): "HH", (0, 0): "LL"}


def gain_fields(spec: CoreSpec) -> dict[str, dict[str, float]]:
    """Those of `core.json`, for an image core whose scale is dropped."""
    whole = decomposition_of(spec)
    schemes = [axis.scheme for axis in whole.axes if isinstance(axis.scheme, IntegerScheme)]
    if len(schemes) != 2 or all(scheme.gains == (1, 1) for scheme in schemes):
        return {}
    fields = {"band_gains": _band_gains(whole)}
    for part in spec.parts.values():
        if part.options.vertical_levels != spec.options.vertical_levels:
            fields["chroma_band_gains"] = _band_gains(decomposition_of(part))
    return fields


def _band_gains(whole: Decomposition) -> dict[str, float]:
    """An image's bands by name, such as `HL2`, with each level's low band too."""
    down, across = (a.scheme.gains if isinstance(a.scheme, IntegerScheme) else (1, 1) for a in whole.axes)
    gains, low = {}, 2.0 ** (whole.drop_bits - whole.guard_bits)
    for level in range(1, whole.levels + 1):
        low /= 2**whole.level_shift
        vertical = down if level <= whole.axes[0].levels else (1.0,)
        for (row, column), name in _BANDS.items():
            if row < len(vertical):
                weight = 2 ** (level - (row and column)) if whole.weighted else 1
                gains[f"{name}{level}"] = low * vertical[row] * across[column] / weight
        low *= vertical[0] * across[0]
    return gains
