"""What real and integer schemes have in common: parities, taps and conventions."""

from collections.abc import Callable, ItemsView, Iterable, Iterator, Mapping, ValuesView
from dataclasses import dataclass
from typing import Any

from intlift import limits
from intlift.algebra.numbers import Number, format_number, is_symbolic
from intlift.errors import InputError
from intlift.scheme.fitted import edges_of

PARITIES = ("even", "odd")
POLYNOMIAL_DEGREES = {"linear": 1, "quadratic": 2, "cubic": 3}
MODES = ("reflect", "periodization", "zero", "clamp", *POLYNOMIAL_DEGREES, "fitted")
AXIS_ORDERS = ("columns-first", "rows-first")


class FrozenTaps(Mapping[int, Number]):
    """An immutable `{offset: coefficient}` that can be hashed and pickled."""

    def __init__(self, taps: Any, convert: Callable[[Any], Number]) -> None:
        if not isinstance(taps, Mapping):
            raise InputError(
                f"a step's taps must be a mapping from offset to coefficient, not {limits.shown(taps)}"
            )
        for offset in taps:
            if limits.whole_number("a step's offset", offset, -limits.OFFSET, limits.OFFSET) % 2 == 0:
                raise InputError(f"a step reads the other parity, so its offsets are odd; {offset} is not")
        converted = ((int(offset), convert(taps[offset])) for offset in sorted(taps))
        self._taps = {offset: tap for offset, tap in converted if tap}

    def __getitem__(self, offset: int) -> Number:
        return self._taps[offset]

    def __iter__(self) -> Iterator[int]:
        return iter(self._taps)

    def __len__(self) -> int:
        return len(self._taps)

    # The forms that `Mapping` supplies are several times slower.
    def items(self) -> ItemsView[int, Number]:
        return self._taps.items()

    def values(self) -> ValuesView[Number]:
        return self._taps.values()

    def __hash__(self) -> int:
        return hash(tuple(self._taps.items()))

    def __repr__(self) -> str:
        return repr(self._taps)


@dataclass(frozen=True, kw_only=True)
class Conventions:
    """How a scheme is applied to finite data.

    `mode` is the edge rule. `axis_order` says which pass of an image comes first. With
    `double_lone_odd`, a line of one sample at an odd coordinate is doubled, as in JPEG 2000.
    """

    mode: str = "reflect"
    axis_order: str = "columns-first"
    double_lone_odd: bool = False

    def __post_init__(self) -> None:
        limits.one_of("mode", self.mode, MODES)
        limits.one_of("axis_order", self.axis_order, AXIS_ORDERS)
        limits.one_of("double_lone_odd", self.double_lone_odd, (False, True))


def conventions_of(scheme: Conventions) -> dict[str, Any]:
    return {"mode": scheme.mode, "axis_order": scheme.axis_order, "double_lone_odd": scheme.double_lone_odd}


def pass_direction(scheme: Conventions) -> int:
    """1 if the forward transform takes an array's axes in their order, and -1 if backwards."""
    return 1 if scheme.axis_order == "columns-first" else -1


def radius_of(steps: Iterable[Any], mode: str) -> int:
    """How far from itself any result of these steps can depend on the input, at the edges too."""
    extents = dict.fromkeys(PARITIES, (0, 0))
    fold = fitted = 0
    for step in steps:
        if offsets := list(step.taps):
            (left, right), source = extents[step.target], extents[PARITIES[step.target == "even"]]
            extents[step.target] = max(left, source[0] - offsets[0]), max(right, source[1] + offsets[-1])
            fold = max(fold, -offsets[0], offsets[-1])
            if mode == "fitted":
                fitted = max([fitted, *(len(edge.weights) - 1 for edge in edges_of(step).values())])
    return max(map(max, extents.values())) + fold + 2 * POLYNOMIAL_DEGREES.get(mode, fitted)


def checked_steps(steps: Any, kind: type) -> tuple[Any, ...]:
    steps = tuple(steps) if isinstance(steps, Iterable) else (steps,)
    if len(steps) > limits.STEPS:
        raise InputError(f"a scheme may have at most {limits.STEPS} steps, not {len(steps)}")
    for step in steps:
        if not isinstance(step, kind):
            raise InputError(f"each step must be of the class {kind.__name__}, not {limits.shown(step)}")
    return steps


def checked_pair(name: str, pair: Any, convert: Callable[[Any], Number]) -> tuple[Number, Number]:
    values = [convert(value) for value in pair] if isinstance(pair, Iterable) else []
    if len(values) != 2 or not all(values):
        raise InputError(
            f"{name} must be two factors, for even and odd, neither zero; not {limits.shown(pair)}"
        )
    return values[0], values[1]


def format_sum(taps: Mapping[int, Number]) -> str:
    """`c * x[n-1] + ...`, with equal coefficients gathered."""
    groups: dict[Number, list[str]] = {}
    for offset, tap in taps.items():
        groups.setdefault(tap, []).append(f"x[n{offset:+d}]")
    text = ""
    for tap, samples in groups.items():
        negative = float(tap) < 0
        size = format_number(-tap if negative else tap)
        size = f"({size})" if is_symbolic(tap) and tap.is_Add else size
        total = " + ".join(samples)
        if len(samples) > 1 and (size != "1" or negative):
            total = f"({total})"
        text += (" - " if negative else " + ") + (total if size == "1" else f"{size} * {total}")
    return ("-" if text.startswith(" - ") else "") + text[3:] if text else "0"
