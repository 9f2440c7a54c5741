"""One step's adders by themselves, and the registers that they take."""

import numpy as np
import pytest
from amaranth import Const, Module, Signal
from amaranth.sim import Simulator
from hypothesis import given
from hypothesis import strategies as st

from intlift import IntegerStep
from intlift.families import family_of
from intlift.integer.ranges import Range
from intlift.rtl import Forward1D, Forward2D
from intlift.rtl.base import cost_of
from intlift.rtl.datapath import sums
from intlift.rtl.datapath.arithmetic import lifted
from intlift.rtl.datapath.bounds import Bound
from intlift.rtl.datapath.operators import with_one_sign_bit
from intlift.rtl.datapath.pipeline import Cost, Pipeline, PipelineOptions, Word, shape_of
from tests.helpers import examples, step_change


def mismatches(step, values, target=None, adders_per_stage=1):
    """Of the step's pipeline with the plain reference, on the range's ends and on noise."""
    m = Module()
    pipe = Pipeline(
        m, PipelineOptions(family_of(target), values.bits + 2, adders_per_stage, backpressure=False), Cost()
    )
    words = [Word(Signal(shape_of(values)), values, f"x{n}") for n in range(1 + len(step.weights))]
    result = lifted(pipe, "step", step, words[0], words[1:])
    result = pipe.at(result, result.stage + 1)
    rng = np.random.default_rng(0)
    cases = [*rng.choice(values, (16, len(words))), *rng.integers(*values, (48, len(words)))]
    wrong = []

    async def bench(ctx):
        for x, *operands in (case.tolist() for case in cases):
            for word, value in zip(words, [x, *operands], strict=True):
                ctx.set(word.value, value)
            await ctx.tick().repeat(result.stage)
            wrong.append(
                ctx.get(result.value) != x + step_change(step, dict(zip(step.weights, operands, strict=True)))
            )

    simulator = Simulator(m)
    simulator.add_clock(1e-8)
    simulator.add_testbench(bench)
    simulator.run()
    return sum(wrong)


@st.composite
def long_steps(draw):
    shift = draw(st.integers(0, 14))
    weight = st.integers(-2 << shift, 2 << shift).filter(bool)
    weights = draw(st.dictionaries(st.sampled_from([-1, 1, 3]), weight, min_size=1))
    half = 1 << shift >> 1
    bias = draw(st.sampled_from([0, half, max(0, half - 1)]) | st.integers(0, (1 << shift) - 1))
    cut, sign = draw(st.just(0) | st.integers(0, shift)), draw(st.sampled_from([1, -1]))
    return IntegerStep("odd", weights, shift=shift, bias=bias, sign=sign, cut=cut)


@examples(100)
@given(
    long_steps(),
    st.integers(2, 24),
    st.booleans(),
    st.sampled_from([None, "ecp5", "ice40", "xilinx"]),
    st.integers(1, 3),
)
def test_a_step_equals_the_plain_reference(step, bits, signed, target, adders_per_stage):
    assert not mismatches(step, Range.of_samples(bits, signed), target, adders_per_stage)


@pytest.mark.parametrize(
    ("owner", "name", "fault"),
    [
        (sums, "with_sticky_bit", lambda pipe, word, bits: word.shifted(1 - bits)),
        (sums, "with_fraction", lambda word, fraction, bits: word.shifted(bits)),
        (Bound, "plus", lambda self, other: self),
    ],
    ids=["no borrow from the low bits", "no rounding offset", "a sum as narrow as its first term"],
)
def test_planted_faults_are_found(owner, name, fault, monkeypatch):
    step, values = IntegerStep("odd", {-1: 119, 1: 1087}, shift=7, bias=64), Range.of_samples(10, True)
    assert not mismatches(step, values)
    monkeypatch.setattr(owner, name, fault)
    assert mismatches(step, values)


@pytest.mark.parametrize(
    ("kind", "name", "options", "most"),
    [
        (Forward1D, "5/3", {"bits": 16}, 220),
        (Forward1D, "db4", {"bits": 12, "backpressure": False, "adders_per_stage": 2}, 620),
        (Forward2D, "5/3", {"bits": 16, "max_width": 512}, 900),
    ],
)
def test_the_registers_of_known_cores(kind, name, options, most):
    assert cost_of(kind(name, target="ecp5", **options)).register_bits <= most


def test_a_slow_carry_lets_narrow_adders_share_a_stage():
    fast, slow = (cost_of(Forward2D("bior4.4", bits=16, max_width=64, target=t)) for t in (None, "ice40"))
    assert slow.adders == fast.adders and slow.latency < fast.latency
    assert slow.register_bits < 0.9 * fast.register_bits


def test_adders_of_three_words_shorten_the_pipeline():
    plain, ternary = (cost_of(Forward1D("db4", bits=12, target=t)) for t in (None, "xilinx"))
    assert ternary.adders == plain.adders and ternary.latency < 0.85 * plain.latency
    assert ternary.register_bits < 0.85 * plain.register_bits


@pytest.mark.parametrize("shift", [0, 1, 3, 6])
@pytest.mark.parametrize("right", [0, 2, 3, 4])
def test_words_of_one_sign_keep_their_sum_with_one_sign_bit(shift, right):
    values = Range.of_samples(4, True)
    for x in range(-8, 8):
        word = Word(Const(x, shape_of(values)), values, "x")
        a, b = with_one_sign_bit(word, word.shifted(-right), shift)
        first, second = (value_of(each.value) for each in (a, b))
        assert first + (second << shift) == x + (x >> right << shift)
        assert a.range.min <= first <= a.range.max and b.range.min <= second <= b.range.max


def value_of(value):
    seen = []

    async def bench(ctx):
        seen.append(ctx.get(value))

    simulator = Simulator(Module())
    simulator.add_testbench(bench)
    simulator.run()
    return seen[0]
