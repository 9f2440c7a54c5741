"""A batch as the lines of a testbench's vector file.

A batch has a header, and then for each stream four numbers (`STREAM_HEADER`), its checksums and its
compressed words. An input's words are its beats. An output's words only count each beat's unused slots, and
all else is checked by a checksum after every `stride` beats. So a long batch takes few lines, as long as its
input repeats itself.
"""

from dataclasses import dataclass

import numpy as np

from intlift.spec.streams import Beats, Stream
from intlift.verify.compression import compressed
from intlift.verify.script import (
    UNUSED_BYTES,
    Batch,
    Pins,
    beat_count,
    encode,
    fields,
    pieces,
    signal_bytes,
    word_bytes,
)
from intlift.verify.spread import SpreadBeats

HEADER = ("columns", "rows", "levels", "gaps", "stalls", "burst", "shy", "reset_after", "linger", "patience")
STREAM_HEADER = ("beats", "stride", "checksums", "words")
LONGEST_STRIDE = 4096
# A checksum is a polynomial in this number, modulo 2**64.
BASE = 0xD1342543DE82EF95
_CHECKSUMS_WANTED = 64
_DIGITS = np.frombuffer(b"0123456789abcdef", np.uint8)


@dataclass(frozen=True)
class Vectors:
    """One batch. `history` is the most words that a stream looks back, and `values` the samples checked."""

    text: bytes
    history: int
    beats: int
    values: int
    # The rows and columns of its frames.
    shape: tuple[int, int] = (0, 0)


def checksum_factors(stream: Stream) -> list[int]:
    """What each 32 bits of a beat are multiplied by. They are odd, so that no wrong bit is lost."""
    return [pow(0x9E3779B97F4A7C15, part + 1, 1 << 64) for part in range(-(-signal_bytes(stream) // 4))]


def number_lines(numbers: list[int]) -> bytes:
    return "".join(f"{number:x}\n" for number in numbers).encode()


def vectors_of(pins: Pins, batch: Batch) -> Vectors:
    shares = ("gaps", "stalls")
    parts = [
        number_lines([int(getattr(batch, name) * (1 << 16 if name in shares else 1)) for name in HEADER])
    ]
    streams = [_stream_vectors(stream, batch.beats[name]) for name, stream in pins.streams.items()]
    return Vectors(
        b"".join([*parts, *(stream.text for stream in streams)]),
        max(stream.history for stream in streams),
        sum(stream.beats for stream in streams),
        0 if batch.reset_after else sum(stream.values for stream in streams),
        (batch.rows, batch.columns),
    )


def _stream_vectors(stream: Stream, beats: Beats | SpreadBeats) -> Vectors:
    count = beat_count(beats)
    stride = min(LONGEST_STRIDE, 1 << (count // _CHECKSUMS_WANTED).bit_length())
    checksums: list[int] = []
    lines, history, values, previous_id = [], 0, 0, -1
    for piece in pieces(beats):
        if stream.direction == "in":
            words = _stored(stream, piece, previous_id)
            previous_id = int(piece.id[-1])
        else:
            words, size = encode(stream, piece), signal_bytes(stream)
            checksums += _checksums(stream, words[:, :size], stride)
            words = words[:, size : size + UNUSED_BYTES]
            values += int(piece.keep.sum())
        runs, back = compressed(_as_numbers(words, 8))
        lines.append(_hex_lines(runs))
        history = max(history, back)
    text = b"".join(lines)
    header = number_lines([count, stride, len(checksums), text.count(b"\n"), *checksums])
    return Vectors(header + text, history, count, values)


def _stored(stream: Stream, beats: Beats, previous_id: int) -> np.ndarray:
    """An input's words, with `tkeep` inverted and `tid` as its step less one. Both are then mostly 0."""
    words = encode(stream, beats._replace(id=np.diff(beats.id, prepend=previous_id) - 1 & 0xFFFF))
    for name, low, bits in fields(stream, frames=False):
        if name == "tkeep":
            words ^= np.frombuffer(((1 << bits) - 1 << low).to_bytes(word_bytes(stream), "little"), np.uint8)
    return words


def _as_numbers(words: np.ndarray, size: int) -> np.ndarray:
    """Rows of bytes as rows of numbers of `size` bytes."""
    padded = np.zeros((len(words), -(-words.shape[1] // size) * size), np.uint8)
    padded[:, : words.shape[1]] = words
    return padded.view(f"<u{size}")


def _checksums(stream: Stream, words: np.ndarray, stride: int) -> list[int]:
    terms = _as_numbers(words, 4).astype(np.uint64) @ np.array(checksum_factors(stream), np.uint64)
    powers = np.cumprod(np.array([1] + [BASE] * (stride - 1), np.uint64))[::-1]
    rest = len(terms) % stride
    whole, tail = np.split(terms, [len(terms) - rest])
    return (whole.reshape(-1, stride) @ powers).tolist() + ([int(tail @ powers[-rest:])] if rest else [])


def _hex_lines(words: np.ndarray) -> bytes:
    """Without leading zeros, which `$readmemh` supplies."""
    highest_first = words.astype("<u8").view(np.uint8)[:, ::-1]
    digits = np.stack([highest_first >> 4, highest_first & 15], axis=-1).reshape(len(words), -1)
    text = np.pad(_DIGITS[digits], ((0, 0), (0, 1)), constant_values=ord("\n"))
    shown = np.ones(text.shape, bool)
    shown[:, :-2] = np.logical_or.accumulate(digits[:, :-1] != 0, axis=1)
    return text[shown].tobytes()
