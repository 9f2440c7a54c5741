"""A pass along a line, or along the rows of a frame. The components of a pixel share all the control."""

import itertools
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from amaranth import Mux, Value

from intlift.integer.delays import WHOLE_STAGE
from intlift.integer.ranges import Range
from intlift.rtl.datapath import selection
from intlift.rtl.datapath.arithmetic import lifted, negated
from intlift.rtl.datapath.chain import Chain, ChainStep, Ranges
from intlift.rtl.datapath.pipeline import BIT, BeatWords, Pipeline, Word
from intlift.rtl.rows import pair_sums, split_steps
from intlift.rtl.rows.moves import Move, with_moves
from intlift.rtl.rows.neighbourhood import Neighbourhood
from intlift.rtl.rows.operands import gathered, lies_in_beat, room_for
from intlift.rtl.rows.stand_ins import with_stand_ins, without_stand_ins
from intlift.spec.plan import lanes_of_parity


def _proven(beat: BeatWords, slot: int, word: Word, ranges: Ranges) -> Word:
    """`word`, cut down to its proven range."""
    return word.narrowed(Range.union(ranges) if beat.pixels == 1 else ranges[slot // beat.components % 2])


def _step(pipe: Pipeline, lift: ChainStep, beat: BeatWords, *, shares_stage: bool) -> BeatWords:
    step = lift.step
    if split_steps.suits(pipe, lift, beat):
        beat = split_steps.split_step(pipe, lift, beat)
        return replace(beat, lanes=[_proven(beat, n, word, lift.after) for n, word in enumerate(beat.lanes)])
    if pair_sums.suits(pipe, lift, beat):
        beat, words = pair_sums.pair_sums(pipe, lift, beat)
        # The step has one operand left, which stands at the target's own place.
        step = pair_sums.step_on_sum(step)
        offsets: tuple[int, ...] = (0,)
    else:
        beat, words = gathered(pipe, lift, with_stand_ins(pipe, lift, beat))
        beat = without_stand_ins(lift, beat)
        offsets = tuple(step.weights)
    lanes = list(beat.lanes)
    for n, component in itertools.product(lanes_of_parity(beat.pixels, lift.target), range(beat.components)):
        slot = beat.slot(n, component)
        target = lanes[slot]
        operands = [words[n + offset, component] for offset in offsets]
        result = lifted(
            pipe, f"{lift.name}_lane{slot}", step, target, operands, beat.lanes, shares_stage=shares_stage
        )
        lanes[slot] = _proven(beat, slot, result, lift.after)
    return replace(beat, lanes=lanes)


def _begins_with_registers(pipe: Pipeline, lift: ChainStep | Move, beat: BeatWords) -> bool:
    """Whether the step's operands go straight into registers, with no logic before them."""
    if isinstance(lift, Move):
        return False
    if pair_sums.suits(pipe, lift, beat):
        return lift.target == 0 and beat.pixels == 2
    trees = lift.window.operands(beat.pixels)
    return not lies_in_beat(trees, beat.pixels) and not room_for(trees.values())


def _moved(pipe: Pipeline, move: Move, beat: BeatWords) -> BeatWords:
    near = Neighbourhood(pipe, move.name, beat, [*move.sources.values(), *move.negations.values()])
    values = Range.union(word.range for word in beat.lanes)

    def by_parity(pixel: int, options: Mapping[tuple[int, int], Any]) -> Any:
        if beat.pixels > 1:
            return options[pixel, pixel % 2]
        if options[0, 0] is options[0, 1] is False:
            return False
        return Mux(near.has_parity(1), options[0, 1], options[0, 0])

    sources = [
        {
            place: selection.selected(tree, near.exists, near.samples_of(c))
            for place, tree in move.sources.items()
        }
        for c in range(beat.components)
    ]
    negations = {
        place: selection.condition(tree, bool, near.exists) for place, tree in move.negations.items()
    }
    lanes = []
    for slot in range(len(beat.lanes)):
        pixel, component = divmod(slot, beat.components)
        name = f"{move.name}_lane{slot}"
        word = Word(by_parity(pixel, sources[component]), values, name, near.stage, WHOLE_STAGE)
        if (when := by_parity(pixel, negations)) is not False:
            word = negated(pipe, name, word, Word(Value.cast(when), BIT, f"{name}_when", near.stage))
        lanes.append(_proven(beat, slot, word, move.after))
    return replace(near.beat, lanes=lanes)


def _signed(pipe: Pipeline, name: str, beat: BeatWords, signs: tuple[int, int], ranges: Ranges) -> BeatWords:
    if signs == (1, 1):
        return beat
    pipe.section = name.replace("_", " ")
    near = Neighbourhood(pipe, name, beat, [])
    lanes = list(beat.lanes)
    for n in sorted(
        {n for parity in (0, 1) if signs[parity] < 0 for n in lanes_of_parity(beat.pixels, parity)}
    ):
        tests = []
        if n == 0 and signs[0] < 0:
            # A line of one sample passes through.
            tests.append(near.exists(-1) | near.exists(1))
        if beat.pixels == 1 and 1 in signs:
            tests.append(near.has_parity(signs.index(-1)))
        when = Word(selection.all_of(tests), BIT, f"{name}_when", near.stage)
        for slot in range(beat.slot(n, 0), beat.slot(n + 1, 0)):
            lanes[slot] = _proven(beat, slot, negated(pipe, f"{name}_lane{slot}", lanes[slot], when), ranges)
    return replace(beat, lanes=lanes)


def with_column_parity(pipe: Pipeline, name: str, beat: BeatWords) -> BeatWords:
    """With one pixel a beat, its parity is not that of its lane, so it travels as the tag `odd_column`."""
    if beat.pixels > 1 or "odd_column" in beat.tags:
        return beat
    stage = max(beat.valid.stage, beat.last.stage)
    odd = pipe.flop(f"{name}odd_column", reset=True)
    pipe.load(odd, ~odd & ~pipe.at(beat.last, stage).value, pipe.at(beat.valid, stage).value)
    return replace(beat, tags=beat.tags | {"odd_column": Word(odd, BIT, f"{name}odd_column", stage)})


def lift_rows(pipe: Pipeline, chain: Chain, beat: BeatWords) -> BeatWords:
    """All the steps of a chain along the line. The beat's tags come out with it."""
    tags = list(beat.tags)
    lanes = [_proven(beat, slot, word, chain.input) for slot, word in enumerate(beat.lanes)]
    beat = with_column_parity(pipe, chain.name, replace(beat, lanes=lanes))
    beat = _signed(pipe, f"{chain.name}sign", beat, chain.first_signs, chain.before_lifts)
    lifts, last_signs = with_moves(chain, beat.pixels)
    for lift, following in itertools.zip_longest(lifts, lifts[1:]):
        pipe.section = lift.title
        if isinstance(lift, Move):
            beat = _moved(pipe, lift, beat)
        else:
            shares = not _begins_with_registers(pipe, following, beat) if following else -1 in last_signs
            beat = _step(pipe, lift, beat, shares_stage=shares)
    beat = _signed(pipe, f"{chain.name}sign", beat, last_signs, chain.output)
    return replace(beat, tags={name: beat.tags[name] for name in tags})
