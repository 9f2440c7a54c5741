"""Laurent polynomials over any field whose numbers have the usual operators."""

from collections.abc import Callable, ItemsView, Mapping

from intlift.algebra.numbers import Number


class Laurent:
    """An immutable sum of `coefficient * z**power`. As a filter, `z**k` reads the sample `k` ahead."""

    __slots__ = ("terms",)

    def __init__(self, terms: Mapping[int, Number] | None = None) -> None:
        self.terms = {power: c for power, c in sorted((terms or {}).items()) if c}

    def __repr__(self) -> str:
        return f"Laurent({self.terms})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Laurent) and self.terms == other.terms

    def __len__(self) -> int:
        return len(self.terms)

    def __getitem__(self, power: int) -> Number:
        return self.terms.get(power, 0)

    def items(self) -> ItemsView[int, Number]:
        return self.terms.items()

    @property
    def lowest(self) -> int:
        return next(iter(self.terms))

    @property
    def highest(self) -> int:
        return next(reversed(self.terms))

    @property
    def span(self) -> int:
        """The distance between the outermost powers, or -1 for zero."""
        return self.highest - self.lowest if self else -1

    @property
    def reach(self) -> int:
        return max(-self.lowest, self.highest) if self else 0

    @property
    def size(self) -> float:
        """The size of the largest coefficient."""
        return max((abs(float(c)) for c in self.terms.values()), default=0.0)

    def __add__(self, other: "Laurent") -> "Laurent":
        terms = dict(self.terms)
        for power, c in other.items():
            terms[power] = terms[power] + c if power in terms else c
        return Laurent(terms)

    def __neg__(self) -> "Laurent":
        return self.map(lambda c: -c)

    def __sub__(self, other: "Laurent") -> "Laurent":
        return self + -other

    def __mul__(self, other: "Laurent") -> "Laurent":
        terms: dict[int, Number] = {}
        for i, a in self.items():
            for j, b in other.items():
                terms[i + j] = terms[i + j] + a * b if i + j in terms else a * b
        return Laurent(terms)

    def minus(self, other: "Laurent", tolerance: float) -> "Laurent":
        """The difference, less the terms that cancelled to within `tolerance` of their own size."""
        difference = self - other
        if not tolerance:
            return difference
        return Laurent(
            {p: c for p, c in difference.items() if abs(float(c)) > tolerance * abs(float(self[p]))}
        )

    def map(self, function: Callable[[Number], Number]) -> "Laurent":
        return Laurent({power: function(c) for power, c in self.items()})

    def scaled(self, factor: Number) -> "Laurent":
        return self.map(lambda c: c * factor)

    def shifted(self, by: int) -> "Laurent":
        return Laurent({power + by: c for power, c in self.items()})

    def mirrored(self) -> "Laurent":
        return Laurent({-power: c for power, c in self.items()})

    def chopped(self, threshold: float) -> "Laurent":
        return Laurent({p: c for p, c in self.items() if abs(float(c)) > threshold}) if threshold else self

    def part(self, parity: int) -> "Laurent":
        """The terms with even (0) or odd (1) powers."""
        return Laurent({power: c for power, c in self.items() if power % 2 == parity})

    def reciprocal(self) -> "Laurent":
        """The inverse of a monomial."""
        ((power, c),) = self.items()
        return Laurent({-power: 1 / c})

    def total(self) -> Number:
        """The value at z = 1: a filter's gain on a flat signal."""
        return sum(self.terms.values())


def divide(
    dividend: Laurent, divisor: Laurent, low: int, high: int, *, stride: int = 2, tolerance: float = 0.0
) -> tuple[Laurent, Laurent]:
    """The quotient and remainder that eliminate the dividend's `low` lowest and `high` highest terms.

    Terms lie `stride` powers apart: 2 in one phase of a filter.
    """
    targets = [(dividend.lowest + stride * i, divisor.lowest) for i in range(low)]
    targets += [(dividend.highest - stride * i, divisor.highest) for i in range(high)]
    quotient, remainder = Laurent(), dividend
    for power, pivot in targets:
        term = Laurent({power - pivot: remainder[power] / divisor[pivot]})
        quotient += term
        remainder = remainder.minus(term * divisor, tolerance)
        remainder = Laurent({p: c for p, c in remainder.items() if p != power})
    return quotient, remainder


def divide_fully(
    dividend: Laurent, divisor: Laurent, *, stride: int = 2, tolerance: float = 0.0
) -> tuple[Laurent, Laurent]:
    """Long division from both ends alike, which keeps symmetric polynomials symmetric."""
    count = max(0, (dividend.span - divisor.span) // stride + 1)
    return divide(dividend, divisor, count // 2, count - count // 2, stride=stride, tolerance=tolerance)
