"""The options that say how to read an input file."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

Command = Callable[..., None]
# Keyword arguments of `read_signal`.
Reading = dict[str, Any]


def _flag(kind: type, metavar: str, text: str) -> Any:
    return Annotated[kind | None, typer.Option(metavar=metavar, help=text, rich_help_panel="Files")]


Format = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help="For samples with no header: u8, s16le, gray10le, yuv422p, gbrp, v210, hex, hex-s12 and so on.",
        rich_help_panel="Files",
    ),
]
_FLAGS = {
    "column": _flag(
        str, "NAME", "A column or a channel, by name or by number from 1. Several with commas, or all."
    ),
    "skip": _flag(int, "LINES", "Leave out this many lines at the top of a table."),
    "step": _flag(str, "VALUE", "What one count is worth, such as 0.005 or 5/2^12: turns volts into counts."),
    "select": _flag(str, "NAME", "A FITS file's image or a .mat file's variable, by name or number from 1."),
    "format": Format,
    "size": _flag(str, "WxH|WxHxC|C", "With --format: a frame's size, or the channels."),
}


def with_reading(command: Command) -> Command:
    """Give a command these flags, in the place of its argument `reading`."""

    @functools.wraps(command)
    def wrapper(**arguments: Any) -> None:
        reading = {name: arguments.pop(name) for name in _FLAGS}
        command(**arguments, reading=reading)

    parameters = []
    for own in inspect.signature(command).parameters.values():
        own = own.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        flags = [own.replace(name=name, default=None, annotation=flag) for name, flag in _FLAGS.items()]
        parameters += flags if own.name == "reading" else [own]
    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapper
