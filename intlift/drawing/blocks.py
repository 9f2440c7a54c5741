"""A block diagram: a module's parts from top to bottom, with inputs on the left and outputs on the right."""

from collections.abc import Sequence
from typing import NamedTuple

from intlift.drawing.canvas import BLUE, GREY, PAPER, Canvas, text_width

_ROW, _GAP, _BORDER, _TITLE = 24, 22, 22, 34


class Arrow(NamedTuple):
    label: str
    is_bus: bool = True


class DrawnBlock(NamedTuple):
    """A block `in_chain` takes the data of the one above it. Others stand by themselves."""

    title: str
    detail: str = ""
    inputs: tuple[Arrow, ...] = ()
    outputs: tuple[Arrow, ...] = ()
    in_chain: bool = True

    @property
    def height(self) -> int:
        return _ROW * max(1 + bool(self.detail), len(self.inputs), len(self.outputs))


def block_diagram(title: str, blocks: Sequence[DrawnBlock]) -> str:
    canvas = Canvas()
    left = max((text_width(arrow.label) for block in blocks for arrow in block.inputs), default=0) + 16
    right = max((text_width(arrow.label) for block in blocks for arrow in block.outputs), default=0) + 16
    texts = [text_width(block.title, 14) for block in blocks] + [text_width(each.detail) for each in blocks]
    width = max(text_width(title, 15), *texts) + 16
    x, y = left + _BORDER, _TITLE
    middle = x + width / 2
    canvas.box(left, 0, width + 2 * _BORDER, _TITLE + sum(block.height + _GAP for block in blocks), GREY, 8)
    canvas.text(middle, _TITLE / 2, title, size=14, bold=True)
    for block in blocks:
        if block.in_chain and y > _TITLE:
            canvas.arrow((middle, y - _GAP), (middle, y), 2.5)
        canvas.box(x, y, width, block.height, BLUE if block.in_chain else PAPER, 4)
        centre = y + block.height / 2
        canvas.text(middle, centre - 9 * bool(block.detail), block.title, size=13, bold=True)
        if block.detail:
            canvas.text(middle, centre + 10, block.detail)
        for arrows, start, end, label_x in (
            (block.inputs, 0, x, 0),
            (block.outputs, x + width, x + width + _BORDER + right, x + width + _BORDER + 6),
        ):
            for place, arrow in enumerate(arrows):
                level = centre + _ROW * (place - (len(arrows) - 1) / 2) + 4
                canvas.arrow((start, level), (end, level), 2.5 if arrow.is_bus else 1)
                canvas.text(label_x, level - 11, arrow.label, "start")
        y += block.height + _GAP
    return canvas.svg()
