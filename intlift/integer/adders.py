"""Constant weights as shifts and adds, with shared terms. A plan only: `intlift.rtl` builds it."""

import functools
import itertools
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from intlift.scheme import IntegerScheme, IntegerStep
from intlift.scheme.cut_sums import Factors, canonical_digits


class Term(NamedTuple):
    """`sign * (node << shift)`. The first nodes are the operands, and the rest are shared sums.

    Only the terms of a cut step have a negative shift, which rounds down.
    """

    node: int
    shift: int
    sign: int


class AdderGraph(NamedTuple):
    """`shared[i]` is the two terms that add up to node `len(operands) + i`. The result adds up `terms`."""

    shared: tuple[tuple[Term, Term], ...]
    terms: tuple[Term, ...]

    @property
    def adders(self) -> int:
        """With the adder that adds the result to the target sample."""
        return len(self.shared) + len(self.terms)

    def depth(self, operands: int) -> int:
        """The fewest adders in a row that give the result, target included."""
        depths = [0] * operands
        for pair in self.shared:
            depths.append(1 + max(depths[term.node] for term in pair))
        return sum(1 << depths[term.node] for term in self.terms).bit_length()

    def lowest_sign(self, operands: int) -> int:
        """The sign with which the sum's lowest bits enter. Of several terms, a positive one counts."""
        signs = [1] * operands

        def sign_of(terms: Iterable[Term]) -> int:
            return -min(((term.shift, -term.sign * signs[term.node]) for term in terms), default=(0, -1))[1]

        for pair in self.shared:
            signs.append(sign_of(pair))
        return sign_of(self.terms)


def _digit_forms(value: int) -> list[list[tuple[int, int]]]:
    """The canonical digits, and the equally short forms with one `4 - 1` written as `2 + 1`."""
    digits = list(canonical_digits(value))
    forms = [digits]
    for i, ((low, low_sign), (high, high_sign)) in enumerate(itertools.pairwise(digits)):
        if high == low + 2 and low_sign == -high_sign:
            forms.append([*digits[:i], (low, high_sign), (low + 1, high_sign), *digits[i + 2 :]])
    return forms


def _pattern(a: Term, b: Term) -> tuple[Term, Term]:
    """The pair less its common shift, signed so that the higher term is added."""
    a, b = sorted((a, b), key=lambda term: (term.shift, term.node))
    return Term(a.node, 0, a.sign * b.sign), Term(b.node, b.shift - a.shift, 1)


def _replace(terms: list[Term], pattern: tuple[Term, Term], node: int) -> list[Term]:
    """The terms, with each occurrence of the pattern replaced by `node`."""
    terms = sorted(terms, key=lambda term: term.shift)
    low, high = pattern
    for term in list(terms):
        partner = Term(high.node, term.shift + high.shift, term.sign * low.sign)
        if term.node == low.node and term in terms and partner in terms and partner != term:
            terms.remove(term)
            terms.remove(partner)
            terms.append(Term(node, term.shift, partner.sign))
    return terms


def _share(terms: list[Term], shared: list[tuple[Term, Term]], operands: int) -> AdderGraph:
    """Hartley's method: make a node of the most common pair of terms, until no pair repeats."""
    while True:
        counts = Counter(itertools.starmap(_pattern, itertools.combinations(terms, 2)))
        repeated = sorted(
            (p for p, count in counts.items() if count > 1), key=lambda p: (-counts[p], p[1].shift)
        )
        best = min((_replace(terms, p, operands + len(shared)) for p in repeated[:8]), key=len, default=terms)
        if len(best) > len(terms) - 2:
            return AdderGraph(tuple(shared), tuple(terms))
        shared = [*shared, next(p for p in repeated if _replace(terms, p, operands + len(shared)) == best)]
        terms = best


def equal_weights_first(weights: tuple[int, ...]) -> tuple[list[tuple[Term, Term]], dict[int, int]]:
    """Sums of the operands whose weights are equal in size, and the weight of each node that is left."""
    shared: list[tuple[Term, Term]] = []
    nodes: dict[int, int] = {}
    for index, weight in enumerate(weights):
        twin = next((node for node, other in nodes.items() if abs(other) == abs(weight)), None)
        if twin is None:
            nodes[index] = weight
        else:
            shared.append((Term(twin, 0, 1), Term(index, 0, weight // nodes[twin])))
            nodes[len(weights) + len(shared) - 1] = nodes.pop(twin)
    return shared, nodes


@functools.lru_cache(maxsize=1 << 16)
def plan_sum(weights: tuple[int, ...], lowest_sign: int = 1) -> AdderGraph:
    """A cheap way to add up `weights[i] * operand[i]`.

    Of the ways with the fewest adders it is a shallow one, and if it can, one that has `lowest_sign`.
    """
    shared, nodes = equal_weights_first(weights)
    forms = itertools.islice(itertools.product(*map(_digit_forms, nodes.values())), 16)
    plans = (
        _share(
            [Term(n, *d) for n, digits in zip(nodes, form, strict=True) for d in digits], shared, len(weights)
        )
        for form in forms
    )
    count = len(weights)
    return min(
        plans, key=lambda plan: (plan.adders, plan.depth(count), plan.lowest_sign(count) != lowest_sign)
    )


@functools.lru_cache(maxsize=1 << 12)
def plan_cut_sum(step: IntegerStep) -> AdderGraph:
    """Each term of a cut step is rounded by itself, so only the sums of its groups can be shared."""
    known: dict[Factors, Term] = {
        ((offset, 1),): Term(node, 0, 1) for node, offset in enumerate(step.weights)
    }
    shared: list[tuple[Term, Term]] = []

    def added(terms: list[Term]) -> Term:
        """Their sum as a node with no shift of its own, so that a shift right of it is one rounding."""
        if len(terms) == 1:
            return terms[0]
        half, lowest = len(terms) // 2, min(term.shift for term in terms)
        first, second = added(terms[:half]), added(terms[half:])
        shared.append(
            (first._replace(shift=first.shift - lowest), second._replace(shift=second.shift - lowest))
        )
        return Term(len(step.weights) + len(shared) - 1, lowest, 1)

    def sum_of(factors: Factors) -> Term:
        if factors not in known:
            parts = []
            for factor in dict.fromkeys(factor for _, factor in factors):
                alike = tuple((offset, 1) for offset, other in factors if other == factor)
                if alike not in known:
                    known[alike] = added([known[(sample,)] for sample in alike])
                parts += [Term(known[alike].node, *digit) for digit in canonical_digits(factor)]
            known.setdefault(factors, added(parts))
        return known[factors]

    sums = [sum_of(term.factors) for term in step.terms]
    terms = (
        Term(total.node, total.shift + term.left, term.sign)
        for total, term in zip(sums, step.terms, strict=True)
    )
    return AdderGraph(tuple(shared), tuple(terms))


def negates_sum(step: IntegerStep) -> bool:
    """Whether the bias ends in ones, as when halves go down. Then the sum's negative is cheaper to round.

    Low bits that are added can just be dropped. Those that are subtracted must be tested for a borrow.
    """
    return (step.bias >> step.cut) % 4 == 3


def plan_step(step: IntegerStep, *, free_subtraction: bool = True, whole_sums: bool = False) -> AdderGraph:
    """A sum that only one term reads is taken apart, which leaves the order of adding free.

    Without `free_subtraction`, it stays whole if both its parts would be subtracted. With `whole_sums`
    all stay whole, which keeps the carry chains a bit or two shorter.
    """
    weights = tuple(step.weights.values())
    shared, terms = plan_cut_sum(step) if step.cut else plan_sum(weights, -1 if negates_sum(step) else 1)
    while shared and not whole_sums:
        last = len(weights) + len(shared) - 1
        readers = [term for term in terms if term.node == last]
        if len(readers) != 1 or readers[0].shift < 0:
            break
        _, shift, sign = readers[0]
        parts = [Term(part.node, part.shift + shift, part.sign * sign) for part in shared[-1]]
        if not free_subtraction and all(part.sign != step.sign for part in parts):
            break
        shared, terms = shared[:-1], (*(term for term in terms if term.node != last), *parts)
    return AdderGraph(shared, terms)


def adder_count(scheme: IntegerScheme) -> int:
    """Adders for one pair of samples, away from the edges."""
    return sum(plan_step(step).adders for step in scheme.steps) + scheme.signs.count(-1)
