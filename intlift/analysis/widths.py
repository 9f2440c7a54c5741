"""Each step's proven range, beside the values that real inputs reach."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from intlift import limits
from intlift.analysis.worst_case import worst_cases
from intlift.errors import InputError
from intlift.integer.lossy import lossy_ranges
from intlift.integer.packets import lossy_packet_ranges, packet_ranges
from intlift.integer.ranges import LevelRanges, Range, level_ranges
from intlift.integer.undecimated import lossy_undecimated_ranges, undecimated_ranges
from intlift.scheme.decomposition import Axis, Decomposition
from intlift.transform.decimated import decompose
from intlift.wavelets.integer_scheme import integer_scheme
from intlift.wavelets.sources import Wavelet

_MOST_LEVELS = 16


@dataclass(frozen=True)
class SignalRange:
    """`min` and `max` bound a step's result on every input, and it takes `bits` to hold them.

    `widths` also gives the values that real inputs reach.
    """

    name: str
    min: int
    max: int
    bits: int
    reached_min: int | None
    reached_max: int | None


def _decomposition(wavelet: Any, levels: Any, dimensions: int | None, **settings: Any) -> Decomposition:
    by_axis = [value for value in (wavelet, levels) if isinstance(value, tuple | list)]
    if dimensions is None:
        dimensions = len(by_axis[0]) if by_axis else 1
    dimensions = limits.whole_number("dimensions", dimensions, 1, 2)
    if any(len(value) != dimensions for value in by_axis):
        raise InputError(f"a tuple of wavelets or of levels needs an item for each of {dimensions} axes")
    wavelets, counts = (v if isinstance(v, tuple | list) else [v] * dimensions for v in (wavelet, levels))
    counts = [limits.whole_number("levels", count, int(not by_axis), _MOST_LEVELS) for count in counts]
    if not any(counts):
        raise InputError("levels must be 1 or more along some axis")
    return Decomposition([*map(Axis, map(integer_scheme, wavelets), counts)], **settings)


def _samples(bits: int, signed: bool) -> Range:
    return Range.of_samples(limits.whole_number("bits", bits, 1, limits.BITS), bool(signed))


def worst_case_inputs(
    wavelet: Wavelet | tuple[Wavelet, ...],
    *,
    bits: int,
    signed: bool = True,
    levels: int | tuple[int, ...] = 1,
    dimensions: int | None = None,
    colour: str | None = None,
    offset: int = 0,
    guard_bits: int = 0,
) -> list[np.ndarray]:
    """The lines or images on which the steps reach the values that `widths` reports."""
    whole = _decomposition(wavelet, levels, dimensions, offset=offset, guard_bits=guard_bits, colour=colour)
    return worst_cases(whole, _samples(bits, signed))


def widths(
    wavelet: Wavelet | tuple[Wavelet, ...],
    *,
    bits: int,
    signed: bool = True,
    levels: int | tuple[int, ...] = 1,
    dimensions: int | None = None,
    colour: str | None = None,
    offset: int = 0,
    guard_bits: int = 0,
    packets: bool = False,
) -> list[SignalRange]:
    """The range of each step's result, in the order that the forward transform runs them.

    The bounds hold for samples of `bits` bits at every size, edges included, with the origin at 0.
    `wavelet` and `levels` may be tuples by axis, which also give `dimensions`; else its default is 1.
    With `packets` the bounds are those of `lwpt`, over all the bands of a level, and have no reached values.
    The other arguments are those of `lwt`.
    """
    whole = _decomposition(wavelet, levels, dimensions, offset=offset, guard_bits=guard_bits, colour=colour)
    if packets:
        return bounded_ranges(whole, _samples(bits, signed), lossy=False, undecimated=False, packets=True)
    return step_ranges(whole, _samples(bits, signed))


def step_ranges(decomposition: Decomposition, samples: Range) -> list[SignalRange]:
    proven = _forward(decomposition, samples, undecimated=False)
    reached: dict[tuple[int, int, int], Range] = {}

    def record(level: int, axis: int, step: int, values: np.ndarray) -> None:
        seen = reached.get((level, axis, step), Range(0, 0))
        reached[level, axis, step] = Range.union(
            [seen, Range(int(values.min(initial=0)), int(values.max(initial=0)))]
        )

    for array in worst_cases(decomposition, samples):
        decompose(array, decomposition, trace=record)
    return [
        SignalRange(name, *bound, bound.bits, *reached.get(key, (0, 0)))
        for key, name, bound in _steps(decomposition, proven)
    ]


def bounded_ranges(
    decomposition: Decomposition, samples: Range, *, lossy: bool, undecimated: bool, packets: bool = False
) -> list[SignalRange]:
    """Bounds alone.

    With `lossy` they are those of an inverse core, on any coefficients that fit its ports. Its widest values
    are those that it has restored, so each pass's `input` comes too.
    """
    proven = _forward(decomposition, samples, undecimated, packets)
    ports = [Range.of_samples(level.stream.bits, level.stream.signed) for level in proven]
    if lossy and packets:
        proven = lossy_packet_ranges(decomposition, ports[-1])
    elif lossy and undecimated:
        proven = lossy_undecimated_ranges(decomposition, Range.union(ports))
    elif lossy:
        proven = lossy_ranges(decomposition, tuple(ports))
    signals = _steps(decomposition, proven, with_inputs=lossy)
    return [SignalRange(name, *bound, bound.bits, None, None) for _, name, bound in signals]


def stream_ranges(
    decomposition: Decomposition, samples: Range, *, undecimated: bool, packets: bool = False
) -> list[Range]:
    """Of each level's coefficients, after any weights and dropped bits."""
    return [level.stream for level in _forward(decomposition, samples, undecimated, packets)]


def _forward(
    decomposition: Decomposition, samples: Range, undecimated: bool, packets: bool = False
) -> Sequence[LevelRanges]:
    limits.whole_number("levels", decomposition.levels, 1, _MOST_LEVELS)
    if packets and (len(decomposition.axes) != 1 or decomposition.colour):
        raise InputError("wavelet packets run along one axis, and have no colour transform")
    if packets:
        return packet_ranges(decomposition, samples)
    return (undecimated_ranges if undecimated else level_ranges)(decomposition, samples)


def _steps(
    decomposition: Decomposition, levels: Sequence[LevelRanges], with_inputs: bool = False
) -> Iterator[tuple[tuple[int, int, int], str, Range]]:
    """Each step's level, axis and index; its name; and its bound."""
    for number, level in enumerate(levels, 1):
        for axis, ranges in level.passes.items():
            along = ("columns.", "rows.")[axis] if len(decomposition.axes) == 2 else ""
            if with_inputs:
                yield (number, axis, -1), f"level{number}.{along}input", ranges.input
            for step, bound in enumerate(ranges.steps):
                yield (number, axis, step), f"level{number}.{along}step{step + 1}", bound
