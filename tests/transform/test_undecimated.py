import numpy as np
import pytest
import pywt

from intlift import FilterBank, InputError, iswt, swt
from tests.helpers import MODES

SUM_TO_ONE = FilterBank({-1: 0.25, 0: 0.5, 1: 0.25}, {-1: -0.25, 0: 0.5, 1: -0.25})
NO_DECIMATED_FORM = FilterBank({-1: 0.125, 0: 0.375, 1: 0.375, 2: 0.125}, {0: -2, 1: 2})


@pytest.mark.parametrize("name", ["haar", "db4", "bior4.4", "sym8", "db20"])
def test_floats_equal_pywavelets(name, rng):
    x = rng.normal(size=64)
    ours, (low, *highs) = swt(x, name, 3), pywt.swt(x, name, 3, trim_approx=True)
    assert np.allclose(ours.low, low)
    for level, wanted in enumerate(highs[::-1]):
        assert np.allclose(np.roll(ours.highs[level], -(2**level)), wanted)


@pytest.mark.parametrize("bank", [SUM_TO_ONE, NO_DECIMATED_FORM])
def test_any_two_filters_with_their_taps_spread(bank, rng):
    low = x = rng.normal(size=37)
    ours = swt(x, bank, 3)
    for level in range(3):
        low, high = (
            sum(float(t) * np.roll(low, -o << level) for o, t in taps.items())
            for taps in (bank.low, bank.high)
        )
        assert np.allclose(ours.highs[level], high)
    assert np.allclose(ours.low, low)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("wavelet", ["5/3", "db2", SUM_TO_ONE, NO_DECIMATED_FORM])
def test_every_branch_restores_every_length(mode, wavelet, rng):
    for length in (1, 2, 3, 7, 30):
        x = rng.integers(-500, 500, (length, 2))
        for branch in ("mean", "low", "high"):
            assert (iswt(swt(x, wavelet, 2, axis=0, mode=mode), branch=branch) == x).all()
            assert np.allclose(
                iswt(swt(x / 7, wavelet, 2, axis=0, mode=mode), branch=branch), x / 7, atol=1e-6
            )


def test_filters_that_sum_to_one_reconstruct_by_adding(rng):
    coefficients = swt(rng.normal(size=20), SUM_TO_ONE, 2)
    coefficients.highs[0][:] = 0
    assert np.allclose(iswt(coefficients, branch="low"), sum(coefficients.to_list()))


def test_extrapolation_leaves_no_detail_in_a_ramp():
    assert np.allclose(swt(np.arange(20.0), SUM_TO_ONE, 2, mode="linear").highs, 0)


def test_a_common_zero_is_refused():
    with pytest.raises(InputError, match="common zero"):
        swt([1.0, 2.0], FilterBank([1, 2, 1], [1, 0, -1]))
