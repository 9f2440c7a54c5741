"""Choosing how many bits each step's sum keeps, for the least logic within a given noise."""

import dataclasses
import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from intlift.algebra.polyphase import Lift
from intlift.integer.noise import error_moments
from intlift.integer.rounding import Unscaled, integer_terms
from intlift.scheme import IntegerStep
from intlift.scheme.common import PARITIES
from intlift.scheme.cut_sums import Group
from intlift.tuning.cells import Logic, Profile, Widths, sum_logic
from intlift.tuning.sharing import shared_sums

# Bits that a sum keeps below the sample's lowest. With fewer, its roundings are no longer independent.
_GUARD_BITS = (2, 3, 4, 5, 8)
# With more fractional bits, an exact sum is never the cheapest.
_LONGEST_EXACT_SHIFT = 12


class _Option(NamedTuple):
    step: IntegerStep
    bias: int
    logic: Logic
    mean: float
    variance: float


@functools.lru_cache(maxsize=1 << 12)
def _step(
    target: str,
    weights: tuple[tuple[int, int], ...],
    shift: int,
    sign: int,
    cut: int,
    shared: Sequence[Group],
) -> IntegerStep:
    """Cached, since a beam's ladders share most of their steps."""
    return IntegerStep(target, dict(weights), shift=shift, sign=sign, cut=cut, shared=shared)


def _options(lift: Lift, widths: Widths) -> list[_Option]:
    """The step at each cut, with the two offsets that best cancel the mean of its roundings."""
    weights, _, shift, sign = integer_terms(lift.taps.terms)
    exact = {0} if shift <= _LONGEST_EXACT_SHIFT else set()
    cuts = sorted({max(0, shift - guard) for guard in _GUARD_BITS} | exact, reverse=True)
    options = []
    step_with = functools.partial(_step, PARITIES[lift.target], tuple(weights.items()), shift, sign)
    sharings = [step_with(cuts[0], shared) for shared in shared_sums(step_with(cuts[0], ()))]
    cheapest = min(sharings, key=lambda step: round(sum_logic(step, widths).price, 4))
    for step in (cheapest, *(step_with(cut, cheapest.shared) for cut in cuts[1:])):
        logic, (mean, variance), unit = sum_logic(step, widths), error_moments(step), 1 << shift - step.cut
        best = -sign * mean * unit
        for bias in sorted({min(max(int(best // 1) + up, 0), unit - 1) for up in (1, 0)}, reverse=True):
            options.append(_Option(step, bias << step.cut, logic, mean + sign * bias / unit, variance))
    return options


def _flat_effects(unscaled: Unscaled) -> np.ndarray:
    """What a constant that each step adds does to the two bands."""
    after, effects = np.eye(2), []
    for target, taps in reversed(unscaled.lifts):
        effects.append(after[:, target].copy())
        after[:, 1 - target] += taps.total() * after[:, target]
    return np.array(effects[::-1])


def cut_steps(unscaled: Unscaled, profile: Profile, room: float) -> list[IntegerStep] | None:
    """Steps for a ladder of dyadic constants, whose roundings have a squared noise of at most `room`."""
    if not unscaled.lifts:
        return []
    options = [_options(lift, widths) for lift, widths in zip(unscaled.lifts, profile.widths, strict=True)]
    effects = _flat_effects(unscaled)
    # Each row is an option's price, its share of the noise, and its share of the two bands' means.
    tables = [
        np.array([[option.logic.price, gain * option.variance, *(effect * option.mean)] for option in each])
        for each, gain, effect in zip(options, profile.gains, effects, strict=True)
    ]

    def noise(rows: np.ndarray) -> np.ndarray:
        return rows[..., 1] + (rows[..., 2:] ** 2).sum(axis=-1) / 2

    chosen = [int(np.argmin(noise(table))) for table in tables]
    owners = np.concatenate([np.full(len(table), index) for index, table in enumerate(tables)])
    firsts, rows = np.searchsorted(owners, range(len(tables))), np.concatenate(tables)
    while True:
        current = rows[firsts + chosen]
        now = current.sum(axis=0)
        changed = now + rows - current[owners]
        saved, louder = now[0] - changed[:, 0], noise(changed) - noise(now)
        free = (saved > -1e-9) & (louder < -1e-9) | (saved > 1e-9) & (louder <= 0)
        paid = (saved > 1e-9) & (noise(changed) <= room)
        if not (free | paid).any():
            break
        worth = np.where(free, 1e12 + saved, np.where(paid, saved / np.maximum(louder, 1e-9), -1))
        best = int(np.argmax(worth.round(6)))
        chosen[owners[best]] = best - int(firsts[owners[best]])
    if not noise(now) <= room:
        return None
    picked = (each[index] for each, index in zip(options, chosen, strict=True))
    return [dataclasses.replace(option.step, bias=option.bias) for option in picked]
