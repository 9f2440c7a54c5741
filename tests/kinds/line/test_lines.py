import dataclasses

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import intlift
from intlift import CheckError, InputError, verify
from intlift.rtl import Forward1D, Inverse1D, to_verilog
from intlift.rtl.base import cost_of
from intlift.verify.bench import Bench
from intlift.verify.checking import check_on
from tests.helpers import examples, integer_schemes, lifted_in_place

icarus = pytest.mark.needs("iverilog")
both = pytest.mark.parametrize("kind", [Forward1D, Inverse1D])
STANDARDS = ["vc2_dd97", "vc2_legall", "vc2_dd137", "vc2_haar1", "vc2_fidelity", "vc2_daub97", "ccsds122"]


@icarus
@both
@pytest.mark.parametrize("name", ["jpeg2000_53", "bior4.4", "db4", "haar", "bior2.4", *STANDARDS])
def test_exported_verilog_equals_the_model(kind, name):
    assert verify.check(kind(name, bits=12), simulator="icarus") > 2 * sum(range(36))


@icarus
@both
@pytest.mark.parametrize(
    ("name", "options"),
    [
        *(("5/3", {"samples_per_clock": n}) for n in (1, 4, 8, 16)),
        ("ccsds122", {"samples_per_clock": 1}),
        ("db2", {"samples_per_clock": 8, "signed": False}),
        ("9/7", {"dsp": True, "backpressure": False}),
        ("9/7", {"adders_per_stage": 3, "bits": 32}),
        ("db3", {"bits": 2}),
    ],
    ids=str,
)
def test_options(kind, name, options):
    assert verify.check(kind(name, **{"bits": 16} | options), simulator="icarus")


@pytest.mark.slow
@icarus
@examples(60)
@given(
    st.sampled_from([Forward1D, Inverse1D]),
    integer_schemes(),
    st.fixed_dictionaries({
        "bits": st.integers(2, 20),
        "signed": st.booleans(),
        "samples_per_clock": st.sampled_from([1, 2, 4, 8]),
        "backpressure": st.booleans(),
        "adders_per_stage": st.integers(1, 3),
        "dsp": st.booleans(),
    }),
)  # fmt: skip
def test_random_schemes_and_options(kind, scheme, options):
    assert verify.check(kind(scheme, **options), simulator="icarus")


@pytest.mark.slow
@icarus
def test_the_longest_daubechies_core(rng):
    lines = [rng.integers(-128, 128, length) for length in (1, 2, 7, 90)]
    assert verify.check(Forward1D("db38", bits=8), lines, simulator="icarus") == 100


@pytest.mark.parametrize(
    "simulator", ["amaranth", pytest.param("verilator", marks=pytest.mark.needs("verilator"))]
)
def test_the_other_simulators(simulator):
    assert verify.check(Forward1D("db2", bits=10), simulator=simulator)


def test_run_gives_lines_in_place_and_the_inverse_undoes_them(rng):
    lines = [rng.integers(-128, 128, length).tolist() for length in (5, 1, 8)]
    coefficients = verify.run(Forward1D("db2", bits=8), lines)
    assert [c.tolist() for c in coefficients] == [
        lifted_in_place(x, intlift.integer_scheme("db2")) for x in lines
    ]
    assert [x.tolist() for x in verify.run(Inverse1D("db2", bits=8), coefficients)] == lines


@icarus
def test_one_wrong_coefficient_fails_the_check():
    right = intlift.integer_scheme("db4")
    step = right.steps[2]
    wrong = dataclasses.replace(step, weights={offset: w + 1 for offset, w in step.weights.items()})
    broken = Forward1D(dataclasses.replace(right, steps=[*right.steps[:2], wrong, *right.steps[3:]]), bits=12)
    with pytest.raises(CheckError, match=r"line \d+, sample \d+: the core gave"):
        check_on(Bench(Forward1D(right, bits=12), "icarus", verilog=("broken", to_verilog(broken, "broken"))))


@both
@pytest.mark.parametrize(("name", "lanes"), [("5/3", 2), ("db2", 1), ("vc2_dd137", 2), ("vc2_dd137", 4)])
def test_a_beat_moves_on_every_clock_and_takes_the_stated_latency(kind, name, lanes):
    core = kind(name, bits=8, samples_per_clock=lanes)
    bench = Bench(core)
    (trace,) = bench.simulate(
        [bench.batch([verify.expected(core.spec, np.ones(n)) for n in (1, 9, 2, 2, 40, 3)])]
    )
    assert set(np.diff(trace.clocks["s_axis"])) == {1}
    assert set(trace.clocks["m_axis"] - trace.clocks["s_axis"]) == {core.latency}


def test_more_adders_a_stage_mean_fewer_registers():
    fast, small = (cost_of(Forward1D("9/7", bits=12, adders_per_stage=n)) for n in (1, 3))
    assert small.latency < fast.latency and small.register_bits < 0.7 * fast.register_bits


def test_only_the_dsp_option_multiplies():
    for dsp in (False, True):
        lines = to_verilog(Forward1D("9/7", bits=12, dsp=dsp), "core").splitlines()
        assert any(" * " in line.partition("//")[0] for line in lines) == dsp


def test_verilog_grows_in_step_with_the_scheme():
    scheme = intlift.integer_scheme("coif1")
    short, long = (
        len(to_verilog(Forward1D(dataclasses.replace(scheme, steps=scheme.steps * n), bits=12), "core"))
        for n in (2, 8)
    )
    assert long < 5 * short


@pytest.mark.parametrize(
    ("wavelet", "options", "cause"),
    [
        (dataclasses.replace(intlift.integer_scheme("5/3"), mode="periodization"), {}, "cannot stream"),
        ("5/3", {"bits": 33}, "bits"),
        ("5/3", {"samples_per_clock": 3}, "samples_per_clock"),
    ],
)
def test_impossible_cores_are_refused(wavelet, options, cause):
    with pytest.raises(InputError, match=cause):
        Forward1D(wavelet, **{"bits": 8} | options)


def test_impossible_coefficients_leave_the_next_line_unharmed():
    wrapped, after = verify.run(Inverse1D("5/3", bits=8), [[255, -256] * 4, [-2, 2, 3, 9, -3]])
    assert len(wrapped) == 8 and after.tolist() == [-3, 0, 0, 5, -8]
