"""Symbolic bits. Equal expressions are one term, and constants fold, so substitution is also simulation."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

# A term is a number. These three are the constants, and UNKNOWN stands for any value at all.
ZERO, ONE, UNKNOWN = 0, 1, 2
# Lowest bit first.
Bits = tuple[int, ...]
# By term: a bit, or all the bits of a sum or a product.
Values = dict[int, Any]

WORDS = {"add": int.__add__, "sub": int.__sub__, "mul": int.__mul__}


class Ranged(NamedTuple):
    """A variable that is an integer from `low` to `high`. Any other is named by a string, and is free."""

    name: str
    position: int
    low: int
    high: int


def width_of(low: int, high: int) -> int:
    """In two's complement if `low` is negative, and else unsigned."""
    return max((~low).bit_length(), max(high, 0).bit_length()) + 1 if low < 0 else max(1, high.bit_length())


def constant(value: int, width: int) -> Bits:
    return tuple(value >> n & 1 for n in range(width))


def number(bits: Sequence[int], signed: bool = False) -> int:
    """The value of bits that are all constant."""
    return sum(bit << n for n, bit in enumerate(bits)) - (bits[-1] << len(bits) if signed else 0)


def is_constant(bits: Sequence[int]) -> bool:
    return max(bits, default=ZERO) <= ONE


def extended(bits: Sequence[int], width: int, signed: bool) -> Bits:
    """Cut or extended to `width`."""
    fill = bits[-1] if signed and bits else ZERO
    return (*bits[:width], *[fill] * (width - len(bits)))


class Terms:
    """`nodes[term]` is an operator and its operands, which are all lower terms."""

    def __init__(self) -> None:
        self.nodes: list[tuple] = [("constant",)] * 3
        self._terms: dict[tuple, int] = {}

    def _term(self, *node: Any) -> int:
        term = self._terms.get(node)
        if term is None:
            term = self._terms[node] = len(self.nodes)
            self.nodes.append(node)
        return term

    def variable_bit(self, name: str | Ranged, index: int) -> int:
        return self._term("variable", name, index)

    def variable(self, name: str | Ranged, width: int) -> Bits:
        return tuple(self.variable_bit(name, index) for index in range(width))

    def name_of(self, variable_bit: int) -> Any:
        return self.nodes[variable_bit][1]

    def not_(self, a: int) -> int:
        if a <= UNKNOWN:
            return (ONE, ZERO, UNKNOWN)[a]
        node = self.nodes[a]
        return node[1] if node[0] == "not" else self._term("not", a)

    def and_(self, a: int, b: int) -> int:
        a, b = min(a, b), max(a, b)
        if a <= UNKNOWN:
            return (ZERO, b, UNKNOWN)[a]
        return a if a == b else self._term("and", a, b)

    def or_(self, a: int, b: int) -> int:
        return self.not_(self.and_(self.not_(a), self.not_(b)))

    def xor(self, a: int, b: int) -> int:
        a, b = min(a, b), max(a, b)
        if a <= UNKNOWN:
            return b if a == ZERO else self.not_(b) if a == ONE else UNKNOWN
        return ZERO if a == b else self._term("xor", a, b)

    def mux(self, select: int, if_high: int, if_low: int) -> int:
        if select == ONE or if_high == if_low:
            return if_high
        if select == ZERO:
            return if_low
        if UNKNOWN in (select, if_high, if_low):
            return UNKNOWN
        return select if (if_high, if_low) == (ONE, ZERO) else self._term("mux", select, if_high, if_low)

    def any(self, *bits: int) -> int:
        left = [bit for bit in bits if bit != ZERO]
        if ONE in left or UNKNOWN in left:
            return min(left)
        return self._term("any", *left) if len(left) > 1 else max(left, default=ZERO)

    def all(self, *bits: int) -> int:
        return self.not_(self.any(*map(self.not_, bits)))

    def differ(self, a: Sequence[int], b: Sequence[int]) -> int:
        return self.any(*(self.xor(x, y) for x, y in zip(a, b, strict=True)))

    def word(self, operator: str, a: Bits, b: Bits) -> Bits:
        """One of `WORDS`, modulo 2 to the power of the operands' width."""
        if is_constant(a) and is_constant(b):
            return constant(WORDS[operator](number(a), number(b)), len(a))
        if UNKNOWN in a or UNKNOWN in b:
            return (UNKNOWN,) * len(a)
        word = self._term(operator, a, b)
        return tuple(self._term("bit", word, index) for index in range(len(a)))

    def operands(self, term: int) -> Sequence[int]:
        operator, *operands = self.nodes[term]
        if operator in WORDS:
            return operands[0] + operands[1]
        return () if operator == "variable" else operands[:1] if operator == "bit" else operands

    def cone(self, roots: Iterable[int], stop: Any = ()) -> list[int]:
        """The terms that the roots depend on, operands first. It does not look behind those in `stop`."""
        seen = set(roots)
        pending = list(seen)
        while pending:
            term = pending.pop()
            for operand in () if term in stop else self.operands(term):
                if operand not in seen:
                    seen.add(operand)
                    pending.append(operand)
        return sorted(term for term in seen if term > UNKNOWN)

    def support(self, roots: Iterable[int], stop: Any = ()) -> list[int]:
        """The variables' bits that the roots depend on."""
        return [t for t in self.cone(roots, stop) if self.nodes[t][0] == "variable" and t not in stop]

    def run(self, cone: Iterable[int], values: Values) -> None:
        """Add the value of each term in the cone to `values`. A variable that has none stays as it is."""
        values |= {ZERO: ZERO, ONE: ONE, UNKNOWN: UNKNOWN}
        gates: dict[str, Any] = {"not": self.not_, "and": self.and_, "xor": self.xor, "mux": self.mux}
        gates["any"] = self.any
        nodes, value_of = self.nodes, values.__getitem__
        for term in cone:
            if term in values:
                continue
            node = nodes[term]
            operator = node[0]
            if operator == "bit":
                values[term] = values[node[1]][node[2]]
            elif operator == "variable":
                values[term] = term
            elif operator in gates:
                values[term] = gates[operator](*map(value_of, node[1:]))
            else:
                values[term] = self.word(operator, (*map(value_of, node[1]),), (*map(value_of, node[2]),))

    def substituted(self, roots: Sequence[int], replacements: Values) -> Bits:
        values = dict(replacements)
        self.run(self.cone(roots, replacements), values)
        return tuple(values[root] for root in roots)
