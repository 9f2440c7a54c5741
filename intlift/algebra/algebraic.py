"""Exact arithmetic on SymPy's algebraic numbers, in a field where zero is always recognised."""

import functools
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import sympy

from intlift.algebra.numbers import Number, coefficient

# Building a field of a higher degree than this can take SymPy minutes.
_MOST_DEGREE = 16


class NumberField:
    """The rationals, extended by some radicals or roots of polynomials."""

    def __init__(self, generators: tuple[Any, ...]) -> None:
        variable = sympy.Dummy("x")
        minimal, weights, images = sympy.primitive_element(generators, variable, ex=True, polys=True)
        self.primitive = sum(w * g for w, g in zip(weights, generators, strict=True))
        self.domain = sympy.QQ.algebraic_field((minimal, self.primitive))
        self.images = {g: self.domain(list(image)) for g, image in zip(generators, images, strict=True)}
        self.approximation = Fraction(str(sympy.N(self.primitive, 120)))
        self.powers = [sympy.expand(self.primitive**k) for k in range(minimal.degree())]

    def convert(self, value: Any) -> Any:
        value = sympy.sympify(value, strict=True)
        if value.is_Rational:
            return self.domain([sympy.QQ(value.p, value.q)])
        if value.is_Add:
            return sum(map(self.convert, value.args), self.domain.zero)
        if value.is_Mul:
            return math.prod(map(self.convert, value.args), start=self.domain.one)
        if value.is_Pow:
            root = self.convert(value.base) if value.exp.q == 1 else self.images[_radical(value)]
            power = root ** abs(value.exp.p)
            return power if value.exp.p > 0 else self.domain.one / power
        return self.images[value]


class Algebraic:
    """One number of a `NumberField`. It mixes with `int` and `Fraction`."""

    def __init__(self, field: NumberField, element: Any) -> None:
        self.field, self.element = field, element

    def _other(self, other: Number) -> Any:
        return other.element if isinstance(other, Algebraic) else self.field.convert(other)

    def __add__(self, other: Number) -> "Algebraic":
        return Algebraic(self.field, self.element + self._other(other))

    def __sub__(self, other: Number) -> "Algebraic":
        return Algebraic(self.field, self.element - self._other(other))

    def __rsub__(self, other: Number) -> "Algebraic":
        return -self + other

    def __mul__(self, other: Number) -> "Algebraic":
        return Algebraic(self.field, self.element * self._other(other))

    def __truediv__(self, other: Number) -> "Algebraic":
        return Algebraic(self.field, self.element / self._other(other))

    def __rtruediv__(self, other: Number) -> "Algebraic":
        return Algebraic(self.field, self._other(other) / self.element)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "Algebraic":
        return Algebraic(self.field, -self.element)

    def __bool__(self) -> bool:
        return bool(self.element)

    def __eq__(self, other: object) -> bool:
        return not self - other

    def _coefficients(self) -> list[Fraction]:
        return [Fraction(int(c.numerator), int(c.denominator)) for c in self.element.to_list()]

    @functools.cached_property
    def _value(self) -> float:
        total = Fraction(0)
        for c in self._coefficients():
            total = total * self.field.approximation + c
        return float(total)

    def __float__(self) -> float:
        return self._value

    def to_sympy(self) -> Number:
        terms = zip(self._coefficients()[::-1], self.field.powers, strict=False)
        return coefficient(sympy.expand(sympy.Add(*(c * power for c, power in terms))), "a coefficient")


def _radical(power: Any) -> Any:
    return sympy.Pow(power.base, sympy.Rational(1, power.exp.q))


def _generators(value: Any) -> set[Any]:
    if value.is_Rational:
        return set()
    if value.is_Add or value.is_Mul:
        return set().union(*map(_generators, value.args))
    if value.is_Pow and value.exp.is_Rational:
        return _generators(value.base) if value.exp.q == 1 else {_radical(value)}
    return {value}


def _degree(generator: Any) -> float:
    """An upper bound on the generator's degree over the rationals: infinite for the likes of pi."""
    if isinstance(generator, sympy.CRootOf):
        return generator.poly.degree()
    if generator.is_Pow and generator.exp.is_Rational:
        return generator.exp.q * math.prod(map(_degree, _generators(generator.base)))
    return math.inf


@functools.lru_cache(maxsize=16)
def _field(generators: tuple[Any, ...]) -> NumberField:
    return NumberField(generators)


def in_one_field(values: Sequence[Number]) -> list[Number] | None:
    """The values as `Fraction`s or `Algebraic`s of one field, or None where no small field holds them."""
    expressions = [sympy.sympify(value, strict=True) for value in values]
    generators = sorted(set().union(*map(_generators, expressions)), key=sympy.default_sort_key)
    if not generators:
        return [Fraction(int(e.p), int(e.q)) for e in expressions]
    # Products of radicals often share a field, so the product of degrees is only a rough guard.
    if len(generators) > 8 or max(map(_degree, generators)) > _MOST_DEGREE:
        return None
    if len(set().union(*(_primes(g) for g in generators))) > 4:
        return None
    field = _field(tuple(generators))
    return [Algebraic(field, field.convert(e)) for e in expressions]


def _primes(generator: Any) -> set[Any]:
    """What a generator adds to a field: its prime factors if it is a square root of a small integer."""
    if generator.is_Pow and generator.exp.q == 2 and generator.base.is_Integer and generator.base < 10**6:
        return set(sympy.primefactors(generator.base))
    return {(generator, k) for k in range(math.ceil(math.log2(_degree(generator))) - 1)} | {generator}


def without_common_radical(taps: Sequence[Number]) -> tuple[Number, list[Number]]:
    """A gain, such as the usual square root of 2, and the taps without it: they need a smaller field."""
    expressions = [sympy.sympify(tap, strict=True) for tap in taps]
    gains = [sympy.S.One, sympy.sqrt(2), expressions[0].as_coeff_Mul()[1]]
    choices = [(gain, [sympy.expand(e / gain) for e in expressions]) for gain in gains]
    gain, rest = min(choices, key=lambda choice: len(set().union(*map(_generators, choice[1]))))
    return coefficient(gain, "a gain"), rest
