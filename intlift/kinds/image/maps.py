"""Where an image's bands lie: in place on a stream, and apart."""

from itertools import accumulate

from intlift.drawing.canvas import BLUE, GREEN, ORANGE, PURPLE
from intlift.drawing.maps import Area, Map
from intlift.kinds.image.example import band_name
from intlift.spec.core import CoreSpec
from intlift.spec.options import CoreOptions

# By the parities of a place's row and column.
_FILLS = ((BLUE, ORANGE), (GREEN, PURPLE))
_CELL_WIDTH, _CELL_HEIGHT = 44, 30
_LEVELS_TO_SCALE = 3


def stream_maps(spec: CoreSpec) -> list[Map]:
    options = spec.options
    in_place = [
        _in_place(options, level)
        for level in sorted({1, options.vertical_levels + 1})
        if level <= options.total_levels
    ]
    return [*in_place, *maps_apart("With the bands apart", spec)]


def maps_apart(title: str, spec: CoreSpec) -> list[Map]:
    """One for each group of planes."""
    groups = {f": {planes.title}": part.options for planes, part in spec.parts.items()} or {"": spec.options}
    return [_apart(title + planes, options) for planes, options in groups.items()]


def _in_place(options: CoreOptions, level: int) -> Map:
    in_2d = level <= options.vertical_levels
    areas = [
        Area(
            *(column * _CELL_WIDTH, row * _CELL_HEIGHT, _CELL_WIDTH, _CELL_HEIGHT),
            band_name(options, level, row, column),
            _FILLS[row % 2 * in_2d][column % 2],
        )
        for row in range(4)
        for column in range(4)
    ]
    return Map(f"On the stream: level {level}", areas, notes=["its first rows and columns"])


def _apart(title: str, options: CoreOptions) -> Map:
    levels, vertical = options.total_levels, options.vertical_levels
    # The far edges of the low band, and then of each level from the deepest on.
    across, down = (
        _edges(levels, _CELL_WIDTH),
        _edges(vertical, _CELL_HEIGHT if vertical > 1 else 2 * _CELL_HEIGHT),
    )
    areas = [Area(0, 0, across[0], down[0], band_name(options, levels, 0, 0), BLUE)]
    for level in range(1, levels + 1):
        columns = [0, *across[levels - level :][:2]]
        rows = [0, *down[vertical - level :][:2]] if level <= vertical else [0, down[0]]
        for row in range(len(rows) - 1):
            for column in (0, 1) if row else (1,):
                size = columns[column + 1] - columns[column], rows[row + 1] - rows[row]
                name = band_name(options, level, row, column)
                areas.append(Area(columns[column], rows[row], *size, name, _FILLS[row][column]))
    return Map(title, areas, notes=["not to scale"] if levels > _LEVELS_TO_SCALE else [])


def _edges(levels: int, cell: int) -> list[int]:
    if levels <= _LEVELS_TO_SCALE:
        return [cell << n for n in range(levels + 1)]
    return list(accumulate([cell, *(cell + 4 * n for n in range(levels))]))
