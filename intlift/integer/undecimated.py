"""Proven ranges of the integer undecimated transform along one axis. It has no level shift."""

import functools
from collections.abc import Sequence

from intlift.integer.gains import interleaved
from intlift.integer.level_errors import HIGH, LOW
from intlift.integer.lossy import restored, signal_bounds, undone_pass
from intlift.integer.ranges import (
    LevelRanges,
    PassRanges,
    Range,
    level_ranges,
    prepared_range,
    schemes_of,
    stream_range,
)
from intlift.scheme import IntegerScheme
from intlift.scheme.common import PARITIES
from intlift.scheme.cut_sums import CutTerm
from intlift.scheme.decomposition import Decomposition


def _turns_at_the_edges(scheme: IntegerScheme) -> bool:
    """Whether the steps read a mirror image that they treat differently from the line itself."""
    lopsided = any(
        step.weights.get(-offset) != w for step in scheme.steps for offset, w in step.weights.items()
    )
    return scheme.mode == "reflect" and lopsided


def _term_range(term: CutTerm, source: Range) -> Range:
    scaled = Range.sum(source.times(factor << max(0, term.left)) for _, factor in term.factors)
    return Range(*(end >> max(0, -term.left) for end in scaled)).times(term.sign)


def _step_by_step(scheme: IntegerScheme, bands: Sequence[Range]) -> list[Range]:
    current = list(bands)
    results = []
    for step in scheme.steps:
        target = PARITIES.index(step.target)
        total = Range.sum(current[1 - target].times(weight) for weight in step.weights.values())
        if step.cut:
            total = Range.sum(_term_range(term, current[1 - target]) for term in step.terms)
            total = total.times(1 << step.cut)
        change = Range(*(end + step.bias >> step.shift for end in total)).times(step.sign)
        current[target] = Range.sum([current[target], change])
        results.append(current[target])
    return [*results, *(band.times(sign) for band, sign in zip(current, scheme.signs, strict=True))]


def _signal_bounds(scheme: IntegerScheme, bands: Sequence[Range]) -> list[Range]:
    if _turns_at_the_edges(scheme):
        return _step_by_step(scheme, bands)
    return signal_bounds(interleaved(scheme), bands, paired=True)


@functools.lru_cache(maxsize=64)
def undecimated_ranges(decomposition: Decomposition, samples: Range) -> tuple[LevelRanges, ...]:
    """The forward transform's ranges. A level's steps start with its input as both bands."""
    (scheme,) = schemes_of(decomposition)
    if not _turns_at_the_edges(scheme):
        return level_ranges(decomposition, samples, undecimated=True)
    values = prepared_range(decomposition, samples)
    result = []
    for level in range(1, decomposition.levels + 1):
        *steps, low, high = _step_by_step(scheme, [values, values])
        stream = stream_range(decomposition, level, {(LOW,): low, (HIGH,): high})
        passes = {0: PassRanges(values, tuple(steps), (low, high))}
        result.append(LevelRanges(values, passes, Range.union([low, high]), stream))
        values = low
    return tuple(result)


@functools.lru_cache(maxsize=64)
def lossy_undecimated_ranges(decomposition: Decomposition, port: Range) -> tuple[LevelRanges, ...]:
    """As `lossy_ranges`. A pass gives the samples twice, and a level's `input` is their floored mean."""
    (scheme,) = schemes_of(decomposition)
    high = restored(decomposition, 1, (HIGH,), port)
    low = high
    result: list[LevelRanges] = []
    for _ in range(decomposition.levels):
        proven, copies = undone_pass(scheme, (low, high), _signal_bounds)
        low = Range(*(end >> 1 for end in Range.sum(copies)))
        result.insert(0, LevelRanges(low, {0: proven}, Range.union(proven.bands), port))
    return tuple(result)
