"""How samples lie in the beats of an AXI4-Stream."""

import dataclasses
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple, SupportsInt

import numpy as np
from numpy.typing import ArrayLike

from intlift.arrays import rectangular_array
from intlift.errors import InputError
from intlift.integer.ranges import Range


class Beat(NamedTuple):
    """One transfer, as the values of the stream's ports."""

    tdata: int
    tkeep: int
    tlast: int
    tuser: int = 0


class Beats(NamedTuple):
    """Many transfers. `data` and `keep` have a column for each slot. `pause` idle clocks follow each."""

    data: np.ndarray
    keep: np.ndarray
    last: np.ndarray
    user: np.ndarray
    id: np.ndarray
    dest: np.ndarray
    pause: np.ndarray

    @classmethod
    def of(cls, data: np.ndarray, keep: Any = True, last: Any = False, **sideband: Any) -> "Beats":
        """What is not given is low. A single value stands for all beats."""

        def column(values: Any, kind: type) -> np.ndarray:
            return np.broadcast_to(values, len(data)).astype(kind)

        numbers = (column(sideband.get(name, 0), np.int64) for name in ("id", "dest", "pause"))
        used = np.broadcast_to(keep, data.shape).astype(bool)
        return cls(data, used, column(last, bool), column(sideband.get("user", False), bool), *numbers)

    @classmethod
    def joined(cls, parts: Iterable["Beats"]) -> "Beats":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def cut(self, index: Any) -> "Beats":
        return Beats(*(field[index] for field in self))

    def lines(self) -> list[np.ndarray]:
        """The samples in use, split after each `last`. Any after the final one come as a line too."""
        ends = np.cumsum(self.keep.sum(axis=1))[self.last]
        lines = np.split(self.data[self.keep], ends)
        return lines if lines[-1].size else lines[:-1]


@dataclass(frozen=True)
class Stream:
    """One stream of a core. `tdata` has `slots` slots of `slot_bits`, the earliest sample lowest.

    A pixel takes `components` slots, component 0 lowest. `packed` slots have no padding between them.
    `id_bits` and `dest_bits` are the widths of `tid` and `tdest`, and 0 where there is none. With
    `whole_frames`, a frame is one packet with nothing between its rows, and slots are a power of two wide.
    """

    direction: str
    slots: int
    value_bits: int
    signed: bool
    _: KW_ONLY
    components: int = 1
    packed: bool = False
    has_keep: bool = True
    id_bits: int = 0
    dest_bits: int = 0
    whole_frames: bool = False

    @property
    def slot_bits(self) -> int:
        """The width of a slot in `tdata`, padding included."""
        if self.whole_frames:
            return max(8, 1 << (self.value_bits - 1).bit_length())
        return self.value_bits if self.packed else -(-self.value_bits // 8) * 8

    def pack(self, samples: ArrayLike) -> list[Beat]:
        """The beats of one line, or of one frame, whose first beat has `tuser`.

        With several components, they are on the last axis. Without a `tkeep` port, `tkeep` is 0.
        """
        beats = beats_of(self, samples)
        size = self.slot_bits // 8 if self.has_keep else 0
        return [
            Beat(int.from_bytes(data.tobytes(), "little"), (1 << size * int(used)) - 1, int(last), int(user))
            for data, used, last, user in zip(
                bytes_of(self, beats.data), beats.keep.sum(axis=1), beats.last, beats.user, strict=True
            )
        ]

    def unpack(self, beats: Iterable[Sequence[SupportsInt]]) -> list[np.ndarray]:
        """The lines, or a frame's rows, in beats of `(tdata, tkeep, tlast)` with or without `tuser`.

        Without a `tkeep` port, every slot counts.
        """
        rows = [(int(beat[0]), int(beat[1]), int(beat[2])) for beat in beats]
        size = data_bytes(self)
        if any(not 0 <= data < 1 << 8 * size for data, _, _ in rows):
            raise InputError(f"a beat's tdata does not fit this stream's {8 * size} bits")
        slots = dataclasses.replace(self, components=1)
        data = slots.from_bytes(b"".join(data.to_bytes(size, "little") for data, _, _ in rows))
        places = [slot * self.slot_bits // 8 for slot in range(self.slots)]
        keep = np.array([[keep >> place & 1 for place in places] for _, keep, _ in rows], bool)
        lines = Beats.of(
            data.reshape(-1, self.slots),
            keep.reshape(-1, self.slots) | (not self.has_keep),
            np.array([last for _, _, last in rows], bool),
        ).lines()
        return [_as_pixels(self, line) for line in lines]

    def to_bytes(self, line: ArrayLike) -> bytes:
        """One line as the bytes of an AXI4-Stream packet, which is what cocotbext-axi sends."""
        samples = checked_samples(self, line).reshape(-1)
        if self.has_keep:
            return bytes_of(self, samples[None]).tobytes()
        return bytes_of(
            self, np.pad(samples, (0, -len(samples) % self.slots)).reshape(-1, self.slots)
        ).tobytes()

    def from_bytes(self, packet: bytes | bytearray) -> np.ndarray:
        """The samples in a packet's bytes. The padding above `value_bits` is ignored."""
        unit = dataclasses.replace(self, slots=self.slots if self.packed else self.components)
        if len(packet) % data_bytes(unit):
            raise InputError(
                f"{len(packet)} bytes are not a whole number of {self.slot_bits}-bit slots, "
                f"{unit.slots} at a time"
            )
        values = values_of(unit, np.frombuffer(bytes(packet), np.uint8).reshape(-1, data_bytes(unit)))
        return _as_pixels(self, _extended(values, self.value_bits, self.signed).reshape(-1))


def data_bytes(stream: Stream) -> int:
    return -(-stream.slots * stream.slot_bits // 8)


def _as_pixels(stream: Stream, line: np.ndarray) -> np.ndarray:
    return line if stream.components == 1 else line.reshape(-1, stream.components)


def checked_samples(stream: Stream, samples: Any) -> np.ndarray:
    """A line or a frame in `int64`. Several components are on a last axis of their own."""
    array = rectangular_array(samples, "the rows of a frame must be equally long")
    if stream.components > 1 and array.shape[-1:] != (stream.components,):
        raise InputError(
            f"a pixel has {stream.components} components, on the last axis; the shape is {array.shape}"
        )
    if not array.size or array.ndim - (stream.components > 1) not in (1, 2):
        raise InputError(
            f"a line or a frame needs at least one sample, in 1 or 2 axes; its shape is {array.shape}"
        )
    return checked_values(stream, array)


def checked_values(stream: Stream, array: np.ndarray) -> np.ndarray:
    if array.dtype.kind not in "biuf" or (array.dtype.kind == "f" and not (array == np.rint(array)).all()):
        raise InputError("a core takes whole numbers of at most 64 bits")
    least, most = Range.of_samples(stream.value_bits, stream.signed)
    if array.min(initial=0).item() < least or array.max(initial=0).item() > most:
        raise InputError(
            f"the samples range from {array.min()} to {array.max()}, and the core takes {least} to {most} "
            f"({stream.value_bits} bits, {'signed' if stream.signed else 'unsigned'})"
        )
    return array.astype(np.int64)


def beats_of(stream: Stream, samples: Any) -> Beats:
    return raster_beats(stream, checked_samples(stream, samples))


def raster_beats(stream: Stream, array: np.ndarray) -> Beats:
    """A line or a frame, row by row."""
    is_frame = array.ndim - (stream.components > 1) == 2 and not stream.whole_frames
    rows = array.reshape(len(array) if is_frame else 1, -1)
    height, width = rows.shape
    count = -(-width // stream.slots)
    data = np.zeros((height, count * stream.slots), np.int64)
    data[:, :width] = rows
    keep = np.tile(np.arange(count * stream.slots) < width, height)
    index = np.arange(height * count)
    return Beats.of(
        data.reshape(-1, stream.slots),
        keep.reshape(-1, stream.slots),
        index % count == count - 1,
        user=(index == 0) & is_frame,
    )


def bytes_of(stream: Stream, data: np.ndarray) -> np.ndarray:
    """Each row of samples as a row of little-endian bytes."""
    wide = np.ascontiguousarray(data, "<i8")[:, :, None].view(np.uint8)
    row_bits = data.shape[1] * stream.slot_bits
    if stream.slot_bits % 8 == 0:
        return wide[:, :, : stream.slot_bits // 8].reshape(len(data), row_bits // 8)
    bits = np.unpackbits(wide, axis=2, count=stream.slot_bits, bitorder="little")
    return np.packbits(bits.reshape(len(data), row_bits), axis=1, bitorder="little")


def values_of(stream: Stream, raw: np.ndarray) -> np.ndarray:
    """The inverse of `bytes_of`, for whole beats. It reads whole slots, so wrong padding is a wrong value."""
    if stream.slot_bits % 8 == 0:
        slots = raw.reshape(len(raw), stream.slots, stream.slot_bits // 8)
    else:
        bits = np.unpackbits(raw, axis=1, count=stream.slots * stream.slot_bits, bitorder="little")
        slots = np.packbits(bits.reshape(len(raw), stream.slots, stream.slot_bits), axis=2, bitorder="little")
    wide = np.zeros((len(raw), stream.slots, 8), np.uint8)
    wide[:, :, : slots.shape[2]] = slots
    return _extended(wide.view("<i8")[:, :, 0], stream.slot_bits, stream.signed)


def _extended(values: np.ndarray, bits: int, signed: bool) -> np.ndarray:
    return values << 64 - bits >> 64 - bits if signed or bits == 64 else values & (1 << bits) - 1
