"""A step's arithmetic as pipelined adders. Rows and columns both use it."""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from amaranth import Cat, Const, Value

from intlift.families import family_of
from intlift.integer.adders import Term, equal_weights_first, plan_sum
from intlift.integer.ranges import Range
from intlift.rtl.datapath.blocks import multiplied, waited, widest_factor
from intlift.rtl.datapath.comparisons import looked_up
from intlift.rtl.datapath.pipeline import ADDER, BIT, MUX, Pipeline, Word, word_in
from intlift.scheme import IntegerStep

# What one LUT can look up.
_TABLE_BITS = 4


class Sum(NamedTuple):
    """`sign * (word << shift)`, where `word` is the operands times `weights`."""

    word: Word
    weights: tuple[int, ...]
    shift: int = 0
    sign: int = 1


def _appended(high: Value, low: Value) -> Value:
    both = Cat(low, high)
    return both.as_signed() if high.shape().signed else both


def add(
    pipe: Pipeline, name: str, values: Range, a: Word, b: Word, sign: int, shift: int = 0, carry: bool = False
) -> Word:
    """`a + sign * ((b + carry) << shift)`. The low bits of `a` pass the adder by."""
    pipe.cost.adders += 1
    if values.bits - shift > (pipe.options.carry_bits or values.bits):
        return _add_in_parts(pipe, name, values, a, b, sign, shift, carry)

    def total(left: Value, right: Value) -> Value:
        high = left.shift_right(shift) + right if sign > 0 else left.shift_right(shift) - right
        high = high + sign if carry else high
        low = Cat(left, *[left[-1] if left.shape().signed else 0] * (shift - len(left)))[:shift]
        return _appended(high, low) if shift else high

    return pipe.logic(name, values, ADDER, total, a, b)


def _add_in_parts(
    pipe: Pipeline, name: str, values: Range, a: Word, b: Word, sign: int, shift: int, carry: bool
) -> Word:
    """`add`, with no carry chain longer than `carry_bits`. A part's carry goes on a stage later."""
    length = values.bits - shift
    count = -(-length // (pipe.options.carry_bits or length))
    edges = [length * n // count for n in range(count + 1)]

    def bits(word: Word, low: int, high: int) -> Word:
        value = word_in(word.value, Range.of_samples(max(high, len(word.value)), word.value.shape().signed))
        part = Range(0, (1 << high - low) - 1)
        return replace(word, value=value[low:high], range=part, name=f"{word.name}_from{low}")

    def summed(left: Value, right: Value, carried: Value) -> Value:
        return (Cat(1, left) + Cat(carried, right if sign > 0 else ~right))[1:]

    # To subtract is to add the inverse and a carry.
    carried = Word(Const(carry != (sign < 0)), BIT, "carry")
    parts = [bits(a, 0, shift)] if shift else []
    for number, (low, high) in enumerate(itertools.pairwise(edges)):
        operands = bits(a, shift + low, shift + high), bits(b, low, high), carried
        total = pipe.logic(
            f"{name}_part{number}", Range(0, (2 << high - low) - 1), pipe.capacity, summed, *operands
        )
        if number < count - 1:
            total = pipe.at(total, total.stage + 1)
            carried = bits(total, high - low, high - low + 1)
        parts.append(bits(total, 0, high - low))
    whole = Cat(pipe.at(part, total.stage).value for part in parts)
    return Word(word_in(whole, values), values, name, total.stage, pipe.capacity)


def _complemented(pipe: Pipeline, word: Word) -> Word:
    """`-1 - word`, past its next register. The low half is inverted before that, and the rest after.

    On iCE40 a subtraction needs inverters before the carry chain, and its low bits have no time for
    them. On ECP5 it is the high bits of the adder before that have none.
    """
    low_half = (1 << word.range.bits // 2) - 1
    stored = pipe.register(replace(word, value=word.value ^ low_half, name=f"{word.name}_flipped"))
    complement = replace(stored, value=stored.value ^ ~low_half)
    return complement.narrowed(Range(~word.range.max, ~word.range.min))


def _times(pipe: Pipeline, name: str, values: Range, word: Word, factor: int) -> Word:
    """On multipliers. A word that is too wide for one goes in two parts, and a very short part in a table."""
    low_bits = word.range.bits + (not word.range.signed) - widest_factor(pipe)
    if low_bits <= 0:
        return multiplied(pipe, name, values, word, factor)
    word = pipe.at(word, pipe.stage_for([word], pipe.capacity)).narrowed(word.range)
    high = word.shifted(-low_bits)
    upper = multiplied(pipe, f"{name}_high", high.range.times(factor), high, factor)
    low = replace(word, value=word.value[:low_bits], range=Range(0, (1 << low_bits) - 1), name=f"{name}_bits")
    products = low.range.times(factor)
    if low_bits > _TABLE_BITS:
        lower = _times(pipe, f"{name}_low", products, low, factor)
    else:
        table = [factor * n for n in range(1 << low_bits)]
        low = pipe.at(low, upper.stage)
        lower = pipe.logic(f"{name}_low", products, MUX, lambda n: looked_up(n, table, products.bits), low)
    return add(pipe, name, values, lower, upper, 1, low_bits)


def weighted_sum(pipe: Pipeline, name: str, operands: Sequence[Word], weights: tuple[int, ...]) -> Sum:
    """The sum of the weighted operands, by shifts and adds or, with the option `dsp`, by multipliers."""
    count = 0

    def new(factors: Sequence[int]) -> tuple[str, Range]:
        nonlocal count
        count += 1
        return f"{name}_sum{count}", Range.sum(
            o.range.times(f) for o, f in zip(operands, factors, strict=True)
        )

    def combine(first: Sum, second: Sum) -> Sum:
        # The lower term sets the sign, so that its low bits need no adder.
        a, b = sorted((first, second), key=lambda term: (term.shift, -term.sign))
        shift, sign = b.shift - a.shift, a.sign * b.sign
        factors = tuple(x + sign * (y << shift) for x, y in zip(a.weights, b.weights, strict=True))
        return Sum(add(pipe, *new(factors), a.word, b.word, sign, shift), factors, a.shift, a.sign)

    def product(term: Sum, weight: int) -> Sum:
        shift = (weight & -weight).bit_length() - 1
        factor, sign = abs(weight) >> shift, term.sign * (1 if weight > 0 else -1)
        if factor == 1:
            return term._replace(shift=shift, sign=sign)
        factors = tuple(factor * w for w in term.weights)
        return Sum(_times(pipe, *new(factors), term.word, factor), factors, shift, sign)

    def placed(term: Term) -> Sum:
        node = nodes[term.node]
        return node._replace(shift=node.shift + term.shift, sign=node.sign * term.sign)

    nodes = [Sum(word, tuple(int(i == j) for j in range(len(operands)))) for i, word in enumerate(operands)]
    shared, remaining = equal_weights_first(weights)
    for pair in shared if pipe.options.dsp else plan_sum(weights).shared:
        nodes.append(combine(*map(placed, pair)))
    if pipe.options.dsp:
        terms = [product(nodes[node], weight) for node, weight in remaining.items()]
    else:
        terms = [*map(placed, plan_sum(weights).terms)]
    while len(terms) > 1:
        # The earliest terms go first, and of those the lowest, whose low bits can then be dropped.
        terms.sort(
            key=lambda term: (pipe.stage_for([term.word], ADDER), term.word.depth % pipe.capacity, term.shift)
        )
        terms = [*terms[2:], combine(*terms[:2])]
    return terms[0]


def rounding_constant(sign: int, bias: int, shift: int) -> int:
    """The `c` for which `x + sign * ((s + bias) >> shift)` is `((x << shift) + c + sign * s) >> shift`."""
    return bias if sign > 0 else (1 << shift) - 1 - bias


def with_fraction(word: Word, fraction: int, bits: int) -> Word:
    """`(word << bits) + fraction`, which is wiring. That is how the rounding offset costs no adder."""
    values = Range(*((end << bits) + fraction for end in word.range))
    return replace(word, value=_appended(word.value, Const(fraction, bits)), range=values) if bits else word


def _with_sticky_bit(word: Word, bits: int) -> Word:
    """The word with its low `bits` bits replaced by their OR."""
    high = word.shifted(-bits)
    values = Range(2 * high.range.min, 2 * high.range.max + 1)
    return replace(word, value=_appended(high.value, word.value[:bits].any()), range=values)


def lifted(pipe: Pipeline, name: str, step: IntegerStep, target: Word, operands: Sequence[Word]) -> Word:
    """The step's result at its full width. `operands` are in the order of its weights."""
    total = weighted_sum(pipe, name, operands, tuple(step.weights.values()))
    sign, bias = step.sign * total.sign, rounding_constant(total.sign, step.bias, step.shift)
    # Bits below the sum's lowest, or below the offset's, can cause no carry.
    dropped = min(step.shift, max(total.shift, (bias & -bias).bit_length() - 1 if bias else step.shift))
    addend, shift = total.word.shifted(min(0, total.shift - dropped)), step.shift - dropped
    bias >>= dropped
    ones = (~bias & bias + 1).bit_length() - 1
    if ones > 2:
        # Below the offset's lowest zero, all that counts is whether any bit is set.
        addend, bias, shift = _with_sticky_bit(addend, ones), bias >> ones - 1, shift - ones + 1
    target = waited(pipe, target, pipe.stage_for([target, addend], ADDER))
    base = with_fraction(target, rounding_constant(sign, bias, shift), shift)
    left = max(0, total.shift - dropped)
    values = Range.sum([base.range, addend.range.times(sign << left)])
    needs_inverters = sign < 0 and not family_of(pipe.options.target).free_subtraction
    if needs_inverters and addend.depth and addend.stage < target.stage:
        return add(pipe, name, values, base, _complemented(pipe, addend), 1, left, carry=True).shifted(-shift)
    return add(pipe, name, values, base, addend, sign, left).shifted(-shift)


def negated(pipe: Pipeline, name: str, word: Word, when: Word) -> Word:
    """`-word` when the bit `when` is high, and else `word`."""
    pipe.cost.adders += 1
    either = Range.union([word.range, Range(~word.range.max, ~word.range.min)])
    flipped = pipe.logic(f"{name}_not", either, MUX, lambda value, bit: value ^ bit.as_signed(), word, when)
    values = Range.union([word.range, word.range.times(-1)])
    return pipe.logic(name, values, ADDER, lambda value, bit: value + bit, flipped, when)


def unshifted(pipe: Pipeline, name: str, word: Word, shift: int) -> Word:
    """`word / 2**shift`, rounded to the nearest: the end of a level that began with a shift."""
    pipe.cost.adders += 1
    values = Range(word.range.min >> shift, (word.range.max >> shift) + 1)
    return pipe.logic(name, values, ADDER, lambda value: value.shift_right(shift) + value[shift - 1], word)
