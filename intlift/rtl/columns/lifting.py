"""A pass down the columns of a frame, in whichever form needs less memory."""

from collections.abc import Sequence
from dataclasses import replace

from intlift.integer.delays import MUX, WHOLE_STAGE
from intlift.integer.ranges import Range
from intlift.rtl.columns import partial_sums
from intlift.rtl.columns.memory import RowFlags
from intlift.rtl.columns.whole_rows import WholeRows
from intlift.rtl.datapath import selection
from intlift.rtl.datapath.arithmetic import negated
from intlift.rtl.datapath.chain import Chain, Ranges
from intlift.rtl.datapath.pipeline import BIT, BeatWords, Word

Form = WholeRows | partial_sums.PartialSums
_USED_UP = ("address", "first", "real_row", "final_row", "lone_row")


def _signed(
    rows: RowFlags, name: str, lanes: Sequence[Word], age: int, signs: tuple[int, int], ranges: Ranges
) -> list[Word]:
    if signs != (1, 1):
        stage = rows.advance(rows.pipe.stage_for(lanes, MUX))
        # A frame of one row passes through.
        tests = [~rows.is_lone(age)]
        tests += [rows.has_parity(age, signs.index(-1))] if 1 in signs else []
        when = Word(selection.all_of(tests), BIT, f"{name}_when", stage)
        lanes = [negated(rows.pipe, f"{name}_lane{n}", word, when) for n, word in enumerate(lanes)]
    return [word.narrowed(Range.union(ranges)) for word in lanes]


def smallest_form(chain: Chain, delay: int | None = None) -> Form:
    """The form with the fewest bits of line memory. With `delay`, it must lag by that many rows."""
    forms: list[Form] = [WholeRows(chain)]
    if partial_sums.suits(chain):
        forms.append(partial_sums.PartialSums(chain))
    suitable = [form for form in forms if delay in (None, form.delay)]
    return min(suitable, key=lambda form: sum(word.bits for word in form.words))


def lifted_lanes(rows: RowFlags, form: Form) -> list[Word]:
    """The row that arrived `form.delay` rows ago, finished."""
    chain = form.chain
    name = f"{chain.name}sign"
    lanes = _signed(rows, name, rows.beat.lanes, 0, chain.first_signs, chain.before_lifts)
    return _signed(rows, name, form.build(rows, lanes), form.delay, chain.last_signs, chain.output)


def lift_columns(rows: RowFlags, form: Form) -> BeatWords:
    """The beats of the finished rows. They lose the tags in `_USED_UP`, and gain `odd_row` and `start`."""
    beat = rows.beat
    lanes = lifted_lanes(rows, form)
    valid = rows.now(beat.valid) & rows.flag("real_row", form.delay)
    start = rows.now(beat.tags["first"]) & ~rows.flag("real_row", form.delay + 1)
    tags = {name: tag for name, tag in beat.tags.items() if name not in _USED_UP}
    for name, value in (("start", start), ("odd_row", rows.has_parity(form.delay, 1))):
        tags[name] = Word(value, BIT, name, rows.stage, WHOLE_STAGE)
    finished = replace(beat.valid, value=valid, stage=rows.stage, delay=WHOLE_STAGE)
    return replace(beat, valid=finished, lanes=lanes, tags=tags)
