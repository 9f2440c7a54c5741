"""Edge rules for the golden model: the samples that stand just outside a band."""

import functools
import math

from intlift.scheme.common import POLYNOMIAL_DEGREES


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
    # Newton's forward differences, carried on from the nearest end. "clamp" is degree 0.
    degree = min(POLYNOMIAL_DEGREES.get(mode, 0), count - 1)
    distance = -index if index < 0 else index - count + 1
    return [
        (
            k if index < 0 else count - 1 - k,
            (-1) ** k * sum(math.comb(distance + j - 1, j) * math.comb(j, k) for j in range(k, degree + 1)),
        )
        for k in range(degree + 1)
    ]
