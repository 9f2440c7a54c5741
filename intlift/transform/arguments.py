"""The arguments that `lwt`, `swt` and their coefficients share, checked and with their defaults filled in."""

from collections.abc import Iterable, Sequence
from typing import Any, Literal

from intlift import limits
from intlift.errors import InputError
from intlift.scheme import IntegerScheme, Scheme
from intlift.scheme.common import MODES
from intlift.wavelets.integer_scheme import integer_scheme
from intlift.wavelets.sources import Wavelet, bank_of

MOST_AXES = 8

# A sequence has an item for each transformed axis.
Wavelets = Wavelet | Sequence[Wavelet]
Levels = int | Sequence[int | None] | None
Axes = int | Sequence[int] | None
Modes = str | Sequence[str | None] | None
Origin = int | Sequence[int] | None
Colour = Literal["rct", "ycocg", "ict"] | None

_SAME_MODES = {"per": "periodization", "zpd": "zero"}
# PyWavelets' other modes extend the signal before filtering, which no rule here equals.
_NEAREST_MODES = {
    "symmetric": "reflect",
    "sym": "reflect",
    "symh": "reflect",
    "symw": "reflect",
    "constant": "clamp",
    "sp0": "clamp",
    "smooth": "linear",
    "sp1": "linear",
    "spd": "linear",
    "periodic": "periodization",
    "ppd": "periodization",
    "antisymmetric": "zero",
    "asym": "zero",
    "asymh": "zero",
    "antireflect": "linear",
    "asymw": "linear",
}


def checked_mode(mode: Any) -> str:
    if isinstance(mode, str) and mode in _NEAREST_MODES:
        raise InputError(
            f"the mode {mode!r} of PyWavelets and MATLAB gives more coefficients than samples, and intlift "
            f"never does; the nearest edge rule is mode={_NEAREST_MODES[mode]!r}"
        )
    if isinstance(mode, str):
        mode = _SAME_MODES.get(mode, mode)
    return limits.one_of("mode", mode, MODES)


def axis_or_axes(axis: int | None, axes: Axes) -> Axes:
    if axis is not None and axes is not None:
        raise InputError("give axis or axes, not both")
    return axes if axis is None else (axis,)


def checked_axes(axes: Any, ndim: int, colour: str | None = None) -> tuple[int, ...]:
    """`None` is all axes but that of the colours."""
    if axes is None:
        axes = range(ndim if colour is None else ndim - 1)
    given = list(axes) if isinstance(axes, Iterable) else [axes]
    result = tuple(
        limits.whole_number(f"an axis of this {ndim}-D array", a, -ndim, ndim - 1) % ndim for a in given
    )
    if colour is not None and (ndim - 1 in result or ndim == 1):
        raise InputError("with colour, the last axis holds R, G and B, so it cannot be transformed too")
    if not result:
        raise InputError("axes is empty; name at least one axis, or pass None for all")
    if len(set(result)) < len(result):
        raise InputError(f"axes={tuple(given)} names axis {max(result, key=result.count)} twice")
    if len(result) > MOST_AXES:
        raise InputError(f"at most {MOST_AXES} axes can be transformed at once, not {len(result)}")
    return result


def is_sequence(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str) and getattr(value, "ndim", 1) > 0


def for_each_axis(name: str, value: Any, count: int) -> tuple[Any, ...]:
    """One value for all axes, or a sequence with one for each."""
    values = tuple(value) if is_sequence(value) else (value,) * count
    if len(values) != count:
        raise InputError(f"{name} needs one item for each of the {count} axes, not {len(values)}")
    return values


def one_or_each(values: Sequence[Any]) -> Any:
    """The reverse of `for_each_axis`: one value where all axes agree."""
    return values[0] if all(value == values[0] for value in values) else tuple(values)


def wavelets_of(wavelet: Any, count: int) -> tuple[Wavelet, ...]:
    # Taps in a list are refused as a whole, with the advice that fits them.
    if isinstance(wavelet, tuple | list) and not any(is_sequence(w) or _is_number(w) for w in wavelet):
        return for_each_axis("a tuple of wavelets", wavelet, count)
    return (wavelet,) * count


def _is_number(value: Any) -> bool:
    return hasattr(value, "__float__")


def scheme_of(wavelet: Wavelet) -> Scheme | IntegerScheme:
    return wavelet if isinstance(wavelet, Scheme) else integer_scheme(wavelet)


def checked_origins(origin: Any, axes: Sequence[int], ndim: int) -> tuple[int, ...]:
    """A coordinate for each of `axes`. One for each axis of the array serves too."""
    starts = list(origin) if is_sequence(origin) else [0 if origin is None else origin] * len(axes)
    if len(starts) == ndim != len(axes):
        starts = [starts[axis] for axis in axes]
    if len(starts) != len(axes):
        raise InputError(f"origin needs one coordinate for each of the {len(axes)} axes, not {len(starts)}")
    return tuple(limits.whole_number("origin", start, -(1 << 62), 1 << 62) for start in starts)


def checked_levels(level: Any, wavelets: Sequence[Wavelet], lengths: Sequence[int]) -> tuple[int, ...]:
    """`None` is the greatest useful level of the shortest axis; in a sequence, that of its own axis."""
    if level is None:
        level = min(map(_useful_level, wavelets, lengths))
    counts = for_each_axis("level", level, len(lengths))
    return tuple(
        _useful_level(wavelet, length)
        if count is None
        else limits.whole_number("level", count, 0, limits.LEVELS)
        for count, wavelet, length in zip(counts, wavelets, lengths, strict=True)
    )


def _useful_level(wavelet: Wavelet, length: int) -> int:
    """As `pywt.dwt_max_level`, which pads both filters to one even length."""
    bank = bank_of(wavelet)
    taps = max(max(taps) - min(taps) + 1 for taps in (bank.low, bank.high))
    taps += taps % 2
    return max(0, (length // (taps - 1)).bit_length() - 1)
