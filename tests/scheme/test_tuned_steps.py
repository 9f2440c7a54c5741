import dataclasses
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from intlift import InputError, IntegerScheme, IntegerStep, Scheme
from intlift.integer.rounding import error_range
from intlift.scheme.edges import edge_rule, extension
from tests.helpers import read_by_step, step_change, tuned_schemes, tuned_steps


def test_each_term_of_a_cut_sum_is_rounded_down_by_itself():
    # 23 is 32 - 8 - 1. Cut by 4 bits, 7 gives 14 - 3 - 0, where the exact sum would give 10.
    step = IntegerStep("odd", {1: 23}, shift=4, cut=4)
    assert step.terms == tuple((((1, 1),), *digit) for digit in [(-1, -4), (-1, -1), (1, 1)])
    assert step_change(step, {1: 7}) == 11
    assert step_change(dataclasses.replace(step, cut=0), {1: 7}) == 10


@given(tuned_steps(3), st.lists(st.integers(-300, 300), min_size=4, max_size=4))
def test_a_step_is_its_terms_and_stays_within_its_rounding(step, values):
    samples = dict(zip((-3, -1, 1, 3), values, strict=True))
    total = sum(
        t.sign * (sum(f * samples[o] for o, f in t.factors) * Fraction(2) ** t.left // 1) for t in step.terms
    )
    change = step.sign * (total + (step.bias >> step.cut) >> step.shift - step.cut)
    assert change == step_change(step, samples)
    least, most = error_range(step)
    assert least <= change - sum(tap * samples[offset] for offset, tap in step.taps.items()) <= most


@given(tuned_steps(1), st.lists(st.integers(-99, 99), min_size=2, max_size=11))
def test_a_fitted_edge_reads_what_the_reference_does(step, line):
    for position in (-1, len(line)):
        shares = extension(edge_rule(step, "fitted"), position, len(line))
        stand_in = sum(share * line[index] for index, share in shares.items()) // 1
        assert stand_in == read_by_step(line, position, step, "fitted")


@given(tuned_schemes(modes=["fitted"]))
def test_the_real_form_keeps_the_edges(scheme):
    real = Scheme.from_json(scheme.real().to_json())
    assert [(s.start, s.end) for s in real.steps] == [(s.start, s.end) for s in scheme.steps]


def test_only_a_tuned_scheme_takes_the_new_format():
    plain = IntegerStep("odd", {1: 5}, shift=3)
    assert IntegerScheme([plain]).to_dict()["format"] == 1
    for change in ({"cut": 1}, {"end": ((1, 1), 1)}):
        assert IntegerScheme([dataclasses.replace(plain, **change)]).to_dict()["format"] == 2


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"cut": 4}, "shift"),
        ({"start": ((1, 2), 1)}, "add up"),
        ({"start": ((1,) * 8 + (8,), 4)}, "at most 8"),
        ({"end": "near"}, "its weights and a shift"),
    ],
)
def test_a_malformed_tuned_step_is_refused(fields, words):
    with pytest.raises(InputError, match=words):
        IntegerStep("odd", {1: 5}, shift=3, **fields)
