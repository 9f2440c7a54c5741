"""A UART that carries the protocol's words: 8 bits, no parity and one stop bit."""

from typing import Any

from amaranth import Cat, Const, Module, Signal, signed
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from hdl.icebreaker.protocol import BITS, BITS_IN_A_BYTE, TAG_BITS, WORD_BYTES

WORD = data.StructLayout({"value": signed(BITS), "tag": TAG_BITS})
_FRAME_BITS = 10


class Receiver(wiring.Component):
    """`words` is valid for one clock. A word that has lost a byte or a stop bit is left out."""

    pin: In(1, init=1)  # type: ignore[valid-type]
    words: Out(stream.Signature(WORD, always_ready=True))  # type: ignore[valid-type]

    def __init__(self, clocks_per_bit: int) -> None:
        self._clocks_per_bit = clocks_per_bit
        super().__init__()

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        unsettled = Signal(init=1)
        line = Signal(init=1)
        m.d.sync += [unsettled.eq(self.pin), line.eq(unsettled), self.words.valid.eq(0)]

        timer = Signal(range(2 * self._clocks_per_bit))
        bits_left = Signal(range(_FRAME_BITS))
        bytes_left = Signal(range(WORD_BYTES))
        byte = Signal(8)
        word = self.words.payload.as_value()
        with m.If(bits_left == 0):
            with m.If(~line):
                # To the middle of the first data bit.
                m.d.sync += [timer.eq(3 * self._clocks_per_bit // 2 - 1), bits_left.eq(_FRAME_BITS - 1)]
        with m.Elif(timer != 0):
            m.d.sync += timer.eq(timer - 1)
        with m.Elif(bits_left != 1):
            m.d.sync += [timer.eq(self._clocks_per_bit - 1), bits_left.eq(bits_left - 1)]
            m.d.sync += byte.eq(Cat(byte[1:], line))
        with m.Else():
            m.d.sync += [bits_left.eq(0), word.eq(Cat(byte[:BITS_IN_A_BYTE], word))]
            with m.If(~line):
                m.d.sync += bytes_left.eq(0)
            with m.Elif(byte[-1]):
                m.d.sync += bytes_left.eq(WORD_BYTES - 1)
            with m.Elif(bytes_left != 0):
                m.d.sync += [bytes_left.eq(bytes_left - 1), self.words.valid.eq(bytes_left == 1)]
        return m


class Transmitter(wiring.Component):
    words: In(stream.Signature(WORD))  # type: ignore[valid-type]
    pin: Out(1, init=1)  # type: ignore[valid-type]

    def __init__(self, clocks_per_bit: int) -> None:
        self._clocks_per_bit = clocks_per_bit
        super().__init__()

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        word = self.words.payload.as_value()
        parts = [word.word_select(place, BITS_IN_A_BYTE) for place in reversed(range(WORD_BYTES))]
        frames = Cat(Cat(Const(0), part, Const(number == 0), Const(1)) for number, part in enumerate(parts))

        timer = Signal(range(self._clocks_per_bit))
        bits_left = Signal(range(len(frames)))
        bits = Signal(len(frames), init=1)
        m.d.comb += self.pin.eq(bits[0])
        with m.If(timer != 0):
            m.d.sync += timer.eq(timer - 1)
        with m.Elif(bits_left != 0):
            m.d.sync += [timer.eq(self._clocks_per_bit - 1), bits_left.eq(bits_left - 1), bits.eq(bits[1:])]
        with m.Else():
            m.d.comb += self.words.ready.eq(1)
            with m.If(self.words.valid):
                m.d.sync += [
                    timer.eq(self._clocks_per_bit - 1),
                    bits_left.eq(len(frames) - 1),
                    bits.eq(frames),
                ]
        return m
