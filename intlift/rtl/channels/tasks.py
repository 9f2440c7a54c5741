"""A job as weighted sums that one accumulator can work through in turn, and where their results are kept."""

import functools
import itertools
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from intlift.integer.ranges import Range
from intlift.rtl.channels.jobs import Shape
from intlift.rtl.datapath.arithmetic import rounding_constant
from intlift.rtl.datapath.chain import Lift
from intlift.spec import decisions

# The job's own two words stand in the place of tasks with these numbers.
EVEN_INPUT, ODD_INPUT = -2, -1


class Operand(NamedTuple):
    """The result of the task of this number, `age` jobs ago."""

    task: int
    age: int


@dataclass
class Task:
    """`(bias + sum of weight * operand) >> shift`, for the pair of `lag` rounds ago.

    The edges of a block change the weights. `tree` says which of `cases` holds: its leaves are their keys.
    The result is the job's even or odd result if it has that parity as `gives`.
    """

    title: str
    range: Range
    lag: int
    tree: decisions.Tree
    cases: dict[decisions.Leaf, dict[Operand, int]]
    shift: int = 0
    bias: int = 0
    gives: int | None = None


def _copy(title: str, values: Range, lag: int, operand: Operand, parity: int, sign: int) -> Task:
    plain: decisions.Leaf = ((parity, 1),)
    signed: decisions.Leaf = ((parity, sign),)
    tree: decisions.Tree = signed
    if sign < 0 and parity == 0:
        # A block of one sample passes through.
        tree = decisions.Choice(-1, signed, decisions.Choice(1, signed, plain))
    return Task(title, values, lag, tree, {leaf: {operand: leaf[0][1]} for leaf in decisions.leaves(tree)})


def _step_leaf(lift: Lift, before: int, after: int) -> decisions.Leaf:
    weights: Counter[int] = Counter()
    for offset, weight in lift.step.weights.items():
        length = before + max(after, lift.target + 1)
        for position, share in lift.window.leaf(lift.target + offset, before, length):
            weights[position] += lift.step.sign * weight * share
    return tuple(sorted((position, weight) for position, weight in weights.items() if weight))


def tasks_of(shape: Shape) -> list[Task]:
    chain = shape.chain
    tasks = [
        _copy(
            "take the pair",
            chain.before_lifts[parity],
            0,
            Operand(task, 0),
            parity,
            chain.first_signs[parity],
        )
        for parity, task in enumerate((EVEN_INPUT, ODD_INPUT))
    ]
    newest = [0, 1]

    def operand(lag: int, position: int) -> Operand:
        task = newest[position % 2]
        return Operand(task, lag - position // 2 - tasks[task].lag)

    for lift, lag in zip(chain.lifts, shape.lags, strict=True):
        step = lift.step
        tree = decisions.decision(functools.partial(_step_leaf, lift), 2, lift.target, lift.window.reach)
        cases = {
            leaf: {operand(lag, p): w for p, w in (*leaf, (lift.target, 1 << step.shift))}
            for leaf in decisions.leaves(tree)
        }
        bias = rounding_constant(step.sign, step.bias, step.shift)
        tasks.append(Task(lift.title, lift.after[lift.target], lag, tree, cases, step.shift, bias))
        newest[lift.target] = len(tasks) - 1
    for parity, sign in enumerate(chain.last_signs):
        if sign < 0 or tasks[newest[parity]].lag != shape.lag:
            source = operand(shape.lag, parity)
            tasks.append(_copy("give a result", chain.output[parity], shape.lag, source, parity, sign))
            newest[parity] = len(tasks) - 1
        tasks[newest[parity]].gives = parity
    return tasks


def allocated(tasks: list[Task]) -> tuple[dict[int, int], int]:
    """A register for each result that is read again, and the number of registers, which is a power of two.

    The registers rotate: what one job writes to `r`, the next finds in `r + 1`. So a result is one
    stretch on a line of time that runs through all registers, and stretches must not overlap.
    """
    period = len(tasks)
    last_reads: dict[int, int] = {}
    for reader, task in enumerate(tasks):
        for source, age in (operand for case in task.cases.values() for operand in case if operand.task >= 0):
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
