"""A folder that `intlift build` wrote."""

from pathlib import Path
from typing import Any, NamedTuple

from intlift import limits
from intlift.errors import InputError
from intlift.files.reading import decode_text, read_bytes
from intlift.flow.recipe import Recipe
from intlift.rtl.verilog.names import module_name
from intlift.scheme import document
from intlift.verify.model import core_json_path


class Built(NamedTuple):
    recipe: Recipe
    module: str
    verilog: str


def read_build(folder: Path) -> Built:
    path, fields = _description(folder)
    recipe = Recipe.of_fields(fields, str(path))
    with document.reading(str(path)):
        module = module_name(fields["module"])
    source = verilog_path(folder)
    return Built(recipe, module, decode_text(read_bytes(source, limits.TABLE_BYTES), source))


def verilog_path(folder: Path) -> Path:
    path, fields = _description(folder)
    with document.reading(str(path)):
        return path.parent / Path(fields["verilog"]).name


def _description(folder: Path) -> tuple[Path, Any]:
    path = core_json_path(folder)
    if not path.exists():
        raise InputError(f"{path} does not exist; give a folder that `intlift build` wrote")
    return path, document.parse_json(read_bytes(path), str(path))
