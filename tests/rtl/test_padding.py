"""Cores with `pad`, against VC-2's own pseudocode and against the golden model."""

import ctypes
import dataclasses
import subprocess

import numpy as np
import pytest
from vc2_conformance.pseudocode.picture_encoding import dwt, dwt_pad_addition
from vc2_conformance.pseudocode.state import State

import intlift
from hdl.loopback import Loopback
from intlift import InputError, verify
from intlift.flow.c_model import c_model
from intlift.rtl import Forward1D, Forward2D, Inverse2D
from intlift.spec.request import requested_spec
from intlift.spec.streams import Beats
from intlift.verify.bench import Bench
from intlift.verify.stimulus import Stimulus
from tests.kinds.image.test_frames import cut_short, early_last, late_last

pytestmark = pytest.mark.needs("iverilog")
both = pytest.mark.parametrize("kind", [Forward2D, Inverse2D])


def vc2_bands(plane, levels):
    """The standard's padding and transform of one plane, as the bands of each level from the finest."""
    height, width = plane.shape
    state = State(wavelet_index=1, wavelet_index_ho=1, dwt_depth=levels, dwt_depth_ho=0)
    state.update(luma_width=width, luma_height=height)
    picture = (plane - 128).tolist()
    dwt_pad_addition(state, picture, "Y")
    bands = dwt(state, picture)
    return [bands[levels - n] | (bands[0] if n == levels - 1 else {}) for n in range(levels)]


def assert_equals_vc2(images, plane):
    for image, bands in zip(images, vc2_bands(plane, len(images)), strict=True):
        for name, band in bands.items():
            assert image[int(name[1] == "H") :: 2, int(name[0] == "H") :: 2].tolist() == band


@pytest.mark.parametrize(
    ("sampling", "height", "width", "levels"),
    [pytest.param("422", 16, 48, 4, marks=pytest.mark.slow), ("420", 24, 20, 3), ("420", 5, 10, 2)],
)
def test_each_plane_is_padded_as_vc2_does(sampling, height, width, levels, rng):
    chroma = (2, height if sampling == "422" else (height + 1) // 2, width // 2)
    planes = [rng.integers(0, 256, (height, width)), *rng.integers(0, 256, chroma)]
    options = {"preset": "vc2", "bits": 8, "max_width": width, "levels": levels, "sampling": sampling}
    options |= {"pad": True, "shared": True, "samples_per_clock": 1}
    ((luma, both_chromas),) = verify.run(Forward2D(**options), [planes], simulator="icarus")
    assert_equals_vc2(luma, planes[0])
    for n in (0, 1):
        assert_equals_vc2([image[..., n] for image in both_chromas], planes[1 + n])
    inverse = Inverse2D(**options)
    (pixels,) = verify.run(inverse, [[luma, both_chromas]], simulator="icarus", shape=(height, width))
    assert np.array_equal(pixels[..., 0], planes[0])
    assert np.array_equal(pixels[:: 1 + (sampling == "420"), 1::2, 1], planes[2])


def test_transform_pads_each_plane_and_restore_crops(cli, rng, tmp_path):
    planes = [rng.integers(0, 256, (24, 20), np.uint8), *rng.integers(0, 256, (2, 12, 10), np.uint8)]
    video = b"YUV4MPEG2 W20 H24 F25:1 C420jpeg\nFRAME\n" + b"".join(plane.tobytes() for plane in planes)
    (tmp_path / "in.y4m").write_bytes(video)
    assert cli("transform --preset vc2 --pad in.y4m -o out.npz").status == 0
    chroma = intlift.load_coefficients("out.npz", planes="c")
    assert chroma.shape == (16, 16, 2) and np.load("out.npz")["format"] == 3
    assert chroma.to_list()[-1][2][..., 1].tolist() == vc2_bands(planes[2].astype(int), 3)[0]["HH"]
    assert cli("restore out.npz -o back.y4m").status == 0
    assert (tmp_path / "back.y4m").read_bytes() == video


@both
@pytest.mark.parametrize(
    "options",
    [
        {"levels": 2, "samples_per_clock": 1},
        {"levels": (1, 3), "samples_per_clock": 4, "components": 2, "shared": True, "runtime_levels": True},
        {"levels": (0, 2), "samples_per_clock": 8, "video_ports": True},
    ],
    ids=str,
)
def test_a_padded_core_equals_the_model(kind, options):
    core = kind("5/3", bits=6, max_width=18, pad=True, **options)
    sizes = [(1, 1), (1, 1), (5, 18), (5, 18), (8, 16), (2, 9), (3, 3), (4, 1)]
    assert verify.check(core, [Stimulus(core, 0).noise(*size) for size in sizes], simulator="icarus")


@pytest.mark.slow
@pytest.mark.needs("verilator")
@pytest.mark.whole_stimulus
@pytest.mark.parametrize(("kind", "shared"), [(Forward2D, True), (Inverse2D, False)])
def test_the_tallest_picture_is_padded_past_what_the_port_holds(kind, shared, rng):
    core = kind("haar", bits=4, max_width=1, levels=2, pad=True, shared=shared, samples_per_clock=4)
    assert verify.check(core, [rng.integers(-8, 8, (65535, 1))], simulator="verilator") >= 65535


@pytest.mark.parametrize("damage", [early_last, late_last, cut_short])
def test_a_bad_frame_raises_error_and_the_next_is_right(damage, rng):
    core = Forward2D("5/3", bits=8, max_width=16, levels=(2, 3), pad=True, shared=True)
    bench = Bench(core, "icarus")
    bad, good = (
        bench.batch([verify.expected(core.spec, rng.integers(-128, 128, (5, 10)))]) for _ in range(2)
    )
    sent = bad.beats | {"s_axis": damage(bad.beats["s_axis"])}
    beats = {name: Beats.joined([sent[name], good.beats[name]]) for name in sent}
    (trace,) = bench.simulate([dataclasses.replace(good, beats=beats, gaps=0.3, stalls=0.3)])
    wanted = good.beats["m_axis"]
    got = trace.beats["m_axis"].cut(slice(len(wanted.last), None))
    assert trace.error_clocks and [x.tolist() for x in got.lines()] == [x.tolist() for x in wanted.lines()]


def test_an_inverse_core_is_empty_when_the_picture_has_left(rng):
    core = Inverse2D("5/3", bits=8, max_width=16, levels=3, pad=True)
    bench = Bench(core, "icarus")
    (trace,) = bench.simulate([bench.batch([verify.expected(core.spec, rng.integers(-128, 128, (1, 3)))])])
    assert trace.clocks["m_axis"][-1] > trace.clocks["s_axis_l1"][-1] + core.latency - 4


@pytest.mark.needs("cc")
@pytest.mark.parametrize(
    "options",
    [{"preset": "jpeg-xs", "sampling": "420"}, {"preset": "jpeg2000-lossy", "components": 3}],
    ids=str,
)
def test_the_c_model_pads_as_the_core_does(options, tmp_path, rng):
    spec = requested_spec(
        None, options | {"bits": 10, "max_width": 16, "levels": 2, "pad": True, "inverse": True}
    )
    for name, text in c_model(spec, "m").items():
        (tmp_path / name).write_text(text)
    flags = ["-std=c99", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC"]
    subprocess.run(["cc", *flags, "m_model.c", "-o", "m.so"], cwd=tmp_path, check=True)
    model = ctypes.CDLL(tmp_path / "m.so")
    pixels = rng.integers(0, 1024, (9, 10, spec.kind.last_axis(spec.options)))
    item, wanted = verify.expected(spec, pixels), []
    for stem in ["_y", "_c"] if spec.parts else [""]:
        image = item[f"s_axis{stem}_l1"].copy()
        image[::2, ::2] = item[f"s_axis{stem}_l2"]
        wanted += list(np.moveaxis(np.atleast_3d(image), 2, 0))
    widths, heights = np.zeros((2, 3), np.intc)
    planes = np.zeros(model.m_padded_sizes(pixels.ctypes, 10, 9, 2, widths.ctypes, heights.ctypes), np.int64)
    assert list(zip(heights, widths, strict=True)) == [plane.shape for plane in wanted]
    model.m_analyse_padded(pixels.ctypes, planes.ctypes, 10, 9, 2)
    assert np.array_equal(planes, np.concatenate([plane.ravel() for plane in wanted]))
    back = np.zeros_like(pixels)
    model.m_synthesise_padded(planes.ctypes, back.ctypes, 10, 9, 2)
    assert np.array_equal(back, item["m_axis"])


@pytest.mark.parametrize("shared", [False, True])
def test_a_link_joins_padded_cores(shared, rng):
    design = Loopback("5/3", bits=8, max_width=13, levels=2, pad=True, shared=shared)
    frames = [rng.integers(-128, 128, shape) for shape in ((21, 13), (21, 13), (2, 5))]
    back = verify.run(design, frames, simulator="icarus")
    assert [frame.tolist() for frame in back] == [frame.tolist() for frame in frames]


def test_what_cannot_be_padded_says_why():
    with pytest.raises(InputError, match="needs backpressure"):
        Forward2D("5/3", bits=8, max_width=8, pad=True, backpressure=False)
    with pytest.raises(InputError, match="for images"):
        Forward1D("5/3", bits=8, pad=True)
    with pytest.raises(InputError, match="shape of the picture"):
        verify.run(Inverse2D("5/3", bits=8, max_width=8, pad=True), [[np.zeros((2, 2), int)]])
