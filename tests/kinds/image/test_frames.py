import dataclasses

import numpy as np
import pytest
import pywt
from hypothesis import given
from hypothesis import strategies as st

import intlift
from intlift import verify
from intlift.rtl import Forward2D, Inverse2D
from intlift.rtl.base import cost_of
from intlift.spec.streams import Beats
from intlift.verify import script
from intlift.verify.bench import Bench
from tests.helpers import examples, integer_schemes, openjpeg_low_bands

icarus = pytest.mark.needs("iverilog")
both = pytest.mark.parametrize("kind", [Forward2D, Inverse2D])


@pytest.mark.slow
@icarus
@both
@pytest.mark.parametrize(
    ("name", "levels", "lanes"),
    [
        ("5/3", 6, 2),
        ("5/3", 2, 1),
        ("5/3", 3, 16),
        ("vc2_legall", 3, 4),
        ("ccsds122", 3, 2),
        ("db2", 2, 2),
        ("9/7", 1, 2),
    ],
)
def test_exported_verilog_equals_the_model(kind, name, levels, lanes, small_stimulus):
    assert verify.check(
        kind(name, bits=10, max_width=37, levels=levels, samples_per_clock=lanes), simulator="icarus"
    )


@pytest.mark.slow
@icarus
@examples(25)
@given(
    st.sampled_from([Forward2D, Inverse2D]),
    integer_schemes(["reflect", "clamp", "zero", "linear"], most_steps=3),
    st.fixed_dictionaries({
        "bits": st.integers(2, 9),
        "signed": st.booleans(),
        "max_width": st.integers(1, 20),
        "levels": st.integers(1, 2),
        "samples_per_clock": st.sampled_from([1, 2, 4]),
        "adders_per_stage": st.integers(1, 3),
    }),
    st.lists(st.tuples(st.integers(1, 9), st.integers(1, 20)), min_size=4, max_size=4),
)  # fmt: skip
def test_random_schemes_options_and_sizes(kind, scheme, options, sizes):
    core, rng = kind(scheme, **options), np.random.default_rng(0)
    frames = [rng.choice(core.spec.options.samples, (h, min(w, options["max_width"]))) for h, w in sizes * 2]
    assert verify.check(core, sorted(frames, key=np.shape), simulator="icarus")


def test_frames_go_there_and_back_in_amaranth(rng):
    frames = [rng.integers(-128, 128, shape) for shape in ((5, 7), (1, 1))]
    options = {"bits": 8, "max_width": 8, "levels": 2}
    restored = verify.run(Inverse2D("5/3", **options), verify.run(Forward2D("5/3", **options), frames))
    assert all(np.array_equal(a, b) for a, b in zip(restored, frames, strict=True))


@icarus
def test_a_photograph_gives_openjpegs_low_bands():
    photo = np.ascontiguousarray(pywt.data.camera()[100:196, 200:328])
    core = Forward2D("jpeg2000_53", bits=8, signed=False, max_width=128, levels=3)
    (streams,) = verify.run(core, [photo], simulator="icarus")
    for stream, wanted in zip(streams, openjpeg_low_bands(photo, 3), strict=True):
        assert (stream[::2, ::2].clip(0, 255) == wanted).all()


@pytest.mark.slow
@icarus
@both
@pytest.mark.parametrize("name", ["5/3", "ccsds122"])
def test_frames_follow_each_other_at_full_rate(kind, name, rng):
    core = kind(name, bits=8, max_width=64, levels=3)
    bench, frame = Bench(core, "icarus"), rng.integers(-128, 128, (64, 64))
    (trace,) = bench.simulate([bench.batch([verify.expected(core.spec, frame)] * 4)])
    clocks = trace.clocks["s_axis" if kind is Forward2D else "m_axis"].reshape(4, -1)
    assert (np.median(np.diff(clocks), axis=1) == 1).all()
    assert clocks[3, 0] - clocks[2, 0] <= 32 * (64 + 3 * cost_of(core).latency_rows + 2)


def early_last(beats):
    return beats.cut(np.arange(len(beats.last)) != 1)


def late_last(beats):
    return beats.cut(np.r_[0, np.arange(len(beats.last))])._replace(
        user=np.r_[True, [False] * len(beats.last)]
    )


def no_tuser(beats):
    return beats._replace(user=beats.user & False)


def cut_short(beats):
    return beats.cut(slice(len(beats.last) // 2))


@icarus
@pytest.mark.parametrize("damage", [early_last, late_last, no_tuser, cut_short])
@pytest.mark.parametrize(
    ("kind", "levels", "port"),
    [
        (Forward2D, 1, "s_axis"),
        (Forward2D, 3, "s_axis"),
        (Inverse2D, 1, "s_axis_l1"),
        (Inverse2D, 2, "s_axis_l1"),
        (Inverse2D, 2, "s_axis_l2"),
    ],
)
@pytest.mark.parametrize("pauses", [pytest.param(0, marks=pytest.mark.slow), 0.3])
def test_a_bad_frame_raises_error_and_the_next_is_right(damage, kind, levels, port, pauses, rng):
    core = kind("5/3", bits=8, max_width=16, levels=levels)
    bench = Bench(core, "icarus")
    before, bad, after = (
        bench.batch([verify.expected(core.spec, rng.integers(-128, 128, (6, 14)))]) for _ in range(3)
    )
    bad = dataclasses.replace(bad, beats=bad.beats | {port: damage(bad.beats[port])})
    # A frame with no start at all is dropped, unless other streams must stay in step with it.
    dropped = bench.names("out") if damage is no_tuser and len(bench.names("in")) == 1 else []
    beats = {
        name: Beats.joined(
            batch.beats[name] for batch in ((before, after) if name in dropped else (before, bad, after))
        )
        for name in before.beats
    }
    trace, later = bench.simulate(
        [dataclasses.replace(before, beats=beats, gaps=pauses, stalls=pauses), before]
    )
    assert trace.error_clocks and not later.error_clocks
    for name, got in trace.beats.items():
        count = len(after.beats[name].last)
        for part, wanted in ((got.cut(slice(count)), before), (got.cut(slice(-count, None)), after)):
            assert part.user[0]
            assert [x.tolist() for x in part.lines()] == [x.tolist() for x in wanted.beats[name].lines()]


@both
@pytest.mark.parametrize(("name", "words"), [("jpeg2000_53", 2), ("bior4.4", 5)])
def test_words_of_memory_a_column(kind, name, words):
    cost = cost_of(kind(intlift.integer_scheme(name, scale="drop"), bits=16, max_width=512))
    assert 0 < cost.memory_words <= words
    assert cost.memory_bits <= 512 * words * 21


@icarus
@pytest.mark.parametrize(("columns", "rows"), [(0, 4), (17, 4), (8, 0)])
def test_a_size_out_of_range_raises_error_and_drops_the_input(columns, rows, rng):
    core = Forward2D("5/3", bits=8, max_width=16)
    bench = Bench(core, "icarus")
    good = bench.batch([verify.expected(core.spec, rng.integers(-128, 128, (4, 8)))])
    nothing_out = good.beats | {"m_axis_l1": good.beats["m_axis_l1"].cut(slice(0))}
    bad, after = bench.simulate(
        [dataclasses.replace(good, beats=nothing_out, columns=columns, rows=rows), good]
    )
    assert bad.error_clocks and not len(bad.clocks["m_axis_l1"])
    assert (after.beats["m_axis_l1"].data == good.beats["m_axis_l1"].data).all()


@icarus
@both
def test_tkeep_may_be_tied_low(kind, rng, monkeypatch):
    def without_tkeep(stream, beats):
        words = script.encode(stream, beats)
        if stream.direction == "in":
            (place,) = [low // 8 for name, low, _ in script.fields(stream, True) if name == "tkeep"]
            words[:, place] = 0
        return words

    monkeypatch.setattr("intlift.verify.vectors.encode", without_tkeep)
    core = kind("5/3", bits=8, max_width=16, levels=2)
    bench = Bench(core, "icarus")
    good = bench.batch([verify.expected(core.spec, rng.integers(-128, 128, (5, 7)))])
    (trace,) = bench.simulate([good])
    for name, got in trace.beats.items():
        assert [x.tolist() for x in got.lines()] == [x.tolist() for x in good.beats[name].lines()]
    assert trace.beats and not trace.error_clocks
