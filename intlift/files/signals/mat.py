"""MATLAB's `.mat` files, through SciPy, and from version 7.3 on through h5py."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from intlift.files.arrays import check_size
from intlift.files.reading import library
from intlift.files.remarks import note
from intlift.files.signals.picking import selected, with_columns
from intlift.files.signals.recording import Recording


def read_mat(file: BinaryIO, path: Path, column: str | None, select: str | None) -> Recording:
    is_hdf5 = file.read(10) == b"MATLAB 7.3"
    file.seek(0)
    if is_hdf5:
        with library("h5py", "MATLAB's .mat", path).File(file, "r") as variables:
            return _chosen(variables, path, column, select)
    matlab = library("scipy.io", "MATLAB's .mat", path)
    check_size(path, sum(math.prod(shape) for _, shape, _ in matlab.whosmat(file)))
    file.seek(0)
    return _chosen(matlab.loadmat(file, simplify_cells=True), path, column, select)


def _arrays(variables: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each array of real numbers by its name, also inside structures."""
    for name in variables:
        value: Any = None if name.startswith(("__", "#")) else variables[name]
        if hasattr(value, "keys"):
            yield from _arrays(value, f"{prefix}{name}.")
        elif hasattr(value, "dtype") and value.dtype.kind in "biuf" and value.size > 1:
            # HDF5 holds text, and the shape of an empty array, as integers too.
            marks = getattr(value, "attrs", {})
            if marks.get("MATLAB_class") != b"char" and "MATLAB_empty" not in marks:
                yield prefix + name, value


def _chosen(variables: Any, path: Path, column: str | None, select: str | None) -> Recording:
    arrays = dict(_arrays(variables))
    if select is None and column in arrays:
        select, column = column, None
    name = list(arrays)[selected(list(arrays), select, "arrays of real numbers", path)]
    check_size(path, arrays[name].size)
    # HDF5 has MATLAB's axes in reverse.
    samples = arrays[name] if isinstance(arrays[name], np.ndarray) else arrays[name][()].T.squeeze()
    samples = np.ascontiguousarray(samples, samples.dtype.newbyteorder("="))
    how = ""
    if samples.ndim == 2 and column is None:
        how = " as a matrix; --column picks channels instead"
    elif samples.ndim == 2 and len(samples) < samples.shape[1]:
        samples, how = np.ascontiguousarray(samples.T), ", with a channel in each row"
    note(f"{path}: read the variable {name}{how}")
    return with_columns(Recording(samples), column, path)
