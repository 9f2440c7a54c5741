"""Coefficients in a `.npz`, with the scheme and all else that restoring them needs."""

import json
import os
import zipfile
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from intlift import limits
from intlift.files.arrays import read_npy
from intlift.files.reading import decoding, opened
from intlift.files.signals import Recording
from intlift.scheme import IntegerScheme, document
from intlift.transform.coefficients import Coefficients

ARCHIVE_FORMAT = 1


def write_archive(file: BinaryIO, coefficients: Coefficients, source: Recording) -> None:
    layout = {name: getattr(coefficients, name) for name in ("level", "axes", "mode", "origin", "weighted")}
    np.savez_compressed(
        file,
        format=ARCHIVE_FORMAT,
        coefficients=coefficients.to_array(copy=False),
        scheme=coefficients.scheme.to_json(),
        layout=json.dumps(layout | {"dtype": coefficients.dtype.str}),
        source=json.dumps({"sample_rate": source.sample_rate, "sample_bits": source.sample_bits}),
    )


def read_archive(path: Path) -> tuple[Coefficients, dict[str, Any]]:
    """The coefficients, and the fields of the `Recording` that they came from."""
    with (
        opened(path) as file,
        decoding(path, "a .npz from `intlift transform`"),
        zipfile.ZipFile(file) as archive,
    ):

        def member(name: str, most: int = 1, kinds: str = "U") -> np.ndarray:
            with archive.open(f"{name}.npy") as entry:
                return read_npy(entry, path, most, kinds)

        version = member("format", kinds="iu").item() if "format.npy" in archive.namelist() else None
        document.check_format({"format": version}, str(path), ARCHIVE_FORMAT)
        scheme = IntegerScheme.from_json(member("scheme").item())
        layout, source = (json.loads(member(name).item()) for name in ("layout", "source"))
        coefficients = Coefficients.from_array(
            member("coefficients", limits.SAMPLES, "iuf"), scheme, **layout
        )
        if source["sample_rate"] is not None:
            limits.whole_number("the sample rate", source["sample_rate"], 1, (1 << 31) - 1)
            limits.one_of("the bits of a sample", source["sample_bits"], (8, 16, 24, 32))
        return coefficients, {name: source[name] for name in ("sample_rate", "sample_bits")}


def load_coefficients(path: str | os.PathLike[str]) -> Coefficients:
    """The coefficients in a file that `intlift transform` wrote."""
    return read_archive(Path(path))[0]
