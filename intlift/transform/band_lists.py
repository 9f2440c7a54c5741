"""Bands in PyWavelets' lists: the low band, and then an item for each level from the deepest."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from intlift.arrays import Arrays
from intlift.errors import InputError
from intlift.transform.layout import LevelLayout, Phase, Span
from intlift.transform.samples import as_numbers

_IMAGE_PHASES = ((1, 0), (0, 1), (1, 1))

# An item of a list that a user gives.
GivenBands = ArrayLike | Sequence[ArrayLike | None] | Mapping[str, ArrayLike | None] | None
Details = dict[Phase, np.ndarray | None]


def _key(phase: Phase) -> str:
    return "".join("ad"[parity] for parity in phase)


def item_of(details: Mapping[Phase, np.ndarray]) -> Arrays:
    """A level's high bands: one array for a line, a tuple for an image, and else a dictionary."""
    count = len(next(iter(details)))
    if count == 1:
        return details[1,]
    if count == 2:
        return tuple(details[phase] for phase in _IMAGE_PHASES)
    return {_key(phase): band for phase, band in details.items()}


def details_of(item: Any, count: int, place: int) -> Details:
    """The reverse of `item_of`, for `count` axes. A dictionary serves for any number of them."""
    phases = [phase for phase in itertools.product((0, 1), repeat=count) if any(phase)]
    if item is None:
        bands = dict.fromkeys(phases)
    elif isinstance(item, Mapping) and set(item) == set(map(_key, phases)):
        bands = {phase: item[_key(phase)] for phase in phases}
    elif count == 1 and not isinstance(item, Mapping):
        bands = {(1,): item}
    elif count == 2 and isinstance(item, Sequence | np.ndarray) and len(item) == 3:
        bands = dict(zip(_IMAGE_PHASES, item, strict=True))
    else:
        form = "three bands" if count == 2 else f"a dictionary of the bands {', '.join(map(_key, phases))}"
        raise InputError(f"bands are missing from item {place}, or do not fit together: it must be {form}")
    return {phase: None if band is None else as_numbers(band) for phase, band in bands.items()}


def _arrays(item: Any) -> Iterator[Any]:
    if isinstance(item, Mapping | tuple):
        yield from (
            band for band in (item.values() if isinstance(item, Mapping) else item) if band is not None
        )
    elif item is not None:
        yield item


def dimensions(bands: Any) -> int:
    """The number of axes that the bands have."""
    if not isinstance(bands, Sequence | np.ndarray) or not len(bands):
        raise InputError("the list of bands is empty, or is not a list")
    if bands[0] is not None:
        return as_numbers(bands[0]).ndim
    for band in _arrays(bands[1] if len(bands) > 1 else None):
        return as_numbers(band).ndim
    raise InputError("the low band and the deepest high bands are all None, so their shape is unknown")


def joined(
    bands: Sequence[Any], axes: tuple[int, ...], origins: Sequence[int]
) -> tuple[np.ndarray, tuple[int, ...]]:
    """The array with the low band first on each axis, and the number of levels on each of `axes`."""
    low = None if bands[0] is None else as_numbers(bands[0])
    levels = [details_of(item, len(axes), place) for place, item in enumerate(bands[1:], 1)]
    if levels:
        levels[0][(0,) * len(axes)] = low
    given = [band for details in levels for band in details.values() if band is not None]
    if low is not None and not levels:
        return low, (0,) * len(axes)
    if len({band.ndim for band in given}) != 1:
        raise InputError("the bands do not fit together: they differ in their number of axes")
    shape = _whole_shape(levels, axes)
    array = np.zeros(shape, np.result_type(*{band.dtype for band in given if band.size} or [int]))
    spans = [Span(0, length) for length in shape]
    for axis, origin in zip(axes, origins, strict=True):
        spans[axis] = Span(origin, origin + shape[axis])
    passes = axes
    counts = dict.fromkeys(axes, 0)
    for number, details in enumerate(levels[::-1], 1):
        passes = tuple(a for a in passes if not _has_stopped(details, axes.index(a), a, spans[a]))
        layout = LevelLayout(number, tuple(spans), axes, passes)
        for phase, band in details.items():
            if band is None:
                continue
            if not passes or band.shape != layout.band_shape(phase):
                raise InputError(f"these bands' shapes are not those of a transform of shape {shape}")
            array[layout.band(phase)] = band
        for axis in passes:
            spans[axis] = spans[axis].band(0)
            counts[axis] += 1
    return array, tuple(counts.values())


def _length(details: Details, place: int, axis: int, parity: int) -> int | None:
    """That of the low or the high bands on one axis, if any of them is given."""
    lengths = (
        band.shape[axis] for phase, band in details.items() if band is not None and phase[place] == parity
    )
    return next(lengths, None)


def _has_stopped(details: Details, place: int, axis: int, span: Span) -> bool:
    return _length(details, place, axis, 1) == 0 and span.band(1).length > 0


def _whole_shape(levels: Sequence[Details], axes: Sequence[int]) -> tuple[int, ...]:
    """Where no band shows a length, the low and the high band are equally long, as in PyWavelets."""
    shape = list(next(band.shape for details in levels for band in details.values() if band is not None))
    for place, axis in enumerate(axes):
        low = _length(levels[0], place, axis, 0)
        if low is None:
            low = _length(levels[0], place, axis, 1) or 0
        for details, finer in itertools.zip_longest(levels, levels[1:], fillvalue=Details()):
            high = _length(details, place, axis, 1)
            whole = _length(finer, place, axis, 0)
            if high is None:
                high = low if whole is None else max(0, whole - low)
            low += high
        shape[axis] = low
    return tuple(shape)
