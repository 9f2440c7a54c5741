"""The checker's own statement of a scheme, against the golden model."""

import dataclasses
import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import intlift
from intlift.proof.definitions import Line
from intlift.proof.situations import HIDDEN, IDLE, Horizon, StationStatus
from intlift.proof.transform import Samples, rows_of, transform_of
from tests.helpers import lifted_in_place, tuned_like, tuned_schemes

MODES = ["reflect", "zero", "clamp", "linear", "quadratic", "cubic", "fitted"]


def forward(scheme, low, high):
    return transform_of(scheme.to_dict(), Samples(low, high), False, (low, high))


def rows(transform, samples):
    line = Line(0, len(samples))
    return [
        [row(p) for p in range(line.stop)] for row in rows_of(transform.stages, line, samples.__getitem__)
    ]


@given(tuned_schemes(), st.sampled_from(MODES), st.lists(st.integers(-128, 127), min_size=1, max_size=12))
def test_the_stages_are_the_scheme(scheme, mode, samples):
    scheme = dataclasses.replace(scheme, mode=mode, level_shift=0)
    assert rows(forward(scheme, -128, 127), samples)[-1] == list(lifted_in_place(samples, scheme))


@pytest.mark.parametrize("name", ["5/3", "db2", "tuned"])
def test_the_ranges_hold_every_line_of_extreme_samples_and_are_nearly_reached(name):
    scheme = tuned_like("db2", 8) if name == "tuned" else intlift.integer_scheme(name)
    transform = forward(scheme, -128, 127)
    lines = [line for length in range(2, 10) for line in itertools.product((-128, 127), repeat=length)]
    tables = [rows(transform, line) for line in lines]
    for row, parity in itertools.product(range(len(transform.stages)), (0, 1)):
        values = np.concatenate([table[row][parity::2] for table in tables])
        low, high = transform.ranges[False][row][parity]
        assert low <= values.min() <= low + 4 and high - 4 <= values.max() <= high


@pytest.mark.parametrize("lanes", [1, 2, 4])
def test_the_situations_include_all_that_real_lines_give(lanes):
    horizon = Horizon(lanes, 3, 2 * lanes + 1)
    beats = []
    for length in [*range(1, 8 * lanes), 1, 1]:
        for before in range(-(-length // lanes)):
            count = before if before <= 3 else 3 - (lanes == 1 and before % 2 == 0)
            beats.append(StationStatus(True, count, min(length - before * lanes, horizon.after)))
    assert set(beats) <= set(horizon.statuses()) and (IDLE, False) in horizon.downstream(IDLE)
    for older, newer in itertools.pairwise(beats):
        for upstream, downstream in itertools.product(
            (newer, horizon.left(older)), (older, horizon.left(older))
        ):
            assert (downstream, not horizon.is_last(older)) in horizon.downstream(upstream)


def test_hiding_later_lines_leaves_out_no_situation():
    horizon = Horizon(2, 2, 4)
    reached = [horizon.statuses()] * 4
    shown = {
        tuple(stop.status for stop in stops if stop is not HIDDEN) for stops in horizon.situations(reached, 2)
    }
    every = [tuple(stop.status for stop in stops) for stops in horizon.situations(reached, 0)]
    assert len(shown) < len(every) / 2
    for statuses in every:
        assert statuses[max([0, *(n for n in range(3) if horizon.is_last(statuses[n]))]) :] in shown
