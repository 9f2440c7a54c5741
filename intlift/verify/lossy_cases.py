"""The worst cases of a lossy inverse core, which are coefficients that no samples could have given."""

import functools
import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from intlift.analysis.worst_coefficients import room_for_the_weights, undone_steps, worst_signs
from intlift.integer.ranges import Range
from intlift.spec.core import decomposition_of
from intlift.verify.model import Item
from intlift.verify.models import model_of
from intlift.verify.stimulus import WORST, Case, Shape, Stimulus, each, with_coefficients

# The signs of Y and the two colour differences that make red, green and blue greatest.
_COLOUR_SIGNS = ((1, -1, 1), (1, -1, -1), (1, 1, -1), (1, 1, 1))


def _full_scale(values: Range, signs: np.ndarray, factor: int = 1) -> np.ndarray:
    return np.array([0, values.max, values.min])[factor * np.sign(signs)]


def worst_coefficient_cases(stimulus: Stimulus) -> list[Case]:
    """For a core whose coefficients are the levels' images: a batch for each step of each level."""
    spec, options = stimulus.spec, stimulus.options
    if not options.clips:
        return []
    wholes = [decomposition_of(part) for part, _ in stimulus.parts()]
    sides = np.max([room_for_the_weights(whole) for whole in wholes], axis=0) << bool(spec.parts)
    values = [list(undone_steps(whole)) for whole in wholes]
    cases = []
    most = max(values, key=len)
    for number, value in enumerate(most):
        lanes = stimulus.lanes(value.level)
        shifts = range(max(1, lanes >> (value.axis == len(sides) - 1)))
        # Only the last steps reach the colour transform.
        last = options.colour and (value.level, value.axis) == (1, wholes[0].passes(1)[0]) and value.step < 2
        colours = _COLOUR_SIGNS if last else [1]
        variants = [(sign * np.array(c), shift) for shift in shifts for c in colours for sign in (1, -1)]
        shape = (*sides[:-1].tolist(), int(sides[-1]) + (2 * (lanes - 1) << value.level - 1))
        own = [steps[number % len(steps)] for steps in values]
        coefficients = functools.partial(_worst_items, stimulus, own, variants)
        shapes = [stimulus.legal(*shape)[: len(shape)]] * len(variants)
        cases.append(Case(WORST, shapes, each(stimulus.blank), coefficients=coefficients))
    return cases


def _worst_items(
    stimulus: Stimulus, values: Sequence[Any], variants: Sequence[tuple[Any, int]], items: Sequence[Item]
) -> Iterator[Item]:
    for item, (factor, shift) in zip(items, variants, strict=True):
        signs = dict(item)
        for (part, names), value in zip(stimulus.parts(), values, strict=True):
            model: Any = model_of(part)
            shape = model.images_in({own: item[outer] for outer, own in names.items()})[0].shape
            sides, last_axis = shape[: part.kind.dimensions], shape[part.kind.dimensions :]
            images = worst_signs(decomposition_of(part), sides, value, shift)
            made = model.item_of([np.multiply.outer(i, factor * np.ones(last_axis, int)) for i in images])
            signs |= {outer: made[own] for outer, own in names.items()}
        yield with_coefficients(stimulus.spec, signs, _full_scale)


def impulse_cases(stimulus: Stimulus, shape: Shape) -> list[Case]:
    """For any other core: the signs of an impulse's coefficients, at full scale.

    For an orthogonal wavelet these are the worst cases of the output. For others they are near them.
    """
    least, most = stimulus.options.samples

    def impulses(shapes: Sequence[Shape]) -> Iterator[np.ndarray]:
        for shift, (length,) in enumerate(shapes):
            samples = stimulus.blank(length)
            samples[(length // 2 + shift // 2) % length] = most if most >= -least else least
            yield samples

    def saturated(items: Sequence[Item]) -> Iterator[Item]:
        for item, sign in zip(items, itertools.cycle((1, -1))):
            yield with_coefficients(stimulus.spec, item, functools.partial(_full_scale, factor=sign))

    case = Case(WORST, [shape] * 4, impulses, coefficients=saturated)
    return [case] if stimulus.options.clips else []
