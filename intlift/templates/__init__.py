"""The text of generated files. Values are inserted as text, and never run as templates."""

import functools
import importlib.resources
from typing import Any

import jinja2


def _in_a_package(name: str) -> str | None:
    package, _, file = name.rpartition(":")
    return (importlib.resources.files(package) / file).read_text("utf-8") if package else None


@functools.cache
def _environment() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.ChoiceLoader([jinja2.FunctionLoader(_in_a_package), jinja2.PackageLoader("intlift")]),
        autoescape=jinja2.select_autoescape(
            ["html.jinja", "svg.jinja", "xml.jinja"], default_for_string=False
        ),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )


def render(template: str, /, **values: Any) -> str:
    """`template` is a file of this folder, or `package:file`, less its ending `.jinja`."""
    return _environment().get_template(f"{template}.jinja").render(values)
