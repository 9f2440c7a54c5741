"""A step's arithmetic as pipelined adders. Every kind of core that has adders for each step uses it."""

from collections.abc import Collection, Sequence

from amaranth import Const, Value

from intlift.integer.adders import AdderGraph, Term, equal_weights_first, negates_sum, plan_step, plan_sum
from intlift.integer.delays import MUX, adder_of
from intlift.integer.ranges import Range
from intlift.rtl.datapath.bounds import Bound
from intlift.rtl.datapath.operators import complement_of, times
from intlift.rtl.datapath.pipeline import Pipeline, Word
from intlift.rtl.datapath.probes import probed
from intlift.rtl.datapath.sums import Source, Sum, Summation
from intlift.scheme import IntegerStep


def lifted(
    pipe: Pipeline,
    name: str,
    step: IntegerStep,
    target: Word,
    operands: Sequence[Word],
    passing: Collection[Word] = (),
    *,
    shares_stage: bool = True,
) -> Word:
    """The step's result at its full width.

    `operands` are in the order of its weights. Those in `passing` go on down the pipeline in any case, so it
    costs no registers to read them late. With `shares_stage`, the logic after the step can use what is
    left of its last stage.
    """
    summation = Summation(pipe, name, operands, passing, shares_stage=shares_stage)
    if pipe.options.dsp and not step.cut:
        terms = _products(summation, tuple(step.weights.values()))
    else:
        terms = summation.terms_of(
            plan_step(
                step,
                free_subtraction=pipe.options.family.free_subtraction,
                whole_sums=pipe.options.carry_bits is not None,
            )
        )
    fraction_bits = step.shift - step.cut
    sign, bias = step.sign, step.bias >> step.cut
    if negates_sum(step):
        terms = [term._replace(sign=-term.sign) for term in terms]
        sign, bias = -sign, rounding_constant(-1, bias, fraction_bits)
    # The rounding offset goes below the target's bits, down to its lowest one.
    lowest = (bias & -bias).bit_length() - 1 if bias else fraction_bits
    below = fraction_bits - lowest
    offset = rounding_constant(sign, bias >> lowest, below)
    summation.sources.append(Source(target, Bound.of_operand(len(operands), target.range), below, offset))
    result = summation.onto(Term(len(summation.sources) - 1, lowest, sign), terms, fraction_bits)
    inputs = {f"x[n{offset:+d}]": word for offset, word in zip(step.weights, operands, strict=True)}
    return probed(pipe, "step", name, {"target": target, **inputs}, [result], step=step)[0]


def weighted_sum(pipe: Pipeline, name: str, operands: Sequence[Word], weights: tuple[int, ...]) -> Sum:
    """The sum of the weighted operands, by shifts and adds or, with the option `dsp`, by multipliers."""
    summation = Summation(pipe, name, operands)
    terms = _products(summation, weights) if pipe.options.dsp else summation.terms_of(plan_sum(weights))
    return summation.total(terms)


def weighted_mean(
    pipe: Pipeline, name: str, operands: Sequence[Word], weights: tuple[int, ...], shift: int
) -> Word:
    """`sum(weight * operand) >> shift`, for weights that add up to `2**shift`. It uses only adders."""
    summation = Summation(pipe, name, operands)
    terms = summation.terms_of(plan_sum(weights))
    added = [term for term in terms if term.sign > 0]
    if added:
        first = max(added, key=lambda term: term.shift)
        terms.remove(first)
    else:
        summation.sources.append(Source(Word(Const(0), Range(0, 0), "zero"), Bound({})))
        first = Term(len(summation.sources) - 1, shift, 1)
    mean, inputs = summation.onto(first, terms, shift), {f"s[{n}]": word for n, word in enumerate(operands)}
    return probed(pipe, "edge", name, inputs, [mean], weights=weights, shift=shift)[0]


def _products(summation: Summation, weights: tuple[int, ...]) -> list[Term]:
    """A multiplier for each weight that is not a power of two. Equal weights share one."""
    shared, remaining = equal_weights_first(weights)
    # Each sum of equal weights stands as a term with its own sign and shift.
    nodes = summation.terms_of(AdderGraph(tuple(shared), tuple(Term(node, 0, 1) for node in remaining)))
    terms = []
    for node, weight in zip(nodes, remaining.values(), strict=True):
        shift = (weight & -weight).bit_length() - 1
        factor, sign = abs(weight) >> shift, node.sign * (1 if weight > 0 else -1)
        if factor == 1:
            terms.append(Term(node.node, shift, sign))
            continue
        source = summation.sources[node.node]
        bound = source.bound.times(factor)
        product = times(summation.pipe, summation.next_name(), bound.range, source.word, factor)
        summation.sources.append(Source(product, bound))
        terms.append(Term(len(summation.sources) - 1, shift, sign))
    return terms


def rounding_constant(sign: int, bias: int, shift: int) -> int:
    """The `c` for which `x + sign * ((s + bias) >> shift)` is `((x << shift) + c + sign * s) >> shift`."""
    return bias if sign > 0 else (1 << shift) - 1 - bias


def negated(pipe: Pipeline, name: str, word: Word, when: Word) -> Word:
    """`-word` when the bit `when` is high, and else `word`."""
    pipe.cost.adders += 1
    values = Range.union([word.range, word.range.times(-1)])
    if isinstance(when.value, Const) and when.value.value and pipe.options.family.free_subtraction:
        result = pipe.logic(name, values, adder_of(values.bits), Value.__neg__, word, boundary=True)
    else:
        either = Range.union([word.range, complement_of(word.range)])
        flipped = pipe.logic(
            f"{name}_not", either, MUX, lambda value, bit: value ^ bit.as_signed(), word, when
        )
        result = pipe.logic(
            name, values, adder_of(values.bits), lambda value, bit: value + bit, flipped, when
        )
    return probed(pipe, "sign", name, {"x": word, "when": when}, [result])[0]


def unshifted(pipe: Pipeline, name: str, word: Word, shift: int) -> Word:
    """`word / 2**shift`, rounded to the nearest: the end of a level that began with a shift."""
    pipe.cost.adders += 1
    values = Range(word.range.min >> shift, (word.range.max >> shift) + 1)
    return pipe.logic(
        name, values, adder_of(values.bits), lambda value: value.shift_right(shift) + value[shift - 1], word
    )
