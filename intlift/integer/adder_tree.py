"""The order in which a step's terms are added, and the pipeline stage of each adder. A plan only.

A stage holds as many adders in a row as it has time for, and narrow ones take less. The tree ends in the
earliest stage that it can, and then has the fewest bits of adders and registers. For a few orders of the
terms, dynamic programming finds the best tree that only ever adds neighbours.
"""

import functools
import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from intlift.integer.delays import ADDER_TIME, NO_DELAY, Delay, StageTime

# A bit of an adder counts as this many bits of a register.
_ADDER_BIT = 2
# More terms than this are tried in fewer ways.
_MANY_TERMS = 16


class Addend(NamedTuple):
    """`sign * floor(source * 2**left)`. The source has `bits` bits, and settles in `stage` after `delay`.

    Terms of one `source` share its registers. Those cost nothing if it `passes_on` to later steps anyway.
    The `target` is the word that the others are added to, so its sign never changes.
    """

    source: int
    bits: int
    left: int
    sign: int
    stage: int = 0
    delay: Delay = NO_DELAY
    passes_on: bool = False
    target: bool = False


class Adder(NamedTuple):
    """Each input is another adder, or the index of an addend. The sum is ready `settled` into its `stage`."""

    inputs: tuple["Adder | int", ...]
    stage: int
    settled: int


class _Shape(NamedTuple):
    """The places of a partial sum's bits. Those below `low` can no longer change the result."""

    low: int
    top: int
    has_target: bool
    sign: int


class _Way(NamedTuple):
    """One way to a partial sum, and its cost in bits of registers.

    Its bit at the place `p` settles by the time `lowest + p * carry`, unless it comes from a register.
    """

    cost: float
    tree: Adder | int
    lowest: float = -math.inf


_NO_WAY = _Way(math.inf, 0)


def leaves(tree: Adder | int) -> frozenset[int]:
    return frozenset([tree]) if isinstance(tree, int) else frozenset().union(*map(leaves, tree.inputs))


@functools.lru_cache(maxsize=1024)
def plan_tree(
    addends: tuple[Addend, ...], dropped: int, time: StageTime, *, shares_stage: bool, ternary: bool = False
) -> Adder | int:
    """A tree for the sum of the addends, whose lowest `dropped` bits are not wanted.

    With `shares_stage`, time that is left in the last stage saves registers after it.
    With `ternary`, an adder may have three inputs, and then counts as one adder in area and in time.
    """
    if len(addends) == 1:
        return 0
    planner = _Planner(addends, dropped, time, ternary)
    shares = (0.0, 0.4, 1.0) if len(addends) <= _MANY_TERMS else (0.4,)
    stages = _likely_stages(addends, time.adders, 3 if ternary else 2)
    ways = list(itertools.product(planner.orders(), shares))
    while not (trees := [tree for order, share in ways for tree in planner.trees(order, share, stages)]):
        stages += 1
    # A stage delays both bands.
    worth_of_an_adder = shares_stage * 2 * addends[-1].bits / max(1, planner.tiers - 1)

    def merit(tree: Adder) -> tuple[int, float]:
        spare_adders = max(0, time.capacity - tree.settled) // ADDER_TIME
        return tree.stage, planner.cost(tree) - worth_of_an_adder * spare_adders

    return min(trees, key=merit)


def _first_tier(addend: Addend, tiers: int) -> int:
    return addend.stage * tiers + min(tiers, addend.delay.first // ADDER_TIME)


def _likely_stages(addends: Sequence[Addend], adders_per_stage: int, inputs: int) -> int:
    """Those of adding the earliest terms, again and again."""
    tiers = [_first_tier(addend, adders_per_stage) for addend in addends]
    while len(tiers) > 1:
        tiers.sort()
        tiers[:inputs] = [tiers[:inputs][-1] + 1]
    return -(-tiers[0] // adders_per_stage)


class _Planner:
    """A stage has a *tier* for each adder that could lie in a row in it, if their carries took no time."""

    def __init__(self, addends: Sequence[Addend], dropped: int, time: StageTime, ternary: bool) -> None:
        self._addends = addends
        self._dropped = dropped
        self._time = time
        self._ternary = ternary
        self._capacity = time.capacity
        self._uses = Counter(addend.source for addend in addends)
        self._shape = functools.cache(self._shape_of)
        self.tiers = self._capacity // ADDER_TIME

    def orders(self) -> list[tuple[int, ...]]:
        """Terms of like size make narrow adders, and those of like time make a shallow tree."""
        keys = [
            lambda a: (a.target, a.bits + a.left),
            lambda a: (-_first_tier(a, self.tiers), a.target, a.bits + a.left),
        ]
        if len(self._addends) <= _MANY_TERMS:
            keys += [
                lambda a: a.bits + a.left,
                lambda a: (a.target, a.passes_on, a.bits + a.left),
                lambda a: (a.target, -a.passes_on, a.bits + a.left),
            ]
        numbered = list(enumerate(self._addends))
        orders = (tuple(n for n, _ in sorted(numbered, key=lambda pair: key(pair[1]))) for key in keys)
        return list(dict.fromkeys(orders))

    def trees(self, order: tuple[int, ...], share: float, stages: int) -> Iterator[Adder]:
        """The cheapest tree that ends in each tier. A term pays `share` of its source's registers."""
        tiers = range(stages * self.tiers)
        # For each run of terms, and each tier: the cheapest way to have their sum ready for it.
        best: dict[tuple[int, int], list[_Way]] = {}
        shapes = {}
        for place, index in enumerate(order):
            shapes[place, place + 1] = self._shape(frozenset([index]))
            best[place, place + 1] = [self._reading(index, tier, share) for tier in tiers]
        made: list[_Way] = []
        for count in range(2, len(order) + 1):
            for start in range(len(order) - count + 1):
                end = start + count
                shape = shapes[start, end] = self._shape(frozenset(order[start:end]))
                made = [_NO_WAY] * len(tiers)
                for runs in self._splits(start, end):
                    parts = [shapes[run] for run in runs]
                    bits = _adder_bits(parts, shape)
                    adder = self._time.adder(bits, subtracts=len({part.sign for part in parts}) > 1)
                    for tier, ways in enumerate(zip(*(best[run] for run in runs), strict=True)):
                        cost = sum(way.cost for way in ways) + _ADDER_BIT * bits
                        if cost < made[tier].cost:
                            made[tier] = self._adding(ways, cost, tier, adder, shape.top) or made[tier]
                best[start, end] = self._waiting(made, shape.top - shape.low)
        yield from (way.tree for way in made if isinstance(way.tree, Adder))

    def cost(self, tree: Adder) -> float:
        """In bits of registers."""
        last_reads: dict[int, int] = defaultdict(int)

        def cost_of(node: Adder | int, stage: int) -> float:
            if isinstance(node, int):
                source = self._addends[node].source
                last_reads[source] = max(last_reads[source], stage)
                return 0
            whole, *parts = (self._shape(leaves(each)) for each in (node, *node.inputs))
            own = _ADDER_BIT * _adder_bits(parts, whole)
            own += (whole.top - whole.low) * (stage - node.stage)
            return own + sum(cost_of(each, node.stage) for each in node.inputs)

        total = cost_of(tree, tree.stage)
        for addend in {addend.source: addend for addend in self._addends if not addend.passes_on}.values():
            total += addend.bits * (last_reads[addend.source] - addend.stage)
        return total

    def _splits(self, start: int, end: int) -> Iterator[list[tuple[int, int]]]:
        """The ways to cut a run of terms into the inputs of one adder."""
        for cut in range(start + 1, end):
            yield [(start, cut), (cut, end)]
        if self._ternary:
            # There are too many ways to cut a very long run twice.
            stride = 1 + (end - start) // (2 * _MANY_TERMS)
            for first, second in itertools.combinations(range(start + 1, end, stride), 2):
                yield [(start, first), (first, second), (second, end)]

    def _reading(self, index: int, tier: int, share: float) -> _Way:
        addend, stage = self._addends[index], tier // self.tiers
        if tier < _first_tier(addend, self.tiers):
            return _NO_WAY
        bits = 0 if addend.passes_on else addend.bits * (1 if self._uses[addend.source] == 1 else share)
        if stage > addend.stage or not addend.delay:
            return _Way(bits * (stage - addend.stage), index)
        settled = self._time.settled(addend.delay, below_top=addend.bits + min(0, addend.left))
        return _Way(0, index, settled - self._time.carry * max(0, addend.left))

    def _adding(self, ways: Sequence[_Way], cost: float, tier: int, adder: Delay, top: int) -> _Way | None:
        """The way through an adder that ends at the place `top`, if its stage has the time for it."""
        time = self._time
        from_registers = time.carry * (adder.ripple - top)
        from_logic = max(way.lowest for way in ways)
        lowest = adder.first + max(from_registers, from_logic)
        settled = round(lowest + time.carry * top)
        if settled > self._capacity and from_logic > -math.inf:
            return None
        return _Way(cost, Adder(tuple(way.tree for way in ways), tier // self.tiers, settled), lowest)

    def _waiting(self, made: list[_Way], bits: int) -> list[_Way]:
        """From the ways to make a sum in each tier, those to have it ready for each."""
        ready = [_NO_WAY]
        for tier in range(1, len(made)):
            way = min(ready[-1], made[tier - 1], key=lambda option: option.cost)
            ready.append(way if tier % self.tiers else _Way(way.cost + bits, way.tree))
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


def _adder_bits(inputs: Sequence[_Shape], total: _Shape) -> int:
    """The lowest input's low bits pass the adder by, unless they must be taken from the target."""
    lowest, *higher = sorted(inputs)
    return max(0, total.top - (lowest.low if any(each.has_target for each in higher) else higher[0].low))
