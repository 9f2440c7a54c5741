"""Proven ranges of an inverse transform that is given any coefficients, not those of real samples.

Each pass is bounded from the ranges of its two bands. Within a level that loses nothing, since the
coefficients are independent. Between levels it is safe, and may be loose. Along a single axis, where the
levels are many, several are also bounded together.
"""

import functools
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from intlift.integer.gains import joint_depth, level_weights, signed_sums
from intlift.integer.level_errors import EPSILON, HIGH, LOW, level_errors, longest_line, signals_of
from intlift.integer.ranges import (
    LevelRanges,
    PassRanges,
    Path,
    Range,
    bands_of,
    schemes_of,
    weight_shift,
    whole_range,
)
from intlift.scheme import IntegerScheme
from intlift.scheme.common import PARITIES
from intlift.scheme.decomposition import Decomposition

# The ranges of a scheme's signals, from those of its even and its odd samples.
SignalBounds = Callable[[IntegerScheme, Sequence[Range]], list[Range]]


def undoing(scheme: IntegerScheme) -> IntegerScheme:
    """The steps that undo a scheme's, once its signs are undone."""
    steps = [replace(step, sign=-step.sign) for step in reversed(scheme.steps)]
    return replace(scheme, steps=steps, signs=(1, 1))


@functools.lru_cache(maxsize=64)
def band_gains(scheme: IntegerScheme, paired: bool = False) -> dict[int, np.ndarray]:
    """For each signal, upper bounds on its positions' `signed_sums`: on the even samples, then the odd."""
    joint_depth(scheme, 1)
    errors = level_errors(scheme, paired)
    longest = longest_line(scheme, 1)
    found: dict[int, list[np.ndarray]] = {signal: [] for signal in signals_of(scheme)}
    for length in range(2, longest + 1, 2) if paired else range(1, longest + 1):
        for signal, weights in level_weights(scheme, np.eye(length)):
            found[signal].append(np.array([*signed_sums(weights[:, ::2]), *signed_sums(weights[:, 1::2])]))
    sums = {signal: np.unique(np.hstack(parts), axis=1) for signal, parts in found.items()}
    summing = longest * EPSILON
    peak = max(1, *(columns.sum(axis=0).max() for columns in sums.values())) * (1 + summing)
    return {signal: columns + (errors[signal].drift + summing) * peak for signal, columns in sums.items()}


def signal_bounds(scheme: IntegerScheme, bands: Sequence[Range], paired: bool = False) -> list[Range]:
    """The range of each signal, where the even and the odd samples are anywhere in `bands`."""
    up = np.array([float(size) for band in bands for size in (max(band.max, 0), max(-band.min, 0))])
    down = up[[1, 0, 3, 2]]
    result = []
    for signal, gains in band_gains(scheme, paired).items():
        least, most = level_errors(scheme, paired)[signal].rounding
        result.append(whole_range(least - (down @ gains).max(), most + (up @ gains).max()))
    return result


@functools.lru_cache(maxsize=64)
@np.errstate(over="ignore", invalid="ignore")
def joint_gains(scheme: IntegerScheme, depth: int) -> dict[int, np.ndarray]:
    """For each signal of the last of `depth` inverse levels, upper bounds on the sums of its weights' sizes.

    Row 0 has those on the deepest low band, and row 1 those on all the high bands. A column is a position.
    """
    steps, longest = undoing(scheme), longest_line(scheme, depth)
    found: dict[int, list[np.ndarray]] = {signal: [] for signal in signals_of(scheme)}
    peak = 1.0
    for length in range(1, longest + 1):
        lines = np.eye(length)
        for level in range(depth, 0, -1):
            line = lines[:: 1 << level - 1]
            for parity, sign in enumerate(scheme.signs if len(line) > 1 else ()):
                line[parity::2] *= sign
            for signal, weights in level_weights(steps, line):
                sizes = np.abs(weights)
                on_all = sizes.sum(axis=1)
                peak = max(peak, on_all.max(initial=0))
                if level == 1:
                    on_low = sizes[:, :: 1 << depth].sum(axis=1)
                    found[signal].append(np.array([on_low, on_all - on_low]))
    # What the floats lose in one level grows by at most `peak` in each later one.
    drift = max(errors.drift for errors in level_errors(steps).values()) + 2 * longest * EPSILON
    lost = depth * drift * (2 * peak) ** depth
    return {signal: np.hstack(parts) + lost for signal, parts in found.items()}


def _with_deeper_levels(scheme: IntegerScheme, depth: int, low: Range, highs: Range) -> SignalBounds:
    """Bounds for a level that is undone after `depth - 1` deeper ones, which start from the band `low`."""
    errors = level_errors(undoing(scheme))
    rounding = {signal: max(map(abs, each.rounding)) for signal, each in errors.items()}
    sizes = np.array([float(max(-band.min, band.max)) for band in (low, highs)])

    def bounds(steps: IntegerScheme, bands: Sequence[Range]) -> list[Range]:
        result = []
        for signal, alone in zip(signals_of(scheme), signal_bounds(steps, bands), strict=True):
            size = (sizes @ joint_gains(scheme, depth)[signal]).max() + rounding[signal]
            # A deeper level's roundings are part of the low band that it gives.
            gain = sum(joint_gains(scheme, between)[signal][0].max() for between in range(1, depth))
            size = min(size + gain * max(rounding[LOW], rounding[HIGH]), 2.0 * max(-alone.min, alone.max))
            together = whole_range(-size, size)
            result.append(Range(max(alone.min, together.min), min(alone.max, together.max)))
        return result

    return bounds


def undone_pass(
    scheme: IntegerScheme, bands: tuple[Range, Range], bounds: SignalBounds = signal_bounds
) -> tuple[PassRanges, list[Range]]:
    """An inverse pass, in the forward transform's terms, and the even and odd samples that it gives."""
    # A line of one sample keeps its sign.
    current = [Range.union([band, band.times(sign)]) for band, sign in zip(bands, scheme.signs, strict=True)]
    results = bounds(undoing(scheme), current)
    before_undoing = []
    for step, result in zip(reversed(scheme.steps), results, strict=False):
        target = PARITIES.index(step.target)
        before_undoing.append(current[target])
        current[target] = result
    return PassRanges(Range.union(current), tuple(reversed(before_undoing)), bands), current


def restored(decomposition: Decomposition, level: int, band: Path, port: Range) -> Range:
    """A band as the inverse steps get it: with the dropped bits shifted back, and the weight undone."""
    return port.times(1 << decomposition.drop_bits).unshifted(weight_shift(decomposition, level, band))


@functools.lru_cache(maxsize=64)
def lossy_ranges(decomposition: Decomposition, ports: tuple[Range, ...]) -> tuple[LevelRanges, ...]:
    """The inverse transform's ranges, where each level's coefficients are anywhere in its port's range.

    They have the shape of the forward ranges, so a level's `input` is what it gives out, unclipped. Its low
    band may come from the level below or from its own port, as when fewer levels are run.
    """
    schemes = schemes_of(decomposition)
    result: list[LevelRanges] = []
    for level, port in reversed(list(enumerate(ports, 1))):
        paths = bands_of(decomposition, level)
        bands = {band: restored(decomposition, level, band, port) for band in paths}
        if result:
            bands[paths[0]] = Range.union([bands[paths[0]], result[0].input])
        coefficients = Range.union(bands.values())
        bounds: SignalBounds = signal_bounds
        if len(schemes) == 1 and result and not decomposition.level_shift:
            depth = joint_depth(schemes[0], len(result) + 1)
            deepest_low = result[depth - 2].passes[0].bands[0] if depth > 1 else bands[paths[0]]
            highs = Range.union([bands[paths[1]], *(each.passes[0].bands[1] for each in result)])
            bounds = _with_deeper_levels(schemes[0], depth, deepest_low, highs)
        passes: dict[int, PassRanges] = {}
        for axis in reversed(decomposition.passes(level)):
            lines = {
                path[:-1]: undone_pass(schemes[axis], (low, bands[(*path[:-1], HIGH)]), bounds)[0]
                for path, low in bands.items()
                if path[-1] == LOW
            }
            passes = {axis: PassRanges.union(list(lines.values()))} | passes
            bands = {path: line.input for path, line in lines.items()}
        result.insert(
            0, LevelRanges(bands[()].unshifted(decomposition.level_shift), passes, coefficients, port)
        )
    return tuple(result)
