"""The compiled kernel, where it was built. NumPy does whatever it declines."""

import enum
import functools
import importlib
import os
from collections.abc import Sequence
from types import ModuleType
from typing import Any

import numpy as np

from intlift import limits
from intlift.errors import InputError
from intlift.transform.chains import LevelChain, Prepared
from intlift.transform.plan import LinePass, Settings, planned

_INTERFACE = 3


def _loaded() -> ModuleType | None:
    """A checkout may still hold a kernel that was built from older sources."""
    try:
        module = importlib.import_module("intlift.transform._kernel")
    except ImportError:
        return None
    return module if getattr(module, "interface", None) == _INTERFACE else None


compiled = _loaded()
# The best that may be used: 0 is plain, 1 is AVX2 and 2 is AVX-512. Tests set it, to run them all.
instructions = 2

_FLOATS = (np.dtype(np.float32), np.dtype(np.float64))


class Status(enum.IntEnum):
    """The output is the low band, or in an inverse the samples."""

    DONE = 0
    OUTPUT_TOO_NARROW = 1
    BANDS_TOO_NARROW = 2
    LANES_TOO_NARROW = 3


class Declined(Exception):
    """The kernel has no such plan, or its 64 bits were too few by its cautious count."""


@functools.cache
def _processors() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def thread_count(workers: Any) -> int:
    """A negative number counts back from the processors, as in `scipy.fft`. None is all of them, like -1."""
    if workers is None:
        return _processors()
    processors = _processors()
    if limits.whole_number("workers", workers, -processors, 1 << 16) == 0:
        raise InputError("workers must not be 0: give a number of threads, or -1 for all processors")
    return int(workers) if workers > 0 else processors + 1 + int(workers)


def prepare(shape: Sequence[int], passes: Sequence[LinePass], settings: Settings, itemsize: int) -> Prepared:
    assert compiled is not None
    try:
        numbers, tilings = planned(shape, passes, settings, itemsize)
        return Prepared(compiled.prepare(np.array(numbers, float).tobytes()), tuple(shape), tilings)
    except (ValueError, OverflowError):
        raise Declined from None


def takes(dtype: np.dtype) -> bool:
    """Whether it computes in this dtype, or in integers that hold it."""
    return compiled is not None and (dtype.kind in "iu" or dtype in _FLOATS)


def readable(array: np.ndarray) -> np.ndarray:
    """The array itself, or if its byte order or alignment is foreign, a plain copy."""
    if array.dtype.isnative and array.flags.aligned:
        return array
    return array.astype(array.dtype.newbyteorder("="))


def run(chain: LevelChain, samples: np.ndarray, bands: np.ndarray, low: np.ndarray) -> int:
    """Returns a `Status`. `low` is the band that is low on every axis of the chain's deepest level."""

    def run_share(share: tuple[int, ...]) -> int:
        assert compiled is not None
        return compiled.run(chain.plans, chain.sweep, share, samples, bands, low, instructions)

    if len(chain.shares) == 1:
        status = run_share(chain.shares[0])
    else:
        from concurrent.futures import ThreadPoolExecutor

        # A pool of its own, since one that outlived the call would hang in a forked process.
        with ThreadPoolExecutor(len(chain.shares) - 1) as pool:
            others = pool.map(run_share, chain.shares[1:])
            status = max(run_share(chain.shares[0]), *others)
    if status == Status.LANES_TOO_NARROW:
        raise Declined
    return status
