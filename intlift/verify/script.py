"""What a simulation does and what it saw, in a form that every simulator shares.

A beat is one word: `tdata`, then `tkeep` padded to whole bytes, then a byte with `tlast` and `tuser`.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from intlift.errors import CheckError
from intlift.spec.streams import Beats, Stream, bytes_of, values_of

# Called with the beats that have moved so far, and their total.
Progress = Callable[[int, int], None]


@dataclass(frozen=True, kw_only=True)
class Batch:
    """Beats for the input streams, and for the output streams the beats that are due.

    A source idles for the share `gaps` of the clocks and a sink for `stalls`, `burst` clocks at a time.
    A `shy` sink waits for `tvalid`. The batch ends after `linger` quiet clocks, or after `patience` if
    beats are still due. With `reset_after` it ends at that clock, with one clock of reset.
    """

    beats: Mapping[str, Beats]
    columns: int = 0
    rows: int = 0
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


def total_beats(batches: Sequence[Batch]) -> int:
    return sum(len(beats.last) for batch in batches for beats in batch.beats.values())


def data_bytes(stream: Stream) -> int:
    return stream.slots * stream.slot_bits // 8


def word_bytes(stream: Stream) -> int:
    return data_bytes(stream) + -(-data_bytes(stream) // 8) + 1


def fields(stream: Stream, frames: bool) -> list[tuple[str, int, int]]:
    """Each signal's name, lowest bit and width in the word."""
    size, flags = data_bytes(stream), 8 * word_bytes(stream) - 8
    signals = [
        ("tdata", 0, 8 * size),
        ("tkeep", 8 * size, size),
        ("tlast", flags, 1),
        ("tuser", flags + 1, 1),
    ]
    return signals if frames else signals[:-1]


def encode(stream: Stream, beats: Beats, rng: np.random.Generator) -> np.ndarray:
    """A row of bytes for each beat, lowest first. An input gets junk in its padding and unused slots."""
    data = beats.data
    if stream.direction == "in":
        junk = rng.integers(0, 1 << 63, data.shape)
        data = np.where(beats.keep, data ^ junk >> stream.value_bits << stream.value_bits, junk)
    keep = np.packbits(beats.keep.repeat(stream.slot_bits // 8, axis=1), axis=1, bitorder="little")
    return np.column_stack([bytes_of(stream, data), keep, (beats.last + 2 * beats.user).astype(np.uint8)])


def decode(name: str, stream: Stream, words: np.ndarray) -> Beats:
    size, flags = data_bytes(stream), words[:, word_bytes(stream) - 1]
    keep = np.unpackbits(words[:, size:], axis=1, count=size, bitorder="little").astype(bool)
    keep = keep.reshape(len(words), stream.slots, stream.slot_bits // 8)
    if (keep != keep[:, :, :1]).any():
        raise CheckError(f"{name}_tkeep marks part of a slot")
    return Beats(values_of(stream, words[:, :size]), keep[:, :, 0], flags & 1 > 0, flags & 2 > 0)
