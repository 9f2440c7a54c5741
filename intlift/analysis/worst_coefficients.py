"""Coefficients that drive each step of an inverse transform to the ends of its range.

A value in the inverse transform is a weighted sum of coefficients. The signs of those weights give the worst
case of a lossy core, whose coefficients may be anything that fits its ports.
"""

import functools
import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from intlift.integer.noise import ladder_of
from intlift.integer.ranges import schemes_of
from intlift.scheme import IntegerScheme
from intlift.scheme.common import radius_of
from intlift.scheme.decomposition import Decomposition
from intlift.scheme.edges import add_step_transposed, edge_rule


class UndoneStep(NamedTuple):
    """The result of undoing a `step` along an `axis`, in a line of this `parity` along the other axis."""

    level: int
    axis: int
    step: int
    parity: int


def undone_steps(decomposition: Decomposition) -> Iterator[UndoneStep]:
    for level in range(1, decomposition.levels + 1):
        passes = decomposition.passes(level)
        for index, axis in enumerate(passes):
            # The second pass is undone first, on the low and the high band of the first.
            for step, parity in itertools.product(
                range(len(decomposition.axes[axis].scheme.steps)), range(1 + index)
            ):
                yield UndoneStep(level, axis, step, parity)


def room_for_the_weights(decomposition: Decomposition) -> list[int]:
    """For each axis, a length in whose middle a value has all its weights."""
    return [
        2 * radius_of(axis.scheme.steps, axis.scheme.mode) + 4 << axis.levels - 1 if axis.levels else 1
        for axis in decomposition.axes
    ]


def _through_the_steps(scheme: IntegerScheme, weights: np.ndarray, first_step: int) -> np.ndarray:
    """Weights on a line before `first_step`, as weights on the level's coefficients."""
    weights = weights.copy()
    if len(weights) > 1:
        for step, (target, taps) in list(zip(scheme.steps, ladder_of(scheme).lifts, strict=True))[
            first_step:
        ]:
            undone = {offset: -tap for offset, tap in taps.terms.items()}
            add_step_transposed(weights, target, undone, edge_rule(step, scheme.mode))
        for parity in (0, 1):
            weights[parity::2] *= scheme.signs[parity]
    return weights


def worst_signs(
    decomposition: Decomposition, sides: Sequence[int], value: UndoneStep, shift: int = 0
) -> list[np.ndarray]:
    """Each level's image of signs that make `value` greatest, `shift` places past the middle of a line."""
    schemes, images = schemes_of(decomposition), []
    lines = [np.zeros(side) for side in sides]
    for level in range(1, decomposition.levels + 1):
        passes = decomposition.passes(level)
        firsts = dict.fromkeys(passes, 0)
        if level == value.level:
            target = ladder_of(schemes[value.axis]).lifts[value.step].target
            earlier = passes[: passes.index(value.axis)]
            for axis, line in enumerate(lines):
                parity = target if axis == value.axis else value.parity
                further = shift * (axis == len(lines) - 1) * (1 + (axis == value.axis or axis in earlier))
                line[(len(line) // 4 * 2 + parity + further) % len(line)] = 1
            firsts = {axis: value.step * (axis == value.axis) for axis in passes if axis not in earlier}
        for axis, first in firsts.items():
            lines[axis] = _through_the_steps(schemes[axis], lines[axis], first)
        signs = [np.sign(line.round(12)).astype(np.int64) for line in lines]
        images.append(functools.reduce(np.multiply.outer, signs))
        lines = [line[::2] if axis in passes else line for axis, line in enumerate(lines)]
    return images
