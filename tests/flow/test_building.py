import ctypes
import json
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest

import intlift
from intlift import verify
from intlift.flow import building
from intlift.kinds.channel.kind import by_dest
from intlift.kinds.channel.model import images_of_bands
from intlift.rtl.cores import core_of
from intlift.spec.core import plane_specs
from intlift.spec.planes import pixels_of, planes_in
from intlift.spec.request import requested_spec
from intlift.verify import stimulus
from intlift.verify.stimulus import Stimulus
from tests.helpers import STREAMING_MODES, lifted_in_place

LINE = "build db2 --bits 12 --no-check -o core"
FRAME = "build vc2_legall --bits 8 --2d --max-width 24 --levels 2 --inverse --no-check -o core"


def files_in(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def output_of(*command):
    return subprocess.run(command, cwd="core", capture_output=True, text=True).stdout


def test_the_main_job(cli):
    outcome = cli("build db4 --bits 12 -o build/db4")
    assert outcome.status == 0
    assert all(
        word in outcome.out for word in ("steps", "widths", "adders", "latency", "noise", "samples matched")
    )
    core = json.loads(Path("build/db4/core.json").read_text())
    assert (core["format"], core["verilog"], core["testbench"]) == (1, "db4_forward.v", "db4_forward_tb.v")
    assert core["streams"]["s_axis"] == {
        "direction": "in",
        "slots": 2,
        "slot_bits": 16,
        "value_bits": 12,
        "signed": True,
    }
    assert intlift.load_wavelet("build/db4/core.json") == intlift.integer_scheme("db4")
    sheet = Path("build/db4/db4_forward.md").read_text()
    assert f"{core['latency']} clocks" in sheet and ".m_axis_tready(m_axis_tready)" in sheet


def test_a_mismatch_exits_1_and_writes_nothing(cli, monkeypatch):
    def off_by_one(spec, samples, levels=None):
        streams = verify.expected(spec, samples)
        streams["m_axis"][3:4] ^= 1
        return streams

    monkeypatch.setattr(stimulus, "item_for", off_by_one)
    outcome = cli("build 5/3 --bits 8 -o core")
    assert outcome.status == 1 and "line 3, sample 3" in outcome.err and not Path("core").exists()


@pytest.mark.slow
@pytest.mark.whole_stimulus
@pytest.mark.parametrize("command", [LINE, FRAME])
def test_building_again_gives_the_same_bytes(command, cli):
    cli(command)
    again = [sys.executable, "-m", "intlift", "build", "core/core.json", "--no-check", "-o", "an other/été"]
    subprocess.run(again, check=True, capture_output=True)
    assert files_in("an other/été") == files_in("core")
    made_by = re.search("Made by: intlift (.*) DIR", next(Path("core").glob("*[de].v")).read_text())[1]
    cli("", *shlex.split(made_by), "third", "--no-check")
    assert files_in("third") == files_in("core")


def test_other_files_are_left_alone(cli):
    cli(LINE)
    Path("core/notes.txt").write_text("mine")
    before = files_in("core")
    cli(LINE.replace("12", "10"))
    after = files_in("core")
    assert (
        after.keys() == before.keys()
        and after["notes.txt"] == b"mine"
        and after["core.json"] != before["core.json"]
    )


def test_a_failed_write_leaves_the_earlier_build_whole(cli):
    cli(LINE)
    Path("core/db2_forward.md").unlink()
    before = files_in("core")
    Path("core/db2_forward.md").mkdir()
    assert cli(LINE.replace("12", "10")).refused("cannot write")
    Path("core/db2_forward.md").rmdir()
    assert files_in("core") == before


def test_ctrl_c_is_one_line(cli, monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(building, "deliverables", interrupt)
    outcome = cli(LINE)
    assert (outcome.status, outcome.err.count("\n")) == (130, 1) and not Path("core").exists()


@pytest.mark.needs("iverilog")
@pytest.mark.parametrize("command", [LINE, FRAME])
def test_the_testbench_passes_and_fails_on_a_wrong_core(command, cli):
    core = cli(command, "--json").json

    def verdict(standard):
        subprocess.run(
            ["iverilog", standard, "-o", "tb", core["testbench"], core["verilog"]], cwd="core", check=True
        )
        return subprocess.run(["vvp", "tb"], cwd="core", capture_output=True, text=True).stdout.split()[-1]

    assert verdict("-g2005") == verdict("-g2012") == "PASS"
    source = Path("core", core["verilog"])
    source.write_text(re.sub(r"(step2_lane\d\w* <?= .*) \+ ", r"\1 - ", source.read_text()))
    assert verdict("-g2005") == "FAIL"
    assert cli("sim core").status == 1


@pytest.mark.slow
@pytest.mark.needs("verilator")
def test_the_testbench_runs_in_verilator(cli):
    cli(LINE)
    output_of(
        "verilator",
        "--binary",
        "-j",
        "0",
        "-MAKEFLAGS",
        "OPT_FAST=-O0 OPT_GLOBAL=-O0",
        "db2_forward_tb.v",
        "db2_forward.v",
    )
    assert output_of("obj_dir/Vdb2_forward_tb").split()[-1] == "PASS"


def compiled(scheme, options, folder):
    return built_model(verify.CoreSpec(scheme, verify.CoreOptions(bits=12, **options)), folder)


def built_model(spec, folder):
    for name, text in building.c_model(spec, "m").items():
        (folder / name).write_text(text)
    flags = ["-std=c99", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC"]
    subprocess.run(["cc", *flags, "m_model.c", "-o", "m.so"], cwd=folder, check=True)
    return ctypes.CDLL(folder / "m.so")


@pytest.mark.needs("cc")
@pytest.mark.parametrize("mode", STREAMING_MODES)
def test_the_c_model_of_lines(mode, tmp_path, rng):
    scheme = intlift.IntegerScheme(intlift.integer_scheme("ccsds122").steps, signs=(1, -1), mode=mode)
    model = compiled(scheme, {}, tmp_path)
    for length in range(1, 20):
        x = rng.integers(-2048, 2048, length)
        line = x.copy()
        model.m_analyse(line.ctypes, length)
        assert line.tolist() == lifted_in_place(x, scheme)
        model.m_synthesise(line.ctypes, length)
        assert (line == x).all()


@pytest.mark.needs("cc")
@pytest.mark.parametrize("name", ["jpeg2000_53", "vc2_daub97", "db4"])
def test_the_c_model_of_frames(name, tmp_path, rng):
    model = compiled(intlift.integer_scheme(name), {"max_width": 32, "levels": 3}, tmp_path)
    for height, width in ((1, 1), (1, 9), (7, 13), (16, 24)):
        x = rng.integers(-2048, 2048, (height, width))
        image = x.copy()
        model.m_analyse(image.ctypes, width, height, 3)
        low, *details = intlift.lwt(x, name, 3).to_list()
        assert np.array_equal(image[::8, ::8], low)
        for step, (lh, hl, hh) in zip((4, 2, 1), details, strict=True):
            level = image[::step, ::step]
            assert all(
                map(np.array_equal, (level[1::2, ::2], level[::2, 1::2], level[1::2, 1::2]), (lh, hl, hh))
            )
        model.m_synthesise(image.ctypes, width, height, 3)
        assert (image == x).all()


@pytest.mark.slow
@pytest.mark.needs("iverilog", "verilator")
@pytest.mark.parametrize("command", [LINE, FRAME])
def test_fusesoc_runs_the_core_file(command, cli, fusesoc):
    module = cli(command, "--json").json["module"]
    assert "PASS" in fusesoc("--cores-root", "core", "run", "--target", "sim", f"intlift:generated:{module}")
    assert "%Warning" not in fusesoc(
        "--cores-root", "core", "run", "--target", "lint", f"intlift:generated:{module}"
    )


def test_a_files_name_stays_text(cli):
    name = "9 é`x\n*$(y).txt"
    Path(name).write_text("0.5 0.5")
    core = cli("build --bits 8 --no-check -o core --json", name).json
    assert re.fullmatch(r"[a-z]\w+", core["module"], re.ASCII)
    header = Path("core", core["verilog"]).read_text().partition("\n`ifndef VERILATOR")[0]
    assert all(line.startswith("//") for line in header.splitlines())


@pytest.mark.needs("cc")
@pytest.mark.parametrize(
    "options",
    [
        {"preset": "jpeg-xs", "components": 3, "colour_order": "gbr"},
        {"preset": "jpeg-xs", "sampling": "420", "levels": (2, 3)},
        {"preset": "vc2", "vertical": "db2", "sampling": "bayer", "levels": (1, 2), "lossy": True},
        {"preset": "ccsds122", "components": 3, "colour": "ycocg", "lossy": True},
        {"channels": 3, "levels": 3, "guard_bits": 2, "drop_bits": 1},
        *(
            {"channels": 2, "levels": 2, "undecimated": True, "lossy": True, "mode": m}
            for m in STREAMING_MODES
        ),
    ],
    ids=str,
)
def test_the_c_model_has_every_option(options, tmp_path, rng):
    is_frame = "preset" in options
    spec = requested_spec(
        None if is_frame else "db2",
        options | {"bits": 10, "inverse": True, "max_width": is_frame * 16 or None},
    )
    model = built_model(spec, tmp_path)
    for size in ((2, 2), (10, 14)) if is_frame else ((1,), (5,), (37,)):
        pixels = Stimulus(core_of(spec), 0).noise(*size)
        arguments = (size[1], size[0], spec.options.total_levels) if is_frame else size
        item = verify.expected(spec, pixels)
        image = in_place(spec, item)
        given = np.ascontiguousarray(image * 0)
        if spec.options.undecimated:
            given[..., 0] = pixels
        else:
            given[...] = (
                pixels_of({p: planes_in(pixels, p) for p in plane_specs(spec)})
                if spec.options.sampling
                else pixels
            )
        model.m_analyse(given.ctypes, *arguments)
        assert (given == image).all()
        item = stimulus.noise_like(spec, item, rng)
        given = in_place(spec, item)
        model.m_synthesise(given.ctypes, *arguments)
        assert ((given[..., 0] if spec.options.undecimated else given) == item["m_axis"]).all()


def in_place(spec, item):
    """The coefficients where the C model has them."""
    if spec.options.sampling:
        parts = {
            planes: in_place(
                part,
                {name: item[name.replace("axis", f"axis_{planes.name}")] for name in list(part.streams)[:-1]},
            )
            for planes, part in plane_specs(spec).items()
        }
        return pixels_of(parts)
    if spec.options.undecimated:
        return np.stack(by_dest(item["s_axis"]), axis=-1)
    images = (
        images_of_bands(item["s_axis"])
        if spec.options.channel_core
        else [item[n] for n in list(spec.streams)[:-1]]
    )
    whole = view = images[0].copy()
    for level, image in enumerate(images[1:], 1):
        view = (
            view[::2]
            if spec.options.channel_core
            else view[:: 1 + (level <= spec.options.vertical_levels), ::2]
        )
        view[...] = image
    return whole


@pytest.mark.slow
@pytest.mark.needs("iverilog", "verilator")
def test_a_wrong_core_gives_an_exit_status_everywhere(cli, fusesoc, tmp_path, monkeypatch):
    core = cli("build haar --bits 4 --no-check -o core --json").json
    source = Path("core", core["verilog"])
    source.write_text(source.read_text().replace("assign m_axis_tlast = ", "assign m_axis_tlast = !"))
    files = [core["testbench"], core["verilog"]]
    output_of("iverilog", "-o", "tb", *files)
    output_of("verilator", "--binary", "-o", "tb", "-MAKEFLAGS", "OPT_FAST=-O0 OPT_GLOBAL=-O0", *files)
    for command in (["vvp", "tb"], ["vvp", "-n", "tb"], ["obj_dir/tb"]):
        done = subprocess.run(command, cwd="core", capture_output=True, text=True)
        assert done.returncode and "FAIL" in done.stdout.split()[-1 if command[0] == "vvp" else 0 :]
    with pytest.raises(AssertionError, match="FAIL"):
        fusesoc("--cores-root", "core", "run", "--target", "sim", f"intlift:generated:{core['module']}")
    (tmp_path / "a space").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "a space"))
    assert cli("sim core --simulator verilator").status == 1


def test_a_name_that_icarus_keeps_is_refused(cli):
    assert cli("build haar --bits 4 --name wone -o core").refused("keyword")
