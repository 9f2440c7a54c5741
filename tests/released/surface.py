"""What programs can rely on: names, arguments, flags and ports.

Run it under a release to record that release's: `python tests/released/surface.py > surface.json`.
"""

import dataclasses
import functools
import inspect
import json
import re

import typer

import intlift
import intlift.rtl
import intlift.verify
from hdl import ccsds122, jpeg2000, vc2
from hdl.level_shift import LevelShifted
from intlift.cli.app import app
from intlift.rtl import Forward1D, Forward2D, Inverse1D, Inverse2D, to_verilog

DESIGNS = (ccsds122.Ccsds122, jpeg2000.line_transform, jpeg2000.tile_transform, vc2.picture_transform)


def arguments(function):
    """Each as its name, its kind and its default."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:
        return []
    return [[p.name, p.kind.name, None if p.default is p.empty else shown(p.default)] for p in parameters]


def shown(default):
    return "a function" if callable(default) else repr(default)


def names():
    found = {}
    for module in (intlift, intlift.rtl, intlift.verify):
        found |= {f"{module.__name__}.{name}": getattr(module, name) for name in module.__all__}
    found |= {f"{design.__module__}.{design.__name__}": design for design in (*DESIGNS, LevelShifted)}
    for name, owner in list(found.items()):
        if inspect.isclass(owner):
            own = [base for base in owner.__mro__ if base.__module__.startswith(("intlift", "hdl"))]
            members = [member for base in own for member in vars(base)]
            if dataclasses.is_dataclass(owner):
                members += [field.name for field in dataclasses.fields(owner)]
            found |= {f"{name}.{m}": getattr(owner, m, None) for m in members if not m.startswith("_")}
    return {name: arguments(value) if callable(value) else [] for name, value in sorted(found.items())}


def flags():
    return {
        name: [flag for parameter in command.params for flag in parameter.opts if flag.startswith("-")]
        for name, command in typer.main.get_command(app).commands.items()
    }


def top_module(design):
    return re.search(r"^module core\b.*?^endmodule", to_verilog(design, "core"), re.DOTALL | re.MULTILINE)[0]


@functools.cache
def ports():
    frames = {"bits": 8, "max_width": 16, "levels": 2}
    designs = {
        "forward line": Forward1D("5/3", bits=12),
        "inverse line": Inverse1D("5/3", bits=12, samples_per_clock=4, backpressure=False),
        "forward frame": Forward2D("5/3", **frames),
        "inverse frame": Inverse2D("5/3", **frames),
        "jpeg2000 line": jpeg2000.line_transform(),
        "jpeg2000 tile": jpeg2000.tile_transform(max_width=16, levels=2),
        "vc2": vc2.picture_transform(max_width=16, depth=2),
        "ccsds122": ccsds122.Ccsds122(max_width=16),
        "colour": Forward2D(preset="jpeg-xs", components=3, video_ports=True, **frames),
        "4:2:0": Inverse2D("5/3", sampling="420", **frames),
        "bayer": Forward2D("5/3", sampling="bayer", backpressure=False, **frames),
        "shared": Forward2D("5/3", shared=True, runtime_levels=True, **frames),
        "channels": Forward1D("5/3", bits=10, channels=3, levels=2),
        "undecimated": Inverse1D("5/3", bits=10, channels=2, levels=2, undecimated=True),
    }
    port = r"\b(input|output) +(?:wire +|reg +)?(\[\d+:0\])? *(\w+) *[,;\n]"
    return {
        name: {
            "verilog": sorted({" ".join(found) for found in re.findall(port, top_module(design))}),
            "amaranth": sorted(design.signature.members),
        }
        for name, design in designs.items()
    }


if __name__ == "__main__":
    parts = {"names": names(), "flags": flags(), "ports": ports()}
    sections = (
        f'"{part}": {{\n'
        + ",\n".join(f' "{key}": {json.dumps(value)}' for key, value in rows.items())
        + "\n}"
        for part, rows in parts.items()
    )
    print("{" + ",\n".join(sections) + "}")
