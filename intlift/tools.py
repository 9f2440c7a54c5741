"""Finding and running outside programs."""

import os
import shutil
import subprocess
import sysconfig
import tempfile
from collections import deque
from collections.abc import Callable, Sequence
from pathlib import Path

from intlift.errors import ToolError
from intlift.families import FAMILIES

_SYNTH = "install intlift with its extra: pip install '.[synth]' in its folder"
_ADVICE = {
    "iverilog": "install Icarus Verilog, for example with: apt install iverilog",
    "vvp": "install Icarus Verilog, for example with: apt install iverilog",
    "verilator": "install Verilator 5, for example with: apt install verilator make g++",
    "yosys": "install intlift with an extra: pip install '.[synth]' or '.[prove]' in its folder",
    **{family.placer.program: _SYNTH for family in FAMILIES.values() if family.placer},
}


def search_path() -> str:
    # A virtual environment's programs are not on the path unless it was activated.
    return os.pathsep.join([os.environ.get("PATH", ""), sysconfig.get_path("scripts")])


def find_tool(name: str) -> str:
    """The native program if it is on the path, and else its YoWASP build."""
    found = shutil.which(name, path=search_path()) or shutil.which(f"yowasp-{name}", path=search_path())
    if not found:
        raise ToolError(f"{name} was not found; {_ADVICE.get(name, 'install it, and put it on the path')}")
    return os.path.abspath(found)


def run_tool(command: Sequence[str], folder: Path, on_line: Callable[[str], None] | None = None) -> None:
    """Run a command in `folder`, with no shell. If it fails, the error quotes the end of its output."""
    tail: deque[str] = deque(maxlen=12)
    with subprocess.Popen(
        command,
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    ) as process:
        try:
            for line in process.stdout or ():
                tail.append(line.rstrip())
                if on_line:
                    on_line(line)
        except BaseException:
            process.kill()
            raise
    if process.returncode:
        raise ToolError(f"{Path(command[0]).name} failed:\n" + "\n".join(tail))


def scratch_folder() -> tempfile.TemporaryDirectory[str]:
    """A temporary folder with no space in its path if there is one, since `make` cannot work in others."""
    places = [tempfile.gettempdir(), "/tmp", "/var/tmp"]
    usable = (p for p in places if len(os.path.realpath(p).split()) == 1 and os.access(p, os.W_OK))
    return tempfile.TemporaryDirectory(prefix="intlift", dir=next(usable, None))
