"""A bounded numeric search for the nearest-neighbour scheme with the least condition number.

The logarithm of the condition is a sum of sizes, so reweighted least squares minimises it. A
rising penalty holds the product to the bank, and Newton's method then makes it exact.
"""

import itertools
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
    rng, shortest = np.random.default_rng(0), len(seeds[0].steps)

    def record() -> float:
        return min(map(Scheme.condition, found))

    def known(count: int) -> list[Ladder]:
        return [float_ladder(s) for s in sorted(found, key=Scheme.condition) if _fits_in(s, count)][:6]

    def search(starts: np.ndarray, first: int, stiffness: float = 1) -> np.ndarray:
        points = _descend(starts, first, goal, stiffness)
        found.extend([*_exact_schemes(points, first, goal, record())])
        return points

    shapes = itertools.product(range(max(shortest, 2), min(shortest + _SPARE_STEPS, _LONGEST) + 1), (0, 1))
    ends = {
        (count, first): search(_starts(known(count), first, count, rng), first) for count, first in shapes
    }
    # A long ladder's outer taps vanish only if some coefficients do. A free descent makes many of them
    # small instead, which comes close to the bank and cannot be made exact.
    for (count, first), points in ends.items():
        if len(points) and _log_condition(points)[0] < np.log(record() / 1.5):
            search(_pruned(points, rng), first)
            if known(count) and count <= shortest + 1:
                search(_loosened(known(count), first, count, rng), first, stiffness=100)
    return min(found, key=lambda scheme: (float(f"{scheme.condition():.4g}"), len(scheme.steps)))


def _number_of_starts(count: int) -> int:
    return min(_MOST_STARTS, max(4, _WORK // count**3))


def _fits_in(scheme: Scheme, count: int) -> bool:
    return len(scheme.steps) <= count and all(abs(o) == 1 for step in scheme.steps for o in step.taps)


def _starts(known: list[Ladder], first: int, count: int, rng: np.random.Generator) -> np.ndarray:
    """Coefficients by start, step and side: known schemes with empty steps slipped in, and random ones."""
    starts = rng.normal(0, 0.5, (_number_of_starts(count), count, 2))
    for index, start in enumerate(starts[: len(starts) * 2 // 3] if known else []):
        rows = _rows(known[index % len(known)], first)
        while len(rows) + 2 <= count:
            place = int(rng.integers(len(rows) + 1))
            rows[place:place] = [[0.0, 0.0]] * 2
        rows = [*rows, [0.0, 0.0]][:count]
        start[:] = np.multiply(rows, 1 if index % 2 else 0.5) + start * (0.02 if index < len(known) else 0.3)
    return starts


def _pruned(points: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The best points, with some of their small coefficients set to zero."""
    count = points.shape[1] // 2
    steps = points[np.arange(_number_of_starts(count)) % min(len(points), 4), :-1].reshape(-1, count, 2)
    for start, side in itertools.product(steps, (0, 1)):
        order = np.argsort(np.abs(start[:, side]) * rng.uniform(0.3, 1, count))
        start[order[: rng.integers(2, count // 2 + 2)], side] = 0
    return steps


def _loosened(known: list[Ladder], first: int, count: int, rng: np.random.Generator) -> np.ndarray:
    """Known schemes, with some of their zero coefficients set free."""
    steps = np.zeros((_number_of_starts(count), count, 2))
    for start, ladder in zip(steps, itertools.cycle(known), strict=False):
        rows = _rows(ladder, first)[: len(start)]
        start[: len(rows)] = np.reshape(rows, (-1, 2))
        start += 1e-3 * (rng.random(start.shape) < rng.choice([0, 0.15, 0.3]))
    return steps


def _rows(ladder: Ladder, first: int) -> list[list[float]]:
    lead = bool(ladder.lifts) and ladder.lifts[0].target != first
    return [[0.0, 0.0]] * lead + [[taps[-1], taps[1]] for _, taps in ladder.lifts]


def _log_condition(points: np.ndarray) -> np.ndarray:
    peaks = np.abs(points[:, :-1]).reshape(len(points), -1, 2).sum(axis=2)
    return 2 * np.arcsinh(peaks / 2).sum(axis=1) + 2 * np.abs(points[:, -1])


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


def _descend(steps: np.ndarray, first: int, goal: Polyphase, stiffness: float = 1) -> np.ndarray:
    """Levenberg-Marquardt on all starts at once. Zeros stay zero.

    Each row of the result is coefficients, then log scale.
    """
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
    free = steps.reshape(starts, -1) != 0

    def evaluate(point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        matrix, derivatives = _product(point[:, :-1].reshape(starts, count, 2), first, z)
        derivatives *= free[:, :, None, None, None]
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
        weight = stiffness * (penalty + 10.0 ** np.array([0, 2, 3, 4, 5])[np.arange(starts) % 5])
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
    close = (error**2).sum(axis=1) < (1e-6 if free.all() else 1e-11)
    return point[[index for index in np.argsort(_log_condition(point)) if close[index]]]


def _exact_schemes(points: np.ndarray, first: int, goal: Polyphase, record: float) -> Iterator[Scheme]:
    """The first few points that may beat the record, with small coefficients dropped, made exact."""
    unit, gain = _unit_goal(goal)
    for point in points[:8]:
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
