"""The tasks of a job as the operations of a microprogram.

An operation adds `digit * (operand >> right)` to the bias, to the accumulator, or to that shifted right.
Weights are taken from their lowest digit up. A floor of a floor is the floor of the whole, so the result is
exact. Only the terms of a cut step shift their operand.

An operation that stands in clock `t` reads its register then, has its operand in `t + 1`, its product in
`t + 2`, and its sum in `t + 3`, when a finished sum is also written.
"""

import enum
import itertools
from dataclasses import dataclass
from typing import NamedTuple

from intlift.integer.ranges import Range
from intlift.kinds.channel.hardware.tasks import EVEN_INPUT, Floor, Operand, Task, Tasks, allocated

# The clock of the operation that takes the job's even word. The next one takes the odd word.
FIRST_CLOCK = 2
SUM_DELAY = 3
# A longer program is never used, so a huge weight need not be spelled out in full.
LONGEST_PROGRAM = 1 << 10


class OperandSource(enum.IntEnum):
    REGISTER = 0
    ACCUMULATOR = 1
    INPUT = 2


class Start(enum.IntEnum):
    """What the product is added to. An idle operation leaves the accumulator as it is."""

    IDLE = 0
    BIAS = 1
    SUM = 2
    SHIFTED = 3


class MicroOperation(NamedTuple):
    operand: Operand
    digit: int
    right: int
    start: Start
    source: OperandSource = OperandSource.REGISTER


@dataclass(frozen=True)
class Digits:
    """The accumulator shifts by `radix` bits. Digits lie in `values`, which has one of every remainder."""

    radix: int
    values: Range

    @classmethod
    def for_adders(cls, count: int) -> "Digits":
        """Each adder takes two bits of the digit, as -2, -1, 0 or 1."""
        ones = ((1 << 2 * count) - 1) // 3
        return cls(2 * count, Range(-2 * ones, ones))

    def split(self, weight: int, places: int) -> list[list[int]]:
        """The digits at each place, lowest first. The top place takes all that is left, in pieces."""
        least, most = self.values
        digits = []
        for _ in range(places):
            digit = weight if least <= weight <= most else (weight - least) % (1 << self.radix) + least
            if digit + (1 << self.radix) <= most and weight - digit >> self.radix & 1:
                # Of two digits with this remainder, the one that leaves an even rest saves operations.
                digit += 1 << self.radix
            digits.append([digit] if digit else [])
            weight = weight - digit >> self.radix
        count, rest = divmod(weight, most if weight > 0 else least)
        return [
            *digits,
            [most if weight > 0 else least] * min(count, LONGEST_PROGRAM) + ([rest] if rest else []),
        ]


# For one adder behind a shifter. Where a cut step's shift is odd, its terms are doubled, with either sign.
BOOTH = Digits(2, Range(-2, 2))


class TaskClocks(NamedTuple):
    """A task's clocks in the program. Each case has its operations by their clocks, and ends in `last`."""

    first: int
    last: int
    bias: int
    cases: list[dict[int, MicroOperation]]


class Program:
    """`clocks` is a job's time. With `single_port`, no register is read in a clock that writes one."""

    def __init__(self, tasks: Tasks, digits: Digits, single_port: bool) -> None:
        self.tasks = tasks
        self.digits = digits
        self.single_port = single_port
        self.words = tasks.words
        self.sums = self.words
        self.registers, self.register_count = allocated(tasks)
        # By clock, the register that it writes.
        self.writes: dict[int, int] = {}
        self.spans: list[TaskClocks] = []
        for number, task in enumerate(tasks):
            self.spans.append(self._span(task))
            if number in self.registers:
                self.writes[self.spans[-1].last + SUM_DELAY] = self.registers[number]
        self.clocks = self.spans[-1].last + SUM_DELAY + 1

    def _span(self, task: Task) -> TaskClocks:
        radix = self.digits.radix
        places = -(-task.shift // radix)
        padding = places * radix - task.shift
        floors = [floor._replace(sign=floor.sign << padding) for floor in task.floors]
        split = [
            {operand: self.digits.split(weight << padding, places) for operand, weight in case.items()}
            for case in task.cases.values()
        ]
        used = [p for case in split for digits in case.values() for p, some in enumerate(digits) if some]
        lowest = 0 if task.floors else min(used, default=places)
        bias = task.bias << padding >> lowest * radix
        cases = [self._operations(case, floors, range(lowest, places + 1), bias) for case in split]
        first = self.spans[-1].last + 1 if self.spans else FIRST_CLOCK
        for last in itertools.count(first + max(map(len, cases)) - 1):
            timed = [self._timed(operations, first, last) for operations in cases]
            if all(timed):
                break
        return TaskClocks(first, last, bias, timed)

    def _operations(
        self, case: dict[Operand, list[list[int]]], floors: list[Floor], places: range, bias: int
    ) -> list[MicroOperation]:
        def readiness(operand: Operand) -> int:
            """What the task before has just made comes last, to give it time."""
            return operand.task if operand.age == 0 else EVEN_INPUT

        operations = []
        total = Range(bias, bias)
        for place in places:
            terms = [(operand, digit, 0) for operand in case for digit in case[operand][place]]
            terms += floors if place == 0 else []
            terms = sorted(terms, key=lambda term: readiness(term[0])) or [(min(case, key=readiness), 0, 0)]
            start = Start.BIAS if place == places[0] else Start.SHIFTED
            for operand, digit, right in terms:
                if start == Start.SHIFTED:
                    total = Range(*(end >> self.digits.radix for end in total))
                term = Range(*(end >> right for end in self.tasks.range_of(operand))).times(digit)
                total = Range.sum([total, term])
                if place != places[-1]:
                    # At the top place a sum may wrap, since the result is known to fit.
                    self.sums = Range.union([self.sums, total])
                operations.append(MicroOperation(operand, digit, min(right, self.words.bits), start))
                start = Start.SUM
        return operations

    def _timed(self, operations: list[MicroOperation], first: int, last: int) -> dict[int, MicroOperation]:
        """Each operation as early as its operand allows, and the last in `last`. Empty if that fails."""
        timed: dict[int, MicroOperation] = {}
        clock = first
        for number, operation in enumerate(operations, 1):
            if number == len(operations):
                clock = max(clock, last)
            while (source := self._source(operation.operand, clock, min(timed, default=clock))) is None:
                clock += 1
            timed[clock] = operation._replace(source=source)
            clock += 1
        return timed if max(timed) == last else {}

    def _source(self, operand: Operand, clock: int, task_began: int) -> OperandSource | None:
        if operand.task < 0:
            assert clock - FIRST_CLOCK == operand.task - EVEN_INPUT
            return OperandSource.INPUT
        summed = self.spans[operand.task].last + SUM_DELAY if operand.age == 0 else 0
        if clock > summed:
            return None if self.single_port and clock in self.writes else OperandSource.REGISTER
        is_newest = operand.task == len(self.spans) - 1
        return (
            OperandSource.ACCUMULATOR if is_newest and summed <= clock + 1 < task_began + SUM_DELAY else None
        )
