"""The folder of a package, in which only what intlift wrote is ever replaced."""

import re
from collections.abc import Mapping
from pathlib import Path

from intlift import limits
from intlift.errors import InputError
from intlift.files.reading import read_bytes
from intlift.files.writing import alone_in, write_files

# Every file that `package` makes has this near its top.
SIGNATURE = "Made by intlift package."
_OWN = re.compile(rb"Made by intlift|intlift build .* -o DIR")


def write_package(folder: Path, files: Mapping[str, bytes], verilog: str) -> None:
    """`verilog` names the copy of the core. A file that is already right is not touched."""
    with alone_in(folder):
        changed: dict[Path, bytes] = {}
        for name, content in files.items():
            path = folder / name
            old = read_bytes(path, limits.TABLE_BYTES) if path.is_file() and path.stat().st_size else b""
            if old == content:
                continue
            if old and not _OWN.search(old):
                raise InputError(
                    f"{path} is not a file that intlift wrote, so nothing was replaced; "
                    "move it, or package into another folder"
                )
            if old and name == verilog and (folder / "core.json").exists():
                raise InputError(
                    f"{path} belongs to another build, so nothing was replaced; package into another folder"
                )
            changed[path] = content
        write_files(changed)
