"""The engine for slow samples: one accumulator works through a microprogram, with its words in memory."""

import functools
from dataclasses import replace
from typing import Any

from amaranth import Cat, Mux, Signal, Value
from amaranth.lib import data
from amaranth.lib.memory import Memory

from intlift.integer.ranges import Range
from intlift.rtl.channels.jobs import Now, Shape, bits_for
from intlift.rtl.channels.program import LONGEST_PROGRAM, SUM_DELAY, Digits, Program, Source, Start
from intlift.rtl.channels.tasks import tasks_of
from intlift.rtl.datapath import selection
from intlift.rtl.datapath.blocks import read_only
from intlift.rtl.datapath.comparisons import looked_up
from intlift.rtl.datapath.pipeline import BeatWords, Pipeline, Word, word_in

_MOST_ADDERS = 8
_MULTIPLIER_BITS = 16
_SMALL_MEMORY = 32


def folded_within(shape: Shape, clocks: int, dsp: bool) -> "Folded | None":
    """The smallest engine that runs a job in so many clocks, if there is one."""
    if dsp:
        choices = [Digits(r, Range.of_samples(min(r + 3, _MULTIPLIER_BITS), True)) for r in range(1, 17)]
    else:
        choices = [Digits.for_adders(count) for count in range(1, _MOST_ADDERS + 1)]
    tasks = tasks_of(shape)
    for digits in choices:
        program = Program(tasks, digits, shape.chain.input)
        if program.clocks <= min(clocks, LONGEST_PROGRAM):
            return Folded(shape, program, dsp)
    return None


class Folded:
    """`program.py` has the timing. The job's fields and words are read where they stand, throughout."""

    def __init__(self, shape: Shape, program: Program, dsp: bool) -> None:
        self._shape = shape
        self._program = program
        self._dsp = dsp
        self.clocks = program.clocks
        self.count_bits = bits_for(program.register_count)
        self._digit_bits = program.digits.values.bits if dsp else program.digits.radix
        self._case_bits = bits_for(max(len(task.cases) for task in program.tasks))
        self._bias_bits = max(span.bias for span in program.spans).bit_length()
        self._layout = data.StructLayout({
            "read": self.count_bits,
            "source": 2,
            "digit": self._digit_bits,
            "start": 2,
            # These stand in the clock in which they act, so they need no registers on the way.
            "bias": self._bias_bits,
            "write": self.count_bits,
            "writes": 1,
            "keeps": 1,
            "ends": 1,
            "next_task": bits_for(len(program.tasks)),
        })  # fmt: skip

    def run(self, pipe: Pipeline, job: BeatWords) -> tuple[Value, BeatWords]:
        program = self._program
        now = Now(pipe, self._shape, job.tags, 0)
        pipe.section = "microprogram"
        running = pipe.flop("running", reset=True)
        word = self._fetched(pipe, job.valid.value, running, now)
        ends = pipe.wire("job_ends", running & word.ends)
        pipe.load(running, job.valid.value & ~ends)

        pipe.section = "operand"
        total = pipe.flop("accumulator", Range.union([program.sums, Range(-1, 0)]))
        result = word_in(total, program.words)
        sources = {
            Source.REGISTER: self._register_file(pipe, word, running, now, result),
            Source.ACCUMULATOR: result,
            Source.EVEN: job.lanes[0].value,
            Source.ODD: job.lanes[1].value,
        }
        choices = [word_in(sources[source], program.words) for source in Source]
        chosen = looked_up(_delayed(pipe, "source", word.source), choices, program.words.bits)
        operand = pipe.wire("operand", chosen, program.words)

        pipe.section = "accumulator"
        start = _delayed(pipe, "start2", _delayed(pipe, "start1", word.start))
        base = Mux(
            start == Start.BIAS,
            word.bias,
            Mux(start == Start.SUM, total, total.shift_right(program.digits.radix)),
        )
        digit = _delayed(pipe, "digit", word.digit)
        add = self._add_by_multiplier if self._dsp else self._add_by_pairs_of_bits
        pipe.load(
            total, add(pipe, pipe.wire("base", base, _range_of(total)), operand, digit), start != Start.IDLE
        )

        kept = pipe.flop("first_result", program.words)
        pipe.load(kept, result, word.keeps)
        givers = [task for task in program.tasks if task.gives is not None]
        lanes = {
            task.gives: Word(value, program.words, f"result{task.gives}").narrowed(task.range)
            for task, value in zip(givers, (kept, result), strict=True)
        }
        return ends, replace(job, valid=replace(job.valid, value=ends), lanes=[lanes[0], lanes[1]])

    def _add_by_multiplier(self, pipe: Pipeline, base: Signal, operand: Signal, digit: Signal) -> Value:
        pipe.cost.multipliers += 1
        pipe.cost.adders += 1
        product = pipe.flop("product", _range_of(base))
        pipe.load(product, operand * digit.as_signed())
        return base + product

    def _add_by_pairs_of_bits(self, pipe: Pipeline, base: Signal, operand: Signal, digit: Signal) -> Value:
        """A pair is a signed number. A negative one inverts its term, and carries a one in."""
        total: Value = base
        terms = Range.of_samples(len(operand) + (1 if operand.shape().signed else 2), True)
        for place in range(0, min(len(digit), len(base)), 2):
            pipe.cost.adders += 1
            once, negative = digit[place], digit[place + 1]
            wide = word_in(operand, terms)
            term = pipe.flop(f"term{place // 2}", terms)
            pipe.load(term, Mux(once, wide, Mux(negative, wide.shift_left(1), 0)) ^ negative.as_signed())
            carry = _delayed(pipe, f"carry{place // 2}", negative)
            high = Cat(1, total[place:]) + Cat(carry, term).as_signed()
            total = pipe.wire(f"sum{place // 2}", Cat(total[:place], high[1:]), _range_of(base))
        return total

    def _register_file(self, pipe: Pipeline, word: Any, running: Value, now: Now, result: Value) -> Value:
        depth = self._shape.contexts << self.count_bits
        bits = self._program.words.bits
        attributes = {"ram_style": "block"} if depth > _SMALL_MEMORY else {}
        memory = Memory(
            shape=bits, depth=max(2, depth), init=[], attrs=attributes | {"no_rw_check": 1} | pipe.attributes
        )
        pipe.m.submodules[f"{pipe.prefix}registers"] = memory
        pipe.cost.memory_bits += bits * depth
        read = memory.read_port()
        write = memory.write_port()

        def address(register: Value) -> Value:
            return Cat((register - now["count"])[: self.count_bits], now.context)

        pipe.m.d.comb += [
            read.addr.eq(address(word.read)),
            read.en.eq(pipe.enable()),
            write.addr.eq(address(word.write)),
            write.data.eq(result),
            write.en.eq(word.writes & running),
        ]
        return read.data

    def _fetched(self, pipe: Pipeline, valid: Value, running: Signal, now: Now) -> Any:
        """This clock's word of the program, in the case that the job's place calls for."""
        program = self._program
        case_bits = []
        for bit in range(self._case_bits):
            by_task = []
            for task in program.tasks:
                chosen = {leaf for number, leaf in enumerate(task.cases) if number >> bit & 1}
                exists = functools.partial(now.position.exists, task.lag)
                by_task.append(selection.condition(task.tree, chosen.__contains__, exists))
            case_bits.append(by_task)
        address = Signal(self._case_bits + bits_for(program.clocks), name="program_address")
        word = self._layout(read_only(pipe, "microcode", self._words(), self._layout.size, address))
        counter = pipe.flop("counter", Range(0, program.clocks - 1), reset=True)
        pipe.load(counter, Mux(running & word.ends, 0, counter + 1), valid)
        case = Cat(Mux(running, looked_up(word.next_task, by_task, 1), by_task[0]) for by_task in case_bits)
        pipe.m.d.comb += address.eq(Cat(case, counter))
        return word

    def _words(self) -> list[int]:
        """By clock from 1, and by case."""
        program = self._program
        common: list[dict[str, int]] = [{} for _ in range(program.clocks + 1)]
        for number, (task, span) in enumerate(zip(program.tasks, program.spans, strict=True)):
            for clock in range(span.first, span.last + 1):
                common[clock - 1]["next_task"] = number
                common[clock + SUM_DELAY - 1]["bias"] = span.bias
            done = common[span.last + SUM_DELAY]
            done |= {"write": program.registers[number], "writes": 1} if number in program.registers else {}
            done["keeps"] = task.gives is not None and number < len(program.tasks) - 1
        common[program.clocks - 1]["ends"] = 1
        words = [[dict(fields) for _ in range(1 << self._case_bits)] for fields in common]
        for span in program.spans:
            for case, operations in enumerate(span.cases):
                for clock, (operand, digit, start, source) in operations.items():
                    register = (program.registers.get(operand.task, 0) + operand.age) % program.register_count
                    words[clock][case] |= {
                        "read": register,
                        "source": source,
                        "digit": self._code(digit),
                        "start": start,
                    }
        return [self._layout.const(fields).as_bits() for cases in words[1:] for fields in cases]

    def _code(self, digit: int) -> int:
        if self._dsp:
            return digit % (1 << self._digit_bits)
        # With 2 added to each pair, the pairs are the number's own bits. Flipping each top bit takes it off.
        twos = -self._program.digits.values.min
        return digit + twos ^ twos


def _delayed(pipe: Pipeline, name: str, value: Value) -> Signal:
    flop = pipe.flop(name, Range(0, (1 << len(value)) - 1))
    pipe.load(flop, value)
    return flop


def _range_of(value: Value) -> Range:
    return Range.of_samples(len(value), value.shape().signed)
