"""What is replaced, and what is left behind."""

import os
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

from intlift.files import writing
from intlift.files.build_folder import write_build

BUILD = "build haar --bits 4 --no-check --name top -o mine"
END_WHILE_WRITING = """
import os, signal
from intlift.cli import main, transform

transform.check_restores = lambda *arguments: os.kill(os.getpid(), signal.SIGTERM)
main("transform 5/3 in.npy -o c.npz".split())
"""


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def files_of(version):
    return {
        "core.json": f'{{"format": 1, "scheme": {version}}}',
        "top.v": f"// Made by: intlift build db{version} -o DIR\n",
        "top_tb.v": f"// Testbench for top, {version}\n",
        "top_vectors.hex": f"{version}\n",
    }


def test_a_build_replaces_its_own_files_and_no_others(cli):
    assert cli(BUILD).status == 0
    first = contents("mine")
    for name in ("top.v", "top_tb.v", "top_model.c", "top.md", "core.json"):
        Path("mine", name).write_text("// My own, which wraps a core of intlift.\n")
        before = contents("mine")
        assert cli(BUILD.replace("4", "5")).refused(name, "not a file that intlift wrote")
        assert contents("mine") == before
        Path("mine", name).write_bytes(first[name])
    Path("mine/core.json").write_bytes(first["core.json"][:200])
    assert cli("build mine/core.json -o other").refused("damaged")
    assert cli(BUILD.replace("4", "5")).status == 0 and contents("mine")["top.v"] != first["top.v"]


def test_vectors_with_no_core_beside_them_are_the_users(tmp_path):
    (tmp_path / "top_vectors.hex").write_text("ff\n")
    with pytest.raises(ValueError, match=r"top_vectors\.hex is not"):
        write_build(tmp_path, "top", files_of(1))


def test_a_read_only_file_stays_and_others_keep_their_mode(cli):
    np.save("in.npy", np.arange(9))
    cli("transform 5/3 in.npy -o c.npz")
    Path("out.csv").write_text("mine")
    Path("out.csv").chmod(0o444)
    assert cli("restore c.npz -o out.csv").refused("read-only") and Path("out.csv").read_text() == "mine"
    Path("out.csv").chmod(0o600)
    assert cli("restore c.npz -o out.csv").status == 0 and Path("out.csv").stat().st_mode & 0o777 == 0o600


def test_sigterm_leaves_nothing_behind(tmp_path):
    np.save(tmp_path / "in.npy", np.arange(9))
    path = os.pathsep.join([str(Path(__file__).parents[2]), *sys.path])
    done = subprocess.run(
        [sys.executable, "-c", END_WHILE_WRITING], cwd=tmp_path, env=os.environ | {"PYTHONPATH": path}
    )
    assert done.returncode == 143 and list(contents(tmp_path)) == ["in.npy"]


def after_the_first_rename(monkeypatch, action):
    replace = os.replace

    def once(*paths):
        monkeypatch.setattr(writing.os, "replace", replace)
        replace(*paths)
        action()

    monkeypatch.setattr(writing.os, "replace", once)


def test_a_second_build_waits_for_the_first(tmp_path, monkeypatch):
    write_build(tmp_path, "top", files_of(0))
    second = threading.Thread(target=write_build, args=(tmp_path, "top", files_of(2)))
    after_the_first_rename(monkeypatch, lambda: (second.start(), second.join(0.3)))
    write_build(tmp_path, "top", files_of(1))
    second.join()
    assert contents(tmp_path) == {name: text.encode() for name, text in files_of(2).items()}


def test_an_interrupt_between_two_renames_mixes_nothing(tmp_path, monkeypatch):
    write_build(tmp_path, "top", files_of(0))
    after_the_first_rename(monkeypatch, sys.exit)
    with pytest.raises(SystemExit):
        write_build(tmp_path, "top", files_of(1))
    assert contents(tmp_path) == {name: text.encode() for name, text in files_of(1).items()}
