"""The distance between an integer transform and the real one, predicted from the steps."""

import functools
import itertools
import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from intlift.algebra.laurent import Laurent
from intlift.algebra.polyphase import Ladder, Lift, Polyphase
from intlift.factoring.response import Response, circle, energy, reach_of, sample, sample_matrix
from intlift.integer.rounding import error_range
from intlift.scheme import IntegerScheme, IntegerStep
from intlift.scheme.common import PARITIES


class _Rounding(NamedTuple):
    """`fractions` are the taps less their nearest whole numbers. The moments are `error_moments`."""

    fractions: Laurent
    mean: float
    variance: float


# Both are cached, since the schemes of a search share most of their steps.
@functools.lru_cache(maxsize=1 << 12)
def _lift_of(step: IntegerStep) -> Lift:
    return Lift(PARITIES.index(step.target), Laurent(step.weights).scaled(step.sign / (1 << step.shift)))


@functools.lru_cache(maxsize=1 << 12)
def _rounding_of(step: IntegerStep) -> _Rounding:
    unit = 1 << step.shift
    fractions = Laurent({offset: w / unit - round(w / unit) for offset, w in step.weights.items()})
    return _Rounding(fractions, *error_moments(step))


def ladder_of(scheme: IntegerScheme) -> Ladder:
    return Ladder(list(map(_lift_of, scheme.steps)), Polyphase.diagonal(*map(float, scheme.signs)))


def flat_leak(scheme: IntegerScheme) -> float:
    """The high band of a flat signal of 1, before rounding."""
    bands = [Fraction(1), Fraction(1)]
    for step in scheme.steps:
        target = PARITIES.index(step.target)
        bands[target] += sum(step.taps.values()) * bands[1 - target]
    return abs(float(bands[1]))


def predicted_noise(scheme: IntegerScheme, bits: int, real: Polyphase | None = None) -> float:
    """The RMS error of one level in 1-D, in LSB, on uniform random signed samples of `bits` bits.

    That is rounding alone; or with `real`, the true transform's matrix, coefficient error too.
    """
    ladder = ladder_of(scheme)
    z = circle(max(reach_of(ladder), *(taps.reach for taps in real.filters())) if real else reach_of(ladder))
    response = Response(ladder, z)
    power = 4.0**bits / 12
    roundings = list(map(_rounding_of, scheme.steps))
    fractions = np.array([sample(rounding.fractions, z) for rounding in roundings]).reshape(-1, 1, len(z))
    spreads = power * energy(fractions * response.sources).sum(axis=1)
    # An exact sum's rounding is quieter if its fractions are small.
    variances = [
        rounding.variance if step.cut else min(spread, rounding.variance)
        for step, rounding, spread in zip(scheme.steps, roundings, spreads.tolist(), strict=True)
    ]
    total = float(np.dot(variances, energy(response.effects).sum(axis=1)))

    means = [0.0, 0.0]
    for rounding, (target, taps) in zip(roundings, ladder.lifts, strict=True):
        means[target] += taps.total() * means[1 - target] + rounding.mean
    total += means[0] ** 2 + means[1] ** 2
    if real:
        wanted = sample_matrix(real, z) / np.array(scheme.gains)[:, None, None]
        total += power * float(energy(response.matrix - wanted).sum())
    return math.sqrt(total / 2)


@functools.lru_cache(maxsize=1 << 12)
def error_moments(step: IntegerStep) -> tuple[float, float]:
    """The mean and the variance of what a step's roundings add, on samples whose low bits are random."""
    unit = 1 << step.shift - step.cut
    if step.cut:
        levels = unit >> min(
            step.shift - step.cut, max(0, min((term.left for term in step.terms), default=0))
        )
        floored = [term for term in step.terms if term.left < 0]
    else:
        levels, floored = unit // math.gcd(unit, *step.weights.values()), []
    # Terms of the same samples lose the same low bits, so their errors go together.
    shared = sum(
        a.sign * b.sign * (1 - 4.0 ** max(a.left, b.left)) * 2.0 ** -abs(a.left - b.left)
        for a, b in itertools.product(floored, repeat=2)
        if a.factors == b.factors
    )
    return sum(error_range(step)) / 2, (1 - 1 / levels**2 + shared / unit**2) / 12
