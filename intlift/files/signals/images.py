"""PNG, PGM, PPM, JPEG and BMP, at the depth that they were saved with."""

import io
import math
import re
import warnings
import zlib
from pathlib import Path
from typing import BinaryIO

import numpy as np

from intlift.errors import InputError
from intlift.files.arrays import check_size
from intlift.files.remarks import note
from intlift.files.signals.recording import Recording

_NETPBM_HEADER = re.compile(
    rb"P([2356])" + rb"(?:\s|#[^\r\n]*[\r\n])+([0-9]{1,9})" * 3 + rb"(?:#[^\r\n]*)?\s"
)


def _image(samples: np.ndarray, maximum: int | None = None) -> Recording:
    bits = None if maximum is None else maximum.bit_length()
    return Recording(samples, samples.ndim == 3, sample_bits=bits, maximum=maximum)


def _several(path: Path, count: object) -> InputError:
    return InputError(f"{path} holds {count} images; save one, or all as a TIFF stack, a y4m or a .npy file")


def read_with_pillow(file: BinaryIO, path: Path) -> Recording:
    return _image(_pillow_samples(file, path))


def _pillow_samples(file: BinaryIO, path: Path) -> np.ndarray:
    from PIL import Image

    file.seek(0)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", Image.DecompressionBombWarning)
        image = Image.open(file, formats=["PNG", "BMP", "JPEG"])
    if image.format == "MPO":
        note(f"{path} has further pictures, such as a camera's previews; the main one was read")
    elif getattr(image, "n_frames", 1) > 1:
        raise _several(path, getattr(image, "n_frames", 1))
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


def read_png(file: BinaryIO, path: Path) -> Recording:
    import png

    reader = png.Reader(file=file)
    reader.preamble()
    check_size(path, reader.width * reader.height * reader.planes)
    if reader.sbit and not reader.colormap and max(reader.sbit) < reader.bitdepth:
        note(
            f"{path} has {max(reader.sbit)} significant bits, and its samples are read as stored: "
            f"scaled up to {reader.bitdepth}"
        )
    pixels_start = file.tell()
    file.seek(0)
    if animation := re.search(rb"(?s)\0\0\0\x08acTL(.{4})", file.read(pixels_start)):
        raise _several(path, int.from_bytes(animation[1], "big"))
    _check_png_is_whole(file, reader.height * (1 + reader.row_bytes))
    file.seek(pixels_start)
    # Pillow is faster, but it cuts 16-bit colour to 8 bits and stretches 2 and 4 bits to 8.
    if reader.colormap or reader.bitdepth == 8 or (reader.bitdepth == 16 and reader.planes == 1):
        return read_with_pillow(file, path)
    width, height, rows, _ = reader.read()
    samples = np.array([np.asarray(row) for row in rows], np.uint16 if reader.bitdepth > 8 else np.uint8)
    return _image(samples.reshape((height, width) if reader.planes == 1 else (height, width, reader.planes)))


def _check_png_is_whole(file: BinaryIO, due: int) -> None:
    """Pillow checks no checksum of the pixels, and leaves missing rows black."""
    import png

    file.seek(0)
    inflater, size = zlib.decompressobj(), 0
    for kind, data in png.Reader(file=file).chunks():
        while kind == b"IDAT" and size < due and (part := inflater.decompress(data, 1 << 20)):
            size, data = size + len(part), inflater.unconsumed_tail
    if size < due:
        raise ValueError(f"it has {size} of its {due} bytes of pixels")


def read_netpbm(file: BinaryIO, path: Path) -> Recording:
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
        words = file.read(1 << 16).split()[:1]
    else:
        words = re.sub(rb"#.*", b"", file.read(16 * count + (1 << 16))).split()
        samples, words = np.array(words[:count], np.int64), words[count:]
    if words and re.match(rb"P[1-7]", words[0]):
        raise _several(path, "several")
    if words:
        raise ValueError(f"something follows its {count} samples")
    if samples.size != count or samples.min(initial=0) < 0 or samples.max(initial=0) > most:
        raise ValueError(f"it should have {count} samples from 0 to {most}")
    return _image(samples.astype(dtype.newbyteorder("=")).reshape(shape), most)


def image_bytes(samples: np.ndarray, suffix: str, maximum: int) -> bytes:
    """A PNG, PGM or PPM. `samples` are `uint8` or `uint16`, with any channels last.

    A PNG has no `maximum`.
    """
    file = io.BytesIO()
    (height, width), channels = samples.shape[:2], samples[0, 0].size
    if suffix == ".png":
        import png

        writer = png.Writer(
            width, height, greyscale=channels < 3, alpha=channels % 2 == 0, bitdepth=8 * samples.itemsize
        )
        writer.write_packed(file, (row.astype(samples.dtype.newbyteorder(">")).tobytes() for row in samples))
    else:
        file.write(f"P{5 + (channels > 1)}\n{width} {height}\n{maximum}\n".encode())
        file.write(samples.astype(samples.dtype.newbyteorder(">")).tobytes())
    return file.getvalue()
