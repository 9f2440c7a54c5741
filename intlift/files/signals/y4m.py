"""YUV4MPEG2: a line of parameters, and then planar frames, each after a line of its own."""

import re
from pathlib import Path
from typing import BinaryIO

from intlift.errors import InputError
from intlift.files.arrays import check_size
from intlift.files.remarks import note
from intlift.files.signals.raw import frame_samples, layout_of, raw_frames, read_raw
from intlift.files.signals.recording import Recording, as_frames

Y4M_MAGIC = b"YUV4MPEG"
_LONGEST_LINE = 4096
# Those that FFmpeg knows. It would read any other as 8 bits.
_GREY_DEPTHS, _COLOUR_DEPTHS = (8, 9, 10, 12, 16), (8, 9, 10, 12, 14, 16)


def _format_of(colour_space: str) -> str | None:
    match = re.fullmatch(r"(?:(420|422|444)(?:jpeg|mpeg2|paldv|p(\d+))?|mono(\d+)?)", colour_space)
    if not match:
        return None
    bits = match[2] or match[3] or "8"
    name = (f"yuv{match[1]}p" if match[1] else "gray") + ("" if bits == "8" else f"{bits}le")
    return name if layout_of(name) else None


def read_y4m(file: BinaryIO, path: Path) -> Recording:
    header = file.readline(_LONGEST_LINE).decode("ascii").rstrip("\n")
    fields = {word[0]: word[1:] for word in header.split()[1:]}
    height, width, name = int(fields["H"]), int(fields["W"]), _format_of(fields.get("C", "420"))
    if name is None or not (layout := layout_of(name)):
        raise InputError(f"{path} has the colour space {fields['C']}; 420, 422, 444 and mono are read")
    if min(height, width) < 1:
        raise ValueError("its frames have no size")
    count = frame_samples(layout, height, width)
    frames: list[bytes] = []
    while line := file.readline(_LONGEST_LINE):
        check_size(path, count * (len(frames) + 1))
        frames.append(file.read(count * layout.size))
        if not line.startswith(b"FRAME") or len(frames[-1]) < count * layout.size:
            raise ValueError(f"frame {len(frames)} is not whole")
    return read_raw(b"".join(frames), name, (height, width), path, header)


def y4m_bytes(recording: Recording) -> bytes | None:
    """None if these are no such frames. Three channels are written as they are, as Y, Cb and Cr."""
    arrays = as_frames(recording)
    if recording.dimensions != 2 or recording.components not in (1, 3):
        return None
    sampling = "444" if recording.components == 3 else recording.sampling if len(arrays) > 1 else "mono"
    stated = layout_of(recording.format or "") if recording.header else None
    own = stated.bits if stated else recording.sample_bits or 8 * min(2, arrays[0].itemsize)
    bits = next(
        (depth for depth in (_GREY_DEPTHS if sampling == "mono" else _COLOUR_DEPTHS) if depth >= own), 16
    )
    space = f"{sampling}{'' if bits == 8 else bits if sampling == 'mono' else f'p{bits}'}"
    layout = layout_of(_format_of(space) or "")
    frames = layout and raw_frames(recording, layout)
    if not frames:
        return None
    header = recording.header or f"YUV4MPEG2 W{arrays[0].shape[2]} H{arrays[0].shape[1]} F25:1 Ip C{space}"
    if bits > own > 8:
        note(f"y4m has no depth of {own} bits here, so the samples were written unchanged as {bits} bits")
        header = re.sub(r" C\S+", f" C{space}", header)
    return header.encode("ascii") + b"\n" + b"".join(b"FRAME\n" + frame for frame in frames)
