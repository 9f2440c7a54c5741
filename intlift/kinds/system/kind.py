"""The ports and the conflicts of a system core, and the plain image core inside it."""

import dataclasses
import functools
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from intlift.errors import InputError
from intlift.integer.ranges import Range
from intlift.kinds.image.kind import ImageKind
from intlift.kinds.image.sizes import frame_sizes, plane_size
from intlift.kinds.system.registers import registers_of
from intlift.spec.core import CoreSpec
from intlift.spec.options import CoreOptions
from intlift.spec.planes import Planes
from intlift.spec.ports import Port, memory_port, register_port, stream_port, wire
from intlift.spec.registers import Register
from intlift.spec.streams import Beats, Stream, raster_beats


class PlaneInMemory(NamedTuple):
    title: str
    first_row: int
    rows: int
    row_bytes: int


class SystemKind(ImageKind):
    name = "system"
    hardware = "intlift.kinds.system.hardware.core:build_system"
    model = "intlift.kinds.system.model:SystemModel"
    stimulus = "intlift.kinds.system.stimulus:SystemStimulus"
    pictures = "intlift.kinds.system.pictures:SystemPictures"
    datasheet = "intlift.kinds.system:datasheet.md"
    c_header = "intlift.kinds.system:model.h"
    c_model = "intlift.kinds.system:model.c"
    register_header = "intlift.kinds.system:registers.h"
    why_no_link = "a Link is for a plain core: give it one without control, memory and dma"

    def is_asked_for(self, options: CoreOptions) -> bool:
        return options.max_width is not None and (
            options.control or options.dma or options.memory is not None
        )

    def implied(self, options: CoreOptions) -> dict[str, Any]:
        return {"control": True, "shared": True} if options.memory else {}

    def conflicts(self, options: CoreOptions) -> Iterator[str]:
        if not options.backpressure and options.control:
            flag = "--memory" if options.memory else "--control"
            yield f"{flag} needs backpressure: a frame's pixels wait until it is started"
        if not options.backpressure and options.dma:
            yield "--dma needs backpressure: a packet waits while its samples are regrouped into rows"
        if options.dma and options.video_ports:
            yield "--dma and --video-ports are two forms of the pixel stream: choose one"
        # This raises the plain core's own conflicts.
        _plain_options(options)

    def ports(self, spec: CoreSpec, levels: Sequence[Range]) -> list[Port]:
        options, ports = spec.options, []
        for port in plain_spec(spec).ports.values():
            if port.role == "samples" and options.dma:
                ports.append(
                    stream_port("samples", self.sample_stream(options), has_start=False, has_ready=True)
                )
            elif port.role == "coefficients" and options.memory:
                continue
            elif port.bus or not options.control:
                ports.append(port)
        if options.control:
            ports += [register_port(), wire("irq", "interrupt", "out")]
        if options.memory:
            ports.append(memory_port(options.memory, writes=not options.inverse))
        return ports

    def coefficient_ports(self, spec: CoreSpec, levels: Sequence[Range]) -> list[Port]:
        return [] if spec.options.memory else plain_spec(spec).ports_for("coefficients")

    def sample_stream(self, options: CoreOptions) -> Stream:
        rows = super().sample_stream(options)
        if not options.dma:
            return rows
        return dataclasses.replace(rows, slots=1 << (rows.slots - 1).bit_length(), whole_frames=True)

    def check(self, spec: CoreSpec) -> None:
        if spec.options.memory and spec.options.memory < (bits := 8 * coefficient_type(spec).itemsize):
            raise InputError(f"--memory must be at least the {bits} bits that a coefficient takes in memory")

    def parts(self, spec: CoreSpec) -> dict[Planes, CoreSpec]:
        return dict(plain_spec(spec).parts)

    def port_values(self, options: CoreOptions, levels: Sequence[Range]) -> Sequence[Range]:
        plain = _plain_options(options)
        return plain.kind.port_values(plain, levels)

    def checked_samples(self, spec: CoreSpec, samples: Any) -> np.ndarray:
        plain = plain_spec(spec)
        return plain.kind.checked_samples(plain, samples)

    def beats(self, spec: CoreSpec, port: Port, content: Any) -> Beats:
        if port.role == "samples":
            return raster_beats(spec.streams[port.name], content)
        plain = plain_spec(spec)
        return plain.kind.beats(plain, port, content)

    def fields(self, spec: CoreSpec) -> dict[str, Any]:
        options, fields = spec.options, dict[str, Any]()
        if options.control:
            fields["registers"] = {register.name: register.offset for register in registers_of(options)}
        if options.memory:
            fields["memory"] = {
                "dtype": coefficient_type(spec).str,
                "value_bits": coefficient_values(spec).bits,
                "data_bits": options.memory,
            }
        return fields

    def registers(self, options: CoreOptions) -> list[Register]:
        return registers_of(options)

    def datasheet_values(self, spec: CoreSpec) -> dict[str, Any]:
        sizes = frame_sizes(spec)
        return {"sizes": sizes, "planes_in_memory": planes_in_memory(spec, sizes.height, sizes.width)}


def _plain_options(options: CoreOptions) -> CoreOptions:
    return dataclasses.replace(options, control=False, memory=None, dma=False)


@functools.lru_cache(maxsize=16)
def plain_spec(spec: CoreSpec) -> CoreSpec:
    """The core inside: it has the streams in rows, and the ports `width`, `height` and `error`."""
    return dataclasses.replace(spec, options=_plain_options(spec.options))


def coefficient_values(spec: CoreSpec) -> Range:
    """All that fits the plain core's coefficient streams."""
    plain = plain_spec(spec)
    streams = [plain.streams[port.name] for port in plain.ports_for("coefficients")]
    return Range.union([Range.of_samples(stream.value_bits, stream.signed) for stream in streams])


def coefficient_type(spec: CoreSpec) -> np.dtype:
    """That of one coefficient in memory."""
    values = coefficient_values(spec)
    size = 1 << ((values.bits - 1) // 8).bit_length()
    return np.dtype(f"<{'i' if values.signed else 'u'}{size}")


def planes_in_memory(spec: CoreSpec, height: int, width: int) -> list[PlaneInMemory]:
    """Those of a frame, which lie one below the other."""
    if not spec.options.memory:
        return []
    planes: list[PlaneInMemory] = []
    for group, part in spec.parts.items() or [(None, spec)]:
        rows, columns = plane_size(part.options, group, height, width)
        row_bytes = columns * part.options.components * coefficient_type(spec).itemsize
        first_row = sum(plane.rows for plane in planes)
        planes.append(PlaneInMemory(group.title if group else "the frame", first_row, rows, row_bytes))
    return planes
