"""Orthonormal banks as plane rotations of neighbouring samples, and rotations as steps."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from intlift.algebra.laurent import Laurent
from intlift.algebra.numbers import Number
from intlift.algebra.polyphase import EVEN, ODD, Ladder, Lift, Polyphase

# A rotation takes two shears and a scale if its cosine is above one of these, and else three shears.
_COSINES = (2.0, 0.99, 0.9, 0.7, 0.4, 0.15, 0.01)


class Rotation(NamedTuple):
    """Turns each even sample `a` and the odd sample `b` at `side` to `cos*a + sin*b` and `cos*b - sin*a`."""

    side: int
    cos: Number
    sin: Number

    def matrix(self) -> Polyphase:
        low, high = {0: self.cos, self.side: self.sin}, {0: self.cos, -self.side: -self.sin}
        return Polyphase.of_filters(Laurent(low), Laurent(high))

    def shear(self, target: int, size: Number) -> Lift:
        return Lift(target, Laurent({self.side: size} if target == EVEN else {-self.side: -size}))

    def three_shears(self, first: int) -> list[Lift]:
        outer = self.shear(first, self.sin / (1 + self.cos))
        return [outer, self.shear(1 - first, self.sin), outer]

    def two_shears(self, first: int) -> list[Lift | Polyphase]:
        scale = (self.cos, 1 / self.cos) if first == EVEN else (1 / self.cos, self.cos)
        shears = [self.shear(first, self.sin / self.cos), self.shear(1 - first, self.sin * self.cos)]
        return [*shears, Polyphase.diagonal(*scale)]


def peel(matrix: Polyphase, chop: float) -> tuple[list[Rotation], Polyphase] | None:
    """Rotations in analysis order, and the signs that come before them. None if precision runs out.

    This is Givens' QR on the transform's infinite matrix: an orthogonal triangle is diagonal.
    """
    rotations: list[Rotation] = []
    for _ in range(2 * sum(taps.reach + 1 for taps in matrix.filters())):
        matrix = matrix.map(lambda entry: entry.chopped(chop))  # fmt: skip
        low, high = matrix.filters()
        if high.lowest + 1 <= low.lowest:
            side, cos, sin = 1, low[high.lowest + 1], high[high.lowest]
        elif low.lowest + 1 <= high.lowest:
            side, cos, sin = -1, high[low.lowest + 1], -low[low.lowest]
        elif low.lowest == high.lowest == 0:
            signs = (Decimal(1).copy_sign(taps[0]) for taps in (low, high))
            return rotations[::-1], Polyphase.diagonal(*signs)
        else:
            return None
        norm = (cos * cos + sin * sin).sqrt() * (-1 if cos < 0 else 1)
        matrix = Rotation(side, cos / norm, sin / norm).matrix() @ matrix
        rotations.append(Rotation(side, cos / norm, -sin / norm))
    return None


def lattice_ladders(matrix: Polyphase, chop: float) -> Iterator[Ladder]:
    """Nearest-neighbour ladders, from all three shears a rotation (no scale) to nearly all two."""
    peeled = peel(matrix, chop)
    if peeled is None:
        return
    rotations, signs = peeled
    for short in dict.fromkeys(tuple(r.cos > cosine for r in rotations) for cosine in _COSINES):
        for start in (ODD, EVEN):
            factors: list[Lift | Polyphase] = [signs]
            first = start
            for rotation, two in zip(rotations, short, strict=True):
                # Each rotation starts on the parity that the last one ended on, so the two steps merge.
                factors += rotation.two_shears(first) if two else rotation.three_shears(first)
                first = 1 - first if two else first
            yield Ladder.of(factors, Decimal(1))
