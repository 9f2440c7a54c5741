"""The nearest bank that reconstructs exactly, for taps that were rounded."""

from collections.abc import Callable
from decimal import Decimal

import numpy as np

from intlift.algebra.laurent import Laurent
from intlift.algebra.numbers import DIGITS

_ITERATIONS = 12
_DONE = Decimal(10) ** (10 - DIGITS)
_DAMPING = Decimal(10) ** (40 - DIGITS)

# A condition is a sum of signed products of two taps, each term (sign, index, index).
_Condition = list[tuple[int, int, int]]


def nearest_orthogonal(low: Laurent) -> Laurent:
    """The nearest filter with the same support that is orthogonal to its even shifts."""
    offsets = list(low.terms)
    conditions: dict[int, _Condition] = {}
    for i, first in enumerate(offsets):
        for j, second in enumerate(offsets):
            if second > first and (second - first) % 2 == 0:
                conditions.setdefault(second - first, []).append((1, i, j))
    return low.map(_projected(list(low.terms.values()), list(conditions.values())))


def nearest_biorthogonal(low: Laurent, high: Laurent) -> tuple[Laurent, Laurent]:
    """The nearest filters with the same supports whose determinant is a constant."""
    conditions: dict[int, _Condition] = {}
    for i, first in enumerate(low.terms):
        for j, second in enumerate(high.terms, len(low)):
            if first + second != 0 and (first + second) % 2 == 0:
                conditions.setdefault(first + second, []).append((-1 if first % 2 else 1, i, j))
    moved = _projected([*low.terms.values(), *high.terms.values()], list(conditions.values()))
    return low.map(moved), high.map(moved)


def _projected(start: list[Decimal], conditions: list[_Condition]) -> Callable[[Decimal], Decimal]:
    """Newton's method with least-norm moves. Returns a function that hands out the taps in order."""
    taps = np.array(start, dtype=object)
    for _ in range(_ITERATIONS if conditions else 0):
        residual = np.array([sum(s * taps[i] * taps[j] for s, i, j in terms) for terms in conditions])
        if max(abs(residual)) < _DONE:
            break
        jacobian = np.full((len(conditions), len(taps)), Decimal(0))
        for row, terms in zip(jacobian, conditions, strict=True):
            for sign, i, j in terms:
                row[i] += sign * taps[j]
                row[j] += sign * taps[i]
        taps = taps - jacobian.T @ _solve(jacobian @ jacobian.T, residual)
    stream = iter(taps)
    return lambda _: next(stream)


def _solve(normal: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Gauss-Jordan elimination. Damping copes with conditions that repeat each other."""
    system = np.column_stack([normal, right])
    for k in range(len(right)):
        system[k, k] += system[k, k] * _DAMPING + _DONE * _DONE
    for k in range(len(right)):
        pivot = system[k, k:] / system[k, k]
        system[:, k:] -= np.outer(system[:, k], pivot)
        system[k, k:] = pivot
    return system[:, -1]
