"""What a core does before the passes and after them.

A forward core runs `from_samples`, `enter_level`, the passes and `to_coefficients`. An inverse core runs
`from_coefficients`, the passes, `leave_level` and `to_samples`.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

from amaranth import Const, Mux, Value

from intlift.integer.delays import MUX, WIDE_MUX
from intlift.integer.ranges import Range
from intlift.rtl.datapath.arithmetic import unshifted
from intlift.rtl.datapath.colour import converted
from intlift.rtl.datapath.operators import add
from intlift.rtl.datapath.pipeline import BIT, BeatWords, Pipeline, Word, shape_of, word_in
from intlift.rtl.datapath.probes import as_one_piece, by_formula, probed
from intlift.spec.core import CoreSpec, datapath_ranges


def from_samples(spec: CoreSpec, pipe: Pipeline, lanes: Sequence[Word]) -> list[Word]:
    """The DC shift, the guard bits and the colour transform."""
    options = spec.options
    if options.dc_shift:
        lanes = [_top_bit_flipped(pipe, word, Range.of_samples(options.bits, True)) for word in lanes]
    lanes = _colour(spec, pipe, [word.shifted(options.guard_bits) for word in lanes])
    return [word.narrowed(datapath_ranges(spec)[0].input) if options.colour else word for word in lanes]


def to_samples(spec: CoreSpec, pipe: Pipeline, lanes: Sequence[Word]) -> list[Word]:
    """Undoes `from_samples`. A core for any coefficients clips the result."""
    options = spec.options
    centred = Range.of_samples(options.bits, options.signed or options.dc_shift)
    samples = []
    for slot, word in enumerate(_colour(spec, pipe, lanes)):
        pipe.section = "samples"
        if options.guard_bits:
            word = rounded_right(pipe, f"unguard_lane{slot}", word, options.guard_bits)
        word = clipped(pipe, f"clip_lane{slot}", word, centred) if options.clips else word.narrowed(centred)
        samples.append(_top_bit_flipped(pipe, word, options.samples) if options.dc_shift else word)
    return samples


def enter_level(spec: CoreSpec, beat: BeatWords) -> BeatWords:
    shift = 0 if spec.options.inverse else spec.scheme.level_shift
    return replace(beat, lanes=[word.shifted(shift) for word in beat.lanes])


def leave_level(spec: CoreSpec, pipe: Pipeline, beat: BeatWords) -> BeatWords:
    shift = spec.scheme.level_shift if spec.options.inverse else 0
    if not shift:
        return beat
    pipe.section = "level shift"
    lanes = []
    for slot, word in enumerate(beat.lanes):
        result = rounded_right(pipe, f"unshift_lane{slot}", word, shift, "the level's shift")
        lanes.append(result if spec.options.clips else result.narrowed(word.shifted(-shift).range))
    return replace(beat, lanes=lanes)


def to_coefficients(spec: CoreSpec, pipe: Pipeline, beat: BeatWords, level: int | Word) -> BeatWords:
    """The subband weights, and then the dropped bits. Weights read the tags `odd_row` and `odd_column`."""
    pipe.section = "coefficients"
    lanes = []
    for slot, word in enumerate(beat.lanes):
        if spec.options.weighted:
            word = _doubled_by_band(pipe, beat, slot, word, in_hh=False)
            word = _shifted_by_level(spec, pipe, word, level, lambda number: number - 1)
        lanes.append(dropped(pipe, f"round_lane{slot}", word, spec.options.drop_bits))
    return replace(beat, lanes=lanes)


def from_coefficients(spec: CoreSpec, pipe: Pipeline, beat: BeatWords, level: int | Word) -> BeatWords:
    """Undoes `to_coefficients`."""
    lanes = []
    for slot, word in enumerate(beat.lanes):
        word = word.shifted(spec.options.drop_bits)
        if spec.options.weighted:
            word = _doubled_by_band(pipe, beat, slot, word, in_hh=True)
            word = _shifted_by_level(spec, pipe, word, level, lambda number: -number)
        lanes.append(word)
    return replace(beat, lanes=lanes)


def dropped(pipe: Pipeline, name: str, word: Word, bits: int) -> Word:
    """`word / 2**bits`, rounded to the nearest, with halves going away from zero."""
    if not bits:
        return word
    given, word = word, _at_least(word, bits + 1)

    def goes_up(value: Value) -> Value:
        return (
            value[bits - 1] & (~value[-1] | value[: bits - 1].any()) if word.range.signed else value[bits - 1]
        )

    carry = pipe.logic(f"{name}_up", BIT, MUX, goes_up, word)
    floor = replace(word.shifted(-bits), name=f"{name}_floor")
    result = add(pipe, name, Range(floor.range.min, floor.range.max + 1), floor, carry, 1)
    return by_formula(pipe, "rounding of the dropped bits", name, given, result)


def rounded_right(pipe: Pipeline, name: str, word: Word, bits: int, what: str = "the guard bits") -> Word:
    """`word / 2**bits`, rounded to the nearest, with halves going up. `what` names the bits."""
    result = unshifted(pipe, name, _at_least(word, bits + 1), bits)
    return by_formula(pipe, f"rounding of {what}", name, word, result)


def clipped(pipe: Pipeline, name: str, word: Word, values: Range) -> Word:
    """`word`, held to the range of a signed or an unsigned number."""
    if Range.union([word.range, values]) == values:
        return by_formula(pipe, "clipping", name, word, word.narrowed(values))
    given = word
    word = _at_least(word.narrowed(Range(min(word.range.min, -1), word.range.max)), values.bits + 1)

    def saturated(value: Value) -> Value:
        above = value[values.bits - values.signed :]
        fits = ~above.any() | above.all() if values.signed else ~above.any()
        limit = Mux(value[-1], Const(values.min, shape_of(values)), Const(values.max, shape_of(values)))
        return Mux(fits, word_in(value, values), limit)

    return by_formula(pipe, "clipping", name, given, pipe.logic(name, values, WIDE_MUX, saturated, word))


def _at_least(word: Word, bits: int) -> Word:
    """The word with all the bits of its range, and no fewer than `bits`, so that each can be picked out."""
    values = Range.union([word.range, Range.of_samples(bits, word.range.signed)])
    value = word_in(word.value, values)
    return replace(word, value=value, range=values)


def _top_bit_flipped(pipe: Pipeline, word: Word, values: Range) -> Word:
    """Adds or takes off half the range of the samples."""
    flipped = word_in(word.value, values) ^ 1 << values.bits - 1
    result = replace(word, value=word_in(flipped, values), range=values)
    return by_formula(pipe, "DC shift", word.name, word, result)


def _colour(spec: CoreSpec, pipe: Pipeline, lanes: Sequence[Word]) -> list[Word]:
    if not spec.options.colour:
        return list(lanes)
    pipe.section = "colour transform"
    results = []
    for slot in range(0, len(lanes), 3):
        name, pixel = f"colour_pixel{slot // 3}", lanes[slot : slot + 3]
        with as_one_piece(pipe):
            words = converted(pipe, name, pixel, spec.options)
        inputs = {f"component {n}": word for n, word in enumerate(pixel)}
        results += probed(pipe, "formula", name, inputs, words, formula="colour transform")
    return results


def _shifted_by_level(
    spec: CoreSpec, pipe: Pipeline, word: Word, level: int | Word, left: Callable[[int], int]
) -> Word:
    if isinstance(level, int):
        return word.shifted(left(level))
    numbers = range(1, spec.options.total_levels + 1)

    def choose(value: Value, number: Value) -> Value:
        shifted = [replace(word, value=value).shifted(left(n)).value for n in numbers]
        result = shifted[0]
        for n in numbers[1:]:
            result = Mux(number == n, shifted[n - 1], result)
        return result

    values = Range.union(word.shifted(left(number)).range for number in numbers)
    return pipe.logic(f"{word.name}_by_level", values, WIDE_MUX, choose, word, level)


def _doubled_by_band(pipe: Pipeline, beat: BeatWords, slot: int, word: Word, *, in_hh: bool) -> Word:
    """`word`, doubled only in the band HH, or only in the other three."""
    if beat.pixels > 1 and slot // beat.components % 2 == 0:
        return word if in_hh else word.shifted(1)
    flags = [beat.tags["odd_row"]] if beat.pixels > 1 else [beat.tags["odd_row"], beat.tags["odd_column"]]

    def choose(value: Value, *odd: Value) -> Value:
        hh = odd[0] & odd[-1]
        return Mux(hh if in_hh else ~hh, value.shift_left(1), value)

    values = Range.union([word.range, word.range.times(2)])
    return pipe.logic(f"weight_lane{slot}", values, MUX, choose, word, *flags)
