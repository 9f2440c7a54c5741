"""Edge rules for the golden model: the samples that stand just outside a band."""

import functools
import math
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from intlift.scheme.common import POLYNOMIAL_DEGREES

# A step's own rule at the start and at the end of a line: the weights of the nearest samples, and a shift.
Edge = tuple[tuple[Any, ...], int]
Edges = tuple[Edge | None, Edge | None]


class StandIn(NamedTuple):
    """`sum(weight * band[index] for index, weight in terms) >> shift`."""

    terms: Sequence[tuple[int, int]]
    shift: int = 0

    @property
    def gain(self) -> int:
        return sum(abs(weight) for _, weight in self.terms)


def stand_in(mode: str, edges: Edges, index: int, count: int, mirrors: tuple[int, int]) -> StandIn:
    """As `stand_ins`, for a step that may have edges of its own."""
    edge = edges[index >= 0] if mode == "fitted" else None
    if edge is None:
        return StandIn(stand_ins(mode, index, count, mirrors))
    weights, shift = edge
    terms = Counter[int]()
    for distance, weight in enumerate(weights):
        terms[min(distance, count - 1) if index < 0 else max(0, count - 1 - distance)] += weight
    return StandIn([term for term in terms.items() if term[1]], shift)


@functools.lru_cache(maxsize=1 << 14)
def stand_ins(mode: str, index: int, count: int, mirrors: tuple[int, int]) -> list[tuple[int, int]]:
    """The (index, weight) pairs that make up sample `index` of a band of `count` samples.

    Reflection maps `i` to `mirrors[0] - i` at the start of the band, and to `mirrors[1] - i` at its end.
    """
    if mode == "zero":
        return []
    if mode == "periodization":
        return [(index % count, 1)]
    if mode == "reflect":
        while count > 1 and not 0 <= index < count:
            index = mirrors[index >= count] - index
        return [(index if count > 1 else 0, 1)]
    # Newton's forward differences, carried on from the nearest end. "clamp" and "fitted" are degree 0.
    degree = min(POLYNOMIAL_DEGREES.get(mode, 0), count - 1)
    distance = -index if index < 0 else index - count + 1
    return [
        (
            k if index < 0 else count - 1 - k,
            (-1) ** k * sum(math.comb(distance + j - 1, j) * math.comb(j, k) for j in range(k, degree + 1)),
        )
        for k in range(degree + 1)
    ]
