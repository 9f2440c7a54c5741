"""Every public name has types that tell an editor something."""

import dataclasses
import functools
import inspect
import sys
import typing
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypedDict

import pytest
from matplotlib.figure import Figure
from numpy.typing import ArrayLike, DTypeLike

import intlift
import intlift.rtl
import intlift.verify
from intlift.arrays import Arrays

# The source imports it for type checkers only, since it is slow to load.
LATE_NAMES = {"Figure": Figure}
VAGUE = [Any, inspect.Parameter.empty, dict, list, tuple, set, Mapping, Sequence, Callable]
SPECIAL_METHODS = ("__init__", "__call__", "__getitem__", "__setitem__", "__iter__", "__len__")


def is_ours(thing):
    return getattr(thing, "__module__", "").startswith(("intlift", __name__))


def vague_parts(hint, where):
    """It also looks into the fields of the reports and records that a type names."""
    if isinstance(hint, list):
        for each in hint:
            yield from vague_parts(each, where)
    elif hint == Arrays:
        return
    elif hint in VAGUE:
        yield where
    elif typing.is_typeddict(hint) or (is_ours(hint) and hasattr(hint, "_fields")):
        yield from vague_fields(hint, hint.__name__)
    else:
        parts = list(typing.get_args(hint))
        for numpys_own in map(typing.get_args, (ArrayLike, DTypeLike)):
            if all(part in parts for part in numpys_own):
                parts = [part for part in parts if part not in numpys_own]
        yield from vague_parts(parts, where)


def vague_fields(owner, where):
    for name, hint in typing.get_type_hints(owner, localns=LATE_NAMES).items():
        if not name.startswith("_"):
            yield from vague_parts(hint, f"{where}.{name}")


def vague_in_signature(function, where):
    signature, names = inspect.signature(function), vars(sys.modules[function.__module__])
    hints = {name: each.annotation for name, each in signature.parameters.items()}
    for name, hint in (hints | {"return": signature.return_annotation}).items():
        if name not in ("self", "cls"):
            holder = type("Holder", (), {"__annotations__": {name: hint}})
            resolved = typing.get_type_hints(holder, names, LATE_NAMES)[name]
            yield from vague_parts(resolved, f"{where}({name})")


def vague_in(thing, where):
    if not inspect.isclass(thing):
        return set(vague_in_signature(thing, where))
    found = set(vague_fields(thing, where))
    for base in filter(is_ours, thing.__mro__):
        for name, member in vars(base).items():
            if isinstance(member, property | functools.cached_property):
                member = member.fget if isinstance(member, property) else member.func
            member = getattr(member, "__func__", member)
            is_public = not name.startswith("_") or name in SPECIAL_METHODS
            is_generated = name == "__init__" and dataclasses.is_dataclass(base)
            if inspect.isfunction(member) and is_public and not is_generated:
                found |= set(vague_in_signature(member, f"{where}.{name}"))
    return found


@pytest.mark.parametrize("module", [intlift, intlift.rtl, intlift.verify], ids=lambda module: module.__name__)
def test_no_public_type_is_missing_or_any(module):
    found = {place for name in module.__all__ for place in vague_in(getattr(module, name), name)}
    assert not found, "\n".join(sorted(found))


def test_the_search_finds_vague_types_wherever_they_are():
    class Report(TypedDict):
        fine: list[int]
        nested: dict[str, Any]

    class Sample:
        field: "list[Any] | None"

        def __init__(self, untyped, bare: dict, fine: ArrayLike | None) -> None: ...

        @property
        def report(self) -> Report: ...

    assert vague_in(Sample, "S") == {"S.field", "S.__init__(untyped)", "S.__init__(bare)", "Report.nested"}
