"""Integer schemes: the one object that the golden model, the width analysis and the hardware read."""

import functools
import json
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any, cast

from intlift import limits
from intlift.algebra.bank import FilterBank
from intlift.algebra.numbers import coefficient, format_number
from intlift.scheme import document
from intlift.scheme.common import (
    PARITIES,
    Conventions,
    FrozenTaps,
    checked_pair,
    checked_steps,
    conventions_of,
    format_sum,
)
from intlift.scheme.cut_sums import CutTerm, Group, canonical_digits, checked_shared, groups_of
from intlift.scheme.fields import IntegerSchemeFields
from intlift.scheme.fitted import Edge, checked_edge, edge_fields, format_edges
from intlift.scheme.labels import summary_of_steps
from intlift.scheme.real import Scheme, Step

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LARGEST_WEIGHT = 1 << 48


def _weight(value: Any) -> int:
    return limits.whole_number("a step's weight", value, -_LARGEST_WEIGHT, _LARGEST_WEIGHT)


def _sign(value: Any) -> int:
    return limits.one_of("a sign", limits.whole_number("a sign", value, -1, 1), (1, -1))


@dataclass(frozen=True)
class IntegerStep:
    """`x[n] += sign * ((sum(w * x[n + offset] for offset, w in weights.items()) + bias) >> shift)`.

    With a `cut`, the sum is made of shifted samples that each lose their low `cut` bits first:
    `x[n] += sign * ((sum(terms) + (bias >> cut)) >> (shift - cut))`. That keeps the adders narrow.
    `shared` are sums with small factors that supply a part of the weights, so that there are fewer terms.
    `start` and `end` are the step's own edges, which count under the edge rule `fitted`.
    """

    target: str
    weights: Mapping[int, int]
    _: KW_ONLY
    shift: int = 0
    bias: int = 0
    sign: int = 1
    cut: int = 0
    shared: Sequence[Group] = ()
    start: Edge | None = None
    end: Edge | None = None

    def __post_init__(self) -> None:
        limits.one_of("a step's target", self.target, PARITIES)
        cut = limits.whole_number("a step's cut", self.cut, 0, limits.CUT_FRACTION_BITS)
        longest = min(cut + limits.FRACTION_BITS, limits.CUT_FRACTION_BITS)
        shift = limits.whole_number("a step's shift", self.shift, cut, longest)
        object.__setattr__(self, "weights", FrozenTaps(self.weights, _weight))
        object.__setattr__(self, "shift", shift)
        object.__setattr__(self, "bias", limits.whole_number("a step's bias", self.bias, 0, (1 << shift) - 1))
        object.__setattr__(self, "sign", _sign(self.sign))
        object.__setattr__(self, "cut", cut)
        shared = checked_shared(self.shared, self.weights, _LARGEST_WEIGHT)
        object.__setattr__(self, "shared", shared if cut else ())
        object.__setattr__(self, "start", checked_edge(self.start))
        object.__setattr__(self, "end", checked_edge(self.end))

    @functools.cached_property
    def taps(self) -> Mapping[int, Fraction]:
        """The coefficients that the step applies, before rounding."""
        return FrozenTaps(self.weights, lambda weight: Fraction(self.sign * weight, 1 << self.shift))

    @functools.cached_property
    def groups(self) -> tuple[Group, ...]:
        """The `shared` sums, and then the rest of the weights, with samples of equal weight added first."""
        return groups_of(self.weights, self.shared)

    @functools.cached_property
    def terms(self) -> tuple[CutTerm, ...]:
        """One for each canonical digit of each group's weight."""
        return tuple(
            CutTerm(factors, digit, place - self.cut)
            for factors, weight in self.groups
            for place, digit in canonical_digits(weight)
        )

    def __str__(self) -> str:
        total = format_sum(self.weights) + (f" + {self.bias}" if self.bias else "")
        value = f"({total}) >> {self.shift}" if self.shift else total
        cut = f", cut {self.cut}" if self.cut else ""
        cut += "".join(f", shared {group}" for group in self.shared)
        return f"{self.target:4} {'+' if self.sign > 0 else '-'}= {value}{cut}{format_edges(self)}"


def _step_fields(step: IntegerStep) -> dict[str, Any]:
    shared = [{"factors": document.write_taps(dict(f)), "weight": weight} for f, weight in step.shared]
    return {
        "target": step.target,
        "weights": document.write_taps(step.weights),
        "shift": step.shift,
        "bias": step.bias,
        "sign": step.sign,
        **({"cut": step.cut} if step.cut else {}),
        **({"shared": shared} if shared else {}),
        **edge_fields(step),
    }


@dataclass(frozen=True, repr=False)
class IntegerScheme(Conventions):
    """A reversible integer transform.

    Each level shifts its input left by `level_shift`. Then, along each axis, it runs `steps` and
    multiplies the even and the odd samples by `signs`. The real transform is this one with its low
    and high bands multiplied by `gains`, which are a record and change no sample.
    """

    steps: Sequence[IntegerStep]
    _: KW_ONLY
    signs: tuple[int, int] = (1, 1)
    gains: tuple[float, float] = (1.0, 1.0)
    level_shift: int = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        gains = checked_pair("gains", self.gains, lambda gain: float(coefficient(gain, "a gain")))
        object.__setattr__(self, "steps", checked_steps(self.steps, IntegerStep))
        object.__setattr__(self, "signs", checked_pair("signs", self.signs, _sign))
        object.__setattr__(self, "gains", gains)
        object.__setattr__(self, "level_shift", limits.whole_number("level_shift", self.level_shift, 0, 8))

    def real(self) -> Scheme:
        """The same steps and signs with no rounding, and without `gains` and `level_shift`."""
        steps = [Step(step.target, step.taps, start=step.start, end=step.end) for step in self.steps]
        return Scheme(steps, self.signs, **conventions_of(self))

    def filter_bank(self) -> FilterBank:
        """The filters that the steps and signs multiply out to."""
        return self.real().filter_bank()

    def fingerprint(self) -> str:
        """A digest of all that decides the integer coefficients."""
        import hashlib

        fields = {key: value for key, value in self.to_dict().items() if key not in ("format", "gains")}
        return hashlib.sha256(json.dumps(fields, sort_keys=True).encode()).hexdigest()[:16]

    def to_dict(self) -> IntegerSchemeFields:
        """The JSON form, as plain Python values."""
        steps = [*map(_step_fields, self.steps)]
        fields = {
            "format": document.scheme_format(steps, self.mode),
            "kind": "integer",
            "steps": steps,
            "signs": list(self.signs),
            "gains": list(self.gains),
            "level_shift": self.level_shift,
            **conventions_of(self),
        }
        return cast(IntegerSchemeFields, fields)

    def to_json(self) -> str:
        """The text of a file that `load_wavelet` and every command read."""
        return json.dumps(self.to_dict(), indent=2)

    @classmethod
    def from_json(cls, source: str | Mapping[str, object]) -> "IntegerScheme":
        """The scheme that `to_json` or `to_dict` gave."""
        fields = document.scheme_fields(source, "integer")
        with document.reading("the scheme"):
            steps = [
                IntegerStep(**{**step, "weights": {int(offset): w for offset, w in step["weights"].items()}})
                for step in fields.pop("steps")
            ]
            return cls(steps, **fields)

    def plot(self, title: str = "Integer scheme") -> "Figure":
        """As `Scheme.plot`, of the steps without their rounding."""
        return self.real().plot(title)

    def __repr__(self) -> str:
        return summary_of_steps(self, "integer")

    def __str__(self) -> str:
        lines = [f"x <<= {self.level_shift}, once a level"] if self.level_shift else []
        lines += map(str, self.steps)
        lines += [f"{parity:4} *= -1" for parity, sign in zip(PARITIES, self.signs, strict=True) if sign < 0]
        # No name stands for a tuned scheme, so its text holds all that reading it back needs.
        is_tuned = self.to_dict()["format"] > 1
        if self.gains != (1, 1):
            low, high = map(repr if is_tuned else format_number, self.gains)
            lines.append(f"gains left out: low {low}, high {high}")
        if is_tuned:
            rows_first = ", rows-first" * (self.axis_order == "rows-first")
            lines.append(
                f"edge rule: {self.mode}{rows_first}" + ", lone odd samples doubled" * self.double_lone_odd
            )
        return "\n".join(lines) or "no steps"
