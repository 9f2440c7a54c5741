"""Inputs that drive each step's result to the ends of its range: the signs of its weights."""

import functools
import itertools
from collections.abc import Callable, Iterator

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
# For each result of a colour transform: which of red, green and blue are high where it is greatest.
_COLOURS = {"rct": ("rgb", "g"), "ycocg": ("rgb", "g", "r"), "ict": ("rgb", "b", "r")}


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


def _in_each_lane(scheme: IntegerScheme, key: tuple[int, int], lanes: int, longest: int) -> list[np.ndarray]:
    """The weights of `lanes` neighbouring samples of a signal, in the middle of a line."""
    if not key[0]:
        return [np.ones(min(lanes, longest))]
    inner = longest_line(scheme, key[0])
    length = min(longest, inner + (lanes << key[0]))
    first = min(inner, length) >> key[0] + 1
    return [_weights(scheme, *key, length, first + lane) for lane in range(lanes)]


def worst_cases(
    decomposition: Decomposition,
    samples: Range,
    max_width: int | None = None,
    lanes: Callable[[int], int] = lambda level: 1,
) -> list[np.ndarray]:
    """With a colour transform, they have the colours that its results are greatest for.

    `lanes` says how many samples of a line a level takes at once. Each lane has registers of its own, and
    gets worst cases of its own.
    """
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
            level = max(own for own, _ in keys)
            # Once the pass along the line has split it, a beat has half as many samples of each band.
            count = lanes(level) >> (keys[-1][0] == level)
            others = _in_each_lane(schemes[-1], keys[-1], count, sides[-1]) if count > 1 else []
            for along in [factors[-1], *others]:
                signs = [np.sign(weights.round(12)).astype(np.int8) for weights in (*factors[:-1], along)]
                high = sign * functools.reduce(np.multiply.outer, signs) > 0
                found[high.shape, high.tobytes()] = high
    masks = list(found.values())
    if decomposition.colour:
        masks = [
            np.stack([mask if letter in colour else ~mask for letter in "rgb"], axis=-1)
            for mask in masks
            for colour in _COLOURS[decomposition.colour]
        ]
    return [np.where(high, np.int64(samples.max), np.int64(samples.min)) for high in masks]
