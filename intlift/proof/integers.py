"""Symbolic integers that never overflow, so that one formula serves for these and for Python's."""

from collections.abc import Sequence
from dataclasses import dataclass

from intlift.proof.terms import ZERO, Bits, Ranged, Terms, constant, extended, width_of


@dataclass(frozen=True)
class Integer:
    """`bits` are in two's complement. Each result is wide enough for any operands."""

    terms: Terms
    bits: Bits

    @classmethod
    def of_bits(cls, terms: Terms, bits: Sequence[int], signed: bool) -> "Integer":
        return cls(terms, tuple(bits) if signed else (*bits, ZERO))

    @classmethod
    def of_variable(cls, terms: Terms, name: Ranged) -> "Integer":
        return cls.of_bits(terms, terms.variable(name, width_of(name.low, name.high)), name.low < 0)

    @classmethod
    def of(cls, terms: Terms, value: "Integer | int") -> "Integer":
        return value if isinstance(value, Integer) else cls(terms, constant(value, value.bit_length() + 1))

    def low_bits(self, width: int) -> Bits:
        return extended(self.bits, width, True)

    def _word(self, operator: str, other: "Integer | int") -> "Integer":
        other = Integer.of(self.terms, other)
        widths = len(self.bits), len(other.bits)
        width = sum(widths) if operator == "mul" else max(widths) + 1
        return Integer(self.terms, self.terms.word(operator, self.low_bits(width), other.low_bits(width)))

    def __add__(self, other: "Integer | int") -> "Integer":
        return self if other == 0 else self._word("add", other)

    __radd__ = __add__

    def __sub__(self, other: "Integer | int") -> "Integer":
        return self if other == 0 else self._word("sub", other)

    def __mul__(self, factor: int) -> "Integer":
        if factor == -1:
            return Integer.of(self.terms, 0) - self
        return self if factor == 1 else self._word("mul", factor)

    def __lshift__(self, count: int) -> "Integer":
        return Integer(self.terms, (ZERO,) * count + self.bits)

    def __rshift__(self, count: int) -> "Integer":
        return Integer(self.terms, self.bits[count:] or self.bits[-1:])

    def is_below(self, limit: int) -> int:
        return (self - limit).bits[-1]

    def is_within(self, low: int, high: int) -> int:
        return self.terms.and_(self.terms.not_(self.is_below(low)), self.is_below(high + 1))

    def if_below(self, limit: int, then: "Integer | int", otherwise: "Integer | int") -> "Integer":
        a, b = Integer.of(self.terms, then), Integer.of(self.terms, otherwise)
        width, below = max(len(a.bits), len(b.bits)), self.is_below(limit)
        pairs = zip(a.low_bits(width), b.low_bits(width), strict=True)
        return Integer(self.terms, tuple(self.terms.mux(below, *pair) for pair in pairs))
