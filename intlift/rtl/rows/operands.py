"""A step's operands along a line: the edge rule's multiplexers, and the registers after them."""

import itertools
from collections.abc import Iterable, Mapping
from dataclasses import replace

from amaranth import Mux, Value

from intlift.integer.delays import ADDER, MUX, NO_DELAY, Delay
from intlift.integer.ranges import Range
from intlift.rtl.datapath import selection
from intlift.rtl.datapath.chain import ChainStep
from intlift.rtl.datapath.pipeline import BeatWords, Pipeline, Word
from intlift.rtl.rows.neighbourhood import Neighbourhood
from intlift.rtl.rows.stand_ins import stand_in_tags
from intlift.spec import decisions
from intlift.spec.plan import lanes_of_parity

# A position in the line, counted from the beat's first pixel, and a component.
OperandKey = tuple[int, int]


def gathered(pipe: Pipeline, lift: ChainStep, beat: BeatWords) -> tuple[BeatWords, dict[OperandKey, Word]]:
    """What the step reads at each position, and the beat that goes with those words."""
    trees = lift.window.operands(beat.pixels)
    components = range(beat.components)
    if lies_in_beat(trees, beat.pixels):
        return beat, {(p, c): beat.lanes[beat.slot(p, c)] for p in trees for c in components}
    sources = [beat.lanes[beat.slot(n, 0)] for n in lanes_of_parity(beat.pixels, 1 - lift.target)]
    if pipe.fills_its_stage(sources[0]) and _right_stands_in_for_itself(lift, beat):
        return _around_one_register(pipe, lift, beat)
    # A sample that the beat before reads goes into two registers. An adder drives those more slowly than one.
    is_copied = pipe.options.adders_per_stage == 1 and max(trees) >= beat.pixels
    room = MUX if is_copied else room_for(trees.values())
    near = Neighbourhood(pipe, lift.name, beat, trees.values(), room=room)
    first_stage = near.stage - near.beats_ahead
    begins_a_stage = all(word.stage < first_stage or not word.delay for word in sources)
    adder_fits = pipe.time.holds(pipe.time.after(ADDER, [(MUX, 1)]))
    if beat.pixels == 1 or not begins_a_stage or not adder_fits:
        return registered_operands(lift, near, trees)
    # Registers would give the multiplexers a stage to themselves, though adders fit after them.
    words = {}
    for component in components:
        samples = near.words_of(component, list(trees.values()))
        for position, tree in trees.items():
            name = f"{lift.name}_x{beat.slot(position, component)}"
            words[position, component] = selection.picked(pipe, name, tree, samples, near.flag)
    return near.beat, words


def _right_stands_in_for_itself(lift: ChainStep, beat: BeatWords) -> bool:
    """Whether an even target that lacks its right neighbour reads the beat before's in its place."""
    trees = lift.window.operands(beat.pixels)
    if beat.pixels != 2 or lift.target or set(trees) - {-1} != {1}:
        return False
    nearest = all(decisions.positions_read(tree) <= {-1, 1} for tree in trees.values())
    return nearest and set(decisions.leaves(trees[1])) == {((1, 1),), ((-1, 1),), ()}


def _around_one_register(
    pipe: Pipeline, lift: ChainStep, beat: BeatWords
) -> tuple[BeatWords, dict[OperandKey, Word]]:
    """The right neighbour's register needs no multiplexer, since it only holds or clears its value.

    A stage later it is the left neighbour, whose multiplexer so does not delay the right one's adders.
    """
    trees = lift.window.operands(2)
    near = Neighbourhood(pipe, lift.name, beat, trees.values(), room=NO_DELAY)
    beat, words = registered_operands(lift, near, {1: trees[1]})
    for component in range(beat.components) if -1 in trees else ():
        right = beat.lanes[beat.slot(1, component)]
        left = pipe.held(right, pipe.at(beat.valid, right.stage).value)
        samples = {1: right, -1: replace(left, stage=right.stage)}
        samples |= near.stand_ins_of(component, [trees[-1]])
        name = f"{lift.name}_x{beat.slot(-1, component)}"
        # The LUT of a choice of two has an input left for the zero. A register with no reset of its own can
        # then share an iCE40's tile with others, next to the adder that reads it.
        is_choice_of_two = len(set(decisions.leaves(trees[-1])) - {()}) == 2
        words[-1, component] = selection.picked(
            pipe, name, trees[-1], samples, near.flag, masks=is_choice_of_two
        )
    return beat, words


def lies_in_beat(trees: Mapping[int, decisions.Tree], pixels: int) -> bool:
    """Whether every operand is always a sample of the target's own beat."""
    return all(
        0 <= position < pixels and decisions.is_plain(tree, position) for position, tree in trees.items()
    )


def room_for(trees: Iterable[decisions.Tree]) -> Delay:
    """The delay of the logic before the operands' registers. A choice of a sample or zero takes none."""
    return MUX if any(len(set(decisions.leaves(tree)) - {()}) > 1 for tree in trees) else NO_DELAY


def registered_operands(
    lift: ChainStep, near: Neighbourhood, trees: Mapping[int, decisions.Tree]
) -> tuple[BeatWords, dict[OperandKey, Word]]:
    """What stands at each position of `trees`, with every multiplexer before a register."""
    beat = near.beat
    components = range(beat.components)
    source = lift.before[1 - lift.target]
    readable = Range.union([source, *(beat.tags[tag].range for tag in stand_in_tags(lift, beat))])
    plain = [p for p, tree in trees.items() if 0 <= p < beat.pixels and decisions.is_plain(tree, p)]
    remembered = {p + beat.pixels for tree in trees.values() for p in decisions.positions_read(tree) if p < 0}
    words = {(p, c): beat.lanes[beat.slot(p, c)] for p in plain if p not in remembered for c in components}
    registers = {}
    for (position, tree), component in itertools.product(trees.items(), components):
        place = position, component
        if place in words:
            continue
        name = f"{lift.name}_x{beat.slot(*place)}".replace("-", "m")
        values = Range.union([decisions.range_of(tree, readable), Range(0, 0)])
        registers[place] = near.pipe.flop(name, values)
        words[place] = Word(registers[place], values, name, near.stage + 1)
        # The register that feeds the adders also remembers the sample for the next beat.
        near.history[place] = words[place].value

    def exists(position: int) -> Value:
        clears = position == -1 and lift.window.rule == "zero"
        return ~near.starts_line if clears else near.exists(position)

    chosen = {(p, c): selection.value_and_zero(trees[p], exists, near.samples_of(c)) for p, c in registers}
    passing = list(beat.lanes)
    for place, (value, zero) in chosen.items():
        position = place[0]
        if beat.pixels == 1:
            zero = ~near.has_parity(lift.target) | zero
        # The flip-flops' own enable and reset inputs hold and clear it, at no cost in LUTs.
        when = near.now(beat.valid) if position in near.recalled else None
        near.pipe.load(registers[place], value if zero is False else Mux(zero, 0, value), when)
        if 0 <= position < beat.pixels:
            passing[beat.slot(*place)] = words[place].narrowed(source)
    return replace(beat, lanes=passing), words
