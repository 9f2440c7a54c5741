import pytest
from amaranth import Module
from amaranth.lib import wiring

from intlift.proof.outcomes import Refuted
from intlift.rtl import Forward1D, Inverse1D
from sim import formal

pytestmark = pytest.mark.needs("yosys")


class RoundTrip(wiring.Component):
    """A forward core into an inverse one. A `deaf` design does not see its sink's stalls."""

    def __init__(self, deaf):
        self.cores, self.deaf = (Forward1D("5/3", bits=8), Inverse1D("5/3", bits=8)), deaf
        members = [core.signature.members for core in self.cores]
        super().__init__({"i": members[0]["i"], "o": members[1]["o"]})

    def elaborate(self, platform):
        m = Module()
        m.submodules.forward, m.submodules.inverse = forward, inverse = self.cores
        wiring.connect(m, wiring.flipped(self.i), forward.i)
        wiring.connect(m, forward.o, inverse.i)
        wiring.connect(m, inverse.o, wiring.flipped(self.o))
        if self.deaf:
            m.d.comb += inverse.o.ready.eq(1)
        return m


def test_the_stream_rules_hold_in_a_design_of_two_cores():
    formal.prove_streams(RoundTrip(deaf=False))


def test_they_fail_in_one_that_ignores_stalls():
    with pytest.raises(Refuted, match="changes while m_axis_tvalid is 1 and m_axis_tready is 0"):
        formal.prove_streams(RoundTrip(deaf=True))
