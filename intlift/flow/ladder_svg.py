"""A scheme's ladder diagram as SVG. `build` writes it for every core, so it does without Matplotlib."""

from intlift.scheme import Scheme
from intlift.scheme.labels import COLOURS, STEPS_IN_A_ROW, short_number, tap_lines
from intlift.templates import render


def ladder_svg(scheme: Scheme) -> str:
    steps = [(step.target, tap_lines(step.taps)) for step in scheme.steps]
    rows = [steps[start : start + STEPS_IN_A_ROW] for start in range(0, len(steps), STEPS_IN_A_ROW)]
    factors = [
        "" if scale == 1 else f"\N{MULTIPLICATION SIGN} {short_number(scale)} " for scale in scheme.scale
    ]
    return render("ladder.svg", rows=rows or [[]], colours=COLOURS, factors=factors)
