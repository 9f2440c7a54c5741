"""The sum of a target's two neighbours in the line, with the edge rule inside the adder.

It serves steps that weigh both alike, under the rules where a missing one is the other, or zero.
"""

import itertools
from dataclasses import replace

from amaranth import Const

from intlift.integer.delays import ADDER, NO_DELAY
from intlift.integer.ranges import Range
from intlift.rtl.datapath.blocks import add_chosen, has_choosing_adders
from intlift.rtl.datapath.chain import ChainStep
from intlift.rtl.datapath.pipeline import BIT, BeatWords, Pipeline, Word
from intlift.rtl.datapath.probes import probed
from intlift.rtl.rows.neighbourhood import Neighbourhood
from intlift.rtl.rows.operands import OperandKey, registered_operands, room_for
from intlift.scheme import IntegerStep


def suits(pipe: Pipeline, lift: ChainStep, beat: BeatWords) -> bool:
    has_simple_edges = lift.window.rule in ("reflect", "clamp", "zero")
    return has_choosing_adders(pipe) and beat.pixels > 1 and lift.is_symmetric and has_simple_edges


def step_on_sum(step: IntegerStep) -> IntegerStep:
    """The same step, with the sum of both neighbours as its one operand."""
    shared = [group._replace(factors=group.factors[1:]) for group in step.shared]
    return replace(step, weights={1: step.weights[1]}, shared=shared)


def pair_sums(pipe: Pipeline, lift: ChainStep, beat: BeatWords) -> tuple[BeatWords, dict[OperandKey, Word]]:
    """Each sum stands at its target's position."""
    trees = lift.window.operands(beat.pixels)
    if lift.target:
        near = Neighbourhood(pipe, lift.name, beat, trees.values(), room=ADDER)
        beat = near.beat
    else:
        # The first pixel may lack both neighbours, and its adder makes only one choice. A register makes
        # the other. With two pixels a beat it does so by holding or clearing its value, which takes no time.
        trees = {-1: ((-1, 1),), 1: trees[1]}
        room = room_for(trees.values()) if beat.pixels > 2 else NO_DELAY
        near = Neighbourhood(pipe, lift.name, beat, trees.values(), room=room)
        beat, operands = registered_operands(lift, near, trees)
        goes_on = Word(near.exists(-1), BIT, f"{lift.name}_goes_on", near.stage)

    def missing(other: Word) -> Word:
        """What stands in for a neighbour that the line lacks."""
        return Word(Const(0), Range(0, 0), "zero") if lift.window.rule == "zero" else other

    values = Range.union([Range(0, 0), lift.before[1 - lift.target].times(2)])

    def summed(name: str, *words: Word) -> Word:
        inputs = dict(zip(("neighbour", "select", "if_high", "if_low"), words, strict=True))
        return probed(pipe, "pair", name, inputs, [add_chosen(pipe, name, values, *words)])[0]

    sums = {}
    for n, component in itertools.product(lift.window.targets(beat.pixels), range(beat.components)):
        name = f"{lift.name}_lane{beat.slot(n, component)}_pair"
        if n == 0:
            left, right = operands[-1, component], operands[1, component]
            sums[n, component] = summed(name, right, goes_on, left, missing(right))
            continue
        left = beat.lanes[beat.slot(n - 1, component)]
        if n + 1 < beat.pixels:
            right = beat.lanes[beat.slot(n + 1, component)]
            sums[n, component] = summed(name, left, beat.keep[n + 1], right, missing(left))
        else:
            right = replace(near.beats[1].lanes[component], stage=near.stage)
            sums[n, component] = summed(name, left, beat.last, missing(left), right)
    return beat, sums
