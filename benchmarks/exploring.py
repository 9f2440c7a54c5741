"""`explore` beside plain rounding, and how well its estimate predicts the logic cells."""

import statistics
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

import intlift
from benchmarks.tables import print_table
from intlift.flow.front import PLAIN_BITS, noise_meter
from intlift.rtl import Forward1D, to_verilog
from intlift.synthesis.placing import synthesise


def against_plain_rounding(name: str, bits: int) -> None:
    start = time.process_time()
    front = intlift.explore(name, bits=bits)
    seconds = time.process_time() - start
    plain = [*map(noise_meter(name, bits), (intlift.integer_scheme(name, frac_bits=f) for f in PLAIN_BITS))]
    ours = [next((point for point in front if point.noise <= rival.noise), None) for rival in plain]
    savings = [
        1 - point.adders / rival.adders if point else -np.inf
        for point, rival in zip(ours, plain, strict=True)
    ]
    print(
        f"`{name}` at {bits} bits, in {seconds:.0f} s: the same noise with {statistics.mean(savings):.0%} "
        f"fewer adders on average, and {min(savings):.0%} at the least.\n"
    )
    print_table(
        ["fractional bits", *map(str, PLAIN_BITS)],
        [
            ["noise", *(f"{rival.noise:.3g}" for rival in plain)],
            ["adders, plain", *(rival.adders for rival in plain)],
            ["adders, front", *(point.adders if point else "none" for point in ours)],
        ],
    )


def estimates(name: str, bits: int) -> Iterator[list[Any]]:
    front = intlift.explore(name, bits=bits, tune=True)
    for point in (front[0], front[len(front) // 2], next(each for each in front if each.noise < 1)):
        core = Forward1D(point.scheme, bits=bits, backpressure=False, target="ecp5", adders_per_stage=2)
        result = synthesise(to_verilog(core, "core"), "core", "ecp5", seeds=())
        yield [f"`{name}`, {bits} bits", f"{point.noise:.3g}", point.cells, result.luts, result.flip_flops]


if __name__ == "__main__":
    for wavelet in ("bior4.4", "db4"):
        for width in (8, 12):
            against_plain_rounding(wavelet, width)
    rows = (*estimates("bior4.4", 12), *estimates("db4", 24))
    print_table(["front", "noise", "estimated cells", "LUTs", "flip-flops"], rows)
