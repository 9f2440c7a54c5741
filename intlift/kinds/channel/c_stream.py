"""What the streaming C model of a channel core needs: its fixed state, and the narrowest types that do."""

import math
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from intlift.integer.ranges import Range
from intlift.scheme import IntegerStep
from intlift.scheme.common import POLYNOMIAL_DEGREES
from intlift.scheme.edges import extension, samples_read
from intlift.scheme.fitted import NEAREST, Edge, edges_of
from intlift.spec.core import CoreSpec, datapath_ranges, decomposition_of, port_ranges
from intlift.spec.plan import Arrival, Window, step_lags, steps_in_turn


class StreamForm(NamedTuple):
    """What the kinds of channel core differ in. `mode` is the edge rule that runs.

    `waiting` gives, for each level of an inverse model, the most values of one band that wait for the other.
    """

    mode: str
    waiting: Callable[[CoreSpec], list[int]]
    arrival: Arrival = Arrival.PAIR
    splits_every_band: bool = False


class _Lift(NamedTuple):
    """A step, with the numbers of the signals that it adds to and reads."""

    step: IntegerStep
    own: int
    source: int
    edges: tuple[Edge, Edge]


class _Signals(NamedTuple):
    """Those of one pass: its two inputs, and then each step's result. `bands` are the two that leave.

    A signal is made `lags` arrivals late, and is kept for `ages` more. Undecimated, both are in spreads.
    """

    lifts: list[_Lift]
    lags: list[int]
    ages: list[int]
    bands: list[int]


class _Depth(NamedTuple):
    """The passes of one level. Each has `ring` words for its signals, and `room` for values that wait.

    High coefficients that wait in an inverse model are narrower, and have `highs` places of their own.
    """

    first_pass: int
    first_word: int
    ring: int
    room: int
    first_high: int
    highs: int


def stream_fields(spec: CoreSpec, form: StreamForm) -> dict[str, Any]:
    """The values for the templates `stream.c` and `stream.h`."""
    options, whole = spec.options, decomposition_of(spec)
    mode, undecimated, packets = form.mode, form.arrival is Arrival.UNDECIMATED, form.splits_every_band
    signals = signals_of(spec, form, options.inverse)

    depths, passes, words, highs = [], 0, 0, 0
    for depth, waiting in enumerate(form.waiting(spec) if options.inverse else [1] * options.total_levels):
        spread, count = 1 << depth * undecimated, 1 << depth * packets
        ring = sum(signals.ages) * spread + len(signals.ages)
        room, own_highs = (1, waiting) if options.inverse and not packets else (waiting, 0)
        depths.append(_Depth(passes, words, ring, room, highs, own_highs))
        passes, words, highs = passes + count, words + count * (ring + room), highs + own_highs
    # So far from the start of a block, no step meets it.
    settled = 2 * (max(signals.lags) + max(signals.ages) + 2)

    taken, values = _taken_and_held(spec)
    word = Range.union([values, taken, options.samples])
    largest = max(-values.min, values.max)
    sums = [_largest_sum(lift.step, mode, largest) for lift in signals.lifts]
    pointwise = 2 * max(-word.min, word.max, 1 << whole.drop_bits, 1 << whole.level_shift)
    return {
        **signals._asdict(),
        "mode": mode,
        "undecimated": undecimated,
        "packets": packets,
        "degree": POLYNOMIAL_DEGREES.get(mode, 0),
        "lag": max(signals.lags),
        "settled": settled,
        "depths": depths,
        "passes": passes,
        "words": words,
        "highs": highs,
        "high_bits": _c_bits(taken.times(1 << whole.drop_bits)),
        "taken": taken,
        "held": values,
        "word_bits": _c_bits([word.min, word.max]),
        "sum_bits": max(16, _c_bits([pointwise, *sums])),
        "count_bits": _c_bits(
            [settled * spread + 2, *(max(each.ring, each.room, each.highs) for each in depths)]
        ),
    }


def signals_of(spec: CoreSpec, form: StreamForm, inverse: bool) -> _Signals:
    steps = steps_in_turn(spec.scheme, inverse)
    windows = [Window.of(step, form.mode) for step in steps]
    lags = [0, 0, *step_lags(windows, form.arrival)]
    ages, bands, lifts = [0] * len(lags), [0, 1], []

    def keep(signal: int, until_lag: int) -> None:
        ages[signal] = max(ages[signal], until_lag - lags[signal])

    for result, (step, window) in enumerate(zip(steps, windows, strict=True), 2):
        own, source = bands[window.target], bands[1 - window.target]
        keep(own, lags[result])
        keep(source, lags[result] + _looks_back(window, form.arrival))
        lifts.append(_Lift(step, own, source, (step.start or NEAREST, step.end or NEAREST)))
        bands[window.target] = result
    for band in bands:
        keep(band, max(lags))
    return _Signals(lifts, lags, ages, bands)


def _looks_back(window: Window, arrival: Arrival) -> int:
    """How many arrivals before a target's own brought the first sample that it needs, edges included."""
    if arrival is Arrival.PAIR:
        return -(min(window.positions(2)) // 2)
    at_the_end = max(window.offsets) if window.rule == "reflect" else samples_read(window.rule) - 1
    return max(-min(window.offsets), at_the_end)


def _taken_and_held(spec: CoreSpec) -> tuple[Range, Range]:
    """The range of the model's input, and that of every value in its state."""
    options, levels = spec.options, datapath_ranges(spec)
    held = [level.input for level in levels]
    for proven in (each for level in levels for each in level.passes.values()):
        held += [proven.input, *proven.steps, *proven.bands]
    if not options.inverse:
        return options.samples, Range.union(held)
    taken = Range.union(port_ranges(spec) if options.clips else (level.stream for level in levels))
    return taken, Range.union([*held, taken.times(1 << options.drop_bits)])


def _largest_sum(step: IntegerStep, mode: str, largest: int) -> int:
    """A bound on all that a step computes from values of at most this size."""
    reach = max(map(abs, step.weights))
    if mode == "fitted":
        gains = [(sum(map(abs, edge.weights)), edge.shift) for edge in edges_of(step).values()]
    else:
        gains = [(sum(map(abs, extension(mode, -reach - 1, 4 * reach + 16).values())), 0)]
    operand = max([largest, *((gain * largest >> shift) + 1 for gain, shift in gains)])
    parts = [gain * largest for gain, _ in gains]
    if step.cut:
        groups = [operand * sum(abs(factor) for _, factor in term.factors) for term in step.terms]
        total = sum(math.ceil(group * 2.0**term.left) for group, term in zip(groups, step.terms, strict=True))
        parts += groups
    else:
        total = operand * sum(map(abs, step.weights.values()))
    shift = step.shift - step.cut
    total += 1 << shift
    return max(*parts, total, largest + (total >> shift) + 1)


def _c_bits(values: Iterable[int]) -> int:
    """The width of the narrowest signed type for these. The spec has seen to it that 64 bits do."""
    bits = Range.union(Range(min(value, -1), value) for value in values).bits
    return next((width for width in (8, 16, 32) if bits <= width), 64)
