"""The testbenches of the designs in `hdl/`, each on part of a photograph."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import pywt
from vc2_conformance.pseudocode.picture_encoding import dwt

import intlift
from hdl import ccsds122, jpeg2000, vc2
from intlift import verify
from tests.helpers import openjpeg_low_bands

PHOTO = np.ascontiguousarray(pywt.data.camera()[120:144, 220:260])


def details(stream):
    """LH, HL and HH."""
    return [stream[1::2, ::2].tolist(), stream[::2, 1::2].tolist(), stream[1::2, 1::2].tolist()]


def test_jpeg2000_lines():
    (line,) = verify.run(jpeg2000.line_transform(), [[125, 128, 128, 133, 120]])
    assert line.tolist() == [-2, 2, 3, 9, -3]


@pytest.mark.needs("iverilog")
def test_jpeg2000_tiles_equal_openjpeg():
    (streams,) = verify.run(jpeg2000.tile_transform(max_width=64, levels=3), [PHOTO], simulator="icarus")
    for stream, wanted in zip(streams, openjpeg_low_bands(PHOTO, 3), strict=True):
        assert ((stream[::2, ::2] + 128).clip(0, 255) == wanted).all()


@pytest.mark.parametrize("index", [0, 1, 4])
def test_vc2_equals_the_conformance_software(index):
    picture = 4 * PHOTO.astype(int)
    (streams,) = verify.run(vc2.picture_transform(index, max_width=64, depth=2), [picture])
    state = {"wavelet_index": index, "wavelet_index_ho": index, "dwt_depth": 2, "dwt_depth_ho": 0}
    wanted = dwt(state, (picture - 512).tolist())
    assert streams[-1][::2, ::2].tolist() == wanted[0]["LL"]
    for level, stream in enumerate(streams[::-1], 1):
        assert details(stream) == [wanted[level][band] for band in ("LH", "HL", "HH")]


@pytest.mark.needs("iverilog")
def test_ccsds122_applies_the_weights():
    frames = [257 * PHOTO[:rows].astype(int) for rows in (21, 24)]
    results = verify.run(ccsds122.Ccsds122(max_width=64), frames, simulator="icarus")
    for frame, streams in zip(frames, results, strict=True):
        low, *levels = intlift.lwt(frame, "ccsds122", 3, weighted=True).to_list()
        assert (streams[-1][::2, ::2] == low).all()
        assert [*map(details, streams[::-1])] == [[band.tolist() for band in bands] for bands in levels]


@pytest.mark.slow
@pytest.mark.needs("verilator")
def test_a_project_names_a_wavelet_in_its_core_file(fusesoc, tmp_path):
    (tmp_path / "project").mkdir()
    (tmp_path / "project/taps.txt").write_text("-1/8 1/4 3/4 1/4 -1/8\n-1/2 1 -1/2\n")
    (tmp_path / "project/camera.core").write_text("""CAPI=2:
name: "example:video:camera:1"
filesets:
  tools: {depend: ["intlift:tools:generator"]}
generate:
  lines: {generator: intlift, parameters: {wavelet: db2, bits: 10, name: line_dwt, inverse: true}}
  frames:
    generator: intlift
    parameters: {wavelet: taps.txt, bits: 8, 2d: true, max_width: 16, no_check: true}
targets:
  lint:
    filesets: [tools]
    generate: [lines, frames]
    toplevel: line_dwt
    flow: lint
    flow_options: {tool: verilator}
""")
    fusesoc(
        "--cores-root",
        "project",
        "--cores-root",
        Path(vc2.__file__).parent,
        "run",
        "--target",
        "lint",
        "camera",
    )
    (sources,) = (path.read_text() for path in tmp_path.glob("build/**/*.vc"))
    assert "line_dwt.v" in sources and "taps_forward_2d.v" in sources


@pytest.mark.slow
@pytest.mark.needs("verilator")
@pytest.mark.parametrize("design", ["jpeg2000", "vc2", "ccsds122", "codec", "denoiser", "loopback"])
def test_the_verilog_passes_lint(design, tmp_path):
    command = [sys.executable, "-m", f"hdl.{design}"]
    text = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True).stdout
    file = tmp_path / (re.search(r"^module (\w+)", text, re.MULTILINE)[1] + ".v")
    file.write_text(text)
    assert subprocess.run(["verilator", "--lint-only", "-Wall", file], capture_output=True).stderr == b""
