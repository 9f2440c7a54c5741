"""What is done to samples before the levels, and to coefficients after them, in NumPy.

Integers are widened first, as far as their measured size calls for, so nothing here wraps.
"""

import numpy as np

from intlift.errors import InputError
from intlift.scheme.decomposition import Decomposition
from intlift.scheme.ict import ICT, ICT_SHIFT, ICT_WEIGHTS, INVERSE_ICT, INVERSE_ICT_WEIGHTS, Weights
from intlift.transform.layout import Phase
from intlift.transform.samples import INTEGERS, TOO_LARGE, magnitude


def changes_samples(decomposition: Decomposition) -> bool:
    return bool(decomposition.offset or decomposition.guard_bits or decomposition.colour)


def changes_coefficients(decomposition: Decomposition) -> bool:
    return bool(decomposition.weighted or decomposition.drop_bits)


def _holding(bound: int) -> np.dtype:
    for dtype in INTEGERS:
        if bound <= np.iinfo(dtype).max:
            return dtype
    raise InputError(TOO_LARGE)


def _halved(values: np.ndarray, times: int) -> np.ndarray:
    return values >> times if values.dtype.kind == "i" else values / (1 << times)


def rounded_shift(values: np.ndarray, bits: int) -> np.ndarray:
    """A shift right to the nearest integer, with halves going up. It needs no headroom."""
    return (values >> bits) + (values >> bits - 1 & 1) if bits else values


def prepared(samples: np.ndarray, decomposition: Decomposition) -> np.ndarray:
    """The first level's input: after the offset, the guard bits and the colour transform."""
    if not changes_samples(decomposition):
        return samples
    offset, guard_bits = decomposition.offset, decomposition.guard_bits
    if decomposition.integer:
        size = max(abs(int(samples.min()) - offset), abs(int(samples.max()) - offset), 1) << guard_bits
        dtype = _holding(size * (4 if decomposition.colour else 1))
        # The difference fits, so it is right even where the samples or the offset alone wrap.
        values = samples.astype(dtype)
        values -= np.array(offset % (1 << 64), np.uint64).astype(dtype)
        values <<= guard_bits
    else:
        values = (samples - float(offset)) * float(1 << guard_bits)
    if decomposition.colour:
        _colour_forward(values, decomposition.colour)
    return values


def restored(values: np.ndarray, decomposition: Decomposition) -> np.ndarray:
    """The reverse of `prepared`, for any values. Integers come back in a dtype that holds them."""
    if not changes_samples(decomposition):
        return values
    offset, guard_bits = decomposition.offset, decomposition.guard_bits
    if decomposition.integer:
        size = (magnitude(values) + 1) * (3 if decomposition.colour else 1)
        values = values.astype(_holding(max(size, 1 << guard_bits)))
    else:
        values = values.copy()
    if decomposition.colour:
        _colour_inverse(values, decomposition.colour)
    if not decomposition.integer:
        return values / float(1 << guard_bits) + float(offset)
    values = rounded_shift(values, guard_bits)
    least, most = int(values.min()) + offset, int(values.max()) + offset
    dtype = (
        np.dtype(np.uint64) if least >= 0 and 1 << 63 <= most < 1 << 64 else _holding(max(-least - 1, most))
    )
    return values.astype(dtype) + np.array(offset % (1 << 64), np.uint64).astype(dtype)


def _mixed(values: np.ndarray, matrix: np.ndarray, weights: Weights) -> tuple[np.ndarray, ...]:
    """Each pixel times a matrix. Integers take its `weights` in fixed point."""
    if values.dtype.kind != "i":
        return tuple(values @ row for row in matrix)
    wide = values.astype(_holding(3 * (magnitude(values) + 1) << ICT_SHIFT))
    return tuple(rounded_shift(wide @ np.array(row, wide.dtype), ICT_SHIFT) for row in weights)


def _colour_forward(values: np.ndarray, colour: str) -> None:
    red, green, blue = (values[..., index] for index in range(3))
    if colour == "ict":
        planes = _mixed(values, ICT, ICT_WEIGHTS)
    elif colour == "rct":
        planes = _halved(red + 2 * green + blue, 2), blue - green, red - green
    else:
        orange = red - blue
        middle = blue + _halved(orange, 1)
        planes = middle + _halved(green - middle, 1), orange, green - middle
    for index, plane in enumerate(planes):
        values[..., index] = plane


def _colour_inverse(values: np.ndarray, colour: str) -> None:
    luma, first, second = (values[..., index] for index in range(3))
    if colour == "ict":
        planes = _mixed(values, INVERSE_ICT, INVERSE_ICT_WEIGHTS)
    elif colour == "rct":
        green = luma - _halved(first + second, 2)
        planes = second + green, green, first + green
    else:
        middle = luma - _halved(second, 1)
        blue = middle - _halved(first, 1)
        planes = blue + first, second + middle, blue
    for index, plane in enumerate(planes):
        values[..., index] = plane


def weight_of(decomposition: Decomposition, level: int, phase: Phase) -> int:
    """A band's shift left in CCSDS 122.0-B."""
    return level - all(phase) if decomposition.weighted else 0


def finished(band: np.ndarray, weight: int, drop_bits: int) -> np.ndarray:
    """A band as it leaves: shifted left by its weight, and then rounded, with halves away from zero."""
    if not band.size or not (weight or drop_bits):
        return band
    values = band.astype(_holding(max(magnitude(band) << weight, 1 << max(weight, drop_bits))))
    values <<= weight
    if drop_bits:
        values = np.sign(values) * rounded_shift(np.abs(values), drop_bits)
    return values


def unfinished(band: np.ndarray, weight: int, drop_bits: int) -> np.ndarray:
    """The reverse of `finished`, but for the bits that were dropped."""
    if not band.size or not (weight or drop_bits):
        return band
    values = band.astype(_holding(max(magnitude(band) << drop_bits, 1 << max(weight, drop_bits))))
    values <<= drop_bits
    values >>= weight
    return values
