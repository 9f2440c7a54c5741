"""A file's samples. Its kind is told by its content, unless the user names a format."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

from intlift import limits
from intlift.errors import InputError
from intlift.files.arrays import NPY_MAGIC, check_size, read_npy
from intlift.files.reading import decode_text, decoding, opened, read_bytes
from intlift.files.remarks import warn
from intlift.files.signals import images
from intlift.files.signals.counts import in_counts, step_of
from intlift.files.signals.fits import FITS_MAGIC, read_fits
from intlift.files.signals.mat import read_mat
from intlift.files.signals.memory_files import read_memory_file
from intlift.files.signals.memory_text import (
    MEMORY_FORMATS,
    MEMORY_SUFFIXES,
    looks_binary,
    read_words,
    words_of,
)
from intlift.files.signals.pgx import PGX_MAGICS, read_pgx
from intlift.files.signals.picking import with_columns
from intlift.files.signals.raw import RAW_FORMATS, layout_of, read_raw, shape_of, shaped
from intlift.files.signals.recording import Recording
from intlift.files.signals.sensors import EDF_MARK, read_edf, read_wfdb, wfdb_header_of
from intlift.files.signals.tables.reading import read_table
from intlift.files.signals.tiff import read_tiff
from intlift.files.signals.unread import MARK_BYTES, unread_format
from intlift.files.signals.wav import read_wav
from intlift.files.signals.y4m import Y4M_MAGIC, read_y4m

KNOWN = (
    "PNG, PGM, PPM, PGX, TIFF, JPEG, BMP, FITS, y4m, WAV, EDF, BDF, WFDB, .mat, .npy, CSV, .mif, .coe, "
    "Intel HEX, and the text of $readmemh and $readmemb. Raw samples need --format, and for images --size"
)
TEXT_SUFFIXES = (".csv", ".tsv", ".txt")


def _read_numpy(file: BinaryIO, path: Path) -> Recording:
    samples = read_npy(file, path)
    if file.read(1):
        warn(f"{path} goes on after its array, and the rest was not read")
    return Recording(samples)


_READERS: dict[tuple[bytes, ...], tuple[str, Callable[[BinaryIO, Path], Recording]]] = {
    (NPY_MAGIC,): ("a NumPy file", _read_numpy),
    (b"RIFF", b"RF64", b"RIFX"): ("a WAV", read_wav),
    (Y4M_MAGIC,): ("a y4m file", read_y4m),
    (b"\x89PNG",): ("a PNG", images.read_png),
    (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"): ("a TIFF", read_tiff),
    (b"P2", b"P3", b"P5", b"P6"): ("a PGM or PPM", images.read_netpbm),
    PGX_MAGICS: ("a PGX", read_pgx),
    (b"\xff\xd8\xff", b"BM"): ("a JPEG or BMP", images.read_with_pillow),
}
_BINARY_SUFFIXES = (
    ".png .pgm .ppm .pnm .pgx .tif .tiff .wav .npy .npz .fits .y4m .raw .yuv .pcm .h5 .xlsx".split()  # noqa: SIM905
)


def checked_format(name: str | None) -> str | None:
    if name is not None and name != "csv" and not layout_of(name) and not words_of(name):
        raise InputError(
            f"{limits.shown(name)} is no format. There are: {RAW_FORMATS}; {MEMORY_FORMATS}; csv"
        )
    return name


def read_signal(
    path: Path,
    column: str | None = None,
    format: str | None = None,
    size: str | None = None,
    *,
    skip: int | None = None,
    step: str | None = None,
    select: str | None = None,
) -> Recording:
    """The arguments are the command line's options of the same names."""
    shape = () if size is None else shape_of(size)
    count_value = None if step is None else step_of(step)
    if checked_format(format) and (layout := layout_of(str(format))):
        _refuse(path, "is read as raw samples", skip=skip, select=select)
        content = read_bytes(path, limits.SAMPLES * layout.size)
        recording = with_columns(read_raw(content, str(format), shape, path), column, path)
    elif format is None and (found := _read_by_its_header(path, column, select)):
        _refuse(path, "states its own layout", size=size, skip=skip)
        recording = found
        check_size(path, recording.samples.size)
        if not recording.samples.size:
            raise InputError(f"{path} has no samples")
    else:
        _refuse(path, "is text", select=select)
        recording = _read_text(path, column, format, shape, skip or 0, whole=step is None)
    return recording if count_value is None else in_counts(recording, count_value, path)


def _refuse(path: Path, reason: str, **options: object) -> None:
    for name, value in options.items():
        if value is not None:
            raise InputError(f"{path} {reason}: leave out --{name}")


def _read_by_its_header(path: Path, column: str | None, select: str | None) -> Recording | None:
    suffix = path.suffix.lower()
    with opened(path) as file:
        if header := wfdb_header_of(path):
            _refuse(path, "is one WFDB record", select=select)
            with decoding(header, "a WFDB record"):
                return read_wfdb(header, column)
        start = file.read(MARK_BYTES)
        file.seek(0)
        if (name := unread_format(start, path)) and not (suffix in TEXT_SUFFIXES and name in ("PBM", "PFM")):
            raise InputError(f"{path} is {name}, which intlift does not read. These are read: {KNOWN}")
        if start.startswith(FITS_MAGIC):
            with decoding(path, "a FITS file"):
                return with_columns(read_fits(file, path, select), column, path)
        if re.match(rb"MATLAB \d\.\d MAT-file", start) or (suffix == ".mat" and b"\0" in start[:20]):
            with decoding(path, "a .mat file"):
                return read_mat(file, path, column, select)
        if re.match(EDF_MARK, start, re.DOTALL) or (suffix in (".edf", ".bdf") and start.startswith(b"0   ")):
            _refuse(path, "is one recording", select=select)
            with decoding(path, "an EDF or BDF file"):
                return read_edf(file, path, column)
        for marks, (kind, reader) in _READERS.items():
            # A heading may begin like the shortest of the marks.
            if start.startswith(marks) and not (suffix in TEXT_SUFFIXES and len(marks[-1]) == 2):
                _refuse(path, "is read whole", select=select)
                with decoding(path, kind):
                    return with_columns(reader(file, path), column, path)
    if start and (suffix in _BINARY_SUFFIXES or b"\0\0\0" in start[:8]):
        raise _unknown(path)
    return None


def _unknown(path: Path) -> InputError:
    hint = f". If it is a WFDB record, {path.stem}.hea must lie beside it" if path.suffix == ".dat" else ""
    return InputError(f"{path} has no samples in a known format. These are read: {KNOWN}{hint}")


def _text_of(path: Path, skip: int) -> str:
    """Skipped lines stay as empty ones, so that the others keep their numbers."""
    content = read_bytes(path, limits.TABLE_BYTES)
    try:
        text = decode_text(content, path)
    except InputError:
        raise _unknown(path) from None
    if not limits.whole_number("--skip", skip, 0, limits.TABLE_BYTES):
        return text
    parts = text.split("\n", skip)
    if len(parts) <= skip or not parts[-1].strip():
        raise InputError(f"--skip {skip} leaves nothing of {path}")
    return "\n" * skip + parts[-1]


def _read_text(
    path: Path, column: str | None, format: str | None, shape: tuple[int, ...], skip: int, whole: bool
) -> Recording:
    text, suffix = _text_of(path, skip), path.suffix.lower()
    by_name = MEMORY_SUFFIXES.get(suffix)
    words = words_of(format or by_name or "")
    if memory := read_memory_file(text, words, path):
        values, words = memory
    else:
        if format is None and by_name != "bin" and suffix not in (".hex", ".memh") and looks_binary(text):
            raise InputError(
                f"{path} has only zeros and ones, as for $readmemb: give --format bin, or else --format "
                f"{by_name or 'csv'}"
            )
        has_cells = re.search(r"(?m)^[^/\n]*\w[,;]", text[: 1 << 16]) or (column and not shape)
        if not words or (format and (has_cells or suffix in (".csv", ".tsv"))):
            # With no other hold on the text, the reader can let it go before it makes the samples.
            del text
            table = read_table(
                _text_of(path, skip), path, column, words, is_decimal=format == "csv", whole=whole
            )
            if table is None and suffix in TEXT_SUFFIXES:
                raise InputError(f"{path} has no samples: there is no row of numbers in it")
            if table is None:
                raise _unknown(path)
            fields = {"format": table.format, "sample_bits": table.sample_bits}
            return shaped(table.samples.ravel(), shape, path, **fields) if shape else table
        values, words = read_words(text, words, path)
    fields = {"format": words.name, "sample_bits": words.bits} if words else {}
    return with_columns(shaped(values, shape, path, **fields), column, path)
