"""Cut sums and fitted edges, in the kernel and in NumPy, beside Python's own integers."""

import dataclasses

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from intlift import IntegerScheme, IntegerStep, StreamingLwt, ilwt, iswt, load_coefficients, lwt, swt
from intlift.transform import fallback, level
from tests.helpers import examples, lifted_in_place, step_change, tuned_like, tuned_schemes
from tests.transform.paths import each_path, in_numpy, patched


def reference(line, scheme, origin):
    """The low band and then the high one. An odd origin is the same as the parities swapped."""
    line = [int(value) << scheme.level_shift for value in line]
    if origin % 2:
        other = {"even": "odd", "odd": "even"}
        steps = [dataclasses.replace(step, target=other[step.target]) for step in scheme.steps]
        scheme = dataclasses.replace(scheme, steps=steps, signs=scheme.signs[::-1])
    result = lifted_in_place(line, scheme)
    return result[origin % 2 :: 2] + result[1 - origin % 2 :: 2]


@examples(120)
@given(
    tuned_schemes() | tuned_schemes(reach=3),
    st.integers(1, 9) | st.integers(10, 200),
    st.integers(-1, 2),
    st.sampled_from([3, 11, 14, 27, 31]),
    st.integers(0, 1),
)
def test_lines_equal_the_reference(scheme, length, origin, bits, axis):
    lines = np.random.default_rng(length).integers(-(1 << bits), 1 << bits, (2, length))
    wanted = [reference(line, scheme, origin) for line in lines]
    x = lines.T.copy() if axis == 0 else lines
    for path in each_path():
        with path, patched(level, _STRIP_BYTES=64):
            result = lwt(x, scheme, axes=axis, origin=origin)
            assert np.moveaxis(result.to_array(), axis, 1).tolist() == wanted
            assert np.array_equal(ilwt(result), x)


@examples(40)
@given(tuned_schemes(), st.integers(1, 40), st.integers(0, 1))
def test_the_real_form_has_the_edges_without_their_floor(scheme, length, origin):
    # Samples with enough low zeros lose nothing to any floor.
    x = [int(value) << 60 for value in np.random.default_rng(0).integers(-99, 99, length)]
    scheme = dataclasses.replace(scheme, level_shift=0)
    wanted = np.array(reference(x, scheme, origin), float)
    for path in each_path():
        with path:
            got = lwt(np.array(x, float), scheme.real(), origin=origin).to_array()
            assert np.abs(got - wanted).max() <= 1e-9 * max(np.abs(wanted).max(), 2.0**60)


@examples(40)
@given(tuned_schemes(most_steps=3), st.integers(1, 3), st.lists(st.integers(0, 20), min_size=1, max_size=8))
def test_a_stream_equals_the_whole(scheme, levels, sizes):
    x = np.random.default_rng(0).integers(-999, 999, sum(sizes) + 1)
    stream = StreamingLwt(scheme, levels)
    parts = [stream.push(piece) for piece in np.split(x, np.cumsum(sizes))]
    bands = [np.concatenate(band).tolist() for band in zip(*parts, stream.finish(), strict=True)]
    assert bands == [band.tolist() for band in lwt(x, scheme, levels).to_list()]


@examples(40)
@given(tuned_schemes(), st.integers(1, 30))
def test_the_undecimated_transform_cuts_its_sums_and_clamps(scheme, length):
    x = np.random.default_rng(0).integers(-999, 999, length)
    bands = {"even": x.tolist(), "odd": x.tolist()}
    for step in scheme.steps:
        source = bands["even" if step.target == "odd" else "odd"]
        for n in range(length):
            samples = {offset: source[min(max(n + offset, 0), length - 1)] for offset in step.weights}
            bands[step.target][n] += step_change(step, samples)
    for path in each_path():
        with path:
            result = swt(x, scheme, mode="fitted")
            assert np.array_equal(result.to_list(), np.array([*bands.values()]) * np.c_[list(scheme.signs)])
            assert np.array_equal(iswt(result), x)


def test_a_cut_step_needs_no_wide_products(rng, monkeypatch):
    scheme = IntegerScheme([IntegerStep("odd", {-1: 0x5A5A5A5A5B, 1: -0x1234567891}, shift=40, cut=38)])
    x = rng.integers(-(1 << 58), 1 << 58, 50)
    with in_numpy():
        assert lwt(x, scheme).to_array().tolist() == reference(x, scheme, 0)
    monkeypatch.delattr(fallback, "analyse")
    assert lwt(x, scheme).to_array().tolist() == reference(x, scheme, 0)


@pytest.mark.parametrize("flags", ["", "--undecimated"])
def test_a_coefficient_file_keeps_the_scheme(flags, cli, rng):
    scheme, x = tuned_like("db4", 12), rng.integers(-2048, 2048, 101)
    np.save("x.npy", x)
    with open("tuned.json", "w") as file:
        file.write(scheme.to_json())
    cli(f"transform tuned.json x.npy --levels 2 -o c.npz {flags}")
    assert np.load("c.npz")["format"] == 3
    stored = load_coefficients("c.npz")
    wanted = swt(x, scheme, 2, mode=stored.mode) if flags else lwt(x, scheme, 2)
    assert all(map(np.array_equal, stored.to_list(), wanted.to_list()))
    cli("restore c.npz -o back.npy")
    assert np.array_equal(np.load("back.npy"), x)
