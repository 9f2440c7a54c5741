"""Which mark parts a table's cells."""

import itertools
import re

from intlift.files.signals.tables.kinds import CellKind, kind_of
from intlift.files.signals.tables.lines import COMMENT, TextLine, cells_of

_NAMES = {";": "semicolons", "\t": "tabs", "|": "bars", ",": "commas", None: "spaces"}
_MARKS = ";\t|,"
# Titles and settings may hold any punctuation, so a line with words in it has less of a say.
_WORDY_WEIGHT = 0.1
# As `%e` writes it with a decimal comma. No program would write the part after the comma as a number.
_SCIENTIFIC = re.compile(r"\s*[-+]?\d,\d{2,}[eE][-+]\d\d+\s*")


def name_of(separator: str | None) -> str:
    return _NAMES[separator]


def separator_of(lines: list[TextLine], in_hex: bool, wants_columns: bool) -> str | None:
    """None stands for spaces. `wants_columns` says that the user expects more than one column."""
    if lines and (stated := re.fullmatch(r'"?sep=([;,\t|])"?\s*', lines[0].text)):
        return stated[1]
    texts = [line.text for line in lines if not COMMENT.match(line.text)]
    voters = [text for text in texts if re.search(r"\d", text)]
    weights = [_WORDY_WEIGHT if _may_be_a_title(text, in_hex) else 1 for text in voters]
    for mark in _MARKS:
        parted = [_parts(text, mark, in_hex) for text in voters]
        if 2 * sum(itertools.compress(weights, parted)) > sum(weights):
            is_within = mark == "," and not in_hex and _commas_are_within_numbers(texts, wants_columns)
            return None if is_within else mark
    # One column, whose settings or notes may have separators that its samples lack.
    plain = [text for text, weight in zip(voters, weights, strict=True) if weight == 1]
    return (
        None
        if any(len(text.split()) > 1 or "," in text for text in plain[len(plain) // 2 :])
        else _of_words(texts)
    )


def _may_be_a_title(text: str, in_hex: bool) -> bool:
    """It has words; or no mark parts it and it ends in no number, as a date or `50 Hz` does."""
    if re.search(r"[^\W\d_]{3}", text) and not in_hex:
        return True
    if any(len(cells_of(text, mark)) > 1 for mark in _MARKS):
        return False
    return kind_of("".join(cells_of(text, None)[-1:]), in_hex) is not CellKind.NUMBER


def _of_words(texts: list[str]) -> str | None:
    if any("," in text and kind_of(text) is CellKind.NUMBER for text in texts):
        return None
    return next((mark for mark in ";\t," if any(mark in text for text in texts)), None)


def _parts(text: str, mark: str, in_hex: bool) -> bool:
    if mark == "\t" and re.search(r",\t|\t,", text):
        return False
    cells = cells_of(text, mark)
    return len(cells) > 1 and any(kind_of(cell, in_hex) is CellKind.NUMBER for cell in cells)


def _commas_are_within_numbers(texts: list[str], wants_columns: bool) -> bool:
    """`0,444` is one number or two. The headings decide, and else what would be odd for two."""
    is_numbers = [all(kind_of(word) is CellKind.NUMBER for word in text.split()) for text in texts]
    rows = list(itertools.compress(texts, is_numbers))
    # A line with no comma, such as a date or a gap, says nothing about commas.
    others = [
        text
        for text, is_row in zip(texts, is_numbers, strict=True)
        if not is_row and "," in text and not re.search(r"[^\W\deE]", text)
    ]
    if len(rows) < 9 * len(others) or not rows or any(re.search(r",(\s|$)", row) for row in rows):
        return False
    if 2 * sum(len(row.split()) > 1 for row in rows) > len(rows):
        return True
    if not wants_columns and all(map(_SCIENTIFIC.fullmatch, rows)):
        return True
    first = is_numbers.index(True)
    if wants_columns or (first and sum(map(bool, cells_of(texts[first - 1], ","))) > 1):
        return False
    if any(re.match(r"\s*-?0\d", row) for row in rows):
        return False
    is_uneven = len({row.count(",") for row in rows[1:-1]}) > 1
    has_one_heading = first > 0 and all(row.rstrip().endswith(",0") for row in rows)
    return is_uneven or has_one_heading or any(re.search(r",0\d|^\s*-0,", row) for row in rows)
