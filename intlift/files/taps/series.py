"""What every notation is parsed into: labelled rows of taps, still as text."""

import re
from typing import NamedTuple

HOW_TO_LABEL = "label the two filters `low` and `high`"
_BANDS = {
    "low": r".*(low|scaling|approx).*|(.*_)?(lo|lp|lpf|l)(_?[adrs])?(_.*)?|[hfg]_?0|(dec|rec|an|syn)lo|[dr]f",
    "high": r".*(high|detail).*|(.*_)?(hi|hp|hpf)(_?[adrs])?(_.*)?|[hfg]_?1|g|(dec|rec|an|syn)hi",
    "offset": r"offsets?",
    "index": r"[ijkn]|index|idx|no|nr|row|tap_?(index|number|no)",
}
_SYNTHESIS = (
    r"(.*_)?(rec(?!ord)|syn(?!t[ae])|inv).*|.*(synth|inverse|recon).*|(.*_)?(lo|hi|lp|hp)f?_?[rs]|[fg]_?[01]"
    r"|rf"
)


class Series(NamedTuple):
    """A row or a column. Empty cells are kept, so that they line up with a column of offsets."""

    label: str
    cells: list[str]


# One way to read a file. Where a notation allows several, arithmetic picks among them.
Reading = list[Series]


def plain(label: str) -> str:
    words = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", "_", re.sub(r"[\[(][ijkn][\])]", "", label))
    return re.sub(r"[^a-z0-9]+", "_", words.lower()).strip("_")[-80:]


def band_of(label: str) -> str | None:
    """What a label says that its numbers are: "low", "high", "offset" or "index"."""
    name = plain(label)
    if re.search("low|lo_", name) and re.search("high|hi_", name):
        return None
    return next((band for band, pattern in _BANDS.items() if re.fullmatch(pattern, name)), None)


def is_synthesis(label: str) -> bool:
    return bool(re.fullmatch(_SYNTHESIS, plain(label)))


def is_known(label: str) -> bool:
    return band_of(label) is not None or is_synthesis(label)


def readings_of_matrix(rows: list[list[str]]) -> list[Reading]:
    """Rows with no labels, whose filters lie along the longer side."""
    width = max(map(len, rows), default=0)
    by_row = [Series("", row) for row in rows]
    by_column = [Series("", [row[i] if i < len(row) else "" for row in rows]) for i in range(width)]
    by_column = [series for series in by_column if any(series.cells)]
    if len(by_row) == len(by_column) and all(len(row) == width for row in rows) and width in (2, 4):
        return [by_row, by_column]
    if (len(by_row), width) == (4, 2):
        return [by_column, by_row]
    return [by_row if len(by_row) <= len(by_column) else by_column]
