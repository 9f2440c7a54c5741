"""A wavelet from a file: filter taps or lifting steps in any usual form, or a saved scheme."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from intlift import limits
from intlift.algebra.bank import FilterBank
from intlift.errors import InputError
from intlift.files.arrays import NPY_MAGIC, read_npy
from intlift.files.cells import normalised
from intlift.files.reading import decode_text, opened, read_bytes
from intlift.files.remarks import note, warn
from intlift.files.taps.backwards import known_backwards
from intlift.files.taps.code import readings_of_code
from intlift.files.taps.coe import readings_of_coe
from intlift.files.taps.matlab import readings_of_display
from intlift.files.taps.roles import Finding, band_doubts, finding_of
from intlift.files.taps.series import HOW_TO_LABEL, Reading, Series, readings_of_matrix
from intlift.files.taps.steps.equations import scheme_of_equations, with_default_mode
from intlift.files.taps.steps.matlab import scheme_of_matlab
from intlift.files.taps.tables import readings_of_table
from intlift.scheme import IntegerScheme, Scheme
from intlift.scheme.document import check_format, parse_json
from intlift.scheme.real import float_ladder
from intlift.spec.stored import CORE_FORMAT

Source = FilterBank | Scheme | IntegerScheme

_MOST_TAP_CHARACTERS = 1 << 18


def load_wavelet(path: str | os.PathLike[str]) -> Source:
    """The filter bank in a file of taps, or the scheme in a file of steps, its JSON or a `core.json`."""
    path = Path(path)
    content = read_bytes(path)
    if content.startswith(NPY_MAGIC):
        with opened(path) as file:
            source: Any = read_npy(file, path, 4 * limits.TAPS).tolist()
    else:
        source = decode_text(content, path)
    try:
        return parse_wavelet(source)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def parse_wavelet(source: Any) -> Source:
    """The same from text, or from parsed JSON."""
    if isinstance(source, str) and source.lstrip()[:1] in ("{", "["):
        try:
            source = parse_json(source, "this")
        except InputError:
            if re.match(r'\s*\{\s*"(format|kind|steps|module)"', source):
                raise
    if isinstance(source, Mapping) and ("steps" in source or "scheme" in source or "format" in source):
        return _scheme(source)
    if isinstance(source, str) and len(source) > _MOST_TAP_CHARACTERS:
        raise InputError(f"it is too long for filters: the limit is {limits.TAPS} taps each")
    if isinstance(source, str) and (scheme := _pasted_steps(source)):
        return scheme
    finding = _best(_readings_of_text(source) if isinstance(source, str) else _readings_of_json(source))
    for text in finding.notes:
        note(text)
    for text in finding.warnings:
        warn(text)
    if name := known_backwards(finding.bank):
        warn(
            f"these taps are {name} backwards, as in its synthesis filters (rec_lo, Lo_R), and were read as "
            f"they stand. For {name} itself, reverse them or give its name"
        )
    return finding.bank


def _pasted_steps(text: str) -> Scheme | IntegerScheme | None:
    from_matlab = scheme_of_matlab(text)
    scheme = with_default_mode(from_matlab) if from_matlab else scheme_of_equations(text)
    # Any steps invert, so only their filters can show a slip in them.
    if scheme and scheme.steps and (doubts := band_doubts(*_float_filters(scheme))):
        warn(f"{doubts[0]}. Is a step missing or mistyped, or are these the inverse steps?")
    return scheme


def _float_filters(scheme: Scheme | IntegerScheme) -> list[Mapping[int, float]]:
    real = scheme.real() if isinstance(scheme, IntegerScheme) else scheme
    return [taps.terms for taps in float_ladder(real).matrix().filters()]


def _readings_of_text(text: str) -> list[Reading]:
    if readings := readings_of_coe(text):
        return readings
    text = normalised(text)
    return readings_of_display(text) or readings_of_code(text) or readings_of_table(text)


def _best(readings: list[Reading]) -> Finding:
    """Of the ways to read a file, the one that gives a wavelet."""
    findings, errors = [], []
    for reading in readings:
        try:
            findings.append(finding_of(reading))
        except InputError as error:
            errors.append(error)
    if not findings:
        raise errors[0]
    sound = [finding for finding in findings if finding.is_sound]
    best = [finding for finding in sound if not finding.warnings] or sound
    is_square = len(readings[0]) == 2 and all(len(one.cells) == 2 for one in readings[0])
    if len({finding.bank for finding in best or (findings if is_square else [])}) > 1:
        raise InputError(f"these taps can be read by row or by column; {HOW_TO_LABEL} to settle it")
    return (best or findings)[0]


def _scheme(document: Mapping[str, Any]) -> Scheme | IntegerScheme:
    if "scheme" in document:
        if "format" in document:
            check_format(document, "this file", CORE_FORMAT)
        document = document["scheme"]
    integer = isinstance(document, Mapping) and document.get("kind") == "integer"
    return (IntegerScheme if integer else Scheme).from_json(document)


def _cells(values: Any) -> list[str]:
    if not isinstance(values, list) or any(isinstance(value, list | dict | bool) for value in values):
        raise InputError(f"a filter is a list of numbers, not {limits.shown(values)}")
    cells = ["" if value is None else str(value).replace("\u2212", "-") for value in values]
    # An array pads its shorter filter with NaN.
    while cells and cells[-1] == "nan":
        cells.pop()
    return cells


def _readings_of_json(document: Any) -> list[Reading]:
    if isinstance(document, list) and document and all(isinstance(row, dict) for row in document):
        document = {key: [row.get(key) for row in document] for key in document[0]}
    if isinstance(document, dict):
        filters: dict[str, Any] = {
            key: value for key, value in document.items() if isinstance(value, list | dict)
        }
        if all(isinstance(value, dict) for value in filters.values()):
            offsets = sorted({offset for value in filters.values() for offset in value})
            filters = {"offset": offsets} | {
                key: [taps.get(o) for o in offsets] for key, taps in filters.items()
            }
        return [[Series(key, _cells(value)) for key, value in filters.items()]]
    nested = isinstance(document, list) and all(isinstance(row, list) for row in document)
    rows = [_cells(row) for row in (document if nested else [document])]
    return readings_of_matrix(
        [["" if cell == "nan" and len(row) == 2 else cell for cell in row] for row in rows]
    )
