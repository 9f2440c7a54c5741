"""The lines above a table's samples: which of them name its columns, and what the names say."""

import itertools
import re
from collections.abc import Sequence
from typing import NamedTuple

from intlift.files.signals.tables.kinds import CellKind, kind_of, unquoted

RADICES = {"hex": 16, "hexadecimal": 16, "binary": 2, "bin": 2, "octal": 8, "unsigned": 10, "signed": 10}
_TIME = re.compile(
    r"(elapsed |unix |rel(ative)? )?(t|time|time ?stamps?|zeit|temps|tiempo|date|date ?time|elapsed"
    r"|sec(ond)?s?)( (in )?([mun]?s|[mu]?sec|(milli|micro)?seconds?))?|index|idx|n|n ?seq|seq(uence)?|counter"
    r"|samples?( ?(no|nr|num|number|index|id|in buffer|in window))?"
)
# These may as well be channels, and count as the time only if they rise in even steps.
_PERHAPS_TIME = re.compile(r"|x|x axis|s|ms|us|i|k|no|nr|id|row|count|ticks?|frame|points?|unnamed 0|time.*")
_UNIT = re.compile(
    r"[(\[]?([mu\u03bcnk]?(v|a|s|g|hz)|volts?|sec(ond)?s?|counts?|lsb|adu|-|)[)\]]?", re.IGNORECASE
)


class TopRow(NamedTuple):
    """A line of the table's top. A comment's `text` and `cells` are without its mark."""

    number: int
    text: str
    cells: list[str]
    is_comment: bool = False

    def cell(self, place: int) -> str:
        return self.cells[place] if place < len(self.cells) else ""

    @property
    def extent(self) -> int:
        """The number of cells, less empty ones at the end."""
        return next((place + 1 for place in reversed(range(len(self.cells))) if self.cells[place]), 0)


def plain(name: str) -> str:
    """In lower case, without a unit or a bus's range in brackets, and with spaces for punctuation."""
    return re.sub(r"[\W_]+", " ", re.sub(r"\s*[(\[][^()\[\]]*[)\]]\s*$", "", name).lower()).strip()


def is_time(name: str) -> bool:
    return bool(_TIME.fullmatch(plain(name)))


def is_perhaps_time(name: str) -> bool:
    return bool(_PERHAPS_TIME.fullmatch(plain(name)))


def places_named(name: str, names: Sequence[str]) -> list[int]:
    """The closest matches: as typed, in any case, without a unit, or as the end of a signal's path."""
    name = unquoted(name)
    for form in (
        str.strip,
        lambda text: text.strip().lower(),
        plain,
        lambda text: plain(text.split("/")[-1]),
    ):
        if form(name) and (found := [place for place, own in enumerate(names) if form(own) == form(name)]):
            return found
    return []


def radices_in(row: TopRow) -> list[str] | None:
    """A logic analyser's row of radices, as in `Radix - UNSIGNED,HEX`."""
    words = [re.sub(r"^radix\W*", "", cell.lower()) for cell in row.cells[: row.extent]]
    is_such = words and (row.cells[0].lower().startswith("radix") or all(word in RADICES for word in words))
    return words if is_such and any(word in RADICES for word in words) else None


def counts_up(cells: Sequence[str]) -> bool:
    if len(cells) < 2 or not all(re.fullmatch(r"[0-9]{1,18}", cell) for cell in cells):
        return False
    return all(after - before == 1 for before, after in itertools.pairwise(map(int, cells)))


def has_numbered_headings(row: TopRow) -> bool:
    """As in `time,1,2` or `,0,1`, where `Sample Rate,500` is a setting."""
    first, *others = row.cells[: row.extent] or [""]
    if kind_of(first) in (CellKind.NUMBER, CellKind.STAMP) or not others:
        return False
    return is_time(first) or (counts_up(others) and (bool(first) or others[0] in ("0", "1")))


def names_in(row: TopRow, places: Sequence[int], width: int, separator: str | None) -> list[str] | None:
    """The row as one name for each column, if it fits above samples in these places."""
    lists = [re.findall(r'"([^"]*)"', found) for found in re.findall(r'\[(?:"[^"]*",?\s*)+\]', row.text)]
    if lists:
        fitting = (names for names in lists if places[-1] < len(names) <= width)
        return next((names + [""] * (width - len(names)) for names in fitting), None)
    names = row.cells
    if separator is None:
        joined = re.findall(r"\S+(?: [(\[][^()\[\]]*[)\]])?", row.text)
        ways = [names, joined, re.split(r"\s\s+|\t", row.text.strip()), row.text.split(",")]
        names = next((way for way in ways if len(way) == width), [row.text] if width == 1 else names)
        if len(names) != width:
            return None
    names = [*map(unquoted, names)]
    if len(names) <= places[-1] or radices_in(row) or not any(re.search(r"\w", names[p]) for p in places):
        return None
    numbers = sum(kind_of(names[place]) is CellKind.NUMBER for place in places)
    if numbers and not has_numbered_headings(row) and 2 * numbers >= len(places):
        return None
    is_title = len(places) > 1 and not any(names[1:])
    return None if is_title else names + [""] * (width - len(names))


def is_units(names: Sequence[str]) -> bool:
    words = [name for name in names[len(names) > 1 :] if kind_of(name) is not CellKind.NUMBER]
    return any(words) and all(map(_UNIT.fullmatch, words))
