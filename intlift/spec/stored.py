"""A core's spec as the fields of `core.json`."""

import dataclasses
from typing import Any

from intlift.scheme import IntegerScheme, document
from intlift.spec.core import CoreSpec
from intlift.spec.options import CoreOptions
from intlift.spec.ports import Pin, Port, module_pins
from intlift.spec.streams import Stream

CORE_FORMAT = 3
# A core is written in the oldest format that holds it, so that the most releases open it. Format 1 has these.
_FIRST_OPTIONS = (
    "bits",
    "signed",
    "inverse",
    "samples_per_clock",
    "backpressure",
    "adders_per_stage",
    "dsp",
    "max_width",
    "levels",
)
_SECOND_OPTIONS = (
    *_FIRST_OPTIONS,
    *("vertical", "components", "dc_shift", "guard_bits", "colour", "colour_order", "weighted", "drop_bits"),
    *("lossy", "sampling", "chroma_vertical_levels", "video_ports", "shared", "runtime_levels", "channels"),
    *("clocks_per_sample", "undecimated", "target", "carry_bits", "mhz"),
)
# The values that format 2 knows, of the options that have gained more.
_SECOND_VALUES = {"colour": (None, "rct", "ycocg"), "target": (None, "ecp5", "ice40", "xilinx")}
_SECOND_KINDS = ("line", "channel", "undecimated", "separate", "shared", "sampled")
_SECOND_PRESETS = (None, "jpeg-xs", "jpeg-xs-lossless", "jpeg2000", "vc2", "ccsds122")
_FIRST_STREAM_FIELDS = ("direction", "slots", "slot_bits", "value_bits", "signed")
# Under `options`, and no part of the spec: how the core was asked for.
_LABELS = ("name", "source", "preset", "vertical_source")


def spec_fields(spec: CoreSpec, labels: dict[str, Any]) -> dict[str, Any]:
    """`labels` go under `options`, beside the spec's own."""
    options = {
        field.name: _plain(getattr(spec.options, field.name)) for field in dataclasses.fields(spec.options)
    }
    streams = {name: _stream_fields(stream) for name, stream in spec.streams.items()}
    number = _oldest_format(spec, labels.get("preset"))
    if number == 2:
        options = {name: value for name, value in options.items() if name in _SECOND_OPTIONS}
    if number == 1:
        options = {name: options[name] for name in _FIRST_OPTIONS}
        labels = {name: labels[name] for name in ("name", "source")}
        streams = {
            name: {key: fields[key] for key in _FIRST_STREAM_FIELDS} for name, fields in streams.items()
        }
    return {
        "format": number,
        **spec.kind.fields(spec),
        "ports": {pin.name: _pin_fields(port, pin) for port, pin in module_pins(spec.ports.values())},
        "streams": streams,
        "options": options | labels,
        "scheme": spec.scheme.to_dict(),
    }


def spec_of(fields: Any, what: str) -> CoreSpec:
    """The spec in a parsed `core.json`."""
    document.check_format(fields, what, CORE_FORMAT)
    with document.reading(what):
        options = {key: value for key, value in fields["options"].items() if key not in _LABELS}
        if options.get("vertical") is not None:
            options["vertical"] = IntegerScheme.from_json(options["vertical"])
        return CoreSpec(IntegerScheme.from_json(fields["scheme"]), CoreOptions(**options))


def _oldest_format(spec: CoreSpec, preset: str | None) -> int:
    options = spec.options
    given = {
        field.name for field in dataclasses.fields(options) if getattr(options, field.name) != field.default
    }
    schemes = [scheme for scheme in (spec.scheme, options.vertical) if isinstance(scheme, IntegerScheme)]
    if (
        not given <= set(_SECOND_OPTIONS)
        or any(getattr(options, name) not in values for name, values in _SECOND_VALUES.items())
        or spec.kind.name not in _SECOND_KINDS
        or preset not in _SECOND_PRESETS
        or any(scheme.to_dict()["format"] > 1 for scheme in schemes)
    ):
        return CORE_FORMAT
    fits_first = (
        given <= set(_FIRST_OPTIONS)
        and preset is None
        and isinstance(options.levels, int)
        and options.samples_per_clock <= 16
        and (spec.kind.name == "line" or (spec.kind.name == "separate" and options.backpressure))
    )
    return 1 if fits_first else 2


def _pin_fields(port: Port, pin: Pin) -> dict[str, Any]:
    on_bus = {"bus": port.bus, "interface": port.name} if port.bus else {}
    return {"direction": pin.direction, "width": pin.width, "role": port.role} | on_bus


def _stream_fields(stream: Stream) -> dict[str, Any]:
    return {key: getattr(stream, key) for key in _FIRST_STREAM_FIELDS} | {
        key: value for key, value in dataclasses.asdict(stream).items() if value or key != "whole_frames"
    }


def _plain(value: Any) -> Any:
    if isinstance(value, IntegerScheme):
        return value.to_dict()
    return list(value) if isinstance(value, tuple) else value
