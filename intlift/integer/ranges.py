"""Proven ranges: bounds on every step's result that hold for every input, at every size.

A value is a linear function of the input plus one of the rounding errors, so its bound is a sum of
absolute weights. Along several axes, the weights are a product of one factor for each.
"""

import functools
import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from intlift.errors import InputError
from intlift.integer.gains import Gain, input_gains, interleaved, joint_depth
from intlift.integer.level_errors import HIGH, LOW, TOO_MUCH_GAIN, level_errors, signals_of
from intlift.scheme import IntegerScheme
from intlift.scheme.decomposition import Decomposition
from intlift.scheme.ict import ICT_SHIFT, ICT_WEIGHTS

# Which band of each pass, as LOW or HIGH, in the order of the passes. The last may be a step's index.
Path = tuple[int, ...]


class Range(NamedTuple):
    min: int
    max: int

    @classmethod
    def of_samples(cls, bits: int, signed: bool) -> "Range":
        return cls(-(1 << bits - 1), (1 << bits - 1) - 1) if signed else cls(0, (1 << bits) - 1)

    @classmethod
    def union(cls, ranges: Iterable["Range"]) -> "Range":
        lows, highs = zip(*ranges, strict=True)
        return cls(min(lows), max(highs))

    @classmethod
    def sum(cls, ranges: Iterable["Range"]) -> "Range":
        lows, highs = zip(cls(0, 0), *ranges, strict=True)
        return cls(sum(lows), sum(highs))

    @property
    def signed(self) -> bool:
        return self.min < 0

    @property
    def bits(self) -> int:
        """The width of a register for this range: two's complement if it goes below zero."""
        return max(1, self.max.bit_length() + self.signed, (~self.min).bit_length() + 1 if self.signed else 0)

    def times(self, factor: int) -> "Range":
        return Range(*sorted((self.min * factor, self.max * factor)))

    def unshifted(self, shift: int) -> "Range":
        """After a shift right, whether that rounds down or to the nearest."""
        return Range(self.min >> shift, self.max + (1 << shift >> 1) >> shift)


@dataclass(frozen=True)
class PassRanges:
    """One level along one axis: its input, each step's result, and the low and high band."""

    input: Range
    steps: tuple[Range, ...]
    bands: tuple[Range, Range]

    @classmethod
    def union(cls, passes: Sequence["PassRanges"]) -> "PassRanges":
        steps = tuple(map(Range.union, zip(*(one.steps for one in passes), strict=True)))
        low, high = map(Range.union, zip(*(one.bands for one in passes), strict=True))
        return cls(Range.union(one.input for one in passes), steps, (low, high))


@dataclass(frozen=True)
class LevelRanges:
    """One level, over all components.

    `input` is before the level's shift, and `passes` is by axis, in the forward transform's order.
    `coefficients` holds all its bands, and `stream` is that after the weights and the dropped bits.
    """

    input: Range
    passes: Mapping[int, PassRanges]
    coefficients: Range
    stream: Range


def extremes(gains: Sequence[Gain], interval: Sequence[float]) -> tuple[np.ndarray, np.ndarray]:
    """The least and the most that samples in `interval` give, for each choice of a position on every axis."""
    outer = np.multiply.outer
    positive = np.ones(())
    negative = np.zeros(())
    for gain in gains:
        alike = outer(positive, gain.positive) + outer(negative, gain.negative)
        negative = outer(positive, gain.negative) + outer(negative, gain.positive)
        positive = alike
    least = min(float(interval[0]), 0)
    most = max(float(interval[1]), 0)
    return positive * least - negative * most, positive * most - negative * least


def through(gains: Sequence[Gain], interval: Sequence[float]) -> np.ndarray:
    """The least and the most that samples in `interval` give at any position."""
    least, most = extremes(gains, interval)
    return np.array([least.min(), most.max()])


def whole_range(least: float, most: float) -> Range:
    """The integers between two bounds, each a sum of a few hundred terms of one sign at most."""
    if not max(-least, most) < 1e200:
        raise InputError(TOO_MUCH_GAIN)
    margin = 1e-6 + 1e-12 * max(-least, most)
    return Range(math.ceil(least - margin), math.floor(most + margin))


def schemes_of(decomposition: Decomposition) -> list[IntegerScheme]:
    """Each axis's scheme, if ranges can be proven for this decomposition."""
    schemes = [axis.scheme for axis in decomposition.axes if isinstance(axis.scheme, IntegerScheme)]
    if not decomposition.integer or any(axis.origin for axis in decomposition.axes):
        raise InputError("ranges are proven for integer transforms with their origin at 0")
    return schemes


def prepared_range(decomposition: Decomposition, samples: Range) -> Range:
    """All components, after the offset, the guard bits and the colour transform."""
    centred = Range(samples.min - decomposition.offset, samples.max - decomposition.offset)
    values = centred.times(1 << decomposition.guard_bits)
    if decomposition.colour is None:
        return values
    if decomposition.colour == "ict":
        sums = Range.union(Range.sum([values.times(weight) for weight in row]) for row in ICT_WEIGHTS)
        return Range(*(end + (1 << ICT_SHIFT - 1) >> ICT_SHIFT for end in sums))
    # The luma is a mean of the components, and the other two are differences of such means.
    return Range.union([values, Range.sum([values, values.times(-1)])])


def bands_of(decomposition: Decomposition, level: int) -> list[Path]:
    """A level's bands. The first is the one that the next level splits."""
    return list(itertools.product((LOW, HIGH), repeat=len(decomposition.passes(level))))


def weight_shift(decomposition: Decomposition, level: int, band: Path) -> int:
    if not decomposition.weighted:
        return 0
    return level if LOW in band else level - 1


def stream_range(decomposition: Decomposition, level: int, bands: Mapping[Path, Range]) -> Range:
    """All of a level's bands, after the weights and the dropped bits."""
    weighted = Range.union(
        values.times(1 << weight_shift(decomposition, level, band)) for band, values in bands.items()
    )
    sizes = [abs(end) + (1 << decomposition.drop_bits >> 1) >> decomposition.drop_bits for end in weighted]
    return Range(*(-size if end < 0 else size for end, size in zip(weighted, sizes, strict=True)))


class _Forward:
    """Bounds on a decomposition's signals. `lows[l]` is the input of level `l + 1`."""

    def __init__(self, decomposition: Decomposition, samples: Range, undecimated: bool) -> None:
        self.decomposition = decomposition
        self.shift = 0 if undecimated else decomposition.level_shift
        self.depth = decomposition.levels
        self.schemes = schemes_of(decomposition)
        if undecimated:
            self.schemes = [*map(interleaved, self.schemes)]
        self.gains = {}
        self.errors = {}
        for axis in decomposition.passes(1):
            levels = decomposition.axes[axis].levels
            depth = joint_depth(self.schemes[axis], levels, undecimated)
            if depth < levels:
                self.depth = min(self.depth, depth)
            self.errors[axis] = level_errors(self.schemes[axis], undecimated)
            self.gains[axis] = input_gains(self.schemes[axis], depth, undecimated)
        self.lows = [prepared_range(decomposition, samples)]
        for level in range(1, decomposition.levels + 1):
            self.lows.append(self.bound(level, bands_of(decomposition, level)[0]))

    def _own_error(self, level: int, path: Path) -> np.ndarray:
        """What the level's own roundings add to a signal."""
        signals = list(zip(self.decomposition.passes(level), path, strict=False))
        total = np.zeros(2)
        for index, (axis, signal) in enumerate(signals):
            later = [self.gains[other][1, its] for other, its in signals[index + 1 :]]
            total += through(later, self.errors[axis][signal].rounding)
        return total

    def _gains(self, start: int, level: int, path: Path) -> list[Gain]:
        """Along each axis, from the low band of the level `start` to a signal."""
        signals = dict(zip(self.decomposition.passes(level), path, strict=False))
        result = []
        for axis, gains in self.gains.items():
            last = level if axis in signals else min(level - 1, self.decomposition.axes[axis].levels)
            result.append(gains[max(0, last - start), signals.get(axis, LOW)])
        return result

    def bound(self, level: int, path: Path) -> Range:
        base = max(0, level - self.depth)
        total = self._own_error(level, path)
        # What enters each earlier level is a source: the samples at the base, rounding errors after it.
        for start in range(base, level):
            source: Sequence[float] = self.lows[base]
            if start > base:
                source = self._own_error(start, bands_of(self.decomposition, start)[0]).tolist()
            total += 2.0 ** (self.shift * (level - start)) * through(self._gains(start, level, path), source)
        return whole_range(*total)

    def level(self, level: int) -> LevelRanges:
        passes = {}
        values = self.lows[level - 1].times(1 << self.shift)
        for index, axis in enumerate(self.decomposition.passes(level)):
            earlier = list(itertools.product((LOW, HIGH), repeat=index))
            ranges = [
                Range.union(self.bound(level, (*bands, signal)) for bands in earlier)
                for signal in signals_of(self.schemes[axis])
            ]
            passes[axis] = PassRanges(values, tuple(ranges[:LOW]), (ranges[LOW], ranges[HIGH]))
            values = Range.union(ranges[LOW:])
        bands = {band: self.bound(level, band) for band in bands_of(self.decomposition, level)}
        return LevelRanges(
            self.lows[level - 1], passes, values, stream_range(self.decomposition, level, bands)
        )


@functools.lru_cache(maxsize=64)
def level_ranges(
    decomposition: Decomposition, samples: Range, undecimated: bool = False
) -> tuple[LevelRanges, ...]:
    """The forward transform's ranges, from the first level on.

    `undecimated` is for the module of that name, which knows the edge rules that it holds for.
    """
    forward = _Forward(decomposition, samples, undecimated)
    return tuple(forward.level(level) for level in range(1, decomposition.levels + 1))
