"""The reversible colour transforms, as lifting steps across the components of a pixel."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from intlift.rtl.datapath.arithmetic import lifted
from intlift.rtl.datapath.pipeline import Pipeline, Word
from intlift.scheme import IntegerStep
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
