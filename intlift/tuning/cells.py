"""The logic that a scheme takes, from the widths of its adders and registers.

The estimate is for a line core of two samples a clock, with two adders between registers.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from intlift.algebra.polyphase import Lift
from intlift.factoring.response import Response, circle, energy, reach_of
from intlift.integer.adders import plan_step
from intlift.integer.choice import signed_digits
from intlift.integer.noise import ladder_of
from intlift.integer.rounding import Unscaled
from intlift.scheme import IntegerScheme, IntegerStep
from intlift.scheme.edges import Fitted, Rule, edge_rule

_ADDERS_A_STAGE = 2
# What travels with the samples: valid, last and keep.
_CONTROL_BITS = 3
# The part of the adders' bits that end in a register of their own.
_REGISTERED = 0.4
# A band's worst value over its RMS one, in bits past those of the samples.
_HEADROOM = 1.2
# A cell that only one of the two needs is still in the way of the other.
_SPARE = 0.8


class Logic(NamedTuple):
    luts: float = 0.0
    flip_flops: float = 0.0

    @classmethod
    def sum(cls, parts: Iterable["Logic"]) -> "Logic":
        return cls(*map(sum, zip(cls(), *parts, strict=True)))

    @property
    def cells(self) -> float:
        """A logic cell has one LUT and one flip-flop."""
        return max(self)

    @property
    def price(self) -> float:
        """What the search minimises."""
        return (max(self) + _SPARE * min(self)) / (1 + _SPARE)


class Widths(NamedTuple):
    """In bits: the band that a step reads, and the one that it changes."""

    source: float
    target: float

    def delayed(self, stages: float) -> Logic:
        return Logic(0, stages * (self.source + self.target + _CONTROL_BITS))

    def adder_levels(self, count: float) -> Logic:
        return self.delayed(count / _ADDERS_A_STAGE)


class Profile:
    """For each step of a ladder: its `widths`, and the `gains` from the power of its errors to the noise."""

    def __init__(self, unscaled: Unscaled, bits: int) -> None:
        ladder = unscaled.ladder()
        self.response = response = Response(ladder, circle(reach_of(ladder)))
        sources, results = energy(response.sources).sum(axis=1), energy(response.results).sum(axis=1)
        self.gains: list[float] = (energy(response.effects).sum(axis=1) / 2).tolist()
        sizes = bits + _HEADROOM + np.log2(np.maximum([sources, results], 1e-6)) / 2
        self.widths = [Widths(*pair) for pair in np.maximum(sizes, 1).T.tolist()]
        self.bits = bits

    @classmethod
    def of_scheme(cls, scheme: IntegerScheme, bits: int) -> "Profile":
        return cls(Unscaled(ladder_of(scheme).lifts, scheme.signs, scheme.gains), bits)


def adders(bits: float) -> Logic:
    return Logic(bits, _REGISTERED * bits)


def _tree_bits(terms: Sequence[float], target: float) -> float:
    """The adders of a balanced tree for terms of these widths, the narrowest first, and then the target."""
    level, bits = [*sorted(max(1.0, term) for term in terms), target], 0.0
    while len(level) > 1:
        sums = [max(pair) for pair in zip(level[::2], level[1::2], strict=False)]
        # Carry chains are made of whole cells, of two bits each.
        level, bits = sums + level[2 * len(sums) :], bits + sum(sums) + len(sums) / 2
    return bits


def pair_logic(count: int, widths: Widths) -> Logic:
    """Adding `count` samples of equal weight."""
    return Logic.sum([adders((count - 1) * widths.source), widths.adder_levels((count - 1).bit_length())])


def sum_logic(step: IntegerStep, widths: Widths) -> Logic:
    """A step's adders, and the registers beside them."""
    plan, operands = plan_step(step), len(step.weights)
    # For each node of the plan: how many adders lie before it, and by how many bits it has grown.
    depths, growths = [0] * operands, [0.0] * operands
    for pair in plan.shared:
        depths.append(1 + max(depths[term.node] for term in pair))
        growths.append(math.log2(sum(2 ** (growths[term.node] + term.shift) for term in pair)))
    shared = adders(len(plan.shared) * (widths.source + 2))
    depth = widths.adder_levels(math.ceil(math.log2(1 + sum(2 ** depths[term.node] for term in plan.terms))))
    if step.cut:
        terms = [widths.source + growths[term.node] + term.shift for term in plan.terms]
        return Logic.sum([shared, depth, adders(_tree_bits(terms, widths.target + step.shift - step.cut))])
    # An exact sum's low bits pass most of its adders by, but not its registers.
    low_bits = Logic(0, _REGISTERED * (len(plan.terms) - 1) * step.shift**2 / 40)
    return Logic.sum(
        [shared, depth, low_bits, adders(len(plan.terms) * (widths.source + 1 + step.shift / 3))]
    )


def window_logic(lift: Lift, widths: Widths, mode: str) -> Logic:
    """The registers that show a step its neighbours, and the multiplexers for the ends."""
    ahead = max(0, (lift.target + lift.taps.highest) // 2)
    behind = max(0, (1 - lift.target - lift.taps.lowest) // 2)
    outside = sum(offset > 0 or lift.target + offset < 0 for offset in lift.taps.terms)
    # Under `zero`, a register's own reset does it.
    choices = 0 if mode == "zero" else outside
    logic = [widths.delayed(ahead), Logic(choices * widths.source, behind * widths.source)]
    return Logic.sum([*logic, widths.adder_levels(0.5 * bool(choices))])


def sign_logic(signs: tuple[int, int], bits: int) -> Logic:
    widths = Widths(bits + _HEADROOM, bits + _HEADROOM)
    # The even band's sign depends on the line's length, since a line of one sample passes through.
    words = 2 * (signs[0] < 0) + (signs[1] < 0)
    return Logic.sum([adders(words * widths.source), widths.adder_levels(words / 2)])


def edge_sample_logic(at_start: bool, widths: Widths) -> Logic:
    """One more sample for a fitted edge to read. At the start it is yet to come, so both bands must wait."""
    waiting = widths.delayed(1) if at_start else Logic(0, widths.source)
    return Logic.sum([waiting, Logic(widths.source, 0)])


def edge_logic(rule: Rule, widths: Widths) -> Logic:
    if not isinstance(rule, Fitted):
        return Logic()
    parts, depth = [], 0
    for at_start, edge in zip((True, False), rule, strict=True):
        digits = sum(map(signed_digits, edge.weights))
        parts += [edge_sample_logic(at_start, widths)] * (len(edge.weights) - 1)
        parts.append(adders((digits - 1) * (widths.source + edge.shift)))
        depth = max(depth, (digits - 1).bit_length())
    return Logic.sum([*parts, widths.adder_levels(depth)])


def scheme_logic(scheme: IntegerScheme, profile: Profile) -> Logic:
    parts = [sign_logic(scheme.signs, profile.bits)]
    for step, lift, widths in zip(scheme.steps, ladder_of(scheme).lifts, profile.widths, strict=True):
        if step.weights:
            parts += [sum_logic(step, widths), window_logic(lift, widths, scheme.mode)]
            parts.append(edge_logic(edge_rule(step, scheme.mode), widths))
    return Logic.sum(parts)
