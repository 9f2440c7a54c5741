"""One pass of a scheme, forward or inverse, as the operations that hardware runs in turn."""

import sys
from dataclasses import dataclass, replace
from typing import NamedTuple

from intlift.integer.ranges import PassRanges, Range
from intlift.scheme import IntegerScheme, IntegerStep
from intlift.spec.core import CoreSpec, datapath_ranges, decomposition_of
from intlift.spec.plan import Arrival, Window, step_lags

# The proven ranges of the even and of the odd samples.
Ranges = tuple[Range, Range]


class ChainStep(NamedTuple):
    """A lifting step, what it reads, and the ranges that hold before and after it."""

    name: str
    step: IntegerStep
    window: Window
    before: Ranges
    after: Ranges

    @property
    def target(self) -> int:
        return self.window.target

    @property
    def is_symmetric(self) -> bool:
        """Whether the step reads the two nearest neighbours, and only ever as their sum."""
        sums = [dict(group.factors) for group in self.step.groups]
        return bool(sums) and all(factors == dict.fromkeys((-1, 1), factors.get(1)) for factors in sums)

    @property
    def title(self) -> str:
        return f"{self.name.replace('_', ' ')}: {self.step}"


@dataclass(frozen=True)
class Chain:
    """Samples in `input` go through `first_signs`, `lifts` and `last_signs`, in that order."""

    name: str
    input: Ranges
    first_signs: tuple[int, int]
    lifts: list[ChainStep]
    last_signs: tuple[int, int]
    output: Ranges
    down_columns: bool = False

    @property
    def before_lifts(self) -> Ranges:
        return self.lifts[0].before if self.lifts else _either(self.input, self.output)

    def lags(self, arrival: Arrival) -> list[int]:
        return step_lags([lift.window for lift in self.lifts], arrival)


def _either(first: Ranges, second: Ranges) -> Ranges:
    return Range.union([first[0], second[0]]), Range.union([first[1], second[1]])


def chain_of(scheme: IntegerScheme, proven: PassRanges, inverse: bool, name: str = "") -> Chain:
    """An inverse pass goes back through the forward one's values, so it has the same ranges."""
    lifts, ranges = [], (proven.input, proven.input)
    for number, (step, result) in enumerate(zip(scheme.steps, proven.steps, strict=True), 1):
        if step.weights:
            after = (result, ranges[1]) if step.target == "even" else (ranges[0], result)
            lifts.append(ChainStep(f"{name}step{number}", step, Window.of(step, scheme.mode), ranges, after))
            ranges = after
    if not inverse:
        return Chain(name, (proven.input, proven.input), (1, 1), lifts, scheme.signs, proven.bands)
    lifts = [
        ChainStep(name, replace(step, sign=-step.sign), window, after, before)
        for name, step, window, before, after in lifts[::-1]
    ]
    return Chain(name, proven.bands, scheme.signs, lifts, (1, 1), (proven.input, proven.input))


def chains_of(spec: CoreSpec, level: int | None = None) -> list[Chain]:
    """The passes of a level from 1, in the order that this core runs them. None serves every level."""
    levels = datapath_ranges(spec)
    if level is not None:
        levels = levels[level - 1 : level]
    axes = decomposition_of(spec).axes
    chains = []
    for axis in levels[0].passes:
        proven = PassRanges.union([each.passes[axis] for each in levels if axis in each.passes])
        scheme = axes[axis].scheme
        assert isinstance(scheme, IntegerScheme)
        name = ("column_", "row_")[axis] if len(axes) == 2 else ""
        chain = chain_of(scheme, proven, spec.options.inverse, name)
        chains.append(replace(chain, down_columns=axis < len(axes) - 1))
    return chains[::-1] if spec.options.inverse else chains


def widest_adder(spec: CoreSpec) -> int:
    """About how many bits the longest carry chain has. Half of a sum's fraction passes its adders by."""
    lifts = [lift for chain in chains_of(spec) for lift in chain.lifts]
    widths = [lift.after[lift.target].bits + (lift.step.shift - lift.step.cut + 1) // 2 for lift in lifts]
    return min(max([spec.options.bits, *widths]), spec.options.carry_bits or sys.maxsize)
