"""The undecimated transform by lifting, and its inverse."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from intlift import limits
from intlift.arrays import Arrays
from intlift.errors import InputError
from intlift.scheme import IntegerScheme, Scheme
from intlift.transform import band_lists, kernel
from intlift.transform.arguments import Axes, axis_or_axes, checked_axes, checked_mode, is_sequence
from intlift.transform.band_lists import GivenBands
from intlift.transform.layout import Phase
from intlift.transform.samples import TOO_LARGE, as_array, as_floats, as_integers, fits, nearly_integers
from intlift.transform.summary import summary
from intlift.transform.undecimated_pass import UndecimatedPass
from intlift.transform.undecimated_steps import UndecimatedSteps, undecimated_steps
from intlift.wavelets.sources import Wavelet

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_LEVELS = 32
_INT64 = np.dtype(np.int64)


@dataclass(frozen=True, eq=False, repr=False)
class UndecimatedCoefficients:
    """`low` is the deepest level's low band, and `highs` has the high bands of each level from 1 on.

    That is an array for one axis, and for several what `Coefficients.to_list` has for a level. Each band has
    the input's shape. Change them in place before `iswt`, to denoise for example.
    """

    low: np.ndarray
    highs: tuple[Arrays, ...]
    axis: int
    mode: str | tuple[str, ...]
    _recipe: UndecimatedSteps
    _earlier_axes: tuple[int, ...] = ()

    @property
    def axes(self) -> tuple[int, ...]:
        """All that were transformed. `axis` is the last of them."""
        return (*self._earlier_axes, self.axis)

    @property
    def gains(self) -> tuple[float, float]:
        """What each pass's low and high band must be multiplied by, to be those of the real filters."""
        return self._recipe.gains

    def to_list(self) -> list[Arrays]:
        """The bands themselves, in the order of PyWavelets' `swt`, `swt2` or `swtn` with `trim_approx`."""
        return [self.low, *self.highs[::-1]]

    def plot(self, title: str = "Undecimated wavelet coefficients") -> "Figure":
        """The bands as a Matplotlib figure: a line's one above the other, and an image's in a grid."""
        from matplotlib import pyplot

        from intlift.transform.plot import bands_figure

        return bands_figure(self, title, pyplot.figure)

    def __repr__(self) -> str:
        bands = 1 + len(self.highs) * (2 ** len(self.axes) - 1)
        return summary(self, self.low, len(self.highs), self.axes, self.mode, bands=bands)

    @classmethod
    def from_list(
        cls,
        bands: Sequence[GivenBands],
        wavelet: Wavelet,
        *,
        axis: int | None = None,
        axes: Axes = None,
        mode: str | Sequence[str] = "periodization",
        integer: bool | None = None,
    ) -> "UndecimatedCoefficients":
        """Coefficients from what `to_list` gave, and the arguments of `swt`. A `None` is all zeros."""
        axes = _axes(axis, axes, band_lists.dimensions(bands))
        levels = [band_lists.details_of(item, len(axes), place) for place, item in enumerate(bands[1:], 1)]
        low = None if bands[0] is None else as_array(bands[0])
        given = [band for band in (low, *(b for level in levels for b in level.values())) if band is not None]
        if len({band.shape for band in given}) > 1:
            raise InputError("the bands of an undecimated transform all have one shape, and these differ")
        dtype = np.result_type(*{band.dtype for band in given})
        steps = undecimated_steps(wavelet, _is_integer(integer, wavelet, dtype))
        dtype = _INT64 if steps.integer else as_floats(np.zeros(1, dtype)).dtype

        def copied(band: np.ndarray | None) -> np.ndarray:
            if band is None:
                return np.zeros(given[0].shape, dtype)
            return _numbers(nearly_integers(band) if steps.integer else band, steps).astype(dtype)

        highs = [band_lists.item_of({p: copied(band) for p, band in level.items()}) for level in levels[::-1]]
        return cls(copied(low), tuple(highs), axes[-1], _mode(mode, steps), steps, axes[:-1])


def _axes(axis: int | None, axes: Any, ndim: int) -> tuple[int, ...]:
    axes = axis_or_axes(axis, axes)
    return checked_axes(-1 if axes is None else axes, ndim)


def _is_integer(integer: bool | None, wavelet: Wavelet, dtype: np.dtype) -> bool:
    if integer is not None:
        return bool(integer)
    return isinstance(wavelet, IntegerScheme) or (dtype.kind in "biu" and not isinstance(wavelet, Scheme))


def _numbers(array: np.ndarray, steps: UndecimatedSteps) -> np.ndarray:
    if not steps.integer:
        return as_floats(array)
    array = as_integers(array)
    if array.itemsize == 8 and not (fits(array, _INT64) and array.min() > np.iinfo(_INT64).min):
        raise InputError(TOO_LARGE)
    return array


def _mode(mode: Any, steps: UndecimatedSteps) -> str | tuple[str, ...]:
    if not is_sequence(mode):
        return checked_mode(mode)
    modes = tuple(map(checked_mode, mode))
    if len(modes) != len(steps.operations):
        raise InputError(
            f"mode is one edge rule, or one for each of {len(steps.operations)} steps, not {len(modes)}"
        )
    return modes


def _pass(steps: UndecimatedSteps, mode: str | tuple[str, ...], axis: int, level: int) -> UndecimatedPass:
    modes = (mode,) * len(steps.operations) if isinstance(mode, str) else mode
    return UndecimatedPass(steps, modes, axis, 1 << level)


def swt(
    x: ArrayLike,
    wavelet: Wavelet,
    level: int = 1,
    *,
    axis: int | None = None,
    axes: Axes = None,
    mode: str | Sequence[str] = "periodization",
    integer: bool | None = None,
    workers: int | None = None,
) -> UndecimatedCoefficients:
    """The undecimated transform, of any length, along `axis` or each of `axes`. The default is the last axis.

    `wavelet` may be any two filters with no common zero. By default integer samples get the reversible
    integer form, and floats or a `Scheme` the floating-point one. `mode` is an edge rule, or a sequence
    with one for each step. `workers` is as in `lwt`.
    """
    x, threads = as_array(x), kernel.thread_count(workers)
    axes, level = _axes(axis, axes, x.ndim), limits.whole_number("level", level, 0, _MOST_LEVELS)
    steps = undecimated_steps(wavelet, _is_integer(integer, wavelet, x.dtype))
    mode, low = _mode(mode, steps), _numbers(x, steps)
    dtype = _INT64 if steps.integer else low.dtype
    highs = []
    for number in range(level):
        bands: dict[Phase, np.ndarray] = {(): low}
        for along in axes:
            one_pass = _pass(steps, mode, along, number)
            for phase in list(bands):
                bands[*phase, 0], bands[*phase, 1] = one_pass.split(bands.pop(phase), dtype, threads)
        low = bands.pop((0,) * len(axes))
        highs.append(band_lists.item_of(bands))
    return UndecimatedCoefficients(
        low if level else low.astype(dtype), tuple(highs), axes[-1], mode, steps, axes[:-1]
    )


def iswt(
    coefficients: UndecimatedCoefficients, *, branch: str = "mean", workers: int | None = None
) -> np.ndarray:
    """The samples again. Undoing the steps gives them twice: `branch` is "low", "high" or "mean"."""
    if not isinstance(coefficients, UndecimatedCoefficients):
        raise InputError(f"iswt takes what swt returns, not {type(coefficients).__name__}")
    limits.one_of("branch", branch, ("mean", "low", "high"))
    axes, low, threads = coefficients.axes, coefficients.low, kernel.thread_count(workers)
    for number, item in reversed(list(enumerate(coefficients.highs))):
        bands: dict[Phase, Any] = {(0,) * len(axes): low, **band_lists.details_of(item, len(axes), number)}
        for count in reversed(range(len(axes))):
            one_pass = _pass(coefficients._recipe, coefficients.mode, axes[count], number)
            for phase in itertools.product((0, 1), repeat=count):
                bands[phase] = one_pass.joined(
                    bands.pop((*phase, 0)), bands.pop((*phase, 1)), branch, threads
                )
        low = bands[()]
    return low if coefficients.highs else low.copy()
