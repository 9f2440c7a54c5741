"""A microprogram in read-only memory, and the logic that steps through it.

Each clock of a job has one word for each case of the task that it belongs to, and no more. The case is
chosen two clocks ahead, from the job's position in its block.
"""

import functools
from typing import Any

from amaranth import Cat, Mux, Signal, Value
from amaranth.lib import data

from intlift.integer.ranges import Range
from intlift.kinds.channel.hardware.jobs import BlockPosition, bits_for
from intlift.kinds.channel.hardware.program import (
    BOOTH,
    FIRST_CLOCK,
    SUM_DELAY,
    MicroOperation,
    OperandSource,
    Program,
)
from intlift.rtl.datapath.blocks import read_only
from intlift.rtl.datapath.comparisons import looked_up
from intlift.rtl.datapath.pipeline import Pipeline
from intlift.rtl.datapath.selection import condition

_LOOKAHEAD = 2


class Microcode:
    """With `multiplies`, a digit is a signed number. Else it is pairs of bits, or Booth's size and sign."""

    def __init__(self, program: Program, multiplies: bool) -> None:
        self._program = program
        self._multiplies = multiplies
        # A word's `choice` is an index into these tasks, which have several cases. 0 stands for all others.
        self._choosing = [number for number, task in enumerate(program.tasks) if len(task.cases) > 1]
        operations = [each for span in program.spans for case in span.cases for each in case.values()]
        register_bits = bits_for(program.register_count)
        values = program.digits.values
        self._layout = data.StructLayout({
            "read": register_bits,
            "source": 2,
            "right": max(operation.right for operation in operations).bit_length(),
            "digit": values.bits if multiplies else (values.max - values.min).bit_length(),
            "start": 2,
            # These stand in the clock in which they act, so they need no registers on the way.
            "bias": max(span.bias for span in program.spans).bit_length(),
            "write": register_bits,
            "writes": 1,
            # These come a clock early, since much logic waits for them.
            "gives": 1,
            "ends": 1,
            "choice": len(self._choosing).bit_length(),
        })  # fmt: skip

    def fetched(
        self, pipe: Pipeline, valid: Value, running: Value, ends: Value, position: BlockPosition
    ) -> Any:
        """This clock's word. `running` is low in the job's clock 0, which has no word."""
        tasks, words = self._program.tasks, self._words()
        counts = [1, *(len(tasks[number].cases) for number in self._choosing)]
        first = pipe.flop("first_word", Range(0, len(words)), reset=True)
        count = pipe.flop("case_count", Range(0, max(counts)), reset=True, init=1)
        case = pipe.flop("case", Range(0, max(counts) - 1), reset=True)
        address = Signal(bits_for(len(words)), name="program_address")
        pipe.m.d.comb += address.eq(first + case)
        word = self._layout(read_only(pipe, "microcode", words, self._layout.size, address))

        choice = pipe.wire("choice", Mux(running, word.choice, self._choice(0)), Range(0, len(counts) - 1))
        cases = [0, *(self._case(number, position, len(case)) for number in self._choosing)]
        pipe.load(first, Mux(ends, 0, first + count), valid)
        pipe.load(count, looked_up(choice, counts, len(count)), valid)
        pipe.load(case, looked_up(choice, cases, len(case)), valid)
        return word

    def _choice(self, number: int) -> int:
        return self._choosing.index(number) + 1 if number in self._choosing else 0

    def _case(self, number: int, position: BlockPosition, bits: int) -> Value:
        task = self._program.tasks[number]
        exists = functools.partial(position.exists, task.lag)
        with_bit = [{leaf for n, leaf in enumerate(task.cases) if n >> bit & 1} for bit in range(bits)]
        return Cat(condition(task.tree, leaves.__contains__, exists) for leaves in with_bit)

    def _words(self) -> list[int]:
        """By clock from 1, and by case. An idle word follows the job's last."""
        program = self._program
        assert FIRST_CLOCK == _LOOKAHEAD
        # An idle operation leaves the registers' port alone.
        common: list[dict[str, int]] = [
            {"source": OperandSource.ACCUMULATOR} for _ in range(program.clocks + 1)
        ]
        by_case: list[list[dict[str, int]]] = [[{}] for _ in common]
        for number, span in enumerate(program.spans):
            for clock in range(span.first, span.last + 1):
                common[clock - _LOOKAHEAD]["choice"] = self._choice(number)
                common[clock + SUM_DELAY - 1]["bias"] = span.bias
                by_case[clock] = [self._fields(case[clock]) if clock in case else {} for case in span.cases]
        for clock, register in program.writes.items():
            common[clock] |= {"write": register, "writes": 1}
        for span in program.spans[program.tasks.even_result], program.spans[-1]:
            common[span.last + SUM_DELAY - 1]["gives"] = 1
        common[program.clocks - 2]["ends"] = 1
        return [
            self._layout.const(common[clock] | fields).as_bits()
            for clock in range(1, program.clocks + 1)
            for fields in by_case[clock]
        ]

    def _fields(self, operation: MicroOperation) -> dict[str, int]:
        program, (task, age) = self._program, operation.operand
        return {
            "read": (program.registers.get(task, 0) + age) % program.register_count,
            "source": operation.source,
            "right": operation.right,
            "digit": self._code(operation.digit),
            "start": operation.start,
        }

    def _code(self, digit: int) -> int:
        values = self._program.digits.values
        if self._multiplies:
            return digit % (1 << values.bits)
        if self._program.digits == BOOTH:
            return abs(digit) | (digit < 0) << 2
        # With 2 added to each pair, the pairs are the number's own bits. Flipping each top bit takes it off.
        twos = -values.min
        return digit + twos ^ twos
