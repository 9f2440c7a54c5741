"""Gearboxes between beats that hold any number of units and words that are always full.

Each is a ring of registers. A *unit* is the least that moves as one: a sample, or a whole pixel.
"""

from collections.abc import Sequence
from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from intlift.rtl.datapath.comparisons import at_least, at_most, looked_up


def units(bits: int, count: int, *, keep: bool = True) -> stream.Signature:
    """`keep` marks the units in use, and `last` ends a run of them."""
    fields = {"data": data.ArrayLayout(bits, count), "keep": count if keep else 0, "last": 1}
    return stream.Signature(data.StructLayout(fields))


def _power_of_two(least: int) -> int:
    return 1 << (least - 1).bit_length()


def _ring_size(one: int, other: int) -> int:
    """Large enough that the narrower side never waits."""
    return _power_of_two(max(one, other) + 2 * min(one, other))


def _rotated(
    m: Module, name: str, ring: Sequence[Value], places: Value, count: int, sign: int
) -> list[Value]:
    """The first `count` of `ring[n + sign * places]`, for a ring whose size is a power of two."""
    size = len(ring)
    for bit in reversed(range(size.bit_length() - 1)):
        needed = min(size, count + (1 << bit) - 1)
        stage = Signal(data.ArrayLayout(len(ring[0]), needed), name=f"{name}{bit}")
        moved = [ring[(n + (sign << bit)) % size] for n in range(needed)]
        m.d.comb += stage.eq(Mux(places[bit], Cat(moved), Cat(ring[:needed])))
        ring = list(stage)
    return list(ring[:count])


def _count_of(keep: Value) -> Value:
    """The number of ones, where they are the lowest bits."""
    ends = {n + 1: keep[n] & ~keep[n + 1] if n + 1 < len(keep) else keep[n] for n in range(len(keep))}
    bits = range(len(keep).bit_length())
    return Cat(Cat(end for count, end in ends.items() if count >> bit & 1).any() for bit in bits)


class Packer(wiring.Component):
    """Packs a run of beats of up to `beat` units, the lowest ones in use, into words of `word` units.

    While it is `idle`, `open` begins a run at unit `offset` of its first word. The run must have a unit,
    though its `last` beat need not. Units that are not in use come out as 0.
    """

    def __init__(self, bits: int, *, beat: int, word: int) -> None:
        self._bits, self._beat, self._word = bits, beat, word
        opening = {"open": In(1), "offset": In(range(word)), "idle": Out(1, init=1)}
        super().__init__({"i": In(units(bits, beat)), "o": Out(units(bits, word))} | opening)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        beat, word, size = self._beat, self._word, _ring_size(self._beat, self._word)
        ring = [Signal(self._bits, name=f"unit{n}", reset_less=True) for n in range(size)]
        filled = Signal(size)
        write_at = Signal(range(size))
        read_word = Signal(range(size // word))
        # The units from the start of the next word out to the end of the last beat in.
        level = Signal(range(size + 1))
        closing = Signal()
        takes, gives, count = Signal(), Signal(), Signal(range(beat + 1))
        m.d.comb += [
            self.i.ready.eq(~self.idle & ~closing & at_most(level, size - beat)),
            # A full word waits for the next unit, since only that shows that it is not the last.
            self.o.valid.eq(closing | at_least(level, word + 1)),
            self.o.payload.last.eq(at_most(level, word)),
            takes.eq(self.i.valid & self.i.ready),
            gives.eq(self.o.valid & self.o.ready),
            count.eq(Mux(takes, _count_of(self.i.payload.keep), 0)),
        ]
        m.d.sync += [write_at.eq(write_at + count), level.eq(level + count - Mux(gives, word, 0))]
        with m.If(takes & self.i.payload.last):
            m.d.sync += closing.eq(1)
        with m.If(gives):
            m.d.sync += read_word.eq(read_word + 1)
            with m.If(self.o.payload.last):
                m.d.sync += [closing.eq(0), level.eq(0), self.idle.eq(1)]
        with m.If(self.idle & self.open):
            m.d.sync += [self.idle.eq(0), write_at.eq(self.offset), level.eq(self.offset), read_word.eq(0)]

        lanes = _power_of_two(beat)
        given = [*self.i.payload.data, *[Const(0, self._bits)] * (lanes - beat)]
        values = _rotated(m, "data", given, write_at, lanes, -1)
        used = _rotated(m, "used", [*self.i.payload.keep, *[Const(0, 1)] * (size - beat)], write_at, size, -1)
        for n, unit in enumerate(ring):
            with m.If(takes & used[n]):
                m.d.sync += [unit.eq(values[n % lanes]), filled[n].eq(1)]
            with m.Elif(gives & (read_word == n // word)):
                m.d.sync += filled[n].eq(0)
        keep = Signal(word)
        m.d.comb += [keep.eq(filled.word_select(read_word, word)), self.o.payload.keep.eq(keep)]
        for n in range(word):
            value = looked_up(read_word, ring[n::word], self._bits)
            m.d.comb += self.o.payload.data[n].eq(Mux(keep[n], value, 0))
        return m


class Unpacker(wiring.Component):
    """Takes a run of words of `word` units, less the first `skip`, and shows the next `beat` in `window`.

    It holds `level` units, and has `ended` once the run's last word is in. `take` units leave in each
    clock. `finish` drops the rest, and makes it ready for the next run.
    """

    def __init__(self, bits: int, *, word: int, beat: int) -> None:
        self._bits, self._beat, self._word = bits, beat, word
        super().__init__({
            "i": In(units(bits, word, keep=False)),
            "skip": In(range(word)),
            "window": Out(data.ArrayLayout(bits, beat)),
            "level": Out(range(_ring_size(beat, word) + 1)),
            "ended": Out(1),
            "take": In(range(beat + 1)),
            "finish": In(1),
        })  # fmt: skip

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        word, size = self._word, _ring_size(self._beat, self._word)
        words = [Signal(word * self._bits, name=f"word{n}", reset_less=True) for n in range(size // word)]
        write_word = Signal(range(len(words)))
        read_at = Signal(range(size))
        begun, takes = Signal(), Signal()
        m.d.comb += self.i.ready.eq(~self.ended & at_most(self.level, size - word))
        m.d.comb += takes.eq(self.i.valid & self.i.ready)
        m.d.sync += [
            read_at.eq(read_at + self.take),
            self.level.eq(self.level + Mux(takes, word, 0) - self.take),
        ]
        with m.If(takes):
            m.d.sync += [write_word.eq(write_word + 1), begun.eq(1), self.ended.eq(self.i.payload.last)]
            with m.If(~begun):
                m.d.sync += [read_at.eq(self.skip), self.level.eq(word - self.skip)]
        with m.If(self.finish):
            m.d.sync += [write_word.eq(0), begun.eq(0), self.ended.eq(0), self.level.eq(0)]
        for n, stored in enumerate(words):
            with m.If(takes & (write_word == n)):
                m.d.sync += stored.eq(self.i.payload.data)
        ring = [stored[n * self._bits : (n + 1) * self._bits] for stored in words for n in range(word)]
        m.d.comb += self.window.eq(Cat(_rotated(m, "window", ring, read_at, self._beat, 1)))
        return m
