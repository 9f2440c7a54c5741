"""The transform of a signal that arrives in pieces."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from intlift import limits
from intlift.errors import InputError
from intlift.scheme import IntegerScheme, IntegerStep, Scheme, Step
from intlift.scheme.common import radius_of
from intlift.transform.arguments import checked_mode, scheme_of
from intlift.transform.decimated import lwt
from intlift.transform.samples import as_floats, as_integers, as_numbers
from intlift.wavelets.sources import Wavelet


def streamable_mode(scheme: Scheme | IntegerScheme, mode: str | None) -> str:
    mode = scheme.mode if mode is None else checked_mode(mode)
    if mode == "periodization":
        raise InputError(
            'the edge rule "periodization" cannot stream: the first results need the last samples'
        )
    return mode


def margin_of(steps: Iterable[Step | IntegerStep], mode: str) -> int:
    """An even count of samples, past which a cut in a line changes no result."""
    radius = radius_of(steps, mode)
    return max(2, radius + radius % 2)


def as_int64(integers: np.ndarray) -> np.ndarray:
    if integers.dtype == np.uint64 and integers.max(initial=0) >> 63:
        raise InputError("these values are too large to transform in 64-bit integers")
    return integers.astype(np.int64)


class StreamingLwt:
    """`lwt` along the first axis of a signal that comes in pieces. Any other axes are channels.

    `push` and `finish` return the newly finished coefficients as a list in the order of `to_list`, so
    `bands[-tdest]` is a channel core's band. Joined, they are those of `lwt` on the whole signal.
    """

    def __init__(self, wavelet: Wavelet, level: int = 1, *, mode: str | None = None) -> None:
        self._scheme = scheme_of(wavelet)
        self._mode = streamable_mode(self._scheme, mode)
        self._levels = limits.whole_number("level", level, 1, limits.LEVELS)
        self._radius = margin_of(self._scheme.steps, self._mode)
        # For each level: the samples that are still needed, and how many of them have given their results.
        self._held: list[np.ndarray] = []
        self._done: list[int] = []

    def push(self, samples: ArrayLike) -> list[np.ndarray]:
        """Takes the next samples, however few."""
        array = as_numbers(samples)
        array = as_int64(as_integers(array)) if isinstance(self._scheme, IntegerScheme) else as_floats(array)
        if not self._held:
            self._held, self._done = [array[:0]] * self._levels, [0] * self._levels
        if array.shape[1:] != self._held[0].shape[1:]:
            raise InputError(
                f"a piece of the shape {array.shape} cannot follow those of {self._held[0].shape[1:]} a time"
            )
        return self._advance(array, ends=False)

    def finish(self) -> list[np.ndarray]:
        """Ends the signal, and gives the rest. The next `push` begins a new one."""
        if not self._held:
            raise InputError("there is no signal to finish: push samples first")
        bands = self._advance(self._held[0][:0], ends=True)
        self._held = []
        return bands

    def _advance(self, low: np.ndarray, ends: bool) -> list[np.ndarray]:
        """The state changes only at the end, so that a refused piece leaves it whole."""
        highs, held, done = list[np.ndarray](), [], []
        for earlier, start in zip(self._held, self._done, strict=True):
            line = np.concatenate([earlier, low])
            stop = len(line) if ends else max(start, (len(line) - self._radius) // 2 * 2)
            low = high = line[:0]
            if stop > start and line.size:
                low, high = lwt(line, self._scheme, axes=0, mode=self._mode).to_list()
                low, high = low[start // 2 : (stop + 1) // 2], high[start // 2 : stop // 2]
            highs.insert(0, high)
            dropped = max(0, stop - self._radius) // 2 * 2
            held.append(line[dropped:].copy())
            done.append(stop - dropped)
        self._held, self._done = held, done
        return [low, *highs]
