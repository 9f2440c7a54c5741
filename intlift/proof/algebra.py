"""Terms as forms: each bit is the lowest bit of an integer, and each adder is a sum modulo a power of two."""

import itertools
from collections.abc import Sequence

from intlift.proof.carries import rejoined
from intlift.proof.forms import Form, Forms, TooDeep
from intlift.proof.terms import ONE, WORDS, ZERO, Bits, Ranged, Terms, is_constant, number


def shown_equal(terms: Terms, a: Bits, b: Bits) -> bool:
    """True is a proof, for all values within the variables' ranges. False says nothing."""
    roots = rejoined(terms, a + b)
    try:
        return _Reading(terms, roots).is_equal(roots[: len(a)], roots[len(a) :])
    except (TooDeep, RecursionError):
        return False


class _Reading:
    def __init__(self, terms: Terms, roots: Bits) -> None:
        self._terms = terms
        self._forms = forms = Forms()
        # For a bit, a form that is odd when it is high. For a word or a variable, its halves in turn.
        self._bits = {ZERO: forms.constant(0), ONE: forms.constant(1)}
        self._halves: dict[int | Ranged, list[Form]] = {}
        cone = terms.cone(roots)
        self._widths: dict[int, int] = {}
        for operator, *operands in (terms.nodes[term] for term in cone):
            if operator == "bit":
                word, index = operands
                self._widths[word] = max(self._widths.get(word, 0), index + 1)
        for term in cone:
            operator, *operands = terms.nodes[term]
            if operator in WORDS:
                self._halves[term] = [self._word(operator, *(x[: self._widths[term]] for x in operands))]
            else:
                self._bits[term] = self._bit(term, operator, operands)

    def is_equal(self, a: Bits, b: Bits) -> bool:
        def same(x: Form, y: Form, width: int) -> bool:
            difference = self._forms.sum((x, 1), (y, -1))
            return not any(weight % (1 << width) for weight in difference.weights.values())

        return same(self._value(a), self._value(b), len(a)) or all(
            same(self._bits[x], self._bits[y], 1) for x, y in zip(a, b, strict=True)
        )

    def _word(self, operator: str, a: Bits, b: Bits) -> Form:
        forms = self._forms
        if operator == "add":
            # An adder may leave out its operands' top bits. This notes the bounds of the sum with them.
            forms.sum((self._bits[a[0]], 1), (self._bits[b[0]], 1))
        if operator != "mul":
            total = forms.sum((self._operand(a), 1), (self._operand(b), 1 if operator == "add" else -1))
        elif is_constant(a) or is_constant(b):
            factor, word = (a, b) if is_constant(a) else (b, a)
            total = forms.sum((self._operand(word), number(factor, signed=True)))
        else:
            total = forms.variable((a, b), 0, (1 << len(a)) - 1)
        return forms.wrapped(total, len(a))

    def _operand(self, bits: Bits) -> Form:
        return self._forms.wrapped(self._value(bits), len(bits))

    def _bit(self, term: int, operator: str, operands: list) -> Form:
        forms = self._forms
        if operator == "variable":
            name, index = operands
            if not isinstance(name, Ranged):
                return forms.variable(term, 0, 1)
            self._halves.setdefault(name, [forms.variable(name, name.low, name.high)])
            return self._halved(name, index)
        if operator == "bit":
            return self._halved(*operands)
        if operator == "not":
            return forms.sum((self._bits[operands[0]], -1), plus=-1)
        if operator == "any":
            rounded_up = forms.sum((self._unsigned(operands), 1), plus=(1 << len(operands)) - 1)
            return forms.floor(rounded_up, len(operands))
        values = [self._unsigned([operand]) for operand in operands]
        if operator == "xor":
            return forms.sum((values[0], 1), (values[1], 1))
        if operator == "and":
            return self._both(*values)
        select, if_high, if_low = values
        return forms.sum((self._both(select, if_high), 1), (if_low, 1), (self._both(select, if_low), -1))

    def _both(self, a: Form, b: Form) -> Form:
        return self._forms.half(self._forms.sum((a, 1), (b, 1)))

    def _halved(self, whole: int | Ranged, count: int) -> Form:
        halves = self._halves[whole]
        while len(halves) <= count:
            halves.append(self._forms.half(halves[-1]))
        return halves[count]

    def _unsigned(self, bits: Sequence[int]) -> Form:
        return self._forms.known_within(self._value((*bits, ZERO)), 0, (1 << len(bits)) - 1)

    def _value(self, bits: Sequence[int]) -> Form:
        """Modulo `2**len(bits)`. A run of a form's bits is that form, less what lies above the run."""
        forms = self._forms
        wholes = [self._bits[bit] for bit in bits]
        above = [forms.half(whole) for whole in wholes[:-1]]
        starts = [0, *(n for n in range(1, len(bits)) if wholes[n] is not above[n - 1])]
        parts = []
        for start, stop in itertools.pairwise(starts):
            run = forms.sum((wholes[start], 1), (above[stop - 1], -1 << stop - start))
            parts.append((forms.known_within(run, 0, (1 << stop - start) - 1), 1 << start))
        return forms.sum(*parts, (wholes[starts[-1]], 1 << starts[-1]))
