"""Sums of two shifted samples that a step's weights use more than once, so that one adder serves them all."""

import functools
import itertools
from collections import Counter

from intlift.scheme import IntegerStep
from intlift.scheme.cut_sums import Factors, Group, canonical_digits

# A shared sum is exact, so its two digits must be near each other, or it would be much wider than a sample.
FARTHEST_DIGITS = 5
_MOST_SHARED = 4

# The sign of each digit that is still to be added, by the samples that it multiplies and its place.
_Digits = dict[tuple[Factors, int], int]


def _with_best_pair(digits: _Digits) -> tuple[Group, _Digits] | None:
    """Hartley's method: the pair of digits that comes most often, and the digits that it leaves."""
    uses: dict[tuple[Factors, Factors, int, int], list[int]] = {}
    for (low, place), (high, higher) in itertools.combinations(sorted(digits, key=lambda key: key[::-1]), 2):
        if higher - place <= FARTHEST_DIGITS:
            sign = digits[low, place] * digits[high, higher]
            uses.setdefault((low, high, higher - place, sign), []).append(place)
    options = []
    for (low, high, distance, sign), places in uses.items():
        left, weight = dict(digits), 0
        for place in places:
            if (low, place) in left and (high, place + distance) in left:
                weight += left.pop((low, place)) << place
                del left[high, place + distance]
        if len(left) <= len(digits) - 4:
            factors = Counter(dict(low))
            factors.update({offset: sign << distance for offset, _ in high})
            # The highest digits have the widest adders, so sharing those saves most.
            options.append((len(left), -abs(weight), Group(tuple(sorted(factors.items())), weight), left))
    return min(options, key=lambda option: option[:3])[2:] if options else None


@functools.lru_cache(maxsize=1 << 12)
def shared_sums(step: IntegerStep) -> list[tuple[Group, ...]]:
    """Choices for a step that has no shared sums yet: none, the best one, the best two, and so on."""
    digits = {
        (factors, place): sign for factors, weight in step.groups for place, sign in canonical_digits(weight)
    }
    choices: list[tuple[Group, ...]] = [()]
    while len(choices) <= _MOST_SHARED and (found := _with_best_pair(digits)):
        group, digits = found
        choices.append((*choices[-1], group))
    return choices
