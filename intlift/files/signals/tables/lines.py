"""A table's text as lines and cells, a block at a time, so that a long one takes little memory."""

import csv
import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

from intlift.files.cells import plain_signs
from intlift.files.signals.tables.kinds import unquoted

_BLOCK = 1 << 17
_PROBED_AT_THE_TOP, _PROBED_WITHIN, _PROBED_AT_THE_END = 2000, 200, 40
_LONGEST_CELL_LINES = 100
# Stands where a line was joined to the one above, so that later lines keep their numbers.
JOINED = "#\x1f"
# A line of nothing else is empty.
BLANK = " \t,;|"
COMMENT = re.compile(r"\s*(#(?!N/A|[A-Z/0]{3,5}[!?]|##+\s*([,;\t]|$))|%|//)+")
_ODD_QUOTES = re.compile(r'(?m)^[^"\n]*+(?:"[^"\n]*+"[^"\n]*+)*+"[^"\n]*+$')
_COMMENT_AFTER_A_NUMBER = re.compile(r"(?m)(?<=\d) *(#|//|%) *[^\W\d][^,;\t|\n]*$")
# Made plain, these spaces would part a number in two.
_THOUSANDS_MARK = re.compile(r"(?<=\d)[\u00a0\u202f\u2009\u2019](?=\d{3}(?!\d))")
_SPACED_CELL = re.compile(r'"[^"]*"|\'[^\']*\'(?!\S)|\S+')


class TextLine(NamedTuple):
    """`number` counts from 1."""

    number: int
    text: str


def cleaned(text: str) -> str:
    """With plain signs, with each row on one line, and without the brackets of a list."""
    if not text.isascii():
        text = "\n".join(
            block if block.isascii() else plain_signs(_THOUSANDS_MARK.sub("'", block))
            for block in pieces(text)
        )
    if re.match(r"\s*\[[\s\[]*[-+.\d]", text) and text[-80:].rstrip(" \n;").endswith("]"):
        if re.match(r"\s*\[\s*\[", text):
            text = re.sub(r"\],?", "\n", text.replace("\n", " ")).replace("[", "").rstrip(" \n;")
        else:
            text = re.sub(r"[\[\]]|;\s*$", "", text).replace("\n", " ")
    return _with_cells_on_one_line(text) if '"' in text and _ODD_QUOTES.search(text) else text


def _with_cells_on_one_line(text: str) -> str:
    """A quoted cell may hold line breaks. A quote that is never closed is only a mark."""
    lines = text.split("\n")
    for first, line in enumerate(lines):
        if line.count('"') % 2 and re.search(r'(^|[,;\t]) ?"([^"]|"")*$', line):
            following = range(first + 1, min(first + _LONGEST_CELL_LINES, len(lines)))
            last = next((i for i in following if '"' in lines[i].replace('""', "")), first)
            if last > first and re.match(r'([^"]|"")*"([,;\t]|$)', lines[last]):
                lines[first : last + 1] = [JOINED] * (last - first) + [" ".join(lines[first : last + 1])]
    return "\n".join(lines)


def pieces(text: str) -> Iterator[str]:
    """Runs of whole lines, which a line break joins to give the text again."""
    start = 0
    while (end := text.find("\n", start + _BLOCK)) >= 0:
        yield text[start:end]
        start = end + 1
    yield text[start:]


def blocks(text: str, first: int, last: int) -> Iterator[tuple[int, list[str]]]:
    """The lines from number `first` to `last`, in runs, each after the number of its first line."""
    number = 1
    for piece in pieces(text):
        lines = piece.split("\n")
        if wanted := lines[max(0, first - number) : max(0, last + 1 - number)]:
            yield max(first, number), wanted
        number += len(lines)


def probed(text: str) -> list[TextLine]:
    """The lines that a table's layout is judged by: its top, its end, and some from all along it."""
    count = text.count("\n") + 1
    # Lines of a wide table tell as much as many short ones.
    scale = max(1, len(text) // count // 100)
    top, stride = max(50, _PROBED_AT_THE_TOP // scale), max(1, count * scale // _PROBED_WITHIN)
    found: list[TextLine] = []
    end: list[TextLine] = []
    for first, run in blocks(text, 1, count):
        wanted = {*range(min(len(run), top + 1 - first)), *range(-first % stride, len(run), stride)}
        found += [TextLine(first + i, run[i]) for i in wanted]
        last = (TextLine(first + i, run[i]) for i in reversed(range(len(run))) if _has_content(run[i]))
        end = sorted([*end, *itertools.islice(last, _PROBED_AT_THE_END)])[-_PROBED_AT_THE_END:]
    return sorted({line for line in found + end if _has_content(line.text)})


def _has_content(line: str) -> bool:
    return line != JOINED and bool(line.strip(BLANK))


def split(lines: list[str], separator: str | None) -> list[list[str]]:
    """Each line's cells. With no separator, spaces part them."""
    text = "\n".join(lines)
    if any(mark in text for mark in ("#", "%", "//")):
        lines = _COMMENT_AFTER_A_NUMBER.sub("", text).split("\n")
    if separator is None:
        return [*map(_SPACED_CELL.findall if '"' in text or "'" in text else str.split, lines)]
    if '"' not in text:
        return [line.split(separator) for line in lines]
    try:
        rows = list(csv.reader(lines, delimiter=separator, skipinitialspace=True))
    except csv.Error:
        rows = []
    if len(rows) == len(lines):
        return rows
    # A quote that is never closed has swallowed the lines below it.
    return (
        [line.split(separator) for line in lines]
        if len(lines) == 1
        else [split([x], separator)[0] for x in lines]
    )


def cells_of(line: str, separator: str | None) -> list[str]:
    return [*map(unquoted, split([line], separator)[0])]
