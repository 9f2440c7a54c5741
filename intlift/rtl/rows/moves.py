"""Runs of exact steps that together only move or negate samples, such as three that swap the two bands.

Such a run becomes one multiplexer. If it negates a whole band, the negation is put off: later steps take the
sign into their weights.
"""

import functools
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from intlift.integer.ranges import Range
from intlift.rtl.datapath.chain import Chain, ChainStep, Ranges
from intlift.scheme.edges import Fitted, add_step
from intlift.spec import decisions
from intlift.spec.plan import lanes_of_parity

_LONGEST_RUN = 12
Signs = tuple[int, int]


class Move(NamedTuple):
    """A run as multiplexers. The trees are by the lane and the parity of the result.

    `sources` picks the sample that goes there. `negations` has an empty leaf wherever that keeps its sign.
    """

    name: str
    sources: dict[tuple[int, int], decisions.Tree]
    negations: dict[tuple[int, int], decisions.Tree]
    after: Ranges

    @property
    def title(self) -> str:
        return f"{self.name.replace('_', ' ')}: steps that only move samples"


def _signed(ranges: Ranges, signs: Signs) -> Ranges:
    # A line of one sample is never negated, so both signs can occur.
    even, odd = (
        Range.union([values, values.times(sign)]) for values, sign in zip(ranges, signs, strict=True)
    )
    return even, odd


def _as_move(run: list[ChainStep], lanes: int, held: Signs, may_defer: bool) -> tuple[Move, Signs] | None:
    """The run as a move, if it is one on every line, and the signs that the bands then still lack."""
    reach = sum(abs(offset) for lift in run for offset in lift.step.weights)

    @functools.cache
    def matrix(length: int) -> np.ndarray:
        lines = np.diag([held[n % 2] if length > 1 else 1.0 for n in range(length)]).astype(float)
        for lift in run:
            add_step(
                lines,
                lift.target,
                {offset: float(tap) for offset, tap in lift.step.taps.items()},
                lift.window.rule,
            )
        return lines

    if any((np.abs(matrix(length)).sum(axis=1) != 1).any() for length in range(2, 2 * reach + 6)):
        return None
    even, odd = (
        (int(row.sum()) for row in matrix(4 * reach + 2)[2 * reach : 2 * reach + 2]) if may_defer else (1, 1)
    )

    def row_of(lane: int, before: int, after: int) -> np.ndarray:
        return matrix(before + max(after, lane + 1))[before + lane]

    def source(lane: int, before: int, after: int) -> decisions.Leaf:
        return ((int(np.flatnonzero(row_of(lane, before, after))[0]) - before, 1),)

    def negation(lane: int, before: int, after: int) -> decisions.Leaf:
        row = row_of(lane, before, after)
        return ((lane, 1),) if len(row) > 1 and row.sum() != (even, odd)[(before + lane) % 2] else ()

    places = [(lane, parity) for parity in (0, 1) for lane in lanes_of_parity(lanes, parity)]
    sources, negations = (
        {
            (lane, parity): decisions.decision(functools.partial(leaf, lane), lanes, parity, reach)
            for lane, parity in places
        }
        for leaf in (source, negation)
    )
    return Move(f"{run[0].name}_move", sources, negations, _signed(run[-1].after, (even, odd))), (even, odd)


def _may_move(lift: ChainStep) -> bool:
    return lift.step.shift == 0 and set(lift.step.weights) <= {-1, 1} and _takes_either_sign(lift)


def _takes_either_sign(lift: ChainStep) -> bool:
    """Whether negating the source and the weights changes nothing. It does if a part is rounded down."""
    return not lift.step.cut and not isinstance(lift.window.rule, Fitted)


def with_moves(chain: Chain, lanes: int) -> tuple[list[ChainStep | Move], Signs]:
    """The chain's lifts with such runs fused, and the signs that are due at its end."""
    lifts, held = list(chain.lifts), (1, 1)
    result: list[ChainStep | Move] = []
    while lifts:
        exact = [*map(_may_move, lifts[:_LONGEST_RUN])]
        for count in range([*exact, False].index(False), 2, -1):
            may_defer = all(map(_takes_either_sign, lifts[count:]))
            if found := _as_move(lifts[:count], lanes, held, may_defer):
                result.append(found[0])
                lifts, held = lifts[count:], found[1]
                break
        else:
            name, step, window, before, after = lift = lifts.pop(0)
            weights = {offset: weight * held[1 - lift.target] for offset, weight in step.weights.items()}
            step = replace(step, weights=weights, sign=step.sign * held[lift.target])
            result.append(ChainStep(name, step, window, _signed(before, held), _signed(after, held)))
    return result, (held[0] * chain.last_signs[0], held[1] * chain.last_signs[1])
