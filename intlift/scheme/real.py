"""Lifting schemes with real coefficients."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from intlift import limits
from intlift.algebra.bank import FilterBank
from intlift.algebra.laurent import Laurent
from intlift.algebra.numbers import (
    Number,
    PublicNumber,
    coefficient,
    format_number,
    high_precision,
    named_roots,
    product,
    to_decimal,
    to_public,
)
from intlift.algebra.polyphase import Ladder, Lift, Polyphase
from intlift.algebra.working import in_one_field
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
from intlift.scheme.fields import SchemeFields
from intlift.scheme.fitted import Edge, checked_edge, edge_fields, format_edges
from intlift.scheme.labels import summary_of_steps

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Step:
    """`x[n] += sum(c * x[n + offset] for offset, c in taps.items())` at every `n` of parity `target`."""

    target: str
    taps: Mapping[int, PublicNumber]
    _: KW_ONLY
    start: Edge | None = None
    end: Edge | None = None

    def __post_init__(self) -> None:
        limits.one_of("a step's target", self.target, PARITIES)
        object.__setattr__(self, "start", checked_edge(self.start))
        object.__setattr__(self, "end", checked_edge(self.end))
        object.__setattr__(
            self, "taps", FrozenTaps(self.taps, lambda c: coefficient(c, "a step's coefficient"))
        )

    def __str__(self) -> str:
        return f"{self.target:4} += {format_sum(self.taps)}{format_edges(self)}"


@dataclass(frozen=True, repr=False)
class Scheme(Conventions):
    """`steps` in analysis order, then `scale`: the factors on the even and the odd samples."""

    steps: Sequence[Step]
    scale: tuple[PublicNumber, PublicNumber] = (1, 1)

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "steps", checked_steps(self.steps, Step))
        object.__setattr__(
            self, "scale", checked_pair("scale", self.scale, lambda c: coefficient(c, "a scale"))
        )

    def condition(self) -> float:
        """The product of the condition numbers of the steps and the scale."""
        even, odd = (abs(float(factor)) for factor in self.scale)
        exponent = sum(2 * math.asinh(_peak(step.taps) / 2) for step in self.steps)
        return max(even / odd, odd / even) * math.exp(exponent) if exponent < 700 else math.inf

    @high_precision
    def filter_bank(self) -> FilterBank:
        """The filters that the scheme multiplies out to: exact if its coefficients are."""
        ladder = working_ladder(self)
        # Coefficients rounded to floats leave crumbs where taps should cancel.
        crumbs = 2e-15 if isinstance(to_public(ladder.one), float) else 0
        low, high = (
            {
                offset: product(to_public(tap), factor)
                for offset, tap in taps.chopped(crumbs * taps.size).items()
            }
            for taps, factor in zip(ladder.matrix().filters(), self.scale, strict=True)
        )
        return FilterBank(low, high)

    def to_dict(self) -> SchemeFields:
        """The JSON form, as plain Python values."""
        steps = [
            {"target": step.target, "taps": document.write_taps(step.taps), **edge_fields(step)}
            for step in self.steps
        ]
        fields = {
            "format": document.scheme_format(steps, self.mode),
            "kind": "real",
            "steps": steps,
            "scale": [document.write_number(factor) for factor in self.scale],
            **conventions_of(self),
        }
        return cast(SchemeFields, fields)

    def to_json(self) -> str:
        """The text of a file that `load_wavelet` and every command read."""
        return json.dumps(self.to_dict(), indent=2)

    @classmethod
    def from_json(cls, source: str | Mapping[str, object]) -> "Scheme":
        """The scheme that `to_json` or `to_dict` gave."""
        fields = document.scheme_fields(source, "real")
        with document.reading("the scheme"):
            steps = [
                Step(**{**step, "taps": document.read_taps(step["taps"])}) for step in fields.pop("steps")
            ]
            even, odd = map(document.read_number, fields.pop("scale", (1, 1)))
            return cls(steps, (even, odd), **fields)

    def plot(self, title: str = "Lifting scheme") -> "Figure":
        """The ladder of steps above the two frequency responses, as a Matplotlib figure."""
        from matplotlib import pyplot

        from intlift.scheme.plot import scheme_figure

        return scheme_figure(self, title, pyplot.figure)

    def __repr__(self) -> str:
        return summary_of_steps(self, "real")

    def __str__(self) -> str:
        even, odd = map(format_number, self.scale)
        lines = [*map(str, self.steps), f"even *= {even}", f"odd  *= {odd}"]
        for root, name in named_roots(coefficients_of(self)).items():
            lines.append(f"where {name} = {float(root):.15g} is a root of {root.poly.as_expr(name)}")
        return "\n".join(lines)


def coefficients_of(scheme: Scheme) -> list[Number]:
    return [*(tap for step in scheme.steps for tap in step.taps.values()), *scheme.scale]


def working_ladder(scheme: Scheme) -> Ladder:
    """The scheme's steps, without its scale, in exact numbers if it has them and else in `Decimal`."""
    values = [Fraction(1), *(tap for step in scheme.steps for tap in step.taps.values())]
    stream = iter(in_one_field(values) or map(to_decimal, values))
    one = next(stream)
    lifts = [
        Lift(PARITIES.index(step.target), Laurent({offset: next(stream) for offset in step.taps}))
        for step in scheme.steps
    ]
    return Ladder(lifts, Polyphase.diagonal(one, one))


def float_ladder(scheme: Scheme) -> Ladder:
    lifts = [Lift(PARITIES.index(step.target), Laurent(step.taps).map(float)) for step in scheme.steps]
    return Ladder(lifts, Polyphase.diagonal(*map(float, scheme.scale)))


def scheme_of(ladder: Ladder, gains: Sequence[Number] = (1, 1), **conventions: Any) -> Scheme:
    """A ladder with no band shift as a `Scheme`, its scale multiplied by `gains`."""
    steps = [Step(PARITIES[target], taps.map(to_public).terms) for target, taps in ladder.lifts]
    even, odd = (product(to_public(factor), gain) for factor, gain in zip(ladder.scale, gains, strict=True))
    return Scheme(steps, (even, odd), **conventions)


def _peak(taps: Mapping[int, Number]) -> float:
    """The largest size of the taps' polynomial on the unit circle."""
    if len(taps) <= 2:
        return sum(abs(float(tap)) for tap in taps.values())
    dense = np.zeros((max(taps) - min(taps)) // 2 + 1)
    for offset, tap in taps.items():
        dense[(offset - min(taps)) // 2] = float(tap)
    return float(np.abs(np.fft.rfft(dense, 1 << 14)).max())
