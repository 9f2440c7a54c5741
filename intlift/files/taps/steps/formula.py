"""One side of a lifting equation, as a sum of samples and of rounded sums. Parsed, never run as code."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from intlift import limits
from intlift.algebra.expression import number_text, parse_number
from intlift.algebra.numbers import Number, coefficient, is_symbolic
from intlift.errors import InputError

NAME = r"[^\W\d_][^\W_]*(?:_(?:even|odd|[eo])(?![^\W_]))?"
_TOKEN = re.compile(
    rf"\s*((?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|{NAME}'*|"
    r"\*\*|>>|<<|//|[-+*/^()\[\]{}_\u221a\u230a\u230b\u2308\u2309])"
)
_BRACKETS = {"(": ")", "[": "]", "{": "}", "\u230a": "\u230b", "\u2308": "\u2309"}
_ROUNDINGS = {"floor": "floor", "\u230a": "floor", "ceil": "ceil", "\u2308": "ceil", "round": "round"}
_MOST_TOKENS = 5000


class Sample(NamedTuple):
    """`name[stride * n + offset]`. The name "" stands for `n` itself, within an index."""

    name: str
    stride: int = 1
    offset: int = 0


class Rounded(NamedTuple):
    """`factor * how(inside)`. `shift` is that of a `>>`, which says how the weights were written."""

    factor: Number
    how: str
    inside: "SampleSum"
    shift: int = 0


@dataclass(frozen=True)
class SampleSum:
    constant: Number = Fraction(0)
    samples: Mapping[Sample, Number] = field(default_factory=dict)
    rounded: tuple[Rounded, ...] = ()

    @property
    def is_constant(self) -> bool:
        return not self.samples and not self.rounded

    def __add__(self, other: "SampleSum") -> "SampleSum":
        samples = dict(self.samples)
        for sample, factor in other.samples.items():
            samples[sample] = samples.get(sample, 0) + factor
        return SampleSum(self.constant + other.constant, samples, self.rounded + other.rounded)

    def times(self, factor: Number) -> "SampleSum":
        return SampleSum(
            checked(self.constant * factor) if self.constant else self.constant,
            {sample: checked(own * factor) for sample, own in self.samples.items()},
            tuple(each._replace(factor=checked(each.factor * factor)) for each in self.rounded),
        )


def checked(value: Number) -> Number:
    """Within the limits, and in the form that schemes hold."""
    if is_symbolic(value) and len(str(value)) > limits.EXPRESSION_CHARACTERS:
        raise InputError("a number is too long")
    value = coefficient(value.expand() if is_symbolic(value) else value, "a number")
    if isinstance(value, Fraction) and value.denominator.bit_length() > limits.NUMBER_BITS:
        raise InputError("a number is too long")
    return value


def parse_formula(text: str, constants: Mapping[str, Number]) -> SampleSum:
    parser = _Parser(text, constants)
    value = parser.shifted()
    if parser.tokens:
        raise InputError(f"unexpected {limits.shown(parser.tokens[-1])}")
    return value


class _Parser:
    def __init__(self, text: str, constants: Mapping[str, Number]) -> None:
        self.constants, self.tokens, self.depth, self.in_index = constants, [], 0, False
        position, text = 0, text.strip()
        while position < len(text):
            if not (match := _TOKEN.match(text, position)):
                raise InputError(f"unexpected {text[position:].lstrip()[0]!r}")
            self.tokens.append(match[1])
            position = match.end()
        if len(self.tokens) > _MOST_TOKENS:
            raise InputError("it is too long")
        self.tokens.reverse()

    def _take(self, *choices: str) -> str | None:
        return self.tokens.pop() if self.tokens and self.tokens[-1] in choices else None

    def shifted(self) -> SampleSum:
        """As in C and Python, a shift binds more loosely than a sum."""
        value = self._sum()
        while operator := self._take(">>", "<<"):
            count = _constant(self._sum())
            if count != int(count) or not 0 <= count <= 128:
                raise InputError("a shift is by a whole number from 0 to 128")
            power = Fraction(2) ** int(count)
            value = (
                value.times(power)
                if operator == "<<"
                else _rounding("floor", value.times(1 / power), int(count))
            )
        return value

    def _sum(self) -> SampleSum:
        value = self._product()
        while operator := self._take("+", "-"):
            value += self._product().times(Fraction(1 if operator == "+" else -1))
        return value

    def _product(self) -> SampleSum:
        value = self._signed()
        while operator := self._take("*", "/", "//") or (
            value.is_constant and self._is_at_a_factor() and "*"
        ):
            other = self._signed()
            if operator == "*":
                value = other.times(value.constant) if value.is_constant else value.times(_constant(other))
                continue
            if not float(_constant(other)):
                raise InputError("it divides by zero")
            value = value.times(1 / other.constant)
            value = _rounding("floor", value) if operator == "//" else value
        return value

    def _is_at_a_factor(self) -> bool:
        """A constant may stand before its factor with no sign between them, as in `2n`."""
        return bool(self.tokens) and (
            self.tokens[-1] in (*_BRACKETS, "\u221a") or self.tokens[-1][0].isalpha()
        )

    def _signed(self) -> SampleSum:
        self.depth += 1
        if self.depth > limits.EXPRESSION_DEPTH:
            raise InputError(f"it is nested deeper than the limit of {limits.EXPRESSION_DEPTH}")
        if sign := self._take("+", "-"):
            value = self._signed().times(Fraction(1 if sign == "+" else -1))
        else:
            value = self._atom()
            if self._take("^", "**"):
                value = _power(value, _constant(self._signed()))
        self.depth -= 1
        return value

    def _group(self) -> SampleSum:
        opening = self._take(*_BRACKETS)
        value = self.shifted() if opening else None
        if value is None or not self._take(_BRACKETS[str(opening)]):
            raise InputError("a bracket is missing")
        return _rounding(_ROUNDINGS[opening], value) if opening in _ROUNDINGS else value

    def _atom(self) -> SampleSum:
        if not self.tokens:
            raise InputError("it ends too soon")
        if self.tokens[-1] in _BRACKETS:
            return self._group()
        token = self.tokens.pop()
        if token[0] in "0123456789.":
            return SampleSum(_literal(token))
        if token == "\u221a":
            return _power(self._signed(), Fraction(1, 2))
        if not token[0].isalpha():
            raise InputError(f"unexpected {limits.shown(token)}")
        if self.in_index:
            return SampleSum(samples={Sample(""): Fraction(1)})
        if token in self.constants:
            return SampleSum(self.constants[token])
        if token.lower() in _ROUNDINGS:
            return _rounding(token.lower(), self._group())
        if token == "sqrt":
            return _power(self._group(), Fraction(1, 2))
        if token == "frac":
            above, below = self._group(), _constant(self._group())
            if not float(below):
                raise InputError("it divides by zero")
            return above.times(1 / below)
        return self._sample(token)

    def _sample(self, name: str) -> SampleSum:
        is_subscript = bool(self._take("_"))
        if not self.tokens or (self.tokens[-1] not in "([{" and not is_subscript):
            raise InputError(f"{limits.shown(name)} has no value; give it one, as in {name[:20]} = 0.25")
        self.in_index = True
        try:
            index = self._atom() if is_subscript else self._group()
        except InputError as error:
            raise InputError(
                f"{limits.shown(name)} has no value, or no index such as [2n+1]: {error}"
            ) from None
        self.in_index = False
        stride = index.samples.get(Sample(""))
        if stride not in (1, 2) or index.rounded or index.constant != int(index.constant):
            raise InputError(f"the index of {limits.shown(name)} must be n or 2n, plus a whole number")
        return SampleSum(samples={Sample(name, int(stride), int(index.constant)): Fraction(1)})


def _constant(value: SampleSum) -> Number:
    if not value.is_constant:
        raise InputError("samples may only be added, multiplied by constants and rounded")
    return value.constant


def _literal(token: str) -> Number:
    """A decimal counts as rounded, unless it is short in binary."""
    value = parse_number(token)
    return value if (1 << 20) % value.denominator == 0 else float(value)


def _power(base: SampleSum, exponent: Number) -> SampleSum:
    return SampleSum(parse_number(f"({number_text(_constant(base))})^({number_text(exponent)})"))


def _rounding(how: str, inside: SampleSum, shift: int = 0) -> SampleSum:
    if inside.rounded:
        raise InputError("only a plain sum of samples may be rounded")
    return SampleSum(rounded=(Rounded(Fraction(1), how, inside, shift),))
