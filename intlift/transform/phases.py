"""Samples split into a block's phases, and joined again."""

import sys

import numpy as np

from intlift.transform.arithmetic import TooNarrow
from intlift.transform.block import PhaseBlock
from intlift.transform.layout import Phase, Span


def _index(block: PhaseBlock, phase: Phase, spans: dict[int, Span]) -> tuple[slice, ...]:
    index = [slice(None)] * len(spans)
    for axis, parity in zip(block.axes, phase, strict=True):
        index[axis] = slice((parity - spans[axis].start) % 2, None, 2)
    return tuple(index)


def _pairs(samples: np.ndarray, block: PhaseBlock, spans: dict[int, Span]) -> np.ndarray | None:
    """Neighbours on the last axis as integers twice as wide, which NumPy handles faster than strides."""
    last, dtype = samples.ndim - 1, samples.dtype
    aligned = last in block.axes and spans[last].start % 2 == spans[last].length % 2 == 0
    plain = dtype.kind in "iu" and dtype.itemsize <= 4 and dtype.isnative and sys.byteorder == "little"
    if aligned and plain and samples.strides[last] == dtype.itemsize and block.store.dtype.kind == "i":
        return samples.view(f"{dtype.kind}{2 * dtype.itemsize}")
    return None


def split(samples: np.ndarray, block: PhaseBlock) -> None:
    pairs = _pairs(samples, block, block.spans)
    for phase in block.phases():
        index, view = _index(block, phase, block.spans), block.view(phase, block.spans)
        if pairs is None:
            view[...] = samples[index]
        elif phase[block.axes.index(samples.ndim - 1)]:
            view[...] = pairs[index[:-1]] >> 8 * samples.itemsize
        else:
            view[...] = pairs[index[:-1]].astype(samples.dtype)


def join(block: PhaseBlock, spans: dict[int, Span], samples: np.ndarray) -> None:
    """Fill `samples` with the block's `spans`. Raises `TooNarrow` if a value does not fit their dtype."""
    parts = {phase: block.view(phase, spans) for phase in block.phases()}
    if not np.can_cast(block.store.dtype, samples.dtype):
        parts = {phase: _narrowed(part, samples.dtype) for phase, part in parts.items()}
    pairs = _pairs(samples, block, spans)
    for phase, part in parts.items():
        index = _index(block, phase, spans)
        if pairs is None or part.dtype != samples.dtype:
            samples[index] = part
        elif not phase[place := block.axes.index(samples.ndim - 1)]:
            both = parts[(*phase[:place], 1, *phase[place + 1 :])].astype(pairs.dtype)
            both <<= 8 * samples.itemsize
            both |= part.view(f"u{samples.itemsize}").astype(pairs.dtype)
            pairs[index[:-1]] = both


def _narrowed(values: np.ndarray, dtype: np.dtype) -> np.ndarray:
    values = np.ascontiguousarray(values)
    if values.size and (values.min() < np.iinfo(dtype).min or values.max() > np.iinfo(dtype).max):
        raise TooNarrow
    return values.astype(dtype)
