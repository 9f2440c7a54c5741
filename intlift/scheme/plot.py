"""A scheme as a picture. Importing this loads Matplotlib."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from intlift.scheme.labels import COLOURS, STEPS_IN_A_ROW, counted, plain_text, short_number, tap_lines
from intlift.scheme.real import Scheme

_LOW, _HIGH = COLOURS["even"], COLOURS["odd"]


def _rows(scheme: Scheme) -> int:
    return max(1, -(-len(scheme.steps) // STEPS_IN_A_ROW))


def _draw_ladder(axes: Axes, scheme: Scheme) -> None:
    rows, columns = _rows(scheme), min(len(scheme.steps), STEPS_IN_A_ROW)
    for row in range(rows):
        steps = scheme.steps[row * columns : (row + 1) * columns]
        rails, end = {"even": -1.5 * row, "odd": -1.5 * row - 1}, len(steps) + 1
        for (parity, y), colour, scale, band in zip(
            rails.items(), (_LOW, _HIGH), scheme.scale, ("low", "high"), strict=True
        ):
            axes.plot([0.3, end], [y, y], color=colour, linewidth=2, zorder=0)
            axes.text(0.25, y, parity, ha="right", va="center", color=colour)
            if row == rows - 1:
                factor = "" if scale == 1 else f"\N{MULTIPLICATION SIGN} {short_number(scale)}  "
                axes.text(end + 0.05, y, f"{factor}{band}", va="center", color=colour)
        for x, step in enumerate(steps, 1):
            target = rails[step.target]
            source = sum(rails.values()) - target
            axes.annotate(
                "",
                (x, target),
                (x, source),
                arrowprops={"arrowstyle": "-|>", "color": "0.2", "shrinkA": 0, "shrinkB": 7},
            )
            axes.plot(x, source, "o", color="0.2", markersize=4)
            axes.text(
                x, target, "+", ha="center", va="center", bbox={"boxstyle": "circle,pad=0.1", "fc": "white"}
            )
            lines = tap_lines(step.taps)
            label = "\n".join(lines)
            box = {"boxstyle": "round", "fc": "0.96", "ec": "0.5"}
            axes.text(
                x,
                (source + target) / 2,
                label,
                ha="center",
                va="center",
                fontsize=8 if len(lines) < 5 else 6,
                bbox=box,
            )
    axes.set(xlim=(-0.3, columns + 2.4), ylim=(0.3 - 1.5 * rows, 0.2))
    axes.axis("off")


def _ladder_width(scheme: Scheme) -> float:
    return max(6.0, 1.05 * (min(len(scheme.steps), STEPS_IN_A_ROW) + 2.7))


def scheme_figure(scheme: Scheme, title: str, new_figure: Callable[..., Figure] = Figure) -> Figure:
    """The ladder, each step labelled `offset: coefficient`, above the two frequency responses."""
    heights = [1.9 * _rows(scheme), 2.6]
    figure = new_figure(figsize=(_ladder_width(scheme), sum(heights) + 0.5), layout="constrained")
    ladder, responses = figure.subplots(2, height_ratios=heights)
    _draw_ladder(ladder, scheme)
    ladder.set_title(f"{plain_text(title)}: {counted(len(scheme.steps), 'step')} (offset: coefficient)")
    bank, cycles = scheme.filter_bank(), np.linspace(0, 0.5, 512)
    for name, taps, colour in (("low pass", bank.low, _LOW), ("high pass", bank.high, _HIGH)):
        response = sum(float(tap) * np.exp(2j * np.pi * offset * cycles) for offset, tap in taps.items())
        responses.plot(cycles, np.abs(response), color=colour, label=name)
    responses.set(xlabel="frequency (cycles a sample)", ylabel="gain", xlim=(0, 0.5), ylim=(0, None))
    responses.grid(alpha=0.3)
    responses.legend()
    return figure
