import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import intlift
from intlift import IntegerStep
from intlift.spec.decisions import Choice, Side
from intlift.spec.plan import Arrival, Window, pass_lag
from tests.helpers import STREAMING_MODES, examples, read_by_step, tuned_steps


def value_of(tree, window, lanes, line, before):
    """What a tree gives for the beat that begins `before` samples into the line."""
    while isinstance(tree, Choice):
        tree = tree.present if 0 <= before + tree.position < len(line) else tree.absent

    def sample(position):
        if position not in tuple(Side):
            assert 0 <= before + position < len(line)
            return line[before + position]
        weights, shift, samples = window.stand_ins(lanes)[position]
        values = [value_of(each, window, lanes, line, before) for each in samples]
        return int(np.dot(weights, values)) >> shift

    return sum(weight * sample(position) for position, weight in tree)


@examples(150)
@given(
    tuned_steps(3).filter(lambda step: step.weights),
    st.sampled_from([*STREAMING_MODES, "fitted", "fitted", "fitted"]),
    st.sampled_from([1, 2, 4]),
)
def test_the_trees_pick_what_the_plain_reference_reads(step, mode, lanes):
    window = Window.of(step, mode)
    for length in range(2, 20):
        line = np.random.default_rng(length).integers(-999, 999, length).tolist()
        for n in range(window.target, length, 2):
            for offset in step.weights:
                tree = window.operands(lanes)[n % lanes + offset]
                read = value_of(tree, window, lanes, line, n - n % lanes)
                assert read == read_by_step(line, n + offset, step, mode)


@pytest.mark.parametrize(("name", "rows", "pairs"), [("haar", 1, 0), ("5/3", 2, 1), ("vc2_dd137", 6, 3)])
def test_the_lags_of_known_schemes(name, rows, pairs):
    scheme = intlift.integer_scheme(name, scale="drop")
    assert [pass_lag(scheme, each, inverse=False) for each in (Arrival.SAMPLE, Arrival.PAIR)] == [rows, pairs]


def test_only_an_edge_at_the_start_looks_further_ahead():
    def ahead(**edges):
        window = Window.of(IntegerStep("even", {-1: 1, 1: 1}, **edges), "fitted")
        return [window.ahead(arrival) for arrival in Arrival]

    assert ahead() == ahead(end=((2, 1, 1), 2)) == [1, 0, 1]
    assert ahead(start=((2, 1, 1), 2)) == [5, 2, 1]
