"""A job as weighted sums that one accumulator can work through in turn, and where their results are kept."""

import functools
import itertools
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from intlift.integer.ranges import Range
from intlift.kinds.channel.hardware.jobs import Shape
from intlift.rtl.datapath.arithmetic import rounding_constant
from intlift.rtl.datapath.chain import ChainStep
from intlift.spec.decisions import Choice, Leaf, Side, Tree, decision, leaves, range_of
from intlift.spec.plan import StandIn

# The job's own two words stand in the place of tasks with these numbers.
EVEN_INPUT, ODD_INPUT = -2, -1


class Operand(NamedTuple):
    """The result of the task of this number, `age` jobs ago."""

    task: int
    age: int


class Floor(NamedTuple):
    """`sign * (operand >> right)`: a term of a cut step that loses bits."""

    operand: Operand
    sign: int
    right: int


@dataclass
class Task:
    """`(bias + sum of weight * operand + sum of floors) >> shift`, for the pair of `lag` rounds ago.

    The ends of a block change the weights. `tree` says which of `cases` holds: its leaves are their keys.
    """

    range: Range
    lag: int
    tree: Tree
    cases: dict[Leaf, dict[Operand, int]]
    shift: int = 0
    bias: int = 0
    floors: list[Floor] = field(default_factory=list)


class Tasks(list[Task]):
    """A job's tasks. The first two take its words. `even_result` gives one result, and the last the other."""

    def __init__(self, shape: Shape) -> None:
        chain = shape.chain
        self.inputs = chain.input
        # A tuned scheme's steps are too long for each case at a block's ends to repeat their microcode.
        self._gathers = any(lift.step.cut or lift.window.stand_ins(2) for lift in chain.lifts)
        # For each parity, the task that changed it last.
        self._newest = [EVEN_INPUT, ODD_INPUT]
        for parity, sign in enumerate(chain.first_signs):
            self._copy(Operand(self._newest[parity], 0), parity, sign, chain.before_lifts[parity], 0)
        for lift, lag in zip(chain.lifts, shape.lags, strict=True):
            self._lift(lift, lag)
        for parity, sign in enumerate(chain.last_signs):
            made_too_early = parity == 1 and self._newest[1] != len(self) - 1
            if sign < 0 or made_too_early or self[self._newest[parity]].lag != shape.lag:
                self._copy(self._sample(shape.lag, parity), parity, sign, chain.output[parity], shape.lag)
        self.even_result = self._newest[0]

    def range_of(self, operand: Operand) -> Range:
        return self.inputs[operand.task - EVEN_INPUT] if operand.task < 0 else self[operand.task].range

    @property
    def words(self) -> Range:
        return Range.union([*self.inputs, *(task.range for task in self)])

    def _added(self, task: Task) -> Operand:
        self.append(task)
        return Operand(len(self) - 1, 0)

    def _sample(self, lag: int, position: int) -> Operand:
        """The sample at `position` from the pair of `lag` rounds ago, as the tasks so far have left it."""
        task = self._newest[position % 2]
        return Operand(task, lag - position // 2 - self[task].lag)

    def _copy(self, operand: Operand, parity: int, sign: int, values: Range, lag: int) -> None:
        plain: Leaf = ((parity, 1),)
        signed: Leaf = ((parity, sign),)
        tree: Tree = signed
        if sign < 0 and parity == 0:
            # A block of one sample passes through.
            tree = Choice(-1, signed, Choice(1, signed, plain))
        cases = {leaf: {operand: leaf[0][1]} for leaf in leaves(tree)}
        self._newest[parity] = self._added(Task(values, lag, tree, cases)).task

    def _lift(self, lift: ChainStep, lag: int) -> None:
        step, target = lift.step, self._sample(lag, lift.target)
        stand_ins = {side: self._stand_in(lift, lag, side, e) for side, e in lift.window.stand_ins(2).items()}

        def operands(leaf: Leaf) -> dict[Operand, int]:
            return {stand_ins.get(p) or self._sample(lag, p): weight for p, weight in leaf}  # type: ignore[call-overload]

        shift = step.shift - step.cut
        task = Task(lift.after[lift.target], lag, (), {}, shift)
        task.bias = rounding_constant(step.sign, step.bias >> step.cut, shift)
        if not self._gathers:
            task.tree = _tree_of_sum(lift, {offset: step.sign * w for offset, w in step.weights.items()})
            task.cases = {leaf: operands(leaf) | {target: 1 << shift} for leaf in leaves(task.tree)}
        else:
            # The ends of the block are dealt with in the sums of the groups, so the terms have one case.
            weights: Counter[Operand] = Counter({target: 1 << shift})
            for factors, terms in itertools.groupby(step.terms, lambda term: term.factors):
                samples = self._sum(_tree_of_sum(lift, dict(factors)), lag, operands, target)
                for _, sign, left in terms:
                    if left < 0:
                        task.floors.append(Floor(samples, step.sign * sign, -left))
                    else:
                        weights[samples] += step.sign * sign << left
            task.cases = {(): dict(weights)}
        self._newest[lift.target] = self._added(task).task

    def _sum(
        self, tree: Tree, lag: int, operands: Callable[[Leaf], dict[Operand, int]], any_word: Operand
    ) -> Operand:
        """The sum that a tree chooses. One that is always the same sample needs no task."""
        cases = {leaf: operands(leaf) or {any_word: 0} for leaf in leaves(tree)}
        first, *others = cases.values()
        if not others and list(first.values()) == [1]:
            return next(iter(first))
        values = Range.union(
            Range.sum(self.range_of(operand).times(weight) for operand, weight in case.items())
            for case in cases.values()
        )
        return self._added(Task(values, lag, tree, cases))

    def _stand_in(self, lift: ChainStep, lag: int, side: Side, edge: StandIn) -> Operand:
        def leaf_of(before: int, after: int) -> Leaf | None:
            if side not in dict(_leaf_of_sum(lift, dict.fromkeys(lift.step.weights, 1), before, after)):
                return None
            weights: Counter[int] = Counter()
            for weight, tree in zip(edge.weights, edge.samples, strict=True):
                while isinstance(tree, Choice):
                    tree = tree.present if -before <= tree.position < after else tree.absent
                weights[tree[0][0]] += weight
            return tuple(sorted((position, weight) for position, weight in weights.items() if weight))

        tree = decision(leaf_of, 2, lift.target, lift.window.reach)
        cases = {leaf: {self._sample(lag, p): weight for p, weight in leaf} for leaf in leaves(tree)}
        values = Range(*(end >> edge.shift for end in range_of(tree, lift.before[1 - lift.target])))
        return self._added(Task(values, lag, tree, cases, edge.shift))


def _leaf_of_sum(lift: ChainStep, weights: Mapping[int, int], before: int, after: int) -> Leaf:
    total: Counter[int] = Counter()
    length = before + max(after, lift.target + 1)
    for offset, weight in weights.items():
        for position, share in lift.window.leaf(lift.target + offset, before, length):
            total[position] += weight * share
    return tuple(sorted((position, weight) for position, weight in total.items() if weight))


def _tree_of_sum(lift: ChainStep, weights: Mapping[int, int]) -> Tree:
    """The weighted sum of what a step reads at some offsets, at each place in a block."""
    return decision(functools.partial(_leaf_of_sum, lift, weights), 2, lift.target, lift.window.reach)


def allocated(tasks: list[Task]) -> tuple[dict[int, int], int]:
    """A register for each result that is read again, and the number of registers, which is a power of two.

    The registers rotate: what one job writes to `r`, the next finds in `r + 1`. So a result is one
    stretch on a line of time that runs through all registers, and stretches must not overlap.
    """
    period = len(tasks)
    last_reads: dict[int, int] = {}
    for reader, task in enumerate(tasks):
        operands = [*itertools.chain(*task.cases.values()), *(floor.operand for floor in task.floors)]
        for source, age in (operand for operand in operands if operand.task >= 0):
            last_reads[source] = max(last_reads.get(source, 0), age * period + reader)
    registers = {}
    taken: list[range] = []
    for source, last_read in sorted(last_reads.items(), key=lambda item: item[0] - item[1]):
        for register in itertools.count():
            stretch = range(register * period + source, register * period + last_read)
            if not any(stretch.start < other.stop and other.start < stretch.stop for other in taken):
                break
        registers[source] = register
        taken.append(stretch)
    span = max((s.stop for s in taken), default=0) - min((s.start for s in taken), default=0)
    return registers, 1 << max(0, -(-span // period) - 1).bit_length()
