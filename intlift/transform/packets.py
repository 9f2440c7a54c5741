"""Wavelet packets: the transform that splits the high bands again too."""

import dataclasses
import functools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from intlift import limits
from intlift.errors import InputError
from intlift.scheme import IntegerScheme, Scheme
from intlift.scheme.decomposition import Axis, Decomposition
from intlift.scheme.tree import HALVES, checked_path, checked_tree, frequency_range, full_tree, length_of
from intlift.transform import arguments, pointwise
from intlift.transform.coefficients import Coefficients
from intlift.transform.decimated import ilwt, lwt
from intlift.transform.samples import (
    INTEGERS,
    as_array,
    as_floats,
    as_integers,
    as_numbers,
    coefficient_dtypes,
    fits,
    in_dtype,
)
from intlift.transform.summary import summary
from intlift.wavelets.sources import Wavelet

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Order = Literal["natural", "freq"]


@dataclass(frozen=True, eq=False, repr=False)
class PacketCoefficients:
    """The leaves of a wavelet packet transform along one `axis`. `dtype` is that of the original samples.

    `packets["ad"]` is the band of that path. A leaf is a view, and can be assigned: what is set in it reaches
    `ilwpt`. A band above the leaves is rebuilt from them, and is read-only.
    """

    _array: np.ndarray
    _decomposition: Decomposition
    _tree: tuple[str, ...]
    axis: int
    dtype: np.dtype

    @property
    def shape(self) -> tuple[int, ...]:
        """That of `to_array`."""
        return self._array.shape

    @property
    def axes(self) -> tuple[int]:
        return (self.axis,)

    @property
    def scheme(self) -> Scheme | IntegerScheme:
        """The scheme of every split."""
        return self._decomposition.axes[0].scheme

    @property
    def level(self) -> int:
        """The depth of the deepest leaf."""
        return self._decomposition.levels

    def paths(self, order: Order = "natural") -> list[str]:
        """Those of the leaves: in the order of the alphabet, or with `"freq"` from the lowest frequency."""
        by_frequency = limits.one_of("order", order, ("natural", "freq")) == "freq"
        return sorted(self._tree, key=frequency_range) if by_frequency else list(self._tree)

    def to_list(self, order: Order = "natural") -> list[np.ndarray]:
        """Views of the leaves, in the order of `paths`."""
        return [self[path] for path in self.paths(order)]

    def to_array(self, *, copy: bool = True) -> np.ndarray:
        """The input's shape, with the leaves side by side in the natural order."""
        return self._array.copy() if copy else self._array

    def energies(self, order: Order = "natural") -> dict[str, np.float64 | np.ndarray]:
        """Each leaf's sum of squares along the axis, on the scale of the real transform.

        With an orthogonal wavelet they add up to the samples' energy, but for the edges and the rounding.
        """
        scale = functools.partial(real_scale, self._decomposition, self.shape[self.axis])
        return {
            path: (np.abs(self[path] * np.float64(scale(path))) ** 2).sum(self.axis)
            for path in self.paths(order)
        }

    def frequencies(
        self, sample_rate: float = 1.0, order: Order = "natural"
    ) -> dict[str, tuple[float, float]]:
        """The lowest and the highest frequency that each leaf would hold if the filters were ideal."""
        if not isinstance(sample_rate, Real) or not 0 < sample_rate < math.inf:
            raise InputError(f"sample_rate must be a number above 0, not {limits.shown(sample_rate)}")
        ranges = {path: frequency_range(path) for path in self.paths(order)}
        return {path: (low * sample_rate, high * sample_rate) for path, (low, high) in ranges.items()}

    def plot(self, title: str = "Wavelet packets") -> "Figure":
        """The coefficients by time and frequency beside each leaf's energy, as a Matplotlib figure."""
        from matplotlib import pyplot

        from intlift.transform.plot import packets_figure

        return packets_figure(self, title, pyplot.figure)

    def __repr__(self) -> str:
        settings = {"leaves": len(self._tree), **self._decomposition.settings}
        return summary(self, self._array, self.level, self.axes, self.scheme.mode, **settings)

    def __getitem__(self, path: str) -> np.ndarray:
        if checked_path(path) in self._places:
            return self._array[self._places[path]]
        if any(path.startswith(leaf) for leaf in self._tree):
            raise InputError(f"there is no band {limits.shown(path)}: the tree stops above it")
        band = self._rebuilt(path)
        band.flags.writeable = False
        return band

    def __setitem__(self, path: str, values: ArrayLike) -> None:
        if checked_path(path) not in self._places:
            raise InputError(f"only a leaf can be set, and {limits.shown(path)} is not one")
        leaf, given = self[path], as_numbers([values])[0, ...]
        if self._decomposition.integer and not fits(given := as_integers(given), leaf.dtype):
            raise InputError(f"these values do not fit the leaves, which are of {leaf.dtype}")
        if given.shape not in ((), leaf.shape):
            raise InputError(f"the leaf {path!r} has the shape {leaf.shape}, not {given.shape}")
        leaf[...] = given

    @functools.cached_property
    def _places(self) -> dict[str, tuple[slice, ...]]:
        places, start = {}, 0
        for path in self._tree:
            stop = start + length_of(path, self.shape[self.axis])
            places[path] = (*[slice(None)] * self.axis, slice(start, stop))
            start = stop
        return places

    def _rebuilt(self, path: str) -> np.ndarray:
        """A band as the forward transform had it, before any bits were dropped."""
        if path in self._places:
            return pointwise.unfinished(self[path], 0, self._decomposition.drop_bits)
        both = np.concatenate([self._rebuilt(path + half) for half in HALVES], self.axis)
        return ilwt(Coefficients.from_array(both, self.scheme, axes=self.axis)) if both.size else both


def lwpt(
    x: ArrayLike,
    wavelet: Wavelet,
    level: int | None = None,
    axis: int = -1,
    tree: Iterable[str] | None = None,
    *,
    mode: str | None = None,
    offset: int = 0,
    guard_bits: int = 0,
    drop_bits: int = 0,
) -> PacketCoefficients:
    """The wavelet packet transform of `x`: every band is split again by one level of `lwt`.

    `tree` lists the paths of the leaves to stop at, as `best_basis` does. `level=None` is the depth of
    `tree`, or without one PyWavelets' greatest useful level. The other arguments are those of `lwt`.
    """
    samples = as_array(x)
    if tree is not None and level is None:
        tree = checked_tree(tree, limits.PACKET_LEVELS)
        level = max(map(len, tree))
    one_axis, axis = checked_axis(samples, wavelet, level, axis, mode)
    whole = Decomposition([one_axis], offset=offset, guard_bits=guard_bits, drop_bits=drop_bits)
    return decompose_into_packets(samples, whole, axis, tree)


def ilwpt(packets: PacketCoefficients) -> np.ndarray:
    """The samples again, in their own dtype. If changed coefficients do not fit that, in a wider one."""
    if not isinstance(packets, PacketCoefficients):
        raise InputError(f"ilwpt takes what lwpt returned, not {limits.shown(type(packets).__name__)}")
    samples = pointwise.restored(packets._rebuilt("").copy(), packets._decomposition)
    return in_dtype(samples, packets.dtype, INTEGERS) if packets._decomposition.integer else samples


def checked_axis(samples: np.ndarray, wavelet: Wavelet, level: Any, axis: Any, mode: Any) -> tuple[Axis, int]:
    """The scheme with its edge rule and its levels, and the number of the axis that they are for."""
    axis = limits.whole_number("axis", axis, -samples.ndim, samples.ndim - 1) % samples.ndim
    scheme = arguments.scheme_of(wavelet)
    if mode is not None:
        scheme = dataclasses.replace(scheme, mode=arguments.checked_mode(mode))
    if level is None:
        level = min(*arguments.checked_levels(None, [wavelet], [samples.shape[axis]]), limits.PACKET_LEVELS)
    return Axis(scheme, limits.whole_number("level", level, 0, limits.PACKET_LEVELS)), axis


def decompose_into_packets(
    samples: np.ndarray, decomposition: Decomposition, axis: int, tree: Any = None
) -> PacketCoefficients:
    """`lwpt`, as a decomposition of one axis describes it."""
    leaves = _leaves(decomposition, tree)
    is_leaf = set(leaves)

    def leaves_below(path: str, band: np.ndarray) -> list[np.ndarray]:
        if path in is_leaf:
            return [band]
        low, high = halves_of(band, decomposition.axes[0].scheme, axis)
        return leaves_below(path + "a", low) + leaves_below(path + "d", high)

    values = as_integers(samples) if decomposition.integer else as_floats(samples)
    array = np.concatenate(leaves_below("", pointwise.prepared(values, decomposition)), axis)
    array = pointwise.finished(array, 0, decomposition.drop_bits)
    if decomposition.integer:
        narrowest, *wider = coefficient_dtypes(values.dtype)
        array = in_dtype(array, narrowest, wider)
    return PacketCoefficients(array, decomposition, leaves, axis, samples.dtype)


def packets_from_array(
    array: np.ndarray, decomposition: Decomposition, axis: int, dtype: np.dtype, tree: Any = None
) -> PacketCoefficients:
    """The reverse of `to_array`, for an integer transform."""
    array = as_integers(as_array(array))
    axis = limits.whole_number("axis", axis, 0, array.ndim - 1)
    return PacketCoefficients(array, decomposition, _leaves(decomposition, tree), axis, dtype)


def _leaves(decomposition: Decomposition, tree: Any) -> tuple[str, ...]:
    if len(decomposition.axes) != 1 or decomposition.colour:
        raise InputError("wavelet packets run along one axis, and have no colour transform")
    levels = limits.whole_number(
        "the levels of wavelet packets", decomposition.levels, 0, limits.PACKET_LEVELS
    )
    return full_tree(levels) if tree is None else checked_tree(tree, levels)


def halves_of(band: np.ndarray, scheme: Scheme | IntegerScheme, axis: int) -> Sequence[np.ndarray]:
    """The low and the high band of one level."""
    return lwt(band, scheme, axes=axis).to_list() if band.size else (band, band)


def real_scale(decomposition: Decomposition, samples: int, path: str) -> float:
    """What turns a band's coefficients into those of the real transform, on a line of so many samples."""
    scheme = decomposition.axes[0].scheme
    gains = scheme.gains if isinstance(scheme, IntegerScheme) else (1.0, 1.0)
    # A band of one sample passes through a level with no gain.
    met = [half for depth, half in enumerate(path) if length_of(path[:depth], samples) > 1]
    shift = decomposition.drop_bits - decomposition.guard_bits - decomposition.level_shift * len(path)
    return math.prod(gains[HALVES.index(half)] for half in met) * 2.0**shift


def decomposition_of_packets(packets: PacketCoefficients) -> Decomposition:
    return packets._decomposition
