"""A bounded numeric search for the nearest-neighbour scheme with the least condition number.

The logarithm of the condition is a sum of sizes, so reweighted least squares minimises it. A
rising penalty holds the product to the bank, and Newton's method then makes it exact.
"""

from collections.abc import Iterator

import numpy as np

from intlift.algebra.bank import FilterBank
from intlift.algebra.laurent import Laurent
from intlift.algebra.polyphase import Ladder, Lift, Polyphase, merged
from intlift.factoring.response import as_real, circle, polish, sample_matrix
from intlift.factoring.search import sound_schemes
from intlift.scheme.real import Scheme, float_ladder, scheme_of

# The budget, in starts times steps cubed, for each number of steps that is tried.
_WORK = 40_000
_MOST_STARTS = 48
_LONGEST = 28
_PENALTIES = np.repeat(10.0 ** np.arange(0.5, 8.1, 0.5), 24)
_SPARE_STEPS = 4


def best_conditioned(bank: FilterBank, *, wide: bool = False) -> Scheme:
    seeds = sound_schemes(bank, count=32)
    found = seeds + (sound_schemes(bank, wide=True, count=32) if wide else [])
    goal = float_ladder(seeds[0]).matrix()
    rng = np.random.default_rng(0)
    shortest = len(seeds[0].steps)
    for count in range(max(shortest, 2), min(shortest + _SPARE_STEPS, _LONGEST) + 1):
        for first in (0, 1):
            known = [float_ladder(s) for s in sorted(found, key=Scheme.condition) if _fits_in(s, count)]
            starts = _starts(known[:6], first, count, rng)
            found += _exact_schemes(
                _descend(starts, first, goal), first, goal, min(map(Scheme.condition, found))
            )
    return min(found, key=lambda scheme: (float(f"{scheme.condition():.4g}"), len(scheme.steps)))


def _fits_in(scheme: Scheme, count: int) -> bool:
    return len(scheme.steps) <= count and all(abs(o) == 1 for step in scheme.steps for o in step.taps)


def _starts(known: list[Ladder], first: int, count: int, rng: np.random.Generator) -> np.ndarray:
    """Coefficients by start, step and side: known schemes with empty steps slipped in, and random ones."""
    starts = rng.normal(0, 0.5, (min(_MOST_STARTS, max(4, _WORK // count**3)), count, 2))
    for index, start in enumerate(starts[: len(starts) * 2 // 3] if known else []):
        lifts = known[index % len(known)].lifts
        rows = [[0.0, 0.0]] * (bool(lifts) and lifts[0].target != first) + [[t[-1], t[1]] for _, t in lifts]
        while len(rows) + 2 <= count:
            place = int(rng.integers(len(rows) + 1))
            rows[place:place] = [[0.0, 0.0]] * 2
        rows = [*rows, [0.0, 0.0]][:count]
        start[:] = np.multiply(rows, 1 if index % 2 else 0.5) + start * (0.02 if index < len(known) else 0.3)
    return starts


def _product(steps: np.ndarray, first: int, z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each start's matrix before scaling, and its derivative by each coefficient."""
    starts, count, _ = steps.shape
    sides = np.array([1 / z, z])
    taps = steps @ sides
    identity = np.eye(2)[:, :, None] * np.ones((starts, 1, 1, len(z)), complex)
    before, after = identity.copy(), identity
    sources, effects = np.empty((2, starts, count, 2, len(z)), complex)
    for index in range(count):
        target = (first + index) % 2
        sources[:, index] = before[:, 1 - target]
        before[:, target] += taps[:, index, None] * before[:, 1 - target]
        back = count - 1 - index
        target = (first + back) % 2
        effects[:, back] = after[:, :, target]
        after[:, :, 1 - target] += taps[:, back, None] * after[:, :, target]
    derivatives = (effects[:, :, :, None] * sources[:, :, None])[:, :, None] * sides[:, None, None]
    return before, derivatives.reshape(starts, 2 * count, 2, 2, len(z))


def _unit_goal(goal: Polyphase) -> tuple[Polyphase, float]:
    """The goal with a determinant of 1 or -1, and the gain taken out."""
    gain = abs(goal.determinant()[0]) ** 0.5
    return goal.map(lambda entry: entry.scaled(1 / gain)), gain


def _descend(steps: np.ndarray, first: int, goal: Polyphase) -> np.ndarray:
    """Levenberg-Marquardt on all starts at once. Each row of the result is coefficients, then log scale."""
    starts, count, _ = steps.shape
    z = circle(count + 1)
    unit = _unit_goal(goal)[0]
    wanted = sample_matrix(unit, z)
    wanted[1] *= np.sign(unit.determinant()[0])
    # The scale's sign is free, so each start aims at whichever of the goal and its negative is nearer.
    wanted = (
        wanted
        * np.where(as_real(_product(steps, first, z)[0]) @ as_real(wanted) < 0, -1, 1)[:, None, None, None]
    )
    rows = np.array([1.0, -1.0])[:, None, None]

    def evaluate(point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        matrix, derivatives = _product(point[:, :-1].reshape(starts, count, 2), first, z)
        scaled = wanted * np.exp(-point[:, -1, None, None, None] * rows)
        return as_real(matrix - scaled), as_real(
            np.concatenate([derivatives, (scaled * rows)[:, None]], axis=1)
        )

    def objective(point: np.ndarray, smoothing: float) -> tuple[np.ndarray, np.ndarray]:
        """The smoothed log condition, and the weights of the quadratic that touches it from above."""
        sizes = np.hypot(point, smoothing)
        peaks = sizes[:, :-1].reshape(starts, count, 2).sum(axis=2)
        slopes = np.column_stack([np.repeat(2 / np.hypot(peaks, 2), 2, axis=1), np.full(starts, 2.0)])
        return 2 * np.arcsinh(peaks / 2).sum(axis=1) + 2 * sizes[:, -1], slopes / sizes

    point = np.column_stack([steps.reshape(starts, -1), np.zeros(starts)])
    error, jacobian = evaluate(point)
    damping = np.ones(starts)
    for penalty in _PENALTIES:
        # A soft start explores further. A stiff one keeps the tiny outer taps of a wide bank.
        weight = penalty + 10.0 ** np.array([0, 2, 3, 4, 5])[np.arange(starts) % 5]
        smoothing = 0.3 / penalty**0.5
        value, weights = objective(point, smoothing)
        gradient = weights * point + weight[:, None] * (jacobian @ error[:, :, None])[:, :, 0]
        hessian = weight[:, None, None] * jacobian @ jacobian.transpose(0, 2, 1)
        hessian += (0.3 * weights + damping[:, None])[:, :, None] * np.eye(point.shape[1])
        trial = (point - np.linalg.solve(hessian, gradient[:, :, None])[:, :, 0]).clip(-8, 8)
        trial_error, trial_jacobian = evaluate(trial)
        gain = value - objective(trial, smoothing)[0] + weight / 2 * (error**2 - trial_error**2).sum(axis=1)
        better = gain > 0
        point[better], error[better], jacobian[better] = (
            trial[better],
            trial_error[better],
            trial_jacobian[better],
        )
        damping = np.where(better, damping / 3, damping * 5).clip(1e-3, 1e12)
    value = objective(point, 1e-12)[0]
    return point[[index for index in np.argsort(value) if (error[index] ** 2).sum() < 1e-6]]


def _exact_schemes(points: np.ndarray, first: int, goal: Polyphase, record: float) -> Iterator[Scheme]:
    """The first few points that may beat the record, with small coefficients dropped, made exact."""
    unit, gain = _unit_goal(goal)
    for point in points[:4]:
        pairs = point[:-1].reshape(-1, 2).tolist()
        for threshold in (3e-2, 1e-3, 0):
            lifts = merged(
                Lift((first + i) % 2, Laurent({-1: left, 1: right}).chopped(threshold))
                for i, (left, right) in enumerate(pairs)
            )
            scale = float(np.exp(point[-1])), float(np.sign(unit.determinant()[0]) * np.exp(-point[-1]))
            ladders = [
                Ladder(lifts, Polyphase.diagonal(s * gain * scale[0], s * gain * scale[1])) for s in (1, -1)
            ]
            ladder = min(ladders, key=lambda option: goal.distance(option.matrix()))
            if scheme_of(ladder).condition() < 1.01 * record:
                with np.errstate(all="ignore"):
                    ladder = polish(ladder, goal)
                if goal.distance(ladder.matrix()) < 1e-13:
                    yield scheme_of(ladder)
