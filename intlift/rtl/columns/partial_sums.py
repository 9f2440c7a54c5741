"""A pass down the columns with one word of line memory a step. It suits symmetric nearest-neighbour steps.

A target row needs the source rows above and below it. The word holds the row above until the target arrives.
It then holds the target plus that row's share, until the row below completes the sum. The partial sum keeps
all its fraction bits, so this form is the smaller only where there are few.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from amaranth import Mux, Value

from intlift.integer.delays import MUX, WHOLE_STAGE, WIDE_MUX
from intlift.integer.ranges import Range
from intlift.rtl.columns.memory import LineMemory, RowFlags
from intlift.rtl.datapath.arithmetic import rounding_constant, weighted_sum
from intlift.rtl.datapath.blocks import READ_LATENCY, add_chosen, has_choosing_adders
from intlift.rtl.datapath.chain import Chain, ChainStep
from intlift.rtl.datapath.operators import add, complement_of, with_fraction
from intlift.rtl.datapath.pipeline import BIT, Pipeline, Word, word_in
from intlift.rtl.datapath.probes import probed

_Pair = tuple[Word, Word]


def suits(chain: Chain) -> bool:
    """A cut step rounds the sum of its two neighbours, so they cannot be added one at a time."""
    return all(
        lift.is_symmetric and not lift.step.cut and lift.window.rule in ("reflect", "clamp", "zero")
        for lift in chain.lifts
    )


def _word_range(lift: ChainStep) -> Range:
    step, source = lift.step, lift.before[1 - lift.target]
    unit = 1 << step.shift

    def with_any_fraction(values: Range) -> Range:
        return Range(values.min * unit, values.max * unit + unit - 1)

    halves = Range.union([Range(0, 0), source.times(step.sign * step.weights[1])])
    partial = Range.sum([with_any_fraction(lift.before[lift.target]), halves])
    sums = Range.union([partial, with_any_fraction(lift.after[lift.target])])
    if _is_inverted(lift):
        sums = Range.union([sums, complement_of(sums)])
    return Range.union([source, sums])


def _is_inverted(lift: ChainStep) -> bool:
    """A row of weight -1 is added to the inverted target, as `t - s` is `~(~t + s)`."""
    return lift.step.sign * lift.step.weights[1] == -1


class _Control(NamedTuple):
    """The control that all lanes of a step share.

    `opening` is high while a target row arrives, and low while a source row does. `present` says that the
    source row to be added lies in the frame. `twice` says that it also stands in for a missing one.
    """

    lift: ChainStep
    values: Range
    opening: Word
    present: Value
    twice: Word | None

    @property
    def flags(self) -> dict[str, Word]:
        flags = {"opening": self.opening, "present": replace(self.opening, value=self.present)}
        return flags | ({"twice": self.twice} if self.twice else {})


class PartialSums:
    def __init__(self, chain: Chain) -> None:
        self.chain = chain
        self.delay = len(chain.lifts)
        self.words = [_word_range(lift) for lift in chain.lifts]

    def build(self, rows: RowFlags, lanes: Sequence[Word]) -> list[Word]:
        pipe = rows.pipe
        # A lane has two words: its value if the row is even, and if it is odd. The next step chooses.
        pairs = [(word, word) for word in lanes]
        for age, lift in enumerate(self.chain.lifts):
            pipe.section = lift.title
            pairs = self._step(rows, lift, age, pairs)
        if not self.chain.lifts:
            return list(lanes)
        stage = rows.advance(pipe.stage_for([word for pair in pairs for word in pair], MUX))
        is_odd = Word(rows.has_parity(self.delay, 1), BIT, "odd_result", stage)
        values = Range.union(self.chain.lifts[-1].after)
        return [
            pipe.logic(f"{self.chain.name}lane{n}", values, MUX, Mux, is_odd, odd, even)
            for n, (even, odd) in enumerate(pairs)
        ]

    def _step(self, rows: RowFlags, lift: ChainStep, age: int, pairs: Sequence[_Pair]) -> list[_Pair]:
        pipe, step = rows.pipe, lift.step
        earliest = rows.beat.tags["address"].stage + READ_LATENCY
        stage = rows.advance(max(pipe.stage_for([word for pair in pairs for word in pair], MUX), earliest))
        memory = LineMemory(rows, f"{lift.name}_memory", self.words[age], stage)
        control = self._control(rows, lift, age)
        # With an odd target only the stored row can count twice, and a weight of 1 needs no product.
        summed = _plain_sum if abs(step.weights[1]) == 1 and lift.target == 1 else _picked_sum
        results, stored = [], []
        for n, (pair, held) in enumerate(zip(pairs, memory.words, strict=True)):
            plain = pipe.at(pair[lift.target], stage).narrowed(lift.before[lift.target])
            target = with_fraction(plain, rounding_constant(step.sign, step.bias, step.shift), step.shift)
            source = pipe.at(pair[1 - lift.target], stage).narrowed(lift.before[1 - lift.target])
            name = f"{lift.name}_lane{n}"
            total, passing, kept = summed(
                pipe, name, control, _inverted(control, target, complement_of(target.range)), source, held
            )
            result = (
                _inverted(control, total, control.values)
                .shifted(-step.shift)
                .narrowed(lift.after[lift.target])
            )
            inputs = {"target": plain, "source": source, "held": held, **control.flags}
            result, kept = probed(pipe, "step in memory", name, inputs, [result, kept], step=step)
            results.append((passing, result) if lift.target else (result, passing))
            stored.append(kept)
        memory.write(stored, stored[0].stage)
        return results

    def _control(self, rows: RowFlags, lift: ChainStep, age: int) -> _Control:
        pipe = rows.pipe
        opening = Word(rows.has_parity(age, lift.target), BIT, f"{lift.name}_opening", rows.stage)
        present = Mux(opening.value, rows.flag("real_row", age + 1), rows.flag("real_row", age))
        twice = None
        if lift.window.rule != "zero":
            # At an edge, the one neighbour that exists stands in for the other too.
            at_the_top = ~rows.flag("real_row", age + 2) if lift.target == 0 else 0
            name = f"{lift.name}_twice"
            wire = pipe.wire(name, Mux(opening.value, rows.flag("final_row", age), at_the_top))
            twice = Word(wire, BIT, name, rows.stage, MUX)
        return _Control(lift, self.words[age], opening, pipe.wire(f"{lift.name}_present", present), twice)


def _inverted(control: _Control, word: Word, values: Range) -> Word:
    if not _is_inverted(control.lift):
        return word
    return replace(
        word, value=~word_in(word.value, Range.union([values, complement_of(values)])), range=values
    )


def _doubled(control: _Control, value: Value) -> Value:
    return value if control.twice is None else Mux(control.twice.value, value.shift_left(1), value)


def _doubles_in_adder(pipe: Pipeline, control: _Control) -> bool:
    return control.twice is not None and abs(control.lift.step.weights[1]) == 1 and has_choosing_adders(pipe)


def _add_once_or_twice(pipe: Pipeline, name: str, control: _Control, base: Word, addend: Word) -> Word:
    assert control.twice is not None
    return add_chosen(pipe, name, control.values, base, control.twice, addend.shifted(1), addend)


def _picked_sum(
    pipe: Pipeline, name: str, control: _Control, target: Word, source: Word, held: Word
) -> tuple[Word, Word, Word]:
    """The sum, the source row for the next step, and what the memory keeps.

    Multiplexers first sort the arriving word and the stored one into the source and what it is added to.
    """
    step, values, opening = control.lift.step, control.values, control.opening
    base = pipe.logic(f"{name}_base", values, MUX, Mux, opening, target, held)
    passing = pipe.logic(
        f"{name}_source", source.range, MUX, Mux, opening, held.narrowed(source.range), source
    )
    operands = Range.union([Range(0, 0), source.range])
    if _doubles_in_adder(pipe, control):
        passing = replace(passing, value=Mux(control.present, passing.value, 0), range=operands)
        passing = pipe.at(passing, passing.stage + 1)
        total = _add_once_or_twice(pipe, f"{name}_total", control, base, passing)
    else:
        operands = operands.times(1 if control.twice is None else 2)
        operand = Mux(control.present, _doubled(control, passing.value), 0)
        word = Word(operand, operands, f"{name}_operand", opening.stage, WHOLE_STAGE)
        term = weighted_sum(pipe, name, [word], (step.weights[1],))
        sign = 1 if _is_inverted(control.lift) else step.sign * term.sign
        total = add(pipe, f"{name}_total", values, base, term.word, sign, term.shift)
    total = pipe.at(total, pipe.stage_for([total], WIDE_MUX))
    return total, passing, pipe.logic(f"{name}_kept", values, MUX, Mux, opening, total, passing)


def _plain_sum(
    pipe: Pipeline, name: str, control: _Control, target: Word, source: Word, held: Word
) -> tuple[Word, Word, Word]:
    """The same for a weight of 1 or -1. The two words are added unsorted, which saves a multiplexer."""
    values, opening = control.values, control.opening
    arriving = Mux(control.present, Mux(opening.value, target.value, source.value), 0)
    either = Range.union([Range(0, 0), target.range, source.range])
    new = Word(arriving, either, f"{name}_new", opening.stage, WHOLE_STAGE)
    if _doubles_in_adder(pipe, control):
        held = pipe.at(held, opening.stage + 1)
        total = _add_once_or_twice(pipe, f"{name}_total", control, new, held)
    else:
        old = Word(_doubled(control, held.value), values, f"{name}_old", opening.stage, MUX)
        total = add(pipe, f"{name}_total", values, new, old, 1)
    total = pipe.at(total, pipe.stage_for([total], WIDE_MUX))
    # The new word is kept only when it is a source row, which has fewer bits.
    row = pipe.at(new, opening.stage + 1).narrowed(Range.union([Range(0, 0), source.range]))
    kept = pipe.logic(f"{name}_kept", values, MUX, Mux, opening, total, row)
    return total, held.narrowed(source.range), kept
