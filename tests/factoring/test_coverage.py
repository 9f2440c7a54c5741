from fractions import Fraction

import numpy as np
import pytest
import pywt
import sympy
from hypothesis import given
from hypothesis import strategies as st

import intlift
from intlift import FilterBank, InputError, Scheme, Step
from tests.helpers import PYWAVELETS, distance, distance_but_for_indexing, examples, is_nearest_neighbour

LOW_97 = [0.026749, -0.016864, -0.078223, 0.266864, 0.602949, 0.266864, -0.078223, -0.016864, 0.026749]
HIGH_97 = [0.091272, -0.057544, -0.591272, 1.115087, -0.591272, -0.057544, 0.091272]


@pytest.mark.parametrize("name", PYWAVELETS)
def test_every_pywavelets_wavelet(name, rng):
    scheme, x = intlift.factor(name), rng.uniform(-1, 1, 1024)
    assert is_nearest_neighbour(scheme)
    ours = intlift.lwt(x, scheme, 3, mode="periodization").to_list()
    for band, wanted in zip(ours, pywt.wavedec(x, name, "periodization", 3), strict=True):
        assert np.abs(band - wanted).max() < 1e-9


@pytest.mark.parametrize("name", [name for name in intlift.wavelist() if name.startswith("spline")])
def test_splines_are_exact(name):
    scheme = intlift.factor(name)
    assert is_nearest_neighbour(scheme)
    assert all(isinstance(tap, int | Fraction) for step in scheme.steps for tap in step.taps.values())
    assert sympy.simplify(sum(scheme.filter_bank().low.values()) - sympy.sqrt(2)) == 0
    if name[6] != "4" and (twin := name.replace("spline", "bior")) in PYWAVELETS:
        assert distance(scheme, intlift.factor(twin).filter_bank()) < 1e-12


@pytest.mark.parametrize(
    ("name", "most"), [("bior2.2", 2), ("bior4.4", 4), ("bior2.4", 9), ("bior2.6", 13), ("bior2.8", 17)]
)
def test_step_counts(name, most):
    assert len(intlift.factor(name).steps) <= most


def schemes(reach, coefficients):
    taps = st.dictionaries(st.sampled_from(range(-reach, reach + 1, 2)), coefficients, min_size=1, max_size=3)
    return st.builds(
        lambda first, rows, scale: Scheme(
            [Step(("even", "odd")[(first + i) % 2], t) for i, t in enumerate(rows)], scale
        ),
        st.integers(0, 1),
        st.lists(taps, max_size=5),
        st.tuples(coefficients, coefficients),
    )


@pytest.mark.slow
@given(schemes(5, st.fractions(-2, 2, max_denominator=8).filter(bool)))
def test_random_exact_banks_come_back_exactly(source):
    scheme = intlift.factor(source.filter_bank())
    assert is_nearest_neighbour(scheme)
    assert scheme.filter_bank() == source.filter_bank()


@examples(20)
@given(
    schemes(
        3,
        st.integers(0, 1 << 30).map(
            lambda seed: np.random.default_rng(seed).uniform(0.1, 1.2) * (-1) ** seed
        ),
    )
)
def test_random_float_banks(source):
    bank = source.filter_bank()
    scheme = intlift.factor(bank)
    assert is_nearest_neighbour(scheme)
    assert distance(scheme, bank) < 1e-9


@examples(15)
@given(st.integers(1, 14), st.integers(0, 1 << 30))
def test_random_rotations_given_as_taps_alone(count, seed):
    low, high = np.array([1.0, 0]), np.array([0, 1.0])
    for index, angle in enumerate(np.random.default_rng(seed).uniform(-np.pi, np.pi, count)):
        if index:
            low, high = np.r_[low, 0, 0], np.r_[0, 0, high]
        low, high = np.cos(angle) * low + np.sin(angle) * high, np.cos(angle) * high - np.sin(angle) * low
    bank = FilterBank(low, high)
    scheme = intlift.factor(bank)
    assert is_nearest_neighbour(scheme)
    assert distance_but_for_indexing(scheme, bank) < 1e-9


def test_a_pywavelets_object_is_a_wavelet():
    assert intlift.factor(pywt.Wavelet("sym5")) == intlift.factor("SYM5")


def test_the_97_typed_with_six_digits():
    scheme = intlift.factor(FilterBank(LOW_97, HIGH_97))
    taps = [step.taps[side] for step in scheme.steps for side in (-1, 1)]
    assert taps == pytest.approx(np.repeat([-1.586134, -0.052980, 0.882911, 0.443507], 2), abs=2e-4)


@pytest.mark.parametrize("name", ["db4", "db10", "sym8", "coif3", "bior2.6", "bior3.5", "bior6.8"])
@pytest.mark.parametrize("digits", [5, 8])
def test_rounded_tables_move_to_a_near_bank(name, digits):
    wavelet = pywt.Wavelet(name)
    bank = FilterBank(np.round(wavelet.dec_lo, digits), np.round(wavelet.dec_hi, digits))
    assert distance_but_for_indexing(intlift.factor(bank), bank) < 30 * 10.0**-digits


@pytest.mark.parametrize("total", [1, 2])
def test_taps_with_another_sum(total):
    low = np.array(pywt.Wavelet("db3").dec_lo) * total / np.sqrt(2)
    assert sum(intlift.factor(FilterBank(low)).filter_bank().low.values()) == pytest.approx(total)
    assert intlift.integer_scheme(FilterBank(low)).gains == pytest.approx([total / np.sqrt(2)] * 2)


@pytest.mark.parametrize("wavelet", ["dmey", FilterBank([1, 2, 1], [1, 2, 1])])
def test_a_bank_that_does_not_reconstruct(wavelet):
    with pytest.raises(InputError, match=r"does not reconstruct: its defect is [0-9]"):
        intlift.factor(wavelet)


@pytest.mark.parametrize(
    ("low", "high", "factored_high"),
    [
        ({0: 1, 1: 1}, {3: 1, 4: -1}, {-1: 1, 0: -1}),
        ({0: 1, 1: 1}, {-1: 1, 0: -1}, {-1: 1, 0: -1}),
        ({0: 1}, {0: -3}, {0: -3}),
    ],
    ids=["a delay", "negative", "lazy"],
)
def test_determinants(low, high, factored_high):
    assert intlift.factor(FilterBank(low, high)).filter_bank() == FilterBank(low, factored_high)


def test_padding_and_a_single_tap():
    assert len(intlift.factor(FilterBank([0, 0, -1, 2, 6, 2, -1, 0, 0, 0], [0, -1, 2, -1])).steps) == 2
    assert not intlift.factor(FilterBank([1])).steps
