"""Exact bounds on a value that is linear in the samples and in the errors of its floors."""

import functools
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True, eq=False)
class _Unknown:
    """A sample, or what some floors took off. It lies from 0 to 1, and its weight gives it its size."""

    is_fresh: bool = False


@dataclass(frozen=True)
class Affine:
    """An integer that equals `(constant + sum(weight * unknown)) / 2**point`, and lies in `interval`.

    It is a multiple of `2**zeros`, so a shift by no more than that loses nothing.
    """

    weights: dict[_Unknown, int]
    constant: int
    point: int
    interval: tuple[int, int]
    zeros: int = 0

    @classmethod
    def samples(cls, low: int, high: int) -> Callable[[int], "Affine"]:
        return functools.cache(lambda _: cls({_Unknown(): high - low}, low, 0, (low, high)))

    def limits(self) -> tuple[int, int]:
        low = self.constant + sum(weight for weight in self.weights.values() if weight < 0)
        high = self.constant + sum(weight for weight in self.weights.values() if weight > 0)
        return max(self.interval[0], -(-low >> self.point)), min(self.interval[1], high >> self.point)

    def merged(self) -> "Affine":
        """With the newest floors as one unknown, which keeps later values short."""
        fresh = [weight for unknown, weight in self.weights.items() if unknown.is_fresh]
        weights = {unknown: weight for unknown, weight in self.weights.items() if not unknown.is_fresh}
        weights |= {_Unknown(): sum(map(abs, fresh))} if fresh else {}
        constant = self.constant + sum(weight for weight in fresh if weight < 0)
        return Affine(weights, constant, self.point, self.limits(), self.zeros)

    def __add__(self, other: "Affine | int") -> "Affine":
        if isinstance(other, int):
            other = Affine({}, other, 0, (other, other), _zeros(other) if other else self.zeros)
        fine, coarse = (self, other) if self.point >= other.point else (other, self)
        left, weights = fine.point - coarse.point, dict(fine.weights)
        for unknown, weight in coarse.weights.items():
            weights[unknown] = weights.get(unknown, 0) + (weight << left)
        interval = self.interval[0] + other.interval[0], self.interval[1] + other.interval[1]
        constant = fine.constant + (coarse.constant << left)
        return Affine(weights, constant, fine.point, interval, min(self.zeros, other.zeros))

    __radd__ = __add__

    def __sub__(self, other: int) -> "Affine":
        return self + -other

    def __mul__(self, factor: int) -> "Affine":
        weights = {unknown: weight * factor for unknown, weight in self.weights.items()}
        low, high = sorted(end * factor for end in self.interval)
        return Affine(weights, self.constant * factor, self.point, (low, high), self.zeros + _zeros(factor))

    def __lshift__(self, count: int) -> "Affine":
        return self * (1 << count)

    def __rshift__(self, count: int) -> "Affine":
        lost = max(0, (1 << count) - (1 << self.zeros)) << self.point
        weights = self.weights | {_Unknown(is_fresh=True): -lost} if lost else self.weights
        interval = self.interval[0] >> count, self.interval[1] >> count
        return Affine(weights, self.constant, self.point + count, interval, max(0, self.zeros - count))


def _zeros(value: int) -> int:
    return max(0, (value & -value).bit_length() - 1)
