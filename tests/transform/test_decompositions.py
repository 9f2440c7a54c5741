"""Levels and wavelets by axis, and what is done before and after the levels."""

import json

import numpy as np
import pytest
import pywt
from hypothesis import given
from hypothesis import strategies as st

import intlift
from intlift import Coefficients, InputError, ilwt, lwt
from intlift.scheme.decomposition import Axis, Decomposition
from intlift.transform.coefficients import decomposition_in, lwt_arguments
from intlift.transform.decimated import decompose
from intlift.transform.level_images import coefficients_of_images, from_level_images, level_images
from tests.helpers import MODES, examples, integer_schemes, lifted_in_place


@st.composite
def image_decompositions(draw):
    levels = draw(st.tuples(st.integers(0, 3), st.integers(1, 3)))
    return Decomposition(
        [Axis(draw(integer_schemes(MODES, most_steps=3)), count) for count in levels],
        offset=draw(st.sampled_from([0, 128, -5])),
        guard_bits=draw(st.integers(0, 3)),
        colour=draw(st.sampled_from([None, "rct", "ycocg"])),
        weighted=levels[0] == levels[1] and draw(st.booleans()),
        drop_bits=draw(st.sampled_from([0, 0, 1, 3])),
    )


def plain_images(pixels, decomposition):
    """Each level's image in Python's own integers."""
    low = (pixels.astype(object) - decomposition.offset) << decomposition.guard_bits
    r, g, b = np.moveaxis(low, -1, 0)
    if decomposition.colour == "rct":
        low = np.stack([(r + 2 * g + b) >> 2, b - g, r - g], -1)
    if decomposition.colour == "ycocg":
        t = b + ((r - b) >> 1)
        low = np.stack([t + ((g - t) >> 1), r - b, g - t], -1)
    horizontal = decomposition.axes[1].scheme
    for level in range(1, decomposition.levels + 1):
        image, strides = low << horizontal.level_shift, [1, 1]
        for axis in (0, 1) if horizontal.axis_order == "columns-first" else (1, 0):
            if level <= decomposition.axes[axis].levels:
                scheme, strides[axis] = decomposition.axes[axis].scheme, 2
                image = np.apply_along_axis(
                    lambda line, scheme=scheme: np.array(lifted_in_place(line, scheme), object), axis, image
                )
        low = image[:: strides[0], :: strides[1]].copy()
        if decomposition.weighted:
            image <<= level - 1
            image[::2] <<= 1
            image[1::2, ::2] <<= 1
        yield np.sign(image) * ((abs(image) + (1 << decomposition.drop_bits >> 1)) >> decomposition.drop_bits)


@examples(120)
@given(image_decompositions(), st.integers(1, 9), st.integers(1, 12), st.integers(0, 99))
def test_any_decomposition_equals_plain_python(decomposition, height, width, seed):
    pixels = np.random.default_rng(seed).integers(0, 256, (height, width, 3), np.uint8)
    try:
        coefficients = decompose(pixels, decomposition)
        images = level_images(pixels, decomposition)
    except InputError as error:
        assert "too large" in str(error)
        return
    assert [image.tolist() for image in images] == [i.tolist() for i in plain_images(pixels, decomposition)]
    assert (coefficients_of_images(images, decomposition).to_array() == coefficients.to_array()).all()
    assert decomposition_in(coefficients) == decomposition
    assert Decomposition.from_dict(json.loads(json.dumps(decomposition.to_dict()))) == decomposition
    if decomposition.drop_bits:
        return
    assert ilwt(coefficients).dtype == np.uint8 and (ilwt(coefficients) == pixels).all()
    assert (from_level_images(images, decomposition) == pixels).all()
    arguments = lwt_arguments(decomposition)
    del arguments["level"]
    assert (ilwt(Coefficients.from_list(coefficients.to_list(), **arguments)) == pixels).all()


def test_the_inverse_rounds_guard_bits_halves_up_and_shifts_dropped_bits_back():
    def inverse(values, **settings):
        return ilwt(Coefficients.from_array(values, "5/3", 0, **settings)).tolist()

    assert inverse([-7, -6, -2, -1, 1, 2, 6], guard_bits=2, offset=10) == [8, 9, 10, 10, 10, 11, 12]
    assert inverse([-3, 5], drop_bits=3, guard_bits=1) == [-12, 20]
    assert lwt([-12, -11, -4, -3, 3, 4, 12], "5/3", 0, drop_bits=3).to_array().tolist() == [
        -2,
        -1,
        -1,
        0,
        0,
        1,
        2,
    ]


def test_the_inverse_rounds_weights_down():
    weighted = Coefficients.from_array([[7, -1], [3, 1]], "ccsds122", weighted=True)
    assert (ilwt(weighted) == ilwt(Coefficients.from_array([[3, -1], [1, 1]], "ccsds122"))).all()


@pytest.mark.parametrize("colour", ["rct", "ycocg"])
def test_full_scale_noise_comes_back_wider_and_not_wrapped(colour, rng):
    noise = rng.choice([-32768, 32767], (6, 9, 3))
    settings = {"colour": colour, "offset": 128, "guard_bits": 1, "drop_bits": 4}
    narrow = ilwt(Coefficients.from_array(noise.astype(np.int16), "9/7", (1, 3), dtype=np.uint8, **settings))
    assert narrow.dtype == np.int32
    assert (narrow == ilwt(Coefficients.from_array(noise, "9/7", (1, 3), **settings))).all()
    with pytest.raises(InputError, match="too large"):
        ilwt(Coefficients.from_array(noise << 47, "9/7", (1, 3), **settings))


def test_the_offset_centres_the_widest_samples():
    x = np.array([2**63 + 5, 2**63 - 9], np.uint64)
    coefficients = lwt(x, "5/3", offset=2**63)
    assert coefficients.to_array().tolist() == lwt([5, -9], "5/3").to_array().tolist()
    assert ilwt(coefficients).tolist() == x.tolist()


@pytest.mark.parametrize(
    ("colour", "matrix"),
    [
        ("rct", [[0.25, 0.5, 0.25], [0, -1, 1], [1, -1, 0]]),
        ("ycocg", [[0.25, 0.5, 0.25], [1, 0, -1], [-0.5, 1, -0.5]]),
    ],
)
def test_a_real_transform_rounds_nothing(colour, matrix, rng):
    rgb, scheme = rng.normal(size=(5, 8, 3)), intlift.factor("9/7")
    coefficients = lwt(rgb, scheme, 2, colour=colour, offset=3, guard_bits=2)
    wanted = lwt((rgb - 3) * 4 @ np.transpose(matrix), scheme, 2, axes=(0, 1))
    assert np.allclose(coefficients.to_array(), wanted.to_array())
    assert np.allclose(ilwt(coefficients), rgb)


@pytest.mark.parametrize("name", ["haar", "db4", "bior2.2", "rbio2.4", "bior4.4", "coif1"])
def test_no_level_is_pywavelets_greatest(name):
    for length in (1, 4, 5, 9, 10, 13, 14, 17, 18, 27, 28, 100):
        assert lwt(np.zeros(length, int), name, None).level == pywt.dwt_max_level(length, name)
    assert lwt(np.zeros((40, 200)), intlift.factor(name), None).level == pywt.dwtn_max_level((40, 200), name)


def test_wavelets_and_modes_by_axis_equal_pywavelets(rng):
    x, names = rng.normal(size=(16, 32)), ("db2", "bior2.2")
    ours = lwt(x, tuple(map(intlift.factor, names)), 2, mode=("per", "periodization"))
    assert np.allclose(ours.to_array(), pywt.coeffs_to_array(pywt.wavedec2(x, names, "periodization", 2))[0])


@pytest.mark.parametrize(
    ("shape", "arguments", "cause"),
    [
        ((4, 4), {"level": (1, 2, 3)}, "each of the 2 axes"),
        ((4, 4), {"wavelet": ("5/3",)}, "each of the 2 axes"),
        ((4, 4), {"wavelet": ([1, 1], [1, -1])}, "FilterBank"),
        ((4, 4), {"wavelet": ("5/3", intlift.Scheme([]))}, "all integer or all real"),
        ((4, 4), {"colour": "rct"}, "not 3"),
        ((4, 3), {"colour": "rct", "axes": (0, 1)}, "cannot be transformed"),
        ((4, 3), {"colour": "yuv"}, "rct, ycocg"),
        ((4, 4), {"guard_bits": -1}, "guard_bits"),
        ((4, 4), {"offset": 0.5}, "offset"),
        ((4, 4), {"weighted": True, "level": (1, 2)}, "as many levels"),
        ((4,), {"wavelet": intlift.Scheme([]), "drop_bits": 1}, "integer transform"),
        ((4,), {"mode": "symmetric"}, "nearest edge rule is mode='reflect'"),
    ],
)
def test_arguments_that_cannot_work_are_refused(shape, arguments, cause):
    with pytest.raises(InputError, match=cause):
        lwt(np.zeros(shape, int), **{"wavelet": "5/3"} | arguments)
