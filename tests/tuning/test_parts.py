import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import intlift
from intlift import IntegerScheme, IntegerStep, Scheme, Step
from intlift.integer.noise import error_moments, ladder_of
from intlift.scheme.real import float_ladder
from intlift.tuning.blocks import BlockChoice, blocks_of, lifted_again
from intlift.tuning.ends import END, START, Ends
from tests.helpers import step_change

CHOICES = st.builds(BlockChoice, st.sampled_from([0, 1]), st.sampled_from([None, None, 1.0, -0.7, 2.0]))


@given(st.sampled_from(["db3", "sym4", "bior4.4", "bior2.4"]), st.sampled_from([1, -1]), st.data())
def test_blocks_lifted_in_any_way_are_the_same_bank(name, sign, data):
    ladder = float_ladder(intlift.factor(name))
    blocks = blocks_of(ladder, sign)
    choices = [data.draw(CHOICES) for _ in blocks]
    closing = data.draw(st.integers(0, len(blocks) - 1))
    if again := lifted_again(blocks, ladder.scale, choices, closing, sign):
        assert ladder.matrix().distance(again.ladder().matrix()) < 1e-9


def test_a_scale_costs_one_constant():
    ladder = float_ladder(intlift.factor("db4"))
    blocks = min((blocks_of(ladder, side) for side in (1, -1)), key=len)
    again = lifted_again(blocks, ladder.scale, [BlockChoice(n % 2) for n in range(4)], 1, 1)
    assert sum(len(taps) for _, taps in again.lifts) == 9


def test_the_model_of_the_ends_has_the_transforms_condition_and_its_own_slope(rng):
    scheme = intlift.integer_scheme("db3")
    ends = Ends(ladder_of(scheme).lifts, (40, 41))
    shares = rng.integers(-4, 5, (len(ends.places), 2)) / 8
    edges = {
        place: ((8 - int(8 * row.sum()), *(8 * row).astype(int)), 3)
        for place, row in zip(ends.places, shares, strict=True)
    }
    steps = [
        Step(s.target, s.taps, start=edges.get((n, START)), end=edges.get((n, END)))
        for n, s in enumerate(scheme.steps)
    ]
    real = Scheme(steps, mode="fitted")
    model = ends.quadratic(shares, 8)
    matrices = (intlift.lwt(np.eye(length), real, 3, axes=0).to_array() for length in (40, 41))
    assert model.condition == pytest.approx(max(map(np.linalg.cond, matrices)), rel=1e-6)
    move = 1e-6 * rng.normal(size=shares.shape)
    change = ends.quadratic(shares + move, 8).strain - model.strain
    assert change == pytest.approx(model.gradient @ move.reshape(-1), rel=1e-2)


@pytest.mark.parametrize("weights", [{1: 1235}, {-1: 4673, 1: -376}, {-1: 217, 1: 217}])
@pytest.mark.parametrize("cut", [0, 8, 10])
def test_a_steps_predicted_error_is_its_measured_one(weights, cut, rng):
    step = IntegerStep("odd", weights, shift=12, bias=3 << 10, sign=-1, cut=cut)
    samples = {offset: rng.integers(-1 << 20, 1 << 20, 1 << 15) for offset in weights}
    errors = step_change(step, samples) - sum(float(tap) * samples[o] for o, tap in step.taps.items())
    mean, variance = error_moments(step)
    assert errors.mean() == pytest.approx(mean, abs=0.01) and errors.var() == pytest.approx(
        variance, rel=0.03
    )
    assert intlift.noise(IntegerScheme([step]), bits=21) == pytest.approx(
        np.sqrt(np.mean(errors**2) / 2), rel=0.03
    )
