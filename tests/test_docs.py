"""The examples in the README and the manual, each page in one folder and one namespace.

A `python` block is run, and so is each `intlift` line of an `sh` block. A block with a file's name after
its language is written to that file.
"""

import inspect
import re
import shlex
from pathlib import Path

import pytest

import intlift
import intlift.rtl
import intlift.verify

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page):
    return re.findall(r"^```(\w+) ?(\S*)\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize(
    "page", [p for p in PAGES if any(b[0] in ("python", "sh") for b in blocks(p))], ids=lambda p: p.name
)
def test_the_examples_run(page, cli):
    namespace = {}
    for language, name, text in blocks(page):
        if name:
            Path(name).write_text(text)
        elif language == "python":
            exec(compile(text, page.name, "exec"), namespace)
        elif language == "sh":
            for line in re.findall("^intlift (.*)", text, re.MULTILINE):
                outcome = cli("", *shlex.split(line))
                assert outcome.status == 0, f"{line}: {outcome.err}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    assert all((page.parent / link).exists() for link in re.findall(r"\]\(([^)]+)\)", page.read_text()))


@pytest.mark.parametrize("module", [intlift, intlift.rtl, intlift.verify], ids=lambda module: module.__name__)
def test_every_public_name_is_in_the_manual(module):
    words = set(re.findall(r"\w+", "".join(page.read_text() for page in PAGES)))
    assert all(getattr(module, name) for name in module.__all__) and set(module.__all__) <= words


def test_the_signatures_in_the_manual_are_the_real_ones():
    shown = re.findall(r"`(\w+)\((\w+, [^`]*[*=][^`]*)\)`", (ROOT / "docs/python.md").read_text())
    signatures = [(name, text) for name, text in shown if name in intlift.__all__ and "*" in text]
    assert len(signatures) >= 9
    for name, text in signatures:
        real = inspect.signature(getattr(intlift, name)).parameters
        for each in inspect.signature(eval(f"lambda {text.removesuffix(', ...')}: 0")).parameters.values():
            assert (each.kind, each.default) == (real[each.name].kind, real[each.name].default), (name, each)
