"""The denoiser between the two pins of a UART."""

from typing import Any

from amaranth import Cat, Module, Mux, ResetInserter, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.fifo import SyncFIFOBuffered
from amaranth.lib.wiring import In, Out

import intlift
from hdl.denoiser import Denoiser
from hdl.icebreaker.protocol import BAUD, BITS, CHANNELS, CREDIT, LEVELS, ROOM, Tag
from hdl.icebreaker.uart import WORD, Receiver, Transmitter
from intlift.rtl import to_verilog

MODULE = "icebreaker"
MHZ = 12
CLOCKS_PER_SAMPLE = 512
CLOCKS_PER_BIT = MHZ * 1_000_000 // BAUD


class Board(wiring.Component):
    rx: In(1, init=1)  # type: ignore[valid-type]
    tx: Out(1, init=1)  # type: ignore[valid-type]

    def __init__(self, scheme: intlift.IntegerScheme) -> None:
        self._scheme = scheme
        super().__init__()

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.receiver = receiver = Receiver(CLOCKS_PER_BIT)
        m.submodules.transmitter = transmitter = Transmitter(CLOCKS_PER_BIT)
        heard = receiver.words
        resets = Signal()
        m.d.sync += resets.eq(heard.valid & (heard.payload.tag == Tag.RESET))

        m.submodules.server = server = ResetInserter(resets)(_Server(self._scheme))
        m.d.comb += [receiver.pin.eq(self.rx), self.tx.eq(transmitter.pin)]
        wiring.connect(m, heard, server.i)
        said = transmitter.words
        owes_answer = Signal()
        m.d.sync += owes_answer.eq(resets | (owes_answer & ~said.ready))
        with m.If(owes_answer):
            m.d.comb += [said.valid.eq(1), said.payload.tag.eq(Tag.RESET)]
        with m.Else():
            wiring.connect(m, server.o, said)
        return m


class _Server(wiring.Component):
    """Thresholds and samples in, and credits and samples out."""

    def __init__(self, scheme: intlift.IntegerScheme) -> None:
        self._scheme = scheme
        heard, said = stream.Signature(WORD, always_ready=True), stream.Signature(WORD)
        super().__init__({"i": In(heard), "o": Out(said)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        heard, said = self.i.payload, self.o.payload
        thresholds = [Signal(BITS, name=f"threshold{level}") for level in range(1, LEVELS + 1)]
        for level, threshold in enumerate(thresholds, 1):
            with m.If(self.i.valid & (heard.tag == level)):
                m.d.sync += threshold.eq(heard.value)

        m.submodules.denoiser = denoiser = Denoiser(
            self._scheme,
            thresholds,
            bits=BITS,
            channels=CHANNELS,
            clocks_per_sample=CLOCKS_PER_SAMPLE,
            target="up5k",
        )
        m.submodules.waiting = waiting = SyncFIFOBuffered(width=BITS + 1, depth=ROOM + 1)
        is_last = heard.tag == Tag.LAST_SAMPLE
        m.d.comb += [
            waiting.w_data.eq(Cat(heard.value, is_last)),
            waiting.w_en.eq(self.i.valid & (is_last | (heard.tag == Tag.SAMPLE))),
            Cat(denoiser.i.payload.data[0], denoiser.i.payload.last).eq(waiting.r_data),
            denoiser.i.valid.eq(waiting.r_rdy),
            waiting.r_en.eq(denoiser.i.ready),
        ]

        freed = Signal(range(ROOM + 1))
        gives_credit = Signal()
        m.d.sync += freed.eq(freed + (waiting.r_rdy & waiting.r_en) - Mux(gives_credit, CREDIT, 0))
        with m.If(freed >= CREDIT):
            m.d.comb += [self.o.valid.eq(1), said.tag.eq(Tag.CREDIT), gives_credit.eq(self.o.ready)]
        with m.Else():
            m.d.comb += [
                self.o.valid.eq(denoiser.o.valid),
                said.tag.eq(Mux(denoiser.o.payload.last, Tag.LAST_SAMPLE, Tag.SAMPLE)),
                said.value.eq(denoiser.o.payload.data[0]),
                denoiser.o.ready.eq(self.o.ready),
            ]
        return m


def tuned_scheme() -> intlift.IntegerScheme:
    return intlift.integer_scheme("db4", bits=BITS, tune=True)


def verilog_of(scheme: intlift.IntegerScheme) -> str:
    return to_verilog(Board(scheme), MODULE)
