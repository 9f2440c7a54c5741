"""A new kind is a folder and one line. These add `toy/` to a copy of the package."""

import ctypes
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import intlift
from intlift.tools import find_tool
from tests.helpers import lifted_in_place

ROOT = Path(__file__).parents[2]
BUILD = """
import json, intlift
print(json.dumps(intlift.build("5/3", "core", bits=13, name="toy")))
"""


def edit(path, old, new):
    text = path.read_text()
    assert text.count(old) == 1
    path.write_text(text.replace(old, new))


@pytest.fixture
def copy(tmp_path):
    kinds = shutil.copytree(ROOT / "intlift", tmp_path / "intlift") / "kinds"
    shutil.copytree(Path(__file__).with_name("toy"), kinds / "toy")
    edit(kinds / "__init__.py", "KINDS = (\n", 'KINDS = (\n    "intlift.kinds.toy.kind:ToyKind",\n')
    return tmp_path


def run_in(copy, *command):
    environment = os.environ | {"PYTHONPATH": str(copy), "COLUMNS": "300"}
    return subprocess.run(command, cwd=copy, env=environment, capture_output=True, text=True)


@pytest.mark.needs("cc")
def test_a_folder_and_a_line_give_a_checked_core_with_all_its_files(copy, rng):
    done = run_in(copy, sys.executable, "-c", BUILD)
    assert done.returncode == 0, done.stderr
    report, core = json.loads(done.stdout), copy / "core"
    assert report["matched"] > 1000
    # An earlier release would take its options for those of a line core.
    assert report["format"] == 3
    assert "Every bit of a coefficient is inverted." in (core / "toy.md").read_text()
    assert "Inverters" in (core / "toy_blocks.svg").read_text()

    subprocess.run(["cc", "-shared", "-fPIC", "toy_model.c", "-o", "toy.so"], cwd=core, check=True)
    line = rng.integers(-4096, 4096, 21)
    wanted = ~np.array(lifted_in_place(line.tolist(), intlift.integer_scheme("5/3")))
    ctypes.CDLL(str(core / "toy.so")).toy_analyse(ctypes.c_void_p(line.ctypes.data), len(line))
    assert (line == wanted).all()


def test_the_check_holds_the_new_hardware_against_the_new_model(copy):
    edit(copy / "intlift/kinds/toy/hardware.py", "~line", "line")
    assert "CheckError" in run_in(copy, sys.executable, "-c", BUILD).stderr
    assert not (copy / "core").exists()


@pytest.mark.slow
@pytest.mark.needs("lint-imports")
@pytest.mark.parametrize(
    ("file", "imported", "contract"),
    [
        ("kinds/toy/kind.py", "numpy", None),
        ("kinds/toy/kind.py", "amaranth", "A spec loads without Amaranth"),
        ("kinds/toy/kind.py", "intlift.transform.boundary", "A spec loads without Amaranth"),
        ("kinds/toy/hardware.py", "intlift.transform.boundary", "The hardware shares no arithmetic"),
        ("kinds/toy/hardware.py", "intlift.kinds.toy.model", "The hardware shares no arithmetic"),
        ("kinds/channel/hardware/jobs.py", "intlift.verify.model", "The hardware shares no arithmetic"),
        ("kinds/toy/model.py", "intlift.kinds.line.hardware", "A model loads without the hardware"),
        ("kinds/toy/model.py", "intlift.scheme.edges", "The golden model shares no arithmetic"),
        ("kinds/toy/pictures.py", "intlift.flow.recipe", "A folder imports only"),
        ("flow/datasheet.py", "intlift.kinds.toy.kind", "A folder imports only"),
        ("proof/parts.py", "intlift.kinds.toy.model", "The checker shares no arithmetic"),
    ],
)
def test_the_import_contracts_cover_the_new_folder(copy, file, imported, contract):
    shutil.copy(ROOT / "pyproject.toml", copy)
    with (copy / "intlift" / file).open("a") as source:
        source.write(f"import {imported}\n")
    done = run_in(copy, find_tool("lint-imports"), "--no-cache")
    broken = re.findall(r"^(.*) BROKEN", done.stdout, re.MULTILINE)
    if contract is None:
        assert done.returncode == 0, done.stdout + done.stderr
    else:
        assert any(name.startswith(contract) for name in broken), done.stdout + done.stderr
