"""The irreversible colour transform of JPEG 2000, as a matrix from R, G and B to Y, Cb and Cr.

In fixed point, each result is `(sum(weight * value) + 2**(ICT_SHIFT - 1)) >> ICT_SHIFT`.
"""

import numpy as np

Weights = tuple[tuple[int, ...], ...]

ICT = np.array([[0.299, 0.587, 0.114], [-0.16875, -0.33126, 0.5], [0.5, -0.41869, -0.08131]])
# The standard's own inverse has five digits too, which would not give samples of 16 bits back.
INVERSE_ICT = np.linalg.inv(ICT)
# On samples of 16 bits, the weights' error is then under a hundredth of an LSB.
ICT_SHIFT = 22
# With fewer, rounding the three components would change the samples that come back.
FEWEST_ICT_GUARD_BITS = 2


def _in_fixed_point(matrix: np.ndarray) -> Weights:
    """The middle weight takes up the others' rounding, so that grey is transformed as well as it can be."""
    rows = []
    for row in matrix * (1 << ICT_SHIFT):
        first, last = round(row[0]), round(row[2])
        rows.append((first, round(row.sum()) - first - last, last))
    return tuple(rows)


ICT_WEIGHTS = _in_fixed_point(ICT)
INVERSE_ICT_WEIGHTS = _in_fixed_point(INVERSE_ICT)
