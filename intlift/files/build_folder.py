"""The folder of a build, in which only what intlift wrote is ever replaced."""

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from intlift import limits
from intlift.errors import InputError
from intlift.files.writing import alone_in, check_writable, write_files

# The command in the Verilog and in the data sheet, and the name in the FuseSoC core.
_SIGNATURE = re.compile(rb"intlift build .* -o DIR|intlift:generated:")
_CORE_JSON_START = re.compile(rb'\s*\{\s*"format"')
# How released versions began the files that have no signature, up to the module's name.
_RELEASED_OPENINGS = (b"// Testbench for ", b"/* See ", b"/* The integer transform of ")
_HEAD = 1 << 20


def stored_core(path: Path) -> dict[str, Any] | None:
    """The fields of a `core.json`, under any name. None if the file is something else."""
    content = _head(path, limits.TEXT_BYTES)
    try:
        fields = json.loads(content)
    except (ValueError, RecursionError) as error:
        if _CORE_JSON_START.match(content) or (path.name == "core.json" and path.is_file()):
            raise InputError(f"{path} is damaged or cut short, and is no valid JSON: {error}") from None
        return None
    return fields if isinstance(fields, dict) and {"options", "scheme"} <= fields.keys() else None


def check_folder(folder: Path, module: str) -> None:
    """What can be refused before the files are made."""
    _check_own(folder / "core.json", _is_core_json(_head(folder / "core.json", limits.TEXT_BYTES)))
    _check_own(folder / f"{module}.v", _is_signed(folder / f"{module}.v"))


def write_build(folder: Path, module: str, files: Mapping[str, str | bytes]) -> None:
    with alone_in(folder):
        check_folder(folder, module)
        for name, content in files.items():
            if name != "core.json":
                new = content[:_HEAD].encode() if isinstance(content, str) else content[:_HEAD]
                _check_own(folder / name, _is_earlier_version(folder / name, new, module))
        write_files({folder / name: content for name, content in files.items()})


def _head(path: Path, size: int = _HEAD) -> bytes:
    try:
        if not path.is_file():
            return b""
        with path.open("rb") as file:
            return file.read(size)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from None


def _check_own(path: Path, is_own: bool) -> None:
    check_writable(path)
    if not is_own and _head(path):
        remedy = "" if path.name == "core.json" else "give another --name, "
        raise InputError(
            f"{path} is not a file that intlift wrote, so nothing was replaced; "
            f"move it, {remedy}or build into another folder"
        )


def _is_core_json(content: bytes) -> bool:
    """One that is cut short counts, so that building again mends it."""
    try:
        fields = json.loads(content)
    except (ValueError, RecursionError):
        return bool(_CORE_JSON_START.match(content))
    return isinstance(fields, dict) and {"format", "scheme"} <= fields.keys()


def _is_signed(path: Path) -> bool:
    return bool(_SIGNATURE.search(_head(path)))


def _is_earlier_version(path: Path, new: bytes, module: str) -> bool:
    old, name = _head(path), module.encode()
    if old == new or _is_signed(path):
        return True
    if _SIGNATURE.search(new) and path.name in (f"{module}.v", f"{module}.md", f"{module}.core"):
        return False
    opening, is_named, _ = new.partition(b"\n")[0].partition(name)
    if is_named and path.suffix not in (".hex", ".svg"):
        return old.startswith(tuple(start + name for start in (opening, *_RELEASED_OPENINGS)))
    # Vectors and pictures do not say whose they are, and go by the files beside them.
    return any(_is_signed(path.with_name(module + suffix)) for suffix in (".v", ".md", ".core"))
