"""Memories, multipliers and adders. This is the one module that chooses between plain logic and a primitive.

A plain block is followed straight away by a register with an enable and no reset, which is the form that
Xilinx's tools move into the block.
"""

import functools
import sys
from collections.abc import Callable, Sequence
from types import SimpleNamespace

from amaranth import Cat, Const, Module, Mux, Signal, Value, signed
from amaranth.lib.memory import Memory

from intlift.integer.delays import MUX, NO_DELAY, WHOLE_STAGE, adder_of
from intlift.integer.ranges import Range
from intlift.rtl.datapath.comparisons import looked_up
from intlift.rtl.datapath.pipeline import Pipeline, Word, word_in
from intlift.rtl.vendor import primitive
from intlift.rtl.verilog.blank_memory import blank_memory
from intlift.rtl.verilog.primitive import Primitive

# One clock in the block RAM, and one in a register that hides its slow output.
READ_LATENCY = 2
# A smaller memory is left to the synthesiser, which makes it of registers or of LUTs.
_FEWEST_BLOCK_WORDS = 17
_FEWEST_READ_ONLY_BLOCK_WORDS = 33
# From this length on, a ring saves five flip-flops for each LUT that it takes.
_SHORTEST_RING = 8


class Ram:
    """`depth` words, each with `count` values. It has one read and one write port.

    A `clocked` read takes `READ_LATENCY` clocks, and must not meet a write to its address. Any other gives,
    in the same clock, what the word held before that clock's write.
    """

    def __init__(
        self, pipe: Pipeline, name: str, values: Range, count: int, depth: int, *, clocked: bool = True
    ) -> None:
        self._pipe = pipe
        self._name = name
        self._values = values
        self._count = count
        self.latency = READ_LATENCY if clocked else 0
        depth = max(2, depth)
        in_blocks = clocked and (depth >= _FEWEST_BLOCK_WORDS or pipe.options.line_memories)
        attributes = {"ram_style": "block", "no_rw_check": 1} if in_blocks else {}
        memory = blank_memory(count * values.bits, depth, attributes | pipe.attributes)
        pipe.cost.memory_bits += count * values.bits * depth
        read = memory.read_port(domain="sync" if clocked else "comb")
        write = memory.write_port()
        self._read = read
        self._write = write
        self._data = read.data
        family = pipe.options.family
        self._in_primitive = in_blocks and depth <= family.deepest_block_ram
        if not self._in_primitive:
            pipe.m.submodules[pipe.prefix + name] = memory
            return
        self._read = self._outer_port(read, "read", ("addr", "en"))
        self._write = self._outer_port(write, "write", ("addr", "en", "data"))
        self._data = pipe.flop(f"{name}_out", Range(0, (1 << len(read.data)) - 1))
        plain = Module()
        plain.submodules.words = memory
        for inner, outer in ((read, self._read), (write, self._write)):
            plain.d.comb += [getattr(inner, field).eq(signal) for field, signal in vars(outer).items()]
        with plain.If(self._read.en):
            plain.d.sync += self._data.eq(read.data)
        vendor = primitive(family, "block_ram")(self._read, self._write, depth, self._data)
        pipe.m.submodules[pipe.prefix + name] = Primitive(plain=plain, vendor=vendor)

    def _outer_port(self, port: object, role: str, fields: Sequence[str]) -> SimpleNamespace:
        stem = f"{self._pipe.prefix}{self._name}_{role}"
        return SimpleNamespace(
            **{
                f: Signal(len(getattr(port, f)), name=f"{stem}_{f}", attrs=self._pipe.attributes)
                for f in fields
            }
        )

    def read(self, address: Value, stage: int) -> list[Word]:
        """The values at `address`, which is a value of this stage."""
        pipe, bits = self._pipe, self._values.bits
        pipe.m.d.comb += self._read.addr.eq(address)
        if self.latency:
            pipe.m.d.comb += self._read.en.eq(pipe.enable(16))
        words = []
        for n in range(self._count):
            value = word_in(self._data[n * bits : (n + 1) * bits], self._values)
            name = f"{self._name}_lane{n}"
            if self._in_primitive or not self.latency:
                delay = NO_DELAY if self.latency else MUX
                words.append(Word(value, self._values, name, stage + self.latency, delay))
            else:
                words.append(pipe.register(Word(value, self._values, name, stage + 1)))
        return words

    def write(self, address: Value, values: Sequence[Value], enable: Value) -> None:
        """`enable` may stay high through a stall, if writing the same again does no harm."""
        slots = [
            self._pipe.wire(f"{self._name}_in{n}", value, self._values) for n, value in enumerate(values)
        ]
        self._pipe.m.d.comb += [
            self._write.addr.eq(address),
            self._write.data.eq(Cat(slots)),
            self._write.en.eq(enable),
        ]


def read_only(pipe: Pipeline, name: str, words: Sequence[int], bits: int, address: Value) -> Value:
    """The word at the address of the clock before."""
    columns = [[word >> bit & 1 for word in words] for bit in range(bits)]
    # A bit that is constant is not stored, and bits that are always equal are stored once.
    stored = [
        column for bit, column in enumerate(columns) if len(set(column)) > 1 and column not in columns[:bit]
    ]
    contents = list(stored)
    in_blocks = len(words) >= _FEWEST_READ_ONLY_BLOCK_WORDS
    if in_blocks:
        # The filling is not constant, since Yosys would drop it.
        spare_bits = -len(stored) % pipe.options.family.rom_word_bits
        contents += [[place % 2 for place in range(len(words))]] * spare_bits
    memory = Memory(
        shape=len(contents),
        depth=len(words),
        init=[sum(value << bit for bit, value in enumerate(row)) for row in zip(*contents, strict=True)],
        attrs=({"ram_style": "block"} if in_blocks else {}) | pipe.attributes,
    )
    pipe.m.submodules[pipe.prefix + name] = memory
    pipe.cost.memory_bits += len(contents) * len(words)
    port = memory.read_port()
    pipe.m.d.comb += [port.addr.eq(address), port.en.eq(pipe.enable())]
    word = Signal(bits, name=f"{pipe.prefix}{name}_word")
    pipe.m.d.comb += word.eq(
        Cat(port.data[stored.index(each)] if each in stored else Const(each[0], 1) for each in columns)
    )
    return word


def widest_factor(pipe: Pipeline) -> int:
    """In signed bits. Only a primitive sets a limit: otherwise the synthesiser splits what is too wide."""
    return pipe.options.family.factor_bits or sys.maxsize


def multiplied(pipe: Pipeline, name: str, values: Range, word: Word, factor: int) -> Word:
    """`word * factor` on a multiplier. With a target, it has a register before it and one after it."""
    pipe.cost.multipliers += 1
    family = pipe.options.family
    if not family.registered_multipliers:
        return pipe.logic(name, values, WHOLE_STAGE, lambda value: value * factor, word)
    factor_range = Range.of_samples(family.factor_bits or 1, True)
    fits = Range.union([word.range, Range(factor, factor), factor_range]) == factor_range
    if "multiplier" not in family.primitives or not fits:
        operand = pipe.at(word, word.stage + 1)
        return pipe.register(Word(operand.value * factor, values, name, operand.stage))
    # The way to the multiplier is long, so logic before it gets a register of its own.
    word = pipe.at(word, pipe.stage_for([word], WHOLE_STAGE))
    enable = pipe.enable(16)
    operand_wire = pipe.wire(f"{name}_operand", word.value, factor_range)
    product = pipe.flop(name, values)
    plain = Module()
    held = Signal(signed(family.factor_bits), name=f"{pipe.prefix}{name}_held", reset_less=True)
    with plain.If(enable):
        plain.d.sync += [held.eq(operand_wire), product.eq(held * factor)]
    vendor = primitive(family, "multiplier")(operand_wire, Const(factor, family.factor_bits), enable, product)
    pipe.m.submodules[f"{pipe.prefix}{name}_multiplier"] = Primitive(plain=plain, vendor=vendor)
    return Word(product, values, name, word.stage + 2, WHOLE_STAGE)


def has_choosing_adders(pipe: Pipeline) -> bool:
    """Whether a multiplexer fits into an adder's own LUTs. A split carry chain is left to the synthesiser."""
    return "choosing_adder" in pipe.options.family.primitives and pipe.options.carry_bits is None


def add_chosen(
    pipe: Pipeline,
    name: str,
    values: Range,
    a: Word,
    select: Word,
    if_high: Word,
    if_low: Word,
    *,
    inverted: bool = False,
) -> Word:
    """`a + Mux(select, if_high, if_low)`, for the area and delay of one adder. `a` may be `inverted`."""

    def plain(augend: Value, choice: Value, high: Value, low: Value) -> Value:
        return (~augend if inverted else augend) + Mux(choice, high, low)

    vendor = functools.partial(primitive(pipe.options.family, "choosing_adder"), inverted=inverted)
    return _in_carry_cells(pipe, name, values, (plain, vendor), a, select, if_high, if_low)


def subtract_unless(pipe: Pipeline, name: str, values: Range, a: Word, skip: Word, b: Word) -> Word:
    """`~a - Mux(skip, 0, b)`, for the area and the delay of the adder alone."""

    def plain(minuend: Value, skips: Value, subtrahend: Value) -> Value:
        return ~minuend - Mux(skips, 0, subtrahend)

    vendor = primitive(pipe.options.family, "skipping_subtractor")
    return _in_carry_cells(pipe, name, values, (plain, vendor), a, skip, b)


def _in_carry_cells(
    pipe: Pipeline,
    name: str,
    values: Range,
    forms: tuple[Callable[..., Value], Callable[..., Module]],
    a: Word,
    select: Word,
    *others: Word,
) -> Word:
    """`forms` are the plain logic and the primitive. Both get words that are as wide as the result."""
    pipe.cost.adders += 1

    def summed(first: Value, choice: Value, *rest: Value) -> Value:
        total = pipe.flop(f"{name}_chosen", values)
        inputs = [word_in(first, values), choice, *(word_in(value, values) for value in rest)]
        plain = Module()
        plain.d.comb += total.eq(forms[0](*inputs))
        pipe.m.submodules[f"{pipe.prefix}{name}_adder"] = Primitive(
            plain=plain, vendor=forms[1](*inputs, total)
        )
        return total

    # Callers have made room for an `ADDER`, and count on this one to stay in that stage.
    return pipe.logic(name, values, adder_of(min(values.bits, pipe.time.widest)), summed, a, select, *others)


def has_ternary_adders(pipe: Pipeline) -> bool:
    """Whether one carry chain can add three words. A split carry chain is left to the synthesiser."""
    return "ternary_adder" in pipe.options.family.primitives and pipe.options.carry_bits is None


def ternary_sum(
    pipe: Pipeline, name: str, values: Range, inputs: Sequence[Value], signs: tuple[int, int]
) -> Value:
    """The first of three inputs, plus each of the others times its sign."""
    total = pipe.flop(f"{name}_adder_sum", values)
    a, b, c = (pipe.wire(f"{name}_in{n}", value, values) for n, value in enumerate(inputs))
    two = a + b if signs[0] > 0 else a - b
    plain = Module()
    plain.d.comb += total.eq(two + c if signs[1] > 0 else two - c)
    vendor = primitive(pipe.options.family, "ternary_adder")(a, b, c, signs, total)
    pipe.m.submodules[f"{pipe.prefix}{name}_adder"] = Primitive(plain=plain, vendor=vendor)
    return total


def waited(pipe: Pipeline, word: Word, stage: int) -> Word:
    """`word` at a later stage. A long wait for a multiplier may be spent in a ring of LUT memory."""
    # The ring has a register after it, which hides its slow output.
    length = min(stage - word.stage - 1, pipe.options.family.lut_ram_depth)
    if not pipe.options.dsp or length < _SHORTEST_RING or word.delay or isinstance(word.value, Const):
        return pipe.at(word, stage)
    name = f"{word.name}_ring{stage}"
    ring = Ram(pipe, name, word.range, 1, length, clocked=False)
    place = pipe.flop(f"{name}_place", Range(0, length - 1), reset=True)
    pipe.load(place, looked_up(place, [*range(1, length), 0], len(place)))
    ring.write(place, [word.value], pipe.enable(word.range.bits, gated=True))
    (oldest,) = ring.read(place, word.stage + length)
    return pipe.at(oldest, stage)
