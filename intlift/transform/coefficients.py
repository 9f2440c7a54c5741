"""The result of a transform, with all that its inverse needs."""

import dataclasses
import functools
from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from intlift import limits
from intlift.algebra.bank import FilterBank
from intlift.arrays import Arrays
from intlift.errors import InputError
from intlift.scheme import IntegerScheme, Scheme
from intlift.scheme.decomposition import Axis, Decomposition
from intlift.transform import arguments, band_lists
from intlift.transform.arguments import Axes, Colour, Levels, Modes, Origin, Wavelets
from intlift.transform.band_lists import GivenBands
from intlift.transform.compiled_levels import CompiledLevels
from intlift.transform.layout import LevelLayout, Phase, level_layouts
from intlift.transform.real_values import real_values
from intlift.transform.samples import as_array, as_floats, nearly_integers
from intlift.transform.summary import summary

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Coefficients:
    """A transform's bands, and the arguments of `lwt`. `dtype` is that of the original samples.

    `scheme`, `level` and `mode` are tuples, with an item for each of `axes`, where the axes differ.
    With `pad`, `sample_shape` is the shape that `ilwt` crops to.
    Get one from `lwt`, `from_array` or `from_list`.
    """

    _array: np.ndarray
    scheme: Scheme | IntegerScheme | tuple[Scheme | IntegerScheme, ...]
    level: int | tuple[int, ...]
    axes: tuple[int, ...]
    mode: str | tuple[str, ...]
    origin: tuple[int, ...]
    dtype: np.dtype
    weighted: bool = False
    _: KW_ONLY
    offset: int = 0
    guard_bits: int = 0
    colour: str | None = None
    drop_bits: int = 0
    sample_shape: tuple[int, ...] | None = None

    @property
    def shape(self) -> tuple[int, ...]:
        """That of `to_array`."""
        return self._array.shape

    @functools.cached_property
    def _decomposition(self) -> Decomposition:
        count = len(self.axes)
        described = zip(
            arguments.for_each_axis("scheme", self.scheme, count),
            arguments.for_each_axis("mode", self.mode, count),
            arguments.for_each_axis("level", self.level, count),
            self.origin,
            strict=True,
        )
        return Decomposition(
            [
                Axis(
                    scheme if mode == scheme.mode else dataclasses.replace(scheme, mode=mode), levels, origin
                )
                for scheme, mode, levels, origin in described
            ],
            offset=self.offset,
            guard_bits=self.guard_bits,
            colour=self.colour,
            weighted=self.weighted,
            drop_bits=self.drop_bits,
        )

    @functools.cached_property
    def _layouts(self) -> list[LevelLayout]:
        return level_layouts(self._decomposition, self.shape, self.axes)

    @functools.cached_property
    def _compiled(self) -> CompiledLevels:
        return CompiledLevels(self._decomposition, self._layouts)

    def _with_array(self, array: np.ndarray, dtype: np.dtype) -> "Coefficients":
        """For an array of the same shape. It keeps the plans, which would take long to make again."""
        result = object.__new__(Coefficients)
        vars(result).update(vars(self), _array=array, dtype=dtype)
        return result

    def __getstate__(self) -> dict[str, Any]:
        """The fields alone: the kernel's plans cannot be pickled."""
        return {each.name: getattr(self, each.name) for each in dataclasses.fields(self)}

    def to_array(self, *, copy: bool = True) -> np.ndarray:
        """The input's shape, with the low band first on each axis. `copy=False` gives the array itself."""
        return self._array.copy() if copy else self._array

    def to_real(self) -> np.ndarray:
        """As `to_array`, in floats and in the units of the real transform, which it equals up to rounding.

        It undoes the guard bits, a dropped scale, a shift before each level, weights and dropped bits.
        """
        return real_values(self._array, self._decomposition, self._layouts)

    def to_list(self) -> list[Arrays]:
        """The bands in the order of PyWavelets' `wavedec`, `wavedec2` or `wavedecn`.

        They are views: values that are set in them reach `ilwt`. An axis that has stopped has empty
        high bands.
        """
        if not self._layouts:
            return [self._array[...]]
        deepest = self._layouts[-1]
        items = [self._array[deepest.band(deepest.low)]]
        for layout in self._layouts[::-1]:
            items.append(
                band_lists.item_of({p: self._array[layout.band(p)] for p in layout.phases() if any(p)})
            )
        return items

    def plot(self, title: str = "Wavelet coefficients") -> "Figure":
        """The bands as a Matplotlib figure: a line's one above the other, and an image's side by side."""
        from matplotlib import pyplot

        from intlift.transform.plot import bands_figure

        return bands_figure(self, title, pyplot.figure)

    def __repr__(self) -> str:
        settings = {"origin": any(self.origin) and self.origin, "sample_shape": self.sample_shape}
        settings |= self._decomposition.settings
        return summary(self, self._array, self.level, self.axes, self.mode, **settings)

    @classmethod
    def from_array(
        cls,
        array: ArrayLike,
        wavelet: Wavelets,
        level: Levels = 1,
        *,
        axis: int | None = None,
        axes: Axes = None,
        mode: Modes = None,
        origin: Origin = None,
        dtype: DTypeLike | None = None,
        weighted: bool = False,
        offset: int = 0,
        guard_bits: int = 0,
        colour: Colour = None,
        drop_bits: int = 0,
    ) -> "Coefficients":
        """Coefficients from what `to_array` gave, and the arguments that `lwt` was given."""
        array = as_array(array)
        result = described(
            array.shape,
            wavelet,
            level,
            arguments.axis_or_axes(axis, axes),
            mode,
            origin,
            weighted=weighted,
            offset=offset,
            guard_bits=guard_bits,
            colour=colour,
            drop_bits=drop_bits,
        )
        array = nearly_integers(array) if result._decomposition.integer else as_floats(array)
        dtype = array.dtype if dtype is None else _checked_dtype(dtype)
        return result._with_array(array.copy(), dtype)

    @classmethod
    def from_list(
        cls,
        bands: Sequence[GivenBands],
        wavelet: Wavelets,
        *,
        axis: int | None = None,
        axes: Axes = None,
        mode: Modes = None,
        origin: Origin = None,
        dtype: DTypeLike | None = None,
        weighted: bool = False,
        offset: int = 0,
        guard_bits: int = 0,
        colour: Colour = None,
        drop_bits: int = 0,
    ) -> "Coefficients":
        """Coefficients from what `to_list` gave, or from PyWavelets in its mode `"periodization"`.

        A band that is `None` is all zeros.
        """
        ndim = band_lists.dimensions(bands)
        axes = arguments.checked_axes(arguments.axis_or_axes(axis, axes), ndim, colour)
        array, levels = band_lists.joined(bands, axes, arguments.checked_origins(origin, axes, ndim))
        return cls.from_array(
            array,
            wavelet,
            levels,
            axes=axes,
            mode=mode,
            origin=origin,
            dtype=dtype,
            weighted=weighted,
            offset=offset,
            guard_bits=guard_bits,
            colour=colour,
            drop_bits=drop_bits,
        )


def _checked_dtype(dtype: Any) -> np.dtype:
    try:
        return as_array(np.zeros(1, dtype)).dtype
    except TypeError as error:
        raise InputError(f"dtype must be a NumPy type of number: {error}") from None


class _Same:
    """A key that stands for one object. Hashing a scheme by its steps takes longer than a short transform."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def __hash__(self) -> int:
        return id(self.value)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and self.value is other.value


def described(shape: tuple[int, ...], wavelet: Any, *others: Any, **settings: Any) -> Coefficients:
    """Coefficients with no values yet, with the arguments of `lwt` checked and their defaults filled in.

    `others` are `level`, `axes`, `mode` and `origin`. Calls with the same arguments share one result.
    """
    if isinstance(wavelet, tuple):
        key: Any = tuple(each if isinstance(each, str) else _Same(each) for each in wavelet)
    else:
        key = wavelet if isinstance(wavelet, str) else _Same(wavelet)
    if _is_frozen(wavelet) and _is_frozen(others) and _is_frozen(tuple(settings.values())):
        return _remembered(shape, key, *others, **settings)
    return _described(shape, wavelet, *others, **settings)


_FROZEN = frozenset([type(None), int, bool, str, Scheme, IntegerScheme, FilterBank])


def _is_frozen(value: Any) -> bool:
    if type(value) is not tuple:
        return type(value) in _FROZEN
    return _FROZEN.issuperset(map(type, value)) or all(map(_is_frozen, value))


@functools.lru_cache(maxsize=512, typed=True)
def _remembered(shape: tuple[int, ...], key: Any, *others: Any, **settings: Any) -> Coefficients:
    def value_of(part: Any) -> Any:
        return part.value if isinstance(part, _Same) else part

    wavelet = tuple(map(value_of, key)) if isinstance(key, tuple) else value_of(key)
    return _described(shape, wavelet, *others, **settings)


def _described(
    shape: tuple[int, ...], wavelet: Any, level: Any, axes: Any, mode: Any, origin: Any, **settings: Any
) -> Coefficients:
    array = np.broadcast_to(np.int8(0), shape)
    colour = settings.get("colour")
    axes = arguments.checked_axes(axes, array.ndim, colour)
    wavelets = arguments.wavelets_of(wavelet, len(axes))
    levels = arguments.checked_levels(level, wavelets, [array.shape[axis] for axis in axes])
    origins = arguments.checked_origins(origin, axes, array.ndim)
    schemes = [*map(arguments.scheme_of, wavelets)]
    modes = [
        scheme.mode if given is None else arguments.checked_mode(given)
        for scheme, given in zip(schemes, arguments.for_each_axis("mode", mode, len(axes)), strict=True)
    ]
    checked = Decomposition([*map(Axis, schemes, levels)], **settings)
    if colour and array.shape[-1] != 3:
        raise InputError(
            f"with colour, the last axis holds R, G and B, and this one has {array.shape[-1]} samples, not 3"
        )
    scheme, level, mode = map(arguments.one_or_each, (schemes, levels, modes))
    return Coefficients(array, scheme, level, axes, mode, origins, array.dtype, **checked.settings)


def described_by(shape: tuple[int, ...], decomposition: Decomposition, axes: Any = None) -> Coefficients:
    given = lwt_arguments(decomposition, axes)
    first = [given.pop(name, None) for name in ("wavelet", "level", "axes", "mode", "origin")]
    return described(shape, *first, **given)


def lwt_arguments(decomposition: Decomposition, axes: Any = None) -> dict[str, Any]:
    """A decomposition as the arguments of `lwt` and `from_array`. By default it takes the first axes."""
    return {
        "wavelet": tuple(axis.scheme for axis in decomposition.axes),
        "level": tuple(axis.levels for axis in decomposition.axes),
        "axes": tuple(range(len(decomposition.axes))) if axes is None else axes,
        "origin": tuple(axis.origin for axis in decomposition.axes),
        **decomposition.settings,
    }


def padded_shape(shape: Sequence[int], layout: Coefficients) -> tuple[int, ...]:
    """`shape`, with each transformed axis raised to a multiple of 2 to the power of its levels."""
    levels = dict(zip(layout.axes, (axis.levels for axis in layout._decomposition.axes), strict=True))
    return tuple(length + -length % (1 << levels.get(axis, 0)) for axis, length in enumerate(shape))


def cropping_to(shape: Sequence[int], coefficients: Coefficients) -> Coefficients:
    """The same coefficients, known to be of padded samples of this shape."""
    shape = tuple(
        limits.whole_number("a length of the samples", length, 1, limits.SAMPLES) for length in shape
    )
    if padded_shape(shape, coefficients) != coefficients.shape:
        raise InputError(f"samples of the shape {shape} are not padded to {coefficients.shape}")
    result = coefficients._with_array(coefficients._array, coefficients.dtype)
    vars(result).update(sample_shape=shape)
    return result


def decomposition_in(coefficients: Coefficients) -> Decomposition:
    return coefficients._decomposition


def spans_by_level(coefficients: Coefficients) -> Iterator[LevelLayout]:
    """Each level's layout, from the finest level."""
    return iter(coefficients._layouts)


def bands_of(coefficients: Coefficients, array: np.ndarray, layout: LevelLayout) -> dict[Phase, np.ndarray]:
    """Views of one level's bands in a Mallat array. A phase has one parity for each of `axes`."""
    return {phase: array[layout.band(phase)] for phase in layout.phases()}
