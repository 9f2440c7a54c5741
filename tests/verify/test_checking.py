"""The check itself: what it runs, what it says, and that it can fail."""

import re
import subprocess
from pathlib import Path

import pytest
from amaranth import Module, ResetSignal, Signal
from amaranth.hdl import Fragment

from intlift import CheckError, verify
from intlift.rtl import Forward1D, Forward2D, to_verilog
from intlift.verify import simulators
from intlift.verify.bench import Bench
from intlift.verify.checking import check_on
from intlift.verify.plan import CheckPlan

icarus = pytest.mark.needs("iverilog")
either = pytest.mark.parametrize("simulator", ["amaranth", pytest.param("icarus", marks=icarus)])
FRAME = "build 5/3 --bits 8 --2d --max-width 40 -o core"


@icarus
def test_the_report_and_the_data_sheet_say_what_ran(cli):
    report = cli("build db2 --bits 8 -o core --json").json
    assert report["check"] == {"simulator": "icarus", "matched": report["matched"], "skipped": []}
    assert "running in Icarus Verilog.\nNothing was skipped." in Path("core/db2_forward.md").read_text()
    assert cli("sim core --json").json["check"] == report["check"]


def test_a_build_without_a_check_says_so(cli):
    report = cli("build haar --bits 8 --no-check -o core --json").json
    assert report["check"]["simulator"] is None and report["check"]["skipped"]
    assert "was not simulated" in Path("core/haar_forward.md").read_text()


@icarus
def test_what_there_is_no_time_for_is_named(cli, small_stimulus):
    outcome = cli(FRAME, "--json")
    (words,) = outcome.json["check"]["skipped"]
    assert words.startswith("the top bit of each row counter (1 by 32") and words in outcome.err
    assert Path("core/jpeg2000_53_forward_2d.md").read_text().count(f"- {words}") == 2
    assert f"Not covered: {words}" in Path("core/jpeg2000_53_forward_2d_tb.v").read_text()


def test_a_long_case_is_cut_down_and_says_how_far(small_stimulus):
    plan = CheckPlan(Bench(Forward1D("5/3", bits=8, channels=4, levels=11)))
    runs, skipped = plan.selection("icarus")
    (length,) = next(run.shapes[0] for run in runs if plan.case(run).long)
    assert any("steady state" in words and f"only {length} samples ran" in words for words in skipped)


def test_with_no_simulator_it_says_how_to_get_one(cli, monkeypatch):
    monkeypatch.setenv("PATH", "")
    for command in ("build haar --bits 4 -o core", "sim core"):
        outcome = cli(command)
        assert "only the Amaranth source was run" in outcome.out and "apt install iverilog" in outcome.err
    assert "only the Amaranth source was run" in Path("core/haar_forward.md").read_text()
    assert cli("sim core --json").json["check"]["simulator"] == "amaranth"


@pytest.mark.whole_stimulus
@pytest.mark.needs("iverilog", "verilator")
def test_the_simulator_is_chosen_by_the_work():
    cores = Forward1D("db4", bits=12), Forward2D("5/3", bits=8, max_width=64)
    assert [CheckPlan(Bench(core)).best_simulator() for core in cores] == ["icarus", "verilator"]


@icarus
def test_icarus_runs_the_long_batches_only_when_asked(cli, monkeypatch):
    monkeypatch.setitem(simulators.TIME_LIMITS, "icarus", 0.05)
    core = cli(FRAME, "--no-check", "--json").json
    subprocess.run(["iverilog", "-o", "tb", core["testbench"], core["verilog"]], cwd="core", check=True)
    quick, full = (
        subprocess.run(["vvp", "tb", *more], cwd="core", capture_output=True, text=True).stdout
        for more in ([], ["+full"])
    )
    assert "+full runs them" in quick and "left out" not in full
    assert quick.split()[-1] == full.split()[-1] == "PASS" and int(full.split()[-3]) > int(quick.split()[-3])


def wrapped(kind, damage, **options):
    """A core whose ports are those of a right one, as `damage` connects them."""

    class Damaged(kind):
        def elaborate(self, platform):
            m = Module()
            m.submodules.inner = inner = kind("5/3", **options)
            for (_, member, outer), (_, _, own) in zip(
                self.signature.flatten(self), inner.signature.flatten(inner), strict=True
            ):
                m.d.comb += own.eq(outer) if member.flow.name == "In" else outer.eq(own)
            damage(m, self, inner)
            return Fragment.get(m, platform)

    return Damaged("5/3", **options)


@either
def test_an_error_on_good_frames_fails(simulator, small_stimulus):
    def raises_error(m, core, inner):
        m.d.comb += core.error.eq(inner.o_l1.valid & inner.o_l1.payload.last)

    with pytest.raises(CheckError, match="error went high"):
        verify.check(wrapped(Forward2D, raises_error, bits=4, max_width=8), simulator=simulator)


@either
@pytest.mark.parametrize("samples", [None, [[1, 2, 3, 4, 5]]])
def test_a_core_that_a_reset_does_not_clear_fails(simulator, samples):
    def remembers(m, core, inner):
        started = Signal(reset_less=True)
        spoilt = Signal(reset_less=True)
        m.d.sync += [started.eq(started | inner.o.valid), spoilt.eq(spoilt | started & ResetSignal())]
        m.d.comb += core.o.payload.data[0].eq(inner.o.payload.data[0] ^ spoilt)

    core = wrapped(Forward1D, remembers, bits=4)
    # Registers without a reset start as X in a core's own Verilog.
    verilog = re.sub(r"(reg (started|spoilt));", r"\1 = 0;", to_verilog(core, "core"))
    with pytest.raises(CheckError, match="mismatch"):
        check_on(Bench(core, simulator, verilog=("core", verilog)), samples)


@icarus
@pytest.mark.parametrize(
    ("wrong", "cause"),
    [
        ("assign m_axis_tlast = 1'b0 & ", "m_axis_tlast is wrong on beat"),
        ("assign m_axis_tkeep = 4'hF | ", "m_axis_tkeep is wrong on beat"),
        ("assign m_axis_tdata = 32'h0800_0000 ^ ", "line 1, sample 1"),
        ("assign m_axis_tdata = 32'bx ^ ", "has an X"),
        ("assign m_axis_tvalid = 1'b0 & ", "hangs"),
    ],
)
def test_a_failure_in_verilog_names_its_cause(wrong, cause):
    core = Forward1D("5/3", bits=8)
    verilog = to_verilog(core, "core").replace(wrong[: wrong.index("=") + 2], wrong)
    with pytest.raises(CheckError, match=cause):
        check_on(Bench(core, "icarus", verilog=("core", verilog)))


@icarus
@pytest.mark.slow
def test_waves_are_of_the_short_cases_unless_a_long_one_fails(cli, monkeypatch):
    core = cli(FRAME, "--no-check", "--json").json
    monkeypatch.setitem(simulators.TIME_LIMITS, "amaranth", 0.05)
    assert cli("sim core --vcd passed.vcd").status == 0
    source = Path("core", core["verilog"])
    source.write_text(re.sub(r"reg \[15:0\] (\w*raster_row)\b", r"reg [7:0] \1", source.read_text()))
    assert cli("sim core --vcd failed.vcd").status == 1
    assert 0 < 3 * Path("passed.vcd").stat().st_size < Path("failed.vcd").stat().st_size
