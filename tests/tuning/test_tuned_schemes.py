import dataclasses
import re

import numpy as np
import pytest
import pywt
from hypothesis import given
from hypothesis import strategies as st

import intlift
from benchmarks import tuned_accuracy
from intlift import FilterBank, InputError, IntegerScheme
from intlift.errors import InputWarning
from intlift.rtl import Forward1D
from intlift.rtl.base import cost_of
from intlift.wavelets import tuned as tuned_module
from tests.helpers import is_nearest_neighbour, lifted_in_place

slow = pytest.mark.slow


def tuned(name, bits=24, **options):
    return intlift.integer_scheme(name, bits=bits, tune=True, **options)


@pytest.mark.parametrize(
    "name", ["db4", *(pytest.param(name, marks=slow) for name in ("sym8", "coif2", "db6", "db9", "bior4.4"))]
)
def test_at_24_bits_a_scheme_is_accurate_up_to_the_ends(name):
    scheme = tuned(name)
    assert is_nearest_neighbour(scheme) and scheme.gains == (1, 1)
    inside = tuned_accuracy.inside(name, scheme)
    assert inside < 1 and inside == pytest.approx(intlift.noise(name, scheme, bits=24), rel=0.03)
    assert tuned_accuracy.leak(scheme) <= 16
    assert tuned_accuracy.condition(scheme) <= 6
    assert tuned_accuracy.spike(scheme) <= 70


def test_those_measures_fail_the_untuned_schemes():
    plain, mirrored = (intlift.integer_scheme("db4", frac_bits=26, mode=mode) for mode in ("zero", "reflect"))
    assert tuned_accuracy.leak(plain) > 1 << 23
    assert tuned_accuracy.condition(mirrored) > 30 and tuned_accuracy.spike(mirrored) > 150


def test_a_flat_line_stays_flat_at_every_length():
    for length in range(2, 70):
        low, *highs = intlift.lwt(np.full(length, 4_000_000), tuned("db4"), 3).to_list()
        assert max(abs(high).max(initial=0) for high in highs) <= 8 and np.ptp(low) == 0


@given(st.lists(st.integers(-(1 << 23), (1 << 23) - 1), min_size=1, max_size=20))
def test_it_is_the_reference_and_reversible_at_every_length(line):
    coefficients = intlift.lwt(line, tuned("db4"))
    wanted = lifted_in_place(line, tuned("db4"))
    assert coefficients.to_array().tolist() == wanted[::2] + wanted[1::2]
    assert intlift.ilwt(coefficients).tolist() == line


def test_it_takes_fewer_registers_than_the_same_accuracy_without_tuning():
    def registers(scheme):
        return cost_of(Forward1D(dataclasses.replace(scheme, mode="zero"), bits=24)).register_bits

    assert registers(tuned("db4")) < 0.9 * registers(intlift.integer_scheme("db4", frac_bits="auto", bits=24))


def test_the_same_request_gives_the_same_scheme():
    first = tuned("haar", 10)
    tuned_module._tuned.cache_clear()
    assert tuned("haar", 10) == first


def test_more_noise_buys_fewer_digits_and_too_little_is_refused_with_a_figure_that_can_be_met():
    def digits(scheme):
        return sum(len(step.terms) for step in scheme.steps)

    loose = tuned("haar", 16, max_noise=8)
    assert 1 < intlift.noise("haar", loose, bits=16) <= 8 and digits(loose) < digits(tuned("haar", 16))
    with pytest.raises(InputError, match="guard-bits") as refusal:
        tuned("haar", 16, max_noise=0.05)
    best = float(re.search(r"the best has ([0-9.]+[0-9])", str(refusal.value))[1])
    assert intlift.noise("haar", tuned("haar", 16, max_noise=best), bits=16) <= best < 0.45


def test_a_standards_steps_are_left_alone():
    for name in ("jpeg2000_53", "vc2_daub97"):
        assert tuned(name) == intlift.integer_scheme(name)


@slow
def test_wide_realigned_and_unscaled_schemes():
    wide = tuned("bior2.6", 16, wide=True)
    assert not is_nearest_neighbour(wide) and intlift.noise("bior2.6", wide, bits=16) < 0.8
    realigned = tuned("db4", realign=True)
    assert intlift.noise("db4", realigned, bits=24) < 0.7 and tuned_accuracy.leak(realigned) <= 16
    dropped = tuned("jpeg2000_97", 16, scale="drop")
    assert len(dropped.steps) == 4 and dropped.mode == "reflect" and dropped.double_lone_odd


@slow
def test_a_users_taps():
    bank = FilterBank(np.round(pywt.Wavelet("db3").dec_lo, 6))
    scheme = tuned(bank, 20)
    assert intlift.noise(bank, scheme, bits=20) < 0.7 and tuned_accuracy.condition(scheme) < 6


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"tune": True}, "needs bits"),
        ({"max_noise": 1}, "tune=True"),
        ({"tune": True, "bits": 8, "frac_bits": 9}, "leave out frac_bits"),
        ({"tune": True, "bits": 8, "max_noise": float("nan")}, "above 0"),
        ({"mode": "fitted"}, "comes with tuning"),
    ],
)
def test_a_bad_request_is_named(options, words):
    with pytest.raises(InputError, match=words):
        intlift.integer_scheme("haar", **options)


@slow
def test_a_tuned_build_keeps_its_scheme(cli, small_stimulus):
    report = cli("build db4 --bits 24 --tune -o core --json").json
    assert IntegerScheme.from_json(report["scheme"]) == tuned("db4") == intlift.load_wavelet("core/core.json")
    assert report["advice"] == []
    assert cli("build core/core.json --inverse -o back --json").json["scheme"] == report["scheme"]
    assert cli("build db4 --bits 24 --max-noise 1 -o core").refused("add --tune")


def test_the_advice_leads_to_it(cli):
    advice = cli("build db4 --bits 24 --channels 2 --levels 3 --no-check -o core --json").json["advice"]
    assert len(advice) == 2 and all("--tune" in line for line in advice)
    assert "ring to 3.8 times" in advice[1]


@slow
def test_wide_steps_are_advised_where_they_make_a_tuned_core_much_smaller(cli):
    request = "build bior2.8 --bits 12 --tune --no-check -o core --json"
    nearest, wide = cli(request).json, cli(request, "--wide").json
    assert ["--wide" in line for line in nearest["advice"]] == [True] and wide["advice"] == []
    assert 2 * wide["register_bits"] < nearest["register_bits"]


def test_multipliers_cannot_take_cut_sums():
    with pytest.warns(InputWarning, match="cut sums"):
        Forward1D("db4", bits=24, tune=True, dsp=True)
