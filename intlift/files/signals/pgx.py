"""PGX, the format of JPEG 2000's conformance images: one line of header, and one plane."""

import re
from pathlib import Path
from typing import BinaryIO

import numpy as np

from intlift.files.arrays import check_size
from intlift.files.signals.recording import Recording

PGX_MAGICS = (b"PG ML", b"PG LM", b"PG\tML", b"PG\tLM")
_HEADER = re.compile(rb"PG\s(ML|LM)[ \t]*([-+]?)[ \t]*(\d\d?)[ \t]+(\d{1,9})[ \t]+(\d{1,9})[ \t]*\r?\n")


def _dtype(bits: int, signed: bool) -> np.dtype:
    return np.dtype(f"{'i' if signed else 'u'}{1 if bits <= 8 else 2 if bits <= 16 else 4}")


def _fits(samples: np.ndarray, bits: int, signed: bool) -> bool:
    least = -(1 << bits - 1) if signed else 0
    return least <= int(samples.min()) and int(samples.max()) < least + (1 << bits)


def read_pgx(file: BinaryIO, path: Path) -> Recording:
    header = _HEADER.fullmatch(file.readline(200))
    if not header or not 0 < int(header[3]) <= 32:
        raise ValueError("its header is wrong")
    signed, (bits, width, height) = header[2] == b"-", map(int, header.groups()[2:])
    check_size(path, width * height)
    dtype = _dtype(bits, signed)
    content = file.read(width * height * dtype.itemsize + 1)
    if len(content) != width * height * dtype.itemsize:
        raise ValueError(f"it should have {width * height * dtype.itemsize} bytes of samples, and no more")
    samples = np.frombuffer(content, dtype.newbyteorder(">" if header[1] == b"ML" else "<")).astype(dtype)
    if not _fits(samples, bits, signed):
        raise ValueError(f"it has samples of more than its {bits} bits")
    return Recording(samples.reshape(height, width), sample_bits=bits, maximum=(1 << bits - signed) - 1)


def pgx_bytes(recording: Recording) -> bytes | None:
    """None if these are not one plane of at most 32 bits."""
    samples = recording.samples
    signed = samples.dtype.kind == "i" and (samples.itemsize < 8 or bool(samples.min() < 0))
    stated = recording.sample_bits if recording.maximum is None else recording.maximum.bit_length() + signed
    widths = [bits for bits in (stated or 8 * samples.itemsize, 8, 16, 32) if bits <= 32]
    bits = next((bits for bits in widths if _fits(samples, bits, signed)), None)
    if samples.ndim != 2 or recording.has_channels or bits is None:
        return None
    header = f"PG ML {'-' if signed else '+'} {bits} {samples.shape[1]} {samples.shape[0]}\n"
    return header.encode() + samples.astype(_dtype(bits, signed).newbyteorder(">")).tobytes()
