"""The Amaranth form of a stream."""

import dataclasses
from typing import Any

from amaranth import Const, Module, Shape
from amaranth.lib import data, stream, wiring

from intlift import limits
from intlift.errors import InputError
from intlift.spec.ports import Port, renamed, stream_port, wire
from intlift.spec.streams import Stream


class _Payload(data.StructLayout):
    """It also says how the slots group into pixels and lie in `tdata`, which changes none of its bits."""

    def __init__(self, port: Stream, frames: bool) -> None:
        self.stream = port
        widths = {"keep": port.slots if port.has_keep else 0, "last": 1, "start": int(frames)}
        widths |= {"id": port.id_bits, "dest": port.dest_bits}
        slots = data.ArrayLayout(Shape(port.value_bits, port.signed), port.slots)
        super().__init__({"data": slots} | {name: bits for name, bits in widths.items() if bits})


def stream_signature(
    shape: Shape | int,
    slots: int,
    *,
    frames: bool = False,
    backpressure: bool = True,
    components: int = 1,
    packed: bool = False,
    keep: bool = True,
    id_bits: int = 0,
    dest_bits: int = 0,
) -> stream.Signature:
    """A stream of lines, or of frames.

    `data` holds the samples, earliest first, `components` to a pixel. `last` ends a line. `keep` has a bit
    for each slot, and is all ones except on a line's last beat. With `frames`, `start` is high on a frame's
    first beat. `id` and `dest` are there if they have a width. `packed` slots get no padding in `tdata`.
    """
    if slots % limits.whole_number("components", components, 1, max(1, slots)):
        raise InputError(f"{slots} slots are no whole number of pixels with {components} components")
    if packed and keep:
        raise InputError("packed slots need keep=False, since tkeep marks whole bytes")
    value = Shape.cast(shape)
    sideband: dict[str, Any] = {"has_keep": keep, "id_bits": id_bits, "dest_bits": dest_bits}
    port = Stream("out", slots, value.width, value.signed, components=components, packed=packed, **sideband)
    return _signature_of(port, frames=frames, backpressure=backpressure)


def member_of(port: Port) -> wiring.Member:
    """A stream has a payload. Any other bus has a member for each of its signals."""
    flow = wiring.In if port.direction == "in" else wiring.Out
    if port.bus is None:
        return flow(port.pins[0].width)
    if port.stream is not None:
        signals = [pin.signal for pin in port.pins]
        return flow(_signature_of(port.stream, frames="tuser" in signals, backpressure="tready" in signals))
    return flow(_BusSignature(port))


class _BusSignature(wiring.Signature):
    """A bus as its master sees it."""

    def __init__(self, port: Port) -> None:
        self.port = port
        flows = {pin: wiring.Out if pin.direction == port.direction else wiring.In for pin in port.pins}
        super().__init__({pin.signal: flow(pin.width) for pin, flow in flows.items()})

    def __eq__(self, other: object) -> bool:
        return isinstance(other, wiring.Signature) and self.members == other.members


def port_of(name: str, member: wiring.Member) -> Port:
    """The inverse of `member_of`, for a design that is not one of the cores."""
    direction = "in" if member.flow == wiring.In else "out"
    if member.is_port:
        return wire(name, "other", direction, Shape.cast(member.shape).width)
    if isinstance(bus := getattr(member.signature, "port", None), Port):
        return renamed(bus, name)
    if "payload" not in member.signature.members:
        raise InputError(f"{name} is neither a wire nor a stream from stream_signature")
    layout = member.signature.members["payload"].shape
    has_start, has_ready = "start" in layout.members, not member.signature.always_ready
    return stream_port(
        "other", _stream_of(layout, direction), has_start=has_start, has_ready=has_ready, member=name
    )


def _signature_of(port: Stream, *, frames: bool, backpressure: bool) -> stream.Signature:
    return stream.Signature(_Payload(port, frames), always_ready=not backpressure)


def _stream_of(layout: Any, direction: str) -> Stream:
    if isinstance(layout, _Payload):
        return dataclasses.replace(layout.stream, direction=direction)
    shape = Shape.cast(layout.members["data"].elem_shape)
    widths = {name: field.width for name, field in layout}
    return Stream(
        direction,
        layout.members["data"].length,
        shape.width,
        shape.signed,
        has_keep="keep" in widths,
        id_bits=widths.get("id", 0),
        dest_bits=widths.get("dest", 0),
    )


def join(m: Module, source: Any, sink: Any) -> None:
    """Connect two streams with the same payload, whichever way their signatures are flipped."""
    m.d.comb += [sink.valid.eq(source.valid), sink.payload.eq(source.payload)]
    if not isinstance(source.ready, Const):
        m.d.comb += source.ready.eq(sink.ready)
