"""What a simulation does and what it saw, in a form that every simulator shares.

A beat is one word. From its lowest byte it has `tdata`, `tkeep` padded to whole bytes, a byte with `tlast`,
`tuser` and `tdest`, and two bytes of `tid` if there is one. Notes for the testbench follow: how many slots
are not in use, and how many idle clocks come after the beat.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from intlift.errors import CheckError
from intlift.spec.streams import Beats, Stream, bytes_of, data_bytes, values_of
from intlift.verify.spread import SpreadBeats

UNUSED_BYTES, PAUSE_BYTES = 2, 4
# A long stream is handled in pieces of this many beats, so that it needs little memory.
PIECE = 1 << 17
_DEST_PLACE = 2

# Called with the beats that have moved so far, and their total.
Progress = Callable[[int, int], None]


class Pins(NamedTuple):
    """What a testbench drives and watches. `stalling` names the streams that have a `tready`.

    With `frames` there are `width`, `height` and `error`, and with `level_bits` there is `levels`.
    """

    streams: Mapping[str, Stream]
    stalling: frozenset[str]
    frames: bool
    level_bits: int

    @classmethod
    def of(cls, top: Any) -> "Pins":
        """Those of an `Axi4Stream`."""
        stalling = frozenset(name for name in top.streams if hasattr(top, f"{name}_tready"))
        return cls(top.streams, stalling, hasattr(top, "width"), len(getattr(top, "levels", ())))


@dataclass(frozen=True, kw_only=True)
class Batch:
    """Beats for the input streams, and for the output streams the beats that are due.

    Each stream has `Beats`, or `SpreadBeats`.
    A source idles for the share `gaps` of the clocks and a sink for `stalls`, `burst` clocks at a time.
    A `shy` sink waits for `tvalid`. The batch ends after `linger` quiet clocks, or after `patience` if
    beats are still due. With `reset_after` it ends at that clock, with one clock of reset.
    """

    beats: Mapping[str, Any]
    columns: int = 0
    rows: int = 0
    levels: int = 0
    gaps: float = 0.0
    stalls: float = 0.0
    burst: int = 1
    shy: bool = False
    reset_after: int = 0
    linger: int = 32
    patience: int = 4096


@dataclass
class Trace:
    """One batch's output beats, the clock of every transfer, and for how long `error` was high."""

    beats: dict[str, Beats] = field(default_factory=dict)
    clocks: dict[str, np.ndarray] = field(default_factory=dict)
    error_clocks: int = 0


def beat_count(beats: Beats | SpreadBeats) -> int:
    return beats.length if isinstance(beats, SpreadBeats) else len(beats.last)


def pieces(beats: Beats | SpreadBeats) -> Iterator[Beats]:
    return (beats.cut(slice(start, start + PIECE)) for start in range(0, beat_count(beats), PIECE))


def _flags_byte(stream: Stream) -> int:
    return data_bytes(stream) + -(-data_bytes(stream) // 8) * stream.has_keep


def signal_bytes(stream: Stream) -> int:
    """The bytes of a word that go to ports."""
    return _flags_byte(stream) + (3 if stream.id_bits else 1)


def word_bytes(stream: Stream) -> int:
    return signal_bytes(stream) + UNUSED_BYTES + PAUSE_BYTES


def fields(stream: Stream, frames: bool) -> list[tuple[str, int, int]]:
    """Each signal's name, lowest bit and width in the word."""
    size, flags = data_bytes(stream), 8 * _flags_byte(stream)
    signals = [
        ("tdata", 0, 8 * size),
        ("tkeep", 8 * size, size if stream.has_keep else 0),
        ("tlast", flags, 1),
        ("tuser", flags + 1, int(frames and not stream.whole_frames)),
        ("tdest", flags + _DEST_PLACE, stream.dest_bits),
        ("tid", flags + 8, stream.id_bits),
    ]
    return [signal for signal in signals if signal[2]]


def padding_mask(stream: Stream) -> int:
    """The bits of `tdata` that belong to no value."""
    values = sum((1 << stream.value_bits) - 1 << slot * stream.slot_bits for slot in range(stream.slots))
    return (1 << 8 * data_bytes(stream)) - 1 ^ values


def _little_endian(numbers: np.ndarray, size: int) -> np.ndarray:
    return numbers.astype(f"<u{size}")[:, None].view(np.uint8)


def encode(stream: Stream, beats: Beats) -> np.ndarray:
    """A row of bytes for each beat, lowest first. Unused slots hold 0, and so does an input's padding."""
    data = np.where(beats.keep, beats.data, 0)
    if stream.direction == "in" and stream.value_bits < 64:
        data &= (1 << stream.value_bits) - 1
    parts = [bytes_of(stream, data)]
    if stream.has_keep:
        parts.append(np.packbits(beats.keep.repeat(stream.slot_bits // 8, axis=1), axis=1, bitorder="little"))
    parts.append(_little_endian(beats.last + 2 * beats.user + (beats.dest << _DEST_PLACE), 1))
    if stream.id_bits:
        parts.append(_little_endian(beats.id, 2))
    parts.append(_little_endian(stream.slots - beats.keep.sum(axis=1), UNUSED_BYTES))
    return np.hstack([*parts, _little_endian(beats.pause, PAUSE_BYTES)])


def encode_with_junk(stream: Stream, beats: Beats, rng: np.random.Generator) -> np.ndarray:
    """An input's words, with random bits in the padding and in the unused slots."""
    junk = rng.integers(0, 1 << 63, beats.data.shape)
    words, size = encode(stream, beats), data_bytes(stream)
    padding = np.frombuffer(padding_mask(stream).to_bytes(size, "little"), np.uint8)
    words[:, :size] |= bytes_of(stream, np.where(beats.keep, 0, junk))
    words[:, :size] |= rng.integers(0, 256, (len(words), size), np.uint8) & padding
    return words


def decode(name: str, stream: Stream, words: np.ndarray) -> Beats:
    """Without a `tkeep`, every slot counts as in use."""
    size, place = data_bytes(stream), _flags_byte(stream)
    flags = words[:, place]
    keep = np.ones((len(words), stream.slots, 1), bool)
    if stream.has_keep:
        keep = np.unpackbits(words[:, size:], axis=1, count=size, bitorder="little").astype(bool)
        keep = keep.reshape(len(words), stream.slots, stream.slot_bits // 8)
    if (keep != keep[:, :, :1]).any():
        raise CheckError(f"{name}_tkeep marks part of a slot")
    return Beats.of(
        values_of(stream, words[:, :size]),
        keep[:, :, 0],
        flags & 1,
        user=flags & 2,
        dest=flags >> _DEST_PLACE,
        id=words[:, place + 1 : place + 3] @ np.array([1, 256]) if stream.id_bits else 0,
    )
