import json
from pathlib import Path

import numpy as np
import pytest
import pywt
from PIL import Image

import intlift
from tests.factoring.test_coverage import HIGH_97, LOW_97


@pytest.mark.parametrize(
    "command", ["list", "factor", "transform", "restore", "widths", "build", "sim", "synth", "explore"]
)
def test_help(command, cli):
    assert "--json" in cli(command, "--help").out


def test_list(cli):
    assert cli("list --json").json == intlift.wavelist()
    assert set(intlift.wavelist()) <= set(cli("list").out.split())


def test_factor_prints_steps_and_saves_them(cli):
    text = cli("factor 9/7 -o s.json --plot s.svg").out
    assert all(part in text for part in ("4 steps", "-1.58613", "condition", "tap error"))
    assert intlift.load_wavelet("s.json") == intlift.factor("9/7")
    assert "<svg" in Path("s.svg").read_text()
    assert len(cli("factor db2 --all --json").json) == 4


def test_typed_taps_report_what_was_read_the_distance_and_the_gain(cli):
    Path("taps.txt").write_text(f"{LOW_97}\n{HIGH_97}")
    outcome = cli("factor taps.txt")
    assert "0.602949" in outcome.err
    assert "to the nearest exact bank" in outcome.out and "gain" in outcome.out
    assert 1e-8 < cli("factor taps.txt --json").json["report"]["distance"] < 1e-5


def test_widths(cli):
    assert cli("widths 5/3 --bits 8 --json").json["signals"][0] == {
        "name": "level1.step1", "min": -255, "max": 255, "bits": 9, "reached_min": -255, "reached_max": 255
    }  # fmt: skip


def test_transform_reports_bands(cli):
    Image.fromarray(pywt.data.camera()).save("camera.png")
    report = cli("transform 5/3 camera.png -o c.npz --levels 2 --plot bands.png --json").json
    assert [band["name"] for band in report["bands"]] == ["HH1", "LH1", "HL1", "HH2", "LH2", "HL2", "LL2"]
    diagonal = np.load("c.npz")["coefficients"][256:, 256:]
    shares = np.unique(diagonal, return_counts=True)[1] / diagonal.size
    assert report["bands"][0]["entropy"] == pytest.approx(-(shares * np.log2(shares)).sum())
    assert (report["bands"][0]["min"], report["bands"][0]["max"]) == (diagonal.min(), diagonal.max())
    assert Image.open("bands.png").width > 500


def test_sim_on_a_picture_with_waves(cli):
    Image.fromarray(pywt.data.camera()[:9, :12]).save("in.png")
    cli("build 5/3 --bits 8 --unsigned --2d --max-width 16 --levels 2 --no-check -o core")
    assert cli("sim core --input in.png --vcd waves.vcd --json").json["matched"] == 9 * 12 + 5 * 6
    assert "m_axis_l2_tdata" in Path("waves.vcd").read_text()
    np.save("deep.npy", [[0, 300]])
    np.save("wide.npy", np.zeros((2, 17), int))
    assert cli("sim core --input deep.npy").refused("from 0 to 300")
    assert cli("sim core --input wide.npy").refused("too large")


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("factor db4x", "nearest names are db4"),
        ("factor dmey", "does not reconstruct"),
        ("factor db9 --exact", "no closed form"),
        ("factor db2 --emit cobol", "python, c, latex"),
        ("factor db2 --plot x.doc", ".png"),
        ("factor db2 -o file/x.json", "cannot write"),
        ("transform db2 missing.png -o c.npz", "does not exist"),
        ("widths db2 --bits 99", "bits"),
        ("widths db2 --bits 8 --levels 99", "levels"),
        ("build db2 -o core", "--bits"),
        ("build db2 --bits 8 --name wire -o core", "wire"),
        ("build db2 --bits 8 --2d -o core", "--max-width"),
        ("build db2 --bits 8 --2d --max-width 20000 -o core", "16384"),
        ("build db2 --bits 8 --2d --max-width 8 --levels 7 -o core", "levels"),
        ("build db2 --bits 8 --mode periodization -o core", "cannot stream"),
        ("sim .", "core.json"),
    ],
)
def test_bad_input_exits_2_with_one_line(command, cause, cli):
    Path("file").touch()
    outcome = cli(command, "--json")
    assert outcome.refused(cause) and outcome.err.count("\n") == 1
    assert cause in json.loads(outcome.out)["error"]
    assert [path.name for path in Path().iterdir()] == ["file"]


def test_a_newer_core_json(cli):
    Path("core.json").write_text('{"format": 99}')
    assert cli("sim .").refused("newer intlift")
