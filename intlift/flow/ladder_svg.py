"""A scheme's ladder diagram as SVG. `build` writes it for every core, so it does without Matplotlib."""

from typing import Any

from intlift.algebra.numbers import format_number
from intlift.scheme import Scheme
from intlift.templates import render

STEPS_IN_A_ROW = 10
COLOURS = {"even": "#1f5fa8", "odd": "#c8501e"}
_MOST_LINES = 8


def short_number(value: Any) -> str:
    text = format_number(value, 4)
    return text if len(text) <= 8 else format_number(float(value), 4)


def tap_lines(taps: Any) -> list[str]:
    """A step's label: `offset: coefficient`, for as many taps as fit."""
    lines = [f"{offset:+d}: {short_number(tap)}" for offset, tap in taps.items()]
    return lines if len(lines) <= _MOST_LINES else [*lines[: _MOST_LINES - 1], "..."]


def ladder_svg(scheme: Scheme) -> str:
    steps = [(step.target, tap_lines(step.taps)) for step in scheme.steps]
    rows = [steps[start : start + STEPS_IN_A_ROW] for start in range(0, len(steps), STEPS_IN_A_ROW)]
    factors = [
        "" if scale == 1 else f"\N{MULTIPLICATION SIGN} {short_number(scale)} " for scale in scheme.scale
    ]
    return render("ladder.svg", rows=rows or [[]], colours=COLOURS, factors=factors)
