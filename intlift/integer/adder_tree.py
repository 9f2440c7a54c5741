"""The order in which a step's terms are added, and the pipeline stage of each adder. A plan only.

Time is counted in adder delays, of which a stage holds a fixed number. The tree ends in the earliest stage
that it can, and then has the fewest bits of adders and registers. For a few orders of the terms, dynamic
programming finds the best tree that only ever adds neighbours.
"""

import functools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

# A bit of an adder counts as this many bits of a register.
_ADDER_BIT = 2
# More terms than this are tried in fewer ways.
_MANY_TERMS = 16


class Addend(NamedTuple):
    """`sign * floor(source * 2**left)`. The source has `bits` bits, and an adder can read it from `ready`.

    Terms of one `source` share its registers. Those cost nothing if it `passes_on` to later steps anyway.
    The `target` is the word that the others are added to, so its sign never changes.
    """

    source: int
    bits: int
    left: int
    sign: int
    ready: int
    passes_on: bool = False
    target: bool = False


class Adder(NamedTuple):
    """It works at `time`. Each input is another adder, or the index of an addend."""

    first: "Adder | int"
    second: "Adder | int"
    time: int


class _Shape(NamedTuple):
    """The places of a partial sum's bits. Those below `low` can no longer change the result."""

    low: int
    top: int
    has_target: bool
    sign: int


def leaves(tree: Adder | int) -> frozenset[int]:
    return frozenset([tree]) if isinstance(tree, int) else leaves(tree.first) | leaves(tree.second)


@functools.lru_cache(maxsize=1024)
def plan_tree(
    addends: tuple[Addend, ...], dropped: int, adders_per_stage: int, *, shares_stage: bool
) -> Adder | int:
    """A tree for the sum of the addends, whose lowest `dropped` bits are not wanted.

    With `shares_stage`, time that is left in the last stage saves registers after it.
    """
    if len(addends) == 1:
        return 0
    planner = _Planner(addends, dropped, adders_per_stage)
    shares = (0.0, 0.4, 1.0) if len(addends) <= _MANY_TERMS else (0.4,)
    trees = [tree for order in planner.orders() for share in shares for tree in planner.trees(order, share)]
    # A stage delays both bands.
    time_cost = shares_stage * 2 * addends[-1].bits / max(1, adders_per_stage - 1)
    return min(
        trees, key=lambda tree: (tree.time // adders_per_stage, planner.cost(tree) + time_cost * tree.time)
    )


class _Planner:
    def __init__(self, addends: Sequence[Addend], dropped: int, adders_per_stage: int) -> None:
        self._addends = addends
        self._dropped = dropped
        self._per_stage = adders_per_stage
        self._uses = Counter(addend.source for addend in addends)
        self._shape = functools.cache(self._shape_of)
        # The stage in which the best tree ends: that of adding the earliest two, again and again.
        times = [addend.ready for addend in addends]
        while len(times) > 1:
            times.sort()
            times[:2] = [times[1] + 1]
        self._times = range(-(-times[0] // adders_per_stage) * adders_per_stage)

    def orders(self) -> list[tuple[int, ...]]:
        """Terms of like size make narrow adders, and those of like time make a shallow tree."""
        keys = [lambda a: (a.target, a.bits + a.left), lambda a: (-a.ready, a.target, a.bits + a.left)]
        if len(self._addends) <= _MANY_TERMS:
            keys += [
                lambda a: a.bits + a.left,
                lambda a: (a.target, a.passes_on, a.bits + a.left),
                lambda a: (a.target, -a.passes_on, a.bits + a.left),
            ]
        numbered = list(enumerate(self._addends))
        orders = (tuple(n for n, _ in sorted(numbered, key=lambda pair: key(pair[1]))) for key in keys)
        return list(dict.fromkeys(orders))

    def trees(self, order: tuple[int, ...], share: float) -> Iterator[Adder]:
        """The cheapest tree that ends at each time. A term pays `share` of its source's registers."""
        # For each run of terms, and each time: the cheapest way to have their sum ready then.
        best: dict[tuple[int, int], list[tuple[float, Adder | int]]] = {}
        shapes = {}
        for place, index in enumerate(order):
            addend = self._addends[index]
            bits = 0 if addend.passes_on else addend.bits * (1 if self._uses[addend.source] == 1 else share)
            shapes[place, place + 1] = self._shape(frozenset([index]))
            best[place, place + 1] = [
                (bits * self._registers(addend.ready - 1, t) if t >= addend.ready else math.inf, index)
                for t in self._times
            ]
        made: list[tuple[float, Adder | int]] = []
        for count in range(2, len(order) + 1):
            for start in range(len(order) - count + 1):
                end = start + count
                shape = shapes[start, end] = self._shape(frozenset(order[start:end]))
                made = [(math.inf, 0)] * len(self._times)
                for split in range(start + 1, end):
                    adder = _ADDER_BIT * _adder_bits(shapes[start, split], shapes[split, end], shape)
                    for t, (a, b) in enumerate(zip(best[start, split], best[split, end], strict=True)):
                        if a[0] + b[0] + adder < made[t][0]:
                            made[t] = a[0] + b[0] + adder, Adder(a[1], b[1], t)
                best[start, end] = self._waiting(made, shape.top - shape.low)
        yield from (tree for _, tree in made if isinstance(tree, Adder))

    def cost(self, tree: Adder) -> float:
        """In bits of registers."""
        last_reads: dict[int, int] = defaultdict(int)

        def cost_of(node: Adder | int, time: int) -> float:
            if isinstance(node, int):
                source = self._addends[node].source
                last_reads[source] = max(last_reads[source], time)
                return 0
            first, second, both = (self._shape(leaves(each)) for each in (node.first, node.second, node))
            own = _ADDER_BIT * _adder_bits(first, second, both)
            own += (both.top - both.low) * self._registers(node.time, time)
            return own + cost_of(node.first, node.time) + cost_of(node.second, node.time)

        total = cost_of(tree, tree.time)
        for addend in {addend.source: addend for addend in self._addends if not addend.passes_on}.values():
            total += addend.bits * self._registers(addend.ready - 1, last_reads[addend.source])
        return total

    def _registers(self, made: int, read: int) -> int:
        return read // self._per_stage - made // self._per_stage

    def _waiting(self, made: list[tuple[float, Adder | int]], bits: int) -> list[tuple[float, Adder | int]]:
        """From the cost of making a sum at each time, that of having it then."""
        ready: list[tuple[float, Adder | int]] = [(math.inf, 0)]
        for time in self._times[1:]:
            cost, tree = min(ready[-1], made[time - 1], key=lambda option: option[0])
            ready.append((cost + bits * self._registers(time - 1, time), tree))
        return ready

    def _shape_of(self, members: frozenset[int]) -> _Shape:
        inside = [self._addends[index] for index in members]
        factors: dict[int, float] = defaultdict(float)
        for addend in inside:
            factors[addend.source] += addend.sign * 2.0 ** (addend.bits + addend.left)
        top = math.ceil(math.log2(max(2, sum(map(abs, factors.values())))))
        low, negative = min((max(0, addend.left), addend.sign < 0) for addend in inside)
        has_target = any(addend.target for addend in inside)
        others = [max(0, addend.left) for n, addend in enumerate(self._addends) if n not in members]
        wanted = min([self._dropped, *others]) - (negative and not has_target)
        return _Shape(min(top, max(low, wanted)), top, has_target, -1 if negative else 1)


def _adder_bits(first: _Shape, second: _Shape, both: _Shape) -> int:
    """The lower input's low bits pass the adder by, unless they must be taken from the target."""
    lower, higher = sorted((first, second))
    return max(0, both.top - (lower.low if higher.has_target else higher.low))
