"""Two filters as lifting steps with no subsampling, after Stoffel. Both bands start as the signal."""

from intlift.algebra.bank import FilterBank, filters_of
from intlift.algebra.laurent import Laurent, divide_fully
from intlift.algebra.numbers import high_precision, to_decimal
from intlift.algebra.polyphase import Ladder, Lift, Polyphase, merged
from intlift.errors import InputError

_CANCELLED = 1e-12
_ACCURACY = 1e-9


@high_precision
def undecimated_ladder(bank: FilterBank) -> Ladder:
    """Steps in floats, by Euclid's algorithm on the two filters. Offsets may be even, or zero."""
    filters = [taps.map(to_decimal) for taps in filters_of(bank)]
    bands, lifts = list(filters), list[Lift]()

    def undo(target: int, taps: Laurent, remainder: Laurent) -> None:
        lifts.insert(0, Lift(target, taps))
        bands[target] = remainder

    # Where the two add up to a constant, that is the common divisor at once.
    if list((total := bands[0].minus(-bands[1], _CANCELLED)).terms) == [0]:
        undo(0, Laurent({0: to_decimal(-1)}), total)
    while min(map(len, bands)) > 1:
        longer = int(bands[1].span > bands[0].span)
        undo(longer, *divide_fully(bands[longer], bands[1 - longer], stride=1, tolerance=_CANCELLED))
    if not all(bands):
        raise InputError(
            "the two filters have a common zero, so that frequency is lost and no inverse exists"
        )
    survivor = int(len(bands[0]) > 1)
    gain = bands[survivor].total()
    for target in (1 - survivor, survivor):
        undo(
            target, (bands[target] - Laurent({0: gain})) * bands[1 - target].reciprocal(), Laurent({0: gain})
        )
    ladder = Ladder(merged(lifts), Polyphase.diagonal(gain, gain)).map(float)
    if Polyphase.of_filters(*filters).distance(ladder.matrix()) > _ACCURACY:
        raise InputError("the two filters nearly have a common zero: floating point cannot hold their steps")
    return ladder
