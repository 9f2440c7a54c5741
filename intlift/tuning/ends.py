"""How a scheme behaves at the ends of a line, and how each step's edges change that."""

import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from intlift.algebra.polyphase import Lift
from intlift.integer.noise import ladder_of
from intlift.scheme import IntegerScheme
from intlift.scheme.edges import add_step, edge_rule

LEVELS, _DENOISED_LEVELS = 3, 5
# Between them, their levels have even and odd lengths in the orders that matter.
LENGTHS = (64, 65, 71)
START, END = 0, 1


class Quadratic(NamedTuple):
    """The strain is near `strain + gradient @ d + d @ hessian @ d / 2` after the shares move by `d`."""

    strain: float
    gradient: np.ndarray
    hessian: np.ndarray
    condition: float


def condition_under(lifts: Sequence[Lift], mode: str) -> float:
    """The condition number under an edge rule that is the same for all steps."""
    worst = 1.0
    for length in LENGTHS[: 1 if mode == "periodization" else 2]:
        lines = np.eye(length)
        for level in range(LEVELS):
            for target, taps in lifts:
                add_step(lines[:: 1 << level], target, taps.terms, mode)
        worst = max(worst, float(np.linalg.cond(lines)))
    return worst


def denoised_peak(scheme: IntegerScheme) -> float:
    """The median peak near the ends of white noise of 1, once its details under 3 are zeroed."""
    steps = list(zip(scheme.steps, ladder_of(scheme).lifts, strict=True))
    peaks = []
    for length in (256, 257):
        lines = np.random.default_rng(1).normal(size=(length, 128))
        levels = [lines[:: 1 << level] for level in range(_DENOISED_LEVELS)]
        for level in levels:
            for step, (target, taps) in steps:
                add_step(level, target, taps.terms, edge_rule(step, scheme.mode))
            level[1::2] *= np.abs(level[1::2]) >= 3
        for level in reversed(levels):
            for step, (target, taps) in reversed(steps):
                add_step(level, target, (-taps).terms, edge_rule(step, scheme.mode))
        peaks.append(np.median(np.abs(np.vstack([lines[:32], lines[-32:]])).max(axis=0)))
    return round(float(max(peaks)), 6)


class Ends:
    """A stand-in is `s[0] + p * (s[1] - s[0]) + q * (s[2] - s[0])` and so on, where `p` and `q` are *shares*.

    `places` are the (step, end) at which a step reads past a line, and the shares have a row for each.
    The *strain* is a smooth logarithm of the condition number, from the singular values to a `power`.
    """

    def __init__(self, lifts: Sequence[Lift], lengths: Sequence[int] = LENGTHS) -> None:
        self._lifts = lifts
        self._lengths = lengths
        self.places = [
            (index, end)
            for index, (target, taps) in enumerate(lifts)
            for end, outside in ((START, target + taps.lowest < 0), (END, taps.highest > 0))
            if outside
        ]
        self._rows = {place: row for row, place in enumerate(self.places)}
        # A fit often starts where another one started or ended.
        self._remembered = functools.lru_cache(maxsize=64)(self._quadratic)

    def _run(self, length: int, shares: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, list[int]]:
        """The matrix; and for each stand-in that is read, where it goes, what it reads, and its place."""
        # Each stand-in gets a column of its own, which follows a change in it to the results.
        lines = np.eye(length, length + LEVELS * len(self.places))
        count = shares.shape[1] + 1
        reads: list[np.ndarray] = []
        used: list[int] = []
        for level in range(LEVELS):
            # NumPy is much faster on rows that lie together.
            views = [lines[parity << level :: 2 << level] for parity in (0, 1)]
            bands = [view.copy() for view in views]
            for index, (parity, taps) in enumerate(self._lifts):
                target, source = bands[parity], bands[1 - parity]
                stand_ins = {}
                for offset, tap in taps.items():
                    move = (offset - 1) // 2 + parity
                    first = min(max(0, -move), len(target))
                    last = max(first, min(len(target), len(source) - move))
                    target[first:last] += tap * source[first + move : last + move]
                    for end, rows in ((START, target[:first]), (END, target[last:])):
                        if not len(rows):
                            continue
                        if end not in stand_ins:
                            nearest = source[:count] if end == START else source[::-1][:count]
                            slopes = nearest[1:] - nearest[0]
                            stand_ins[end] = nearest[0] + shares[self._rows[index, end]] @ slopes
                            stand_ins[end][length + len(used)] = 1
                            reads.append(slopes[:, :length])
                            used.append(self._rows[index, end])
                        rows += tap * stand_ins[end]
            views[0][:], views[1][:] = bands
        effects = lines[:, length : length + len(used)]
        return lines[:, :length], effects, np.reshape(reads, (-1, length)), used

    def quadratic(self, shares: np.ndarray, power: int) -> Quadratic:
        """Gauss and Newton's model. A share changes the matrix, and its inverse, by terms of rank one."""
        return self._remembered(shares.tobytes(), shares.shape[1], power)

    def _quadratic(self, share_bytes: bytes, count: int, power: int) -> Quadratic:
        shares, condition = np.frombuffer(share_bytes).reshape(len(self.places), count), 1.0
        totals = np.zeros(2)
        gradients, hessians = np.zeros((2, shares.size)), np.zeros((2, shares.size, shares.size))
        for length in self._lengths:
            matrix, effects, reads, used = self._run(length, shares)
            squares, directions = np.linalg.eigh(matrix.T @ matrix)
            sizes = np.sqrt(np.maximum(squares, 1e-14 * squares[-1]))
            condition = max(condition, float(sizes[-1] / sizes[0]))
            goes = np.repeat(effects.T @ matrix @ directions / sizes, count, axis=0)
            comes = reads @ directions
            owners = np.eye(shares.size)[[count * row + k for row in used for k in range(count)]]
            sides = (sizes, goes, comes), (1 / sizes, -goes / sizes, comes / sizes)
            for side, (values, left, right) in enumerate(sides):
                weights = values ** (power - 2)
                totals[side] += (values**power).sum()
                gradients[side] += ((left * right) @ (weights * values)) @ owners
                products = ((left * weights) @ left.T) * (right @ right.T)
                products += (left @ left.T) * ((right * weights) @ right.T)
                hessians[side] += owners.T @ products @ owners * (power / 4)
        hessian = (hessians / totals[:, None, None]).sum(axis=0)
        gradient = (gradients / totals[:, None]).sum(axis=0)
        return Quadratic(float(np.log(totals).sum() / power), gradient, hessian, condition)

    def fitted(
        self, shares: np.ndarray, free: np.ndarray, power: int, rounds: int
    ) -> tuple[np.ndarray, Quadratic]:
        """The shares with the `free` ones moved for less strain, by Levenberg and Marquardt's method."""
        model, damping, free = self.quadratic(shares, power), 0.1, free.reshape(-1)
        for _ in range(rounds if free.any() else 0):
            hessian = model.hessian[np.ix_(free, free)]
            move = np.linalg.solve(
                hessian + damping * np.diag(np.diag(hessian) + 1e-9), -model.gradient[free]
            )
            if -move @ model.gradient[free] < 1e-3 / (1 + 10 * damping):
                break
            trial = shares.copy()
            trial.reshape(-1)[free] += move
            better = self.quadratic(trial, power)
            if better.strain < model.strain:
                shares, model, damping = trial, better, damping / 5
            else:
                damping *= 8
        return shares, model
