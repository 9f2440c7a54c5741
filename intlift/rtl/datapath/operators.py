"""Single adders and multipliers, as pipelined logic."""

import itertools
from dataclasses import replace
from typing import NamedTuple

from amaranth import Cat, Const, Value

from intlift.integer.delays import MUX, WHOLE_STAGE
from intlift.integer.ranges import Range
from intlift.rtl.datapath.blocks import multiplied, ternary_sum, widest_factor
from intlift.rtl.datapath.comparisons import looked_up
from intlift.rtl.datapath.pipeline import BIT, Pipeline, Word, word_in

# What one LUT can look up.
_TABLE_BITS = 4


class Weighted(NamedTuple):
    """`sign * (word << shift)`, as the input of an adder."""

    word: Word
    sign: int
    shift: int

    @property
    def weight(self) -> int:
        return self.sign << self.shift


def _appended(high: Value, low: Value) -> Value:
    both = Cat(low, high)
    return both.as_signed() if high.shape().signed else both


def _low_bits(value: Value, count: int) -> Value:
    return Cat(value, *[value[-1] if value.shape().signed else 0] * (count - len(value)))[:count]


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
        return _appended(high, _low_bits(left, shift)) if shift else high

    delay = pipe.time.adder(values.bits - shift, subtracts=sign < 0)
    # Yosys would turn two adders in a row into a carry-save adder, which is larger and slower.
    return pipe.logic(name, values, delay, total, a, b, boundary=True)


def add_three(pipe: Pipeline, name: str, values: Range, a: Word, b: Weighted, c: Weighted) -> Word:
    """`a + b + c` on one carry chain. `b` is shifted no more than `c`, and the bits below it pass by."""
    pipe.cost.adders += 2
    chain = Range(values.min >> b.shift, values.max >> b.shift)

    def total(first: Value, second: Value, third: Value) -> Value:
        inputs = first.shift_right(b.shift), second, third.shift_left(c.shift - b.shift)
        high = ternary_sum(pipe, name, chain, inputs, (b.sign, c.sign))
        return _appended(high, _low_bits(first, b.shift)) if b.shift else high

    delay = pipe.time.adder(chain.bits, subtracts=-1 in (b.sign, c.sign))
    return pipe.logic(name, values, delay, total, a, b.word, c.word, boundary=True)


def with_one_sign_bit(a: Word, b: Word, shift: int) -> tuple[Word, Word]:
    """Of words that share their sign bit, two with the same `a + (b << shift)` of which only `a` has it.

    One wire on both inputs of an iCE40's carry cell can keep nextpnr routing for ever.
    """
    place = max(a.shifted(-shift).range.bits, b.range.bits) - 1
    if not place:
        return a, b

    # The two signs together weigh as much as one in the next place.
    both_signs = Cat(_low_bits(a.value, shift + place), 0, b.value[-1]).as_signed()
    return (
        replace(a, value=both_signs, range=Range.of_samples(len(both_signs), True)),
        replace(b, value=_low_bits(b.value, place), range=Range.of_samples(place, False)),
    )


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
            f"{name}_part{number}", Range(0, (2 << high - low) - 1), WHOLE_STAGE, summed, *operands
        )
        if number < count - 1:
            total = pipe.at(total, total.stage + 1)
            carried = bits(total, high - low, high - low + 1)
        parts.append(bits(total, 0, high - low))
    whole = Cat(pipe.at(part, total.stage).value for part in parts)
    return Word(word_in(whole, values), values, name, total.stage, WHOLE_STAGE)


def complement_of(values: Range) -> Range:
    return Range(~values.max, ~values.min)


def complemented(pipe: Pipeline, word: Word) -> Word:
    """`~word`, registered. The low half is inverted before the register, and the high half after it.

    An iCE40 subtracts with inverters before the carry chain. A chain's low bits have no time for a gate
    before them, and its high bits have none for a gate after them.
    """
    low_half = (1 << word.range.bits // 2) - 1
    stored = pipe.register(replace(word, value=word.value ^ low_half, name=f"{word.name}_flipped"))
    complement = replace(stored, value=stored.value ^ ~low_half)
    return complement.narrowed(complement_of(word.range))


def times(pipe: Pipeline, name: str, values: Range, word: Word, factor: int) -> Word:
    """`word * factor`. A word too wide for a multiplier is split, and a very short part is looked up."""
    low_bits = word.range.bits + (not word.range.signed) - widest_factor(pipe)
    if low_bits <= 0:
        return multiplied(pipe, name, values, word, factor)
    word = pipe.at(word, pipe.stage_for([word], WHOLE_STAGE)).narrowed(word.range)
    high = word.shifted(-low_bits)
    upper = multiplied(pipe, f"{name}_high", high.range.times(factor), high, factor)
    low = replace(word, value=word.value[:low_bits], range=Range(0, (1 << low_bits) - 1), name=f"{name}_bits")
    products = low.range.times(factor)
    if low_bits > _TABLE_BITS:
        lower = times(pipe, f"{name}_low", products, low, factor)
    else:
        table = [factor * n for n in range(1 << low_bits)]
        low = pipe.at(low, upper.stage)
        lower = pipe.logic(f"{name}_low", products, MUX, lambda n: looked_up(n, table, products.bits), low)
    return add(pipe, name, values, lower, upper, 1, low_bits)


def with_fraction(word: Word, fraction: int, bits: int) -> Word:
    """`(word << bits) + fraction`, which is wiring. That is how the rounding offset costs no adder."""
    values = Range(*((end << bits) + fraction for end in word.range))
    return replace(word, value=_appended(word.value, Const(fraction, bits)), range=values) if bits else word


def with_sticky_bit(pipe: Pipeline, word: Word, bits: int) -> Word:
    """The word with its low `bits` bits replaced by their OR."""
    if pipe.fills_its_stage(word):
        # The adder that gives the word has no name yet, and would be built twice.
        word = replace(word, value=pipe.wire(f"{word.name}_whole", word.value, word.range))
    high = word.shifted(-bits)
    values = Range(2 * high.range.min, 2 * high.range.max + 1)
    return replace(word, value=_appended(high.value, word.value[:bits].any()), range=values)
