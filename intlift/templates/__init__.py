"""The text of generated files. Values are inserted as text, and never run as templates."""

import functools
from typing import Any

import jinja2


@functools.cache
def _environment() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.PackageLoader("intlift"),
        autoescape=jinja2.select_autoescape(
            ["html.jinja", "svg.jinja", "xml.jinja"], default_for_string=False
        ),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )


def render(template: str, /, **values: Any) -> str:
    return _environment().get_template(f"{template}.jinja").render(values)
