"""The plan that every datapath follows: what each step reads, edges included, and how far it lags.

This is the one place where the hardware learns an edge rule. The golden model has its own version.
"""

import enum
import functools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from intlift.scheme import IntegerScheme, IntegerStep
from intlift.scheme.common import PARITIES
from intlift.scheme.edges import Fitted, Rule, edge_rule, extension, samples_read
from intlift.spec.decisions import Leaf, Side, Tree, decision, positions_read, sides_read


class Arrival(enum.Enum):
    """What a datapath gets at one time. Lags are counted in these."""

    SAMPLE = "one sample, as each column of a frame gets with a row"
    PAIR = "an even sample and the odd one after it"
    UNDECIMATED = "one sample, which is copied to both bands"


class StandIn(NamedTuple):
    """A fitted edge that needs adders: `sum(weight * sample) >> shift`. A tree picks each sample."""

    weights: tuple[int, ...]
    shift: int
    samples: tuple[Tree, ...]


@dataclass(frozen=True)
class Window:
    """The samples that a step reads: those at `offsets` from each sample of the parity `target`."""

    target: int
    offsets: tuple[int, ...]
    rule: Rule

    @classmethod
    def of(cls, step: IntegerStep, mode: str) -> "Window":
        return cls(PARITIES.index(step.target), tuple(step.weights), edge_rule(step, mode))

    @property
    def reach(self) -> int:
        """A target that is further than this from both ends does not meet the edge rule."""
        return max(map(abs, self.offsets)) + 2 * (samples_read(self.rule) - 1)

    @property
    def looks_back(self) -> int:
        """How far before a pair the start of the line can still change what is read."""
        return max(0, -self.target - min(self.offsets)) if self.rule == "zero" else self.reach

    def targets(self, lanes: int) -> range:
        return lanes_of_parity(lanes, self.target)

    def leaf(self, position: int, before: int, length: int) -> Leaf:
        """What is read at `position`, in a line of `length` whose sample number `before` is position 0."""
        index = before + position
        if length > 1 and not 0 <= index < length:
            side = Side.START if index < 0 else Side.END
            if len(self._edge_weights(side)) > 1:
                return ((side, 1),)
        return tuple((n - before, weight) for n, weight in extension(self.rule, index, length).items())

    def operands(self, lanes: int) -> Mapping[int, Tree]:
        """For each position that the targets in a beat of `lanes` samples read: what is read there."""
        return _operands(self, lanes)

    def stand_ins(self, lanes: int) -> Mapping[Side, StandIn]:
        """The stand-ins that the leaves of `operands` name."""
        return _stand_ins(self, lanes)

    def positions(self, lanes: int) -> set[int]:
        """Those of all the samples that a beat's targets may need."""
        samples = [tree for stand_in in self.stand_ins(lanes).values() for tree in stand_in.samples]
        return set().union(*map(positions_read, [*self.operands(lanes).values(), *samples]))

    def ahead(self, arrival: Arrival) -> int:
        """How many arrivals after a target's own bring the last sample that it needs."""
        if arrival is not Arrival.UNDECIMATED:
            lanes = 1 if arrival is Arrival.SAMPLE else 2
            return max(self.positions(lanes)) // lanes
        # The first result may mirror or extrapolate.
        if self.rule == "reflect":
            return max(map(abs, self.offsets))
        if self.rule == "zero" or min(self.offsets) > 0:
            return max(self.offsets)
        return max(*self.offsets, samples_read(self._unfitted_rule) - 1)

    def undecimated_operand(self, offset: int) -> Tree:
        """What is read at `offset`. The band's samples are the even positions of a line twice as long."""
        rule = self._unfitted_rule

        def leaf(before: int, after: int) -> Leaf:
            weights = extension(rule, before + 2 * offset, before + after + after % 2)
            return tuple((index - before, weight) for index, weight in weights.items())

        return decision(leaf, 1, 0, 2 * (abs(offset) + samples_read(rule) - 1))

    @property
    def _unfitted_rule(self) -> str:
        return "clamp" if isinstance(self.rule, Fitted) else self.rule

    def _edge_weights(self, side: Side) -> dict[int, int]:
        """Those of a fitted edge that are not zero, by their samples' places from that end."""
        if not isinstance(self.rule, Fitted):
            return {}
        return {place: weight for place, weight in enumerate(self.rule[side is Side.END].weights) if weight}


def lanes_of_parity(lanes: int, parity: int) -> range:
    """The lanes of a beat that can hold a sample of this parity."""
    return range(parity % lanes, lanes, 2)


def _length(before: int, after: int, target: int) -> int:
    """If the line ends before the target, its result is not used. It shares the next longer line's logic."""
    return before + max(after, target + 1)


@functools.lru_cache(maxsize=256)
def _operands(window: Window, lanes: int) -> dict[int, Tree]:
    first_readers = {n + offset: n for n in reversed(window.targets(lanes)) for offset in window.offsets}

    def leaf(position: int, before: int, after: int) -> Leaf:
        return window.leaf(position, before, _length(before, after, first_readers[position]))

    return {
        position: decision(functools.partial(leaf, position), lanes, window.target, window.reach)
        for position in sorted(first_readers)
    }


@functools.lru_cache(maxsize=256)
def _stand_ins(window: Window, lanes: int) -> dict[Side, StandIn]:
    def sample(side: Side, place: int, before: int, after: int) -> Leaf | None:
        for target in window.targets(lanes):
            length = _length(before, after, target)
            if any(window.leaf(target + offset, before, length) == ((side, 1),) for offset in window.offsets):
                band = range(1 - window.target, length, 2)[:: 1 if side is Side.START else -1]
                return ((band[min(place, len(band) - 1)] - before, 1),)
        return None

    stand_ins = {}
    for side in sorted(set().union(*map(sides_read, window.operands(lanes).values()))):
        assert isinstance(window.rule, Fitted)
        weights = window._edge_weights(side)
        samples = [
            decision(functools.partial(sample, side, place), lanes, window.target, window.reach)
            for place in weights
        ]
        stand_ins[side] = StandIn(
            tuple(weights.values()), window.rule[side is Side.END].shift, tuple(samples)
        )
    return stand_ins


def step_lags(windows: Iterable[Window], arrival: Arrival) -> list[int]:
    """Each step makes its result for arrival `n` when arrival `n + lag` comes, which is as soon as it can."""
    band_lags = [0, 0]
    lags = []
    for window in windows:
        target = window.target
        band_lags[target] = max(band_lags[target], band_lags[1 - target] + window.ahead(arrival))
        lags.append(band_lags[target])
    return lags


def steps_in_turn(scheme: IntegerScheme, inverse: bool) -> list[IntegerStep]:
    steps = [step for step in scheme.steps if step.weights]
    if inverse:
        return [replace(step, sign=-step.sign) for step in reversed(steps)]
    return steps


@functools.lru_cache(maxsize=256)
def pass_lag(scheme: IntegerScheme, arrival: Arrival, *, inverse: bool) -> int:
    """The lag of all the steps together. Both bands leave with it."""
    windows = [Window.of(step, scheme.mode) for step in steps_in_turn(scheme, inverse)]
    return max(step_lags(windows, arrival), default=0)


def level_lag(scheme: IntegerScheme, *, inverse: bool, undecimated: bool = False) -> int:
    """The lag of a channel core's level, in pairs. Undecimated, it is in distances between neighbours."""
    return pass_lag(scheme, Arrival.UNDECIMATED if undecimated else Arrival.PAIR, inverse=inverse)
