"""A name means one thing in all of the source."""

import ast
from collections import Counter
from pathlib import Path

import intlift

# The checker and the golden model each state these for themselves, with the same meaning.
STATED_TWICE = {"Edge", "StandIn", "Step"}


def test_no_two_classes_share_a_name():
    modules = (ast.parse(path.read_bytes()) for path in Path(intlift.__file__).parent.rglob("*.py"))
    names = Counter(node.name for module in modules for node in module.body if isinstance(node, ast.ClassDef))
    assert {name for name, count in names.items() if count > 1 and not name.startswith("_")} == STATED_TWICE
