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
    """Each input is another adder, or the index of an addend. The sum has `settled` then in its `stage`."""

    first: "Adder | int"
    second: "Adder | int"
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

    Its bit at the place `p` settles by the time `wave + p * carry`, unless it comes from a register.
    """

    cost: float
    tree: Adder | int
    wave: float = -math.inf


_NO_WAY = _Way(math.inf, 0)


def leaves(tree: Adder | int) -> frozenset[int]:
    return frozenset([tree]) if isinstance(tree, int) else leaves(tree.first) | leaves(tree.second)


@functools.lru_cache(maxsize=1024)
def plan_tree(
    addends: tuple[Addend, ...], dropped: int, time: StageTime, *, shares_stage: bool
) -> Adder | int:
    """A tree for the sum of the addends, whose lowest `dropped` bits are not wanted.

    With `shares_stage`, time that is left in the last stage saves registers after it.
    """
    if len(addends) == 1:
        return 0
    planner = _Planner(addends, dropped, time)
    shares = (0.0, 0.4, 1.0) if len(addends) <= _MANY_TERMS else (0.4,)
    stages = _likely_stages(addends, time.adders)
    ways = list(itertools.product(planner.orders(), shares))
    while not (trees := [tree for order, share in ways for tree in planner.trees(order, share, stages)]):
        stages += 1
    # A stage delays both bands.
    worth_of_an_adder = shares_stage * 2 * addends[-1].bits / max(1, planner.slots - 1)

    def merit(tree: Adder) -> tuple[int, float]:
        spare_adders = max(0, time.capacity - tree.settled) // ADDER_TIME
        return tree.stage, planner.cost(tree) - worth_of_an_adder * spare_adders

    return min(trees, key=merit)


def _first_slot(addend: Addend, slots: int) -> int:
    return addend.stage * slots + min(slots, addend.delay.first // ADDER_TIME)


def _likely_stages(addends: Sequence[Addend], adders_per_stage: int) -> int:
    """Those of adding the earliest two, again and again."""
    slots = [_first_slot(addend, adders_per_stage) for addend in addends]
    while len(slots) > 1:
        slots.sort()
        slots[:2] = [slots[1] + 1]
    return -(-slots[0] // adders_per_stage)


class _Planner:
    """A stage has a *slot* for each adder that could lie in a row in it, if their carries took no time."""

    def __init__(self, addends: Sequence[Addend], dropped: int, time: StageTime) -> None:
        self._addends = addends
        self._dropped = dropped
        self._time = time
        self._capacity = time.capacity
        self._uses = Counter(addend.source for addend in addends)
        self._shape = functools.cache(self._shape_of)
        self.slots = self._capacity // ADDER_TIME

    def orders(self) -> list[tuple[int, ...]]:
        """Terms of like size make narrow adders, and those of like time make a shallow tree."""
        keys = [
            lambda a: (a.target, a.bits + a.left),
            lambda a: (-_first_slot(a, self.slots), a.target, a.bits + a.left),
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
        """The cheapest tree that ends in each slot. A term pays `share` of its source's registers."""
        slots = range(stages * self.slots)
        # For each run of terms, and each slot: the cheapest way to have their sum ready for it.
        best: dict[tuple[int, int], list[_Way]] = {}
        shapes = {}
        for place, index in enumerate(order):
            shapes[place, place + 1] = self._shape(frozenset([index]))
            best[place, place + 1] = [self._reading(index, slot, share) for slot in slots]
        made: list[_Way] = []
        for count in range(2, len(order) + 1):
            for start in range(len(order) - count + 1):
                end = start + count
                shape = shapes[start, end] = self._shape(frozenset(order[start:end]))
                made = [_NO_WAY] * len(slots)
                for split in range(start + 1, end):
                    first, second = shapes[start, split], shapes[split, end]
                    bits = _adder_bits(first, second, shape)
                    adder = self._time.adder(bits, subtracts=first.sign != second.sign)
                    for slot, (a, b) in enumerate(zip(best[start, split], best[split, end], strict=True)):
                        cost = a.cost + b.cost + _ADDER_BIT * bits
                        if cost < made[slot].cost:
                            made[slot] = self._adding(a, b, cost, slot, adder, shape.top) or made[slot]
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
            first, second, both = (self._shape(leaves(each)) for each in (node.first, node.second, node))
            own = _ADDER_BIT * _adder_bits(first, second, both)
            own += (both.top - both.low) * (stage - node.stage)
            return own + cost_of(node.first, node.stage) + cost_of(node.second, node.stage)

        total = cost_of(tree, tree.stage)
        for addend in {addend.source: addend for addend in self._addends if not addend.passes_on}.values():
            total += addend.bits * (last_reads[addend.source] - addend.stage)
        return total

    def _reading(self, index: int, slot: int, share: float) -> _Way:
        addend, stage = self._addends[index], slot // self.slots
        if slot < _first_slot(addend, self.slots):
            return _NO_WAY
        bits = 0 if addend.passes_on else addend.bits * (1 if self._uses[addend.source] == 1 else share)
        if stage > addend.stage or not addend.delay:
            return _Way(bits * (stage - addend.stage), index)
        lowest = self._time.settled(addend.delay, below_top=addend.bits + min(0, addend.left))
        return _Way(0, index, lowest - self._time.carry * max(0, addend.left))

    def _adding(self, a: _Way, b: _Way, cost: float, slot: int, adder: Delay, top: int) -> _Way | None:
        """The way through an adder that ends at the place `top`, if its stage has the time for it."""
        time = self._time
        from_registers = time.carry * (adder.ripple - top)
        wave = adder.first + max(from_registers, a.wave, b.wave)
        settled = round(wave + time.carry * top)
        if settled > self._capacity and max(a.wave, b.wave) > -math.inf:
            return None
        return _Way(cost, Adder(a.tree, b.tree, slot // self.slots, settled), wave)

    def _waiting(self, made: list[_Way], bits: int) -> list[_Way]:
        """From the ways to make a sum in each slot, those to have it ready for each."""
        ready = [_NO_WAY]
        for slot in range(1, len(made)):
            way = min(ready[-1], made[slot - 1], key=lambda option: option.cost)
            ready.append(way if slot % self.slots else _Way(way.cost + bits, way.tree))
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
