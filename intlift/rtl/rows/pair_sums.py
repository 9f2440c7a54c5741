"""The sum of a target's two neighbours in the line, with the edge rule inside the adder.

It serves steps that weigh both alike, under the rules where one stands in for the other at an edge.
"""

import itertools
from dataclasses import replace

from intlift.integer.ranges import Range
from intlift.rtl.datapath.blocks import add_chosen, has_choosing_adders
from intlift.rtl.datapath.chain import Lift
from intlift.rtl.datapath.pipeline import ADDER, BIT, MUX, BeatWords, Pipeline, Word
from intlift.rtl.rows.neighbourhood import Neighbourhood
from intlift.rtl.rows.operands import OperandKey, registered_operands


def suits(pipe: Pipeline, lift: Lift, beat: BeatWords) -> bool:
    return (
        has_choosing_adders(pipe)
        and beat.pixels > 1
        and lift.is_symmetric
        and lift.window.rule in ("reflect", "clamp")
    )


def pair_sums(pipe: Pipeline, lift: Lift, beat: BeatWords) -> tuple[BeatWords, dict[OperandKey, Word]]:
    """The sums are by their targets' places."""
    trees = lift.window.operands(beat.pixels)
    if lift.target:
        near = Neighbourhood(pipe, lift.name, beat, trees.values(), room=ADDER)
        beat = near.beat
    else:
        # The first pixel may lack both neighbours, and its adder makes only one choice. A register makes
        # the other. With two pixels a beat it does so by holding its value, which takes no time.
        trees = {-1: ((-1, 1),), 1: trees[1]}
        near = Neighbourhood(pipe, lift.name, beat, trees.values(), room=MUX if beat.pixels > 2 else 0)
        beat, operands = registered_operands(lift, near, trees)
        goes_on = Word(near.exists(-1), BIT, f"{lift.name}_goes_on", near.stage)

    values = Range.union([Range(0, 0), lift.before[1 - lift.target].times(2)])
    sums = {}
    for n, component in itertools.product(lift.window.targets(beat.pixels), range(beat.components)):
        name = f"{lift.name}_lane{beat.slot(n, component)}_pair"
        if n == 0:
            left, right = operands[-1, component], operands[1, component]
            sums[n, component] = add_chosen(pipe, name, values, right, goes_on, left, right)
            continue
        left = beat.lanes[beat.slot(n - 1, component)]
        if n + 1 < beat.pixels:
            right = beat.lanes[beat.slot(n + 1, component)]
            sums[n, component] = add_chosen(pipe, name, values, left, beat.keep[n + 1], right, left)
        else:
            right = replace(near.beats[1].lanes[component], stage=near.stage)
            sums[n, component] = add_chosen(pipe, name, values, left, beat.last, left, right)
    return beat, sums
