"""A step's arithmetic on whole arrays, in place."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np

from intlift.scheme import IntegerStep, Step
from intlift.scheme.common import PARITIES
from intlift.transform.boundary import Edge, Edges, StandIn


class WeightedSum(NamedTuple):
    """`weight * s + sum(sign * (s >> bits) for sign, bits in floors)`, of the samples' sum `s`.

    With `factors`, each sample is first multiplied by its own.
    """

    weight: Any
    offsets: list[int]
    floors: tuple[tuple[int, int], ...] = ()
    factors: tuple[int, ...] = ()

    def taps(self) -> Iterator[tuple[int, int]]:
        """Each sample's offset and factor."""
        return zip_longest(self.offsets, self.factors, fillvalue=1)


class Operation(NamedTuple):
    """`target += sign * ((sum(groups) + bias) >> shift)`."""

    target: int
    groups: list[WeightedSum]
    bias: int
    shift: int
    sign: int
    offsets: list[int]
    edges: Edges = (None, None)

    def undone(self) -> "Operation":
        return self._replace(sign=-self.sign)

    def sizes(self, source: int, target: int) -> tuple[int, int]:
        """Bounds on the size of every partial sum, and of the result, from those of the two bands."""
        total, widest = self.bias, 0
        for weight, offsets, floors, factors in self.groups:
            samples = (sum(map(abs, factors)) or len(offsets)) * max(1, source)
            total += abs(weight) * samples + sum((samples >> bits) + 1 for _, bits in floors)
            widest = max(widest, samples)
        return max(total, widest), target + (total >> self.shift) + 1


def operation_of(step: Step | IntegerStep) -> Operation:
    target = PARITIES.index(step.target)
    if not isinstance(step, IntegerStep):
        real = grouped(target, {offset: float(tap) for offset, tap in step.taps.items()})
        return real._replace(edges=(_unrounded(step.start), _unrounded(step.end)))
    weights, shared = dict(step.weights), []
    for pairs, weight in step.shared:
        offsets, factors = zip(*pairs, strict=True)
        shared.append(WeightedSum(weight, list(offsets), factors=factors))
        weights |= {offset: weights[offset] - factor * weight for offset, factor in pairs}
    rest = {offset: weight for offset, weight in weights.items() if weight}
    exact = grouped(target, rest, step.bias >> step.cut, step.shift - step.cut, step.sign)
    groups = [_cut_short(group, step.cut) for group in (*shared, *exact.groups)]
    return exact._replace(groups=groups, offsets=list(step.weights), edges=(step.start, step.end))


def _unrounded(edge: Edge | None) -> Edge | None:
    if edge is None:
        return None
    weights, shift = edge
    return tuple(weight / (1 << shift) for weight in weights), 0


def _cut_short(group: WeightedSum, cut: int) -> WeightedSum:
    """The weight's signed digits below `cut` are floored one by one. The others lose nothing."""
    weight, floors = group.weight, []
    for place in range(cut):
        if weight % 2:
            digit = 2 - weight % 4
            floors.append((digit, cut - place))
            weight -= digit
        weight //= 2
    return group._replace(weight=weight, floors=tuple(floors))


def grouped(
    target: int, weights: Mapping[int, Any], bias: int = 0, shift: int = 0, sign: int = 1
) -> Operation:
    offsets: dict[Any, list[int]] = {}
    for offset, weight in weights.items():
        offsets.setdefault(weight, []).append(offset)
    # A weight of 1 needs no pass of its own once there is a total to add to.
    groups = sorted(
        (WeightedSum(*item) for item in offsets.items()), key=lambda group: abs(group.weight) == 1
    )
    return Operation(target, groups, bias, shift, sign, list(weights))


def apply(
    operation: Operation, target: np.ndarray, read: Callable[[int], np.ndarray], scratch: list[np.ndarray]
) -> None:
    """Update `target`. `read(offset)` gives the source samples, and `scratch` is two arrays like `target`."""
    accumulator, spare = scratch
    total = None
    for group in operation.groups:
        weight, floors = group.weight, group.floors
        work = accumulator if total is None else spare
        term, *others = (
            read(offset) * factor if factor != 1 else read(offset) for offset, factor in group.taps()
        )
        for other in others:
            term = np.add(term, other, out=work)
        if floors:
            samples, term = term, term * weight
            for sign, bits in floors:
                (np.add if sign > 0 else np.subtract)(term, samples >> bits, out=term)
        elif total is not None and weight == -1:
            total = np.subtract(total, term, out=accumulator)
            continue
        elif weight != 1 or (total is None and len(operation.groups) > 1):
            term = np.multiply(term, weight, out=work)
        total = term if total is None else np.add(total, term, out=accumulator)
    if total is None:
        return
    if operation.bias:
        total = np.add(total, operation.bias, out=accumulator)
    if operation.shift:
        total = np.right_shift(total, operation.shift, out=accumulator)
    (np.add if operation.sign > 0 else np.subtract)(target, total, out=target)


def apply_unbounded(operation: Operation, target: np.ndarray, read: Callable[[int], np.ndarray]) -> None:
    """`apply` in Python's own integers, for results that fit 64 bits where the sums may not. It is slow."""
    exact = target.astype(object)
    apply(operation, exact, lambda offset: read(offset).astype(object), [exact.copy(), exact.copy()])
    # The padding between lines holds junk, which may wrap.
    target[...] = (exact % (1 << 64)).astype(np.uint64).view(np.int64)


class TooNarrow(ArithmeticError):
    """Values may not fit the dtype in use. The caller starts again with a wider one."""


class Headroom:
    """Bounds on the size of two bands' integers, checked before each step so that nothing ever wraps.

    Bounds are carried forward by the triangle inequality, and measured again when they get too large.
    """

    def __init__(self, dtype: np.dtype, bound: int) -> None:
        self.limit = int(np.iinfo(dtype).max)
        self.bounds = [bound, bound]

    def admit(self, operation: Operation, margins: Sequence[StandIn], measure: Callable[[int], int]) -> bool:
        """Whether the step's sums fit too. Only in the widest dtype need they not.

        `margins` are what the step reads past the ends. They stay in the source band's array.
        """
        target, source = operation.target, 1 - operation.target
        for remeasure in (None, source, target):
            if remeasure is not None:
                self.bounds[remeasure] = measure(remeasure)
            sums = [(margin.gain * max(1, self.bounds[source]), margin.shift) for margin in margins]
            read = max([self.bounds[source], *(-(-size >> shift) for size, shift in sums)])
            widest, result = operation.sizes(read, self.bounds[target])
            sums_may_exceed = remeasure == target and self.limit == np.iinfo(np.int64).max
            if max(0 if sums_may_exceed else widest, result, *(size for size, _ in sums)) <= self.limit:
                self.bounds[source], self.bounds[target] = read, result
                return widest <= self.limit
        raise TooNarrow
