"""The large single-port RAM that some parts have, for a slow core's registers and its waiting bands."""

from typing import NamedTuple

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib.memory import Memory

from intlift.families import Family
from intlift.integer.ranges import Range
from intlift.rtl.datapath.pipeline import Pipeline
from intlift.rtl.vendor import primitive
from intlift.rtl.verilog.primitive import Primitive

# The words that half of a part's single-port RAMs hold. The other half may be for the core of the way back.
_MOST_REGISTER_BITS = 32


def has_single_port_ram(family: Family) -> bool:
    return "single_port_ram" in family.primitives


class _Share(NamedTuple):
    depth: int
    address: Value
    word: Value
    writes: Value
    output: Signal


class SinglePortRam:
    """The bands fill it from the lowest address up, and the registers from the highest down.

    Each gets the word at its address of the clock before, if it had the port then and did not write. The
    registers have it whenever they want it, and `is_busy` tells the bands so.
    """

    def __init__(self) -> None:
        self.is_busy = Signal(name="registers_have_port")
        self._bands: _Share | None = None
        self._registers: _Share | None = None
        self._registers_want: Value = Const(0)

    def for_bands(self, depth: int, address: Value, word: Value, writes: Value) -> Value:
        self._bands = _Share(depth, address, word, writes, Signal(len(word), name="stored_band"))
        return self._bands.output

    def for_registers(self, depth: int, address: Value, word: Value, writes: Value, wants: Value) -> Value:
        """Only the low bits of a wide word are kept."""
        word = word[: max(_MOST_REGISTER_BITS, len(self._bands.word) if self._bands else 0)]
        self._registers = _Share(depth, address, word, writes, Signal(len(word), name="stored_register"))
        self._registers_want = wants
        return self._registers.output

    def build(self, pipe: Pipeline) -> None:
        shares = [share for share in (self._bands, self._registers) if share]
        if not shares:
            return
        pipe.cost.memory_bits += sum(share.depth * len(share.word) for share in shares)
        pipe.m.d.comb += self.is_busy.eq(self._registers_want)
        depth, address, word, writes, _ = shares[0]
        if self._bands and self._registers:
            address_bits = (depth + self._registers.depth - 1).bit_length()
            from_the_top = ~Cat(self._registers.address, Const(0, address_bits))[:address_bits]
            depth, address = 1 << address_bits, Mux(self.is_busy, from_the_top, address)
            word = Mux(self.is_busy, self._registers.word, word.as_unsigned())
            writes |= self._registers.writes
        output = _ram(pipe, depth, address, word, writes)
        pipe.m.d.comb += [share.output.eq(output) for share in shares]


def _ram(pipe: Pipeline, depth: int, address: Value, word: Value, writes: Value) -> Value:
    name, bits = "single_port", len(word)
    address = pipe.wire(f"{name}_address", address, Range(0, depth - 1))
    data = pipe.wire(f"{name}_in", word, Range(0, (1 << bits) - 1))
    writes = pipe.wire(f"{name}_writes", writes)
    enable = pipe.enable(16)
    output = Signal(bits, name=f"{pipe.prefix}{name}_out", attrs=pipe.attributes)

    plain = Module()
    # From this attribute Yosys infers the same RAM, for a design that Amaranth itself converts.
    attributes = {"ram_style": "huge"} | pipe.attributes
    plain.submodules.words = memory = Memory(shape=bits, depth=depth, init=[], attrs=attributes)
    read, write = memory.read_port(), memory.write_port()
    plain.d.comb += [
        read.addr.eq(address),
        read.en.eq(enable & ~writes),
        write.addr.eq(address),
        write.data.eq(data),
        write.en.eq(enable & writes),
        output.eq(read.data),
    ]
    vendor = primitive(pipe.options.family, "single_port_ram")(address, data, writes, enable, depth, output)
    pipe.m.submodules[pipe.prefix + name] = Primitive(plain=plain, vendor=vendor)
    return output
