"""Cores for the ECP5 have a pipeline of their own. `sim/test_netlist.py` checks the primitives in it."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from intlift import IntegerScheme, IntegerStep, verify
from intlift.rtl import Forward1D, Forward2D, Inverse1D, Inverse2D
from intlift.rtl.base import cost_of
from intlift.verify.bench import Bench
from intlift.verify.checking import check_on
from intlift.verify.stimulus import Stimulus
from tests.helpers import examples

pytestmark = [pytest.mark.needs("iverilog"), pytest.mark.usefixtures("small_stimulus")]

OPTIONS = st.fixed_dictionaries({
    "bits": st.integers(2, 12),
    "signed": st.booleans(),
    "samples_per_clock": st.sampled_from([2, 4, 8]),
    "adders_per_stage": st.integers(1, 3),
    "target": st.sampled_from(["ecp5", "ecp5", None]),
})  # fmt: skip


@st.composite
def symmetric_schemes(draw):
    steps = []
    for _ in range(draw(st.integers(1, 3))):
        weight, shift = draw(st.sampled_from([1, 1, -1, 3, -5])), draw(st.integers(0, 3))
        target = draw(st.sampled_from(["even", "odd"]))
        bias, sign = draw(st.integers(0, (1 << shift) - 1)), draw(st.sampled_from([1, -1]))
        steps.append(IntegerStep(target, {-1: weight, 1: weight}, shift=shift, bias=bias, sign=sign))
    return IntegerScheme(tuple(steps), mode=draw(st.sampled_from(["reflect", "reflect", "clamp", "zero"])))


@pytest.mark.slow
@examples(15)
@given(st.sampled_from([Forward1D, Inverse1D]), symmetric_schemes(), OPTIONS, st.booleans())
def test_symmetric_steps_along_a_line(kind, scheme, options, backpressure):
    assert verify.check(kind(scheme, backpressure=backpressure, **options), simulator="icarus")


@pytest.mark.slow
@examples(15)
@given(st.sampled_from([Forward2D, Inverse2D]), symmetric_schemes(), OPTIONS)
def test_symmetric_steps_down_the_columns(kind, scheme, options):
    core = kind(scheme, max_width=10, **options)
    make = Stimulus(core, 0)
    sizes = [(1, 1), (2, 3), (3, 2), (4, 9), (7, 10)]
    frames = [maker(*size) for size in sizes for maker in (make.noise, make.extremes)]
    assert check_on(Bench(core, "icarus"), frames)


@pytest.mark.parametrize(("kind", "backpressure"), [(Forward1D, True), (Inverse1D, False)])
def test_a_long_wait_for_a_multiplier_is_spent_in_memory(kind, backpressure):
    core = kind("jpeg2000_97", bits=16, dsp=True, target="ecp5", backpressure=backpressure)
    assert cost_of(core).memory_bits > 0
    assert verify.check(core, simulator="icarus")
