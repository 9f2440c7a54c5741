import json
import subprocess
import sys

import pytest

import intlift
from intlift.cli import app, factor

MESSAGE = "intlift: interrupted; earlier output is unchanged\n"
INTERRUPT_AN_IMPORT = """
import runpy, sys

class Interrupter:
    def find_spec(self, name, path, target):
        if name == sys.argv[2]:
            raise KeyboardInterrupt

sys.meta_path.insert(0, Interrupter())
runpy.run_module("intlift", run_name="__main__")
"""


def interrupt(*arguments, **options):
    raise KeyboardInterrupt


@pytest.mark.parametrize("library", ["numpy", "typer"])
def test_while_starting(library):
    done = subprocess.run(
        [sys.executable, "-c", INTERRUPT_AN_IMPORT, "list", library], capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (130, MESSAGE)


def test_while_reading_options(cli, monkeypatch):
    monkeypatch.setattr(app, "print", interrupt, raising=False)
    assert cli("--version") == (130, "", MESSAGE)


def test_while_working(cli, monkeypatch):
    monkeypatch.setattr(factor, "report", interrupt)
    outcome = cli("factor haar --json")
    assert (outcome.status, outcome.err) == (130, MESSAGE)
    assert "interrupted" in json.loads(outcome.out)["error"]


def test_names_that_load_late_are_listed_from_the_start():
    listed = subprocess.check_output(
        [sys.executable, "-c", "import intlift; print(*dir(intlift))"], text=True
    )
    assert set(intlift.__all__) <= set(listed.split())
