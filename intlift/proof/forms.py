"""Exact integer algebra with floors, which settles in milliseconds what a solver cannot do in hours.

A form is a constant plus whole multiples of atoms. An atom is a variable, or the floor of half the sum of
some other atoms. Every floor is taken one bit at a time, and the even part of a form passes through it, so
sums that are equal come out as one form, in whatever order they were added and shifted.
"""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass

# Bounds are summed in fixed point. Each halving uses up a bit.
_POINT = 1024
# Multiples of atoms, by their numbers. Atom 0 is the constant 1.
Weights = dict[int, int]


class TooDeep(Exception):
    """The floors are nested more deeply than those of any sum of shifted words."""


@dataclass(eq=False)
class Form:
    """Its value lies from `low` to `high`."""

    weights: Weights
    low: int
    high: int


def _combined(parts: Iterable[tuple[Weights, int]]) -> Weights:
    total: Weights = {}
    for weights, factor in parts:
        for atom, weight in weights.items():
            total[atom] = total.get(atom, 0) + factor * weight
    return {atom: weight for atom, weight in total.items() if weight}


class Forms:
    """Equal forms are one object, which keeps the best bounds that any way to it has shown."""

    def __init__(self) -> None:
        self._forms: dict[frozenset, Form] = {}
        self._variables: dict[Hashable, Form] = {}
        self._halves: dict[frozenset[int], Weights] = {}
        # By atom: a variable's bounds, or for a half the bounds of the bit that it drops.
        self._bounds = [(1, 1)]
        self._halved: dict[int, frozenset[int]] = {}
        self._linear: dict[int, Weights] = {}

    def _form(self, weights: Weights, low: int, high: int) -> Form:
        form = self._forms.setdefault(frozenset(weights.items()), Form(weights, low, high))
        form.low, form.high = max(form.low, low), min(form.high, high)
        return form

    def _atom(self, low: int, high: int) -> int:
        self._bounds.append((low, high))
        return len(self._bounds) - 1

    def constant(self, value: int) -> Form:
        return self._form({0: value} if value else {}, value, value)

    def variable(self, name: Hashable, low: int, high: int) -> Form:
        if name not in self._variables:
            self._variables[name] = self._form({self._atom(low, high): 1}, low, high)
        return self._variables[name]

    def sum(self, *parts: tuple[Form, int], plus: int = 0) -> Form:
        """Of forms times factors."""
        ends = [sorted((form.low * factor, form.high * factor)) for form, factor in parts]
        weights = _combined([({0: 1}, plus), *((form.weights, factor) for form, factor in parts)])
        return self._form(weights, plus + sum(end[0] for end in ends), plus + sum(end[1] for end in ends))

    def known_within(self, form: Form, low: int, high: int) -> Form:
        return self._form(form.weights, low, high)

    def half(self, form: Form) -> Form:
        """Rounded down."""
        odd = frozenset(atom for atom, weight in form.weights.items() if atom and weight % 2)
        # The form is twice `rest`, plus the odd atoms. With an odd constant it is minus them, less one,
        # and half of that is minus their half, less one.
        sign = -1 if form.weights.get(0, 0) % 2 else 1
        rest = {a: weight - sign * (a in odd) >> 1 for a, weight in form.weights.items()}
        if form.high - form.low <= 1:
            # Over two values a half is a straight line. This is what makes a sign bit repeat.
            slope = (form.high >> 1) - (form.low >> 1)
            weights = _combined([(form.weights, slope), ({0: 1}, (form.low >> 1) - slope * form.low)])
            self._halves.setdefault(odd, _combined([(weights, sign), (rest, -sign)]))
        else:
            weights = _combined([(rest, 1), (self._half_of(odd), sign)])
        return self._form(weights, form.low >> 1, form.high >> 1)

    def _half_of(self, atoms: frozenset[int]) -> Weights:
        if atoms and atoms not in self._halves:
            atom = self._atom(0, 1)
            self._halved[atom] = atoms
            self._halves[atoms] = {atom: 1}
        return self._halves[atoms] if atoms else {}

    def floor(self, form: Form, shift: int) -> Form:
        for _ in range(shift):
            form = self.half(form)
        return form

    def bounded(self, weights: Weights) -> Form:
        """The form, with bounds that see how its atoms cancel."""
        linear = _combined((self._as_linear(atom), weight) for atom, weight in weights.items())
        ends = [sorted(weight * end for end in self._bounds[atom]) for atom, weight in linear.items()]
        low, high = (sum(end[side] for end in ends) for side in (0, 1))
        return self._form(weights, -(-low >> _POINT), high >> _POINT)

    def _as_linear(self, atom: int) -> Weights:
        """In fixed point, over the variables and the bits that halves drop."""
        if atom not in self._halved:
            return {atom: 1 << _POINT}
        if atom not in self._linear:
            # Lower atoms first, so that the recursion stays shallow.
            whole = [(self._as_linear(other), 1) for other in sorted(self._halved[atom])]
            twice = _combined([*whole, ({atom: 1 << _POINT}, -1)])
            if any(weight % 2 for weight in twice.values()):
                raise TooDeep
            self._linear[atom] = {other: weight >> 1 for other, weight in twice.items()}
        return self._linear[atom]

    def wrapped(self, form: Form, width: int) -> Form:
        """A form that equals this one modulo `2**width`, and lies as close about 0 as can be seen."""
        half = 1 << width - 1
        reduced = {atom: (weight + half) % (2 * half) - half for atom, weight in form.weights.items()}
        options = self.bounded(form.weights), self.bounded(_combined([(reduced, 1)]))
        centred = [self.sum((each, 1), plus=-(each.low + half >> width << width)) for each in options]
        # One that fits is the word's own signed value, so its sign bit is the same as in any other sum.
        return min(centred, key=lambda each: (each.high >= half, each.high - each.low))
