"""The inverse transform of coefficients that arrive in pieces."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from intlift import limits
from intlift.errors import InputError
from intlift.scheme import IntegerScheme
from intlift.transform.arguments import is_sequence, scheme_of
from intlift.transform.coefficients import Coefficients
from intlift.transform.decimated import ilwt
from intlift.transform.samples import as_floats, as_numbers, nearly_integers
from intlift.transform.streaming import as_int64, margin_of, streamable_mode
from intlift.wavelets.sources import Wavelet


class _Held(NamedTuple):
    """The coefficients that a level still needs, and how many of their samples it has given."""

    low: np.ndarray
    high: np.ndarray
    done: int = 0


class StreamingIlwt:
    """`ilwt` along the first axis of coefficients that come in pieces. Any other axes are channels.

    `push` and `finish` return the newly finished samples. Joined, they are those of `ilwt` on the whole
    bands, whether or not the coefficients were changed.
    """

    def __init__(self, wavelet: Wavelet, level: int = 1, *, mode: str | None = None) -> None:
        self._scheme = scheme_of(wavelet)
        self._mode = streamable_mode(self._scheme, mode)
        self._levels = limits.whole_number("level", level, 1, limits.LEVELS)
        self._margin = margin_of(self._scheme.steps[::-1], self._mode)
        # From the deepest level on.
        self._held: list[_Held] = []

    def push(self, bands: Sequence[ArrayLike]) -> np.ndarray:
        """Takes the next coefficients of each band, however few, in the order of `to_list`."""
        given = list(bands) if is_sequence(bands) else []
        if len(given) != self._levels + 1:
            raise InputError(
                f"push takes a list of {self._levels + 1} bands, as StreamingLwt returns them "
                f"for level={self._levels}, not {len(given) or limits.shown(bands)}"
            )
        arrays = [*map(self._numbers, given)]
        # Until the first coefficient, the shape of the channels is open.
        earlier = self._held if any(len(each.low) or len(each.high) for each in self._held) else []
        nothing = (earlier[0].low if earlier else max(arrays, key=len))[:0]
        for array in arrays:
            if len(array) and array.shape[1:] != nothing.shape[1:]:
                raise InputError(
                    f"a band of the shape {array.shape} cannot join those of {nothing.shape[1:]} a time"
                )
        pieces = [array if len(array) else nothing for array in arrays]
        return self._advance(earlier or [_Held(nothing, nothing)] * self._levels, pieces, ends=False)

    def finish(self) -> np.ndarray:
        """Ends the signal, and gives the rest. The next `push` begins a new one."""
        if not self._held:
            raise InputError("there is no signal to finish: push coefficients first")
        samples = self._advance(self._held, [self._held[0].low[:0]] * (self._levels + 1), ends=True)
        self._held = []
        return samples

    def _numbers(self, band: ArrayLike) -> np.ndarray:
        array = as_numbers(band)
        if not isinstance(self._scheme, IntegerScheme):
            return as_floats(array)
        return as_int64(nearly_integers(array)) if array.size else np.zeros(array.shape, np.int64)

    def _advance(self, earlier: list[_Held], bands: list[np.ndarray], ends: bool) -> np.ndarray:
        """The state changes only at the end, so that a refused piece leaves it whole."""
        samples, *highs = bands
        held = []
        for level, before, piece in zip(range(self._levels, 0, -1), earlier, highs, strict=True):
            low, high = np.concatenate([before.low, samples]), np.concatenate([before.high, piece])
            if ends and len(low) - len(high) not in (0, 1):
                raise InputError(
                    f"the bands do not end together: that of level {level} has too "
                    f"{'few' if len(low) > len(high) else 'many'} coefficients. "
                    "Push all that StreamingLwt returned, from its finish too"
                )
            length = len(low) + len(high) if ends else 2 * min(len(low), len(high))
            stop = length if ends else max(before.done, length - self._margin)
            samples = low[:0]
            if stop > before.done:
                samples = self._line(low[: (length + 1) // 2], high[: length // 2])[before.done : stop]
            dropped = max(0, stop - self._margin) // 2
            held.append(_Held(low[dropped:].copy(), high[dropped:].copy(), stop - 2 * dropped))
        self._held = held
        return samples

    def _line(self, low: np.ndarray, high: np.ndarray) -> np.ndarray:
        both = np.concatenate([low, high])
        return (
            ilwt(Coefficients.from_array(both, self._scheme, axes=0, mode=self._mode)) if both.size else both
        )
