"""Where a core's bands lie: in its streams, in memory, or in frequency."""

from itertools import accumulate

from intlift.flow.drawing.canvas import BLUE, GREEN, ORANGE, PURPLE
from intlift.flow.drawing.maps import Area, Map
from intlift.flow.pictures.examples import band_name
from intlift.spec.core import CoreSpec
from intlift.spec.options import CoreOptions

# By the parities of a place's row and column.
_FILLS = ((BLUE, ORANGE), (GREEN, PURPLE))
_CELL_WIDTH, _CELL_HEIGHT = 44, 30
_LEVELS_TO_SCALE = 3


def band_maps(spec: CoreSpec) -> list[Map]:
    return _MAPS[spec.kind.template](spec)


def _line(spec: CoreSpec) -> list[Map]:
    areas = [Area(56 * n, 0, 56, 36, f"{'LH'[n % 2]}[{n // 2}]", _FILLS[0][n % 2]) for n in range(9)]
    ticks = [(56 * n + 28.0, str(n)) for n in range(9)]
    return [Map("The low and the high band, by their positions in a line", areas, ticks)]


def _octaves(spec: CoreSpec) -> list[Map]:
    levels, tag = spec.options.total_levels, "slot" if spec.options.undecimated else "tdest"
    labels = [f"L{levels}\n{tag} 0", *(f"H{level}\n{tag} {level}" for level in range(levels, 0, -1))]
    areas = [Area(68 * n, 0, 68, 50, label, ORANGE if n else BLUE) for n, label in enumerate(labels)]
    ticks = [(0.0, "0"), *((68.0 * (n + 1), f"1/{2 << levels - n}") for n in range(levels + 1))]
    return [
        Map("The bands by frequency", areas, ticks, ["in parts of a channel's sample rate, not to scale"])
    ]


def _leaves(spec: CoreSpec) -> list[Map]:
    leaves = spec.kind.fields(spec)["leaves"]
    width = max(14, min(64, 640 // len(leaves)))
    scale = 2 * width * len(leaves)
    areas = [
        Area(scale * leaf["frequencies"][0], 0, width, 40, str(dest), ORANGE if dest else BLUE)
        for dest, leaf in enumerate(leaves)
    ]
    ticks = [(0.0, "0"), (scale / 4, "1/4"), (scale / 2, "1/2")]
    return [Map("Each leaf's tdest, by frequency", areas, ticks, ["in parts of a channel's sample rate"])]


def _images(spec: CoreSpec) -> list[Map]:
    options = spec.options
    groups = {f": {planes.title}": part.options for planes, part in spec.parts.items()} or {"": options}
    if options.memory:
        return [_apart(f"In memory{title}", own) for title, own in groups.items()]
    in_place = [
        _in_place(options, level)
        for level in sorted({1, options.vertical_levels + 1})
        if level <= options.total_levels
    ]
    return [*in_place, *(_apart(f"With the bands apart{title}", own) for title, own in groups.items())]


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


# By the kind's `template`.
_MAPS = {
    "line": _line,
    "channel": _octaves,
    "undecimated": _octaves,
    "packets": _leaves,
    "image": _images,
    "system": _images,
}
