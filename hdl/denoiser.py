"""Many channels decomposed, their small details zeroed, and rebuilt."""

from collections.abc import Sequence
from typing import Any

from amaranth import Module, Signal, Value
from amaranth.lib import wiring

from intlift.rtl import Forward1D, Inverse1D, to_verilog
from intlift.wavelets.sources import Wavelet


class Denoiser(wiring.Component):
    """A detail of level `l` is kept only if its size is `thresholds[l - 1]` or more. No buffer is needed.

    A threshold is a number, or a signal that sets it at run time.
    """

    def __init__(self, wavelet: Wavelet, thresholds: Sequence[int | Value], **options: Any) -> None:
        self._thresholds = thresholds
        self.forward = Forward1D(wavelet, levels=len(thresholds), **options)
        self.inverse = Inverse1D(wavelet, levels=len(thresholds), lossy=True, **options)
        super().__init__({"i": self.forward.signature.members["i"], "o": self.inverse.signature.members["o"]})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.forward = forward = self.forward
        m.submodules.inverse = inverse = self.inverse
        wiring.connect(m, wiring.flipped(self.i), forward.i)
        wiring.connect(m, forward.o, inverse.i)
        wiring.connect(m, inverse.o, wiring.flipped(self.o))
        beat = forward.o.payload
        threshold = Signal(max(len(Value.cast(each)) for each in self._thresholds))
        for level, each in enumerate(self._thresholds, 1):
            with m.If(beat.dest == level):
                m.d.comb += threshold.eq(each)
        with m.If(abs(beat.data[0]) < threshold):
            m.d.comb += inverse.i.payload.data[0].eq(0)
        return m


if __name__ == "__main__":
    print(to_verilog(Denoiser("sym4", [24, 24, 20], bits=11, channels=3, clocks_per_sample=64), "denoiser"))
