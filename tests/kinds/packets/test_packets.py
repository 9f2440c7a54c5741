import ctypes
import json
import subprocess

import numpy as np
import pytest
from amaranth import Const
from hypothesis import given
from hypothesis import strategies as st

import intlift
from intlift import CheckError, InputError, verify
from intlift.kinds.packets import order as packet_order
from intlift.kinds.packets.hardware import core as packet_core
from intlift.kinds.packets.hardware import sequencer
from intlift.rtl import Forward1D, Inverse1D
from intlift.rtl.base import cost_of
from intlift.verify.bench import Bench
from tests.helpers import examples, integer_schemes, tuned_schemes
from tests.kinds.channel.test_channels import ThereAndBack, blocks, endless

pytestmark = pytest.mark.needs("iverilog")
both = pytest.mark.parametrize("kind", [Forward1D, Inverse1D])


@pytest.mark.parametrize("clocks", [3, 60])
def test_the_leaves_are_those_of_lwpt(clocks, rng):
    options = {"bits": 10, "channels": 2, "levels": 3, "packets": True, "clocks_per_sample": clocks}
    block = rng.integers(-512, 512, (29, 2))
    (leaves,) = verify.run(Forward1D("db2", **options), [block], simulator="icarus")
    wanted = intlift.lwpt(block, "db2", 3, axis=0).to_list()
    assert [leaf.tolist() for leaf in leaves] == [leaf.tolist() for leaf in wanted]
    (restored,) = verify.run(Inverse1D("db2", **options), [leaves], simulator="icarus")
    assert (restored == block).all()


@both
@pytest.mark.parametrize(
    ("name", "channels", "levels"),
    [("haar", 1, 1), ("5/3", 1, 3), pytest.param("db2", 3, 5, marks=pytest.mark.slow)],
)
def test_blocks_of_every_length(kind, name, channels, levels, rng):
    core = kind(name, bits=8, channels=channels, levels=levels, packets=True)
    lengths = [*range(1, 19), 33, 300] if levels < 5 else [1, 17, 32, 65, 500]
    assert verify.check(core, blocks(core, lengths, rng), simulator="icarus")


@pytest.mark.slow
@examples(16)
@given(
    st.sampled_from([Forward1D, Inverse1D]),
    integer_schemes(most_steps=2) | tuned_schemes(most_steps=2),
    st.fixed_dictionaries({
        "bits": st.integers(2, 9),
        "signed": st.booleans(),
        "channels": st.integers(1, 3),
        "levels": st.integers(1, 3),
        "clocks_per_sample": st.sampled_from([3, 3, 40, 200]),
        "dsp": st.booleans(),
        "guard_bits": st.integers(0, 1),
        "drop_bits": st.sampled_from([0, 0, 2]),
        "target": st.sampled_from([None, "ecp5", "ice40"]),
    }),
    st.lists(st.integers(1, 24), min_size=3, max_size=3),
)  # fmt: skip
def test_random_schemes_and_options(kind, scheme, options, lengths):
    core, rng = kind(scheme, packets=True, **options), np.random.default_rng(0)
    samples = [rng.choice(core.spec.options.samples, (n, options["channels"])) for n in lengths]
    assert verify.check(core, samples, simulator="icarus")


@both
@pytest.mark.parametrize(("channels", "levels", "clocks"), [(1, 1, 1), (1, 2, 2), (3, 4, 4), (2, 2, 20)])
def test_an_endless_stream_never_waits(kind, channels, levels, clocks, rng):
    core = kind("5/3", bits=8, channels=channels, levels=levels, clocks_per_sample=clocks, packets=True)
    trace = endless(core, 300 if clocks < 20 else 120, rng, clocks - 1)
    assert np.diff(trace.clocks["s_axis"]).max() == clocks >= cost_of(core).clocks_per_sample > clocks // 2
    assert len(trace.clocks["m_axis"]) > len(trace.clocks["s_axis"]) // 3


def test_the_stated_delays_are_those_of_the_core(rng):
    core = Forward1D("haar", bits=8, channels=2, levels=2, clocks_per_sample=120, packets=True)
    trace = endless(core, 20, rng, 119)
    for (dest, delay), position in zip(
        enumerate(packet_order.leaf_delays(core.spec)), (0, 2, 1, 3), strict=True
    ):
        first = trace.clocks["m_axis"][trace.beats["m_axis"].dest == dest][0]
        assert (np.searchsorted(trace.clocks["s_axis"], first) - 2) // 2 == position + delay


def test_the_inverse_takes_the_output_of_another_rate_directly(rng):
    options = {"bits": 8, "channels": 2, "levels": 3, "packets": True}
    pair = ThereAndBack(Forward1D("5/3", **options), Inverse1D("5/3", clocks_per_sample=30, **options))
    lines = [rng.integers(-128, 128, 2 * n) for n in (70, 1, 13)]
    assert all(map(np.array_equal, lines, verify.run(pair, lines, simulator="icarus")))


def test_the_inverse_takes_a_group_in_any_order(rng):
    core = Inverse1D("5/3", bits=8, channels=2, levels=3, packets=True)
    bench = Bench(core, "icarus")
    batch = bench.batch([verify.expected(core.spec, *blocks(core, [43], rng))])
    beats = batch.beats["s_axis"]
    order = np.argsort(np.arange(86) // 16 + rng.random(86))
    batch.beats["s_axis"] = beats.cut(order)._replace(last=beats.last)
    (trace,) = bench.simulate([batch])
    assert (trace.beats["m_axis"].data == batch.beats["m_axis"].data).all()


def test_a_lossy_core_takes_any_leaves(small_stimulus):
    assert verify.check(Inverse1D("db2", bits=6, levels=2, lossy=True, packets=True), simulator="icarus")


def changed_schedule(change):
    return lambda spec, inverse: change(packet_order.packet_schedule(spec, inverse))


def with_level(schedule, **changes):
    first, second, *others = schedule.levels
    changed = second._replace(**{name: getattr(second, name) + by for name, by in changes.items()})
    return schedule._replace(levels=[first, changed, *others])


@pytest.mark.parametrize(
    ("module", "name", "fault"),
    [
        (packet_core, "packet_schedule", changed_schedule(lambda s: with_level(s, ring_bits=-1))),
        (packet_core, "packet_schedule", changed_schedule(lambda s: with_level(s, start=-4))),
        (packet_core, "packet_schedule", changed_schedule(lambda s: s._replace(output_bits=2))),
        (sequencer, "at_most", lambda value, limit: value < limit),
        (sequencer, "at_least", lambda value, limit: Const(1)),
    ],
)
def test_planted_faults_are_found(module, name, fault, monkeypatch, rng):
    monkeypatch.setattr(module, name, fault)
    core = Forward1D("5/3", bits=8, channels=1, levels=3, packets=True)
    with pytest.raises(CheckError):
        verify.check(core, blocks(core, [75], rng), simulator="icarus")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"levels": 5, "clocks_per_sample": 4}, "clocks_per_sample=5"),
        ({"levels": 7}, "at most 6 levels"),
        ({"undecimated": True}, "choose one"),
    ],
)
def test_what_cannot_work_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        Forward1D("5/3", bits=8, packets=True, **options)


@pytest.mark.needs("cc")
def test_a_build_has_a_c_model_and_names_its_leaves(cli, tmp_path, rng):
    flags = "--bits 9 --unsigned --dc-shift --channels 2 --levels 3 --packets --no-check --name packets"
    assert cli(f"build db2 {flags} --clocks-per-sample 5 -o core").status == 0
    assert "--clocks-per-sample 5" in next(tmp_path.glob("core/*.md")).read_text()
    stored = json.loads((tmp_path / "core/core.json").read_text())
    assert stored["format"] == 3 and stored["leaves"][2] == {"path": "ada", "frequencies": [0.1875, 0.25]}
    assert "| 2 | `ada` | 0.1875 | 0.25 |" in next(tmp_path.glob("core/*.md")).read_text()
    warnings = ["-std=c99", "-Wall", "-Wextra", "-Werror"]
    subprocess.run(
        ["cc", *warnings, "-shared", "-fPIC", "core/packets_model.c", "-o", "model.so"], check=True
    )
    model = ctypes.CDLL(str(tmp_path / "model.so"))
    for length in (1, 5, 37):
        samples = rng.integers(0, 512, (length, 2))
        line = samples.copy()
        model.packets_analyse(ctypes.c_void_p(line.ctypes.data), length)
        wanted = intlift.lwpt(samples, "db2", 3, axis=0, offset=256).to_list()
        assert all(np.array_equal(line[int(f"{n:03b}"[::-1], 2) :: 8], leaf) for n, leaf in enumerate(wanted))
        model.packets_synthesise(ctypes.c_void_p(line.ctypes.data), length)
        assert (line == samples).all()
