"""A step that adds its two neighbours one at a time, with the edge rule inside the adders.

With two pixels a beat, the left neighbour is known a stage before the right one. Adding it to the target
then saves the stage that the pair's sum would take. It suits weights of 1 or -1, as in the 5/3.
"""

from dataclasses import replace

from amaranth import Cat, Const, Mux

from intlift.integer.delays import ADDER, NO_DELAY
from intlift.integer.ranges import Range
from intlift.rtl.datapath.arithmetic import rounding_constant
from intlift.rtl.datapath.blocks import add_chosen, subtract_unless
from intlift.rtl.datapath.chain import ChainStep
from intlift.rtl.datapath.operators import add, complement_of, with_fraction
from intlift.rtl.datapath.pipeline import BIT, BeatWords, Pipeline, Word, word_in
from intlift.rtl.datapath.probes import probed
from intlift.rtl.rows import pair_sums
from intlift.rtl.rows.neighbourhood import Neighbourhood
from intlift.rtl.rows.operands import registered_operands

_ZERO = Word(Const(0), Range(0, 0), "zero")


def suits(pipe: Pipeline, lift: ChainStep, beat: BeatWords) -> bool:
    """An adder cannot subtract a choice of two words, which an even target would need at a line's start."""
    if not pair_sums.suits(pipe, lift, beat) or beat.pixels != 2 or lift.step.cut:
        return False
    return pipe.options.adders_per_stage == 1 and _weight(lift) in ((1, -1) if lift.target else (1,))


def split_step(pipe: Pipeline, lift: ChainStep, beat: BeatWords) -> BeatWords:
    """The beat, with the step's results at their full width."""
    beat, totals = (_odd_totals if lift.target else _even_totals)(pipe, lift, beat)
    lanes = list(beat.lanes)
    for component, total in enumerate(totals):
        lanes[beat.slot(lift.target, component)] = total
    return replace(beat, lanes=lanes)


def _weight(lift: ChainStep) -> int:
    return lift.step.sign * lift.step.weights[1]


def _rounded_target(lift: ChainStep, word: Word) -> Word:
    step = lift.step
    return with_fraction(word, rounding_constant(step.sign, step.bias, step.shift), step.shift)


def _half(
    pipe: Pipeline, name: str, values: Range, words: tuple[Word, Word, Word, Word], lift: ChainStep
) -> Word:
    """`add_chosen` of the words, which begin with the target. To subtract, that goes in inverted."""
    step, inverted = lift.step, _weight(lift) < 0
    lowest_bit = (rounding_constant(step.sign, step.bias, step.shift) ^ inverted) % 2
    if lowest_bit or not step.shift or values.bits % 2 == 0:
        return add_chosen(pipe, name, values, *words, inverted=inverted)
    # A carry cell has two bits. The odd one out can pass by, since the target has nothing to add to it.
    stage = pipe.stage_for(words, ADDER)
    target, select, high, low = (pipe.at(word, stage) for word in words)
    upper = Range(values.min >> 1, values.max >> 1)
    total = add_chosen(
        pipe,
        f"{name}_high",
        upper,
        target.shifted(-1),
        select,
        high.shifted(-1),
        low.shifted(-1),
        inverted=inverted,
    )
    bits = Cat(Mux(select.value, high.value, low.value)[0], total.value)
    return replace(total, value=word_in(bits, values), range=values, name=name)


def _result(pipe: Pipeline, name: str, lift: ChainStep, total: Word, **inputs: Word) -> Word:
    result = total.shifted(-lift.step.shift)
    return probed(
        pipe, "step in two", name, inputs, [result], step=lift.step, zero=lift.window.rule == "zero"
    )[0]


def _odd_totals(pipe: Pipeline, lift: ChainStep, beat: BeatWords) -> tuple[BeatWords, list[Word]]:
    """The left neighbour is added before the beat waits for the next. At a line's end it counts twice."""
    source, subtracts = lift.before[0], _weight(lift) < 0
    lanes, given = list(beat.lanes), beat
    for component in range(beat.components):
        slot = beat.slot(1, component)
        stage = pipe.stage_for([lanes[slot], lanes[component], beat.last], ADDER)
        target, left = _rounded_target(lift, pipe.at(lanes[slot], stage)), pipe.at(lanes[component], stage)
        at_the_end = left if lift.window.rule == "zero" else left.shifted(1)
        # To subtract, the target goes in inverted, and the second adder inverts the sum again.
        values = complement_of(target.range) if subtracts else target.range
        values = Range.sum([values, Range.union([left.range, at_the_end.range])])
        name = f"{lift.name}_lane{slot}_half"
        lanes[slot] = _half(pipe, name, values, (target, beat.last, at_the_end, left), lift)
    near = Neighbourhood(pipe, lift.name, replace(beat, lanes=lanes), [((2, 1),)], room=ADDER)
    beat, totals = near.beat, []
    for component in range(beat.components):
        slot = beat.slot(1, component)
        name, half = f"{lift.name}_lane{slot}", beat.lanes[slot]
        right = near.words_of(component, [((2, 1),)])[2]
        change = Range.union([_ZERO.range, source.times(_weight(lift))])
        values = Range.sum([complement_of(half.range) if subtracts else half.range, change])
        if subtracts:
            total = subtract_unless(pipe, name, values, half, beat.last, right)
        else:
            total = add_chosen(pipe, name, values, half, beat.last, _ZERO, right)
        inputs = {"target": given.lanes[slot], "left": given.lanes[component], "right": right}
        totals.append(_result(pipe, name, lift, total, missing=given.last, **inputs))
    return beat, totals


def _even_totals(pipe: Pipeline, lift: ChainStep, beat: BeatWords) -> tuple[BeatWords, list[Word]]:
    """The right neighbour's register still holds the left one. At a line's start the right counts twice."""
    trees = {-1: ((-1, 1),), 1: lift.window.operands(2)[1]}
    near = Neighbourhood(pipe, lift.name, beat, trees.values(), room=NO_DELAY)
    beat, operands = registered_operands(lift, near, trees)
    goes_on = Word(near.exists(-1), BIT, f"{lift.name}_goes_on", near.stage)
    totals = []
    for component in range(beat.components):
        name = f"{lift.name}_lane{component}"
        target, right = _rounded_target(lift, beat.lanes[component]), operands[1, component]
        left = replace(right, name=f"{name}_left", stage=near.stage)
        values = Range.sum([target.range, right.range])
        half = _half(pipe, f"{name}_half", values, (target, goes_on, left, _ZERO), lift)
        values = Range.sum([values, right.range])
        if lift.window.rule == "zero":
            total = add(pipe, name, values, half, right, 1)
        else:
            total = add_chosen(pipe, name, values, half, goes_on, right, right.shifted(1))
        inputs = {"target": beat.lanes[component], "left": left, "right": right}
        totals.append(
            _result(pipe, name, lift, total, missing=replace(goes_on, value=~goes_on.value), **inputs)
        )
    return beat, totals
