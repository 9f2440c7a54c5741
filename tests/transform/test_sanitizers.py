import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]

pytestmark = [pytest.mark.needs("gcc"), pytest.mark.slow]


def run_tests_on_a_kernel(copy, flags, settings, tests):
    for name in ("intlift", "tests/transform"):
        shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("*.so", "__pycache__"))
    for name in ("conftest.py", "pyproject.toml", "tests/helpers.py"):
        shutil.copy(ROOT / name, copy / name)
    folder = copy / "intlift" / "transform"
    flags = [*flags, "-O1", "-Wall", "-Wextra", "-Werror", "-fno-sanitize-recover=all", "-shared", "-fPIC"]
    flags += [f"-I{sysconfig.get_path('include')}", "-o", folder / "_kernel.abi3.so"]
    subprocess.run(["gcc", *flags, *folder.glob("c/*.c")], check=True)
    program = (
        "import sys, pytest; from intlift.transform import kernel; "
        "assert kernel.compiled.__file__.startswith(sys.argv[1]); "
        "sys.exit(pytest.main(['-q', '-x', '-s', *sys.argv[2:]]))"
    )
    done = subprocess.run(
        [sys.executable, "-c", program, copy, *(f"tests/transform/{name}" for name in tests)],
        cwd=copy,
        env=os.environ | settings,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]


@pytest.mark.skipif(sys.platform != "linux", reason="the sanitizers are preloaded in the way of Linux")
def test_the_kernel_is_clean_under_asan_and_ubsan(tmp_path):
    runtime = subprocess.run(["gcc", "-print-file-name=libasan.so"], capture_output=True, text=True)
    settings = {
        "LD_PRELOAD": runtime.stdout.strip(),
        "ASAN_OPTIONS": "detect_leaks=0:allocator_may_return_null=1",
    }
    run_tests_on_a_kernel(
        tmp_path, ["-g1", "-fsanitize=address,undefined"], settings, ["test_kernel.py", "test_lanes.py"]
    )


def test_the_kernel_in_standard_c_alone(tmp_path):
    """What a compiler with no vector types builds, such as Microsoft's."""
    flags = ["-DINTLIFT_PLAIN_C", "-std=c99", "-pedantic", "-fsanitize=undefined"]
    run_tests_on_a_kernel(
        tmp_path, flags, {}, ["test_kernel.py::test_the_kernel_equals_numpy", "test_lanes.py"]
    )
