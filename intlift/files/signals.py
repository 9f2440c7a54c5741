"""Signals and images in files. A file's kind is told by its content, and an output's by its name."""

import io
import re
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import BinaryIO

import numpy as np

from intlift import limits
from intlift.errors import InputError
from intlift.files import images
from intlift.files.arrays import NPY_MAGIC, check_size, read_npy
from intlift.files.cells import looks_like_number, normalised, rows_of
from intlift.files.reading import decode_text, decoding, opened, read_bytes

_IMAGE_READERS = {
    (b"\x89PNG",): ("a PNG", images.read_png),
    (b"P2", b"P3", b"P5", b"P6"): ("a PGM or PPM", images.read_netpbm),
    (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"): ("a TIFF", images.read_tiff),
    (b"\xff\xd8\xff", b"BM"): ("a JPEG or BMP", images.read_with_pillow),
}
_TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
_IMAGE_CHANNELS = {".png": (1, 2, 3, 4), ".pgm": (1,), ".ppm": (3,), ".pnm": (1, 3), ".tif": (), ".tiff": ()}
_WAV_BITS = {"PCM_U8": 8, "PCM_16": 16, "PCM_24": 24, "PCM_32": 32}


@dataclass(frozen=True)
class Recording:
    """With `has_channels`, the last axis holds colours or audio channels, which are transformed apart."""

    samples: np.ndarray
    has_channels: bool = False
    sample_rate: int | None = None
    sample_bits: int | None = None

    @property
    def dimensions(self) -> int:
        return self.samples.ndim - self.has_channels

    def channels(self) -> list[np.ndarray]:
        return list(np.moveaxis(self.samples, -1, 0)) if self.has_channels else [self.samples]


def read_signal(path: Path, column: str | None = None) -> Recording:
    """`column` picks one from a table, by its heading or by its number from 1."""
    with opened(path) as file:
        start = file.read(8)
        file.seek(0)
        if start.startswith(NPY_MAGIC):
            return Recording(read_npy(file, path))
        if start.startswith((b"RIFF", b"RF64", b"RIFX")):
            with decoding(path, "a WAV"):
                return _read_wav(file, path)
        for marks, (kind, reader) in _IMAGE_READERS.items():
            if start.startswith(marks) and path.suffix.lower() not in _TEXT_SUFFIXES:
                with decoding(path, kind):
                    samples = reader(file, path)
                return Recording(samples, samples.ndim == 3)
    if start and (path.suffix.lower() in (*_IMAGE_CHANNELS, ".wav", ".npy", ".npz") or b"\0\0\0" in start):
        raise InputError(f"{path} is not a PNG, PGM, TIFF, WAV, .npy or CSV file, whatever its name says")
    return Recording(_read_column(decode_text(read_bytes(path, limits.TABLE_BYTES), path), path, column))


def _read_wav(file: BinaryIO, path: Path) -> Recording:
    import soundfile

    with soundfile.SoundFile(file) as sound:
        if sound.subtype not in _WAV_BITS:
            raise InputError(f"{path} holds {sound.subtype_info} samples; save it as integer PCM")
        # Recorders that stream leave the largest size in the header, and that is no damage.
        claim = re.search(r"data *: (\d+) \(should be (\d+)\)", sound.extra_info)
        if claim and int(claim[2]) < int(claim[1]) < 0x7FFFF000:
            raise ValueError(f"it has {claim[2]} of its {claim[1]} bytes of sound")
        check_size(path, sound.frames * sound.channels)
        bits = _WAV_BITS[sound.subtype]
        samples = sound.read(dtype="int32" if bits > 16 else "int16") >> -bits % 16
        samples = (samples + 128).astype(np.uint8) if bits == 8 else samples
        return Recording(samples, sound.channels > 1, sound.samplerate, bits)


def _read_column(text: str, path: Path, column: str | None) -> np.ndarray:
    rows = rows_of(normalised(text))
    first = next((i for i, row in enumerate(rows) if _is_samples(row.cells)), None)
    if first is None:
        raise InputError(
            f"{path} has no samples; it should be a PNG, PGM, TIFF, WAV or .npy file, or a column of numbers"
        )
    headings, rows = rows[first - 1].cells if first else [], rows[first:]
    numeric = [index for index, cell in enumerate(rows[0].cells) if looks_like_number(cell)]
    if len(rows) == 1 and column is None:
        return _numbers([(rows[0].line, cell) for cell in rows[0].cells[numeric[0] :] if cell], path)
    if column is not None:
        numeric = [i for i, heading in enumerate(headings) if heading.lower() == column.strip().lower()]
        numeric = numeric or [i for i in range(len(rows[0].cells)) if str(i + 1) == column.strip()]
    if len(numeric) != 1:
        choices = ", ".join(filter(None, headings[:12])) or f"1 to {len(rows[0].cells)}"
        raise InputError(f"{path} has {len(rows[0].cells)} columns; choose one with --column ({choices})")
    if column is None and (wider := next((r for r in rows if any(r.cells[len(rows[0].cells) :])), None)):
        raise InputError(f"{path}, line {wider.line}: this row has more cells than the first")
    return _numbers([(row.line, "".join(row.cells[numeric[0] :][:1])) for row in rows], path)


def _is_samples(cells: list[str]) -> bool:
    return 2 * sum(map(looks_like_number, cells)) >= max(1, sum(map(bool, cells))) and not any(
        map(str.isalpha, cells[:1] if len(cells) == 2 and cells[0].istitle() else ())
    )


def _numbers(cells: list[tuple[int, str]], path: Path) -> np.ndarray:
    values, plain = [], any("." not in cell for _, cell in cells)
    for line, cell in cells:
        if plain and re.fullmatch(r"-?[1-9][0-9]{0,2}\.000", cell):
            raise InputError(f"{path}, line {line}: {cell} may have a thousands separator; save without one")
        try:
            number = Decimal(cell.replace(" ", ""))
            whole = (
                number.adjusted() < 19
                and number == number.to_integral_value()
                and -(1 << 63) <= number < 1 << 63
            )
        except InvalidOperation:
            whole = False
        if not whole:
            raise InputError(
                f"{path}, line {line}: {limits.shown(cell)} is not a whole number of at most 64 bits; "
                "scale and round the samples first"
            )
        values.append(int(number))
    return np.array(values, np.int64)


def signal_bytes(recording: Recording, path: Path) -> bytes:
    """The file for `path`. A format that cannot hold every sample as it is, is refused."""
    samples, suffix, file = recording.samples, path.suffix.lower(), io.BytesIO()

    def refuse(needs: str) -> InputError:
        return InputError(
            f"{path} cannot hold these samples ({samples.dtype}, shape {samples.shape}, "
            f"from {samples.min()} to {samples.max()}): it needs {needs}. A .npy file holds anything"
        )

    if suffix == ".npy":
        np.save(file, samples)
    elif suffix in _TEXT_SUFFIXES and samples.ndim <= 2:
        np.savetxt(
            file, samples, "%s" if samples.dtype.kind == "f" else "%d", "\t" if suffix == ".tsv" else ","
        )
    elif suffix == ".wav":
        import soundfile

        bits = recording.sample_bits or 16
        centred = samples.astype(np.int64) - 128 * (bits == 8)
        if recording.sample_rate is None or samples.ndim > 2 or (centred + (1 << bits - 1) >> bits).any():
            raise refuse(f"sound with a sample rate, in {bits} bits")
        subtype = next(name for name, width in _WAV_BITS.items() if width == bits)
        soundfile.write(
            file, (centred << 32 - bits).astype(np.int32), recording.sample_rate, subtype, format="WAV"
        )
    elif suffix in _IMAGE_CHANNELS:
        channels = _IMAGE_CHANNELS[suffix]
        if samples.ndim not in (2, 3) or (channels and samples[0, 0].size not in channels):
            raise refuse(
                "an image"
                + f" whose number of channels is {' or '.join(map(str, channels))}" * bool(channels)
            )
        if channels:
            narrow = samples.astype(
                np.uint16 if samples.dtype == np.uint16 or samples.max() > 255 else np.uint8
            )
            if not np.array_equal(narrow, samples):
                raise refuse("whole numbers from 0 to 65535")
            samples = narrow
        return images.image_bytes(samples, suffix)
    else:
        raise refuse("a name that ends in .png, .pgm, .ppm, .tif, .wav or, for up to two axes, .csv")
    return file.getvalue()
