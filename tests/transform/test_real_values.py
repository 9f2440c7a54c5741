"""Fixed point beside the real transform: `to_real`, the ICT, and the ways to miss lossy JPEG 2000."""

import warnings

import numpy as np
import pytest
import pywt

import intlift
from intlift import Coefficients, ilwt, lwt

REAL_97 = intlift.factor("jpeg2000_97")
DROPPED_97 = intlift.integer_scheme("jpeg2000_97", frac_bits=22, scale="drop")
# As ITU-T T.800 prints it.
ICT = np.array([[0.299, 0.587, 0.114], [-0.16875, -0.33126, 0.5], [0.5, -0.41869, -0.08131]])


def noise(shape, bits=8):
    return np.random.default_rng(0).integers(0, 1 << bits, shape)


@pytest.mark.parametrize(
    ("shape", "levels", "origin"),
    [((37, 51), 5, 0), ((3, 40), 5, 0), ((1, 9), 3, 1), ((24, 33), (1, 4), (3, 5))],
)
def test_to_real_undoes_guard_bits_and_a_dropped_scale(shape, levels, origin):
    image = noise(shape)
    fixed = lwt(image, DROPPED_97, levels, origin=origin, offset=128, guard_bits=8)
    assert abs(fixed.to_real() - lwt(image - 128, REAL_97, levels, origin=origin).to_array()).max() < 0.05


@pytest.mark.parametrize(
    ("name", "more"), [("vc2_legall", {}), ("ccsds122", {"weighted": True}), ("5/3", {"drop_bits": 2})]
)
def test_to_real_undoes_shifts_weights_and_dropped_bits(name, more):
    image = noise((16, 24))
    real = lwt(image, intlift.integer_scheme(name).real(), 3).to_array()
    assert abs(lwt(image, name, 3, guard_bits=10, **more).to_real() - real).max() < 0.02


def test_to_real_of_a_line_is_pywavelets_transform():
    line = noise(64)
    scheme = intlift.integer_scheme("bior4.4", frac_bits=20, scale="drop")
    fixed = lwt(line, scheme, 2, mode="periodization", guard_bits=8)
    wanted = np.concatenate(pywt.wavedec(line.astype(float), "bior4.4", "periodization", 2))
    assert abs(fixed.to_real() - wanted).max() < 0.05


@pytest.mark.parametrize("bits", [8, 16])
def test_the_ict_is_the_standards_and_gives_the_samples_back(bits):
    corners = np.indices((2, 2, 2)).reshape(3, -1).T * ((1 << bits) - 1)
    rgb, offset = np.concatenate([corners, noise((5000, 3), bits)]), 1 << bits - 1
    fixed = lwt(rgb, "5/3", 0, offset=offset, guard_bits=6, colour="ict")
    assert abs(fixed.to_real() - (rgb - offset) @ ICT.T).max() < 0.02
    assert np.allclose(lwt(rgb, REAL_97, 0, colour="ict").to_array(), rgb @ ICT.T)
    for guard_bits in (2, 6):
        assert (ilwt(lwt(rgb, "5/3", 2, offset=offset, guard_bits=guard_bits, colour="ict")) == rgb).all()


def test_the_ict_needs_guard_bits():
    with pytest.raises(intlift.InputError, match="guard bits"):
        lwt(noise((4, 4, 3)), "5/3", colour="ict")


def test_a_lifted_scale_gets_a_warning_only_at_odd_sizes():
    with pytest.warns(RuntimeWarning, match="odd size"):
        lwt(noise((32, 24)), "jpeg2000_97", 5, guard_bits=6)
    with warnings.catch_warnings(action="error"):
        lwt(noise((32, 64)), "jpeg2000_97", 5, guard_bits=6)
        lwt(noise((31, 23)), DROPPED_97, 5, guard_bits=6)


def test_axis_is_one_of_axes():
    image = noise((6, 9))
    along = lwt(image, "5/3", 2, axis=-1)
    assert along.axes == (1,) and (along.to_array()[2] == lwt(image[2], "5/3", 2).to_array()).all()
    assert (ilwt(Coefficients.from_list(along.to_list(), "5/3", axis=1)) == image).all()
    with pytest.raises(intlift.InputError, match="not both"):
        lwt(image, "5/3", axis=0, axes=(1,))


def test_a_soft_threshold_in_floats_goes_back_in():
    low, high = lwt(noise(4096), "5/3").to_list()
    soft = pywt.threshold(high, 10, "soft")
    assert (soft != np.rint(soft)).any()
    wanted = np.sign(high) * np.maximum(abs(high) - 10, 0)
    assert (Coefficients.from_list([low, soft], "5/3").to_list()[1] == wanted).all()
    undecimated = intlift.UndecimatedCoefficients.from_list([low, soft], "5/3", integer=True)
    assert (undecimated.highs[0] == wanted).all()
    with pytest.raises(intlift.InputError, match="whole numbers"):
        Coefficients.from_list([low, soft + 1e-4], "5/3")


def test_pad_extends_each_axis_for_its_own_levels_and_ilwt_crops():
    image = noise((5, 9, 3))
    padded = lwt(image, "vc2_legall", (1, 3), axes=(0, 1), pad=True)
    extended = image[np.minimum(np.arange(6), 4)][:, np.minimum(np.arange(16), 8)]
    assert np.array_equal(padded.to_array(), lwt(extended, "vc2_legall", (1, 3), axes=(0, 1)).to_array())
    assert np.array_equal(ilwt(padded), image)
    assert ilwt(lwt(extended, "vc2_legall", (1, 3), axes=(0, 1))).shape == (6, 16, 3)
    with pytest.raises(intlift.InputError, match="too large"):
        lwt(image, "5/3", 30, pad=True)
