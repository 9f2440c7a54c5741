"""Checking the arrays that users pass in."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np

from intlift.arrays import rectangular_array
from intlift.errors import InputError

TOO_LARGE = "these values are too large to transform in 64-bit integers; scale them down first"
INTEGERS = [np.dtype(name) for name in ("int16", "int32", "int64")]
_WIDEST_HAIR = 0.01


def as_numbers(values: Any) -> np.ndarray:
    """An array of at least one axis, which may be empty."""
    array = rectangular_array(values, "the samples are not a rectangular array: their rows differ in length")
    if array.dtype == object and array.size and all(isinstance(v, int | np.integer) for v in array.flat):
        if not all(-(1 << 63) <= v < 1 << 63 for v in array.flat):
            raise InputError(TOO_LARGE)
        array = array.astype(np.int64)
    if array.dtype.kind not in "biufc":
        raise InputError(f"the samples must be numbers, not {array.dtype}")
    if array.ndim == 0:
        raise InputError("the samples must have at least one axis; this is a single number")
    return array


def as_array(values: Any) -> np.ndarray:
    array = as_numbers(values)
    if array.size == 0:
        raise InputError(f"the array is empty: its shape is {array.shape}")
    return array


def as_integers(array: np.ndarray) -> np.ndarray:
    """The array itself if it holds integers. Floats must all be whole numbers."""
    if array.dtype.kind in "iu":
        return array
    if array.dtype.kind == "b":
        return array.view(np.uint8)
    advice = (
        "scale and round to integers first, or pass intlift.factor(wavelet) for the floating-point transform"
    )
    if array.dtype.kind == "c":
        raise InputError(f"an integer transform cannot take complex samples; {advice}")
    if not np.isfinite(array).all():
        raise InputError(
            "an integer transform needs whole numbers, and these have NaN or infinity; replace them"
        )
    if (fractions := array[array != np.rint(array)]).size:
        raise InputError(f"an integer transform needs whole numbers, not {fractions[0]}; {advice}")
    # Past 2**53, NumPy may already have rounded a list of integers on its way to floats.
    if float(np.abs(array).max(initial=0)) > 2.0**53:
        raise InputError(TOO_LARGE)
    return array.astype(np.int64)


def nearly_integers(array: np.ndarray) -> np.ndarray:
    """As `as_integers`, for coefficients that a threshold in floats has left a hair off whole numbers."""
    if array.dtype.kind != "f" or not np.isfinite(array).all():
        return as_integers(array)
    whole = np.rint(array)
    hair = min(
        _WIDEST_HAIR, 1e-9 + 8 * float(np.finfo(array.dtype).eps) * float(np.abs(array).max(initial=0))
    )
    return as_integers(np.where(np.abs(array - whole) <= hair, whole, array))


@functools.cache
def float_dtype(samples: np.dtype) -> np.dtype:
    """What a real transform of such samples computes in."""
    single = samples.kind in "fc" and samples.itemsize <= (8 if samples.kind == "c" else 4)
    return np.result_type(samples, np.float32 if single else np.float64)


def as_floats(array: np.ndarray) -> np.ndarray:
    return array.astype(float_dtype(array.dtype), copy=False)


@functools.cache
def coefficient_dtypes(samples: np.dtype) -> tuple[np.dtype, ...]:
    """Integer coefficients take the first of these that holds them: twice as wide as the samples, or more."""
    return tuple(dtype for dtype in INTEGERS if dtype.itemsize >= min(8, 2 * samples.itemsize))


def in_dtype(samples: np.ndarray, wanted: np.dtype, wider: Sequence[np.dtype]) -> np.ndarray:
    """Integers in the first of `wanted` and `wider` that holds them all exactly."""
    if wanted.kind in "iu":
        exact = fits(samples, wanted)
    else:
        with np.errstate(all="ignore"):
            exact = np.array_equal(samples.astype(wanted).real.astype(samples.dtype), samples)
    dtype = wanted if exact else next((dtype for dtype in wider if fits(samples, dtype)), samples.dtype)
    return samples.astype(dtype, copy=False)


def magnitude(values: np.ndarray) -> int:
    return max(-int(values.min()), int(values.max())) if values.size else 0


def fits(values: np.ndarray, dtype: np.dtype) -> bool:
    """Whether an integer dtype holds all these integers."""
    if not values.size or np.can_cast(values.dtype, dtype):
        return True
    return np.iinfo(dtype).min <= int(values.min()) and int(values.max()) <= np.iinfo(dtype).max
