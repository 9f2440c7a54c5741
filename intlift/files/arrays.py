"""NumPy's `.npy`, with its header checked before any memory is taken. Nothing is ever unpickled."""

import math
from pathlib import Path
from typing import IO

import numpy as np

from intlift import limits
from intlift.errors import InputError
from intlift.files.reading import decoding

NPY_MAGIC = b"\x93NUMPY"


def check_size(path: Path, count: int, most: int = limits.SAMPLES) -> None:
    if count > most:
        raise InputError(f"{path} holds {count} values, and the limit is {most}")


def read_npy(file: IO[bytes], path: Path, most: int = limits.SAMPLES, kinds: str = "biuf") -> np.ndarray:
    with decoding(path, "a NumPy file"):
        old = np.lib.format.read_magic(file) == (1, 0)
        shape, _, dtype = (
            np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
        )(file)
        if dtype.hasobject:
            raise InputError(
                f"{path} holds pickled objects, which are never loaded; save a plain numeric array"
            )
        if dtype.kind not in kinds or dtype.itemsize > 4 * limits.TEXT_BYTES:
            raise InputError(f"{path} holds {dtype} where real numbers are needed")
        check_size(path, math.prod(shape), most)
        file.seek(0)
        return np.lib.format.read_array(file, allow_pickle=False)
