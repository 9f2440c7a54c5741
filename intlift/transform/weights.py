"""The subband weights of CCSDS 122.0-B: a shift left for each band, after the transform."""

from collections.abc import Iterator

import numpy as np

from intlift.errors import InputError
from intlift.transform.arithmetic import magnitude
from intlift.transform.coefficients import Coefficients, bands_of, spans_by_level
from intlift.transform.samples import TOO_LARGE


def _shifts(layout: Coefficients, array: np.ndarray) -> Iterator[tuple[np.ndarray, int]]:
    for level, spans in enumerate(spans_by_level(layout), 1):
        for phase, band in bands_of(layout, array, spans).items():
            if any(phase) or level == layout.level:
                yield band, level - all(phase)


def with_weights(layout: Coefficients, array: np.ndarray) -> np.ndarray:
    bits = max((magnitude(band).bit_length() + shift for band, shift in _shifts(layout, array)), default=0)
    if bits > 63:
        raise InputError(TOO_LARGE)
    array = array.astype(np.promote_types(array.dtype, np.min_scalar_type(-1 << bits)), copy=False)
    for band, shift in _shifts(layout, array):
        band <<= shift
    return array


def without_weights(layout: Coefficients, array: np.ndarray) -> np.ndarray:
    array = array.copy()
    for band, shift in _shifts(layout, array):
        band >>= shift
    return array
