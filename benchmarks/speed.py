"""The golden model's time and memory at three levels, beside PyWavelets, ndwt and a plain copy.

It is also raced with a loop written by hand, and a tuned scheme with the default one.
Give words to run only the rows that have them.
"""

import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple

import ndwt
import numpy as np
import pywt

import intlift
from benchmarks import hand_loop
from benchmarks.tables import print_table
from intlift.errors import InputWarning
from intlift.transform import kernel

LEVELS = 3
UHD = (2160, 3840)
# PyWavelets' name and ndwt's.
PEERS = {
    "5/3": ("bior2.2", "CDF5_3"),
    "bior4.4": ("bior4.4", "Bior4_4"),
    "db4": ("db4", "Daubechies4"),
    "db8": ("db8", "Daubechies8"),
}
Call = Callable[..., Any]


class Case(NamedTuple):
    """Integers have `bits` bits. `arguments` are for intlift alone."""

    title: str
    shape: tuple[int, ...]
    dtype: str
    wavelet: str
    bits: int = 8
    arguments: dict[str, Any] | None = None
    undecimated: bool = False

    @property
    def name(self) -> str:
        return f"{self.title}, `{self.wavelet}`"

    def samples(self, scale: int = 1) -> np.ndarray:
        rng, shape = np.random.default_rng(0), (scale * self.shape[0], *self.shape[1:])
        if self.dtype.startswith("float"):
            return rng.random(shape).astype(self.dtype)
        least = -(1 << self.bits - 1) if self.dtype.startswith("int") else 0
        return rng.integers(least, least + (1 << self.bits), shape, self.dtype)

    def ours(self, samples: np.ndarray, workers: int) -> tuple[Call, Call]:
        wavelet: Any = intlift.factor(self.wavelet) if samples.dtype.kind == "f" else self.wavelet
        there: Call = intlift.swt if self.undecimated else intlift.lwt
        back: Call = intlift.iswt if self.undecimated else intlift.ilwt
        forward = partial(there, samples, wavelet, LEVELS, workers=workers, **self.arguments or {})
        return forward, partial(back, workers=workers)


PERIODIC = {"mode": "periodization"}
CASES = [
    *(Case("4K `uint8`", UHD, "uint8", name) for name in ("5/3", "bior4.4", "db4")),
    *(Case("10^7 `int16`", (10**7,), "int16", name, 16) for name in ("db4", "db8")),
    Case("10^7 `float64`, periodization", (10**7,), "float64", "db4", arguments=PERIODIC),
    Case("256^3 of 12 bits", (256, 256, 256), "uint16", "db4", 12),
    Case("4K RGB", (*UHD, 3), "uint8", "bior4.4", arguments={"axes": (0, 1)}),
    Case("4K at an odd origin", UHD, "uint8", "bior4.4", arguments={"origin": (1, 1)}),
    Case("4K of 16 bits", UHD, "uint16", "bior4.4", 16),
    Case("4K `float32`, periodization", UHD, "float32", "db4", arguments=PERIODIC),
    Case("1024 samples", (1024,), "int16", "db4", 12),
    Case("`swt` of 2^20 `float64`", (1 << 20,), "float64", "db4", undecimated=True),
    Case("4K of 32 bits", UHD, "int32", "bior4.4", 32),
    Case("10^5 lines of 64", (10**5, 64), "int16", "db4", 12, {"axes": (1,)}),
]
TUNED_CASES = [
    Case("4K of 12 bits, tuned", UHD, "uint16", "db4", 12),
    Case("10^7 of 12 bits, tuned", (10**7,), "int16", "db4", 12),
    Case("10^7 of 24 bits, tuned", (10**7,), "int32", "db4", 24),
    Case("4K of 24 bits, tuned", UHD, "int32", "db4", 24),
    Case("4K `uint8`, tuned", UHD, "uint8", "bior4.4"),
]
HAND_CASE = Case("4K `uint8`, five levels, beside the loop by hand", UHD, "uint8", "5/3")


def best_times(
    calls: list[Call], repeats: int, rounds: int = 5, clock: Call = time.perf_counter
) -> np.ndarray:
    """In milliseconds. The calls take turns, so that a slow spell of the machine hits them all."""
    times = np.empty((rounds, len(calls)))
    for index in np.ndindex(times.shape):
        start = clock()
        for _ in range(repeats):
            calls[index[1]]()
        times[index] = clock() - start
    return 1e3 * times.min(axis=0) / repeats


def peers(case: Case, samples: np.ndarray) -> list[tuple[Call, Call]]:
    """PyWavelets, and where it has this transform, ndwt. They get `float32` in place of integers."""
    floats = samples if samples.dtype.kind == "f" else samples.astype(np.float32)
    theirs, rust = PEERS[case.wavelet]
    if case.undecimated:
        return [
            (partial(pywt.swt, floats, theirs, LEVELS, trim_approx=True), partial(pywt.iswt, wavelet=theirs))
        ]
    axes = (case.arguments or {}).get("axes", tuple(range(samples.ndim)))
    if samples.ndim == 1:
        there, back = pywt.wavedec, pywt.waverec
    else:
        there, back = partial(pywt.wavedecn, axes=axes), partial(pywt.waverecn, axes=axes)
    lifted = getattr(ndwt.Wavelet, rust)
    return [
        (
            partial(there, floats, theirs, "periodization", LEVELS),
            partial(back, wavelet=theirs, mode="periodization"),
        ),
        (
            partial(ndwt.lwt, lifted, floats, level=LEVELS, axes=axes),
            partial(ndwt.ilwt, lifted, level=LEVELS, axes=axes),
        ),
    ]


def race(case: Case) -> list[str]:
    samples = case.samples()
    pairs = [case.ours(samples, 1), case.ours(samples, -1), *peers(case, samples)]
    calls = [call for there, back in pairs for call in (there, partial(back, there()))]
    *times, copy = best_times([*calls, samples.copy], max(1, 200_000 // samples.size))
    one, threaded, *others = np.reshape(times, (-1, 2))
    # A call of ndwt costs too much for it to be the rival on a short line.
    rival = np.min(others, axis=0) if samples.size > 1024 else others[0]
    cells = [both(pair, ".3g") for pair in (one, threaded, *others)]
    ratios = [both(ours / rival, ".2f") for ours in (one, threaded)]
    return [case.name, *cells, *[""] * (2 - len(others)), f"{copy:.2g}", *ratios]


def both(values: np.ndarray, form: str) -> str:
    return " / ".join(format(value, form) for value in values)


def race_with_the_hand_loop(case: Case) -> list[str]:
    picture, levels = case.samples(), 5
    forward = partial(intlift.lwt, picture, case.wavelet, levels, workers=1)
    by_hand = partial(hand_loop.forward, picture, levels)
    assert np.array_equal(by_hand(), forward().to_array())
    times = best_times(
        [forward, partial(intlift.ilwt, forward(), workers=1), by_hand], 1, 50, time.thread_time
    )
    return [case.name, both(times[:2], ".3g"), f"{times[2]:.3g}", both(times[:2] / times[2], ".2f")]


@cache
def tuned(wavelet: str, bits: int) -> intlift.IntegerScheme:
    return intlift.integer_scheme(wavelet, bits=bits, tune=True)


def race_with_the_default(case: Case) -> list[str]:
    samples, calls = case.samples(), list[Call]()
    for wavelet in (tuned(case.wavelet, case.bits), case.wavelet):
        forward = partial(intlift.lwt, samples, wavelet, LEVELS, workers=1)
        calls += [forward, partial(intlift.ilwt, forward(), workers=1)]
    ours, default = best_times(calls, 1, 10, time.thread_time).reshape(2, 2)
    return [case.name, both(ours, ".3g"), both(default, ".3g"), both(ours / default, ".2f")]


def resident_peak() -> int:
    """In bytes, as Linux counts it."""
    return 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])


def peak_over_result(call: Call, small_call: Call) -> float:
    """For a new process. The small call loads the code, and then the peak is counted afresh."""
    warnings.simplefilter("ignore")
    small_call()
    Path("/proc/self/clear_refs").write_text("5")
    before = resident_peak()
    result = call()
    peak = resident_peak() - before
    if isinstance(result, intlift.UndecimatedCoefficients):
        return peak / sum(band.nbytes for band in result.to_list())
    return peak / (result.to_array(copy=False) if isinstance(result, intlift.Coefficients) else result).nbytes


def growth(case: Case) -> list[str]:
    samples = case.samples()
    (small, back), (large, _) = case.ours(samples, 1), case.ours(case.samples(10), 1)
    times = best_times([small, large], 1, 3, time.thread_time)
    corner = case.ours(samples[:16], 1)[0]
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        peaks = [*pool.map(peak_over_result, [small, partial(back, small())], [corner, corner])]
    return [case.name, both(np.array(peaks), ".2f"), f"{times[1] / times[0]:.1f}"]


def chosen(cases: list[Case]) -> list[Case]:
    return [case for case in cases if all(word in case.name for word in sys.argv[1:])]


def start_up() -> Iterator[list[str]]:
    programs = ["import numpy", "import intlift; intlift.lwt([1, 2, 3, 4], 'db4')"]
    calls: list[Call] = [
        partial(subprocess.run, [sys.executable, "-c", code], check=True) for code in programs
    ]
    for code, milliseconds in zip(programs, best_times(calls, 1, rounds=15), strict=True):
        yield [f"`{code}`", f"{milliseconds:.0f}"]


if __name__ == "__main__":
    if kernel.compiled is None:
        print("The compiled kernel is not built, so these are the figures of NumPy alone.\n")
    # The default schemes are timed on wide samples too, where they warn of their accuracy.
    warnings.simplefilter("ignore", InputWarning)
    headings = [
        "forward / inverse, ms",
        "one thread",
        "all",
        "PyWavelets",
        "ndwt",
        "a copy",
        "ratio, one",
        "ratio, all",
    ]
    print_table(headings, map(race, chosen(CASES)))
    print_table(
        [headings[0], "intlift", "by hand, forward", "ratio"],
        map(race_with_the_hand_loop, chosen([HAND_CASE])),
    )
    print_table([headings[0], "tuned", "default", "ratio"], map(race_with_the_default, chosen(TUNED_CASES)))
    large = [case for case in chosen(CASES) if np.prod(case.shape) > 1024]
    print_table(["input", "peak memory over result", "time at ten times the size"], map(growth, large))
    print_table(["a new process", "ms"], start_up())
