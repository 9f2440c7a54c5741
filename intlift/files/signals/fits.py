"""FITS images, through Astropy."""

import io
import math
import warnings
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from intlift.files.arrays import check_size
from intlift.files.remarks import note, warn
from intlift.files.signals.picking import selected
from intlift.files.signals.recording import Recording

FITS_MAGIC = b"SIMPLE  "
_INTEGER_TYPES = ("u1", "i1", "u2", "i2", "u4", "i4", "i8", "u8")


def read_fits(file: BinaryIO, path: Path, select: str | None) -> Recording:
    """Rows are in stored order."""
    from astropy.io import fits

    with warnings.catch_warnings():
        warnings.filterwarnings("error", "File may have been truncated")
        # Astropy would scale through float32.
        with fits.open(file, memmap=False, do_not_scale_image_data=True, checksum=True) as units:
            images = [unit for unit in units if unit.is_image and unit.shape]
            image = images[selected([unit.name for unit in images], select, "images", path)]
            check_size(path, math.prod(image.shape))
            header = {key: image.header[key] for key in ("BSCALE", "BZERO", "BLANK") if key in image.header}
            stored = image.data.astype(image.data.dtype.newbyteorder("="))
    return Recording(_values(stored, header, path))


def _values(stored: np.ndarray, header: dict[str, Any], path: Path) -> np.ndarray:
    """The physical values where they are whole, so that unsigned samples come as such."""
    scale, zero = header.get("BSCALE", 1), header.get("BZERO", 0)
    if stored.dtype.kind == "f":
        return stored if (scale, zero) == (1, 0) else stored.astype(float) * scale + zero
    if "BLANK" in header and (count := np.count_nonzero(stored == header["BLANK"])):
        warn(f"{path} marks {count} pixels as blank, and their stored value was read as a sample")
    held = np.iinfo(stored.dtype)
    for extremes in ((held.min, held.max), (int(stored.min()), int(stored.max()))):
        least, most = sorted(value * int(scale) + int(zero) for value in extremes)
        for dtype in _INTEGER_TYPES if scale == int(scale) != 0 and zero == int(zero) else ():
            if np.iinfo(dtype).min <= least and most <= np.iinfo(dtype).max:
                # The result fits, so arithmetic that wraps gives it exactly.
                factor, offset = (np.uint64(int(value) % (1 << 64)) for value in (scale, zero))
                return (
                    (stored.astype(np.uint64) * factor + offset).astype(dtype)
                    if (scale, zero) != (1, 0)
                    else stored
                )
    note(f"{path} was read as its stored integers. Physical values are {scale:g} times those, plus {zero:g}")
    return stored


def fits_bytes(samples: np.ndarray) -> bytes:
    from astropy.io import fits

    file = io.BytesIO()
    fits.PrimaryHDU(samples.astype(np.uint8) if samples.dtype == bool else samples).writeto(file)
    return file.getvalue()
