import dataclasses

import pytest
from amaranth import Module
from amaranth.hdl import Fragment
from amaranth.lib import wiring

import intlift
from intlift.integer.ranges import Range
from intlift.rtl import Forward1D, Forward2D, Inverse1D, Inverse2D
from intlift.rtl.datapath import sums
from intlift.rtl.rows import lifting as rows
from sim import formal

pytestmark = pytest.mark.needs("sby", "yosys", "z3")


@pytest.mark.parametrize(
    ("kind", "name", "lanes"), [(Forward1D, "5/3", 2), (Inverse1D, "5/3", 4), (Forward1D, "db2", 1)]
)
def test_the_stream_rules_hold(kind, name, lanes):
    assert formal.stream_rules_hold(kind(name, bits=16, samples_per_clock=lanes))


@pytest.mark.parametrize("kind", [Forward2D, Inverse2D])
@pytest.mark.parametrize("shared", [False, True])
def test_the_stream_rules_hold_in_2d(kind, shared):
    assert formal.stream_rules_hold(kind("5/3", bits=4, max_width=8, levels=2, shared=shared))


class Deaf(wiring.Component):
    """A core that does not see its sink's stalls."""

    def __init__(self):
        self.core = Forward1D("vc2_haar0", bits=4, adders_per_stage=4)
        super().__init__(self.core.signature)

    def elaborate(self, platform):
        m = Module()
        m.submodules.core = Fragment.get(self.core, platform)
        wiring.connect(m, wiring.flipped(self), self.core)
        m.d.comb += self.core.o.ready.eq(1)
        return m


def test_the_stream_rules_fail_on_a_core_that_ignores_stalls():
    assert not formal.stream_rules_hold(Deaf())


def test_nothing_overflows():
    assert formal.nothing_overflows(Forward1D("5/3", bits=4))


def halved(values):
    return Range(values.min // 2, values.max // 2)


def test_a_result_one_bit_short_overflows(monkeypatch):
    def short(beat, slot, word, ranges):
        return word.narrowed(halved(ranges[slot]) if "step" in word.name else ranges[slot])

    monkeypatch.setattr(rows, "_proven", short)
    assert not formal.nothing_overflows(Forward1D("5/3", bits=4))


def test_a_sum_one_bit_short_overflows(monkeypatch):
    add = sums.add

    def short(pipe, name, values, *rest, **options):
        return add(pipe, name, halved(values) if "sum" in name else values, *rest, **options)

    monkeypatch.setattr(sums, "add", short)
    assert not formal.nothing_overflows(Forward1D("5/3", bits=4))


def test_the_inverse_undoes_the_forward_core():
    assert formal.inverse_undoes_forward(Forward1D("5/3", bits=3), Inverse1D("5/3", bits=3))


def test_an_inverse_with_other_rounding_does_not():
    right = intlift.integer_scheme("5/3")
    wrong = dataclasses.replace(right, steps=[right.steps[0], dataclasses.replace(right.steps[1], bias=1)])
    assert not formal.inverse_undoes_forward(Forward1D(right, bits=3), Inverse1D(wrong, bits=3))
