"""The range of a partial sum. Its terms may be of one operand, so adding their ranges would say too much."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from intlift.integer.ranges import Range

Number = Fraction | int


@dataclass(frozen=True)
class Bound:
    """A value is the sum of `factor * operand`, plus an offset from `least` to `most`.

    An operand is its number and its range.
    """

    factors: Mapping[tuple[int, Range], Number]
    least: Number = 0
    most: Number = 0

    @classmethod
    def of_operand(cls, number: int, values: Range) -> "Bound":
        return cls({(number, values): 1})

    @property
    def range(self) -> Range:
        ends = [sorted(factor * end for end in values) for (_, values), factor in self.factors.items()]
        least = self.least + sum(low for low, _ in ends)
        most = self.most + sum(high for _, high in ends)
        return Range(math.ceil(least), math.floor(most))

    def times(self, factor: Number) -> "Bound":
        least, most = sorted((self.least * factor, self.most * factor))
        return Bound({operand: f * factor for operand, f in self.factors.items()}, least, most)

    def plus(self, other: "Bound") -> "Bound":
        factors = {
            o: self.factors.get(o, 0) + other.factors.get(o, 0) for o in {**self.factors, **other.factors}
        }
        return Bound(factors, self.least + other.least, self.most + other.most)

    def offset(self, least: Number, most: Number) -> "Bound":
        return Bound(self.factors, self.least + least, self.most + most)

    def shifted(self, left: int) -> "Bound":
        """Times `2**left`, rounded down."""
        if left >= 0:
            return self.times(1 << left)
        scale = Fraction(1, 1 << -left)
        return self.times(scale).offset(scale - 1, 0)
