import dataclasses
import re
import subprocess

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import intlift
from intlift import CheckError, InputError, verify
from intlift.rtl import Axi4Stream, Forward2D, Inverse1D, Inverse2D, to_verilog
from intlift.rtl.base import cost_of
from intlift.rtl.datapath import colour, ends
from intlift.rtl.frames import sequencer
from intlift.spec.core import decomposition_of, plane_specs
from intlift.spec.streams import Beats
from intlift.transform.level_images import coefficients_of_images
from intlift.verify import checking
from intlift.verify.bench import Bench
from intlift.verify.stimulus import Stimulus
from tests.helpers import examples, integer_schemes, outside_cases

pytestmark = pytest.mark.needs("iverilog")
both = pytest.mark.parametrize("kind", [Forward2D, Inverse2D])


def sometimes(values):
    return st.one_of(st.none(), st.none(), st.sampled_from(values))


OPTIONS = st.fixed_dictionaries({
    "bits": st.integers(2, 10),
    "signed": st.just(False) | st.booleans(),
    "max_width": st.integers(1, 24),
    "levels": st.sampled_from([1, 2, 3, (0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]),
    "samples_per_clock": st.sampled_from([1, 2, 4, 8]),
    "adders_per_stage": st.integers(1, 3),
    "shared": st.booleans(),
    "vertical": sometimes(["haar", "vc2_dd97", "db2"]),
    "components": sometimes([2, 3, 3, 3, 4]),
    "colour": sometimes(["rct", "ycocg", "ict"]),
    "pad": sometimes([True]),
    "dc_shift": sometimes([True]),
    "guard_bits": sometimes([1, 3]),
    "drop_bits": sometimes([1, 2]),
    "weighted": sometimes([True]),
    "lossy": sometimes([True]),
    "sampling": sometimes(["422", "420", "bayer"]),
    "video_ports": sometimes([True]),
    "runtime_levels": sometimes([True]),
    "backpressure": sometimes([False]),
    "dsp": sometimes([True]),
    "target": sometimes(["ecp5", "xilinx", "ice40", "gowin"]),
    "carry_bits": sometimes([3, 6]),
})  # fmt: skip


def core_without_conflicts(kind, wavelet, options):
    """Each refusal names a flag or a cause. Leaving out what it names must end in a core."""
    options = {name: value for name, value in options.items() if value is not None}
    while True:
        try:
            return kind(wavelet, **options)
        except InputError as error:
            words = str(error).replace("-", "_").replace("weights", "weighted")
            assume("sums need" not in words and "the ICT rounds" not in words)
            named = [name for name in options if name in words and name not in ("bits", "max_width")]
            del options[min(named, key=words.index)]


@pytest.mark.slow
@examples(24)
@given(
    st.sampled_from([Forward2D, Inverse2D]),
    st.sampled_from(["5/3", "vc2_legall", "ccsds122", "haar", "2/6"]) | integer_schemes(most_steps=2),
    OPTIONS,
    st.lists(st.tuples(st.integers(1, 11), st.integers(1, 24)), min_size=3, max_size=3),
)
def test_random_options_work_or_are_refused(kind, wavelet, options, sizes):
    core = core_without_conflicts(kind, wavelet, options)
    make, bench = Stimulus(core, 0), Bench(core, "icarus")
    frames = [maker(*size) for size in [*sizes, (1, 1)] for maker in (make.noise, make.extremes)]
    assert checking.check_on(bench, frames)


@pytest.mark.slow
@both
@pytest.mark.parametrize("preset", ["jpeg-xs", "jpeg-xs-lossless", "jpeg2000", "vc2", "ccsds122"])
def test_each_preset_equals_the_model(kind, preset, small_stimulus):
    assert verify.check(kind(preset=preset, bits=8, max_width=40, samples_per_clock=1), simulator="icarus")


@pytest.mark.slow
@pytest.mark.parametrize("shared", [False, True])
@pytest.mark.parametrize("name", ["5/3", "db2"])
def test_a_lossy_core_is_exact_on_full_scale_noise(name, shared, small_stimulus):
    options = {"bits": 6, "signed": False, "dc_shift": True, "components": 3, "colour": "rct"}
    core = Inverse2D(name, max_width=9, levels=(1, 2), lossy=True, shared=shared, **options)
    assert verify.check(core, simulator="icarus")


def test_white_stays_white():
    line = [250, 0, 250, 16, 250, 0]
    (samples,) = verify.run(Inverse1D("5/3", bits=8, signed=False, lossy=True), [line])
    assert samples.tolist() == [250, 248, 246, 255, 246, 246]


@pytest.mark.slow
def test_jpeg_xs_cores_give_the_outside_vectors():
    for case in outside_cases("per_axis/jpeg_xs.json"):
        if case["components"] == 1:
            continue
        planes = [np.array(plane) for plane in case["pixels"]]
        sampling = {(1, 1): None, (1, 2): "422", (2, 2): "420"}[tuple(case.get("subsampling", [[1, 1]])[-1])]
        core = Forward2D(
            preset="jpeg-xs" if case["Fq"] else "jpeg-xs-lossless",
            bits=case["pixel_bits"],
            levels=tuple(case["levels"]),
            components=1 if sampling else 3,
            sampling=sampling,
            max_width=planes[0].shape[1],
            samples_per_clock=1,
        )
        (images,) = verify.run(core, [planes if sampling else np.stack(planes, axis=-1)], simulator="icarus")
        values = []
        for part in plane_specs(core.spec).values() or [core.spec]:
            own, images = images[: case["levels"][1]], images[case["levels"][1] :]
            plain = dataclasses.replace(decomposition_of(part), drop_bits=0)
            values += np.moveaxis(np.atleast_3d(coefficients_of_images(own, plain).to_array()), 2, 0).tolist()
        for got, unrounded in zip(values, map(np.array, case["mallat"]), strict=True):
            assert (
                got == (np.sign(unrounded) * (abs(unrounded) + (1 << case["Fq"] >> 1) >> case["Fq"])).tolist()
            )


@pytest.mark.parametrize("sampling", ["422", "420"])
def test_subsampled_planes_are_transformed_apart(sampling, rng):
    luma = rng.integers(0, 256, (7, 12))
    blue, red = rng.integers(0, 256, (2, 7 if sampling == "422" else 4, 6))
    options = {
        "preset": "jpeg-xs-lossless",
        "bits": 8,
        "max_width": 12,
        "levels": (1, 1),
        "sampling": sampling,
    }
    (streams,) = verify.run(Forward2D(**options), [(luma, blue, red)], simulator="icarus")
    down = int(sampling == "422")
    for image, plane, levels in (
        (streams[0], luma, 1),
        (streams[1][..., 0], blue, down),
        (streams[1][..., 1], red, down),
    ):
        low = intlift.lwt(plane, "5/3", (levels, 1), offset=128).to_list()[0]
        assert (image[:: 1 + levels, ::2] == low).all()
    (pixels,) = verify.run(Inverse2D(**options), [streams], simulator="icarus")
    assert (pixels[..., 0] == luma).all() and (pixels[:: 2 - down, 1::2, 1] == red).all()


def test_a_mosaic_is_four_planes(rng):
    mosaic = rng.integers(-128, 128, (6, 10))
    ((even, odd),) = verify.run(Forward2D("5/3", bits=8, max_width=10, sampling="bayer"), [mosaic])
    assert (odd[::2, ::2, 0] == intlift.lwt(mosaic[1::2, ::2], "5/3").to_list()[0]).all()
    assert (even[::2, ::2, 1] == intlift.lwt(mosaic[::2, 1::2], "5/3").to_list()[0]).all()
    with pytest.raises(InputError, match="even width and height"):
        verify.run(Forward2D("5/3", bits=8, max_width=10, sampling="bayer"), [mosaic[:5]])


def test_video_ports_are_packed_and_vivado_can_find_them():
    core = Forward2D(preset="jpeg-xs", bits=10, components=3, max_width=8, video_ports=True, levels=1)
    top, text = Axi4Stream(core), to_verilog(core, "xs")
    assert len(top.s_axis_tdata) == 64 and not hasattr(top, "s_axis_tkeep")
    assert top.streams["s_axis"].pack([[1, 2, 3], [4, 5, 1023]])[0].tdata == (
        1 | 2 << 10 | 3 << 20 | 4 << 30 | 5 << 40 | 1023 << 50
    )
    assert "ASSOCIATED_BUSIF s_axis:m_axis_l1, ASSOCIATED_RESET aresetn" in text
    assert re.search(r'axis:1.0 s_axis TDATA" \*\)\s+input  wire \[63:0\] s_axis_tdata', text)


def test_levels_along_the_rows_only_need_no_memory():
    one, five = (cost_of(Forward2D("5/3", bits=8, max_width=64, levels=(1, n))) for n in (1, 5))
    assert one.memory_bits == five.memory_bits > 0
    assert cost_of(Forward2D("5/3", bits=8, max_width=64, levels=(0, 5))).memory_bits == 0


@both
def test_a_shared_stream_has_the_rows_of_the_separate_ones(kind, rng):
    frame = rng.integers(-128, 128, (13, 11))
    shared, separate = (
        kind("5/3", bits=8, max_width=11, levels=(2, 3), shared=flag) for flag in (True, False)
    )
    name = "s_axis" if kind is Inverse2D else "m_axis"
    beats = Bench(shared).batch([verify.expected(shared.spec, frame)]).beats[name]
    images = verify.expected(separate.spec, frame)
    order = shared.spec.row_order(13)
    assert beats.dest[beats.last].tolist() == [level for level, _ in order]
    assert [x.tolist() for x in beats.lines()] == [images[f"{name}_l{n}"][row].tolist() for n, row in order]
    assert verify.check(shared, [frame], simulator="icarus")


def wrong_dest(beats):
    return beats._replace(dest=np.where(np.arange(len(beats.dest)) == 9, 7, beats.dest) % 4)


def cut_short(beats):
    return beats.cut(slice(len(beats.last) // 2))


def early_last(beats):
    return beats.cut(np.arange(len(beats.last)) != 1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "options", "damage"),
    [
        (Forward2D, {"shared": True}, early_last),
        (Forward2D, {"shared": True}, cut_short),
        (Inverse2D, {"shared": True}, early_last),
        (Inverse2D, {"shared": True}, cut_short),
        (Inverse2D, {"shared": True}, wrong_dest),
        (Forward2D, {"sampling": "420", "samples_per_clock": 1}, early_last),
        (Forward2D, {"sampling": "bayer"}, cut_short),
        (Inverse2D, {"sampling": "422"}, cut_short),
    ],
)
def test_a_bad_frame_raises_error_and_the_next_is_right(kind, options, damage):
    core = kind("5/3", bits=8, max_width=16, levels=2, **options)
    bench, make = Bench(core, "icarus"), Stimulus(core, 0)
    bad, after = (bench.batch([verify.expected(core.spec, make.noise(8, 14))]) for _ in range(2))
    port = bench.names("in")[0]
    damaged = bad.beats | {port: damage(bad.beats[port])}
    beats = {name: Beats.joined([damaged[name], after.beats[name]]) for name in after.beats}
    trace, later = bench.simulate([dataclasses.replace(after, beats=beats, gaps=0.2, stalls=0.2), after])
    assert trace.error_clocks and not later.error_clocks
    for name, got in trace.beats.items():
        wanted = after.beats[name]
        assert (got.data[-len(wanted.last) :][wanted.keep] == wanted.data[wanted.keep]).all()


@pytest.mark.parametrize(
    ("options", "settings"),
    [({"shared": True, "runtime_levels": True}, {"levels": 3}), ({"sampling": "422"}, {"columns": 7})],
)
def test_an_illegal_setting_raises_error(options, settings):
    core = Forward2D("5/3", bits=8, max_width=16, levels=2, **options)
    bench = Bench(core, "icarus")
    good = bench.batch([verify.expected(core.spec, Stimulus(core, 0).noise(4, 8))])
    (trace,) = bench.simulate([dataclasses.replace(good, **settings)])
    assert trace.error_clocks and not any(len(beats.last) for beats in trace.beats.values())


def test_too_little_blanking_raises_error(rng):
    core = Forward2D("5/3", bits=8, max_width=64, levels=2, backpressure=False)
    bench = Bench(core, "icarus")
    enough = bench.batch([verify.expected(core.spec, rng.integers(-128, 128, (8, 64)))] * 3)
    pixels = enough.beats["s_axis"]
    too_little = dataclasses.replace(
        enough, beats=enough.beats | {"s_axis": pixels._replace(pause=pixels.pause // 4)}
    )
    good, bad = bench.simulate([enough, too_little])
    assert not good.error_clocks and bad.error_clocks
    assert sorted(set(pixels.pause)) == [0, cost_of(core).frame_blanking]


@pytest.mark.slow
@pytest.mark.needs("verilator")
def test_1080p_timing_without_backpressure(rng):
    core = Forward2D(preset="jpeg2000", bits=8, max_width=1920, samples_per_clock=1, backpressure=False)
    bench = Bench(core, "verilator")
    batch = bench.batch([verify.expected(core.spec, rng.integers(0, 256, (1080, 1920)))] * 2)
    # CEA-861 has 2200 clocks a line, and 1125 lines a frame.
    pixels = batch.beats["s_axis"]
    pixels.pause[:] = 280 * pixels.last + 45 * 2200 * np.roll(pixels.user, -1)
    (trace,) = bench.simulate([batch])
    assert trace.clocks["s_axis"][1080 * 1920] - trace.clocks["s_axis"][0] == 1125 * 2200
    assert not trace.error_clocks and cost_of(core).frame_blanking < 45 * 2200
    assert all((got.data == batch.beats[name].data).all() for name, got in trace.beats.items())


@pytest.mark.slow
@both
@pytest.mark.parametrize("lanes", [32, 64])
def test_wide_beats(kind, lanes, rng):
    core = kind("5/3", bits=8, max_width=200, samples_per_clock=lanes)
    assert verify.check(core, [rng.integers(-128, 128, (3, n)) for n in (200, 65, 1)], simulator="icarus")


@pytest.mark.parametrize(
    ("module", "name", "fault", "kind"),
    [
        (colour, "_TRANSFORMS", {"rct": colour._TRANSFORMS["ycocg"]}, Forward2D),
        (
            ends,
            "dropped",
            lambda pipe, name, word, bits: ends.rounded_right(pipe, name, word, bits),
            Forward2D,
        ),
        (ends, "clipped", lambda pipe, name, word, values: word.narrowed(values), Inverse2D),
        (sequencer.SharedLevels, "first_address", lambda self, level: 9 * (level > 2), Forward2D),
    ],
)
def test_planted_faults_are_found(module, name, fault, kind, monkeypatch, small_stimulus):
    monkeypatch.setattr(module, name, fault)
    core = kind(
        preset="jpeg-xs", bits=8, components=3, max_width=9, levels=2, shared=True, guard_bits=2, drop_bits=2
    )
    with pytest.raises(CheckError):
        verify.check(core, simulator="icarus")


@pytest.mark.slow
@pytest.mark.needs("verilator")
@pytest.mark.parametrize(
    "options",
    [
        {"preset": "jpeg-xs", "components": 3, "video_ports": True, "target": "ecp5"},
        {"preset": "ccsds122", "shared": True, "runtime_levels": True, "inverse": True},
        {"preset": "vc2", "sampling": "420", "samples_per_clock": 1, "inverse": True},
        {"preset": "vc2", "sampling": "bayer", "backpressure": False},
        {"channels": 3, "levels": 3},
        {"channels": 32, "levels": 3, "inverse": True, "clocks_per_sample": 64},
        {"levels": 3, "clocks_per_sample": 64, "dsp": True},
        {"channels": 3, "levels": 3, "undecimated": True},
        {"channels": 3, "levels": 3, "undecimated": True, "clocks_per_sample": 3},
        {"levels": 2, "undecimated": True, "clocks_per_sample": 8, "inverse": True, "mode": "zero"},
        {"dsp": True, "target": "ecp5", "carry_bits": 5},
    ],
    ids=str,
)
def test_every_kind_of_core_passes_lint(options, tmp_path):
    wavelet, extra = (None, {"max_width": 600}) if "preset" in options else ("db2", {})
    intlift.build(wavelet, tmp_path, bits=10, name="core", check=False, **options, **extra)
    (tmp_path / "other.v").write_text("`timescale 1ns / 1ps\nmodule other;\nendmodule\n")
    for files in (["core.v"], ["core.v", "other.v"], ["other.v", "core.v"]):
        command = ["verilator", "--lint-only", "-Wall", "--top-module", "core", *files]
        assert subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stderr == ""
