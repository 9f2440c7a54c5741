"""The cells of some columns, gathered from every row of samples."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, compress, repeat
from pathlib import Path

import numpy as np

from intlift import limits
from intlift.errors import InputError
from intlift.files.remarks import note, spans, warn
from intlift.files.signals.tables.kinds import CellKind, kind_of
from intlift.files.signals.tables.layout import Layout
from intlift.files.signals.tables.lines import BLANK, COMMENT, JOINED, blocks, split
from intlift.files.signals.tables.separators import name_of


@dataclass(frozen=True)
class Column:
    """`text` has a line for each cell, which takes far less memory than a list. `lines` are the file's."""

    text: str
    lines: np.ndarray
    label: str
    path: Path

    def line_at(self, position: int) -> int:
        return int(self.lines[self.text.count("\n", 0, position)])

    def error(self, line: int, cause: str) -> InputError:
        may_be_a_setting = line in self.lines[:2] and "--" not in cause
        hint = f". If the samples start below it, give --skip {line}" if may_be_a_setting else ""
        return InputError(f"{self.path}, line {line}, {self.label}: {cause}{hint}")


def gathered(text: str, layout: Layout, places: Sequence[int], path: Path) -> dict[int, Column]:
    odd = _OddRows(layout, path)
    texts: dict[int, list[str]] = {place: [] for place in places}
    numbers = []
    for first, lines in blocks(text, layout.body[0].number, layout.body[-1].number):
        kept = np.arange(first, first + len(lines), dtype=np.int32)
        cells, width = _even_cells(lines, layout), layout.width
        if cells is None or max(places) >= width:
            rows, width = split(lines, layout.separator), max(places) + 1
            are_samples = [*map(odd.is_samples, kept.tolist(), lines, rows)]
            cells = [cell for row in compress(rows, are_samples) for cell in (row + [""] * width)[:width]]
            kept = kept[are_samples]
        if cells:
            numbers.append(kept)
            for place, parts in texts.items():
                parts.append("\n".join(map(str.strip, cells[place::width])))
    line_numbers = np.concatenate(numbers)
    odd.report(len(line_numbers))
    return {p: Column("\n".join(texts.pop(p)), line_numbers, layout.label(p), path) for p in list(texts)}


def _even_cells(lines: list[str], layout: Layout) -> list[str] | None:
    """All cells in one list, if every line is plainly a row of the usual width. Most blocks are such."""
    text, mark = "\n".join(lines), layout.separator
    if any(sign in text for sign in ("#", "%", "//")) or not all(map(str.strip, lines, repeat(BLANK))):
        return None
    if mark is None and layout.width == 1 and " " not in text and "\t" not in text:
        return lines
    if mark and '"' not in text:
        is_even = set(map(str.count, lines, repeat(mark))) == {layout.width - 1}
        return text.replace("\n", mark).split(mark) if is_even else None
    rows = split(lines, mark)
    return [*chain.from_iterable(rows)] if set(map(len, rows)) == {layout.width} else None


class _OddRows:
    """The rows among the samples that are empty, comments, or of another width."""

    def __init__(self, layout: Layout, path: Path) -> None:
        self.layout, self.path = layout, path
        self.widest = max(layout.width, len(layout.names))
        self.empty: list[int] = []
        self.comments: list[int] = []
        self.short: list[int] = []

    def is_samples(self, number: int, line: str, cells: list[str]) -> bool:
        layout = self.layout
        if line == JOINED:
            return False
        if not line.strip(BLANK):
            self.empty.append(number)
            return False
        if COMMENT.match(line):
            self.comments.append(number)
            return False
        # Loggers that write hex add further sensors to some rows, and no mark can part a hex number.
        has_more = not layout.in_hex and any(
            kind_of(cell) is CellKind.NUMBER for cell in cells[self.widest :]
        )
        is_short = len(cells) <= layout.places[-1]
        if has_more or (is_short and layout.separator is None):
            raise InputError(
                f"{self.path}, line {number}: {limits.shown(line)} has {len(cells)} cells between "
                f"{name_of(layout.separator)}, where other rows have {layout.width}. "
                + (
                    "Is a decimal mark or a thousands separator parting a number?"
                    if has_more
                    else "Is a sample missing?"
                )
            )
        if is_short:
            self.short.append(number)
        return True

    def report(self, samples: int) -> None:
        # Some programs end every line twice.
        is_double_spaced = len(self.empty) == samples - 1 and set(np.diff(self.empty)) == {2}
        if self.empty and not is_double_spaced:
            warn(f"{self.path}, {spans(self.empty)}: empty, and skipped. Are samples missing there?")
        if self.comments:
            note(f"{self.path}, {spans(self.comments)}: comments among the samples were skipped")
        if self.short:
            warn(f"{self.path}, {spans(self.short)}: fewer cells than in other rows. Is the file cut short?")
