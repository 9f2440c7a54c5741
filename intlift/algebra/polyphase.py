"""Polyphase matrices, and the lifting steps that they factor into.

Rows are the output's parity and columns the input's. Powers are offsets in the line itself, so the
diagonal holds even powers, the rest odd ones, and a row adds up to its filter.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from intlift.algebra.laurent import Laurent
from intlift.algebra.numbers import Number

EVEN, ODD = 0, 1

Row = tuple[Laurent, Laurent]


class Lift(NamedTuple):
    """A lifting step in working numbers: `x[n] += taps(x)` at every `n` of parity `target`."""

    target: int
    taps: Laurent

    def transposed(self) -> "Lift":
        return Lift(1 - self.target, self.taps)


@dataclass(frozen=True)
class Polyphase:
    rows: tuple[Row, Row]

    @classmethod
    def of_filters(cls, low: Laurent, high: Laurent) -> "Polyphase":
        return cls(((low.part(0), low.part(1)), (high.part(1), high.part(0))))

    @classmethod
    def diagonal(cls, even: Number, odd: Number) -> "Polyphase":
        return cls.of_filters(Laurent({0: even}), Laurent({0: odd}))

    def filters(self) -> tuple[Laurent, Laurent]:
        (a, b), (c, d) = self.rows
        return a + b, c + d

    def __matmul__(self, other: "Polyphase") -> "Polyphase":
        (a, b), (c, d) = self.rows
        (e, f), (g, h) = other.rows
        return Polyphase(((a * e + b * g, a * f + b * h), (c * e + d * g, c * f + d * h)))

    def map(self, function: Callable[[Laurent], Laurent]) -> "Polyphase":
        (a, b), (c, d) = self.rows
        return Polyphase(((function(a), function(b)), (function(c), function(d))))

    def transposed(self) -> "Polyphase":
        (a, b), (c, d) = self.rows
        return Polyphase(((a, c), (b, d)))

    def determinant(self) -> Laurent:
        (a, b), (c, d) = self.rows
        return a * d - b * c

    def inverse(self) -> "Polyphase":
        """The inverse of a matrix whose determinant is a monomial."""
        (a, b), (c, d) = self.rows
        unit = self.determinant().reciprocal()
        return Polyphase(((d, -b), (-c, a))).map(lambda entry: entry * unit)

    def then(self, lifts: Iterable[Lift]) -> "Polyphase":
        """This matrix, followed by `lifts`."""
        rows = list(self.rows)
        for target, taps in lifts:
            (a, b), (c, d) = rows[target], rows[1 - target]
            rows[target] = (a + taps * c, b + taps * d)
        return Polyphase((rows[0], rows[1]))

    def distance(self, other: "Polyphase") -> float:
        """The largest difference between taps, relative to the largest tap of its filter."""
        return max(
            (mine.map(float) - theirs.map(float)).size / mine.size
            for mine, theirs in zip(self.filters(), other.filters(), strict=True)
        )

    def lift_before(self, lift: Lift) -> Lift:
        """The step that does, before this matrix of monomials, what `lift` does after it."""
        target = EVEN if self.rows[lift.target][EVEN] else ODD
        gain = self.rows[1 - lift.target][1 - target] * self.rows[lift.target][target].reciprocal()
        return Lift(target, lift.taps * gain)


class Ladder(NamedTuple):
    """Steps, then a matrix of monomials. Where that is a constant diagonal, it is the scale."""

    lifts: list[Lift]
    tail: Polyphase

    @classmethod
    def of(cls, factors: Iterable[Lift | Polyphase], one: Number) -> "Ladder":
        """Steps and matrices of monomials in any order, with the matrices moved to the end."""
        lifts, tail = [], Polyphase.diagonal(one, one)
        for factor in factors:
            if isinstance(factor, Lift):
                lifts.append(tail.lift_before(factor))
            else:
                tail = factor @ tail
        return cls(merged(lifts), tail)

    @property
    def one(self) -> Number:
        """The number 1 of the field that this ladder works in."""
        entry = self.tail.filters()[0]
        return entry[entry.lowest] / entry[entry.lowest]

    @property
    def band_shift(self) -> int:
        """How many places the tail moves the even samples. The odd ones move as far the other way."""
        return -(self.tail.rows[EVEN][EVEN] + self.tail.rows[ODD][EVEN]).lowest

    @property
    def scale(self) -> tuple[Number, Number]:
        return self.tail.rows[EVEN][EVEN][0], self.tail.rows[ODD][ODD][0]

    def matrix(self) -> Polyphase:
        return self.tail @ Polyphase.diagonal(self.one, self.one).then(self.lifts)

    def transposed(self) -> "Ladder":
        return Ladder.of(
            [self.tail.transposed(), *(lift.transposed() for lift in self.lifts[::-1])], self.one
        )

    def map(self, function: Callable[[Number], Number]) -> "Ladder":
        lifts = [Lift(target, taps.map(function)) for target, taps in self.lifts]
        return Ladder(merged(lifts), self.tail.map(lambda entry: entry.map(function)))


def merged(lifts: Iterable[Lift], tolerance: float = 0.0) -> list[Lift]:
    """The steps with neighbours on one parity added together, and empty ones left out."""
    result: list[Lift] = []
    for target, taps in lifts:
        if result and result[-1].target == target:
            taps = result.pop().taps.minus(-taps, tolerance)
        if taps:
            result.append(Lift(target, taps))
    return result
