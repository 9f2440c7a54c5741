"""A core's ports: what each is for, which bus it speaks, and its names in Amaranth and in Verilog."""

import re
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, replace
from typing import Literal, NamedTuple

from intlift import limits
from intlift.spec.streams import Stream, data_bytes

Role = Literal[
    "clock",
    "reset",
    "samples",
    "coefficients",
    "setting",
    "error",
    "interrupt",
    "registers",
    "memory",
    "other",
]
Bus = Literal["axi4-stream", "axi4-lite", "axi4"]

# The width of `width` and `height`.
SIZE_BITS = limits.CORE_HEIGHT.bit_length()
ADDRESS_BITS = 32
REGISTER_BITS = 32
REGISTER_ADDRESS_BITS = 8

_STREAM_NAMES = {"i": "s_axis", "o": "m_axis"}
_OPPOSITE = {"in": "out", "out": "in"}


class Pin(NamedTuple):
    """One port of the Verilog module. `signal` is its name in its bus, such as `tdata`, or else empty."""

    name: str
    signal: str
    direction: str
    width: int


@dataclass(frozen=True)
class Port:
    """A bus or a single wire. `name` is what its pins start with, and `member` is its name in Amaranth.

    A bus's `direction` is "out" where the core is its master. A coefficient stream that carries one `level`,
    or one group of `planes`, says which.
    """

    name: str
    member: str
    role: Role
    direction: str
    pins: tuple[Pin, ...]
    _: KW_ONLY
    bus: Bus | None = None
    stream: Stream | None = None
    level: int | None = None
    planes: str | None = None


def wire(name: str, role: Role, direction: str, width: int = 1) -> Port:
    return Port(name, name, role, direction, (Pin(name, "", direction, width),))


CLOCK = wire("aclk", "clock", "in")
RESET = wire("aresetn", "reset", "in")


def stream_name(member: str) -> str:
    """`i` is `s_axis`, and `o_l2` is `m_axis_l2`. Other members keep their names."""
    head, separator, tail = member.partition("_")
    return _STREAM_NAMES.get(head, head) + separator + tail


def stream_port(
    role: Role,
    stream: Stream,
    *,
    has_start: bool,
    has_ready: bool,
    planes: str | None = None,
    level: int | None = None,
    member: str | None = None,
) -> Port:
    """An AXI4-Stream. Unless it is given, the `member` follows from the direction, planes and level.

    A given one that ends like `_l2` says its level.
    """
    if member is None:
        parts = ["i" if stream.direction == "in" else "o", planes, level and f"l{level}"]
        member = "_".join(part for part in parts if part)
    elif ending := re.search(r"_l(\d+)$", member):
        level = int(ending[1])
    signals = {
        "tdata": 8 * data_bytes(stream),
        "tkeep": data_bytes(stream) if stream.has_keep else 0,
        "tlast": 1,
        "tuser": int(has_start),
        "tid": stream.id_bits,
        "tdest": stream.dest_bits,
        "tvalid": 1,
        "tready": int(has_ready),
    }
    name = stream_name(member)
    pins = _pins(name, stream.direction, signals, from_slave=["tready"])
    return Port(
        name,
        member,
        role,
        stream.direction,
        pins,
        bus="axi4-stream",
        stream=stream,
        level=level,
        planes=planes,
    )


def register_port() -> Port:
    """An AXI4-Lite slave."""
    address = {"addr": REGISTER_ADDRESS_BITS, "prot": 3}
    channels = {
        "aw": address,
        "w": {"data": REGISTER_BITS, "strb": REGISTER_BITS // 8},
        "b": {"resp": 2},
        "ar": address,
        "r": {"data": REGISTER_BITS, "resp": 2},
    }
    return Port("s_axi", "s_axi", "registers", "in", _channel_pins("s_axi", "in", channels), bus="axi4-lite")


def memory_port(data_bits: int, *, writes: bool) -> Port:
    """An AXI4 master with only the write channels, or only the read channels."""
    address = {
        "id": 1,
        "addr": ADDRESS_BITS,
        "len": 8,
        "size": 3,
        "burst": 2,
        "lock": 1,
        "cache": 4,
        "prot": 3,
    }
    if writes:
        data = {"data": data_bits, "strb": data_bits // 8, "last": 1}
        channels = {"aw": address, "w": data, "b": {"id": 1, "resp": 2}}
    else:
        channels = {"ar": address, "r": {"id": 1, "data": data_bits, "resp": 2, "last": 1}}
    return Port("m_axi", "m_axi", "memory", "out", _channel_pins("m_axi", "out", channels), bus="axi4")


def renamed(port: Port, name: str) -> Port:
    pins = tuple(pin._replace(name=f"{name}_{pin.signal}") for pin in port.pins)
    return replace(port, name=name, member=name, pins=pins)


def _channel_pins(name: str, direction: str, channels: dict[str, dict[str, int]]) -> tuple[Pin, ...]:
    pins: list[Pin] = []
    for channel, fields in channels.items():
        signals = {channel + field: width for field, width in (fields | {"valid": 1, "ready": 1}).items()}
        is_answer = channel in ("b", "r")
        from_slave = [signal for signal in signals if signal.endswith("ready") != is_answer]
        pins += _pins(name, direction, signals, from_slave)
    return tuple(pins)


def _pins(name: str, direction: str, signals: dict[str, int], from_slave: list[str]) -> tuple[Pin, ...]:
    return tuple(
        Pin(f"{name}_{signal}", signal, _OPPOSITE[direction] if signal in from_slave else direction, width)
        for signal, width in signals.items()
        if width
    )


def module_pins(ports: Iterable[Port]) -> list[tuple[Port, Pin]]:
    """Every port of the Verilog module, in its order, with the clock and the reset."""
    return [(port, pin) for port in (CLOCK, RESET, *ports) for pin in port.pins]
