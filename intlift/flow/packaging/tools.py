"""For each tool, the files that describe a core to it. The module's name is the only text of the user's."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from intlift.files.package_folder import SIGNATURE
from intlift.flow.packaging.vhdl_names import component_name
from intlift.spec.core import CoreSpec
from intlift.spec.ports import ADDRESS_BITS, REGISTER_ADDRESS_BITS, Pin, memory_port, module_pins
from intlift.templates import render


class Made(NamedTuple):
    files: dict[str, str]
    next_step: str
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class PackagedCore:
    spec: CoreSpec
    module: str

    @property
    def pins(self) -> list[Pin]:
        return [pin for _, pin in module_pins(self.spec.ports.values())]

    def render(self, template: str, **values: Any) -> str:
        options = self.spec.options
        return render(
            f"package/{template}",
            module=self.module,
            options=options,
            summary=f"{options.kind.title(options)} of {options.bits}-bit samples",
            signature=SIGNATURE,
            ports=list(self.spec.ports.values()),
            pins=self.pins,
            registers=options.kind.registers(options),
            register_bytes=1 << REGISTER_ADDRESS_BITS,
            memory_bytes=1 << ADDRESS_BITS,
            **values,
        )


def _vivado(core: PackagedCore) -> Made:
    dialog = f"xgui/{core.module}_v1_0.tcl"
    return Made(
        {"component.xml": core.render("component.xml", dialog=dialog), dialog: core.render("xgui.tcl")},
        "add this folder to the project's IP repositories",
    )


def _quartus(core: PackagedCore) -> Made:
    options, wrapper = core.spec.options, f"{core.module}_both_ways"
    unused = memory_port(options.memory, writes=options.inverse).pins if options.memory else ()
    files = {f"{core.module}_hw.tcl": core.render("hw.tcl", wrapper=wrapper, unused=unused)}
    if unused:
        files[f"{wrapper}.v"] = core.render("wrapper.v", wrapper=wrapper, unused=unused)
    return Made(files, "add this folder to Platform Designer's IP search path")


def _vhdl(core: PackagedCore) -> Made:
    component = component_name(core.module, [pin.name for pin in core.pins])
    files = {f"{component}_pkg.vhd": core.render("package.vhd", component=component)}
    next_step = f"add the files to the project, and write: use work.{component}_pkg.all;"
    if component == core.module:
        return Made(files, next_step)
    files[f"{component}.v"] = core.render("wrapper.v", wrapper=component, unused=())
    warning = f"{core.module} is no free name in VHDL, so the component is {component}, which wraps it"
    return Made(files, next_step, (warning,))


def _litex(core: PackagedCore) -> Made:
    return Made(
        {f"{core.module}_litex.py": core.render("litex.py")},
        f"import {core.module}_litex, and call its add_to(soc)",
    )


TOOLS: dict[str, Callable[[PackagedCore], Made]] = {
    "vivado": _vivado,
    "quartus": _quartus,
    "vhdl": _vhdl,
    "litex": _litex,
}
