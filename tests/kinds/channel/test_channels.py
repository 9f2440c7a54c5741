import dataclasses

import numpy as np
import pytest
from amaranth import Module, Value
from amaranth.lib import wiring
from hypothesis import given
from hypothesis import strategies as st

import intlift
from intlift import CheckError, InputError, verify
from intlift.kinds.channel.hardware import forward, jobs, program, tasks
from intlift.kinds.undecimated.hardware import laps, timeline
from intlift.rtl import Forward1D, Inverse1D
from intlift.rtl.base import cost_of
from intlift.verify.bench import Bench, check_framing
from tests.helpers import examples, integer_schemes

pytestmark = pytest.mark.needs("iverilog")
both = pytest.mark.parametrize("kind", [Forward1D, Inverse1D])


def blocks(core, lengths, rng):
    return [rng.integers(*core.spec.options.samples, (n, core.spec.options.channels)) for n in lengths]


@pytest.mark.slow
@both
@pytest.mark.parametrize(
    ("name", "channels", "levels", "clocks"),
    [
        ("db2", 1, 4, 1),
        ("5/3", 3, 3, 1),
        ("5/3", 32, 2, 1),
        ("5/3", 1, 2, 20),
        ("haar", 3, 3, 24),
        ("db2", 3, 2, 3),
    ],
)
def test_blocks_of_every_length(kind, name, channels, levels, clocks, rng):
    core = kind(name, bits=8, channels=channels, levels=levels, clocks_per_sample=clocks)
    assert verify.check(core, blocks(core, range(1, 71), rng), simulator="icarus") == 35 * 71 * channels


@pytest.mark.slow
@both
@pytest.mark.parametrize("clocks", [1, 64])
def test_the_implant(kind, clocks, rng):
    core = kind("sym4", bits=10, channels=32, levels=4, clocks_per_sample=clocks, adders_per_stage=4)
    assert verify.check(core, blocks(core, [1, 21], rng), simulator="icarus")
    assert cost_of(core).adders <= (4 if clocks == 64 else 40)


@pytest.mark.slow
@examples(50)
@given(
    st.sampled_from([Forward1D, Inverse1D]),
    integer_schemes(most_steps=3),
    st.fixed_dictionaries({
        "bits": st.integers(2, 9),
        "signed": st.booleans(),
        "channels": st.integers(1, 6),
        "levels": st.integers(1, 3),
        "clocks_per_sample": st.sampled_from([1, 1, 2, 20, 30, 100]),
        "adders_per_stage": st.integers(1, 3),
        "dsp": st.booleans(),
        "undecimated": st.sampled_from([False, False, True]),
        "guard_bits": st.integers(0, 1),
        "drop_bits": st.sampled_from([0, 0, 2]),
        "target": st.sampled_from([None, "ecp5", "ice40"]),
    }),
    st.lists(st.integers(1, 24), min_size=5, max_size=5),
)  # fmt: skip
def test_random_schemes_and_options(kind, scheme, options, lengths):
    try:
        core = kind(scheme, **options)
    except InputError as error:
        assert "bits" in str(error)
        return
    rng = np.random.default_rng(0)
    samples = [rng.choice(core.spec.options.samples, (n, options["channels"])) for n in lengths]
    assert verify.check(core, samples, simulator="icarus")


@pytest.mark.slow
@both
@pytest.mark.parametrize(
    ("name", "mode", "channels", "levels", "clocks"),
    [
        ("5/3", "reflect", 1, 3, 1),
        ("5/3", "reflect", 1, 4, 4),
        ("db2", "reflect", 3, 3, 3),
        ("db2", "zero", 1, 3, 2),
        ("db2", "zero", 2, 2, 9),
        ("2/6", "linear", 2, 3, 1),
        (intlift.IntegerScheme([]), None, 1, 3, 3),
    ],
    ids=str,
)
def test_undecimated_blocks(kind, name, mode, channels, levels, clocks, rng):
    options = {"bits": 8, "channels": channels, "levels": levels, "clocks_per_sample": clocks}
    core = kind(name, mode=mode, undecimated=True, **options)
    assert verify.check(core, blocks(core, [*range(1, 14), 600, 2], rng), simulator="icarus")


@both
@pytest.mark.parametrize(("levels", "clocks"), [(2, 2), (4, 4), (4, 5), (3, 7)])
def test_undecimated_levels_share_their_adders_and_never_wait(kind, levels, clocks, rng):
    options = {"bits": 8, "channels": 2, "undecimated": True}
    core = kind("5/3", levels=levels, clocks_per_sample=clocks, **options)
    trace = endless(core, 120, rng, clocks - 1)
    assert (np.diff(trace.clocks["s_axis"]) == clocks).all() and len(trace.clocks["m_axis"]) > 100
    assert cost_of(core).adders == cost_of(kind("5/3", **options)).adders


@pytest.mark.parametrize(
    ("owner", "name", "fault"),
    [
        (laps.Laps, "end_after", lambda self, stage: setattr(self, "length", stage * self.count)),
        (laps.Laps, "by_lap", lambda self, stage, entries, bits: Value.cast(entries[0])),
        (timeline.Timeline, "_keep_for_each_level", lambda self, *load: self.pipe.load(*load)),
        (laps.Laps, "passes", lambda self, stage, lap: self.pipe.at(self.beat.valid, stage).value),
    ],
)
def test_planted_faults_in_shared_undecimated_levels_are_found(owner, name, fault, monkeypatch, rng):
    monkeypatch.setattr(owner, name, fault)
    core = Forward1D("5/3", bits=8, channels=1, levels=3, clocks_per_sample=3, undecimated=True)
    with pytest.raises(CheckError):
        verify.check(core, blocks(core, [40], rng), simulator="icarus")


def test_an_undecimated_beat_has_the_bands_of_swt(rng):
    core = Forward1D("5/3", bits=8, channels=2, levels=2, undecimated=True)
    (block,) = blocks(core, [60], rng)
    trace = endless(core, 60, np.random.default_rng(1), 0)
    wanted = intlift.swt(block, "5/3", 2, axis=0, mode="reflect")
    slots = np.stack([wanted.low, *wanted.highs], axis=-1).reshape(-1, 3)
    got = trace.beats["m_axis"]
    assert (
        len(got.data) == 2 * (60 - core.spec.kind.band_delays(core.spec)[0])
        and (got.data == slots[: len(got.data)]).all()
    )
    assert got.id[:4].tolist() == [0, 1, 0, 1] and (np.diff(trace.clocks["s_axis"]) == 1).all()


def test_the_bands_are_those_of_lwt(rng):
    block = rng.integers(-512, 512, (37, 3))
    (bands,) = verify.run(Forward1D("sym4", bits=10, channels=3, levels=3), [block], simulator="icarus")
    wanted = intlift.lwt(block, "sym4", 3, axes=[0]).to_list()
    assert [band.tolist() for band in bands] == [band.tolist() for band in wanted]
    (restored,) = verify.run(Inverse1D("sym4", bits=10, channels=3, levels=3), [bands], simulator="icarus")
    assert (restored == block).all()


@pytest.mark.parametrize(
    "options",
    [{}, {"clocks_per_sample": 40}, {"undecimated": True}, {"undecimated": True, "clocks_per_sample": 2}],
    ids=str,
)
def test_a_lossy_core_takes_any_coefficients(options, small_stimulus):
    core = Inverse1D("db2", bits=6, channels=2, levels=2, lossy=True, **options)
    assert verify.check(core, simulator="icarus")


def endless(core, length, rng, pause):
    """A stream with no `tlast`, with `pause` idle clocks after each beat."""
    bench = Bench(core, "icarus")
    batch = bench.batch([verify.expected(core.spec, blocks(core, [length], rng)[0])])
    beats = batch.beats["s_axis"]
    beats = beats._replace(last=beats.last & False, pause=beats.pause + pause)
    if core.spec.options.inverse:
        # Its last beats come from the end of the block.
        beats = beats.cut(slice(len(beats.last) * 3 // 4))
    batch = dataclasses.replace(batch, beats=batch.beats | {"s_axis": beats}, patience=300 + 2 * pause)
    (trace,) = bench.simulate([batch])
    got = trace.beats["m_axis"]
    assert (got.data == batch.beats["m_axis"].data[: len(got.data)]).all() and not got.last.any()
    return trace


@pytest.mark.slow
@both
@pytest.mark.parametrize(
    ("name", "channels", "levels", "clocks"),
    [
        ("db2", 1, 1, 1),
        ("db2", 1, 5, 1),
        ("5/3", 2, 8, 1),
        ("5/3", 7, 4, 1),
        ("5/3", 40, 3, 1),
        ("db2", 1, 3, 2),
        ("db2", 1, 3, 28),
        ("5/3", 3, 3, 14),
        ("5/3", 3, 1, 8),
    ],
)
def test_an_endless_stream_never_waits(kind, name, channels, levels, clocks, rng):
    core = kind(name, bits=8, channels=channels, levels=levels, clocks_per_sample=clocks)
    length = max(4 * max(core.spec.kind.band_delays(core.spec)) + (8 << levels), 1200 // channels // clocks)
    trace = endless(core, length, rng, clocks - 1)
    assert np.diff(trace.clocks["s_axis"]).max() == clocks
    assert len(trace.clocks["m_axis"]) > len(trace.clocks["s_axis"]) // 3


def test_the_stated_delays_are_those_of_the_core(rng):
    core = Forward1D("db2", bits=8, channels=2, levels=3, clocks_per_sample=400)
    trace = endless(core, 40, rng, 399)
    for band, delay in enumerate(core.spec.kind.band_delays(core.spec)):
        first = trace.clocks["m_axis"][trace.beats["m_axis"].dest == band][0]
        newest_time = (np.searchsorted(trace.clocks["s_axis"], first) - 2) // 2
        assert newest_time == delay + (1 << band >> 1)


class ThereAndBack(wiring.Component):
    def __init__(self, there, back):
        self.cores = there, back
        super().__init__({"i": there.signature.members["i"], "o": back.signature.members["o"]})

    def elaborate(self, platform):
        m = Module()
        there, back = self.cores
        m.submodules += there, back
        wiring.connect(m, wiring.flipped(self.i), there.i)
        wiring.connect(m, there.o, back.i)
        wiring.connect(m, back.o, wiring.flipped(self.o))
        return m


@pytest.mark.slow
@pytest.mark.parametrize(("there", "back"), [(1, 1), (1, 30), (30, 1)])
@pytest.mark.parametrize("channels", [1, 3])
def test_the_inverse_takes_the_output_of_any_rate_directly(there, back, channels, rng):
    options = {"bits": 8, "channels": channels, "levels": 4}
    pair = ThereAndBack(
        Forward1D("db2", clocks_per_sample=there, **options),
        Inverse1D("db2", clocks_per_sample=back, **options),
    )
    lines = [rng.integers(-128, 128, n * channels) for n in (600 // channels, 1, 17)]
    for given_line, restored in zip(lines, verify.run(pair, lines, simulator="icarus"), strict=True):
        assert (restored == given_line).all()


def test_a_block_cut_short_does_not_harm_the_next(rng):
    core = Inverse1D("5/3", bits=8, channels=2, levels=3)
    bench = Bench(core, "icarus")
    bad, good = (bench.batch([verify.expected(core.spec, block)]) for block in blocks(core, [40, 40], rng))
    cut = bad.beats["s_axis"].cut(slice(31))
    cut.last[-1] = True
    _, trace = bench.simulate([dataclasses.replace(bad, beats=bad.beats | {"s_axis": cut}), good])
    check_framing(bench, good, trace)
    assert (trace.beats["m_axis"].data == good.beats["m_axis"].data).all()


def test_adders_follow_the_rate():
    adders = [
        cost_of(Forward1D("sym4", bits=10, channels=32, levels=4, clocks_per_sample=n)).adders
        for n in (1, 40, 50, 64)
    ]
    assert adders == sorted(set(adders), reverse=True) and adders[-1] == 1
    assert cost_of(Forward1D("sym4", bits=10, channels=32, clocks_per_sample=64, dsp=True)).multipliers == 1


@pytest.mark.parametrize(
    ("module", "name", "fault", "clocks"),
    [
        (jobs.BlockPosition, "gives", lambda self, lag: self.age >= lag - 1, 1),
        (forward, "_low_has_landed", lambda *_: 1, 1),
        (
            program.Program,
            "_source",
            lambda self, operand, *_: program.OperandSource.INPUT if operand.task < 0 else 0,
            40,
        ),
        (tasks, "rounding_constant", lambda sign, bias, shift: bias, 40),
    ],
)
def test_planted_faults_are_found(module, name, fault, clocks, monkeypatch):
    monkeypatch.setattr(module, name, fault)
    with pytest.raises(CheckError):
        verify.check(Forward1D("db2", bits=8, levels=3, clocks_per_sample=clocks), simulator="icarus")


def test_what_cannot_work_is_refused():
    with pytest.raises(InputError, match="needs backpressure"):
        Forward1D("5/3", bits=8, channels=2, backpressure=False)
    with pytest.raises(InputError, match="more than any FPGA"):
        cost_of(Inverse1D("db8", bits=16, channels=1024, levels=12))
    with pytest.raises(InputError, match="each of 3 channels"):
        verify.run(Forward1D("5/3", bits=8, channels=3), [np.zeros((4, 2), int)])
