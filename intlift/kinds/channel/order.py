"""The order of beats on a channel core's coefficient stream, and the delays that follow from it.

The core works in *rounds*. In a round, one level takes one pair of each channel, and gives the results
of an earlier pair. The low results queue for the next level, which has its round as soon as two more
than the queue's *slack* are there. At the end of a block each level in turn empties its queue, and then
has a few more rounds, which take no words and give its last results.

The slack lets a pipelined core go on while results are on their way, so a slower core has less. An inverse
core goes by `tid` and `tdest`, and has room for the most slack that any rate has.
"""

import itertools
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from intlift.scheme import IntegerScheme
from intlift.scheme.fitted import edges_of
from intlift.spec.core import CoreSpec
from intlift.spec.plan import Window, level_lag, steps_in_turn

# The stages that a pipeline may have: around the steps, and in each step beside its tree of adders.
_STAGES_AT_THE_ENDS = 10
_STAGES_IN_A_STEP = 3


class CoefficientOrder(NamedTuple):
    """For each beat: its `tid`, its `tdest`, and its coefficient's place in that band of that channel."""

    channel: np.ndarray
    band: np.ndarray
    place: np.ndarray


def stages_allowed(scheme: IntegerScheme) -> int:
    """The longest pipeline that the order leaves time for."""
    stages = _STAGES_AT_THE_ENDS
    for step in steps_in_turn(scheme, inverse=False):
        stages += _stages_of_a_sum(step.weights.values())
        stand_ins = Window.of(step, scheme.mode).stand_ins(2).values()
        stages += max((_stages_of_a_sum(edge.weights) for edge in stand_ins), default=0)
    return stages


def _stages_of_a_sum(weights: Iterable[int]) -> int:
    signed_digits = sum((3 * abs(weight) ^ abs(weight)).bit_count() for weight in weights)
    return _STAGES_IN_A_STEP + signed_digits.bit_length()


def jobs_between(channels: int, level: int, slack: int) -> int:
    """In a running block, the fewest jobs between making a low word of a level and taking it.

    A job is one channel's part of a round. A level has one round in every `2**level - 1` or more.
    """
    return (slack * ((1 << level) - 1) + 1) * channels


def slacks(spec: CoreSpec, clocks_per_sample: int | None = None) -> list[int]:
    """The slack of the queue after each level but the last."""
    channels = spec.options.channels or 1
    jobs = -(-stages_allowed(spec.scheme) // (clocks_per_sample or spec.options.clocks_per_sample or 1))
    return [
        next(slack for slack in itertools.count() if jobs_between(channels, level, slack) >= jobs)
        for level in range(1, spec.options.total_levels)
    ]


def _results(spec: CoreSpec, lows: list[int]) -> Iterator[tuple[int, int]]:
    """The (level from 0, pair) that each round finishes, where level `l` makes `lows[l]` pairs."""
    slack = slacks(spec)
    made = [-level_lag(spec.scheme, inverse=False)] * len(lows)
    for first in range(len(lows)):
        while made[first] < lows[first]:
            for level in range(first, len(lows)):
                if made[level] >= 0:
                    yield level, made[level]
                made[level] += 1
                spare = made[level] - slack[level] if level < len(slack) else 0
                if spare < 2 or spare % 2:
                    break


def coefficient_order(spec: CoreSpec, length: int, channels: int | None = None) -> CoefficientOrder:
    """The beats of a block with `length` samples in each channel. The last of them has `tlast`.

    A round gives a high coefficient of each channel. On the last level, its low one comes first.
    `channels` keeps only so many of each round.
    """
    levels = spec.options.total_levels
    channels = channels or spec.options.channels or 1
    lengths = np.array([-(-length >> level) for level in range(levels + 1)])
    level, pair = np.array(list(_results(spec, lengths[1:].tolist())), np.int64).reshape(-1, 2).T
    shape = (len(level), channels, 2)
    given = np.stack([level == levels - 1, pair < lengths[level] // 2], axis=-1)
    bands = np.stack([np.zeros_like(level), level + 1], axis=-1)
    chosen = np.broadcast_to(given[:, None, :], shape)
    return CoefficientOrder(
        np.broadcast_to(np.arange(channels)[:, None], shape)[chosen],
        np.broadcast_to(bands[:, None, :], shape)[chosen],
        np.broadcast_to(pair[:, None, None], shape)[chosen],
    )


def sample_needed(spec: CoreSpec, level: int, pair: int, clocks_per_sample: int | None = None) -> int:
    """The last sample of its channel that a forward core takes before it gives this pair of a level."""
    lag = level_lag(spec.scheme, inverse=False)
    for slack in reversed(slacks(spec, clocks_per_sample)[: level - 1]):
        pair = 2 * (pair + lag) + 1 + slack
    return 2 * (pair + lag) + 1


def waiting_highs(spec: CoreSpec) -> list[int]:
    """For each level: the most high coefficients of a channel that an inverse core holds before it can go on.

    That is with the slack of a forward core at full rate, which has the most.
    """
    levels = spec.options.total_levels
    lag = level_lag(spec.scheme, inverse=True)
    firsts = [sample_needed(spec, level, 0, 1) for level in range(1, levels + 1)]

    def usable_at(level: int, pair: int) -> int:
        own = firsts[level - 1] + (pair << level)
        return own if level == levels else max(own, usable_at(level + 1, pair // 2 + lag))

    return [
        max(
            (usable_at(level, pair) - firsts[level - 1] >> level) + 1 - pair
            for pair in range(1 << levels - level)
        )
        for level in range(1, levels + 1)
    ]


def decimated_delays(spec: CoreSpec) -> dict[int, int]:
    """By band, 0 being the low one: the samples of its channel that a forward core's coefficient waits for.

    They count from the coefficient's own place in the signal. That is `k * 2**levels` for low
    coefficient `k`, and `(2 * k + 1) * 2**(l - 1)` in the high band of level `l`.
    """
    levels = spec.options.total_levels
    highs = {level: sample_needed(spec, level, 0) - (1 << level - 1) for level in range(1, levels + 1)}
    return {0: sample_needed(spec, levels, 0)} | highs


def jobs_in_a_round(spec: CoreSpec) -> int:
    """One for each channel, and those that a pipeline waits for its results."""
    return (spec.options.channels or 1) + stages_allowed(spec.scheme)


def most_clocks(spec: CoreSpec, jobs: int) -> int:
    """A bound on the clocks that so many jobs take."""
    options = spec.options
    # However slow the samples, no job takes more clocks than it has bits to shift and terms to add.
    slowest = 16 + sum(
        8 + step.shift + 32 * (len(step.weights) + sum(len(edge.weights) for edge in edges_of(step).values()))
        for step in spec.scheme.steps
    )
    return jobs * min(2 * (options.clocks_per_sample or 1), slowest * options.total_levels) + 100
