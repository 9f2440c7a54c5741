"""Numbers written as text, such as `-1/8` or `(1+sqrt(3))/(4*sqrt(2))`. Parsed, never evaluated as code."""

import re
from fractions import Fraction
from typing import Any

from intlift import limits
from intlift.algebra.numbers import Number, coefficient, is_symbolic
from intlift.errors import InputError

_TOKEN = re.compile(
    r"\s*((?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD][-+]?[0-9]+)?|(?:np\.|numpy\.|math\.)?[A-Za-z]+|\*\*|[-+*/^(),√])"
)
_MOST_RADICALS = 64
_MOST_ROOT_DEGREE = 16


def parse_number(text: str) -> Number:
    """The exact value of `text`: a `Fraction`, or a SymPy number if it has radicals."""
    if len(text) > limits.EXPRESSION_CHARACTERS:
        raise InputError(
            f"an expression is longer than the limit of {limits.EXPRESSION_CHARACTERS} characters"
        )
    try:
        return coefficient(_Parser(text).parse(), "its value")
    except ZeroDivisionError:
        raise InputError(f"{limits.shown(text)} divides by zero") from None
    except InputError as error:
        raise InputError(f"{limits.shown(text)} is not a number: {error}") from None


def number_text(value: Number) -> str:
    """Text from which `parse_number` gives an exact number back."""
    if not is_symbolic(value):
        return str(value)
    import sympy

    root = sympy.Function("root")
    roots = {r: root(r.index, *r.poly.all_coeffs()) for r in value.atoms(sympy.CRootOf)}
    return str(value.xreplace(roots))


class _Parser:
    def __init__(self, text: str) -> None:
        self.tokens: list[str] = []
        position, text = 0, text.strip()
        while position < len(text):
            match = _TOKEN.match(text, position)
            if not match:
                raise InputError(f"unexpected {text[position:].lstrip()[0]!r}")
            self.tokens.append(match[1])
            position = match.end()
        self.tokens.reverse()
        self.depth = self.radicals = 0

    def parse(self) -> Number:
        value = self._sum()
        if self.tokens:
            raise InputError(f"unexpected {limits.shown(self.tokens[-1])}")
        return value

    def _take(self, *choices: str) -> str | None:
        return self.tokens.pop() if self.tokens and self.tokens[-1] in choices else None

    def _sum(self) -> Number:
        value = self._product()
        while operator := self._take("+", "-"):
            value = _bounded(value + self._product() if operator == "+" else value - self._product())
        return value

    def _product(self) -> Number:
        value = self._signed()
        while operator := self._take("*", "/"):
            value = _bounded(value * self._signed() if operator == "*" else value / _nonzero(self._signed()))
        return value

    def _signed(self) -> Number:
        self.depth += 1
        if self.depth > limits.EXPRESSION_DEPTH:
            raise InputError(f"it is nested deeper than the limit of {limits.EXPRESSION_DEPTH}")
        if sign := self._take("+", "-"):
            value = self._signed() if sign == "+" else -self._signed()
        else:
            value = self._atom()
            if self._take("^", "**"):
                value = self._power(value, self._signed())
        self.depth -= 1
        return value

    def _atom(self) -> Number:
        if not self.tokens:
            raise InputError("it ends too soon")
        if self.tokens[-1] == "(":
            return self._arguments(1, 1)[0]
        token = self.tokens.pop()
        if token[0] in "0123456789.":
            return _literal(token)
        name = token.rpartition(".")[2].lower()
        if name == "√":
            return self._power(self._signed(), Fraction(1, 2))
        if name == "sqrt":
            return self._power(self._arguments(1, 1)[0], Fraction(1, 2))
        if name == "root":
            return self._root(self._arguments(3, _MOST_ROOT_DEGREE + 2))
        raise InputError(f"unexpected {limits.shown(token)}; only + - * / ^ ( ) and sqrt are understood")

    def _arguments(self, least: int, most: int) -> list[Number]:
        values = [self._sum()] if self._take("(") else []
        while values and len(values) < most and self._take(","):
            values.append(self._sum())
        if len(values) < least or not self._take(")"):
            raise InputError("a bracket or an argument is missing")
        return values

    def _sympy(self) -> Any:
        self.radicals += 1
        if self.radicals > _MOST_RADICALS:
            raise InputError(f"it has more than {_MOST_RADICALS} roots and powers of roots")
        import sympy

        return sympy

    def _power(self, base: Number, exponent: Number) -> Number:
        if not isinstance(exponent, Fraction) or abs(exponent) > 400 or exponent.denominator > 4:
            raise InputError("an exponent must be a multiple of 1/2, 1/3 or 1/4, from -400 to 400")
        if isinstance(base, Fraction) and exponent.denominator == 1:
            if _bits(base) * abs(exponent) > limits.NUMBER_BITS:
                raise InputError("it is too large")
            return base**exponent
        if exponent.denominator > 1 and float(coefficient(base, "a base")) < 0:
            raise InputError("it takes a root of a negative number")
        if abs(exponent) > _MOST_ROOT_DEGREE or (isinstance(base, Fraction) and _bits(base) > 128):
            raise InputError("it is too large")
        sympy = self._sympy()
        compound = is_symbolic(base) and not isinstance(base, sympy.CRootOf)
        if compound and any(abs(p.exp) > 1 for p in base.atoms(sympy.Pow)) and abs(exponent) > 1:
            raise InputError("it raises a power of a root to a power")
        return _bounded(sympy.Pow(_nonzero(base) if exponent < 0 else base, exponent))

    def _root(self, arguments: list[Number]) -> Number:
        """`root(k, c_n, ..., c_0)` is the polynomial's real root number `k`, counting from 0."""
        if not all(isinstance(a, Fraction) and a.denominator == 1 and _bits(a) <= 128 for a in arguments):
            raise InputError("root takes whole numbers")
        sympy = self._sympy()
        index, *coefficients = map(int, arguments)
        roots = sympy.Poly(coefficients, sympy.Symbol("x")).real_roots() if any(coefficients) else []
        if not 0 <= index < len(roots):
            raise InputError(f"the polynomial has no real root number {index}")
        return _bounded(roots[index])


def _literal(token: str) -> Fraction:
    mantissa, _, exponent = token.lower().replace("d", "e").partition("e")
    if abs(int(exponent or 0)) > 400:
        raise InputError("its exponent is too large")
    return _bounded(Fraction(mantissa) * Fraction(10) ** int(exponent or 0))


def _bits(value: Fraction) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def _nonzero(value: Number) -> Number:
    # SymPy does not notice every zero, and would return an infinity for those that it does.
    if is_symbolic(value) and abs(value.evalf(30)) < 1e-100:
        raise ZeroDivisionError
    return value


def _bounded(value: Number) -> Number:
    if is_symbolic(value) and value.is_Rational:
        value = Fraction(int(value.p), int(value.q))
    if isinstance(value, Fraction) and _bits(value) > limits.NUMBER_BITS:
        raise InputError("it is too large")
    return value
