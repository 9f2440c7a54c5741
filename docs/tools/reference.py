"""The two reference pages, from the commands' options and the public names' docstrings."""

import functools
import inspect
import re
import textwrap
from collections import defaultdict
from collections.abc import Iterable, Iterator
from types import ModuleType
from typing import Any

import typer

import intlift
import intlift.rtl
import intlift.verify
from intlift.cli.app import app

MODULES = (intlift, intlift.rtl, intlift.verify)
_LINE_LENGTH = 90

_COMMANDS_INTRODUCTION = """\
# Reference: commands

This page lists every command and option, in the words of `--help`. [Command line](command-line.md) shows
them in use. `python -m docs.tools` writes it from the source.
"""

_PYTHON_INTRODUCTION = """\
# Reference: Python

This page lists every public name, with its signature and its docstring. [Python](python.md) and
[Testbenches](testbenches.md) show them in use. `python -m docs.tools` writes it from the source.
"""


def commands_page() -> str:
    commands = typer.main.get_command(app).commands  # type: ignore[attr-defined]
    parts = [_COMMANDS_INTRODUCTION]
    # Several commands take the options of a group, so each group is listed once, after the commands.
    groups: dict[str, dict[str, None]] = defaultdict(dict)
    for name, command in commands.items():
        parts += _command(name, command)
        for parameter in filter(_group, command.params):
            groups[_group(parameter)][_row(parameter)] = None
    for group, rows in groups.items():
        parts += [f"## Options: {group}\n", _table(rows)]
    return "\n".join(parts)


def _group(parameter: Any) -> str:
    return (getattr(parameter, "rich_help_panel", None) or "").lower()


def _table(rows: Iterable[str]) -> str:
    return "\n".join(["| option | meaning |", "|---|---|", *rows, ""])


def _command(name: str, command: Any) -> Iterator[str]:
    usage = ["intlift", name]
    flags: dict[str, list[str]] = defaultdict(list)
    for parameter in command.params:
        if parameter.param_type_name == "argument":
            usage.append(_placeholder(parameter) if parameter.required else f"[{_placeholder(parameter)}]")
        elif parameter.required:
            usage.append(f"{min(parameter.opts, key=len)} {_placeholder(parameter)}")
        if group := _group(parameter):
            flags[group].append(f"`{parameter.opts[0]}`")
    yield f"## {name}\n\n{inspect.cleandoc(command.help)}\n"
    yield f"```text\n{' '.join(usage)} [OPTIONS]\n```\n"
    shared = (
        f"| {', '.join(names)} | See [Options: {group}](#options-{group.replace(' ', '-')}). |"
        for group, names in flags.items()
    )
    yield _table([*(_row(parameter) for parameter in command.params if not _group(parameter)), *shared])


def _placeholder(parameter: Any) -> str:
    if parameter.metavar or parameter.param_type_name == "argument":
        return parameter.metavar or parameter.name.upper()
    return "|".join(map(str, getattr(parameter.type, "choices", ()))) or parameter.name.upper()


def _row(parameter: Any) -> str:
    if parameter.param_type_name == "argument":
        names = [_placeholder(parameter)]
    else:
        names = [*parameter.opts, *parameter.secondary_opts]
        if not parameter.is_flag:
            names[-1] += f" {_placeholder(parameter)}"
    meaning = " ".join((parameter.help or "").split())
    has_default = isinstance(parameter.default, int | float | str) and not isinstance(parameter.default, bool)
    if has_default and parameter.show_default:
        meaning += f" Default: {parameter.default}."
    cells = (", ".join(f"`{name}`" for name in names), meaning.strip())
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


def python_page() -> str:
    return "\n".join([_PYTHON_INTRODUCTION, *(part for module in MODULES for part in _module(module))])


def _module(module: ModuleType) -> Iterator[str]:
    names = sorted(module.__all__, key=str.lower)
    yield f"## {module.__name__}\n\n{inspect.getdoc(module)}\n"
    yield textwrap.fill(", ".join(f"[`{name}`](#{name.lower()})" for name in names), 120) + "\n"
    for name in names:
        value = getattr(module, name)
        yield f"### {name}\n\n```text\n{_declaration(name, value)}\n```\n\n{inspect.getdoc(value)}\n"
        if inspect.isclass(value) and (members := list(_members(value))):
            yield "\n".join([*members, ""])


def _declaration(name: str, value: Any) -> str:
    if not inspect.isclass(value):
        call = _call(name, value)
    elif issubclass(value, Exception):
        call = f"class {name}({', '.join(base.__name__ for base in value.__bases__)})"
    else:
        call = f"class {_call(name, value)}"
    return textwrap.fill(call, _LINE_LENGTH, subsequent_indent="    ", break_on_hyphens=False)


def _call(name: str, function: Any) -> str:
    """The signature without its types, whose text differs between releases of Python and NumPy."""
    # Amaranth's metaclass hides the signature of a component's constructor.
    is_component = hasattr(function, "elaborate")
    parameters = [
        parameter.replace(annotation=parameter.empty)
        for parameter in inspect.signature(
            function.__init__ if is_component else function
        ).parameters.values()
        if parameter.name != "self" and not parameter.name.startswith("_")
    ]
    return name + re.sub(r"<function .*? at 0x\w+>", "...", str(inspect.Signature(parameters)))


def _members(owner: type) -> Iterator[str]:
    """The methods and properties that intlift defines and documents."""
    own = [base for base in reversed(owner.__mro__) if base.__module__.startswith("intlift.")]
    for name, member in {name: member for base in own for name, member in vars(base).items()}.items():
        if name.startswith("_"):
            continue
        if isinstance(member, property | functools.cached_property):
            shown = name
        elif inspect.isroutine(getattr(owner, name)):
            shown = _call(name, getattr(owner, name))
        else:
            continue
        if description := " ".join((inspect.getdoc(getattr(owner, name)) or "").split()):
            yield f"- `.{shown}`: {description}"
