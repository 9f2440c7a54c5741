"""WAV files of integer samples, through libsndfile."""

import io
import re
import struct
from pathlib import Path
from typing import BinaryIO

import numpy as np

from intlift.errors import InputError
from intlift.files.arrays import check_size
from intlift.files.remarks import note, warn
from intlift.files.signals.recording import Recording

_WAV_BITS = {"PCM_U8": 8, "PCM_16": 16, "PCM_24": 24, "PCM_32": 32}
# Recorders that stream leave about the largest size in the header, and that is no damage.
_UNKNOWN_SIZE = 0x7FFFF000


def _check_chunks(file: BinaryIO, path: Path) -> None:
    """libsndfile reads what there is of too long a chunk, and ignores what follows too short a one."""
    end = file.seek(0, io.SEEK_END)
    file.seek(0)
    start = file.read(12)
    if len(start) == 12 and start[8:] != b"WAVE":
        raise InputError(f"{path} is a RIFF file of the kind {start[8:].decode('latin-1')!r}, and no WAV")
    order, place, long_size, frame = ">" if start.startswith(b"RIFX") else "<", 12, None, 1
    while True:
        file.seek(place)
        if len(head := file.read(8)) < 8:
            raise ValueError("it ends before its sound")
        name, size = struct.unpack(order + "4sI", head)
        if name == b"data":
            break
        if name == b"ds64":
            long_size = struct.unpack("<QQ", file.read(16))[1]
        elif name == b"fmt ":
            frame, bits = struct.unpack(order + "12xHH", file.read(16))
            if bits > 32:
                raise InputError(
                    f"{path} is a WAV of {bits}-bit samples; save it as integer PCM of up to 32 bits"
                )
        place += 8 + size + size % 2
    held = end - place - 8
    if long_size and size == 0xFFFFFFFF:
        size = long_size
    elif size >= _UNKNOWN_SIZE:
        size = min(size, held)
    if held < size:
        raise ValueError(f"it has {held} of its {size} bytes of sound")
    # Some writers leave out the byte that pads an odd size.
    if not any(_is_chunks(file, place + 8 + size + pad, end, order) for pad in {0, size % 2}):
        raise ValueError(f"its header counts {size} bytes of sound, and {held} follow")
    if size % max(frame, 1) > (size + 1) % 2:
        warn(f"{path} ends within a frame, which was left out")


def _is_chunks(file: BinaryIO, place: int, end: int, order: str) -> bool:
    """Whether the rest of the file is chunks or tags, and so no sound."""
    while place < end:
        file.seek(place)
        head = file.read(8)
        if head.startswith((b"ID3", b"id3 ", b"TAG", b"LIST")):
            return True
        if len(head) < 8 or not re.fullmatch(rb"[\w ]{4}", head[:4]):
            return False
        size = struct.unpack(order + "I", head[4:])[0]
        place += 8 + size + size % 2
    return place <= end + 1


def read_wav(file: BinaryIO, path: Path) -> Recording:
    import soundfile

    _check_chunks(file, path)
    file.seek(0)
    with soundfile.SoundFile(file) as sound:
        if sound.subtype not in _WAV_BITS:
            raise InputError(f"{path} holds {sound.subtype_info} samples; save it as integer PCM")
        check_size(path, sound.frames * sound.channels)
        bits = _WAV_BITS[sound.subtype]
        stated = re.findall(r"(?:Bit Width|Valid Bits) *: (\d+)", sound.extra_info)
        if 0 < (significant := min(map(int, stated), default=bits)) < bits:
            note(
                f"{path} has {significant} significant bits, and its samples are read as stored: "
                f"scaled up to {bits}"
            )
        samples = sound.read(dtype="int32" if bits > 16 else "int16") >> -bits % 16
        samples = (samples + 128).astype(np.uint8) if bits == 8 else samples
        return Recording(samples, sound.channels > 1, sound.samplerate, bits)


def wav_bytes(recording: Recording) -> bytes | None:
    """None if these are not sound with a sample rate, within their bits."""
    import soundfile

    bits = recording.sample_bits or 16
    centred = recording.samples.astype(np.int64) - 128 * (bits == 8)
    subtypes = [name for name, width in _WAV_BITS.items() if width == bits]
    if (
        recording.sample_rate is None
        or centred.ndim > 2
        or not subtypes
        or (centred + (1 << bits - 1) >> bits).any()
    ):
        return None
    file = io.BytesIO()
    soundfile.write(
        file, (centred << 32 - bits).astype(np.int32), recording.sample_rate, subtypes[0], format="WAV"
    )
    return file.getvalue()
