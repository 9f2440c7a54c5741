"""The three simulators: which are installed, and about how long each takes."""

import shutil
from typing import NamedTuple

from intlift.errors import ToolError
from intlift.tools import find_tool


class Simulator(NamedTuple):
    """A clock takes `bit_seconds` for each register bit, and as long again as `bench_bits` would.

    Times are estimates from these figures and never measured, so that a check is the same on every run.
    """

    title: str
    tools: tuple[str, ...]
    bit_seconds: float
    bench_bits: int
    compile_seconds: float = 0.0
    compile_bit_seconds: float = 0.0

    def clock_seconds(self, register_bits: int) -> float:
        return (register_bits + self.bench_bits) * self.bit_seconds

    def start_seconds(self, register_bits: int) -> float:
        return self.compile_seconds + register_bits * self.compile_bit_seconds


SIMULATORS = {
    "amaranth": Simulator("Amaranth", (), 1.5e-7, 1000),
    "icarus": Simulator("Icarus Verilog", ("iverilog", "vvp"), 2.5e-8, 1500),
    "verilator": Simulator("Verilator", ("verilator",), 1.0e-10, 700, 2.0, 1e-4),
}
# The longest that the built-in stimulus may take in each, in seconds.
TIME_LIMITS = {"amaranth": 20.0, "icarus": 120.0, "verilator": 80.0}

HOW_TO_GET_ONE = (
    "install Verilator or Icarus Verilog, for example with: apt install verilator make g++, "
    "or: apt install iverilog"
)


def is_installed(name: str) -> bool:
    try:
        for tool in SIMULATORS[name].tools:
            find_tool(tool)
    except ToolError:
        return False
    return name != "verilator" or bool(shutil.which("make") and any(map(shutil.which, ("g++", "c++"))))
