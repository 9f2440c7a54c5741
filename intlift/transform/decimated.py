"""The lifting wavelet transform and its inverse."""

import functools
import math
import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from intlift import limits
from intlift.catalog import jpeg2000
from intlift.errors import InputError, InputWarning
from intlift.scheme.common import POLYNOMIAL_DEGREES
from intlift.scheme.decomposition import Axis, Decomposition
from intlift.transform import fallback, kernel
from intlift.transform.arguments import (
    Axes,
    Colour,
    Levels,
    Modes,
    Origin,
    Wavelets,
    axis_or_axes,
    wavelets_of,
)
from intlift.transform.coefficients import Coefficients, cropping_to, described, described_by, padded_shape
from intlift.transform.fallback import Trace
from intlift.transform.samples import as_array, as_floats, as_integers, float_dtype
from intlift.wavelets.width_warning import NARROW, warn_of_wide_samples

_LONGEST_PROBE = 4096
_MOST_SEEN, _SEEN_OF_MANY = 1 << 17, 1 << 12


def lwt(
    x: ArrayLike,
    wavelet: Wavelets,
    level: Levels = 1,
    *,
    axis: int | None = None,
    axes: Axes = None,
    mode: Modes = None,
    origin: Origin = None,
    weighted: bool = False,
    offset: int = 0,
    guard_bits: int = 0,
    colour: Colour = None,
    drop_bits: int = 0,
    pad: bool = False,
    workers: int | None = None,
) -> Coefficients:
    """The wavelet transform of `x`, with as many coefficients as samples.

    A name, a `FilterBank` or an `IntegerScheme` gives the reversible integer transform, and a `Scheme`
    the floating-point one. Without `axis` or `axes` it takes all axes.
    `mode=None` is the scheme's own edge rule, and `level=None` PyWavelets' greatest useful level.
    `wavelet`, `level` and `mode` may be tuples, with an item for each of `axes`. `origin` is the coordinate
    of the first sample on each axis: even coordinates become the low band.

    First the samples become `(x - offset) << guard_bits`. Then `colour` transforms
    the last axis, which holds R, G and B: "rct" and "ycocg" reversibly, and "ict" within guard bits.
    After the levels, `weighted` multiplies an image's bands by
    the subband weights of CCSDS 122.0-B, and `drop_bits` rounds that many bits away, as in JPEG XS.

    `pad` first extends each axis by its last samples, to a multiple of 2 to the power of its levels.
    `ilwt` then crops.

    `workers` is the number of threads, counted as in `scipy.fft`. By default a large array gets one for each
    processor. It never changes the result.
    """
    x = as_array(x)
    layout = described(
        x.shape,
        wavelet,
        level,
        axis_or_axes(axis, axes),
        mode,
        origin,
        weighted=weighted,
        offset=offset,
        guard_bits=guard_bits,
        colour=colour,
        drop_bits=drop_bits,
    )
    analysed = _analysed_padded if pad else _analysed
    coefficients = analysed(x, layout, None, kernel.thread_count(workers))
    if coefficients._array.dtype.kind == "i" and x.itemsize > 1:
        _warn_of_wide_samples(x, wavelet, coefficients._decomposition)
    if guard_bits:
        _warn_of_a_lifted_scale(coefficients)
    if coefficients._array.dtype.kind != "i":
        _warn_of_lost_precision(coefficients)
    return coefficients


def decompose(
    x: Any, decomposition: Decomposition, axes: Any = None, trace: Trace | None = None, *, pad: bool = False
) -> Coefficients:
    """`lwt`, as a decomposition describes it, along the first axes of `x` unless `axes` names others."""
    x = as_array(x)
    analysed = _analysed_padded if pad else _analysed
    return analysed(x, described_by(x.shape, decomposition, axes), trace, 1)


def _analysed_padded(x: np.ndarray, layout: Coefficients, trace: Trace | None, threads: int) -> Coefficients:
    shape = padded_shape(x.shape, layout)
    if math.prod(shape) > max(limits.SAMPLES, 2 * x.size):
        raise InputError(
            f"padding would give the samples the shape {shape}, which is too large: use fewer levels"
        )
    padded = np.pad(x, [(0, new - old) for new, old in zip(shape, x.shape, strict=True)], "edge")
    layout = described_by(shape, layout._decomposition, layout.axes)
    return cropping_to(x.shape, _analysed(padded, layout, trace, threads))


def _analysed(x: np.ndarray, layout: Coefficients, trace: Trace | None, threads: int) -> Coefficients:
    compiled = layout._compiled
    samples = as_integers(x) if compiled.integer else x if x.dtype.kind in "iu" else as_floats(x)
    dtype = x.dtype if compiled.integer else float_dtype(x.dtype)
    try:
        if trace is not None:
            raise kernel.Declined
        array = compiled.analyse(samples, samples.dtype if compiled.integer else dtype, threads)
    except kernel.Declined:
        samples = samples if compiled.integer else as_floats(samples)
        array = fallback.analyse(samples, layout._decomposition, layout._layouts, trace)
    return layout._with_array(array, dtype)


def ilwt(coefficients: Coefficients, *, workers: int | None = None) -> np.ndarray:
    """The samples again, in their own dtype. If changed coefficients do not fit that, in a wider one."""
    if not isinstance(coefficients, Coefficients):
        raise InputError(
            f"ilwt takes Coefficients, not {limits.shown(type(coefficients).__name__)}; "
            "see Coefficients.from_array and from_list"
        )
    array, dtype = coefficients._array, coefficients.dtype
    try:
        samples = coefficients._compiled.synthesise(array, dtype, kernel.thread_count(workers))
    except kernel.Declined:
        samples = fallback.synthesise(array, coefficients._decomposition, coefficients._layouts, dtype)
    if coefficients.sample_shape is None:
        return samples
    return np.ascontiguousarray(samples[tuple(map(slice, coefficients.sample_shape))])


def _warn_of_wide_samples(x: np.ndarray, wavelet: Wavelets, decomposition: Decomposition) -> None:
    # To look at every sample of a large array would take a good part of the transform's own time.
    seen = x if x.size <= _MOST_SEEN else x.flat[:: x.size // _SEEN_OF_MANY | 1]
    if not seen.size:
        return
    size = max(int(seen.max()) - decomposition.offset, decomposition.offset - int(seen.min()))
    for each in wavelets_of(wavelet, len(decomposition.axes)) if size > NARROW else ():
        remedy = "For an accurate one, pass integer_scheme(wavelet, bits={bits}, tune=True)"
        warn_of_wide_samples(each, size, remedy, stacklevel=3)


def _warn_of_a_lifted_scale(coefficients: Coefficients) -> None:
    """Guard bits show that the real transform is what is wanted."""
    for axis, described_axis in zip(coefficients.axes, coefficients._decomposition.axes, strict=True):
        spans = [layout.spans[axis] for layout in coefficients._layouts if axis in layout.passes]
        is_odd = any(span.length > 1 and (span.start | span.stop) & 1 for span in spans)
        if is_odd and jpeg2000.has_lifted_scale(described_axis.scheme):
            hint = ': pass integer_scheme("jpeg2000_97", scale="drop"), and read to_real()'
            warnings.warn(jpeg2000.LIFTED_SCALE + hint, InputWarning, stacklevel=3)
            return


def _warn_of_lost_precision(coefficients: Coefficients) -> None:
    """Extrapolating at every step of a long scheme makes edge values so large that floats lose the signal."""
    dtype = coefficients._array.real.dtype
    for axis, described_axis in zip(coefficients.axes, coefficients._decomposition.axes, strict=True):
        if described_axis.scheme.mode not in POLYNOMIAL_DEGREES:
            continue
        length = coefficients.shape[axis]
        error = _round_trip_error(
            described_axis, min(length, _LONGEST_PROBE + length % _LONGEST_PROBE), dtype
        )
        if not error < np.sqrt(np.finfo(dtype).eps):
            warnings.warn(
                f"with this wavelet, the edge rule {described_axis.scheme.mode!r} loses the precision of "
                f"{dtype}: ilwt can be off by {error:.2g} of the signal's size near the edges. "
                "Use mode='reflect' or 'zero'",
                RuntimeWarning,
                stacklevel=3,
            )
            return


@functools.lru_cache(maxsize=64)
def _round_trip_error(axis: Axis, length: int, dtype: np.dtype) -> float:
    line = np.random.default_rng(0).uniform(-1, 1, length).astype(dtype)
    with np.errstate(all="ignore"):
        return float(np.abs(ilwt(decompose(line, Decomposition([axis]))) - line).max())
