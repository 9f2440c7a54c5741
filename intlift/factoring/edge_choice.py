"""The default edge rule for a scheme."""

import numpy as np

from intlift.algebra.polyphase import Ladder
from intlift.scheme.edges import add_step

# "reflect" keeps a flat line flat, so it may cost this much more gain than "zero" does: half a bit.
_WORTH = 1.5


def edge_gain(ladder: Ladder, mode: str) -> float:
    """The largest gain from the input to either band, on a few short lines and two long ones."""
    long = min(sum(taps.reach for _, taps in ladder.lifts) + 10, 120)
    scale = [abs(float(factor)) for factor in ladder.scale]
    worst = 0.0
    for length in (2, 3, 4, 5, 6, 7, long, long + 1):
        lines = np.eye(length)
        for target, taps in ladder.lifts:
            add_step(lines, target, taps.map(float).terms, mode)
        worst = max(worst, *(np.abs(lines[band::2]).sum(axis=1).max() * scale[band] for band in (0, 1)))
    return float(f"{worst:.6g}")


def default_mode(ladder: Ladder) -> str:
    with np.errstate(all="ignore"):
        return "reflect" if edge_gain(ladder, "reflect") <= _WORTH * edge_gain(ladder, "zero") else "zero"
