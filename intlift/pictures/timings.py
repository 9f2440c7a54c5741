"""A core's waveforms. The beats come from the code that also orders them for the check."""

from intlift.drawing.waves import Timing, Value
from intlift.pictures.examples import Example
from intlift.spec.core import CoreSpec
from intlift.spec.ports import Port
from intlift.spec.streams import Beats

_FIRST_BEATS, _LAST_BEATS, _MOST_SLOTS = 7, 2, 8


def stream_timings(spec: CoreSpec, example: Example, names: list[str]) -> list[Timing]:
    timings = []
    for port in (spec.ports[name] for name in spec.streams if name in example.contents):
        beats = spec.kind.beats(spec, port, example.contents[port.name])
        timings.append(Timing(f"{port.name}: {example.title}", _stream_signals(port, beats, names)))
    return timings


def _stream_signals(port: Port, beats: Beats, names: list[str]) -> dict[str, list[Value]]:
    """The second beat waits a clock for `tready`, and the source pauses after it."""
    count = len(beats.last)
    values = [_beat_values(port, beats, n, names) for n in range(min(count, _FIRST_BEATS + _LAST_BEATS + 1))]
    if count > len(values):
        last = [_beat_values(port, beats, n, names) for n in range(count - _LAST_BEATS, count)]
        values[_FIRST_BEATS:] = [dict.fromkeys(values[0], ...), *last]
    idle: dict[str, Value] = {
        name: False if isinstance(value, bool) else None for name, value in values[0].items()
    }
    if "tready" in idle:
        idle["tready"] = True
    clocks = [idle]
    for place, beat in enumerate(values):
        waiting = [beat | {"tready": False}] if "tready" in beat else []
        clocks += [*waiting, beat, idle] if place == min(1, count - 1) else [beat]
    return {name: [clock[name] for clock in (*clocks, idle)] for name in idle}


def _beat_values(port: Port, beats: Beats, n: int, names: list[str]) -> dict[str, Value]:
    stream, signals = port.stream, {pin.signal for pin in port.pins}
    assert stream is not None
    slots = range(stream.slots)
    shown = slots if len(slots) <= _MOST_SLOTS else [*slots[: _MOST_SLOTS - 2], slots[-1]]
    bits = stream.slot_bits
    data = {
        f"tdata[{(slot + 1) * bits - 1}:{slot * bits}]": names[beats.data[n, slot]] or None for slot in shown
    }
    kept_bytes = int(beats.keep[n].sum()) * bits // 8
    sideband: dict[str, Value] = {
        "tkeep": f"{(1 << kept_bytes) - 1:#x}" if kept_bytes <= 32 else f"{kept_bytes} ones",
        "tid": str(beats.id[n]),
        "tdest": str(beats.dest[n]),
        "tuser": bool(beats.user[n]),
        "tlast": bool(beats.last[n]),
    }
    handshake: dict[str, Value] = {name: True for name in ("tvalid", "tready") if name in signals}
    return {**handshake, **data, **{name: value for name, value in sideband.items() if name in signals}}
