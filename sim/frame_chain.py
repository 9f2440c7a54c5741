"""A forward 2-D core joined to an inverse one, with the FIFOs that the upper levels need."""

from typing import Any

import numpy as np
import pywt
from amaranth import Module
from amaranth.lib import fifo, wiring

from intlift import verify
from intlift.rtl import Forward2D, Inverse2D


def rows_to_buffer(core: Forward2D, level: int) -> int:
    """How many rows of stream `level` pile up while the deeper levels go there and back."""
    return (4 * core.latency_rows + 1) * (2 ** (core.spec.options.levels - level) - 1)


class Loopback(wiring.Component):
    """`share` scales the FIFOs, to show that too little of them deadlocks."""

    def __init__(self, wavelet: str, share: float = 1, **options: Any) -> None:
        self.forward, self.inverse, self.share = (
            Forward2D(wavelet, **options),
            Inverse2D(wavelet, **options),
            share,
        )
        ends = {name: self.forward.signature.members[name] for name in ("i", "width", "height", "error")}
        super().__init__(ends | {"o": self.inverse.signature.members["o"]})

    def elaborate(self, platform: Any) -> Module:
        m, options = Module(), self.forward.spec.options
        m.submodules.forward, m.submodules.inverse = self.forward, self.inverse
        for core in (self.forward, self.inverse):
            m.d.comb += [core.width.eq(self.width), core.height.eq(self.height)]
        m.d.comb += self.error.eq(self.forward.error | self.inverse.error)
        wiring.connect(m, wiring.flipped(self.i), self.forward.i)
        wiring.connect(m, self.inverse.o, wiring.flipped(self.o))
        for level in range(1, options.levels + 1):
            source, sink = getattr(self.forward, f"o_l{level}"), getattr(self.inverse, f"i_l{level}")
            beats_in_row = -(-options.max_width // (len(source.payload.data) << level - 1))
            if depth := int(self.share * rows_to_buffer(self.forward, level) * beats_in_row):
                m.submodules[f"l{level}"] = buffer = fifo.SyncFIFO(
                    width=source.payload.shape().size, depth=depth
                )
                wiring.connect(m, source, buffer.w_stream)
                source = buffer.r_stream
            wiring.connect(m, source, sink)
        return m


def main() -> None:
    photo = pywt.data.camera()[100:140, 200:232]
    (restored,) = verify.run(Loopback("jpeg2000_53", bits=8, signed=False, max_width=32, levels=3), [photo])
    assert np.array_equal(restored, photo)
    print(f"{photo.size} pixels went through three levels and came back. PASS")


if __name__ == "__main__":
    main()
