"""The colour transforms, as lifting steps across the components of a pixel."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from amaranth import Const

from intlift.integer.ranges import Range
from intlift.rtl.datapath.arithmetic import lifted
from intlift.rtl.datapath.pipeline import Pipeline, Word
from intlift.scheme import IntegerStep
from intlift.scheme.ict import ICT_SHIFT, ICT_WEIGHTS, INVERSE_ICT_WEIGHTS
from intlift.spec.options import CoreOptions


class _Lift(NamedTuple):
    """`target += sign * (sum of the sources >> shift)`. Words keep the letter of the colour they began as."""

    target: str
    sign: int
    sources: str
    shift: int


# The steps, and which words then hold the luma and the two differences.
_TRANSFORMS = {
    "rct": ([_Lift("b", -1, "g", 0), _Lift("r", -1, "g", 0), _Lift("g", 1, "br", 2)], "gbr"),
    "ycocg": (
        [_Lift("r", -1, "b", 0), _Lift("b", 1, "r", 1), _Lift("g", -1, "b", 0), _Lift("b", 1, "g", 1)],
        "brg",
    ),
}


def converted(pipe: Pipeline, name: str, pixel: Sequence[Word], options: CoreOptions) -> list[Word]:
    """One pixel through the core's colour transform, or in an inverse core back."""
    assert options.colour is not None
    if options.colour == "ict":
        return (_inverse_ict if options.inverse else _forward_ict)(pipe, name, pixel, options)
    lifts, after = _TRANSFORMS[options.colour]
    before = options.colour_order
    if options.inverse:
        lifts = [lift._replace(sign=-lift.sign) for lift in reversed(lifts)]
        before, after = after, before
    words = dict(zip(before, pixel, strict=True))
    for number, lift in enumerate(lifts, 1):
        weights = dict.fromkeys((-1, 1)[: len(lift.sources)], 1)
        step = IntegerStep("odd", weights, shift=lift.shift, bias=0, sign=lift.sign)
        operands = [words[letter] for letter in lift.sources]
        result = lifted(pipe, f"{name}_step{number}", step, words[lift.target], operands)
        words[lift.target] = replace(result, name=f"{name}_{lift.target}{number}")
    return [words[letter] for letter in after]


def _forward_ict(pipe: Pipeline, name: str, pixel: Sequence[Word], options: CoreOptions) -> list[Word]:
    """Each row's weights add up to about 1 or 0, so on differences from green only four are long."""
    # The guard bits are zeros, which need no adders.
    zeros = min(options.guard_bits, ICT_SHIFT - 1)
    words = {letter: word.shifted(-zeros) for letter, word in zip(options.colour_order, pixel, strict=True)}
    less_green = IntegerStep("odd", {1: 1}, sign=-1)
    red, blue = (lifted(pipe, f"{name}_{c}_less_g", less_green, words[c], [words["g"]]) for c in "rb")
    return [
        _mixed(
            pipe, f"{name}_{result}", (row[0], sum(row), row[2]), [red, words["g"], blue], ICT_SHIFT - zeros
        )
        for result, row in zip(("y", "cb", "cr"), ICT_WEIGHTS, strict=True)
    ]


def _inverse_ict(pipe: Pipeline, name: str, pixel: Sequence[Word], options: CoreOptions) -> list[Word]:
    rows = dict(zip("rgb", INVERSE_ICT_WEIGHTS, strict=True))
    return [_mixed(pipe, f"{name}_{c}", rows[c], pixel, ICT_SHIFT) for c in options.colour_order]


def _mixed(pipe: Pipeline, name: str, weights: Sequence[int], words: Sequence[Word], shift: int) -> Word:
    """The weighted sum, shifted right to the nearest."""
    used = {2 * n - 1: weight for n, weight in enumerate(weights) if weight}
    step = IntegerStep("odd", used, shift=shift, bias=1 << shift - 1)
    operands = [word for word, weight in zip(words, weights, strict=True) if weight]
    zero = Word(Const(0), Range(0, 0), f"{name}_zero", min(word.stage for word in operands))
    return replace(lifted(pipe, name, step, zero, operands), name=name)
