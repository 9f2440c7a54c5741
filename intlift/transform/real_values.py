"""Integer coefficients in the units of the real transform."""

from collections.abc import Sequence

import numpy as np

from intlift.scheme import IntegerScheme
from intlift.scheme.decomposition import Decomposition
from intlift.transform.layout import LevelLayout
from intlift.transform.pointwise import weight_of
from intlift.transform.samples import as_floats


def real_values(
    array: np.ndarray, decomposition: Decomposition, layouts: Sequence[LevelLayout]
) -> np.ndarray:
    values = as_floats(array) * 2.0 ** (decomposition.drop_bits - decomposition.guard_bits)
    # That of the low band which enters a level.
    gain = 1.0
    for layout in layouts:
        for phase in sorted(layout.phases(), reverse=True):
            own = gain / 2**decomposition.level_shift
            for described, axis, parity in zip(decomposition.axes, layout.axes, phase, strict=True):
                # A line of one sample is not scaled.
                is_split = axis in layout.passes and layout.spans[axis].length > 1
                if is_split and isinstance(described.scheme, IntegerScheme):
                    own *= described.scheme.gains[parity]
            if any(phase) or layout is layouts[-1]:
                values[layout.band(phase)] *= own / 2 ** weight_of(decomposition, layout.number, phase)
        # The low band came last.
        gain = own
    return values
