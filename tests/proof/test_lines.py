"""Line cores, which are proved as a whole."""

import dataclasses
import json
import shutil
import sys
from pathlib import Path

import pytest

import intlift
from benchmarks.edits import SORTS, some_edits
from intlift.integer.ranges import Range
from intlift.rtl.rows import lifting
from tests.helpers import tuned_like
from tests.proof.cores import edited, report_of, says, written

pytestmark = [pytest.mark.needs("yosys"), pytest.mark.filterwarnings("ignore:samples of 24 bits")]
slow = pytest.mark.slow
ONE_LANE_INVERSE = {"bits": 12, "inverse": True, "samples_per_clock": 1, "adders_per_stage": 2}
GUARDED = {"bits": 10, "signed": False, "dc_shift": True, "guard_bits": 3, "drop_bits": 2}


@pytest.mark.parametrize(
    ("wavelet", "options"),
    [
        ("db4", {"bits": 24}),
        ("tuned", {"bits": 24}),
        pytest.param("tuned", {"bits": 24, "inverse": True}, marks=slow),
        ("5/3", {"bits": 16, "target": "ecp5", "backpressure": False}),
        ("5/3", GUARDED | {"inverse": True}),
        pytest.param("5/3", GUARDED, marks=slow),
        pytest.param("tuned", {"bits": 12, "adders_per_stage": 3}, marks=slow),
        pytest.param("bior2.4", {"bits": 8}, id="a step that only brings back old values"),
        pytest.param("5/3", ONE_LANE_INVERSE, id="a result whose top bit is never read"),
        pytest.param(
            "bior2.4", ONE_LANE_INVERSE | {"signed": False}, id="a slice that passes for a result", marks=slow
        ),
        pytest.param("bior1.5", {"bits": 8}, id="a partial sum that passes for old values", marks=slow),
        pytest.param(
            "spline1.9",
            {"bits": 10, "mode": "clamp"},
            id="a partial sum that passes for a result",
            marks=slow,
        ),
        pytest.param("coif1", {"bits": 3, "inverse": True}, id="a first step that seldom acts", marks=slow),
        pytest.param("haar", {"bits": 2}, marks=slow),
        pytest.param(
            "bior3.3", {"bits": 16, "inverse": True, "adders_per_stage": 3, "carry_bits": 9}, marks=slow
        ),
        pytest.param("5/3", {"bits": 5, "adders_per_stage": 2, "mode": "linear"}, marks=slow),
        pytest.param("db2", {"bits": 32, "carry_bits": 9, "mode": "linear"}, marks=slow),
        pytest.param(
            "bior4.4",
            {"bits": 24, "signed": False, "adders_per_stage": 2, "target": "ecp5", "carry_bits": 9},
            id="split adders",
            marks=slow,
        ),
        pytest.param("db2", {"bits": 12, "samples_per_clock": 1, "dsp": True}, marks=slow),
        pytest.param("sym8", {"bits": 16, "samples_per_clock": 4, "inverse": True}, marks=slow),
        pytest.param("ccsds122", {"bits": 8, "inverse": True, "lossy": True, "guard_bits": 4}, marks=slow),
        pytest.param("bior4.4", {"bits": 16, "target": "ice40", "adders_per_stage": 2}, marks=slow),
        pytest.param("vc2_legall", {"bits": 10, "inverse": True, "target": "ice40"}, marks=slow),
    ],
)
def test_an_untouched_core_is_proved_as_a_whole(tmp_path, wavelet, options):
    wavelet = tuned_like("db4", options["bits"]) if wavelet == "tuned" else wavelet
    report = intlift.prove(written(tmp_path, wavelet, **options))
    assert says(report, "proved", "the whole core equals the scheme") and says(
        report, "proved", "stream rules"
    )
    # Split adders are plain logic on every family.
    has_primitives = options.get("target") == "ecp5" and "carry_bits" not in options
    assert says(report, "not_proved", "SYNTHESIS") == has_primitives


@pytest.fixture
def core(tmp_path):
    return written(tmp_path, "5/3", bits=24)


@pytest.mark.parametrize(
    ("pattern", "replacement"),
    [
        pytest.param(r"(step2_lane0_q\d+) <= (.*);", r"\1 <= \2 ^ (\2 == 25'd7654321);", id="one value"),
        pytest.param(r"reg \[24:0\] (step\w+);", r"reg [23:0] \1;", id="width"),
        pytest.param(r"(step1_x2) <= .* \? (.*) : .*;", r"\1 <= \2;", id="edge"),
        pytest.param(r"if \((advance\d+) & valid_q\d+\) (step2_past_beat0)", r"if (\1) \2", id="gaps"),
        pytest.param(r"if \(advance\d+\) (valid_q3)", r"\1", id="stalls"),
        pytest.param(r"if \(!aresetn\) (step1_holding) <= 1'd0;\s*else ", "", id="reset"),
    ],
)
def test_a_fault_is_named_with_values_that_show_it(core, pattern, replacement):
    register = edited(core, pattern, replacement).groups()[-1 if "advance" in pattern else 0]
    report = report_of(core)
    assert not report["passed"] and not says(report, "proved", "equals the scheme")
    assert says(report, "faults", f"the register {register} ", "in place of")


@slow
def test_a_fault_that_needs_a_long_line_is_found(core):
    counter = (
        "reg [15:0] beats; always @(posedge aclk) if (!aresetn) beats <= 0; else if (s_axis_tready) "
        "beats <= !s_axis_tvalid ? beats : s_axis_tlast ? 0 : beats + 1;\n"
    )
    edited(core, r"(?= *assign m_axis_tlast)", counter)
    edited(core, r"assign m_axis_tdata = (.*);", r"assign m_axis_tdata = \1 ^ (beats == 16'd60000);")
    assert not report_of(core)["passed"]


@slow
def test_a_fault_under_synthesis_alone_is_found(core):
    edited(
        core,
        r"assign m_axis_tlast = .*;",
        "\n`ifdef SYNTHESIS\nassign m_axis_tlast = 0;\n`else\n\\g<0>\n`endif",
    )
    assert says(report_of(core), "faults", "with SYNTHESIS defined", "m_axis_tlast")


def test_wrong_padding_is_found(core):
    edited(core, r"(assign m_axis_tdata = \{)\{7\{o_payload\[\d+\]\}\}", r"\g<1>7'd0")
    assert says(report_of(core), "faults", "m_axis_tdata", "in place of")


def test_an_edit_that_keeps_the_function_is_proved(core):
    edited(core, r"\bstep(\d)_", r"renamed\1_", count=0)
    edited(core, r"= (\{[^{}]*\}) \+ (\{[^{}]*\});", r"= \2 + \1;")
    assert intlift.prove(core)["not_proved"] == []


@slow
def test_the_scheme_comes_from_core_json(core):
    fields = json.loads((core / "core.json").read_text())
    fields["scheme"]["steps"][1]["bias"] = 1
    (core / "core.json").write_text(json.dumps(fields))
    with pytest.raises(intlift.CheckError, match="in place of"):
        intlift.prove(core)


def test_a_generator_that_makes_a_result_a_bit_short_is_refuted(tmp_path, monkeypatch):
    def short(beat, slot, word, ranges):
        low, high = ranges[slot]
        return word.narrowed(Range(low // 2, high // 2) if "step3" in word.name else ranges[slot])

    monkeypatch.setattr(lifting, "_proven", short)
    report = report_of(written(tmp_path, "db4", bits=24))
    assert len(report["faults"]) == 1 and says(report, "faults", "in place of")


@slow
def test_a_wrong_fitted_edge_is_refuted(tmp_path):
    right = tuned_like("db4", 16)
    wrong = dataclasses.replace(right, steps=[dataclasses.replace(s, start=s.end) for s in right.steps])
    verilog = (written(tmp_path, wrong, bits=16) / "core.v").read_text()
    (written(tmp_path, right, bits=16) / "core.v").write_text(verilog)
    assert not report_of(tmp_path)["passed"]


@slow
@pytest.mark.parametrize("sort", [sort for sort in SORTS if sort not in ("enable", "constant")])
def test_edits_of_each_sort_are_refused(core, sort):
    verilog = (core / "core.v").read_text()
    edits = [e for e in some_edits(verilog, 40) if e.sort == sort and "step" in e.place.partition("=")[0]]
    assert edits
    for edit in edits[:2]:
        (core / "core.v").write_text(edit.applied(verilog))
        assert not report_of(core)["passed"], edit


def test_the_command_reports_and_exits_with_1_on_a_fault(cli):
    assert cli("build haar --bits 8 --no-check --name core -o core").status == 0
    assert cli("prove core --json").json["not_proved"] == []
    edited(Path("core"), r"\} \+ \{", "} - {")
    outcome = cli("prove core --json")
    report = json.loads(outcome.out)
    assert outcome.status == 1 and "the register" in outcome.err and report["error"] in outcome.err
    assert says(report, "proved", "stream rules") and says(report, "not_proved", "equals the scheme")


def test_a_missing_tool_exits_with_2(core, cli, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "bitwuzla", None)
        assert cli("prove", core).refused("Bitwuzla", "[prove]")
    monkeypatch.setattr(shutil, "which", lambda *_, **__: None)
    assert cli("prove", core).refused("yosys", "[prove]")
