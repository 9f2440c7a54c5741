"""One axis of the range analysis: each signal's weights on the input, at every position of every line."""

import functools
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from intlift.errors import InputError
from intlift.integer.level_errors import (
    EPSILON,
    HIGH,
    LOW,
    TOO_MUCH_GAIN,
    level_errors,
    longest_line,
    signals_of,
)
from intlift.integer.noise import ladder_of
from intlift.scheme import IntegerScheme
from intlift.scheme.cut_sums import Group
from intlift.scheme.edges import add_step, edge_rule

# Work is counted in weights updated. Levels are analysed together while that stays below the first
# figure, and a scheme is refused if even one level is above the second.
_WORK_TOGETHER = 2e8
_WORK_REFUSED = 3e10
_MOST_UNDECIMATED_TOGETHER = 4

_Weights = Iterator[tuple[int, int, np.ndarray]]


class Gain(NamedTuple):
    """The positions that can be a signal's worst: the sums of their positive and negative weights."""

    positive: np.ndarray
    negative: np.ndarray
    length: np.ndarray
    row: np.ndarray


IDENTITY = Gain(np.ones(1), np.zeros(1), np.ones(1, int), np.zeros(1, int))


def interleaved(scheme: IntegerScheme) -> IntegerScheme:
    """One undecimated level, as steps on a line that holds a sample of each band in turn.

    Reflection becomes periodization, which is true of symmetric steps only: both then just add up some of
    the weights of a sample far from the edges. Fitted edges are for the decimated transform alone.
    """
    steps = []
    for step in scheme.steps:
        other_band = 1 if step.target == "even" else -1
        weights = {2 * offset + other_band: weight for offset, weight in step.weights.items()}
        shared = [
            Group(tuple((2 * offset + other_band, factor) for offset, factor in factors), weight)
            for factors, weight in step.shared
        ]
        steps.append(replace(step, weights=weights, shared=shared))
    mode = {"reflect": "periodization", "fitted": "clamp"}.get(scheme.mode, scheme.mode)
    return replace(scheme, steps=steps, mode=mode)


def joint_depth(scheme: IntegerScheme, levels: int, undecimated: bool = False) -> int:
    """How many levels in a row are analysed as one."""
    steps = len(scheme.steps) + 2
    if steps**2 * longest_line(scheme, 1) ** 3 / 12 > _WORK_REFUSED:
        raise InputError(
            f"a scheme with {len(scheme.steps)} steps and this reach is too long for the range analysis"
        )
    most = min(levels, _MOST_UNDECIMATED_TOGETHER) if undecimated else levels
    affordable = [d for d in range(1, most + 1) if steps * longest_line(scheme, d) ** 3 / 3 <= _WORK_TOGETHER]
    return max(affordable, default=1)


def level_weights(scheme: IntegerScheme, lines: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
    """Run a level down `lines`, in place, and give each signal's rows. Use each at once."""
    for index, (step, (target, taps)) in enumerate(zip(scheme.steps, _lifts(scheme), strict=True)):
        add_step(lines, target, taps.terms, edge_rule(step, scheme.mode))
        yield index, lines[target::2]
    for parity, signal in enumerate((LOW, HIGH)):
        lines[parity::2] *= scheme.signs[parity] if len(lines) > 1 else 1
        yield signal, lines[parity::2]


@functools.lru_cache(maxsize=64)
def _lifts(scheme: IntegerScheme) -> list:
    return list(ladder_of(scheme).lifts)


def _decimated_weights(scheme: IntegerScheme, length: int, depth: int) -> _Weights:
    lines = np.eye(length)
    for level in range(1, depth + 1):
        for signal, weights in level_weights(scheme, lines):
            yield level, signal, weights
        lines = lines[::2]


def _undecimated_weights(scheme: IntegerScheme, length: int, depth: int) -> _Weights:
    """`scheme` is `interleaved`. A level works on the samples that lie `spread` apart, as a line."""
    low = np.eye(length)
    for level in range(1, depth + 1):
        spread = 1 << level - 1
        for phase in range(min(spread, length)):
            lines = np.repeat(low[phase::spread], 2, axis=0)
            for signal, weights in level_weights(scheme, lines):
                yield level, signal, weights
            low[phase::spread] = lines[::2]


def signed_sums(weights: np.ndarray) -> list[np.ndarray]:
    """For each row, the sum of its positive weights, and the size of the sum of its negative ones."""
    size = np.abs(weights).sum(axis=1)
    total = weights.sum(axis=1)
    return [(size + total) / 2, (size - total) / 2]


@functools.lru_cache(maxsize=64)
def input_gains(scheme: IntegerScheme, depth: int, undecimated: bool = False) -> dict[tuple[int, int], Gain]:
    """Upper bounds on the `Gain` of each (level, signal), down to `depth`. Level 0 is the input itself."""
    longest = longest_line(scheme, depth)
    if undecimated:
        return gains_from(_undecimated_weights, scheme, depth, longest // 2, undecimated)
    return gains_from(_decimated_weights, scheme, depth, longest)


@np.errstate(over="ignore", invalid="ignore")
def gains_from(
    weights_of: Callable[[IntegerScheme, int, int], _Weights],
    scheme: IntegerScheme,
    depth: int,
    longest: int,
    undecimated: bool = False,
) -> dict[tuple[int, int], Gain]:
    """The same, from each signal's weights on every line of up to `longest` samples."""
    found: dict[tuple[int, int], list[np.ndarray]] = {}
    for length in range(1, longest + 1):
        for level, signal, weights in weights_of(scheme, length, depth):
            columns = [*signed_sums(weights), np.full(len(weights), length), np.arange(len(weights))]
            found.setdefault((level, signal), []).append(np.array(columns))
    computed = {key: _undominated(np.hstack(parts)) for key, parts in found.items()}
    return _allowing_for_floats(scheme, {(0, LOW): IDENTITY} | computed, depth, undecimated)


def _undominated(columns: np.ndarray) -> Gain:
    """The positions that no other beats in both sums, each on the shortest line that has it."""
    # Rounding up keeps the bound safe, and makes positions that differ only by float noise tie.
    columns[:2] = np.ceil(columns[:2] * 2.0**40) / 2.0**40
    if not np.isfinite(columns).all():
        raise InputError(TOO_MUCH_GAIN)
    columns = columns[:, np.lexsort((columns[2], -columns[1], -columns[0]))]
    keep = np.append(True, columns[1, 1:] > np.maximum.accumulate(columns[1])[:-1])
    positive, negative, length, row = columns[:, keep]
    return Gain(positive, negative, length.astype(int), row.astype(int))


def _allowing_for_floats(
    scheme: IntegerScheme, computed: dict[tuple[int, int], Gain], depth: int, undecimated: bool
) -> dict[tuple[int, int], Gain]:
    """Each gain, raised by what floats may have lost in its own level and in those before it."""
    errors = level_errors(scheme, undecimated)
    summing = longest_line(scheme, depth) * EPSILON
    sizes = {key: float((gain.positive + gain.negative).max()) for key, gain in computed.items()}
    lost = {(0, LOW): 0.0}
    for level in range(1, depth + 1):
        peak = max(sizes[level - 1, LOW], *(sizes[level, s] for s in signals_of(scheme))) * (1 + summing)
        for signal in signals_of(scheme):
            lost[level, signal] = errors[signal].drift * peak + summing * sizes[level, signal]
            lost[level, signal] += lost[level - 1, LOW] * (sizes[1, signal] + lost[1, signal])
    return {
        key: gain._replace(positive=gain.positive + lost[key], negative=gain.negative + lost[key])
        for key, gain in computed.items()
    }
