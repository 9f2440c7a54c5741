"""Which columns hold the samples that are wanted."""

import re
from pathlib import Path

import numpy as np

from intlift import limits
from intlift.errors import InputError
from intlift.files.remarks import note, warn
from intlift.files.signals.tables.headings import is_perhaps_time, is_time, is_units, places_named
from intlift.files.signals.tables.kinds import HEX, CellKind, kind_of, may_be_a_sample
from intlift.files.signals.tables.layout import Layout


def names_asked(column: str | None) -> list[str]:
    """The names, as against numbers, that `--column` may mean."""
    words = [] if column in (None, "all") else [str(column), *str(column).split(",")]
    return [word for word in words if not re.fullmatch(r"[\d\s,]*", word)]


def choices(layout: Layout, path: Path) -> str:
    names = [name for name in layout.names[: layout.width] if name]
    listed = ", ".join(names[:12]) + ", ..." * (len(names) > 12) or f"1 to {layout.width}"
    return (
        f"{path} has {max(row.extent for row in layout.body)} columns; choose with --column ({listed}), "
        "or take them as channels with --column all"
    )


def places_asked(layout: Layout, column: str, path: Path) -> list[int]:
    if (place := _place(layout, column, path)) is not None:
        return [place]
    places = []
    for name in column.split(","):
        if (place := _place(layout, name, path)) is None:
            if misfit := next((row for row in layout.above if places_named(name, row.cells)), None):
                raise InputError(
                    f"{path}, line {misfit.number}: these headings do not line up with the {layout.width} "
                    "cells of a row; give --column a number. Are commas or spaces parting the numbers?"
                )
            raise InputError(f"there is no column {limits.shown(name)}: {choices(layout, path)}")
        places.append(place)
    return places


def _place(layout: Layout, name: str, path: Path) -> int | None:
    number = int(name) - 1 if re.fullmatch(r"\s*[0-9]{1,9}\s*", name) else None
    for names in [layout.names] if number is not None else layout.headings.values():
        found = (
            places_named(name, names)
            if number is None
            else [p for p, n in enumerate(names) if n == name.strip()]
        )
        if len(found) > 1:
            numbers = " and ".join(str(place + 1) for place in found)
            raise InputError(f"{path}: columns {numbers} are all called {limits.shown(name)}; give a number")
        if found:
            if number is not None and found[0] != number < layout.width:
                warn(f"{path}: {name} was taken as the heading of column {found[0] + 1}, not as a number")
            return found[0]
    # A Markdown table starts with a bar, which parts nothing.
    if number is not None and layout.separator == "|" and not any(layout.cells(0)):
        number += 1
    return number if number is not None and 0 <= number < max(layout.width, len(layout.names)) else None


def numeric_places(layout: Layout) -> list[int]:
    """The columns that are meant as numbers, whatever gaps and slips they have."""
    places = []
    for place in range(max(row.extent for row in layout.body)):
        cells = [cell for cell in layout.cells(place) if kind_of(cell) is not CellKind.MISSING]
        numbers = sum(
            kind_of(cell, layout.in_hex) is CellKind.NUMBER or may_be_a_sample(cell) for cell in cells
        )
        has_digits = layout.in_hex or any(re.search(r"\d", cell) for cell in cells)
        if place in layout.places or (has_digits and cells and 2 * numbers >= len(cells)):
            places.append(place)
    return places


def channel_places(layout: Layout, path: Path) -> list[int]:
    """All numeric columns but times and counters. Each that is left out is named."""
    numeric = numeric_places(layout)
    times = [place for place in numeric if is_time_column(layout, place)]
    if layout.radices:
        times += [place for place in numeric if layout.names[place : place + 1] == ["TRIGGER"]]
    places = [place for place in numeric if place not in times] or numeric
    left_out = []
    for place in range(max(len(layout.names), *(row.extent for row in layout.body))):
        cells = layout.cells(place)
        if place in places or not (any(cells) or any(layout.names[place : place + 1])):
            continue
        kinds = {kind_of(cell) for cell in cells}
        if kinds == {CellKind.MISSING}:
            # Above a single column, what looks like two headings is a setting and its value.
            if layout.width > 1:
                warn(f"{path}: {layout.label(place)} has no values, and was left out")
        elif place not in times and (
            all(re.search(r"([>=] ?|\D:|: )-?\d+$", cell) for cell in cells)
            or CellKind.NUMBER in kinds
            or all(HEX.fullmatch(c) and c[1:] for c in cells)
        ):
            warn(f"{path}: {layout.label(place)} was left out as text, though it could hold samples")
        else:
            left_out.append(f"{layout.label(place)}, as {'a time or a count' if place in times else 'text'}")
    if left_out:
        note(f"{path}: left out {'; '.join(left_out)}")
    return places


def is_time_column(layout: Layout, place: int) -> bool:
    """By its heading, if its values agree: `T` may be a temperature, and `x` an axis."""
    names = [names[place] for names in layout.headings.values() if place < len(names)][:3]
    is_named = any(map(is_time, names))
    # A title or a setting may fit the columns too, so a doubtful name counts only in the headings or units.
    rows = [row for row in layout.headings.values() if row is layout.names or is_units(row)]
    own = [row[place] for row in rows if place < len(row)]
    if not is_named and not (place == layout.places[0] and any(map(is_perhaps_time, own))):
        return False
    # Only the top of a long table is probed row by row.
    cells = layout.cells(place)[:40]
    try:
        steps = np.diff([float(cell.replace(",", ".")) for cell in cells])
    except ValueError:
        return is_named
    if not is_named:
        return len(steps) > 1 and steps[0] > 0 and bool(np.allclose(steps, steps[0], rtol=0.02, atol=0))
    # A counter may start again, and a coarse clock may stand still.
    is_long_name = max(map(len, filter(is_time, names))) > 1
    return bool(np.count_nonzero(steps < 0) <= len(steps) // 8 and (is_long_name or (steps > 0).any()))
