"""A core's transform in C."""

from typing import Any

from intlift.flow.emitting import c_edge_rule
from intlift.scheme import IntegerScheme
from intlift.scheme.ict import ICT_SHIFT, ICT_WEIGHTS, INVERSE_ICT_WEIGHTS
from intlift.spec.core import CoreSpec, decomposition_of, has_wide_sums, low_part_bits, plane_specs
from intlift.templates import render


def _line(name: str, scheme: Any) -> dict[str, Any]:
    """What the template needs for a pass along one axis."""
    assert isinstance(scheme, IntegerScheme)
    return {
        "name": name,
        "steps": [step for step in scheme.steps if step.weights],
        "negated": [parity for parity, sign in enumerate(scheme.signs) if sign < 0],
        **c_edge_rule(scheme, "int64_t"),
    }


def c_model(spec: CoreSpec, module: str) -> dict[str, str]:
    whole, options = decomposition_of(spec), spec.options
    names = ("column", "row")[-len(whole.axes) :]
    values = {
        "module": module,
        "options": options,
        "whole": whole,
        "fields": spec.kind.fields(spec),
        "lines": [_line(name, axis.scheme) for name, axis in zip(names, whole.axes, strict=True)],
        "low_bits": low_part_bits if has_wide_sums(spec) else lambda step: 0,
        "passes": list(names[:: 1 if spec.scheme.axis_order == "columns-first" else -1]),
        "slots": spec.kind.last_axis(options),
        "planes": [(planes, part.options.vertical_levels) for planes, part in plane_specs(spec).items()],
        "ict": {"forward": ICT_WEIGHTS, "inverse": INVERSE_ICT_WEIGHTS, "shift": ICT_SHIFT},
        "rgb": [options.colour_order.index(letter) for letter in "rgb"],
        **spec.kind.c_values(spec),
    }
    return {
        f"{module}_model.c": render(spec.kind.c_model, **values),
        f"{module}_model.h": render("model.h", **values),
    }


def register_header(spec: CoreSpec, module: str) -> dict[str, str]:
    """The file by its name, or none for a core without registers."""
    if not (registers := spec.kind.registers(spec.options)):
        return {}
    values = {"options": spec.options, "registers": registers, "memory": spec.kind.fields(spec).get("memory")}
    return {f"{module}_registers.h": render(spec.kind.register_header, module=module, **values)}
