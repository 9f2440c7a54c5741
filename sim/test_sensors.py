"""The benches of the sensor front ends, and their cores in the UP5K's own cells."""

from pathlib import Path

import pytest

from intlift import integer_scheme
from intlift.kinds.channel.hardware import single_port
from intlift.rtl import Forward1D, Inverse1D, to_verilog
from intlift.tools import find_tool, run_tool
from sim import bearing_tone
from sim.test_netlist import build, netlist, verdict
from tests.kinds.channel.test_folded import SMALL_TUNED, save_every_bit

pytestmark = [pytest.mark.needs("yosys", "iverilog"), pytest.mark.slow]
CELLS = "write_file cells.v +/ice40/cells_sim.v"


def test_a_packet_core_finds_the_tone_of_a_bearing():
    assert bearing_tone.main(tone_hz=5200) == (4800, 5600)


def test_a_netlist_with_single_port_ram_equals_the_model(cli, monkeypatch, small_stimulus):
    save_every_bit(monkeypatch)
    Path("scheme.json").write_text(SMALL_TUNED.to_json())
    flags = "--bits 6 --channels 3 --levels 2 --clocks-per-sample 99 --inverse --target up5k"
    core = build(cli, f"scheme.json {flags}")
    assert "SB_SPRAM256KA" in netlist(core, "synth_ice40", CELLS)
    assert verdict(core, "-DNO_ICE40_DEFAULT_ASSIGNMENTS", "netlist.v", "cells.v") == "PASS"


def test_wide_and_deep_words_span_several_single_port_rams(cli, monkeypatch, small_stimulus):
    """The bands and the registers lie at the two ends of the memory, and so in two banks."""
    save_every_bit(monkeypatch)
    share = single_port._Share
    monkeypatch.setattr(single_port, "_Share", lambda depth, *others: share(depth + 9000, *others))
    flags = "--bits 32 --channels 2 --levels 2 --clocks-per-sample 60 --inverse --lossy --target up5k"
    core = build(cli, f"5/3 {flags}")
    assert Path("core", core["verilog"]).read_text().count("SB_SPRAM256KA") == 6
    run_tool([find_tool("yosys"), "-q", "-p", CELLS], Path("core"))
    Path("core/vendor.v").write_text("`define SYNTHESIS\n" + Path("core", core["verilog"]).read_text())
    assert verdict(core, "-DNO_ICE40_DEFAULT_ASSIGNMENTS", "vendor.v", "cells.v") == "PASS"


def test_both_cores_of_eight_leads_take_half_of_the_single_port_rams():
    scheme = integer_scheme("db4", bits=24, tune=True)
    options = {"bits": 24, "channels": 8, "levels": 6, "clocks_per_sample": 512, "target": "up5k"}
    for core in Forward1D(scheme, **options), Inverse1D(scheme, lossy=True, **options):
        assert to_verilog(core, "leads").count("SB_SPRAM256KA") == 2
