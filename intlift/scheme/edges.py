"""What a step reads past the end of a line, as weights on the samples inside it.

The width analysis and the hardware use this. The golden model has its own version.
"""

import functools
import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from intlift.scheme.common import POLYNOMIAL_DEGREES


@functools.lru_cache(maxsize=1 << 16)
def extension(mode: str, position: int, length: int) -> Mapping[int, int]:
    """`{index: weight}` of the samples that stand in for `x[position]`. They all have its parity."""
    if 0 <= position < length:
        return {position: 1}
    band = range(position % 2, length, 2)
    if mode == "zero" or length < 2:
        return {}
    if mode == "reflect":
        folded = position % (2 * length - 2)
        return {min(folded, 2 * length - 2 - folded): 1}
    if mode == "periodization":
        return {band[position // 2 % len(band)]: 1}
    count = POLYNOMIAL_DEGREES.get(mode, 0) + 1
    nodes = band[:count] if position < 0 else band[-count:]
    return {
        node: int(math.prod(Fraction(position - other, node - other) for other in nodes if other != node))
        for node in nodes
    }


def _reads(
    length: int, target: int, taps: Mapping[int, float], mode: str
) -> Iterator[tuple[Any, Any, float]]:
    """A step as (targets, sources, weight), each an index or a slice."""
    rows = range(target, length, 2)
    for offset, tap in taps.items():
        inner = rows[max(0, (1 - offset - target) // 2) : max(0, (length - offset - target + 1) // 2)]
        if inner:
            yield slice(inner[0], inner[-1] + 1, 2), slice(inner[0] + offset, inner[-1] + offset + 1, 2), tap
        for row in [*range(target, inner[0], 2), *range(inner[-1] + 2, length, 2)] if inner else rows:
            for index, weight in extension(mode, row + offset, length).items():
                yield row, index, tap * weight


def add_step(lines: np.ndarray, target: int, taps: Mapping[int, float], mode: str) -> None:
    """Apply a step without rounding, in place, down the first axis of `lines`."""
    for targets, sources, weight in _reads(len(lines), target, taps, mode):
        lines[targets] += weight * lines[sources]


def add_step_transposed(lines: np.ndarray, target: int, taps: Mapping[int, float], mode: str) -> None:
    for targets, sources, weight in _reads(len(lines), target, taps, mode):
        lines[sources] += weight * lines[targets]
