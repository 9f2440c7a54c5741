"""One axis of the range analysis: each signal's weights on the input, at every position of every line.

The signals of a level are the result of each step, and then the low and the high band.
"""

import functools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from intlift.errors import InputError
from intlift.integer.noise import ladder_of
from intlift.integer.rounding import error_range
from intlift.scheme import IntegerScheme
from intlift.scheme.common import radius_of
from intlift.scheme.edges import add_step

LOW, HIGH = -2, -1

# Work is counted in weights updated. Levels are analysed together while that stays below the first
# figure, and a scheme is refused if even one level is above the second.
_WORK_TOGETHER = 2e8
_WORK_REFUSED = 3e10


class Gain(NamedTuple):
    """The positions that can be a signal's worst: the sums of their positive and negative weights."""

    positive: np.ndarray
    negative: np.ndarray
    length: np.ndarray
    row: np.ndarray


IDENTITY = Gain(np.ones(1), np.zeros(1), np.ones(1, int), np.zeros(1, int))


def longest_line(scheme: IntegerScheme, depth: int) -> int:
    """A length past which lines show no weights at this depth that a shorter line does not."""
    return 2 * radius_of(scheme.steps, scheme.mode) * (2**depth - 1) + 2 ** (depth + 1) + 2


def joint_depth(scheme: IntegerScheme, levels: int) -> int:
    """How many levels in a row are analysed as one."""
    steps = len(scheme.steps) + 2
    if steps**2 * longest_line(scheme, 1) ** 3 / 12 > _WORK_REFUSED:
        raise InputError(
            f"a scheme with {len(scheme.steps)} steps and this reach is too long for the range analysis"
        )
    return max(
        d
        for d in range(1, levels + 1)
        if d == 1 or steps * longest_line(scheme, d) ** 3 / 3 <= _WORK_TOGETHER
    )


def signal_weights(scheme: IntegerScheme, length: int, depth: int) -> Iterator[tuple[int, int, np.ndarray]]:
    """For each level from 1 and each signal: the weights of its samples on a line's. Use each at once."""
    lifts = ladder_of(scheme).lifts
    lines = np.eye(length)
    for level in range(1, depth + 1):
        for index, (target, taps) in enumerate(lifts):
            add_step(lines, target, taps.terms, scheme.mode)
            yield level, index, lines[target::2]
        for parity, signal in enumerate((LOW, HIGH)):
            lines[parity::2] *= scheme.signs[parity] if len(lines) > 1 else 1
            yield level, signal, lines[parity::2]
        lines = lines[::2]


@functools.lru_cache(maxsize=64)
def input_gains(scheme: IntegerScheme, depth: int) -> dict[tuple[int, int], Gain]:
    """The `Gain` of each (level, signal), down to `depth`. Level 0 is the input itself."""
    found: dict[tuple[int, int], list[np.ndarray]] = {}
    for length in range(1, longest_line(scheme, depth) + 1):
        for level, signal, weights in signal_weights(scheme, length, depth):
            size, total = np.abs(weights).sum(axis=1), weights.sum(axis=1)
            columns = [
                (size + total) / 2,
                (size - total) / 2,
                np.full(len(size), length),
                np.arange(len(size)),
            ]
            found.setdefault((level, signal), []).append(np.array(columns))
    return {(0, LOW): IDENTITY} | {key: _undominated(np.hstack(parts)) for key, parts in found.items()}


def _undominated(columns: np.ndarray) -> Gain:
    """The positions that no other beats in both sums, each on the shortest line that has it."""
    if not np.isfinite(columns).all():
        raise InputError("this scheme's gain is too large for the range analysis")
    # Rounding up keeps the bound safe, and makes positions that differ only by float noise tie.
    columns[:2] = np.ceil(columns[:2] * 2.0**40) / 2.0**40
    columns = columns[:, np.lexsort((columns[2], -columns[1], -columns[0]))]
    keep = np.append(True, columns[1, 1:] > np.maximum.accumulate(columns[1])[:-1])
    positive, negative, length, row = columns[:, keep]
    return Gain(positive, negative, length.astype(int), row.astype(int))


@functools.lru_cache(maxsize=64)
def rounding_errors(scheme: IntegerScheme) -> dict[int, tuple[float, float]]:
    """The least and the most that one level's rounding adds to each signal."""
    lifts = ladder_of(scheme).lifts
    bounds = dict.fromkeys([*range(len(lifts)), LOW, HIGH], (0.0, 0.0))

    def record(signal: int, rows: np.ndarray) -> None:
        centre, radius = rows[:, 0], np.abs(rows[:, 1:]).sum(axis=1)
        least, most = bounds[signal]
        bounds[signal] = (centre - radius).min(initial=least), (centre + radius).max(initial=most)

    for length in range(2, longest_line(scheme, 1) + 1):
        # Column 0 holds the errors' midpoints. Each other column is one rounding, from -1 to 1.
        lines = np.zeros((length, 1 + sum(step.shift > 0 for step in scheme.steps) * (length + 1) // 2))
        used = 1
        for index, (step, (target, taps)) in enumerate(zip(scheme.steps, lifts, strict=True)):
            add_step(lines[:, :used], target, taps.terms, scheme.mode)
            if step.shift:
                (least, most), rows = error_range(step), np.arange(target, length, 2)
                lines[rows, 0] += (least + most) / 2
                lines[rows, used + np.arange(len(rows))] = (most - least) / 2
                used += len(rows)
            record(index, lines[target::2, :used])
        for parity, signal in enumerate((LOW, HIGH)):
            record(signal, scheme.signs[parity] * lines[parity::2, :used])
    return bounds
