"""What the tests in `tests/` and `sim/` share."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
from typing import NamedTuple

# Test processes run side by side, and their small matrices gain nothing from threads.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# Every Verilator build compiles the same runtime again.
if shutil.which("ccache"):
    os.environ.setdefault("OBJCACHE", "ccache")

import numpy as np
import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis.internal.conjecture import providers

from intlift import ToolError
from intlift.cli import main
from intlift.tools import find_tool
from intlift.verify import simulators

settings.register_profile(
    "quick",
    max_examples=40,
    derandomize=True,
    deadline=None,
    database=None,
    # Shrinking a failed simulation takes minutes. The profile "long" does it.
    phases=[Phase.explicit, Phase.generate],
    suppress_health_check=list(HealthCheck),
)
settings.register_profile(
    "long", settings.get_profile("quick"), max_examples=400, derandomize=False, phases=list(Phase)
)
PROFILE = os.environ.get("HYPOTHESIS_PROFILE", "quick")
settings.load_profile(PROFILE)
# Hypothesis also draws the constants of whatever modules a process has loaded, so the examples would depend
# on which tests ran before. It has no setting for that.
if PROFILE == "quick" and hasattr(providers, "_get_local_constants"):
    providers._get_local_constants = lambda: providers._local_constants


def pytest_runtest_setup(item):
    for tool in (name for mark in item.iter_markers("needs") for name in mark.args):
        try:
            find_tool(tool)
        except ToolError as error:
            (pytest.fail if os.environ.get("INTLIFT_REQUIRE_TOOLS") else pytest.skip)(str(error))


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    def refused(self, *words):
        return self.status == 2 and all(word in self.err for word in words)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs `intlift` in an empty folder. A string is split at its spaces, and other arguments are not."""
    monkeypatch.chdir(tmp_path)

    def run(command, *arguments):
        with pytest.raises(SystemExit) as stop:
            main([*command.split(), *map(str, arguments)])
        return Outcome(stop.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.fixture
def fusesoc(tmp_path):
    """Runs FuseSoC with no settings from outside the test's folder, and returns what it printed."""
    homes = {f"XDG_{kind}_HOME": str(tmp_path / ".home") for kind in ("CACHE", "CONFIG", "DATA")}
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])

    def run(*arguments):
        done = subprocess.run(
            [sys.executable, "-m", "fusesoc.main", *map(str, arguments)],
            cwd=tmp_path,
            env=os.environ | homes | {"PATH": path},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout + done.stderr

    return run


def limit_the_stimulus(monkeypatch, seconds):
    """Verilator gets about as much of it as Icarus, which is then the quicker and is chosen."""
    for name, limit in {"amaranth": seconds, "icarus": seconds, "verilator": seconds / 100}.items():
        monkeypatch.setitem(simulators.TIME_LIMITS, name, limit)


@pytest.fixture(autouse=True)
def short_stimulus(request, monkeypatch):
    if not request.node.get_closest_marker("whole_stimulus"):
        limit_the_stimulus(monkeypatch, 2.5)


@pytest.fixture
def small_stimulus(short_stimulus, monkeypatch):
    limit_the_stimulus(monkeypatch, 0.6)
