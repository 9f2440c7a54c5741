"""A column's cells as numbers. What its marks mean is decided from all of them."""

import dataclasses
import re
from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal, InvalidOperation

import numpy as np

from intlift import limits
from intlift.files.remarks import note, warn
from intlift.files.signals.memory_text import Words
from intlift.files.signals.tables.columns import Column
from intlift.files.signals.tables.kinds import GROUPED, HEX, PREFIXED, CellKind, kind_of
from intlift.files.signals.tables.lines import pieces

_WITHOUT_DIGITS = str.maketrans("", "", "0123456789+-\n")
_DECIMAL = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,4})?", re.ASCII)
# Below this, a float shows whether the decimal number that it came from is whole.
_EXACT_FLOATS = 1e12


def _first_not(pattern: str, text: str) -> re.Match[str] | None:
    """The first cell that does not match."""
    return re.search(rf"(?m)^(?!(?:{pattern})$).*", text)


def _unquoted(column: Column) -> Column:
    if "'" not in column.text and '"' not in column.text:
        return column
    return dataclasses.replace(column, text=re.sub(r"""(?m)^=?(['"]) *(.*?) *\1$""", r"\2", column.text))


def words_in(column: Column, words: Words) -> np.ndarray:
    """Cells in hex, octal or binary."""
    column = _unquoted(column)
    digits = {16: r"(?:0[xX]|\d*'[hH])?[0-9a-fA-F_]+", 8: "[0-7]+", 2: r"(?:0[bB]|\d*'[bB])?[01_]+"}[
        words.radix
    ]
    bits = words.bits or 63

    def value_of(cell: str) -> int:
        value = int(re.sub(r"^\d*'.", "", cell) if "'" in cell else cell, words.radix)
        if value >> bits:
            raise ValueError
        return value - (value >> bits - 1 << bits) if words.signed else value

    def why_not(cell: str) -> str:
        return (
            _why_missing(cell)
            or f"{limits.shown(cell)} is no number of radix {words.radix} and at most {bits} bits"
        )

    if wrong := _first_not(digits, column.text):
        raise column.error(column.line_at(wrong.start()), why_not(wrong[0]))
    return _converted(column, lambda piece: None, value_of, why_not, np.int64)


def numbers_in(column: Column, decimal_mark: str | None, *, whole: bool) -> np.ndarray:
    """`decimal_mark` is what the rest of the file has shown it to be. Unless `whole`, they are floats."""
    column = _unquoted(column)
    marks = set(column.text.translate(_WITHOUT_DIGITS))
    if marks & set("xXbBhH") and not _first_not(PREFIXED + "|0", column.text):
        return words_in(column, Words(16 if marks & set("xXhH") else 2))
    if marks and marks <= set("eE"):
        _check_exponents(column)
    if " " in marks:
        column = dataclasses.replace(column, text=re.sub(r"(?m)^([-+]) ", r"\1", column.text))
    column = _with_plain_marks(column, marks, decimal_mark, whole)
    is_plain = not set(column.text.translate(_WITHOUT_DIGITS)) - set(".eE")

    def quickly(piece: str) -> np.ndarray | None:
        if not marks:
            return _plain_integers(piece)
        with suppress(ValueError):
            if is_plain:
                cells = piece.split("\n")
                values = np.fromiter(map(float, cells), float, len(cells))
                is_whole = (np.abs(values) < _EXACT_FLOATS).all() and (values == np.rint(values)).all()
                return values if is_whole or (not whole and np.isfinite(values).all()) else None
        return None

    return _converted(
        column, quickly, _whole if whole else _real, _why_not_whole, np.int64 if whole else float
    )


def _plain_integers(piece: str) -> np.ndarray | None:
    """From digits and signs. NumPy would take an empty line, a stray sign or an overflow in silence."""
    framed = f"\n{piece}\n".replace("+", "-")
    if "\n\n" in framed or "-\n" in framed or framed.count("-") != framed.count("\n-"):
        return None
    values = np.fromstring(piece, np.int64, sep="\n")
    return values if values.min() > -(10**18) and values.max() < 10**18 else None


def _check_exponents(column: Column) -> None:
    """Among plain digits, `8e1` is more likely hex than 80."""
    doubtful = re.search(r"(?m)^\d+[eE]\d+$", column.text)
    if doubtful and not re.search(r"[-+]", column.text):
        cause = f"{doubtful[0]} may be hex, or have an exponent; for hex, give --format hex"
        raise column.error(column.line_at(doubtful.start()), cause)


def _converted(
    column: Column,
    quickly: Callable[[str], np.ndarray | None],
    value_of: Callable[[str], float],
    why_not: Callable[[str], str],
    dtype: type,
) -> np.ndarray:
    values: np.ndarray = np.empty(len(column.lines), dtype)
    start = 0
    for piece in pieces(column.text):
        end = start + piece.count("\n") + 1
        if (block := quickly(piece)) is not None:
            values[start:end] = block
        else:
            for index, cell in enumerate(piece.split("\n"), start):
                try:
                    values[index] = value_of(cell)
                except (ValueError, InvalidOperation, OverflowError):
                    raise column.error(int(column.lines[index]), why_not(cell)) from None
        start = end
    return values


def _real(cell: str) -> float:
    if not _DECIMAL.fullmatch(cell) or not np.isfinite(float(cell)):
        raise ValueError
    return float(cell)


def _whole(cell: str) -> int:
    number = Decimal(cell) if _DECIMAL.fullmatch(cell) else None
    if number is None or (number and number.adjusted() > 18) or number != number.to_integral_value():
        raise ValueError
    return int(number)


def _why_missing(cell: str) -> str | None:
    if kind_of(cell) is not CellKind.MISSING:
        return None
    what = f"{limits.shown(cell)} stands" if cell else "the cell is empty"
    return f"{what} where a sample is due; fill in missing samples, or leave the column out"


def _why_not_whole(cell: str) -> str:
    shown = limits.shown(cell)
    if missing := _why_missing(cell):
        return missing
    if re.fullmatch(r"\([0-9.]+\)|[0-9.]+-", cell):
        return f"{shown} is not a number; write a negative one with its minus in front"
    if _DECIMAL.fullmatch(cell):
        if abs(float(cell)) >= 2**63:
            return f"{shown} has more than 64 bits"
        other = (
            ", or save with no thousands separator" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", cell) else ""
        )
        return f"{shown} is not a whole number; give --step, the value of one count{other}"
    if HEX.fullmatch(cell):
        return f"{shown} is not a decimal number; for hex, give --format hex"
    return f"{shown} is not a number" + (
        "; save the samples with no unit" if kind_of(cell) is CellKind.SPOILED else ""
    )


def _with_plain_marks(column: Column, marks: set[str], decimal_mark: str | None, whole: bool) -> Column:
    """Without thousands separators, and with a point as the decimal mark."""
    text = column.text
    for mark in sorted(marks & set(",.' _")):
        if _groups_thousands(column, mark, decimal_mark, whole):
            text = text.replace(mark, "")
            break
    else:
        if {",", "."} <= marks and (comma := re.search(r"(?m)^[-+]?\d*,\d+$", text)):
            cause = f"{comma[0]} has a comma, where other cells have a point"
            raise column.error(column.line_at(comma.start()), cause)
    return dataclasses.replace(column, text=text.replace(",", "."))


def _groups_thousands(column: Column, mark: str, decimal_mark: str | None, whole: bool) -> bool:
    others = re.escape("".join({",", "."} - {mark}))
    grouped = GROUPED.format(re.escape(mark))
    # A cell that is no number at all gets its own message later.
    if _first_not(rf"[-+]?(?:{grouped}|\d{{1,3}})(?:[{others}]\d+)?|\D*", column.text):
        return False
    example = re.search(rf"(?m)^[-+]?{grouped}.*", column.text)
    if example is None:
        return False
    where = f"{column.path}, {column.label}"
    is_certain = mark not in ",." or re.search(rf"{re.escape(mark)}\d+[.,]", column.text)
    if is_certain or (decimal_mark is not None and decimal_mark != mark and mark == ","):
        grouping = True
    elif not whole:
        grouping = False
    elif mark == decimal_mark == "." and not _first_not(rf"[-+]?{grouped}", column.text):
        return False
    else:
        grouping = mark != (decimal_mark or ".")
        if not grouping and (plain := re.search(r"(?m)^[-+]?\d+$", column.text)):
            cause = f"{example[0]} may have a thousands separator, as {plain[0]} has no decimals"
            raise column.error(column.line_at(example.start()), cause)
    if is_certain:
        note(f"{where}: {mark!r} was read as a thousands separator, as in {example[0]}")
    elif grouping or not re.search(rf"{re.escape(mark)}(?!000)", column.text) or mark == ",":
        meaning = "a thousands separator" if grouping else "the decimal mark"
        warn(
            f"{where}: {mark!r} in {example[0]} may be a thousands separator or the decimal mark, "
            f"and was read as {meaning}"
        )
    return grouping
