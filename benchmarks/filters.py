# amaranth: UnusedElaboratable=no
"""Lifting cores beside a plain FIR: logic, clock rate, multipliers and line memory."""

import argparse
import dataclasses
import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pywt
from amaranth.sim import Simulator

import intlift
from benchmarks.fir import Fir, FirCore, smallest_fir
from benchmarks.plots import draw_cells_against_noise
from benchmarks.tables import print_table
from intlift.flow.front import noise_meter, pareto_front
from intlift.rtl import Forward1D, Forward2D, to_verilog
from intlift.rtl.base import cost_of
from intlift.synthesis.placing import SEEDS, Synthesis, synthesise

BITS, WIDE_BITS = 12, 24
# The noise that each wavelet is allowed, in LSB.
NOISES = {"db4": 0.62, "bior4.4": 0.78}
PLOTTED = ("db2", "db4", "sym4", "bior4.4")
PLOTTED_NOISES = (0.8, 2.5, 8.0)


def check(fir: Fir) -> None:
    """The noise is measured on a model, so the hardware must equal that."""
    samples = np.random.default_rng(2).choice([-1 << fir.bits - 1, -77, 1, (1 << fir.bits - 1) - 1], 400)
    core, seen = FirCore(fir), []

    async def bench(ctx: Any) -> None:
        for even, odd in np.tile(samples.reshape(-1, 2), (2, 1)).tolist():
            ctx.set(core.even, even)
            ctx.set(core.odd, odd)
            seen.append((await ctx.tick().sample(core.low, core.high))[-2:])

    simulator = Simulator(core)
    simulator.add_clock(1e-8)
    simulator.add_testbench(bench)
    simulator.run()
    expected = np.roll(fir.filtered(samples), fir.stages[-1], axis=1)
    np.testing.assert_array_equal(np.array(seen[len(seen) // 2 :]).T, expected)


def placed_fir(fir: Fir, seeds: tuple[int, ...]) -> Synthesis:
    check(fir)
    return synthesise(fir.verilog(), "fir", "ecp5", seeds=seeds)


def placed_core(
    scheme: intlift.IntegerScheme, bits: int, seeds: tuple[int, ...], stalls: bool = False, adders: int = 2
) -> Synthesis:
    core = Forward1D(scheme, bits=bits, target="ecp5", backpressure=stalls, adders_per_stage=adders)
    return synthesise(to_verilog(core, "core"), "core", "ecp5", seeds=seeds)


def cells(result: Synthesis) -> int:
    return max(result.luts, result.flip_flops)


def rate_rows(wavelet: str, bits: int, adders: list[int]) -> Iterator[list[Any]]:
    def row(design: str, noise: float, result: Synthesis) -> list[Any]:
        assert result.mhz
        figures = result.mhz, result.luts, result.flip_flops, 2000 * result.mhz / cells(result)
        return [f"`{wavelet}`", bits, design, f"{noise:.2f}", *map(round, figures)]

    fir = smallest_fir(wavelet, bits, NOISES[wavelet])
    yield row("FIR", fir.noise, placed_fir(fir, SEEDS))
    # The default constants are too coarse for wide samples.
    finer: dict[str, Any] = {"frac_bits": "auto", "bits": bits} if bits > BITS else {}
    untuned = intlift.integer_scheme(wavelet, mode="zero", **finer)
    # Each design's scheme, and whether it has backpressure.
    designs = {
        "`--frac-bits auto`" if finer else "default": (untuned, False),
        "`--tune`": (intlift.integer_scheme(wavelet, bits=bits, tune=True, mode="zero"), False),
        "`--tune`, with edges and stalls": (intlift.integer_scheme(wavelet, bits=bits, tune=True), True),
    }
    for (name, (scheme, stalls)), count in itertools.product(designs.items(), adders):
        result = placed_core(scheme, bits, SEEDS, stalls, count)
        design = name if len(adders) == 1 else f"{name}, {count} a stage"
        yield row(design, noise_meter(wavelet, bits)(scheme).noise, result)


def block_rows() -> Iterator[list[Any]]:
    """An FIR has a multiplier for each tap, or each pair of equal ones, and keeps all its rows but one."""
    for wavelet in NOISES:
        bank = pywt.Wavelet(wavelet)
        filters = [np.trim_zeros(np.array(taps)) for taps in (bank.dec_lo, bank.dec_hi)]
        rows = max(map(len, filters)) - 1
        yield [
            f"`{wavelet}`",
            "FIR",
            sum(len(set(np.abs(taps).round(9))) for taps in filters),
            rows,
            rows * BITS,
        ]
        for scale in ("lift", "drop"):
            scheme = intlift.integer_scheme(wavelet, scale=scale)
            line = cost_of(Forward1D(scheme, bits=BITS, dsp=True))
            image = cost_of(Forward2D(scheme, bits=BITS, max_width=512))
            figures = line.multipliers, image.memory_words, image.memory_bits // 512
            yield [f"`{wavelet}`", f"`--scale {scale}`", *figures]


def curves(wavelet: str) -> dict[str, list[tuple[float, int]]]:
    """The (noise, cells) of the smallest design of each kind, at each of the noises."""
    front = pareto_front(wavelet, BITS, "lift", True, lambda stage: None)
    points = dict.fromkeys(next(each for each in front if each.noise <= noise) for noise in PLOTTED_NOISES)
    firs = [smallest_fir(wavelet, BITS, noise) for noise in PLOTTED_NOISES]
    schemes = {point.noise: dataclasses.replace(point.scheme, mode="zero") for point in points}
    found = {
        "tuned lifting": [(noise, cells(placed_core(scheme, BITS, ()))) for noise, scheme in schemes.items()],
        "FIR": [(fir.noise, cells(placed_fir(fir, ()))) for fir in firs],
    }
    print(wavelet, found, flush=True)
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--adders-per-stage", type=int, nargs="*", default=[2], help="The cores' pipelines.")
    parser.add_argument("--plot", type=Path, help="Draw cells against noise, in place of the tables.")
    arguments = parser.parse_args()
    if arguments.plot:
        draw_cells_against_noise(arguments.plot, {wavelet: curves(wavelet) for wavelet in PLOTTED})
        return
    print_table(["", "", "multipliers", "words of line memory", "bits a column"], block_rows())
    headings = [
        "wavelet",
        "bits",
        "design",
        "noise, LSB",
        "MHz",
        "LUTs",
        "flip-flops",
        "Msample/s for 1000 cells",
    ]
    cases = itertools.product((BITS, WIDE_BITS), NOISES)
    print_table(
        headings, (row for bits, name in cases for row in rate_rows(name, bits, arguments.adders_per_stage))
    )


if __name__ == "__main__":
    main()
