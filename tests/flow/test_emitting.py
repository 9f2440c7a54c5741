import ctypes
import dataclasses
import runpy
import subprocess

import numpy as np
import pytest

import intlift
from intlift.flow.emitting import emit
from tests.helpers import MODES


def in_place(x, scheme):
    result = np.empty_like(x)
    result[::2], result[1::2] = intlift.lwt(x, scheme).to_list()
    return result


@pytest.mark.needs("cc")
@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("name", ["db3", "vc2_dd137"])
def test_emitted_python_and_c_equal_the_model(name, mode, tmp_path, rng):
    scheme = dataclasses.replace(intlift.factor(name), mode=mode)
    (tmp_path / "s.py").write_text(emit(scheme, "python"))
    (tmp_path / "s.c").write_text(emit(scheme, "c"))
    subprocess.run(
        ["cc", "-Wall", "-Werror", "-shared", "-fPIC", "s.c", "-o", "s.so"], cwd=tmp_path, check=True
    )
    python, c = runpy.run_path(tmp_path / "s.py"), ctypes.CDLL(tmp_path / "s.so")
    for length in (1, 2, 3, 8, 21):
        x = rng.normal(size=length)
        line, wanted = x.copy(), in_place(x, scheme)
        assert np.allclose(python["forward"](x), wanted) and np.allclose(python["inverse"](wanted), x)
        c.forward(line.ctypes, ctypes.c_long(length))
        assert np.allclose(line, wanted)
        c.inverse(line.ctypes, ctypes.c_long(length))
        assert np.allclose(line, x)


def test_latex_has_both_directions_in_radicals(cli):
    text = cli("factor D4 --exact --emit latex").out
    assert text.count(r"\begin{align*}") == 2 and r"\frac{\sqrt{3}}{4}" in text
