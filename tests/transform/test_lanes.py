"""The kernel at the limits of its lanes, buffers and windows. `test_sanitizers.py` runs this file too."""

import numpy as np
import pytest

from intlift import Coefficients, IntegerScheme, IntegerStep, factor, ilwt, lwt
from intlift.transform import fallback, kernel, plan
from tests.helpers import lifted_in_place, tuned_like
from tests.transform.paths import in_numpy, in_small_tiles, patched

pytestmark = [pytest.mark.needs("cc"), pytest.mark.filterwarnings("ignore::intlift.errors.InputWarning")]

STEPS = [
    IntegerStep("odd", {-1: 1, 1: 1}, shift=1),
    IntegerStep("odd", {1: -3}, shift=2, bias=3),
    IntegerStep("odd", {-1: 16383, 1: -16384}, shift=16, bias=1 << 15, sign=-1),
    IntegerStep("odd", {-1: 40000, 1: 3}, shift=17),
    IntegerStep("odd", {-3: -1, -1: 9, 1: 9, 3: -1}, shift=5, bias=8),
    IntegerStep("odd", {-1: 21, 1: 21}, shift=7, cut=7),
    IntegerStep("odd", {-1: 1 << 20 | 1, 1: 43 << 13}, shift=22, cut=20, bias=1 << 21),
    IntegerStep("odd", {-1: 45, 1: -27}, shift=7, cut=5, shared=[({-1: 5, 1: -3}, 9)]),
    IntegerStep("odd", {-1: 10116479, 1: -(1 << 30)}, shift=32, bias=1 << 31),
    IntegerStep("odd", {-3: 700, -1: -900, 1: 333}, shift=12, bias=2000),
    IntegerStep("odd", {3: 1}, shift=4, end=((20, 9, -30, 257), 8)),
    IntegerStep("odd", {3: 1}, shift=3, end=((5, -1), 2)),
    IntegerStep("odd", {3: 1}, shift=0, end=((2, -1), 0)),
]


@pytest.mark.parametrize("step", STEPS, ids=str)
@pytest.mark.parametrize("instructions", [0, 1, 2])
def test_values_on_both_sides_of_each_limit(step, instructions, monkeypatch):
    monkeypatch.delattr(fallback, "analyse")
    scheme = IntegerScheme([step], mode="fitted")
    patterns = [
        [1] * 8,
        [-1] * 8,
        [1, 1, -1, -1] * 2,
        [1, 0] * 4,
        [0, 0, -1, 0, 1, 0, -1, 0],
        [1, 1, 0, 1] * 2,
    ]
    patterns.append([1, 1, -1, 1, -1, 1, 1, 1])
    sizes = [(eighths << bits) // 8 - 1 for bits in (*range(10, 17), *range(26, 33)) for eighths in (5, 8)]
    with patched(kernel, instructions=instructions):
        for line in ([size * sign for sign in pattern] for size in sizes for pattern in patterns):
            wanted = lifted_in_place(line, scheme)
            assert lwt(line, scheme).to_array().tolist() == wanted[::2] + wanted[1::2]


def assert_same_as_numpy(x, *arguments, workers=1, **settings):
    with in_numpy():
        wanted = lwt(x, *arguments, **settings).to_array()
        as_coefficients = ilwt(Coefficients.from_array(x, *arguments, **settings))
    got = lwt(x, *arguments, workers=workers, **settings)
    assert got.to_array().dtype == wanted.dtype and np.array_equal(got.to_array(), wanted)
    assert np.array_equal(ilwt(got, workers=workers), x)
    back = ilwt(Coefficients.from_array(x, *arguments, **settings), workers=workers)
    assert back.dtype == as_coefficients.dtype and np.array_equal(back, as_coefficients)


@pytest.mark.parametrize("wavelet", ["5/3", "db4", tuned_like("db4", 12)], ids=["5/3", "db4", "tuned"])
@pytest.mark.parametrize("workers", [1, 3])
def test_lanes_and_windows_widen_midway(wavelet, workers, rng):
    x = rng.integers(-9, 9, (301, 45))
    x[110:190] += 30000
    x[230:] <<= 29
    with in_small_tiles():
        assert_same_as_numpy(x, wavelet, 4, origin=(5, 2), workers=workers)
        assert_same_as_numpy(x.T, wavelet, 3, axes=1, workers=workers)


@pytest.mark.parametrize(
    ("shape", "axes"),
    [
        ((5, 9001), (0, 1)),
        ((70001,), 0),
        ((700, 37), 1),
        ((21, 70, 131), (0, 1, 2)),
        *(((6, 2501, channels), (0, 1)) for channels in range(1, 6)),
        ((9, 1500, 3), 0),
        ((40001, 2), 0),
    ],
)
def test_rows_of_every_shape_pass_the_buffers(shape, axes, rng):
    assert_same_as_numpy(rng.integers(0, 256, shape, "u1"), "bior4.4", 3, axes=axes)
    assert_same_as_numpy(rng.integers(-(1 << 20), 1 << 20, shape, "i4"), "5/3", 3, axes=axes)
    x, real = rng.normal(size=shape), factor("db2")
    with in_numpy():
        wanted = lwt(x, real, 3, axes=axes).to_array()
    got = lwt(x, real, 3, axes=axes)
    assert np.allclose(got.to_array(), wanted) and np.allclose(ilwt(got), x)


@pytest.mark.parametrize("origin", [0, 1])
@pytest.mark.parametrize("steps", [slice(0), slice(None), slice(None, None, -1)])
def test_the_narrowest_halos_suffice_at_every_length(origin, steps, rng):
    """The last step's edge reads inwards, as far as the steps before it reach from there."""
    first, second = IntegerStep("odd", {-1: 1}), IntegerStep("even", {-1: 1})
    scheme = IntegerScheme([first, second, IntegerStep("odd", {1: 1}, end=((1, 1), 1))][steps], mode="fitted")
    for length in range(70, 86):
        with in_small_tiles(), patched(plan, _LONGEST_ROW=2):
            assert_same_as_numpy(rng.integers(-999, 999, length), scheme, 3, origin=origin)


def test_one_thread_keeps_no_low_band_whole():
    layout = Coefficients.from_array(np.zeros((2160, 3840), "u1"), "5/3", 5)._compiled
    for inverse in (False, True):
        assert [len(chain.plans) for chain in layout.chains(inverse, np.dtype("i2"), 1)] == [5]
        first, *_ = layout.chains(inverse, np.dtype("i2"), 2)
        assert len(first.plans) > 1 and len(first.shares) == 2


def test_a_kernel_from_other_sources_is_left_alone(monkeypatch):
    assert kernel._loaded() is kernel.compiled is not None
    monkeypatch.setattr(kernel.compiled, "interface", 1)
    assert kernel._loaded() is None
