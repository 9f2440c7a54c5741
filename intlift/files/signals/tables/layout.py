"""Where in a table the samples lie, and what stands above and below them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from intlift.files.signals.tables.headings import (
    TopRow,
    counts_up,
    has_numbered_headings,
    is_time,
    is_units,
    names_in,
    places_named,
    radices_in,
)
from intlift.files.signals.tables.kinds import CellKind, kind_of, may_be_a_sample
from intlift.files.signals.tables.lines import COMMENT, TextLine, cells_of

# A setting starts with its name, so such a row has less of a say in what a row of samples looks like.
_SETTING_WEIGHT = 0.05
_MOST_FOOTER_ROWS = 20


@dataclass(frozen=True)
class Layout:
    """`body` is the probed rows of samples, from the first to the last. Most have numbers in `places`.

    `headings` has each row above them that could name the columns, the likeliest first.
    """

    separator: str | None
    in_hex: bool
    above: list[TopRow]
    body: list[TopRow]
    below: list[TopRow]
    places: tuple[int, ...]
    width: int
    headings: dict[int, list[str]]
    radices: list[str] | None

    @property
    def names(self) -> list[str]:
        return next(iter(self.headings.values()), [])

    @property
    def is_one_number(self) -> bool:
        """Whether each row could as well be a single number, with marks inside it."""
        return all(kind_of(row.text) is CellKind.NUMBER for row in self.body)

    def label(self, place: int) -> str:
        name = self.names[place] if place < len(self.names) else ""
        return f"column {place + 1}" + (f" ({name[:40]})" if name else "")

    def cells(self, place: int) -> list[str]:
        return [row.cell(place) for row in self.body]

    def kind(self, place: int) -> CellKind:
        """That of most of the column's cells."""
        return _usual_kind(self.body, place, self.in_hex)


def _usual_kind(rows: Sequence[TopRow], place: int, in_hex: bool) -> CellKind:
    return Counter(kind_of(row.cell(place), in_hex) for row in reversed(rows)).most_common(1)[0][0]


def rows_of(lines: list[TextLine], separator: str | None) -> list[TopRow]:
    rows = []
    for number, text in lines:
        comment = COMMENT.match(text)
        text = text[comment.end() :] if comment else text
        rows.append(TopRow(number, text, cells_of(text, separator), bool(comment)))
    return rows


def layout_of(
    rows: list[TopRow], separator: str | None, in_hex: bool, wanted: Sequence[str]
) -> Layout | None:
    """`wanted` are names of columns, which the samples must lie below. None if there are no numbers."""
    radix_row = next((row for row in rows[:50] if radices_in(row)), None)
    in_hex = in_hex or radix_row is not None
    named = next((row for row in rows if any(places_named(name, row.cells) for name in wanted)), None)
    # A row that starts with the name and goes on with numbers is a channel, not the headings.
    if named and sum(kind_of(cell) is CellKind.NUMBER for cell in named.cells) > max(3, len(named.cells) - 2):
        named = None if any(places_named(name, named.cells[:1]) for name in wanted) else named
    floor = max((row.number for row in (radix_row, named) if row), default=0)
    open_rows = [row for row in rows if row.number > floor and not row.is_comment]
    places = _usual_places(open_rows, in_hex)
    if not places:
        return layout_of(rows, separator, in_hex, ()) if named else None
    pattern = _Pattern(open_rows, places, in_hex)
    first = pattern.first(open_rows, has_headings=floor > 0)
    while named and first and _has_notes(open_rows[first - 1], named, wanted):
        first -= 1
    last = pattern.last(open_rows, first)
    body = open_rows[first : last + 1]
    above = [row for row in rows if row.number < body[0].number]
    width = Counter(len(row.cells) for row in reversed(body)).most_common(1)[0][0]
    headings = {}
    for row in reversed(above):
        if _lacks_row_names(row, body, width, separator):
            row = row._replace(cells=["", *row.cells])
        if names := names_in(row, places, width, separator):
            headings[row.number] = names
    headings = dict(sorted(headings.items(), key=lambda item: is_units(item[1])))
    below = [row for row in rows if row.number > body[-1].number]
    radices = radices_in(radix_row) if radix_row else None
    return Layout(separator, in_hex, above, body, below, places, width, headings, radices)


def _has_notes(row: TopRow, headings: TopRow, wanted: Sequence[str]) -> bool:
    """A row with several notes is a row of samples all the same. A setting has just its name."""
    places = [place for name in wanted for place in places_named(name, headings.cells)]
    notes = sum(kind_of(cell) is CellKind.WORD for cell in row.cells)
    is_full = len(row.cells) == len(headings.cells)
    return is_full and notes > 1 and all(kind_of(row.cell(place)) is CellKind.NUMBER for place in places)


def _number_places(row: TopRow, in_hex: bool) -> tuple[int, ...]:
    return tuple(place for place, cell in enumerate(row.cells) if kind_of(cell, in_hex) is CellKind.NUMBER)


def _usual_places(rows: list[TopRow], in_hex: bool) -> tuple[int, ...]:
    votes: dict[tuple[int, ...], float] = {}
    for row in reversed(rows):
        if places := _number_places(row, in_hex):
            is_setting = kind_of(row.cells[0], in_hex) is CellKind.WORD
            votes[places] = votes.get(places, 0) + (_SETTING_WEIGHT if is_setting else 1)
    return max(votes, key=lambda places: votes[places], default=())


def _lacks_row_names(row: TopRow, body: list[TopRow], width: int, separator: str | None) -> bool:
    """R and pandas write no heading above the rows' own numbers."""
    return (
        len(row.cells) == width - 1
        and not is_time(row.cells[0])
        and (separator is None or body[0].text.startswith('"'))
        and counts_up([each.cell(0) for each in body[:20]])
        and body[0].cell(0) in ("0", "1")
    )


class _Pattern:
    """What a row of samples looks like: numbers in `places`, and dates or times in `stamps`."""

    def __init__(self, rows: list[TopRow], places: tuple[int, ...], in_hex: bool) -> None:
        self.places, self.in_hex = places, in_hex
        usual = [row for row in rows if self._kinds(row, places) == {CellKind.NUMBER}]
        later = usual[min(5, len(usual) // 2) :]
        self.extent = max(row.extent for row in later)
        self.stamps = [p for p in range(places[0]) if _usual_kind(later, p, in_hex) is CellKind.STAMP]
        self.lead = min([*self.stamps, *places])

    def _kinds(self, row: TopRow, places: Sequence[int]) -> set[CellKind]:
        return {kind_of(row.cell(place), self.in_hex) for place in places}

    def _is_whole(self, row: TopRow) -> bool:
        return self._kinds(row, self.places) == {CellKind.NUMBER} and CellKind.WORD not in self._kinds(
            row, self.stamps
        )

    def _is_damaged(self, row: TopRow) -> bool:
        """Whether it is a row of samples with a gap or a slip in it, and no title or setting."""
        kinds = self._kinds(row, self.places)
        if len(row.cells) <= self.places[-1] or row.extent > self.extent or has_numbered_headings(row):
            return False
        if not "".join(row.cells).strip("-") and row.text.count("-") > 2 - (len(self.places) > 1):
            # A rule, or a row of units that has none.
            return False
        lead = kind_of(row.cell(self.lead), self.in_hex)
        if kinds <= {CellKind.NUMBER, CellKind.MISSING} and lead is not CellKind.WORD:
            # A setting with no value, such as `Symptoms,`, is no row with a gap.
            return CellKind.NUMBER in kinds or self.lead == 0 or any(map(row.cell, self.places))
        return lead is CellKind.STAMP if self.stamps else lead is CellKind.NUMBER and len(self.places) > 1

    def first(self, rows: list[TopRow], has_headings: bool) -> int:
        whole = [index for index, row in enumerate(rows) if self._is_whole(row)] or [0]
        if not has_headings and self.extent > 1:
            # Settings may be bare numbers, and the headings come after them.
            for index in range(whole[0], min(whole[0] + 20, len(rows))):
                later = [each for each in whole if each > index]
                if self._kinds(rows[index], range(self.extent)) == {CellKind.WORD} and 2 * len(later) > len(
                    whole
                ):
                    whole = later
        # A title may start with a number, and a row of notes is as wide as the headings above it.
        while len(whole) > 2 and (extent := rows[whole[0]].extent) > self.extent:
            if (has_headings and not whole[0]) or any(
                row.extent >= extent for row in self._words(rows, whole[0])
            ):
                break
            whole = whole[1:]
        first = whole[0]
        if has_numbered_headings(rows[first]) and len(whole) > 1 and not has_headings:
            first = whole[1] if not has_numbered_headings(rows[whole[1]]) else first
        while first and self._is_damaged(rows[first - 1]):
            first -= 1
        return first

    def _words(self, rows: list[TopRow], before: int) -> list[TopRow]:
        return [row for row in rows[max(0, before - 2) : before] if not _number_places(row, self.in_hex)]

    def last(self, rows: list[TopRow], first: int) -> int:
        """A footer's rows start with a word, where the rows of samples do not."""
        last = len(rows) - 1
        while last > max(first, len(rows) - 1 - _MOST_FOOTER_ROWS) and self._is_footer(rows[last]):
            last -= 1
        return last

    def _is_footer(self, row: TopRow) -> bool:
        if self._is_whole(row) or self._is_damaged(row) or may_be_a_sample(row.cell(self.lead)):
            return False
        return kind_of(next(filter(None, row.cells), ""), self.in_hex) is CellKind.WORD
