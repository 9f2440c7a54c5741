"""Proven ranges of wavelet packets. All the bands of a level share one range, as they share a datapath."""

import functools
from collections.abc import Iterator

import numpy as np

from intlift.integer.gains import Gain, gains_from, joint_depth, level_weights
from intlift.integer.level_errors import HIGH, LOW, level_errors, longest_line, signals_of
from intlift.integer.lossy import restored, undone_pass
from intlift.integer.ranges import (
    LevelRanges,
    PassRanges,
    Range,
    prepared_range,
    schemes_of,
    stream_range,
    through,
    whole_range,
)
from intlift.scheme import IntegerScheme
from intlift.scheme.decomposition import Decomposition

_LONGEST_WORST_CASE = 1024


def _packet_weights(scheme: IntegerScheme, length: int, depth: int) -> Iterator[tuple[int, int, np.ndarray]]:
    """Each level's signals as weights on a line, with a row for each position of each band.

    The next level splits the low and the high bands alike, so both come as the signal `LOW`.
    """
    lines = np.eye(length + (1 << depth), length)
    for level in range(1, depth + 1):
        bands = 1 << level - 1
        shortest, longer = divmod(length, bands)
        in_place = lines[: (shortest + 1) * bands].reshape(-1, bands, length)
        for alike in (in_place[:, :longer], in_place[:shortest, longer:]):
            for signal, weights in level_weights(scheme, alike) if alike.size else ():
                rows = weights.reshape(-1, length)
                yield level, signal, rows
                if signal == HIGH:
                    yield level, LOW, rows


@functools.lru_cache(maxsize=64)
def _packet_gains(scheme: IntegerScheme, depth: int) -> dict[tuple[int, int], Gain]:
    return gains_from(_packet_weights, scheme, depth, longest_line(scheme, depth))


@functools.lru_cache(maxsize=64)
def packet_ranges(decomposition: Decomposition, samples: Range) -> tuple[LevelRanges, ...]:
    """The forward transform's ranges, from the first level on. Only the last level's bands are leaves."""
    (scheme,) = schemes_of(decomposition)
    depth = joint_depth(scheme, decomposition.levels)
    gains, shift = _packet_gains(scheme, depth), decomposition.level_shift
    rounding = {signal: errors.rounding for signal, errors in level_errors(scheme).items()}
    rounding[LOW] = min(rounding[LOW][0], rounding[HIGH][0]), max(rounding[LOW][1], rounding[HIGH][1])
    inputs = [prepared_range(decomposition, samples)]

    def bound(level: int, signal: int) -> Range:
        """The sources are the input of the first level analysed with this one, and later roundings."""
        base = max(0, level - depth)
        total = np.array(rounding[signal])
        for start in range(base, level):
            source = inputs[base] if start == base else rounding[LOW]
            total += 2.0 ** (shift * (level - start)) * through([gains[level - start, signal]], source)
        return whole_range(*total)

    result = []
    for level in range(1, decomposition.levels + 1):
        *steps, bands, high = (bound(level, signal) for signal in signals_of(scheme))
        proven = PassRanges(inputs[-1].times(1 << shift), tuple(steps), (bands, high))
        stream = stream_range(decomposition, level, {(LOW,): bands})
        result.append(LevelRanges(inputs[-1], {0: proven}, bands, stream))
        inputs.append(bands)
    return tuple(result)


@functools.lru_cache(maxsize=64)
def lossy_packet_ranges(decomposition: Decomposition, port: Range) -> tuple[LevelRanges, ...]:
    """As `lossy_ranges`, where every leaf is anywhere in `port`."""
    (scheme,) = schemes_of(decomposition)
    bands = restored(decomposition, decomposition.levels, (LOW,), port)
    result: list[LevelRanges] = []
    for _ in range(decomposition.levels):
        proven, _samples = undone_pass(scheme, (bands, bands))
        result.insert(
            0, LevelRanges(proven.input.unshifted(decomposition.level_shift), {0: proven}, bands, port)
        )
        bands = result[0].input
    return tuple(result)


def packet_worst_cases(decomposition: Decomposition, samples: Range) -> list[np.ndarray]:
    """Lines that drive each signal of the last level to each end of its range: the signs of its weights."""
    (scheme,) = schemes_of(decomposition)
    levels = decomposition.levels
    length = min(longest_line(scheme, levels), _LONGEST_WORST_CASE) | 1
    largest: dict[int, np.ndarray] = {}
    for level, signal, rows in _packet_weights(scheme, length, levels):
        if level == levels:
            rows = np.vstack([rows, largest.get(signal, np.zeros(length))])
            largest[signal] = rows[np.abs(rows).sum(axis=1).argmax()].copy()
    masks = {(sign * weights > 0).tobytes() for weights in largest.values() for sign in (1, -1)}
    return [np.where(np.frombuffer(mask, bool), samples.max, samples.min) for mask in sorted(masks)]
