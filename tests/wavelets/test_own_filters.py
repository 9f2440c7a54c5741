import warnings

import numpy as np
import pytest
import pywt

import intlift
from intlift import FilterBank, InputError, Scheme, Step
from intlift.errors import InputWarning

G722 = [3, -11, -11, 53, 12, -156, 32, 362, -210, -805, 951, 3876]


def half_band(stray):
    """A windowed sinc of 31 taps, whose zeros are off by about `stray`, as an equiripple design's are."""
    offsets = np.arange(-15, 16)
    taps = np.sinc(offsets / 2) / 2 * np.kaiser(31, 5)
    taps[1::2] += stray * np.cos(offsets[1::2] ** 2.0)
    return taps


@pytest.mark.filterwarnings("error::intlift.InputWarning")
@pytest.mark.parametrize("with_high", [False, True])
def test_a_half_band_with_stray_taps_gets_the_steps_of_a_clean_one(with_high):
    taps = half_band(3e-6)
    bank = FilterBank(dict(enumerate(taps, -15)), {0: 1.0} if with_high else None)
    scheme = intlift.factor(bank, wide=True)
    assert len(scheme.steps) == 2 - with_high
    low = scheme.filter_bank().low
    assert max(abs(low.get(offset, 0) - tap) for offset, tap in enumerate(taps, -15)) < 1e-5


@pytest.mark.filterwarnings("error::intlift.InputWarning")
def test_its_nearest_neighbour_steps_are_sound():
    assert intlift.noise(FilterBank(half_band(3e-6)), bits=16) < 10


@pytest.mark.parametrize("call", [intlift.factor, intlift.integer_scheme])
def test_a_qmf_that_only_nearly_reconstructs_is_refused_with_the_true_cause(call):
    with pytest.raises(InputError, match=r"only nearly reconstructs, with a defect of 0\.00025"):
        call(FilterBank(G722 + G722[::-1]))


def test_absurd_steps_never_come_in_silence():
    steps = [Step("odd", {-1: 1e-4, 1: 1e-4}), Step("even", {-1: 5e3, 1: 5e3}), Step("odd", {-1: 1.0})]
    bank = Scheme(steps).filter_bank()
    for call in (intlift.factor, intlift.integer_scheme, intlift.integer_scheme):
        with pytest.warns(InputWarning, match="magnify their roundings"):
            call(bank)


def test_samples_too_wide_for_the_constants_get_a_warning():
    flat = np.full(4096, 4_000_000)
    with pytest.warns(InputWarning, match=r"23 bits are too wide .* off by 5\d\d .*tune=True"):
        intlift.lwt(flat, "db4", 6)
    for wavelet in (pywt.Wavelet("db4"), intlift.integer_scheme("db4"), ("5/3", "bior4.4")):
        with pytest.warns(InputWarning, match="too wide"):
            intlift.lwt(np.full((512, 512), -4_000_000), wavelet)


@pytest.mark.filterwarnings("error::intlift.InputWarning")
def test_narrow_samples_and_exact_constants_get_none():
    flat = np.full(4096, 4_000_000)
    intlift.lwt(pywt.data.ecg().astype(np.int64), "db4", 6)
    intlift.lwt(flat, "db4", 6, offset=4_000_000)
    for wavelet in ("5/3", "vc2_daub97", intlift.factor("db4"), intlift.integer_scheme("db4", frac_bits=26)):
        intlift.lwt(flat, wavelet, 6)


def test_a_core_too_wide_for_the_constants_gets_a_warning():
    with pytest.warns(InputWarning, match="24 bits are too wide .*tune=True"):
        intlift.rtl.Forward1D("db2", bits=24)
    with warnings.catch_warnings(action="error", category=InputWarning):
        intlift.rtl.Forward1D("db2", bits=12)
