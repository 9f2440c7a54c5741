"""Timing diagrams. Each value lasts one clock, and is taken at the rising edge that ends it."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from types import EllipsisType
from typing import NamedTuple

from intlift.drawing.canvas import BLUE, FAINT, GREY, Canvas, text_width

# A wire's level, a bus's value, None where it has no meaning, or `...` for clocks that are left out.
Value = bool | str | EllipsisType | None

_HIGH, _ROW, _SLOPE, _LABEL_SIZE = 17, 25, 3, 11


class Timing(NamedTuple):
    """Signals of equal length by their names. A clock is drawn above them."""

    title: str
    signals: Mapping[str, Sequence[Value]]


def timing_diagram(timings: Sequence[Timing], clock: str = "aclk") -> str:
    canvas, y = Canvas(), 0
    left = max(text_width(name) for timing in timings for name in (clock, *timing.signals)) + 8
    for title, signals in timings:
        labels = [value for values in signals.values() for value in values if isinstance(value, str)]
        period = max([44, *(text_width(label, _LABEL_SIZE) + 10 for label in labels)])
        clocks = len(next(iter(signals.values())))
        canvas.text(0, y + 6, title, "start", 13, bold=True)
        y += _ROW
        for edge in range(clocks + 1):
            x = left + edge * period
            canvas.line((x, y), (x, y + _ROW * (len(signals) + 1) - 4), colour=FAINT, width=1)
        canvas.text(left - 8, y + _HIGH / 2, clock, "end")
        corners = ((0, _HIGH), (0, 0), (period / 2, 0), (period / 2, _HIGH), (period, _HIGH))
        canvas.line(
            *((left + n * period + across, y + down) for n in range(clocks) for across, down in corners)
        )
        for name, values in signals.items():
            y += _ROW
            canvas.text(left - 8, y + _HIGH / 2, name, "end")
            _signal(canvas, left, y, period, values)
        y += _ROW + 14
    return canvas.svg()


def _signal(canvas: Canvas, x: float, y: float, period: int, values: Sequence[Value]) -> None:
    middle, low = y + _HIGH / 2, y + _HIGH
    level = None
    for value, run in groupby(values):
        end = x + period * len(list(run))
        if isinstance(value, bool):
            before, level = level, y if value else low
            canvas.line((x, level if before is None else before), (x + _SLOPE, level), (end, level))
        elif value is ...:
            level = None
            canvas.text((x + end) / 2, middle, "\N{MIDDLE DOT} \N{MIDDLE DOT} \N{MIDDLE DOT}", bold=True)
        else:
            level = None
            outline = [(x, middle), (x + _SLOPE, y), (end - _SLOPE, y), (end, middle)]
            outline += [(end - _SLOPE, low), (x + _SLOPE, low), (x, middle)]
            canvas.line(*outline, width=1, fill=GREY if value is None else BLUE)
            if value:
                canvas.text((x + end) / 2, middle, value, size=_LABEL_SIZE)
        x = end
