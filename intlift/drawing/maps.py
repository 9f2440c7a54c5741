"""Maps of labelled rectangles, such as where the bands of a transform lie."""

from collections.abc import Sequence
from typing import NamedTuple

from intlift.drawing.canvas import Canvas, text_width

_TITLE, _GAP = 26, 36


class Area(NamedTuple):
    """`label` may have several lines."""

    x: float
    y: float
    width: float
    height: float
    label: str
    fill: str


class Map(NamedTuple):
    """`ticks` are labels below the map, each at its `x`. `notes` are lines below those."""

    title: str
    areas: Sequence[Area]
    ticks: Sequence[tuple[float, str]] = ()
    notes: Sequence[str] = ()


def maps_side_by_side(maps: Sequence[Map]) -> str:
    canvas, left = Canvas(), 0.0
    for title, areas, ticks, notes in maps:
        canvas.text(left, 6, title, "start", 13, bold=True)
        for x, y, width, height, label, fill in areas:
            canvas.box(left + x, _TITLE + y, width, height, fill)
            lines = label.split("\n")
            size = 12 if max(map(text_width, lines)) < width else 9
            for place, line in enumerate(lines):
                down = height / 2 + 15 * (place - (len(lines) - 1) / 2)
                canvas.text(left + x + width / 2, _TITLE + y + down, line, size=size)
        below = _TITLE + max(area.y + area.height for area in areas) + 14
        for x, label in ticks:
            canvas.text(left + x, below, label, size=11)
        for place, note in enumerate(notes, bool(ticks)):
            canvas.text(left, below + 18 * place, note, "start")
        left = canvas.width + _GAP
    return canvas.svg()
