"""The 1-D cores."""

from amaranth import Module

from intlift.catalog.schemes import Wavelet
from intlift.rtl.base import Core
from intlift.rtl.chain import chain_of
from intlift.rtl.handshake import beat_of, leaving, payload_of
from intlift.rtl.pipeline import Cost, Pipeline
from intlift.rtl.rows import lift_rows
from intlift.spec.core import ranges_of
from intlift.spec.options import CoreOptions


class _LineCore(Core):
    _inverse: bool

    def __init__(
        self,
        wavelet: Wavelet,
        *,
        bits: int,
        signed: bool = True,
        samples_per_clock: int = 2,
        backpressure: bool = True,
        adders_per_stage: int = 1,
        dsp: bool = False,
    ) -> None:
        options = CoreOptions(
            bits=bits,
            signed=signed,
            inverse=self._inverse,
            samples_per_clock=samples_per_clock,
            backpressure=backpressure,
            adders_per_stage=adders_per_stage,
            dsp=dsp,
        )
        super().__init__(wavelet, options)

    def _build(self, m: Module, cost: Cost, platform: object) -> None:
        pipe = Pipeline(m, self.spec.options, cost, platform=platform)
        if self.spec.options.backpressure:
            m.d.comb += self.i.ready.eq(pipe.enable(gated=True))
        chain = chain_of(self.spec.scheme, ranges_of(self.spec)[0][0], self._inverse)
        beat = lift_rows(pipe, chain, self._enter_level(beat_of(pipe, self.i)))
        beat = leaving(pipe, self._leave_level(pipe, beat), self.o.ready)
        m.d.comb += [self.o.valid.eq(beat.valid.value), self.o.payload.eq(payload_of(beat, self.o))]
        cost.latency = beat.valid.stage


class Forward1D(_LineCore):
    """One level of the transform: lines of samples in on `i`, coefficients out in place on `o`.

    See `stream_signature` for the payload. Lines may have any length and follow each other at once.
    At full rate a beat takes `latency` clocks, and a finished line drains with no further input.
    """

    _inverse = False


class Inverse1D(_LineCore):
    """Undoes `Forward1D`, whose `o` connects to this `i`. `bits` is the width of the original samples."""

    _inverse = True
