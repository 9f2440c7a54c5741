"""The main job from an installed package, outside the checkout."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def run(*command, **options):
    done = subprocess.run([*map(str, command)], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def templates_in(root):
    return {path.relative_to(root) for path in (root / "intlift").rglob("*.jinja")}


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", pytest.param("git", marks=pytest.mark.needs("git"))])
def test_the_main_job_runs_after_pip_install(source, tmp_path):
    copy, site = tmp_path / "copy", tmp_path / "site"
    shutil.copytree(ROOT / "intlift", copy / "intlift", ignore=shutil.ignore_patterns("__pycache__", "*.so"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, copy)
    environment = dict(os.environ)
    if source == "wheel":
        run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, copy)
        (package,) = tmp_path.glob("*-abi3-*.whl")
    else:
        identity = [
            "-c",
            "user.name=test",
            "-c",
            "user.email=test@example.invalid",
            "-c",
            "commit.gpgsign=false",
        ]
        for words in (["init"], ["add", "."], [*identity, "commit", "-m", "A copy"]):
            run("git", *words, cwd=copy)
        # This install has no C compiler either.
        package, environment["CC"] = f"git+{copy.as_uri()}", "false"
    pip = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-build-isolation", "--no-index"]
    run(*pip, "--target", site, package, env=environment)
    assert templates_in(site) == templates_in(ROOT)
    assert any(site.rglob("_kernel*.so")) == (source == "wheel" and bool(shutil.which("cc")))
    outside = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site), "PATH": ""}}
    assert run(sys.executable, "-c", "import intlift; print(intlift.__file__)", **outside).startswith(
        str(site)
    )
    assert "samples matched" in run(
        site / "bin/intlift", "build", "db4", "--bits", 12, "-o", "db4", **outside
    )
