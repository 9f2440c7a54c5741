"""Text as people save and paste it, cut into rows of cells."""

import csv
import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

_LOOKALIKES = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014", "-")
    | dict.fromkeys("\u00d7\u00b7\u22c5", "*")
    | dict.fromkeys("\u2044\u2215", "/")
    | dict.fromkeys("\u201c\u201d", '"')
    | dict.fromkeys("\ufeff\u200b", "")
)
_SUPERSCRIPT = re.compile("[\u207b\u207a]?[\u2070\u00b9\u00b2\u00b3\u2074-\u2079]+")
_MISSING = re.compile(r"#(N/A|DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!)|n/a|NA|null", re.IGNORECASE)
_COMMENT = re.compile(r"(#(?!N/A|[A-Z/0]{3,5}[!?])|%|//).*")
_TWO_WORDS = re.compile(r"[^\W\d_]{2,}\W+[^\W\d_]{2,}")
_RULE = re.compile(r"[-=_|:+ \t]{3,}|sep=.|`{3}\w*")
_WITH_DECIMAL_COMMA = re.compile(r"([-+]?[0-9]+)(?:,([0-9]+))?(?:[eE][-+]?[0-9]+)?")
_NUMBER_START = re.compile(r"[-+±]?\s*([0-9(√]|[.,][0-9]|(\w+\.)?sqrt\b|(nan|inf|infinity)$)", re.IGNORECASE)


class Row(NamedTuple):
    """`line` counts from 1. Where spaces separate the cells, `places` says where each one starts."""

    line: int
    cells: list[str]
    places: tuple[int, ...] = ()


def plain_signs(text: str) -> str:
    """The text with typographic signs and spaces made plain."""
    text = _SUPERSCRIPT.sub(lambda match: "^" + match[0], text)
    return unicodedata.normalize("NFKC", text).translate(_LOOKALIKES)


def normalised(text: str) -> str:
    """With plain signs, and comments and rules blanked."""
    lines = (_COMMENT.sub("", line).rstrip(" ") for line in plain_signs(text).split("\n"))
    return "\n".join("" if _RULE.fullmatch(line) else line for line in lines)


def looks_like_number(cell: str) -> bool:
    """Whether the cell is meant as a number, though it may be a mistyped one."""
    words = re.findall(r"[^\W\d_]{3,}", re.sub(r"(?i)(\w+\.)?sqrt", "", cell))
    spoiled = re.fullmatch(r"[-+]?\S?\.\d+", cell) or _MISSING.fullmatch(cell)
    return bool(spoiled or (_NUMBER_START.match(cell) and (not words or " " not in cell)))


def split_at_spaces(text: str) -> Iterator[tuple[int, str]]:
    """Each cell with its place. As in MATLAB, `1 -2` is two cells, and `1 - 2` and `(1 -2)` are one."""
    start, end, depth, previous = 0, 0, 0, ""
    for match in re.finditer(r"\S+", text):
        word = match[0]
        joins = depth > 0 or previous[-1:] in tuple("+-*/^") or word in ("+", "-") or word[0] in "*/^"
        if not previous or not joins:
            yield from [(start, text[start:end])] if previous else []
            start = match.start()
        end, previous, depth = match.end(), word, depth + word.count("(") - word.count(")")
    yield from [(start, text[start:end])] if previous else []


def _commas_are_decimal(lines: list[str]) -> bool:
    """Whether every comma sits inside a number, in a way that would be odd for two whole numbers."""
    rows = [[word for word in line.split() if looks_like_number(word)] for line in lines]
    matches = [_WITH_DECIMAL_COMMA.fullmatch(word) for row in rows for word in row]
    if not matches or not all(matches):
        return False
    pairs = [(match[1], match[2]) for match in matches if match and match[2]]
    return (
        any(len(row) > 1 for row in rows)
        or any(whole == "-0" or (part[0] == "0" and len(part) > 1) for whole, part in pairs)
        or all(whole == "0" for whole, _ in pairs)
        or (all(abs(int(whole[:9])) < 10 for whole, _ in pairs) and any(len(part) > 2 for _, part in pairs))
    )


def rows_of(text: str) -> list[Row]:
    """The rows that are not empty, in normalised text. Decimal commas become points."""
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip(' \t,;"|')]
    # Titles may hold any punctuation, so only lines that end in a number have a say, or else start with one.
    data = [line for _, line in lines[-200:] if re.search(r"[0-9)][\s,;|\"]*$", line)]
    data = data or [line for _, line in lines[-200:] if _NUMBER_START.match(line)]
    data = [
        re.sub(r'"([^"]*)"', lambda cell: "0" if looks_like_number(cell[1]) else "x", line) for line in data
    ]
    data = [line for line in data if not _TWO_WORDS.search(line.replace("sqrt", ""))] or data
    ends_statements = all(line.count(";") <= line.endswith(";") for line in data) and any(
        "." in line for line in data
    )
    delimiter = next(
        (
            mark
            for mark in "|;\t"
            if any(mark in line for line in data) and not (mark == ";" and ends_statements)
        ),
        None,
    )
    if delimiter == "\t" and any(re.search(r",(\s|$)", line) for line in data):
        delimiter = None
    if delimiter is None and any("," in line for line in data) and not _commas_are_decimal(data):
        delimiter = ","
    rows = []
    for number, line in lines:
        line, places = line.rstrip(";") if ends_statements else line, tuple[int, ...]()
        if delimiter is None and '"' in line and any(mark in line for mark in ",;"):
            cells = _fields(line, ";" if '";' in line or ';"' in line else ",")
        elif delimiter is None:
            found = list(split_at_spaces(line.replace('"', " ").expandtabs()))
            cells, places = [cell for _, cell in found], tuple(place for place, _ in found)
        else:
            cells = _fields(line.strip().strip("|") if delimiter == "|" else line, delimiter)
        rows.append(
            Row(
                number,
                [re.sub(r"(?<=[0-9]),(?=[0-9])", ".", cell.strip().strip("'")) for cell in cells],
                places,
            )
        )
    return rows


def _fields(line: str, delimiter: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return line.split(delimiter)
