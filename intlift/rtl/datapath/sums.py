"""A sum of shifted words, built as the tree of adders that `integer/adder_tree.py` plans."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from amaranth import Const

from intlift.integer.adder_tree import Addend, Adder, leaves, plan_tree
from intlift.integer.adders import AdderGraph, Term
from intlift.integer.delays import NO_DELAY, adder_of
from intlift.integer.ranges import Range
from intlift.rtl.datapath.blocks import has_ternary_adders, waited
from intlift.rtl.datapath.bounds import Bound
from intlift.rtl.datapath.operators import (
    Weighted,
    add,
    add_three,
    complemented,
    with_fraction,
    with_one_sign_bit,
    with_sticky_bit,
)
from intlift.rtl.datapath.pipeline import Pipeline, Word

# To OR fewer bits into one would save nothing.
_FEWEST_STICKY_BITS = 3


class Source(NamedTuple):
    """A word that terms are taken from. A target has `fraction_bits` more below it, which hold `fraction`."""

    word: Word
    bound: Bound
    fraction_bits: int = 0
    fraction: int = 0


class Sum(NamedTuple):
    """`sign * (word << shift)`.

    A sum that `has_target` is never negated. Its `sign` says whether other sums are added to it or taken off.
    """

    word: Word
    bound: Bound
    shift: int = 0
    sign: int = 1
    has_target: bool = False
    # The low bits that passed its last adder by.
    early_bits: int = 0
    # For a lone term: the source whose sign bit it has.
    sign_of: int | None = None


class Summation:
    """The adders of one sum. A `Term`'s node is an index into `sources`, which begin with the operands."""

    def __init__(
        self,
        pipe: Pipeline,
        name: str,
        operands: Sequence[Word],
        passing: Collection[Word] = (),
        *,
        shares_stage: bool = True,
    ) -> None:
        self.pipe = pipe
        self.sources = [Source(word, Bound.of_operand(n, word.range)) for n, word in enumerate(operands)]
        self._operands = len(operands)
        self._name = name
        self._passing = passing
        self._shares_stage = shares_stage
        self._count = 0

    def next_name(self) -> str:
        self._count += 1
        return f"{self._name}_sum{self._count}"

    def terms_of(self, plan: AdderGraph) -> list[Term]:
        """Builds the plan's shared sums, which become sources, and returns the terms that are left to add."""
        signs = [1] * len(self.sources)

        def signed(term: Term) -> Term:
            assert term.shift >= 0 or signs[term.node] > 0, "a negated sum would be rounded the wrong way"
            return term._replace(sign=term.sign * signs[term.node])

        for pair in plan.shared:
            words = [self.sources[term.node].word.shifted(min(0, term.shift)) for term in pair]
            stage = self.pipe.stage_for(words, adder_of(max(word.range.bits for word in words) + 1))
            total = self._added(self.next_name(), [self._read(signed(term), stage) for term in pair])
            self.sources.append(Source(total.word, total.bound))
            signs.append(total.sign)
        return [*map(signed, plan.terms)]

    def total(self, terms: Sequence[Term]) -> Sum:
        return self._tree(terms, None, 0)

    def onto(self, target: Term, terms: Sequence[Term], dropped: int) -> Word:
        """`(target + target.sign * sum(terms)) >> dropped`.

        If the sum is taken off, the target counts as having ones below its lowest bit. So it is the sum
        that is rounded down, before it is taken off.
        """
        total = self._tree([*terms, target], len(terms), dropped)
        return total.word.shifted(total.shift - dropped)

    def _tree(self, terms: Sequence[Term], target: int | None, dropped: int) -> Sum:
        pipe = self.pipe
        words = [self.sources[term.node].word for term in terms]
        # Words that come long before the others all count alike, which keeps the planner's work small.
        first_stage = max(min(w.stage for w in words), max(w.stage for w in words) - len(terms).bit_length())
        addends = tuple(
            Addend(
                term.node,
                word.range.bits + self.sources[term.node].fraction_bits,
                term.shift,
                1 if index == target else term.sign,
                max(0, word.stage - first_stage),
                word.delay if word.stage >= first_stage else NO_DELAY,
                word in self._passing,
                index == target,
            )
            for index, (term, word) in enumerate(zip(terms, words, strict=True))
        )
        root = plan_tree(
            addends, dropped, pipe.time, shares_stage=self._shares_stage, ternary=has_ternary_adders(pipe)
        )

        def trimmed(total: Sum, node: Adder | int, stage: int) -> Sum:
            others = [max(0, term.shift) for n, term in enumerate(terms) if n not in leaves(node)]
            return self._without_low_bits(total, min([dropped, *others]), stage)

        def read(index: int, stage: int) -> Sum:
            node = terms[index].node
            if index != target and node >= self._operands and sum(term.node == node for term in terms) == 1:
                # Nothing else reads this sum, so only the bits that count need registers.
                stage = words[index].stage
            return self._read(terms[index], stage)._replace(has_target=index == target)

        def built(node: Adder) -> Sum:
            sums = {each: built(each) for each in node.inputs if isinstance(each, Adder)}
            indices = [each for each in node.inputs if isinstance(each, int)]
            needed = [*(each.word for each in sums.values()), *(words[n] for n in indices)]
            # An input can be later than planned, as when its carry chain is split.
            stage = max(first_stage + node.stage, pipe.stage_for(needed, adder_of(0)))
            inputs = [trimmed(total, each, stage) for each, total in sums.items()]
            inputs += [trimmed(read(index, stage), index, stage) for index in indices]
            return self._added(
                self._name if node is root and target is not None else self.next_name(), inputs, stage
            )

        return built(root) if isinstance(root, Adder) else read(root, words[root].stage)

    def _read(self, term: Term, stage: int) -> Sum:
        """The source is delayed before it is shifted, so that its terms share the registers."""
        source = self.sources[term.node]
        word = waited(self.pipe, source.word, stage)
        word = with_fraction(word, source.fraction, source.fraction_bits).shifted(min(0, term.shift))
        bound = source.bound.shifted(source.fraction_bits).offset(source.fraction, source.fraction)
        if word.range == (0, 0):
            word = replace(word, value=Const(0))
        sign_of = term.node if word.range.signed else None
        return Sum(word, bound.shifted(min(0, term.shift)), max(0, term.shift), term.sign, sign_of=sign_of)

    def _without_low_bits(self, total: Sum, lowest: int, stage: int) -> Sum:
        """No other term has a bit below `lowest`, so this sum's bits down there can cause no carry.

        `stage` is that of the adder which takes the sum.
        """
        bits = lowest - total.shift
        if bits > 0 and (total.sign > 0 or total.has_target):
            return total._replace(
                word=total.word.shifted(-bits), bound=total.bound.shifted(-bits), shift=lowest
            )
        if total.word.stage == stage:
            # There is no time for gates between two adders.
            bits = min(bits, total.early_bits)
        if bits < _FEWEST_STICKY_BITS:
            return total
        # The sum is subtracted, so they cause a borrow if any of them is set.
        bound = total.bound.shifted(1 - bits).offset(0, 1)
        return total._replace(
            word=with_sticky_bit(self.pipe, total.word, bits), bound=bound, shift=total.shift + bits - 1
        )

    def _added(self, name: str, sums: Sequence[Sum], stage: int = 0) -> Sum:
        """One adder, of two or three inputs."""
        a, *others = self._lined_up(sums, stage)
        terms = [Weighted(each.word, a.sign * each.sign, each.shift - a.shift) for each in others]
        bound = a.bound
        for each, term in zip(others, terms, strict=True):
            bound = bound.plus(each.bound.times(term.weight))
        plain = Range.sum([a.word.range, *(term.word.range.times(term.weight) for term in terms)])
        values = Range(max(plain.min, bound.range.min), min(plain.max, bound.range.max))
        if len(terms) == 2:
            word = add_three(self.pipe, name, values, a.word, *terms)
        else:
            same_sign = a.sign_of is not None and a.sign_of == others[0].sign_of
            word = self._add_two(name, values, a.word, terms[0], same_sign)
        return a._replace(word=word, bound=bound, early_bits=terms[0].shift, sign_of=None)

    def _lined_up(self, sums: Sequence[Sum], stage: int) -> list[Sum]:
        """First the sum that the others are added to or taken from, which has the lowest bit of them all."""
        # The lowest term sets the sign, so that its low bits need no adder. The target's sign is fixed.
        a, b, *rest = sorted(sums, key=lambda each: (not each.has_target, each.shift, -each.sign))
        if a.shift > b.shift and a.sign == b.sign == 1:
            a, b = b._replace(has_target=True), a
        a = a._replace(word=self.pipe.at(a.word, max(stage, a.word.stage)))
        if a.shift > b.shift:
            bits = a.shift - b.shift
            fill = 0 if a.sign > 0 else (1 << bits) - 1
            bound = a.bound.shifted(bits).offset(fill, fill)
            a = a._replace(word=with_fraction(a.word, fill, bits), bound=bound, shift=b.shift)
        return [a, *sorted([b, *rest], key=lambda each: each.shift)]

    def _add_two(self, name: str, values: Range, a: Word, term: Weighted, same_sign: bool) -> Word:
        """`same_sign` says that the two words have one wire for their sign bits."""
        pipe, (b, sign, left) = self.pipe, term
        needs_inverters = sign < 0 and not pipe.options.family.free_subtraction
        if needs_inverters and name == self._name and b.delay and b.stage < a.stage:
            return add(pipe, name, values, a, complemented(pipe, b), 1, left, carry=True)
        if sign > 0 and same_sign:
            a, b = with_one_sign_bit(a, b, left)
        return add(pipe, name, values, a, b, sign, left)
