"""The `repr` and the `plot` of coefficients and schemes."""

import io
import subprocess
import sys

import numpy as np
import pytest
from matplotlib import pyplot

import intlift
from intlift import lwpt, lwt, swt

RAMP = np.arange(64, dtype=np.int16) ** 2


@pytest.fixture(autouse=True)
def closed_figures():
    yield
    pyplot.close("all")


def test_a_repr_says_what_it_is():
    assert repr(lwt(RAMP.reshape(8, 8), "5/3", (1, 2), guard_bits=2, origin=(0, 1))) == (
        "<Coefficients: (1, 2) levels along axes (0, 1), int32 of shape (8, 8), edge rule 'reflect', "
        "origin=(0, 1), guard_bits=2>"
    )
    assert repr(swt(RAMP / 2, "haar")) == (
        "<UndecimatedCoefficients: 1 level along axis 0, float64 of shape (64,), "
        "edge rule 'periodization', bands=2>"
    )
    assert repr(lwpt(RAMP, "5/3", tree=["a", "da", "dd"])) == (
        "<PacketCoefficients: 2 levels along axis 0, int32 of shape (64,), edge rule 'reflect', leaves=3>"
    )
    for scheme, head in [
        (intlift.factor("5/3"), "<Scheme: 2 real lifting steps, edge rule 'reflect'"),
        (intlift.integer_scheme("5/3"), "<IntegerScheme: 2 integer lifting steps, edge rule 'reflect'"),
    ]:
        assert repr(scheme).startswith(head) and all(str(step) in repr(scheme) for step in scheme.steps)


def test_matplotlib_loads_only_for_a_plot():
    code = (
        "import sys, intlift; x = [1, 2, 3, 4]; "
        "print(intlift.factor('haar'), [f(x, 'haar', 1) for f in (intlift.lwt, intlift.swt, intlift.lwpt)]); "
        "assert 'matplotlib' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True, capture_output=True)


@pytest.mark.parametrize("transform", [lwt, swt])
def test_a_line_shows_each_band_under_its_name(transform):
    coefficients = transform(np.column_stack([RAMP.astype(int) + (1 << 30), -RAMP]), "5/3", 2, axis=0)
    figure = coefficients.plot()
    assert "only [:, 0]" in figure.get_suptitle()
    assert {axes.get_ylabel(): axes.lines[0].get_ydata().tolist() for axes in figure.axes} == {
        name: band[:, 0].tolist()
        for name, band in zip(["L2", "H2", "H1"], coefficients.to_list(), strict=True)
    }


def test_an_image_of_small_floats_has_full_contrast_and_is_left_alone(rng):
    coefficients = lwt(rng.normal(0, 1e-6, (16, 12)), intlift.factor("db2"))
    before = coefficients.to_array()
    picture = coefficients.plot().axes[0].images[0].get_array()
    assert picture.shape == (16, 12) and np.ptp(picture[:8, :6]) == 1 and np.ptp(picture[8:, 6:]) > 0.7
    assert np.array_equal(coefficients.to_array(), before)


def test_a_tone_lies_at_its_frequency():
    figure = lwpt(np.sin(2 * np.pi * 0.34 * np.arange(512)), intlift.factor("sym8"), 3).plot()
    brightest = max(figure.axes[0].images, key=lambda image: image.get_array().mean())
    longest = max(figure.axes[1].patches, key=lambda bar: bar.get_width())
    assert brightest.get_extent()[2:] == [0.3125, 0.375] and longest.get_y() == 0.3125


def test_a_scheme_shows_its_responses():
    low, high = (line.get_ydata() for line in intlift.integer_scheme("5/3").plot().axes[1].lines)
    assert np.allclose([low[0], low[-1], high[0], high[-1]], [1, 0, 0, 2])


@pytest.mark.slow
@pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning", "default::pytest.PytestWarning")
@pytest.mark.parametrize(
    "make",
    [
        lambda: intlift.IntegerScheme([]),
        lambda: lwt([5], "5/3", 3),
        lambda: lwt(RAMP, "5/3", 0),
        lambda: lwt(RAMP * 1j, intlift.factor("db2")),
        lambda: lwt(np.zeros((4, 5, 6), int), "5/3", (1, 2, 1)),
        lambda: swt(RAMP.reshape(4, 4, 4), "haar", axes=(0, 1, 2)),
        lambda: lwpt(np.zeros((2, 3), int), "5/3", 3),
    ],
)
def test_odd_cases_are_drawn(make):
    figure = make().plot("cost in $ and $")
    figure.savefig(io.BytesIO(), format="svg")
    assert any(axes.has_data() for axes in figure.axes)
