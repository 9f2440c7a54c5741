"""Cut sums and fitted edges in every core that has adders for each step."""

import dataclasses

import pytest
from hypothesis import given
from hypothesis import strategies as st

from intlift import IntegerScheme, IntegerStep, verify
from intlift.rtl import Forward1D, Forward2D, Inverse1D, Inverse2D
from tests.helpers import examples, lifted_in_place, tuned_like, tuned_schemes

pytestmark = [pytest.mark.needs("iverilog"), pytest.mark.usefixtures("small_stimulus")]
PIPELINES = {
    "bits": st.integers(2, 20),
    "signed": st.booleans(),
    "adders_per_stage": st.integers(1, 3),
    "dsp": st.booleans(),
    "target": st.sampled_from([None, "ecp5"]),
}
SCHEMES = tuned_schemes() | tuned_schemes(reach=3, most_steps=2)


def check(core):
    assert verify.check(core, simulator="icarus")


@pytest.mark.parametrize("lanes", [1, 2, 8])
def test_a_line_core_equals_the_plain_reference_at_every_length(lanes, rng):
    scheme = tuned_like("db3", 10)
    lines = [rng.integers(-512, 512, length).tolist() for length in range(1, 21)]
    coefficients = verify.run(Forward1D(scheme, bits=10, samples_per_clock=lanes), lines, simulator="icarus")
    assert [line.tolist() for line in coefficients] == [lifted_in_place(line, scheme) for line in lines]


@pytest.mark.slow
@examples(40)
@given(
    st.sampled_from([Forward1D, Inverse1D]),
    SCHEMES,
    st.fixed_dictionaries(
        PIPELINES | {"samples_per_clock": st.sampled_from([1, 2, 2, 4, 8]), "backpressure": st.booleans()}
    ),
)
def test_random_line_cores(kind, scheme, options):
    check(kind(scheme, **options))


@pytest.mark.slow
@examples(10)
@given(
    st.sampled_from([Forward2D, Inverse2D]),
    tuned_schemes(most_steps=2),
    st.fixed_dictionaries(
        PIPELINES | {"samples_per_clock": st.sampled_from([1, 2, 4]), "shared": st.booleans()}
    ),
)
def test_random_image_cores(kind, scheme, options):
    check(kind(scheme, max_width=12, **options))


@pytest.mark.slow
@examples(15)
@given(
    st.sampled_from([Forward1D, Inverse1D]),
    tuned_schemes(most_steps=3),
    st.fixed_dictionaries(PIPELINES | {"channels": st.integers(1, 3), "undecimated": st.booleans()}),
)
def test_random_channel_cores(kind, scheme, options):
    check(kind(scheme, levels=2, clocks_per_sample=1, **options))


def test_a_lossy_inverse():
    check(Inverse1D(tuned_like("db2", 8), bits=8, lossy=True))


@pytest.mark.parametrize("kind", [Forward1D, Inverse1D])
def test_steps_that_only_move_samples_leave_no_sign_to_a_cut_step(kind):
    scheme = tuned_like("db2", 8)
    step = dataclasses.replace(scheme.steps[0], shift=0, cut=0, bias=0, start=None, end=None)
    turn = [
        dataclasses.replace(step, target=target, weights={offset: 1}, sign=sign)
        for target, offset, sign in [("odd", -1, 1), ("even", 1, -1), ("odd", -1, 1)]
    ]
    check(kind(dataclasses.replace(scheme, steps=[*scheme.steps[:2], *turn, *scheme.steps[2:]]), bits=8))


@pytest.mark.parametrize("factors", [{-1: 5, 1: 5}, {-1: 1, 1: -2}], ids=["of the pair", "of each sample"])
def test_a_symmetric_step_with_a_shared_sum_on_choosing_adders(factors):
    steps = [
        IntegerStep(target, {-1: 203, 1: 203}, shift=8, bias=128, sign=sign, cut=6, shared=[(factors, 33)])
        for target, sign in (("odd", -1), ("even", 1))
    ]
    check(Forward1D(IntegerScheme(steps, mode="reflect"), bits=10, target="ecp5"))
