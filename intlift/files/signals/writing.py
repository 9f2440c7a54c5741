"""Samples as a file. Its kind is told by its name, unless the user names a format."""

import io
from pathlib import Path

import numpy as np

from intlift.errors import InputError
from intlift.files.signals import images
from intlift.files.signals.fits import fits_bytes
from intlift.files.signals.memory_text import MEMORY_SUFFIXES, Words, words_of, words_text
from intlift.files.signals.pgx import pgx_bytes
from intlift.files.signals.raw import RawFormat, layout_of, raw_frames
from intlift.files.signals.reading import TEXT_SUFFIXES, checked_format
from intlift.files.signals.recording import Recording
from intlift.files.signals.tiff import tiff_bytes
from intlift.files.signals.wav import wav_bytes
from intlift.files.signals.y4m import y4m_bytes

_IMAGE_CHANNELS = {".png": (1, 2, 3, 4), ".pgm": (1,), ".ppm": (3,), ".pnm": (1, 3)}
_RAW_SUFFIXES = (".raw", ".yuv", ".pcm", ".bin")
_NAMES = (
    "a name that ends in .png, .pgm, .ppm, .pgx, .tif, .fits, .y4m, .wav, .npy, .csv, .hex, .memb, "
    ".raw or .yuv"
)


def signal_bytes(recording: Recording, path: Path, format: str | None = None) -> bytes:
    """A format that cannot hold every sample as it is, is refused."""
    suffix = path.suffix.lower()
    content, needs = _attempt(
        recording, suffix, checked_format(format or ("v210" if suffix == ".v210" else None))
    )
    if content is None:
        samples = recording.samples
        raise InputError(
            f"{path} cannot hold these samples ({samples.dtype}, shape {samples.shape}, "
            f"from {samples.min()} to {samples.max()}): it needs {needs}"
            + (". A .npy file holds anything" if recording.chroma is None else "")
        )
    return content


def _attempt(recording: Recording, suffix: str, format: str | None) -> tuple[bytes | None, str]:
    """The file's content, or None and what it needs."""
    samples = recording.samples
    if layout := layout_of(format or "") or (
        format is None and suffix in _RAW_SUFFIXES and _own_layout(recording)
    ):
        frames = raw_frames(recording, layout)
        return b"".join(frames) if frames else None, f"the planes and the {layout.bits} bits of its format"
    if suffix == ".y4m" and format is None:
        return y4m_bytes(recording), "frames of one or three planes, within their bits"
    if recording.chroma is not None:
        return None, "planes of one size. Subsampled chroma goes into a .y4m or a .yuv file"
    if words := words_of(format or "") or (format is None and _own_words(recording, suffix)):
        text = words_text(samples, words)
        return text.encode() if text else None, f"samples that fit the format {words.name}"
    if format == "csv" or suffix in TEXT_SUFFIXES:
        return _table(samples, "\t" if suffix == ".tsv" else ","), "at most two axes"
    if suffix == ".npy":
        file = io.BytesIO()
        np.save(file, samples)
        return file.getvalue(), ""
    if suffix in (".fits", ".fit", ".fts"):
        return fits_bytes(samples), ""
    if suffix == ".wav":
        return wav_bytes(recording), f"sound with a sample rate, in {recording.sample_bits or 16} bits"
    if suffix in (".tif", ".tiff"):
        return tiff_bytes(recording), "an image, or frames"
    if suffix == ".pgx":
        return pgx_bytes(recording), "one plane, of at most 32 bits"
    return _image(recording, suffix) if suffix in _IMAGE_CHANNELS else (None, _NAMES)


def _own_layout(recording: Recording) -> RawFormat:
    dtype = recording.samples.dtype
    plain = RawFormat(8 * min(4, dtype.itemsize), dtype.kind in "if")
    return layout_of(recording.format or "") or plain


def _own_words(recording: Recording, suffix: str) -> Words | None:
    wanted = words_of(MEMORY_SUFFIXES.get(suffix, ""))
    own = words_of(recording.format or "")
    return own._replace(radix=wanted.radix) if wanted and own else wanted


def _table(samples: np.ndarray, separator: str) -> bytes | None:
    if samples.ndim > 2:
        return None
    file = io.BytesIO()
    np.savetxt(file, samples, "%s" if samples.dtype.kind == "f" else "%d", separator)
    return file.getvalue()


def _image(recording: Recording, suffix: str) -> tuple[bytes | None, str]:
    samples, channels = recording.samples, _IMAGE_CHANNELS[suffix]
    if recording.has_frames or samples.ndim not in (2, 3) or samples[0, 0].size not in channels:
        return None, f"one image whose number of channels is {' or '.join(map(str, channels))}"
    narrow = samples.astype(np.uint16 if samples.dtype == np.uint16 or samples.max() > 255 else np.uint8)
    if not np.array_equal(narrow, samples):
        return None, "whole numbers from 0 to 65535"
    maximum = recording.maximum
    # The maximum also decides whether a sample takes one byte or two.
    if (
        maximum is None
        or narrow.max() > maximum
        or maximum > 65535
        or (maximum > 255) != (narrow.itemsize > 1)
    ):
        maximum = 256**narrow.itemsize - 1
    return images.image_bytes(narrow, suffix, maximum), ""
