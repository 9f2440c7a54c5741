"""What a cell holds, judged by itself."""

import enum
import functools
import re


class CellKind(enum.Enum):
    NUMBER = enum.auto()
    # Empty, or a program's word for no value.
    MISSING = enum.auto()
    # A date or a time of day.
    STAMP = enum.auto()
    # It starts as a number does, like `12 mV` or `1O3`.
    SPOILED = enum.auto()
    WORD = enum.auto()


GROUPED = r"[1-9]\d{{0,2}}(?:{0}\d\d\d|{0}\d\d(?={0}))+"
PREFIXED = r"(?:0[xX][0-9a-fA-F_]+|0[bB][01_]+|\d*'[hH][0-9a-fA-F_]+|\d*'[bB][01_]+)"
_SIZE = r"(?:(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?|" + GROUPED.format("[,.' _]") + r"(?:[.,]\d+)?)"
_NUMBER = re.compile(rf"(?:[-+] ?)?{_SIZE}|\({_SIZE}\)|{_SIZE}-|{PREFIXED}", re.ASCII)
_MISSING = re.compile(
    r"|#[A-Z/0]+[!?]|#?n/a|na|null|none|err|overflow|[-+]?(nan|inf(inity)?)|[-.?]{1,3}|#{3,}", re.IGNORECASE
)
_STAMP = re.compile(r"\d:\d\d|\d[-/.]\d\d?[-/.]\d|\d[- ][A-Za-z]{3,9}[- ,]+\d|[A-Za-z]{3} \d\d?,? \d{4}")
_QUOTED = re.compile(r"""=?(['"])(.*)\1""")
HEX = re.compile("[0-9a-fA-F]+")


def unquoted(cell: str) -> str:
    quoted = _QUOTED.fullmatch(cell := cell.strip())
    return quoted[2].strip() if quoted else cell


@functools.lru_cache(maxsize=1 << 12)
def kind_of(cell: str, in_hex: bool = False) -> CellKind:
    cell = unquoted(cell)
    if _NUMBER.fullmatch(cell) or (in_hex and HEX.fullmatch(cell)):
        return CellKind.NUMBER
    if _MISSING.fullmatch(cell):
        return CellKind.MISSING
    if _STAMP.search(cell):
        return CellKind.STAMP
    return CellKind.SPOILED if re.match(r"\W{0,2}\d", cell) else CellKind.WORD


def may_be_a_sample(cell: str) -> bool:
    """Also in hex, or with a letter typed for a digit."""
    is_mistyped = re.fullmatch(r"[-+.\s]*[\dOlI]*\d[\dOlI.]*", cell)
    is_hex = re.fullmatch(r"[0-9a-f]{2,}|[0-9A-F]{4,}|[0-9A-F]*\d[0-9A-F]*", cell)
    return kind_of(cell) in (CellKind.NUMBER, CellKind.SPOILED) or bool(is_mistyped or is_hex)
