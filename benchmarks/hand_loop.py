"""The loop in `hand_loop.c`, compiled for this processor."""

import ctypes
import functools
import subprocess
import tempfile
from pathlib import Path

import numpy as np

FLAGS = ["-O3", "-march=native"]


@functools.cache
def _library() -> ctypes.CDLL:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "hand_loop.so"
        subprocess.run(
            ["cc", *FLAGS, "-shared", "-fPIC", Path(__file__).with_suffix(".c"), "-o", path], check=True
        )
        return ctypes.CDLL(str(path))


def forward(picture: np.ndarray, levels: int) -> np.ndarray:
    """What `lwt(picture, "5/3", levels).to_array()` gives, for a picture of `uint8` in the order of C."""
    coefficients = np.empty(picture.shape, np.int16)
    height, width = map(ctypes.c_long, picture.shape)
    _library().forward(picture.ctypes, coefficients.ctypes, width, height, levels)
    return coefficients
