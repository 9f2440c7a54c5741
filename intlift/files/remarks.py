"""What a reader has to tell the user. Commands print both kinds on standard error."""

import logging
import warnings
from collections.abc import Sequence

from intlift.errors import InputWarning

NOTES = logging.getLogger("intlift")


def note(text: str) -> None:
    NOTES.info(text)


def warn(text: str) -> None:
    warnings.warn(text, InputWarning, stacklevel=2)


def spans(lines: Sequence[int]) -> str:
    """Rising numbers of lines, as in `lines 1 to 4, 9`."""
    runs: list[list[int]] = []
    for number in lines:
        if runs and runs[-1][1] == number - 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    listed = ", ".join(str(first) if first == last else f"{first} to {last}" for first, last in runs[:5])
    rest = sum(last + 1 - first for first, last in runs[5:])
    return f"line{'s' * (len(lines) > 1)} {listed}" + (f" and {rest} more" if rest else "")
