"""Ladders in floating point, sampled on the unit circle: fast enough to sit inside searches."""

import functools

import numpy as np

from intlift.algebra.laurent import Laurent
from intlift.algebra.polyphase import Ladder, Lift, Polyphase


@functools.lru_cache(maxsize=256)
def circle(reach: int) -> np.ndarray:
    """Enough points to tell apart the polyphase entries that reach this far, and to sum their squares."""
    count = reach // 2 + 2
    points = np.exp(0.5j * np.pi * (np.arange(count) + 0.5) / count)
    points.flags.writeable = False
    return points


def reach_of(ladder: Ladder) -> int:
    return sum(taps.reach for _, taps in ladder.lifts) + abs(ladder.band_shift)


def sample(taps: Laurent, z: np.ndarray) -> np.ndarray:
    """A read-only array of the polynomial's value at each complex point."""
    return _sampled(tuple([(offset, float(tap)) for offset, tap in taps.items()]), z.tobytes())


@functools.lru_cache(maxsize=1 << 12)
def _sampled(terms: tuple[tuple[int, float], ...], points: bytes) -> np.ndarray:
    """Cached, since the ladders of a search share most of their steps."""
    z = np.frombuffer(points, complex)
    values = np.zeros(len(z), complex)
    for offset, tap in terms:
        values += tap * z**offset
    values.flags.writeable = False
    return values


def sample_matrix(matrix: Polyphase, z: np.ndarray) -> np.ndarray:
    """An array indexed by row, column and point."""
    return np.array([[sample(entry, z) for entry in row] for row in matrix.rows])


def energy(values: np.ndarray) -> np.ndarray:
    """The sum of the squared taps of each sampled polynomial."""
    return (values.real**2 + values.imag**2).sum(axis=-1) / values.shape[-1]


class Response:
    """A ladder's matrix, with what each step reads and where its result goes.

    `sources[i]` is the band that step `i` reads, by input parity. `effects[i]` is what a unit added
    by step `i` does to each output band. `results[i]` is the band that it wrote.
    """

    def __init__(self, ladder: Ladder, z: np.ndarray) -> None:
        self.ladder, self.z = ladder, z
        steps = [(target, sample(taps, z)) for target, taps in ladder.lifts]
        sources, results, effects = [], [], []
        rows = list(np.eye(2)[:, :, None] * np.ones(len(z), complex))
        for target, taps in steps:
            rows[target] = rows[target] + taps * rows[1 - target]
            sources.append(rows[1 - target])
            results.append(rows[target])
        columns = list(sample_matrix(ladder.tail, z).swapaxes(0, 1))
        for target, taps in reversed(steps):
            columns[1 - target] = columns[1 - target] + taps * columns[target]
            effects.append(columns[target])
        by_step = np.array([*sources, *results, *reversed(effects)], complex)
        self.sources, self.results, self.effects = by_step.reshape(3, len(steps), 2, len(z))
        self.matrix = np.array(columns).swapaxes(0, 1).copy()

    def derivatives(self) -> np.ndarray:
        """The matrix's derivative by each coefficient in turn, and then by the log of each scale."""
        by_step = self.effects[:, :, None] * self.sources[:, None]
        rows = [
            by_step[i] * self.z**offset
            for i, (_, taps) in enumerate(self.ladder.lifts)
            for offset in taps.terms
        ]
        return np.array([*rows, *(self.matrix * np.eye(2)[:, band, None, None] for band in (0, 1))])

    def amplification(self) -> float:
        """How much the worst step magnifies a relative error, against the size of the band it reaches."""
        bands = np.sqrt(energy(self.matrix).sum(axis=1))
        gains = np.sqrt(energy(self.effects)) / bands * np.sqrt(energy(self.results).sum(axis=1))[:, None]
        return float(gains.max(initial=1.0))


def as_real(values: np.ndarray) -> np.ndarray:
    """Sampled matrices as real vectors, whose squared length is the sum of the squared taps."""
    flat = values.reshape(*values.shape[:-3], -1) / np.sqrt(values.shape[-1])
    return np.concatenate([flat.real, flat.imag], axis=-1)


def coefficients_of(ladder: Ladder) -> np.ndarray:
    return np.array([float(tap) for _, taps in ladder.lifts for tap in taps.terms.values()])


def with_coefficients(ladder: Ladder, values: np.ndarray) -> Ladder:
    stream = iter(values.tolist())
    return Ladder(
        [Lift(target, taps.map(lambda _: next(stream))) for target, taps in ladder.lifts], ladder.tail
    )


def polish(ladder: Ladder, matrix: Polyphase) -> Ladder:
    """The ladder's coefficients, moved by Gauss-Newton to multiply out to `matrix`."""
    ladder = ladder.map(float)
    z = circle(max(reach_of(ladder), *(taps.reach for taps in matrix.filters())))
    goal = sample_matrix(matrix, z)
    best, least = ladder, np.inf
    for _ in range(12):
        response = Response(ladder, z)
        error = as_real(goal - response.matrix)
        if not np.linalg.norm(error) < 4 * least:
            break
        if np.linalg.norm(error) < least:
            best, least = ladder, float(np.linalg.norm(error))
        jacobian = as_real(response.derivatives()).T
        norms = np.linalg.norm(jacobian, axis=0)
        move = np.linalg.lstsq(jacobian / norms, error, rcond=1e-13)[0] / norms
        tail = Polyphase.diagonal(*np.exp(move[-2:].clip(-1, 1)).tolist()) @ ladder.tail
        ladder = Ladder(with_coefficients(ladder, coefficients_of(ladder) + move[:-2]).lifts, tail)
    return best
