"""A cut sum: a step's weights as shifted copies of a few exact sums, each rounded down by itself."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from intlift import limits
from intlift.errors import InputError

_LARGEST_FACTOR = 1 << 8
_MOST_SHARED = 16

# The exact sum of `factor * x[n + offset]`, as pairs of an offset and a factor.
Factors = tuple[tuple[int, int], ...]


class Group(NamedTuple):
    """`weight` times a sum of samples."""

    factors: Factors
    weight: int

    def __str__(self) -> str:
        return f"{self.weight} of ({', '.join(f'{offset}: {factor}' for offset, factor in self.factors)})"


class CutTerm(NamedTuple):
    """`sign * floor(2**left * the sum of samples)`. `left` may be negative."""

    factors: Factors
    sign: int
    left: int


def canonical_digits(value: int) -> Iterator[tuple[int, int]]:
    """The (place, sign) of each signed binary digit, lowest first, where no two digits are neighbours."""
    place = 0
    while value:
        digit = 2 - value % 4 if value % 2 else 0
        if digit:
            yield place, digit
        value = (value - digit) // 2
        place += 1


def groups_of(weights: Mapping[int, int], shared: Iterable[Group]) -> tuple[Group, ...]:
    """The shared groups, and then what they leave of the weights, with samples of equal weight together."""
    left = Counter(weights)
    for factors, weight in shared:
        left.subtract({offset: factor * weight for offset, factor in factors})
    alike: dict[int, list[tuple[int, int]]] = {}
    for offset, weight in left.items():
        alike.setdefault(weight, []).append((offset, 1))
    return *shared, *(Group(tuple(factors), weight) for weight, factors in alike.items() if weight)


def checked_shared(value: Any, weights: Mapping[int, int], largest_weight: int) -> tuple[Group, ...]:
    """Groups from themselves, from pairs of factors and a weight, or from their JSON form."""
    if isinstance(value, tuple) and not value:
        return ()
    try:
        pairs = [(each["factors"], each["weight"]) if isinstance(each, Mapping) else each for each in value]
        groups = [({int(o): f for o, f in dict(factors).items()}, weight) for factors, weight in pairs]
    except (TypeError, ValueError, KeyError):
        raise InputError(f"a shared sum is its factors and a weight, not {limits.shown(value)}") from None
    if len(groups) > _MOST_SHARED or not all(
        f and all(f.values()) and f.keys() <= weights.keys() for f, _ in groups
    ):
        raise InputError(f"a step has at most {_MOST_SHARED} shared sums, each of samples that it reads")

    def whole(name: str, number: Any, largest: int) -> int:
        return limits.whole_number(f"a shared sum's {name}", number, -largest, largest)

    checked = tuple(
        Group(
            tuple((offset, whole("factor", factors[offset], _LARGEST_FACTOR)) for offset in sorted(factors)),
            whole("weight", weight, largest_weight),
        )
        for factors, weight in groups
    )
    # Adders are cheapest with their lowest digit positive, and a floor does not survive a change of sign.
    if not all(any(factor % 4 == 1 for _, factor in group.factors) for group in checked):
        raise InputError(
            "one factor of each shared sum must be 1 more than a multiple of 4, as 1, 5 and -3 are"
        )
    return checked
