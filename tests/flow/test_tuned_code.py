"""Generated code for schemes with cut sums and fitted edges."""

import ctypes
import dataclasses
import runpy
import subprocess

import numpy as np
import pytest

import intlift
from intlift import verify
from intlift.flow.c_model import c_model
from intlift.flow.emitting import emit
from tests.helpers import lifted_in_place, tuned_like

pytestmark = pytest.mark.needs("cc")


def compiled(files, folder):
    for name, text in files.items():
        (folder / name).write_text(text)
    flags = ["-std=c99", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC"]
    subprocess.run(["cc", *flags, *folder.glob("*.c"), "-o", "m.so"], cwd=folder, check=True)
    return ctypes.CDLL(folder / "m.so")


def model_of(scheme, folder, **options):
    return compiled(c_model(verify.CoreSpec(scheme, verify.CoreOptions(bits=12, **options)), "m"), folder)


@pytest.mark.parametrize(("name", "mode"), [("db4", "fitted"), ("bior4.4", "fitted"), ("bior4.4", "zero")])
def test_the_c_model_of_lines(name, mode, tmp_path, rng):
    scheme = dataclasses.replace(tuned_like(name, 12), mode=mode)
    model = model_of(scheme, tmp_path)
    for length in range(1, 20):
        x = rng.integers(-2048, 2048, length)
        line = x.copy()
        model.m_analyse(line.ctypes, length)
        assert line.tolist() == lifted_in_place(x, scheme)
        model.m_synthesise(line.ctypes, length)
        assert (line == x).all()


def test_the_undecimated_c_model(tmp_path, rng):
    scheme, x = tuned_like("db2", 12), rng.integers(-2048, 2048, 21)
    bands = np.stack([x, 0 * x, 0 * x], axis=1)
    model_of(scheme, tmp_path, undecimated=True, levels=2).m_analyse(bands.ctypes, len(x))
    wanted = intlift.swt(x, scheme, 2, mode="clamp")
    assert np.array_equal(bands.T, [wanted.low, *wanted.highs])


def test_emitted_code_has_the_edges(tmp_path, rng):
    scheme = tuned_like("db4", 12).real()
    c = compiled({"s.py": emit(scheme, "python"), "s.c": emit(scheme, "c")}, tmp_path)
    python = runpy.run_path(tmp_path / "s.py")
    for length in (1, 2, 3, 4, 5, 8, 21):
        x, wanted = rng.normal(size=length), np.empty(length)
        wanted[::2], wanted[1::2] = intlift.lwt(x, scheme).to_list()
        assert np.allclose(python["forward"](x), wanted) and np.allclose(python["inverse"](wanted), x)
        line = x.copy()
        c.forward(line.ctypes, ctypes.c_long(length))
        assert np.allclose(line, wanted)
        c.inverse(line.ctypes, ctypes.c_long(length))
        assert np.allclose(line, x)
