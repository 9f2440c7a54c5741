"""The stream rules for a design of your own in Amaranth. `intlift prove` covers the cores themselves."""

from amaranth.lib import wiring

from intlift.proof.netlist import read_netlist
from intlift.proof.streams import Handshake, invariants, prove_stream_rules
from intlift.proof.terms import Terms
from intlift.rtl import to_verilog


def prove_streams(design: wiring.Component) -> None:
    """On every output, `valid` is low after a clock of reset, and a beat stays as it is until it is taken.

    It is proved by induction, on the design's Verilog. `NotProved` gives a state that breaks a rule, or that
    only a stronger invariant would rule out.
    """
    netlist = read_netlist(Terms(), to_verilog(design, "top"), "top")
    facts = invariants(netlist, [bit for bits in netlist.outputs.values() for bit in bits])
    for stream in [name.removesuffix("valid") for name in netlist.outputs if name.endswith("_tvalid")]:
        payload = [name for name in netlist.outputs if name.startswith(stream)]
        ready = f"{stream}ready" if f"{stream}ready" in netlist.inputs else None
        prove_stream_rules(netlist, Handshake(f"{stream}valid", ready, payload), facts)
