"""Finding the filters in a table or in pasted code. Taps stay text here."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from intlift import limits
from intlift.errors import InputError
from intlift.files.cells import Row, looks_like_number, normalised, rows_of, split_at_spaces

HOW_TO_LABEL = "label the two filters `low` and `high`"
_ROLES = {
    "synthesis": r".*(rec|synth|inverse).*|(lo|hi)_?r|[fg]_?[01]",
    "low": r".*(low|scaling|approximation).*|(.*_)?(lo|lp|lpf|l)(_?d)?(_.*)?|h_?0",
    "high": r".*(high|detail).*|(.*_)?(hi|hp|hpf)(_?d)?(_.*)?|h_?1|g",
    "offset": r"offsets?",
    "index": r"[ijkn]|index|idx|no|nr|row|tap_?(index|number|no)",
}
_FACTOR = r"[^\[\]=;\n]*"
_LIST = re.compile(rf"(?P<before>{_FACTOR})(?P<body>\[(?:[^\[\]]|\[[^\[\]]*\])*\])(?P<after>{_FACTOR})")
_DECIMALS = re.compile(r"\.[0-9]{2,}$")
_WRAPPER = re.compile(r"(\w+\.)?(as)?array\s*\(\s*$")


class Series(NamedTuple):
    """A row or a column. Empty cells are kept, so that they line up with a column of offsets."""

    label: str
    cells: list[str]


def role_of(label: str) -> str | None:
    name = re.sub(r"[^a-z0-9]+", "_", re.sub(r"[\[(][ijkn][\])]", "", label.lower())).strip("_")
    if re.search("low|lo_", name) and re.search("high|hi_", name):
        return None
    return next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, name[:80])), None)


def readings_of_text(text: str) -> list[list[Series]]:
    """The ways to read the text: one, or two where rows and columns would both make sense."""
    text = normalised(text)
    if re.search(r"\[\s*[-+(.0-9√'\"\[]|\[\s*(\w+\.)?sqrt", text) and not re.search(r"\w\[[-+0-9]+\]", text):
        return _readings_of_code(text)
    return _readings_of_rows(rows_of(re.sub(r"\w\[[-+0-9]+\][ \t]*=", "", text)))


def readings_of_matrix(rows: list[list[str]]) -> list[list[Series]]:
    """Rows with no labels, whose filters lie along the longer side."""
    width = max(map(len, rows), default=0)
    by_row = [Series("", row) for row in rows]
    by_column = [Series("", [row[i] if i < len(row) else "" for row in rows]) for i in range(width)]
    by_column = [series for series in by_column if any(series.cells)]
    if len(by_row) == len(by_column) == 2 and all(len(row) == 2 for row in rows):
        return [by_row, by_column]
    return [by_row if len(by_row) <= len(by_column) else by_column]


def _readings_of_code(text: str) -> list[list[Series]]:
    text = re.sub(r"\.\.\.[ \t]*\n|\\\n", " ", text)
    if text.count("[") != text.count("]"):
        raise InputError("a square bracket is not closed; is the file cut short?")
    found, position = [], 0
    while (start := text.find("[", position)) >= 0:
        line_start = max(position, *(text.rfind(mark, 0, start) + 1 for mark in "\n;"))
        label, _, before = text[line_start:start].replace(":", "=").rpartition("=")
        match = _LIST.match(before + text[start:])
        if not match:
            raise InputError("lists may be nested two deep at most")
        # A second list on the line has its own label, which starts after a comma.
        after = match["after"].partition(",")[0]
        position = start + len(match["body"]) + len(after)
        found.append((label.partition("=")[0].strip(" ,\t\"'{"), _code_rows(match["body"], before, after)))
    if len(found) == 1 and len(found[0][1]) > 1 and role_of(found[0][0]) not in ("low", "high"):
        return readings_of_matrix(found[0][1])
    return [[Series(label, [cell for row in rows for cell in row]) for label, rows in found]]


def _code_rows(body: str, before: str, after: str) -> list[list[str]]:
    """The rows of one list, each cell with the factors that stand around the list."""
    before, wrapped = _WRAPPER.subn("", before.strip(" ,(" if not before.strip(" ,(") else " ,"))
    after = (
        after.strip(" '}")
        .removeprefix(")" if wrapped or not before else "")
        .strip(" '")
        .replace("./", "/")
        .replace(".*", "*")
    )
    before = before.replace(".*", "*").strip()
    if (before and before[-1] not in "*-") or after.strip(".")[:1] not in ("", "*", "/"):
        raise InputError(
            f"only a factor may stand beside a list of taps, not {limits.shown(before + ' [...] ' + after)}"
        )
    inner = body[1:-1]
    # A line break ends a row in MATLAB, but not in a list that has commas.
    texts = re.findall(r"\[([^\]]*)\]", inner) or re.split(
        r";" if "," in inner or ";" in inner else r"\n", inner
    )
    rows = [
        [cell.strip("'\"") for part in text.split(",") for _, cell in split_at_spaces(part)] for text in texts
    ]
    after = after.strip(".")
    rows = [[f"{before}({cell}){after}" if before or after else cell for cell in row] for row in rows if row]
    # Many lines of many taps are one filter that was wrapped.
    return (
        [[cell for row in rows for cell in row]]
        if len(rows) > 2 and len(rows[0]) > 2 and "[" not in inner
        else rows
    )


def _label_and_taps(row: Row) -> tuple[str, list[str]]:
    """The words at the start of a row, and the rest."""
    head = row.cells[:1]
    if head and not looks_like_number(head[0]):
        head = re.split(r"\s*[:=]\s*", head[0], maxsplit=1)
        # In `low -0.125, 0.25`, the first tap shares a cell with the label.
        parts = head[0].rsplit(None, 1)
        if len(head) == 1 and len(parts) == 2 and looks_like_number(parts[1]):
            head = parts if any(map(looks_like_number, row.cells[1:])) else head
    cells = head + row.cells[1:]
    taps = (i for i, cell in enumerate(cells) if looks_like_number(cell) or (i and _DECIMALS.search(cell)))
    count = next(taps, len(cells))
    label = " ".join(cells[:count]).strip(" :=")
    return label, cells[count:] if label else row.cells


def _is_data(row: Row) -> bool:
    label, taps = _label_and_taps(row)
    numbers = sum(map(looks_like_number, taps))
    if not label and not row.places and len(taps) > 2 and looks_like_number(taps[0]):
        return True
    if label:
        return (
            numbers > 0
            and (role_of(label) is not None or numbers >= 2)
            and 2 * numbers > sum(map(bool, taps))
        )
    return 2 * numbers > sum(map(bool, taps)) or (
        numbers > 0 and not any(re.search(r"[^\W\d_]{3}", t) for t in taps)
    )


def _blocks(rows: list[Row]) -> Iterator[tuple[Row | None, list[Row]]]:
    """Each run of rows of numbers, with the row of words above it."""
    header, data = None, []
    for row in rows:
        if _is_data(row):
            data.append(row)
            continue
        if data:
            if not role_of(" ".join(row.cells)):
                raise InputError(
                    f"line {row.line}, {limits.shown(' '.join(row.cells))}, is neither taps nor a label"
                )
            yield header, data
        header, data = row, []
    if data:
        yield header, data


def _aligned(rows: list[Row]) -> list[list[str]]:
    """Where spaces separate columns of unequal length, a short row's cells go by their places."""
    full = max(rows, key=lambda row: len(row.cells))
    if not full.places or len(rows) <= 2:
        return [row.cells for row in rows]
    table = []
    for row in rows:
        columns = [
            min(range(len(full.places)), key=lambda i: abs(full.places[i] - place)) for place in row.places
        ]
        by_column = dict(zip(columns, row.cells, strict=False))
        fits = len(by_column) == len(row.cells) < len(full.cells)
        table.append([by_column.get(i, "") for i in range(len(full.cells))] if fits else row.cells)
    return table


def _readings_of_rows(rows: list[Row]) -> list[list[Series]]:
    found: list[Series] = []
    blocks = list(_blocks(rows))
    for header, data in blocks:
        labelled = [Series(*_label_and_taps(row)) for row in data]
        table, labels = _aligned(data), header.cells if header else []
        width = max(map(len, table))
        labels = [""] * (width - len(labels) == 1 and bool(header and header.places) and width > 2) + labels
        roles = [role_of(label) for label in labels]
        if labelled[0].label:
            for series in labelled:
                found += (
                    [series] if series.label else [Series(found[-1].label, found.pop().cells + series.cells)]
                )
        elif (
            len(labels) >= width > 1
            and sum(map(bool, roles[:width])) >= 1 + (len(data) <= 2 and width > 2)
            and (len(labels) == width or not any(labels[width:]))
        ):
            found += [
                Series(labels[i], [row[i] if i < len(row) else "" for row in table]) for i in range(width)
            ]
        elif header and role_of(" ".join(labels)) and (len(blocks) > 1 or 1 in (width, len(data))):
            found.append(Series(" ".join(labels), [cell for row in table for cell in row if cell]))
        else:
            return (
                readings_of_matrix(table) if len(blocks) == 1 else [[*found, *readings_of_matrix(table)[0]]]
            )
    return [found]
