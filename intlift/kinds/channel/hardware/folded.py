"""The engine for slow samples: one accumulator works through a microprogram, with its words in memory."""

from dataclasses import replace
from typing import Any

from amaranth import Cat, Mux, Signal, Value
from amaranth.lib.memory import Memory

from intlift.families import family_of
from intlift.integer.ranges import Range
from intlift.kinds.channel.hardware.jobs import Now, Shape, bits_for
from intlift.kinds.channel.hardware.memories import BLOCK_BITS, RowAddresses
from intlift.kinds.channel.hardware.microcode import Microcode
from intlift.kinds.channel.hardware.program import (
    BOOTH,
    FIRST_CLOCK,
    LONGEST_PROGRAM,
    Digits,
    OperandSource,
    Program,
    Start,
)
from intlift.kinds.channel.hardware.single_port import SinglePortRam, has_single_port_ram
from intlift.kinds.channel.hardware.tasks import Tasks, allocated
from intlift.rtl.datapath.pipeline import BIT, BeatWords, Pipeline, Word, word_in
from intlift.spec.options import CoreOptions

_MOST_ADDERS = 8
_MULTIPLIER_BITS = 16
_SMALL_MEMORY = 32
_MOST_REGISTER_BLOCKS = 4


def folded_within(shape: Shape, clocks: int, options: CoreOptions) -> "Folded | None":
    """The smallest engine that runs a job in so many clocks, if there is one."""
    tasks = Tasks(shape)
    multiplies = options.dsp
    if any(task.floors for task in tasks):
        choices, multiplies = [BOOTH], False
    elif multiplies:
        choices = [Digits(r, Range.of_samples(min(r + 3, _MULTIPLIER_BITS), True)) for r in range(1, 17)]
    else:
        choices = [Digits.for_adders(count) for count in range(1, _MOST_ADDERS + 1)]
    # For each way to keep the registers, the clocks that a job may take.
    budgets = {False: clocks}
    bits = shape.splits * shape.channels * allocated(tasks)[1] * tasks.words.bits
    if has_single_port_ram(family_of(options.target)) and bits > _MOST_REGISTER_BLOCKS * BLOCK_BITS:
        # An inverse core's input shares the port, and a beat may have to wait nearly a whole job for it.
        shares_port = options.inverse and not shape.packets
        budgets = {True: min(clocks, options.clocks_per_sample or 1) if shares_port else clocks} | budgets
    for digits in choices:
        for single_port, budget in budgets.items():
            program = Program(tasks, digits, single_port)
            if program.clocks <= min(budget, LONGEST_PROGRAM):
                return Folded(shape, program, multiplies)
    return None


class Folded:
    """`program.py` has the timing. The job's fields are read where they stand, throughout.

    Before `run`, another memory may take a share of `single_port`.
    """

    def __init__(self, shape: Shape, program: Program, multiplies: bool) -> None:
        self._shape = shape
        self._program = program
        self._multiplies = multiplies
        self.clocks = program.clocks
        self.count_bits = bits_for(program.register_count)
        self.fetches_even = Signal(name="fetches_even")
        self.fetches_odd = Signal(name="fetches_odd")
        self.single_port = SinglePortRam()

    def run(self, pipe: Pipeline, job: BeatWords) -> tuple[Value, BeatWords]:
        program, valid, (fetched,) = self._program, job.valid.value, job.lanes
        now = Now(pipe, self._shape, job.tags, 0)
        pipe.section = "microprogram"
        running, ends, has_result = (
            pipe.flop(name, reset=True) for name in ("running", "ends", "has_result")
        )
        word = Microcode(program, self._multiplies).fetched(pipe, valid, running, ends, now.position)
        pipe.load(ends, running & word.ends)
        pipe.load(has_result, running & word.gives)
        pipe.load(running, valid & ~ends)
        # Each word leaves its queue in the clock in which its operation has its operand.
        begins = Word(valid & ~running, BIT, "job_begins", reset=True)
        for clock, fetches in enumerate((self.fetches_even, self.fetches_odd), FIRST_CLOCK + 1):
            pipe.m.d.comb += fetches.eq(pipe.at(begins, clock - fetched.stage).value)

        pipe.section = "operand"
        total = pipe.flop("accumulator", Range.union([program.sums, Range(-1, 0)]))
        result = word_in(total, program.words)
        source = _delayed(pipe, "source", word.source)
        stored = word_in(self._register_file(pipe, word, running, now, result), program.words)
        chosen = Mux(
            source[OperandSource.INPUT.bit_length() - 1],
            word_in(fetched.value, program.words),
            Mux(source[OperandSource.ACCUMULATOR.bit_length() - 1], result, stored),
        )
        operand = pipe.wire("operand", chosen, program.words)
        for place, shifts in enumerate(_delayed(pipe, "right", word.right) if len(word.right) else ()):
            shifted = Mux(shifts, operand.shift_right(1 << place), operand)
            operand = pipe.wire(f"operand_right{1 << place}", shifted, program.words)

        pipe.section = "accumulator"
        start = _delayed(pipe, "start2", _delayed(pipe, "start1", word.start))
        base = Mux(
            start == Start.BIAS,
            word.bias,
            Mux(start == Start.SUM, total, total.shift_right(program.digits.radix)),
        )
        digit = _delayed(pipe, "digit", word.digit)
        add = self._add_by_multiplier if self._multiplies else self._add_by_pairs_of_bits
        pipe.load(
            total, add(pipe, pipe.wire("base", base, _range_of(total)), operand, digit), start != Start.IDLE
        )

        self.single_port.build(pipe)
        return ends, replace(
            job,
            valid=replace(job.valid, value=has_result),
            lanes=[Word(result, program.words, "result").narrowed(Range.union(self._shape.chain.output))],
            tags=job.tags | {"odd": Word(ends, BIT, "odd")},
        )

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
        is_booth = self._program.digits == BOOTH
        for place in range(0, min(self._program.digits.radix, len(base)), 2):
            pipe.cost.adders += 1
            once, twice, negative = digit if is_booth else (digit[place], digit[place + 1], digit[place + 1])
            wide = word_in(operand, terms)
            term = pipe.flop(f"term{place // 2}", terms)
            pipe.load(term, Mux(once, wide, Mux(twice, wide.shift_left(1), 0)) ^ negative.as_signed())
            carry = _delayed(pipe, f"carry{place // 2}", negative)
            high = Cat(1, total[place:]) + Cat(carry, term).as_signed()
            total = pipe.wire(f"sum{place // 2}", Cat(total[:place], high[1:]), _range_of(base))
        return total

    def _register_file(self, pipe: Pipeline, word: Any, running: Value, now: Now, result: Value) -> Value:
        """Each channel of each band that is split has its own registers, which rotate with its `count`.

        Where they are in single-port RAM, the block RAM has just the top bits that do not fit there.
        """
        words = self._program.words
        contexts = RowAddresses(self._shape.splits, self._shape.channels, words.bits << self.count_bits)
        depth = max(2, contexts.depth << self.count_bits)
        context = contexts.address(now.split, now.channel)
        if contexts.needs_adders:
            context = _delayed(pipe, "context", context)

        def address(register: Value) -> Value:
            return Cat((register - now["count"])[: self.count_bits], context)

        writes = word.writes & running
        low: list[Value] = []
        if self._program.single_port:
            uses = running & (word.writes | (word.source == OperandSource.REGISTER))
            place = address(Mux(word.writes, word.write, word.read))
            low = [self.single_port.for_registers(depth, place, result, writes, uses)]
            result = result[len(low[0]) :]
            if not len(result):
                return low[0]
        attributes = {"ram_style": "block"} if depth > _SMALL_MEMORY else {}
        memory = Memory(
            shape=len(result), depth=depth, init=[], attrs=attributes | {"no_rw_check": 1} | pipe.attributes
        )
        pipe.m.submodules[f"{pipe.prefix}registers"] = memory
        pipe.cost.memory_bits += len(result) * depth
        read = memory.read_port()
        write = memory.write_port()
        pipe.m.d.comb += [
            read.addr.eq(address(word.read)),
            read.en.eq(pipe.enable()),
            write.addr.eq(address(word.write)),
            write.data.eq(result),
            write.en.eq(writes),
        ]
        return Cat(*low, read.data)


def _delayed(pipe: Pipeline, name: str, value: Value) -> Signal:
    flop = pipe.flop(name, Range(0, (1 << len(value)) - 1))
    pipe.load(flop, value)
    return flop


def _range_of(value: Value) -> Range:
    return Range.of_samples(len(value), value.shape().signed)
