"""The golden model's time and memory on a 4K frame at three levels, beside PyWavelets and ndwt."""

import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any
from unittest import mock

import ndwt
import numpy as np
import pywt

import intlift
from benchmarks.tables import print_table
from intlift.transform import kernel

LEVELS = 3
# Our name, PyWavelets' and ndwt's.
WAVELETS = [
    ("jpeg2000_53", "bior2.2", "CDF5_3"),
    ("bior4.4", "bior4.4", "Bior4_4"),
    ("db4", "db4", "Daubechies4"),
]
Call = Callable[..., Any]


def frame(height: int, width: int) -> np.ndarray:
    return np.random.default_rng(0).integers(0, 256, (height, width), np.uint8)


def without_kernel(function: Call) -> Call:
    return mock.patch.object(kernel, "compiled", None)(lambda *arguments: function(*arguments))


def best_times(calls: list[Call], rounds: int = 9) -> list[float]:
    """In milliseconds. The calls take turns, so that a slow spell of the machine hits them all."""
    times = np.empty((rounds, len(calls)))
    for index in np.ndindex(times.shape):
        start = time.perf_counter()
        calls[index[1]]()
        times[index] = time.perf_counter() - start
    return list(1e3 * times.min(axis=0))


def races(image: np.ndarray) -> Iterator[list[str]]:
    floats = image.astype(np.float32)
    for ours, theirs, rust in WAVELETS:
        forward, lifted = partial(intlift.lwt, image, ours, LEVELS), getattr(ndwt.Wavelet, rust)
        pairs: list[tuple[Call, Call]] = [
            (forward, intlift.ilwt),
            (without_kernel(forward), without_kernel(intlift.ilwt)),
            (partial(ndwt.lwt, lifted, floats, level=LEVELS), partial(ndwt.ilwt, lifted, level=LEVELS)),
            (
                partial(pywt.wavedec2, floats, theirs, "periodization", LEVELS),
                partial(pywt.waverec2, wavelet=theirs, mode="periodization"),
            ),
        ]
        times = best_times([call for there, back in pairs for call in (there, partial(back, there()))])
        yield [f"`{ours}`", *(f"{a:.1f} / {b:.1f}" for a, b in zip(times[::2], times[1::2], strict=True))]


def peak_over_result(transform: Call) -> float:
    tracemalloc.start()
    size = transform().to_array(copy=False).nbytes
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / size


def growth(image: np.ndarray) -> Iterator[list[str]]:
    tall = frame(10 * image.shape[0], image.shape[1])
    for name, _, _ in WAVELETS:
        small, large = (partial(intlift.lwt, samples, name, LEVELS) for samples in (image, tall))
        times = best_times([small, large], rounds=3)
        peaks = [f"{peak_over_result(call):.2f}" for call in (small, without_kernel(small))]
        yield [f"`{name}`", *peaks, f"{times[1] / times[0]:.1f}"]


if __name__ == "__main__":
    if kernel.compiled is None:
        print("The compiled kernel is not built, so both intlift columns are NumPy.\n")
    print_table(
        ["forward / inverse, ms", "intlift", "NumPy alone", "ndwt", "PyWavelets"], races(frame(2160, 3840))
    )
    headings = ["wavelet", "peak memory over result", "the same, NumPy alone", "time at ten times the size"]
    print_table(headings, growth(frame(2160, 3840)))
