"""Public names whose modules load on first use."""

import importlib
import sys
from collections.abc import Callable
from typing import Any


def lazy_names(package: str, **homes: str) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """A package's `__getattr__` and `__dir__`. `homes` gives the module that holds or is each name."""
    namespace = vars(sys.modules[package])

    def find(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        module = importlib.import_module(homes[name], package)
        namespace[name] = module if homes[name] == f".{name}" else getattr(module, name)
        return namespace[name]

    return find, lambda: sorted({*namespace, *homes})
