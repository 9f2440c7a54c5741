"""Broken cores that need the whole stimulus to fail."""

import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

from benchmarks.faults import fails
from benchmarks.planting import faults_in, planted
from intlift.flow import building
from intlift.rtl import Forward1D, Forward2D, Inverse1D, Inverse2D, to_verilog
from intlift.rtl.verilog import expressions
from intlift.verify.bench import Bench
from intlift.verify.plan import CheckPlan
from intlift.verify.verilog_sim import compiled

pytestmark = [pytest.mark.whole_stimulus, pytest.mark.needs("iverilog", "verilator")]
XS = "build --preset jpeg-xs --bits 10 --components 3 -o core --max-width"


def with_memories_of(verilog, words):
    """`words` gives a memory's depth from the right one. Addresses past it wrap round."""
    for name, last in re.findall(r"(\w+) \[0:(\d+)\];", verilog):
        verilog, count = re.subn(rf"\b{name}\[([a-z]\w+)\]", rf"{name}[\1 % {words(int(last) + 1)}]", verilog)
        assert count
    return verilog


def test_a_fault_in_the_verilog_writer_fails_the_build(cli, monkeypatch):
    source = Path(expressions.__file__).read_text()
    broken = source.replace("* extra if signed else", "* extra if False else")
    assert broken != source
    namespace = {"__name__": expressions.__name__}
    exec(broken, namespace)
    for name, value in vars(expressions).items():
        if isinstance(value, type) and "_parts" in vars(value):
            monkeypatch.setattr(value, "_parts", namespace[name]._parts)
    outcome = cli("build 5/3 --bits 8 -o core")
    assert outcome.status == 1 and "mismatch" in outcome.err and not Path("core").exists()


@pytest.mark.slow
def test_the_readmes_core_is_checked_in_full_and_fails_with_half_its_memories(cli, monkeypatch):
    check = cli(XS, 1920, "--json").json["check"]
    assert (check["simulator"], check["skipped"]) == ("verilator", [])

    def halved(*arguments, **options):
        return with_memories_of(to_verilog(*arguments, **options), lambda depth: depth // 2)

    monkeypatch.setattr(building, "to_verilog", halved)
    outcome = cli(XS, 1920)
    assert outcome.status == 1 and "a frame of 1920 by" in outcome.err


@pytest.mark.slow
def test_the_shipped_testbench_fails_with_memories_of_32_words(cli):
    core = cli(XS, 3840, "--no-check", "--json").json
    source = Path("core", core["verilog"])
    source.write_text(with_memories_of(source.read_text(), lambda depth: 32))
    subprocess.run(["iverilog", "-o", "tb", core["testbench"], core["verilog"]], cwd="core", check=True)
    done = subprocess.run(["vvp", "tb"], cwd="core", capture_output=True, text=True)
    assert done.returncode and done.stdout.split()[-1] == "FAIL"


@pytest.mark.parametrize("bits", [6, pytest.param(15, marks=pytest.mark.slow)])
def test_sim_fails_with_a_short_row_counter(bits, cli):
    core = cli("build 5/3 --bits 8 --2d --max-width 16 --no-check -o core --json").json
    source = Path("core", core["verilog"])
    text, count = re.subn(r"reg \[15:0\] (\w*raster_row)\b", rf"reg [{bits - 1}:0] \1", source.read_text())
    source.write_text(text)
    assert count and cli("sim core", *["--simulator", "icarus"] * (bits < 8)).status == 1


@pytest.mark.slow
def test_every_level_of_a_slow_channel_core_reaches_its_steady_state():
    bench = Bench(Forward1D("db4", bits=24, channels=8, levels=6, clocks_per_sample=256), "verilator")
    plan = CheckPlan(bench)
    runs, skipped = plan.selection("verilator")
    (trace,) = bench.simulate([plan.batch(run) for run in runs if plan.case(run).long])
    while_fed = trace.beats["m_axis"].dest[trace.clocks["m_axis"] < trace.clocks["s_axis"][-1]]
    assert not skipped and np.bincount(while_fed, minlength=7).min() >= 3 * 8


def faults_that_pass(core, sorts, folder, *plusargs):
    verilog = to_verilog(core, "core")
    faults = [fault for fault in faults_in(verilog) if fault.sort in sorts]
    files, left_out = CheckPlan(Bench(core)).shipped_testbench("core")
    program = compiled("verilator", files | {"core.v": planted(verilog, faults).encode()}, folder)
    program = program._replace(command=[*program.command, *plusargs])
    assert faults and not left_out and not fails(program, 0)
    return [fault.name for number, fault in enumerate(faults, 1) if not fails(program, number)]


@pytest.mark.slow
def test_the_largest_channel_cores_testbench_fails_with_any_top_address_bit_lost(tmp_path):
    """Even with only the batches that Icarus runs unasked."""
    core = Forward1D("db2", bits=16, channels=1024, levels=12)
    # Three queues work as well at half their size. The input's never holds more than 16 samples of its 32,
    # and an odd low coefficient is read in the very next round, whatever its level.
    assert set(faults_that_pass(core, ["memory"], tmp_path, "+quick")) <= {
        "input_even",
        "input_odd",
        "low_odd",
    }


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "options"),
    [
        (Inverse2D, {"max_width": 300, "levels": 3, "shared": True}),
        (Forward2D, {"max_width": 300, "levels": 2, "sampling": "420"}),
        (Inverse1D, {"channels": 4, "levels": 5, "clocks_per_sample": 40}),
        (Forward1D, {"channels": 4, "levels": 5, "undecimated": True}),
    ],
    ids=["shared", "sampled", "slow", "undecimated"],
)
def test_no_kind_of_core_passes_with_half_a_memory(kind, options, tmp_path):
    # Two have room to spare: the ring of a delay of one sample, and a slow core's output queue.
    spare = {"l1_step1_target", "samples"}
    assert set(faults_that_pass(kind("5/3", bits=8, **options), ["memory"], tmp_path)) <= spare
