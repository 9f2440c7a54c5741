"""PNG, PGM, PPM and TIFF, at the depth that they were saved with."""

import io
import logging
import math
import re
import warnings
from pathlib import Path
from typing import BinaryIO

import numpy as np

from intlift.errors import InputError
from intlift.files.arrays import check_size

_NETPBM_HEADER = re.compile(
    rb"P([2356])" + rb"(?:\s|#[^\r\n]*[\r\n])+([0-9]{1,9})" * 3 + rb"(?:#[^\r\n]*)?\s"
)


def read_with_pillow(file: BinaryIO, path: Path) -> np.ndarray:
    from PIL import Image

    file.seek(0)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        image = Image.open(file, formats=["PNG", "TIFF", "BMP", "JPEG"])
    check_size(path, image.width * image.height * len(image.getbands()))
    if image.mode in ("P", "PA"):
        return np.asarray(image.convert("RGBA" if image.has_transparency_data else "RGB"))
    samples = np.asarray(image)
    if image.mode == "1":
        return samples.astype(np.uint8)
    # Older versions of Pillow hold a 16-bit PNG in 32 bits.
    if image.format == "PNG" and image.mode[0] == "I":
        return samples.astype(np.uint16)
    return samples.astype(samples.dtype.newbyteorder("="))


def read_png(file: BinaryIO, path: Path) -> np.ndarray:
    import png

    reader = png.Reader(file=file)
    reader.preamble()
    check_size(path, reader.width * reader.height * reader.planes)
    # Pillow is faster, but it cuts 16-bit colour to 8 bits and stretches 2 and 4 bits to 8.
    if reader.colormap or reader.bitdepth == 8 or (reader.bitdepth == 16 and reader.planes == 1):
        return read_with_pillow(file, path)
    width, height, rows, _ = reader.read()
    samples = np.array([np.asarray(row) for row in rows], np.uint16 if reader.bitdepth > 8 else np.uint8)
    return samples.reshape((height, width) if reader.planes == 1 else (height, width, reader.planes))


def read_netpbm(file: BinaryIO, path: Path) -> np.ndarray:
    """Pillow would rescale samples whose maximum is not 255 or 65535."""
    header = _NETPBM_HEADER.match(file.read(1 << 16))
    if not header or not 0 < int(header[4]) < 1 << 16:
        raise ValueError("its header is wrong")
    kind, width, height, most = map(int, header.groups())
    shape = (height, width) if kind in (2, 5) else (height, width, 3)
    count, dtype = math.prod(shape), np.dtype(">u2" if most > 255 else "u1")
    check_size(path, count)
    file.seek(header.end())
    if kind > 3:
        samples = np.frombuffer(file.read(count * dtype.itemsize), dtype)
    else:
        samples = np.array(re.sub(rb"#.*", b"", file.read(16 * count + (1 << 16))).split(), np.int64)
    if samples.size != count or samples.min(initial=0) < 0 or samples.max(initial=0) > most:
        raise ValueError(f"it should have {count} samples from 0 to {most}")
    return samples.astype(dtype.newbyteorder("=")).reshape(shape)


def read_tiff(file: BinaryIO, path: Path) -> np.ndarray:
    import tifffile

    # Its warnings would come on top of our one message.
    logging.getLogger("tifffile").setLevel(logging.CRITICAL)
    with tifffile.TiffFile(file) as tiff:
        page = tiff.pages.first
        if len(tiff.series[0].pages) > 1:
            raise InputError(f"{path} is a stack of {len(tiff.pages)} images; save one image, or use .npy")
        check_size(path, page.size)
        if (
            page.photometric != tifffile.PHOTOMETRIC.PALETTE
            and page.compression in tifffile.TIFF.DECOMPRESSORS
        ):
            return np.moveaxis(page.asarray(), 0, -1) if page.axes[0] == "S" else page.asarray()
        if page.samplesperpixel > 1 and page.bitspersample > 8:
            raise InputError(
                f"{path} is 16-bit colour with {page.compression.name}; pip install imagecodecs to read it"
            )
        return read_with_pillow(file, path)


def image_bytes(samples: np.ndarray, suffix: str) -> bytes:
    """`samples` are `uint8` or `uint16`, with any channels last. A TIFF takes any dtype."""
    file = io.BytesIO()
    (height, width), channels = samples.shape[:2], samples[0, 0].size
    if suffix in (".tif", ".tiff"):
        import tifffile

        planes = {"planarconfig": "contig"} if channels > 1 else {}
        tifffile.imwrite(file, samples, photometric="rgb" if channels > 2 else "minisblack", **planes)
    elif suffix == ".png":
        import png

        writer = png.Writer(
            width, height, greyscale=channels < 3, alpha=channels % 2 == 0, bitdepth=8 * samples.itemsize
        )
        writer.write_packed(file, (row.astype(samples.dtype.newbyteorder(">")).tobytes() for row in samples))
    else:
        file.write(f"P{5 + (channels > 1)}\n{width} {height}\n{np.iinfo(samples.dtype).max}\n".encode())
        file.write(samples.astype(samples.dtype.newbyteorder(">")).tobytes())
    return file.getvalue()
