"""An electrocardiogram through a forward core and an inverse one, in a plain Amaranth testbench."""

from typing import Any

import numpy as np
import pywt
from amaranth import Module
from amaranth.lib import wiring
from amaranth.sim import Simulator

import intlift
from intlift.rtl import Forward1D, Inverse1D


def there_and_back(signal: np.ndarray, wavelet: str, bits: int) -> tuple[list[int], list[int]]:
    """The coefficients between the two cores, and the samples after them. `signal` has an even length."""
    m = Module()
    m.submodules.forward = forward = Forward1D(wavelet, bits=bits)
    m.submodules.inverse = inverse = Inverse1D(wavelet, bits=bits)
    wiring.connect(m, forward.o, inverse.i)
    coefficients: list[int] = []
    restored: list[int] = []

    async def source(ctx: Any) -> None:
        ctx.set(forward.i.valid, 1)
        for n in range(0, len(signal), 2):
            pair = signal[n : n + 2].tolist()
            ctx.set(forward.i.payload, {"data": pair, "keep": 0b11, "last": n + 2 == len(signal)})
            await ctx.tick().until(forward.i.ready)
        ctx.set(forward.i.valid, 0)

    async def sink(ctx: Any) -> None:
        ctx.set(inverse.o.ready, 1)
        while len(restored) < len(signal):
            for port, samples in ((forward.o, coefficients), (inverse.o, restored)):
                if ctx.get(port.valid & port.ready):
                    samples.extend(ctx.get(port.payload).data)
            await ctx.tick()

    simulator = Simulator(m)
    simulator.add_clock(1e-8)
    simulator.add_testbench(source)
    simulator.add_testbench(sink)
    simulator.run()
    return coefficients, restored


def main() -> None:
    ecg = pywt.data.ecg()
    coefficients, restored = there_and_back(ecg, "db4", bits=10)
    assert coefficients[::2] + coefficients[1::2] == intlift.lwt(ecg, "db4").to_array().tolist()
    assert restored == ecg.tolist()
    print(f"{len(ecg)} samples: the coefficients equal the golden model's, and the signal came back. PASS")


if __name__ == "__main__":
    main()
