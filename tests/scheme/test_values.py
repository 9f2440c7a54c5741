import dataclasses
import json
import pickle
from fractions import Fraction

import pytest
from hypothesis import given

import intlift
from intlift import InputError, IntegerScheme, IntegerStep, Scheme, Step
from tests.helpers import integer_schemes, tuned_schemes


@given(integer_schemes() | tuned_schemes())
def test_an_integer_scheme_survives_json_and_pickle(scheme):
    assert IntegerScheme.from_json(scheme.to_json()) == scheme == pickle.loads(pickle.dumps(scheme))


@pytest.mark.parametrize(
    ("name", "exact"),
    [
        ("bior4.4", False),
        ("spline4.2", True),
        ("db2", True),
        pytest.param("db4", True, marks=pytest.mark.slow),
    ],
)
def test_a_real_scheme_survives_json(name, exact):
    scheme = intlift.factor(name, exact=exact)
    assert Scheme.from_json(scheme.to_json()) == scheme


def test_a_scheme_by_hand_multiplies_out_exactly():
    half, quarter = Fraction(1, 2), Fraction(1, 4)
    bank = Scheme([Step("odd", {-1: -half, 1: -half}), Step("even", {-1: quarter, 1: quarter})]).filter_bank()
    assert bank.low == {-2: -quarter / 2, -1: quarter, 0: 3 * quarter, 1: quarter, 2: -quarter / 2}
    assert bank.high == {-1: -half, 0: 1, 1: -half}


def test_schemes_are_immutable():
    scheme = intlift.factor("haar")
    with pytest.raises(dataclasses.FrozenInstanceError):
        scheme.steps = ()
    with pytest.raises(TypeError):
        scheme.steps[0].taps[1] = 2


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Step("middle", {1: 1}), "target"),
        (lambda: Step("odd", {2: 1}), "offsets are odd"),
        (lambda: Step("odd", {1: float("nan")}), "coefficient"),
        (lambda: Scheme([], (0, 1)), "scale"),
        (lambda: IntegerStep("odd", {1: 0.5}), "weight"),
        (lambda: IntegerStep("odd", {1: 1}, shift=1, bias=2), "bias"),
        (lambda: IntegerScheme([], mode="mirror"), "mode"),
        (lambda: Scheme.from_json("{"), "JSON"),
        (lambda: Scheme.from_json(json.dumps(Scheme([]).to_dict() | {"format": 3})), "newer"),
    ],
)
def test_a_bad_value_is_named(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
