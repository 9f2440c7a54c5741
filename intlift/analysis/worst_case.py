"""Inputs that drive each step's result to the ends of its range: the signs of its weights."""

import functools
import itertools
from collections.abc import Iterator

import numpy as np

from intlift.integer.gains import IDENTITY, Gain, input_gains, joint_depth
from intlift.integer.level_errors import HIGH, LOW, longest_line
from intlift.integer.noise import ladder_of
from intlift.integer.ranges import Range, extremes, prepared_range, schemes_of
from intlift.scheme import IntegerScheme
from intlift.scheme.decomposition import Decomposition
from intlift.scheme.edges import add_step_transposed, edge_rule

# Samples times steps, over all the inputs. It shortens the inputs of long schemes at deep levels.
_WORK = 4e8
_LONGEST = 1 << 14


@functools.lru_cache(maxsize=4096)
def _weights(scheme: IntegerScheme, level: int, signal: int, length: int, row: int) -> np.ndarray:
    """The weights on a line's samples of one sample of a signal, found by running the steps backwards."""
    if level == 0:
        return np.ones(1)
    lifts = ladder_of(scheme).lifts
    weights = np.zeros(length)
    parity = signal - LOW if signal < 0 else lifts[signal].target
    band = weights[:: 1 << level - 1][parity::2]
    band[min(row, len(band) - 1) :][:1] = 1
    for number in range(level, 0, -1):
        line, whole = weights[:: 1 << number - 1], number < level or signal < 0
        for parity in (0, 1) if whole and len(line) > 1 else ():
            line[parity::2] *= scheme.signs[parity]
        for index in reversed(range(len(lifts) if whole else signal + 1)):
            target, taps = lifts[index]
            add_step_transposed(line, target, taps.terms, edge_rule(scheme.steps[index], scheme.mode))
    return weights


def _signals(decomposition: Decomposition) -> Iterator[list[tuple[int, int]]]:
    """Each step's result, as its (level, signal) along each axis."""
    axes = decomposition.axes
    for level in range(1, decomposition.levels + 1):
        passes = decomposition.passes(level)
        for index, axis in enumerate(passes):
            steps = range(len(axes[axis].scheme.steps))
            for *bands, step in itertools.product(*[(LOW, HIGH)] * index, steps):
                signals = dict(zip(passes, (*bands, step), strict=False))
                yield [
                    (level, signals[n]) if n in signals else (min(level - 1, other.levels), LOW)
                    for n, other in enumerate(axes)
                ]


def _places(scheme: IntegerScheme, gain: Gain | None, level: int, longest: int) -> Gain:
    """The worst places on lines that are short enough, or else the middle of the longest line."""
    if not level:
        return IDENTITY
    if gain is not None and (fits := gain.length <= longest).any():
        return Gain(*(column[fits] for column in gain))
    length = min(longest, longest_line(scheme, level))
    return IDENTITY._replace(length=np.array([length]), row=np.array([length >> level + 1]))


def worst_cases(
    decomposition: Decomposition, samples: Range, max_width: int | None = None
) -> list[np.ndarray]:
    """With a colour transform, they have the colours that its results are greatest for."""
    schemes, signals = schemes_of(decomposition), list(_signals(decomposition))
    gains = [
        input_gains(scheme, joint_depth(scheme, axis.levels)) if axis.levels else {}
        for scheme, axis in zip(schemes, decomposition.axes, strict=True)
    ]
    steps = sum(len(scheme.steps) for scheme in schemes)
    side = min(_LONGEST, int((_WORK / (1 + 2 * len(signals) * steps)) ** (1 / len(schemes))))
    sides = [*[side] * (len(schemes) - 1), min(side, max_width or side)]
    found = {}
    for keys in signals:
        places = [_places(schemes[n], gains[n].get(key), key[0], sides[n]) for n, key in enumerate(keys)]
        least, most = extremes(places, prepared_range(decomposition, samples))
        for sign, reach in ((-1, least), (1, most)):
            best = np.unravel_index(np.argmax(sign * reach), reach.shape)
            factors = [
                _weights(scheme, *key, int(gain.length[i]), int(gain.row[i]))
                for scheme, key, gain, i in zip(schemes, keys, places, best, strict=True)
            ]
            signs = functools.reduce(
                np.multiply.outer, [np.sign(f.round(12)).astype(np.int8) for f in factors]
            )
            high = sign * signs > 0
            found[high.shape, high.tobytes()] = high
    masks = list(found.values())
    if decomposition.colour == "ict":
        # White, blue and red, against their opposites, for Y, Cb and Cr.
        masks = [np.stack(rgb, axis=-1) for m in masks for rgb in ([m, m, m], [~m, ~m, m], [m, ~m, ~m])]
    elif decomposition.colour:
        # The RCT takes green from the others, and YCoCg takes the others from green.
        masks = [np.stack([m, ~m, m], axis=-1) ^ (decomposition.colour == "ycocg") for m in masks]
    return [np.where(high, np.int64(samples.max), np.int64(samples.min)) for high in masks]
