"""v210: 4:2:2 in the order Cb, Y, Cr, Y, with three 10-bit samples in each little-endian word."""

from pathlib import Path

import numpy as np

from intlift.errors import InputError

_SHIFTS = np.array([0, 10, 20], np.uint32)


def _row_words(width: int) -> int:
    """A row is padded to a multiple of 48 pixels."""
    return -(-width // 48) * 32


def unpacked(content: bytes, shape: tuple[int, ...], path: Path) -> np.ndarray:
    height, width = shape
    frame_bytes = 4 * _row_words(width) * height
    if len(content) % frame_bytes:
        raise InputError(
            f"{path} has {len(content)} bytes, and a v210 frame of that size takes {frame_bytes}"
        )
    words = np.frombuffer(content, "<u4").reshape(-1, _row_words(width), 1)
    if (words[:, : 2 * width // 3] >> 30).any():
        raise InputError(f"{path} is not v210 of that size: the top two bits of its words are not all 0")
    return (words >> _SHIFTS & 1023).astype(np.uint16).reshape(len(words), -1)[:, : 2 * width].ravel()


def packed(rows: np.ndarray) -> bytes:
    samples = np.zeros((len(rows), 3 * _row_words(rows.shape[1] // 2)), np.uint32)
    samples[:, : rows.shape[1]] = rows
    return (samples.reshape(-1, 3) << _SHIFTS).sum(axis=1).astype("<u4").tobytes()
