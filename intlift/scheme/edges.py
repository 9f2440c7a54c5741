"""What a step reads past the end of a line, as weights on the samples inside it.

The width analysis and the hardware use this. The golden model has its own version.
"""

import functools
import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from intlift.scheme.common import POLYNOMIAL_DEGREES
from intlift.scheme.fitted import NEAREST, Edge


class Fitted(NamedTuple):
    """One step's own edges."""

    start: Edge
    end: Edge


# What one step reads past the ends: the name of a mode other than `fitted`, or its own edges.
Rule = str | Fitted


def edge_rule(step: Any, mode: str) -> Rule:
    """That of a real or an integer step, in a scheme of this mode."""
    if mode != "fitted":
        return mode
    return Fitted(step.start or NEAREST, step.end or NEAREST) if step.start or step.end else "clamp"


def samples_read(rule: Rule) -> int:
    """How many of a band's samples nearest an end can make up one stand-in."""
    if isinstance(rule, Fitted):
        return max(len(edge.weights) for edge in rule)
    return POLYNOMIAL_DEGREES.get(rule, 0) + 1


@functools.lru_cache(maxsize=1 << 16)
def extension(mode: Rule, position: int, length: int) -> Mapping[int, Any]:
    """`{index: weight}` of the samples that stand in for `x[position]`. They all have its parity.

    The weights are whole, but those of a fitted edge may be `Fraction`s. Their sum is then rounded down.
    """
    assert mode != "fitted", "each step has its own rule: see edge_rule"
    if 0 <= position < length:
        return {position: 1}
    band = range(position % 2, length, 2)
    if mode == "zero" or length < 2:
        return {}
    if isinstance(mode, Fitted):
        return _fitted(mode.start, band) if position < 0 else _fitted(mode.end, band[::-1])
    if mode == "reflect":
        folded = position % (2 * length - 2)
        return {min(folded, 2 * length - 2 - folded): 1}
    if mode == "periodization":
        return {band[position // 2 % len(band)]: 1}
    count = samples_read(mode)
    nodes = band[:count] if position < 0 else band[-count:]
    return {
        node: int(math.prod(Fraction(position - other, node - other) for other in nodes if other != node))
        for node in nodes
    }


def _fitted(edge: Edge, band: range) -> dict[int, Any]:
    shares: dict[int, Fraction] = {}
    for place, weight in enumerate(edge.weights):
        index = band[min(place, len(band) - 1)]
        shares[index] = shares.get(index, 0) + Fraction(weight, 1 << edge.shift)
    return {index: int(share) if share % 1 == 0 else share for index, share in shares.items() if share}


def _reads(
    length: int, target: int, taps: Mapping[int, float], mode: Rule
) -> Iterator[tuple[Any, Any, float]]:
    """A step as (targets, sources, weight), each an index or a slice."""
    rows = range(target, length, 2)
    for offset, tap in taps.items():
        inner = rows[max(0, (1 - offset - target) // 2) : max(0, (length - offset - target + 1) // 2)]
        if inner:
            yield slice(inner[0], inner[-1] + 1, 2), slice(inner[0] + offset, inner[-1] + offset + 1, 2), tap
        for row in [*range(target, inner[0], 2), *range(inner[-1] + 2, length, 2)] if inner else rows:
            for index, weight in extension(mode, row + offset, length).items():
                yield row, index, tap * float(weight)


def add_step(lines: np.ndarray, target: int, taps: Mapping[int, float], mode: Rule) -> None:
    """Apply a step without rounding, in place, down the first axis of `lines`."""
    for targets, sources, weight in _reads(len(lines), target, taps, mode):
        lines[targets] += weight * lines[sources]


def add_step_transposed(lines: np.ndarray, target: int, taps: Mapping[int, float], mode: Rule) -> None:
    for targets, sources, weight in _reads(len(lines), target, taps, mode):
        lines[sources] += weight * lines[targets]
