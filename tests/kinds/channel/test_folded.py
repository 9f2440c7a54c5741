"""Tuned schemes on one accumulator, and the memories that make a slow core fit a small part."""

import dataclasses

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from intlift import CheckError, IntegerScheme, IntegerStep, verify
from intlift.kinds.channel.hardware import folded, inverse, memories, program, rings, tasks
from intlift.kinds.undecimated.hardware import waiting
from intlift.rtl import Forward1D, Inverse1D, to_verilog
from intlift.rtl.base import cost_of
from tests.helpers import STREAMING_MODES, examples, integer_schemes, tuned_like, tuned_schemes
from tests.kinds.channel.test_channels import endless

pytestmark = pytest.mark.needs("iverilog")

SMALL_TUNED = IntegerScheme(
    [
        IntegerStep("odd", {-1: 147, 1: 147}, shift=8, cut=6, bias=128, sign=-1, end=((3, 1), 2)),
        IntegerStep("even", {-1: 77, 1: -23}, shift=8, cut=5, bias=128, start=((2, 1, 1), 2)),
    ],
    mode="fitted",
)


def check(core, lengths=(1, 2, 3, 4, 5, 8, 21)):
    options, rng = core.spec.options, np.random.default_rng(0)
    blocks = [rng.integers(*options.samples, (n, options.channels), endpoint=True) for n in lengths]
    extremes = rng.choice(options.samples, (lengths[-1], options.channels))
    return verify.check(core, [*blocks, extremes], simulator="icarus")


def save_every_bit(monkeypatch):
    """Gives small cores the memories of large ones."""
    monkeypatch.setattr(memories, "BLOCK_BITS", 0)
    monkeypatch.setattr(folded, "BLOCK_BITS", 0)
    monkeypatch.setattr(rings, "_WORTH_A_MEMORY", 0)


@pytest.mark.slow
@examples(10)
@given(
    st.sampled_from([Forward1D, Inverse1D]),
    tuned_schemes(("fitted",) * 8 + tuple(STREAMING_MODES), most_steps=3)
    | tuned_schemes(reach=3, most_steps=2),
    st.fixed_dictionaries({
        "bits": st.integers(2, 9),
        "signed": st.booleans(),
        "channels": st.integers(1, 2),
        "levels": st.integers(1, 2),
        "dsp": st.booleans(),
    }),
)  # fmt: skip
def test_random_tuned_schemes_on_one_accumulator(kind, scheme, options):
    core = kind(scheme, clocks_per_sample=500, **options)
    assert cost_of(core).clocks_per_sample > 1 and check(core)


@pytest.mark.slow
@examples(12)
@given(
    st.sampled_from([Forward1D, Inverse1D, Inverse1D]),
    integer_schemes(reach=1, most_steps=2) | st.just(SMALL_TUNED),
    st.fixed_dictionaries({
        "channels": st.sampled_from([1, 3, 5]),
        "levels": st.integers(1, 3),
        "clocks_per_sample": st.sampled_from([1, 100, 100]),
        "target": st.sampled_from([None, "up5k"]),
    }),
)  # fmt: skip
def test_memories_that_save_every_bit(kind, scheme, options):
    with pytest.MonkeyPatch.context() as monkeypatch:
        save_every_bit(monkeypatch)
        assert check(kind(scheme, bits=6, **options), (1, 2, 30))


@pytest.mark.parametrize("kind", [Forward1D, Inverse1D])
def test_a_tuned_core_at_512_clocks_has_one_adder(kind):
    core = kind(tuned_like("db4", 24), bits=24, channels=8, levels=6, clocks_per_sample=512, target="up5k")
    assert cost_of(core).adders == 1 and to_verilog(core, "leads").count("SB_SPRAM256KA") == 2


def test_twelve_channels_take_no_more_memory_than_they_need():
    twelve, sixteen = (
        cost_of(Inverse1D("db4", bits=16, channels=n, levels=6, clocks_per_sample=200)).memory_bits
        for n in (12, 16)
    )
    assert twelve < 0.78 * sixteen


def test_the_fine_bands_are_stored_with_their_own_width():
    options = {"bits": 8, "channels": 4, "levels": 10}
    lossless, lossy = (
        cost_of(Inverse1D("db2", lossy=lossy, **options)).memory_bits for lossy in (False, True)
    )
    assert lossless < 0.85 * lossy


@pytest.mark.parametrize(
    ("owner", "name", "fault", "options"),
    [
        (tasks.Tasks, "_stand_in", lambda self, lift, lag, *_: self._sample(lag, 1 - lift.target), {}),
        (tasks, "Floor", lambda operand, sign, right, made=tasks.Floor: made(operand, sign, right + 1), {}),
        (folded, "Program", lambda *given: with_port(program.Program(*given[:2], False)), {"target": "up5k"}),
        (inverse, "_held_for_the_port", lambda *given: never_held(*given), {"target": "up5k"}),
        (rings, "at_most", lambda value, limit: value < 0, {"levels": 3}),
    ],
)
def test_planted_faults_are_found(owner, name, fault, options, monkeypatch):
    save_every_bit(monkeypatch)
    monkeypatch.setattr(owner, name, fault)
    scheme = SMALL_TUNED if "levels" not in options else dataclasses.replace(SMALL_TUNED, level_shift=1)
    with pytest.raises(CheckError):
        check(Inverse1D(scheme, bits=8, channels=2, clocks_per_sample=99, **options), (40,))


def with_port(unaware):
    unaware.single_port = True
    return unaware


def never_held(site, pipe, is_busy, has_room):
    source = site.ports.i
    site.m.d.comb += source.ready.eq(pipe.enable(gated=True) & has_room)
    return source.valid & has_room, source.payload


@pytest.mark.parametrize(("kind", "clocks"), [(Forward1D, 1), (Inverse1D, 3)])
def test_an_undecimated_band_waits_in_a_ring_of_just_its_length(kind, clocks, monkeypatch):
    options = {"bits": 8, "channels": 3, "levels": 3, "clocks_per_sample": clocks, "undecimated": True}
    rounded_up = cost_of(kind("5/3", **options)).memory_bits
    monkeypatch.setattr(waiting, "BLOCK_BITS", 0)
    core = kind("5/3", **options)
    assert cost_of(core).memory_bits < rounded_up and check(core, (2, 60))


@pytest.mark.parametrize("kind", [Forward1D, Inverse1D])
@pytest.mark.parametrize(("channels", "levels"), [(1, 1), (2, 3)])
def test_the_single_port_never_makes_an_endless_stream_wait(kind, channels, levels, monkeypatch, rng):
    save_every_bit(monkeypatch)
    options = {"bits": 8, "channels": channels, "levels": levels, "target": "up5k"}
    roomy = cost_of(kind(SMALL_TUNED, clocks_per_sample=500, **options)).clocks_per_sample
    clocks = roomy * 2**levels // (2**levels - 1) + 1
    core = kind(SMALL_TUNED, clocks_per_sample=clocks, **options)
    trace = endless(core, 40 + 15 * 2**levels // channels, rng, clocks - 1)
    assert np.diff(trace.clocks["s_axis"]).max() == clocks and "SB_SPRAM256KA" in to_verilog(core, "slow")
