"""Reading and writing the versioned JSON documents that users store."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

from intlift import limits
from intlift.algebra.numbers import Number
from intlift.errors import InputError

SCHEME_FORMAT = 2


def parse_json(text: str | bytes, what: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{what} is not valid JSON, or is cut short: {error}") from None


def check_format(document: Any, what: str, newest: int) -> None:
    if not isinstance(document, Mapping) or type(document.get("format")) is not int or document["format"] < 1:
        raise InputError(f'{what} has no "format" version, so intlift did not write it')
    if document["format"] > newest:
        raise InputError(
            f"{what} has format {limits.shown(document['format'])}, and this intlift reads up to {newest}: "
            "install a newer intlift"
        )


@contextmanager
def reading(what: str) -> Iterator[None]:
    """Turn what goes wrong in a malformed document into an error that names it."""
    try:
        yield
    except InputError:
        raise
    except KeyError as error:
        raise InputError(f"{what} lacks the field {error}") from None
    except (TypeError, ValueError, AttributeError) as error:
        raise InputError(f"{what} is malformed: {error}") from None


def scheme_format(steps: list[dict[str, Any]], mode: str) -> int:
    """Format 2 adds cut sums and fitted edges. Other schemes stay in 1, which any release opens."""
    tuned = mode == "fitted" or any(step.keys() & {"cut", "start", "end"} for step in steps)
    return SCHEME_FORMAT if tuned else 1


def scheme_fields(source: str | Mapping[str, Any], kind: str) -> dict[str, Any]:
    """A scheme document's fields, less its format and kind, which are checked, and any `report`."""
    document = parse_json(source, "the scheme") if isinstance(source, str) else source
    check_format(document, "the scheme", SCHEME_FORMAT)
    if document.get("kind") != kind:
        raise InputError(
            f"the scheme's kind is {limits.shown(document.get('kind'))}, and {kind!r} is needed here"
        )
    return {key: value for key, value in document.items() if key not in ("format", "kind", "report")}


def write_number(value: Number) -> float | int | str:
    """Floats and whole numbers are JSON numbers. Other exact numbers are text."""
    if isinstance(value, Fraction) and value.denominator == 1:
        return int(value)
    if isinstance(value, float | int):
        return value
    from intlift.algebra.expression import number_text

    return number_text(value)


def read_number(value: Any) -> Number:
    if not isinstance(value, str):
        return value
    from intlift.algebra.expression import parse_number

    return parse_number(value)


def write_taps(taps: Mapping[int, Number]) -> dict[str, Any]:
    return {str(offset): write_number(tap) for offset, tap in taps.items()}


def read_taps(taps: Mapping[str, Any]) -> dict[int, Number]:
    return {int(offset): read_number(tap) for offset, tap in taps.items()}
