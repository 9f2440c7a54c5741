"""A table's samples: one column, several as channels, or a whole matrix."""

import itertools
import re
from contextlib import suppress
from pathlib import Path

import numpy as np

from intlift import limits
from intlift.errors import InputError
from intlift.files.remarks import note
from intlift.files.signals.memory_text import Words, are_binary, narrowed
from intlift.files.signals.recording import Recording
from intlift.files.signals.tables import doubts
from intlift.files.signals.tables.choosing import (
    channel_places,
    choices,
    is_time_column,
    names_asked,
    numeric_places,
    places_asked,
)
from intlift.files.signals.tables.columns import Column, gathered
from intlift.files.signals.tables.headings import RADICES, places_named
from intlift.files.signals.tables.kinds import CellKind, kind_of, may_be_a_sample
from intlift.files.signals.tables.layout import Layout, layout_of, rows_of
from intlift.files.signals.tables.lines import COMMENT, TextLine, blocks, cleaned, probed, split
from intlift.files.signals.tables.numbers import numbers_in, words_in
from intlift.files.signals.tables.separators import separator_of


def read_table(
    text: str,
    path: Path,
    column: str | None = None,
    words: Words | None = None,
    *,
    is_decimal: bool = False,
    whole: bool = True,
) -> Recording | None:
    """`column` is a heading or a number from 1, several with commas, or "all". None if there are no numbers.

    The user may have said that the cells are `words` in hex or binary, or that they are decimal. Unless
    `whole`, decimal ones come as floats.
    """
    text = cleaned(text)
    lines = probed(text)
    in_hex = words is not None or any(re.search(r"(?i)[(\[_ ]hex\b", line.text) for line in lines[:1])
    wants_columns = bool(column and re.fullmatch(r".*,.*|[2-9]", column))
    separator = separator_of(lines, in_hex, wants_columns)
    layout = layout_of(rows_of(lines, separator), separator, in_hex, names_asked(column))
    if layout is None:
        _explain_no_numbers(lines, path)
        return None
    if _lies_along_rows(layout, column):
        doubts.report_lines(layout, path)
        return read_table(
            _transposed(text, layout, path), path, column, words, is_decimal=is_decimal, whole=whole
        )

    is_matrix = column is None and _is_matrix(layout)
    is_all = column is None or (column == "all" and not places_named(column, layout.names))
    chosen = channel_places(layout, path) if is_all else places_asked(layout, str(column), path)
    if column is None and len(chosen) > 1 and not is_matrix:
        raise InputError(choices(layout, path))
    lead = next(place for place in range(layout.places[0] + 1) if any(layout.cells(place)))
    columns = gathered(text, layout, [*{lead, *chosen}], path)
    del text
    if lead not in chosen:
        _check_lead(columns.pop(lead), layout, lead)
    samples = np.empty((len(columns[chosen[0]].lines), len(chosen)), np.int64 if whole else float)
    for index, place in enumerate(chosen):
        cells = columns[place] if place in chosen[index + 1 :] else columns.pop(place)
        samples[:, index] = _values(cells, layout, place, words, is_decimal, whole)

    doubts.report_lines(layout, path)
    doubts.check_first_rows(layout, samples, path)
    doubts.check_commas(layout, column is not None, path)
    doubts.check_spaces(layout, path)
    if not is_decimal:
        doubts.check_radix(layout, chosen, path)
    if is_matrix:
        note(f"{path} has no headings, so it was read as a matrix; --column picks columns instead")
    elif is_all and len(chosen) > 1:
        doubts.check_channels(layout, samples, chosen, path)
    samples = samples[:, 0] if len(chosen) == 1 else samples
    has_channels = len(chosen) > 1 and not is_matrix
    if words and words.bits and whole:
        return Recording(narrowed(samples, words), has_channels, sample_bits=words.bits, format=words.name)
    return Recording(samples, has_channels)


def _explain_no_numbers(lines: list[TextLine], path: Path) -> None:
    cells = re.split(r"[,;\t|]", lines[-1].text) if lines else []
    if cell := next((cell.strip() for cell in cells if may_be_a_sample(cell.strip())), None):
        raise InputError(
            f"{path} has no decimal numbers, and line {lines[-1].number} has {limits.shown(cell)}. "
            "For hex, give --format hex; or save the samples with no unit"
        )


def _is_matrix(layout: Layout) -> bool:
    places = numeric_places(layout)
    is_full = places == list(range(max(row.extent for row in layout.body)))
    return len(places) > 1 and is_full and not layout.headings


def _lies_along_rows(layout: Layout, column: str | None) -> bool:
    """A lone row is a signal. So is each of a few long rows that start with a name."""
    if len(layout.body) == 1:
        return len(layout.places) > 1 and (column is None or not layout.headings)
    labels = layout.cells(0)
    is_labelled = {kind_of(label, layout.in_hex) for label in labels} == {CellKind.WORD}
    is_long = len(layout.places) > max(len(labels), 3)
    has_names = any(kind_of(name) is CellKind.WORD for name in layout.names[1:])
    return is_labelled and len(set(labels)) == len(labels) and is_long and not has_names


def _transposed(text: str, layout: Layout, path: Path) -> str:
    rows = [
        [cell.strip() for cell in row]
        for _, lines in blocks(text, layout.body[0].number, layout.body[-1].number)
        for row in split([line for line in lines if not COMMENT.match(line)], layout.separator)
        if any(row)
    ]
    if len(rows) > 1:
        note(
            f"{path} has a channel in each row, so below, its rows count as columns and its columns as lines"
        )
    separator = ";" if layout.separator == ";" else "\t"
    turned = list(itertools.zip_longest(*rows, fillvalue=""))
    while not any(turned[-1]):
        turned.pop()
    # Quotes keep an empty cell from passing for an empty line.
    return "\n".join(separator.join(cell or '""' for cell in row) + separator for row in turned)


def _check_lead(column: Column, layout: Layout, place: int) -> None:
    doubts.check_leading_column(column, layout, place)
    if is_time_column(layout, place):
        with suppress(ValueError):
            times = (
                cell for _, run in blocks(column.text.replace(",", "."), 1, len(column.lines)) for cell in run
            )
            doubts.check_time(np.fromiter(map(float, times), float, len(column.lines)), column)


def _values(
    column: Column, layout: Layout, place: int, words: Words | None, is_decimal: bool, whole: bool
) -> np.ndarray:
    name = "".join(layout.names[place : place + 1])
    if layout.radices:
        stated = "".join(layout.radices[place : place + 1])
        if stated not in RADICES:
            raise InputError(
                f"{column.path}: {column.label} has the radix {limits.shown(stated)}, which is not read"
            )
        radix = RADICES[stated]
        words = None if radix == 10 else (words or Words(radix))._replace(radix=radix)
        if words and not words.bits:
            note(
                f"{column.path}: {column.label} is {stated}, and was read as unsigned; "
                "--format hex-s12 and the like give it a sign"
            )
    elif words is None and re.search(r"(?i)[(\[_ ]hex\b", name):
        words = Words(16)
    elif words is None and not is_decimal and are_binary(layout.cells(place)):
        raise InputError(
            f"{column.path}: {column.label} has only zeros and ones: give --format bin, or else --format csv"
        )
    return words_in(column, words) if words else numbers_in(column, _decimal_mark(layout), whole=whole)


def _decimal_mark(layout: Layout) -> str | None:
    """As some number shows it, or else as goes with the separator."""
    cells = "\n".join(row.cell(place) for row in layout.body for place in layout.places)
    shown = [m for m in ".," if re.search(rf"(?m)^[-+]?(0[{m}]\d|\d+[{m}](\d\d?|\d{{4,}})(?![\d.,]))", cells)]
    return shown[0] if len(shown) == 1 else {";": ",", ",": "."}.get(layout.separator or "")
