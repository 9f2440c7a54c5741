"""What a level's roundings add to each signal, and what the analysis's own floats may have lost.

Floats that round in a step are one more error added to that step's result. So one matrix bounds both: the
weight of each step's error on each later signal. That matrix is in floats too, but if its computed row
sums are at most `s`, and a step loses at most the part `d` of them, the true sums are below `s / (1 - d*s)`.
"""

import functools
from typing import NamedTuple

import numpy as np

from intlift.errors import InputError
from intlift.integer.noise import ladder_of
from intlift.integer.rounding import error_range
from intlift.scheme import IntegerScheme, IntegerStep
from intlift.scheme.common import radius_of
from intlift.scheme.edges import Fitted, add_step, edge_rule, extension, samples_read

# The signals of a level are the result of each step, by its index, and then these two bands.
LOW, HIGH = -2, -1
EPSILON = 2.0**-52
TOO_MUCH_GAIN = "this scheme's steps have too much gain for their ranges to be proven"


class Errors(NamedTuple):
    """`rounding` is the least and the most that a level's roundings add to a signal.

    `drift` bounds the floats' error in its weights, as a part of the level's largest sum of weights.
    """

    rounding: tuple[float, float]
    drift: float


def signals_of(scheme: IntegerScheme) -> list[int]:
    return [*range(len(scheme.steps)), LOW, HIGH]


def longest_line(scheme: IntegerScheme, depth: int) -> int:
    """A length past which lines show no weights at this depth that a shorter line does not."""
    return 2 * radius_of(scheme.steps, scheme.mode) * (2**depth - 1) + 2 ** (depth + 1) + 2


def _loss_in_a_step(scheme: IntegerScheme) -> float:
    """The most that floats lose in one step, as a part of the largest value that it reads."""
    loss = 0.0
    for step in scheme.steps:
        rule = edge_rule(step, scheme.mode)
        nodes, reach = samples_read(rule), max(map(abs, step.weights), default=0)
        stand_ins = (extension(rule, position, 2 * nodes) for position in (-reach - 1, 2 * nodes + reach))
        past_the_edge = max(sum(map(abs, weights.values())) for weights in stand_ins)
        gain = 1 + float(max(1, past_the_edge) * sum(map(abs, step.taps.values())))
        loss = max(loss, (nodes * len(step.weights) + 2) * EPSILON * gain)
    return loss


def _step_errors(step: IntegerStep, mode: str, rows: np.ndarray, length: int) -> np.ndarray:
    """For each of the step's `rows`, the least and the most that its roundings add."""
    ends = np.tile(error_range(step), (len(rows), 1))
    rule = edge_rule(step, mode)
    if isinstance(rule, Fitted):
        # A fitted stand-in is rounded down before the step reads it.
        for offset, tap in step.taps.items():
            for edge, outside in zip(rule, (rows + offset < 0, rows + offset >= length), strict=True):
                ends[outside] += sorted((0.0, float(tap) * (2.0**-edge.shift - 1)))
    return ends


@functools.lru_cache(maxsize=64)
@np.errstate(over="ignore", invalid="ignore")
def level_errors(scheme: IntegerScheme, paired: bool = False) -> dict[int, Errors]:
    """The `Errors` of each signal. With `paired`, lines have even lengths only."""
    lifts = ladder_of(scheme).lifts
    # For each signal: how far down and up the roundings take it, and the sum of all errors' weights.
    worst = {signal: np.zeros(3) for signal in signals_of(scheme)}

    def record(signal: int, weights: np.ndarray, ends: np.ndarray) -> None:
        centre = weights @ ends.mean(axis=1)
        sizes = np.abs(weights)
        radius = sizes @ (ends[:, 1] - ends[:, 0]) / 2
        found = np.array([radius - centre, radius + centre, sizes.sum(axis=1)])
        worst[signal] = np.maximum(worst[signal], found.max(axis=1))

    longest = longest_line(scheme, 1)
    for length in range(2, longest + 1, 2 if paired else 1):
        # Each column is the error of one step at one position, which lies between its `ends`.
        lines = np.zeros((length, len(lifts) * ((length + 1) // 2)))
        ends = np.zeros((lines.shape[1], 2))
        used = 0
        for index, (step, (target, taps)) in enumerate(zip(scheme.steps, lifts, strict=True)):
            add_step(lines[:, :used], target, taps.terms, edge_rule(step, scheme.mode))
            rows = np.arange(target, length, 2)
            lines[rows, used + np.arange(len(rows))] = 1
            ends[used : used + len(rows)] = _step_errors(step, scheme.mode, rows, length)
            used += len(rows)
            record(index, lines[target::2, :used], ends[:used])
        for parity, signal in enumerate((LOW, HIGH)):
            record(signal, scheme.signs[parity] * lines[parity::2, :used], ends[:used])

    summing = len(lifts) * longest * EPSILON
    peak = np.max([found[2] for found in worst.values()]) * (1 + summing)
    loss = _loss_in_a_step(scheme)
    if not loss * peak < 0.5:
        raise InputError(TOO_MUCH_GAIN)
    result = {}
    for signal, (down, up, total) in worst.items():
        drift = loss * total * (1 + summing) / (1 - loss * peak)
        slack = drift * peak + summing * total
        result[signal] = Errors((-down - slack, up + slack), drift)
    return result
