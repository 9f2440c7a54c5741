"""Where `make demo` spends its time in a fresh clone, with no cached packages. It can take a commit."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.tables import print_table

STAGES = {".venv/.has-base": "the virtual environment and the install", "demo": "the build"}


def rows(commit: str, folder: str) -> Iterator[list[str]]:
    subprocess.run(["git", "clone", "--quiet", str(Path(__file__).parents[1]), folder], check=True)
    subprocess.run(["git", "checkout", "--quiet", commit], cwd=folder, check=True)
    settings = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
    for target, words in STAGES.items():
        start, before = time.perf_counter(), sum(os.times()[2:4])
        command = ["make", target, f"PYTHON={sys.executable}"]
        subprocess.run(
            command,
            cwd=folder,
            env=settings | {"PIP_NO_CACHE_DIR": "1", "UV_NO_CACHE": "1"},
            check=True,
            capture_output=True,
        )
        yield [words, f"{sum(os.times()[2:4]) - before:.1f}", f"{time.perf_counter() - start:.1f}"]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print_table(["stage", "CPU seconds", "wall seconds"], rows([*sys.argv[1:], "HEAD"][0], scratch))
