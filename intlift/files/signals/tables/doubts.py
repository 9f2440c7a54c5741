"""What was read, or skipped, but may have been meant otherwise. Each doubt is a warning."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from intlift import limits
from intlift.files.remarks import note, spans, warn
from intlift.files.signals.tables.columns import Column
from intlift.files.signals.tables.headings import TopRow, counts_up, radices_in
from intlift.files.signals.tables.kinds import HEX, CellKind, kind_of, may_be_a_sample
from intlift.files.signals.tables.layout import Layout

_FEWEST_TO_JUDGE_BY = 6
# How many times the range of all the other samples a first one may lie outside it.
_FAR_OUT = 8


def report_lines(layout: Layout, path: Path) -> None:
    """Say which lines were samples, and warn of skipped ones that could be."""
    skipped = [row.number for row in layout.above + layout.below]
    if skipped:
        note(
            f"{path}: lines {layout.body[0].number} to {layout.body[-1].number} are samples; "
            f"skipped as titles, settings or headings: {spans(skipped)}"
        )
    doubtful = [row for row in layout.above if _could_be_samples(row, layout)]
    for row in doubtful[-3:]:
        warn(f"{path}, line {row.number}: {limits.shown(row.text)} could be samples, and was skipped")
    if footer := [row for row in layout.below if not row.is_comment]:
        warn(
            f"{path}, {spans([row.number for row in footer])}: {limits.shown(footer[0].text)} was "
            "skipped as a footer"
        )


def _could_be_samples(row: TopRow, layout: Layout) -> bool:
    is_from_pandas = [row.number] == [*layout.headings] and (row.cell(0), layout.body[0].cell(0)) == ("", "0")
    if row.is_comment or radices_in(row) or is_from_pandas:
        return False
    if row == layout.above[-1] and _is_a_gap(row):
        return True
    cells = [cell for cell in row.cells if cell]
    if all(may_be_a_sample(cell) and not re.search(r"\s[^\W\d]{3}", cell) for cell in cells):
        return len(cells) == 1 or any(kind_of(cell) is CellKind.NUMBER for cell in cells)
    numbers = [kind_of(row.cell(place), layout.in_hex) is CellKind.NUMBER for place in layout.places]
    if kind_of(row.cell(0)) is layout.kind(0) and (all(numbers) or (numbers[0] and layout.places[0] == 0)):
        return row.number not in layout.headings or layout.kind(0) is not CellKind.WORD
    # Settings usually stand above the headings, and a row of samples with a slip in it below them.
    others = [number for number in layout.headings if number != row.number]
    is_below_headings = row.number > max(others or layout.headings, default=0)
    return is_below_headings and any(kind_of(row.cell(place)) is CellKind.NUMBER for place in layout.places)


def _is_a_gap(row: TopRow) -> bool:
    """Dashes are none: they are a rule, or stand for no unit."""
    return "-" not in row.text and {*map(kind_of, re.split(r"[,;\t|]", row.text))} == {CellKind.MISSING}


def check_first_rows(layout: Layout, samples: np.ndarray, path: Path) -> None:
    """Settings and headings may be bare numbers. They show by being unlike all the rows below them."""
    body = layout.body
    for count in (3, 2, 1):
        if len(body) >= count + _FEWEST_TO_JUDGE_BY and _are_unlike(layout, samples, count):
            break
    else:
        count = int(_is_like_headings(layout, len(samples)))
    if count:
        lines = [row.number for row in body[:count]]
        warn(
            f"{path}, {spans(lines)}: {limits.shown(body[count - 1].text)} was read as samples, but could be "
            f"settings or headings. To leave that out, give --skip {lines[-1]}"
        )


def _form(row: TopRow, layout: Layout) -> tuple[object, ...]:
    cells = [row.cell(place) for place in layout.places]
    lengths = [len(cell) for cell in cells] if layout.in_hex else []
    return (bool(re.search(r"[.,]", cells[-1])), all(cells) or bool(layout.headings), *lengths[-1:])


def _are_unlike(layout: Layout, samples: np.ndarray, count: int) -> bool:
    forms = {_form(row, layout) for row in layout.body[count:]}
    if len(forms) == 1 and _form(layout.body[count - 1], layout) not in forms:
        return True
    least, most = (extreme(samples[count:], axis=0).astype(float) for extreme in (np.min, np.max))
    reach, row = _FAR_OUT * (most - least), samples[count - 1]
    return bool(np.all((reach > 0) & ((row < least - reach) | (row > most + reach))))


def _is_like_headings(layout: Layout, rows: int) -> bool:
    first = layout.body[0]
    cells = [first.cell(place) for place in layout.places]
    if layout.kind(0) is CellKind.WORD and kind_of(first.cells[0]) is CellKind.WORD and not layout.headings:
        labels = layout.cells(0)
        if labels.count(labels[0]) == 1 and len(set(labels)) < len(labels):
            return True
    if layout.in_hex and not layout.headings and not re.search(r"\d", first.text):
        return True
    if layout.headings or rows < 2:
        return False
    has_index = counts_up([row.cell(layout.places[0]) for row in layout.body[:20]])
    is_numbered = counts_up(cells) and cells[0] in ("0", "1") and (len(cells) > 2 or not has_index)
    return is_numbered or (rows > _FEWEST_TO_JUDGE_BY and cells == [str(rows - 1)])


def check_leading_column(column: Column, layout: Layout, place: int) -> None:
    """A row whose time or number is a word or is missing may be a setting or a total."""
    kinds = [kind_of(cell, layout.in_hex) for cell in layout.cells(place)]
    if 2 * (kinds.count(CellKind.NUMBER) + kinds.count(CellKind.STAMP)) <= len(kinds):
        return
    for found in re.finditer(r"(?m)^(?![-+'\"]?[\d.]).*", column.text):
        kind, line = kind_of(found[0], layout.in_hex), column.line_at(found.start())
        if kind is CellKind.WORD:
            raise column.error(
                line, f"{limits.shown(found[0])} stands among the samples, like a setting or a heading"
            )
        if kind is CellKind.MISSING:
            warn(f"{column.path}, line {line}: {column.label} is empty, and the row was read as samples")
            return


def check_time(times: np.ndarray, column: Column) -> None:
    """Where the time has even steps, a longer one shows that rows are missing."""
    steps = np.diff(times)
    if len(steps) < 3 or (usual := np.median(steps[:10_000])) <= 0:
        return
    jumps = np.flatnonzero(steps > 1.5 * usual)
    if jumps.size and np.count_nonzero(np.abs(steps - usual) < usual / 50) >= 0.7 * len(steps):
        lines = spans(column.lines[jumps + 1].tolist())
        warn(f"{column.path}, {lines}: {column.label} jumps there, so samples may be missing")


def check_commas(layout: Layout, is_asked_for: bool, path: Path) -> None:
    """Commas were taken to part cells. They could be within numbers, if the headings are too few."""
    if layout.separator != "," or layout.headings or layout.in_hex:
        return
    if layout.width == 2 and len(layout.body) > 3 and counts_up(layout.cells(0)[:20]):
        return
    nearest = (
        layout.above[-1] if layout.above and layout.above[-1].number == layout.body[0].number - 1 else None
    )
    is_heading = nearest and not any(kind_of(cell) is CellKind.NUMBER for cell in nearest.cells)
    tails = [
        place for place in layout.places[1:] if all(re.fullmatch(r"\d*", c) for c in layout.cells(place))
    ]
    is_pair = layout.width == 2 and tails and layout.is_one_number
    if (is_pair and (is_heading or not is_asked_for)) or (
        tails and nearest and is_heading and nearest.extent > 1
    ):
        warn(
            f"{path}: the commas in {limits.shown(layout.body[0].text)} were taken to part columns, "
            "but could be decimal marks or thousands separators. A heading for each column settles it"
        )


def check_spaces(layout: Layout, path: Path) -> None:
    """As for commas, where every row is also one number with spaces between its thousands."""
    if layout.separator is None and layout.width > 1 and not layout.headings and layout.is_one_number:
        warn(
            f"{path}: the spaces in {limits.shown(layout.body[0].text)} were taken to part columns, "
            "but could be thousands separators. A heading for each column settles it"
        )


def check_radix(layout: Layout, chosen: Sequence[int], path: Path) -> None:
    """Hex that happens to have no letters looks decimal. The rest of the file may give it away."""
    if layout.in_hex:
        return
    in_hex = [
        place
        for place in range(layout.width)
        if all(HEX.fullmatch(cell) for cell in layout.cells(place))
        and {bool(re.search("[a-fA-F]", cell)) for cell in layout.cells(place)} != {False}
        and any(re.search(r"\d", cell) for cell in layout.cells(place))
    ]
    buses = [p for p in chosen if p < len(layout.names) and re.search(r"\[\d+:\d+\]$", layout.names[p])]
    if in_hex or buses:
        cause = (
            f"{layout.label(in_hex[0])} is in hex" if in_hex else "a logic analyser may write a bus in hex"
        )
        warn(f"{path}: the samples were read as decimal, though {cause}. For hex, give --format hex")


def check_channels(layout: Layout, samples: np.ndarray, chosen: Sequence[int], path: Path) -> None:
    """For columns that were taken unasked as channels."""
    if samples.shape[1] > max(len(samples), 8) and not layout.headings:
        warn(f"{path} has more columns than rows, and each column was read as a channel")
    steps = np.diff(samples[:1000, 0].astype(float))
    if len(steps) >= _FEWEST_TO_JUDGE_BY and steps[0] > 0 and np.allclose(steps, steps[0]):
        warn(f"{path}: {layout.label(chosen[0])} rises evenly, as a time would, and was read as a channel")
