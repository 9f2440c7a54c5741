"""Fitting each step's edges with a few cheap weights, so that the transform stays well conditioned.

The shares are first fitted as real numbers. Those that do not pay for their logic are then dropped, and the
rest are rounded one by one, while the others make up for it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from intlift.algebra.polyphase import Lift
from intlift.integer.choice import signed_digits
from intlift.scheme.edges import Fitted
from intlift.scheme.fitted import MOST_EDGE_SAMPLES, NEAREST, Edge, checked_edge
from intlift.tuning.cells import Logic, Widths, adders, edge_logic, edge_sample_logic
from intlift.tuning.ends import END, START, Ends

# The power 2 settles from afar, and a higher one comes nearer to the condition number itself.
_ROUGH, _FINE = 2, 8
_SHIFT = 4
_LARGEST_SHARE = 500
# Rounding the shares costs about this much, so the real ones must do better than the limit.
_ROUNDING_LOSS = 1.12
# The model is made anew once the moves since the last one have added this much strain.
_STALE = 0.015


class EdgeFit(NamedTuple):
    rules: list[Fitted]
    condition: float
    logic: Logic


def rough_conditions(lifts: Sequence[Lift]) -> tuple[float, float]:
    """The condition with the nearest sample as every stand-in, and with a quick fit."""
    ends = Ends(lifts, (48, 49))
    shares = np.zeros((len(ends.places), 3))
    plain = ends.quadratic(shares, _ROUGH).condition
    return plain, ends.fitted(shares, np.ones(shares.shape, bool), _ROUGH, 7)[1].condition


class _Rounding:
    """Shares on their way from real numbers to cheap ones. `worth` is the strain that one cell may buy."""

    def __init__(self, ends: Ends, shares: np.ndarray, widths: Sequence[Widths], worth: float) -> None:
        self.ends = ends
        self.shares = shares.copy()
        self.free = np.ones(shares.shape, bool)
        self.widths = [widths[index] for index, _ in ends.places]
        self.worth = worth
        self._refit()

    def _refit(self) -> None:
        self.shares, self.model = self.ends.fitted(self.shares, self.free, _FINE, 3)
        free = np.ix_(self.free.reshape(-1), self.free.reshape(-1))
        hessian = self.model.hessian[free]
        self.looseness = np.zeros(self.model.hessian.shape)
        self.looseness[free] = np.linalg.inv(hessian + np.diag(0.003 * np.diag(hessian) + 1e-9))
        self.drift = 0.0

    def _loss(self, indices: np.ndarray, values: np.ndarray | float) -> float:
        moves = values - self.shares.reshape(-1)[indices]
        return float(moves @ np.linalg.solve(self.looseness[np.ix_(indices, indices)], moves)) / 2

    def _fix(self, indices: np.ndarray, values: np.ndarray | float) -> None:
        self.drift += self._loss(indices, values)
        flat = self.shares.reshape(-1)
        follow = np.linalg.solve(self.looseness[np.ix_(indices, indices)], self.looseness[indices]).T
        flat[self.free.reshape(-1)] += (follow @ (values - flat[indices]))[self.free.reshape(-1)]
        flat[indices] = values
        self.free.reshape(-1)[indices] = False
        self.looseness -= follow @ self.looseness[indices]
        if self.drift > _STALE:
            self._refit()

    def drop_samples(self) -> None:
        """Shorten the edges, while the logic saved is worth more than the strain."""
        width = self.shares.shape[1]
        while self.free.any():
            options = []
            for row, ((_, end), widths) in enumerate(zip(self.ends.places, self.widths, strict=True)):
                count = int(self.free[row].sum())
                each = edge_sample_logic(end == START, widths).price + adders(1.5 * widths.source).price
                for kept in {0, count - 1} if count else ():
                    indices = row * width + np.arange(kept, count)
                    saved = len(indices) * each + (0 if kept else widths.adder_levels(1).price)
                    options.append((round(self._loss(indices, 0.0) / saved, 12), row, kept, indices))
            loss, _, _, indices = min(options, key=lambda option: option[:3])
            if loss > self.worth:
                return
            self._fix(indices, 0.0)

    def round_shares(self) -> None:
        while self.free.any():
            loose = np.where(self.free.reshape(-1), np.diag(self.looseness), np.inf)
            index = int(np.argmin(loose))
            share = np.clip(self.shares.reshape(-1)[index], -_LARGEST_SHARE, _LARGEST_SHARE)
            grids = 2.0 ** np.arange(-_SHIFT, 9)
            values = np.unique([np.floor(share / grids) * grids, np.ceil(share / grids) * grids])
            wholes = np.abs(values * 2**_SHIFT).astype(int).tolist()
            # A fine fraction takes a digit in the nearest sample's weight too.
            digits = [signed_digits(w) + 0.5 * bool(w % 4) + 0.3 * bool(w % 8) for w in wholes]
            adder = adders(self.widths[index // self.shares.shape[1]].source).price
            scores = (values - share) ** 2 / loose[index] / 2 + self.worth * adder * np.array(digits)
            self._fix(np.array([index]), values[[np.argmin(scores.round(12))]])


def _edge(shares: np.ndarray) -> Edge:
    weights = [round(share * 2**_SHIFT) for share in shares]
    return checked_edge((((1 << _SHIFT) - sum(weights), *weights), _SHIFT)) or NEAREST


def _fit_of(ends: Ends, shares: np.ndarray, widths: Sequence[Widths]) -> EdgeFit:
    edges = dict(zip(ends.places, map(_edge, shares), strict=True))
    rules = [
        Fitted(*(edges.get((index, end), NEAREST) for end in (START, END))) for index in range(len(widths))
    ]
    logic = Logic.sum(map(edge_logic, rules, widths))
    return EdgeFit(rules, ends.quadratic(shares, _ROUGH).condition, logic)


def fitted_edges(
    lifts: Sequence[Lift], widths: Sequence[Widths], worth: float, limit: float
) -> list[EdgeFit]:
    """Fits with more and more logic, up to the first whose condition is within `limit`.

    `worth` is by how much one more cell must lower the logarithm of the condition, at first.
    """
    ends = Ends(lifts)
    shares = np.zeros((len(ends.places), 0))
    fits = [_fit_of(ends, np.zeros((len(ends.places), 1)), widths)]
    if not ends.places:
        return fits
    for count in (2, 3, 5, MOST_EDGE_SAMPLES - 1):
        shares = np.pad(shares, ((0, 0), (0, count - shares.shape[1])))
        for power in (_ROUGH, _FINE):
            shares, model = ends.fitted(shares, np.ones(shares.shape, bool), power, 15)
        if count > 2 and model.condition * _ROUNDING_LOSS < limit:
            break
    for attempt in range(6):
        rounding = _Rounding(ends, shares, widths, worth / 2.5**attempt)
        rounding.drop_samples()
        rounding.round_shares()
        fits.append(_fit_of(ends, rounding.shares, widths))
        if fits[-1].condition <= max(limit, _ROUNDING_LOSS * model.condition * (model.condition > limit)):
            break
    return fits
