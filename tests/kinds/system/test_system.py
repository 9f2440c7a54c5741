import collections
import ctypes
import json
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from amaranth.lib import wiring
from hypothesis import given
from hypothesis import strategies as st

import intlift
from intlift import CheckError, verify
from intlift.flow.c_model import c_model
from intlift.rtl import Axi4Stream, Forward2D, Inverse2D, to_verilog
from intlift.verify.bench import Bench
from intlift.verify.checking import check_on
from tests.helpers import examples

SMALL = {"bits": 8, "max_width": 24, "levels": 2}
COMMAND = "build 5/3 --bits 8 --2d --max-width 24 --levels 2"


@examples(25)
@given(
    st.tuples(st.integers(1, 13), st.integers(1, 24)),
    st.sampled_from([1, 3, (0, 2), (1, 3)]),
    st.sampled_from([1, 3]),
    st.booleans(),
)
def test_the_memory_holds_what_to_array_gives(shape, levels, components, pad):
    options = verify.CoreOptions(
        bits=10, max_width=24, levels=levels, components=components, pad=pad, memory=64
    )
    spec = verify.CoreSpec(intlift.integer_scheme("5/3"), options)
    frame = np.random.default_rng(0).integers(-512, 512, (*shape, components)[: 2 + (components > 1)])
    stored = verify.expected(spec, frame)["m_axi"]
    assert stored.dtype == "<i2"
    assert np.array_equal(stored, intlift.lwt(frame, "5/3", levels, axes=(0, 1), pad=pad).to_array())


def test_a_dma_packet_is_the_frames_samples():
    stream = Forward2D("5/3", bits=18, max_width=8, components=3, dma=True).spec.streams["s_axis"]
    frame = np.arange(3 * 5 * 3).reshape(3, 5, 3) - 20
    beats = stream.pack(frame)
    assert stream.slots * stream.slot_bits == 256 and stream.to_bytes(frame) == frame.astype("<i4").tobytes()
    assert [(beat.tlast, beat.tuser) for beat in beats] == [(0, 0)] * 5 + [(1, 0)]
    assert np.array_equal(stream.unpack(beats)[0], frame.reshape(-1, 3))


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


@pytest.mark.needs("iverilog")
@pytest.mark.parametrize(
    ("make", "options"),
    [
        (Forward2D, {"dma": True, "components": 3}),
        (Inverse2D, {"control": True}),
        slow(
            Forward2D,
            {"memory": 16, "samples_per_clock": 1, "runtime_levels": True, "levels": (1, 3), "pad": True},
        ),
        slow(Inverse2D, {"memory": 32, "samples_per_clock": 4, "components": 3, "lossy": True, "dma": True}),
        slow(Forward2D, {"memory": 512, "sampling": "420", "dma": True, "bits": 18}),
        slow(Inverse2D, {"memory": 64, "sampling": "bayer", "runtime_levels": True, "video_ports": True}),
    ],
)
def test_the_options_combine(make, options, small_stimulus):
    assert verify.check(make("5/3", **SMALL | options), simulator="icarus")


@pytest.mark.slow
def test_run_takes_a_frame_to_memory_and_back(rng):
    options, frame = (
        {"bits": 8, "max_width": 5, "levels": 2, "memory": 32, "dma": True},
        rng.integers(-128, 128, (3, 5)),
    )
    coefficients = verify.run(Forward2D("haar", **options), [frame])
    assert np.array_equal(verify.run(Inverse2D("haar", **options), coefficients)[0], frame)


@pytest.mark.needs("iverilog")
@pytest.mark.parametrize(
    ("make", "right", "wrong"),
    [
        (Forward2D, r"assign m_axi_wstrb = .*;", "assign m_axi_wstrb = {4{m_axi_wvalid}};"),
        (Forward2D, r"assign m_axi_awburst = .*;", "assign m_axi_awburst = 2'd0;"),
        (Forward2D, r"assign irq = .*;", "assign irq = 1'd0;"),
        slow(Forward2D, r"assign master_idle = .*;", "assign master_idle = 1'd1;"),
        slow(Inverse2D, r"assign m_axi_araddr = (.*);", r"assign m_axi_araddr = \1 & 32'h7fffffff;"),
        slow(
            Inverse2D,
            r"(?<=plain_width = ).*;",
            "control_registers_width[15:0];",
        ),
    ],
)
def test_the_check_sees_a_planted_fault(make, right, wrong, rng):
    core = make("5/3", memory=32, **SMALL)
    verilog, count = re.subn(right, wrong, to_verilog(core, "core"))
    assert count == 1
    frames = [rng.integers(-128, 128, (3, 7))] * 3
    with pytest.raises(CheckError):
        check_on(Bench(core, "icarus", verilog=("core", verilog)), frames)


@pytest.mark.needs("iverilog", "verilator", "gcc")
@pytest.mark.slow
@pytest.mark.parametrize("more", ["--memory 64 --dma", "--memory 64 --dma --inverse --components 3"])
def test_a_built_folder_is_complete(more, cli, small_stimulus):
    core = cli(f"{COMMAND} {more} --name top -o core --json").json
    assert core["format"] == 3 and core["memory"]["dtype"] == "<i2" and core["check"]["matched"]
    assert (
        not {"width", "height", "error"} & core["ports"].keys() and core["generator"] == intlift.__version__
    )
    offsets = " && ".join(f"TOP_{name.upper()} == {offset}" for name, offset in core["registers"].items())
    Path("core/use.c").write_text(
        f'#include "top_registers.h"\n_Static_assert({offsets} && sizeof(top_coefficient) == 2, "");\n'
    )
    for command in (
        "gcc -Wall -Werror -c use.c top_model.c",
        "verilator --lint-only -Wall top.v",
        "verilator --lint-only --timing top_tb.v top.v",
        "iverilog -o tb top_tb.v top.v",
        "vvp tb",
    ):
        said = subprocess.run(command.split(), cwd="core", check=True, capture_output=True, text=True).stdout
    assert said.split()[-1] == "PASS"
    sheet = Path("core/top.md").read_text()
    assert all(f"| `{name}` | 0x{offset:02X} |" in sheet for name, offset in core["registers"].items())
    assert "--control" not in sheet.partition("Made by:")[2].split("\n")[2]
    assert cli("build core/core.json --no-check -o again").status == 0
    assert json.loads(Path("again/core.json").read_text())["ports"] == core["ports"]


def test_a_design_of_ones_own_keeps_the_buses():
    class Wrapper(wiring.Component):
        def __init__(self, core):
            self.core = core
            super().__init__(core.signature)

        def elaborate(self, platform):
            return self.core

    core = Forward2D("5/3", memory=32, dma=True, **SMALL)
    tops = [Axi4Stream(core), Axi4Stream(Wrapper(core))]
    assert tops[0].signature == tops[1].signature and tops[0].streams == tops[1].streams
    assert "module top" in to_verilog(Wrapper(core), "top")


@pytest.mark.needs("gcc")
@pytest.mark.parametrize(
    "options",
    [
        {"components": 3, "levels": (1, 3)},
        {"sampling": "420", "pad": True, "chroma_vertical_levels": 1, "bits": 20},
        {"sampling": "bayer", "levels": 3},
    ],
)
def test_the_c_model_has_the_layout_of_the_memory(options, rng, tmp_path):
    options = verify.CoreOptions(**SMALL | {"memory": 64} | options)
    spec = verify.CoreSpec(intlift.integer_scheme("5/3"), options)
    for name, text in c_model(spec, "top").items():
        (tmp_path / name).write_text(text)
    flags = ["-std=c99", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC"]
    subprocess.run(["gcc", *flags, "-o", "top.so", "top_model.c"], cwd=tmp_path, check=True)
    model, slots = ctypes.CDLL(str(tmp_path / "top.so")), spec.kind.last_axis(options)
    frame = rng.integers(-128, 128, (14, 22, slots)[: 2 + (slots > 1)])
    stored = verify.expected(spec, frame)["m_axi"]
    rows = [row.tobytes() for plane in (stored if options.sampling else [stored]) for row in plane]
    coefficients, memory = np.zeros(4 * frame.size, np.int64), np.zeros((len(rows), 200), np.uint8)
    sizes, stride = (22, 14, options.total_levels), ctypes.c_long(200)
    if options.pad:
        model.top_analyse_padded(frame.ctypes, coefficients.ctypes, *sizes)
    else:
        coefficients[: frame.size] = frame.ravel()
        model.top_analyse(coefficients.ctypes, *sizes)
    model.top_to_memory(coefficients.ctypes, memory.ctypes, stride, *sizes)
    assert memory.tobytes() == b"".join(row.ljust(200, b"\0") for row in rows)
    again = np.zeros_like(coefficients)
    model.top_from_memory(again.ctypes, memory.ctypes, stride, *sizes)
    assert np.array_equal(again, coefficients)


@pytest.mark.parametrize("make", [Forward2D, Inverse2D])
@pytest.mark.parametrize("options", [{"control": True}, {"memory": 32, "dma": True}, {"dma": True}])
def test_no_output_depends_on_an_input_without_a_clock(make, options):
    text = to_verilog(make("haar", **SMALL | options), "core")
    sources = collections.defaultdict(set)
    for name, value in re.findall(r"\b(?:assign|wire) (?:\[.*?\] )?(\w+)(?:\[.*?\])? =([^;]*);", text):
        sources[name] |= set(re.findall(r"[a-z_]\w*", value))
    ports = re.findall(r"(in|out)put +(?:wire|reg) +(?:\[\d+:0\] *)?(\w+)", text)
    reached, new = set(), {name for direction, name in ports if direction == "out"}
    while new:
        reached |= new
        new = set().union(*(sources[name] for name in new)) - reached
    assert len(reached) > len(ports) and not reached & {
        name for direction, name in ports if direction == "in"
    }
