"""The job of `intlift package`."""

import re
from pathlib import Path
from typing import TypedDict

from intlift import limits
from intlift.errors import InputError
from intlift.families import family_of
from intlift.files.package_folder import write_package
from intlift.files.reading import read_bytes
from intlift.flow.built import Built, read_build, verilog_path
from intlift.flow.c_model import register_header
from intlift.flow.packaging.tools import TOOLS, PackagedCore
from intlift.spec.ports import module_pins

_COMMENT = re.compile(r"//[^\n]*|/\*.*?\*/|\(\*.*?\*\)", re.DOTALL)
_DECLARATION = re.compile(r"\b(in|out)put\s+(?:(?:wire|reg|logic|signed)\s+)*(?:\[(\d+):0\]\s*)?(\w+)")


class PackageReport(TypedDict):
    module: str
    tool: str
    files: list[str]
    next_step: str
    warnings: list[str]


def package(folder: Path, tool: str, output: Path) -> PackageReport:
    make = TOOLS[limits.one_of("--for", tool, TOOLS)]
    built = read_build(folder)
    source, spec, module = verilog_path(folder), built.recipe.spec, built.module
    _check_ports(built, source)
    made = make(PackagedCore(spec, module))
    files = {name: text.encode() for name, text in (made.files | register_header(spec, module)).items()}
    files[f"{module}.v"] = read_bytes(source, limits.TABLE_BYTES)
    write_package(output, files, f"{module}.v")
    warnings = list(made.warnings)
    family = family_of(spec.options.target)
    if tool in ("vivado", "quartus") and family.primitives and tool != family.vendor_tool:
        warnings.append(
            f"this core was built with --target {spec.options.target}, and may hold primitives of that "
            f"family which {tool} does not have; build it again without that"
        )
    return {
        "module": module,
        "tool": tool,
        "files": [str(output / name) for name in files],
        "next_step": made.next_step,
        "warnings": warnings,
    }


def _check_ports(built: Built, path: Path) -> None:
    """The package describes the ports of `core.json`, so those of an edited file must still be the same."""
    header = re.search(rf"\bmodule\s+{built.module}\b([^;]*);", _COMMENT.sub(" ", built.verilog))
    if header is None or "endmodule" not in built.verilog:
        raise InputError(f"{path} does not hold the whole module {built.module}; build the core again")
    found = {name: (direction, int(top or 0) + 1) for direction, top, name in _DECLARATION.findall(header[1])}
    wanted = {
        pin.name: (pin.direction, pin.width) for _, pin in module_pins(built.recipe.spec.ports.values())
    }
    if differing := [name for name in wanted | found if wanted.get(name) != found.get(name)]:
        raise InputError(
            f"the port {differing[0]} in {path} is not as core.json has it; build the core again"
        )
