"""The README and the manual: their examples, their generated parts, and the site.

Each page runs in one folder and one namespace. A `python` block is run, and so is each `intlift` line of an
`sh` block. A block with a file's name after its language is written to that file. In a `console` block, each
`$ intlift` line is run, and must print the lines below it, where `...` stands for any text.
"""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import typer

from docs.tools.__main__ import MAKERS
from docs.tools.reference import MODULES
from intlift.cli.app import app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
WRITTEN_PAGES = [page for page in PAGES if page.name not in MAKERS]
# Their examples take over 5 seconds.
SLOW_PAGES = {
    "README.md",
    "tutorial.md",
    "codec.md",
    "sensor.md",
    "tuning.md",
    "command-line.md",
    "channels.md",
    "video.md",
    "proofs.md",
    "python.md",
}


def blocks(page):
    return re.findall(r"^```(\w+) ?(\S*)\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


def example_pages():
    for page in PAGES:
        if any(language in ("python", "sh", "console") for language, _, _ in blocks(page)):
            marks = [pytest.mark.slow] if page.name in SLOW_PAGES else []
            if any(language == "console" for language, _, _ in blocks(page)):
                marks += [pytest.mark.whole_stimulus, pytest.mark.needs("iverilog", "vvp")]
            yield pytest.param(page, id=page.name, marks=marks)


def is_printed(shown, printed):
    pattern = ".*?".join(re.escape(part.strip()) for part in shown.split("..."))
    return re.fullmatch(pattern, printed.strip(), re.DOTALL) is not None


@pytest.mark.parametrize("page", list(example_pages()))
def test_the_examples_run(page, cli):
    def run(line):
        outcome = cli("", *shlex.split(line, comments=True))
        assert outcome.status == 0, f"{line}: {outcome.err}"
        return outcome.out

    namespace = {}
    for language, name, text in blocks(page):
        if name:
            Path(name).write_text(text)
        elif language == "python":
            exec(compile(text, page.name, "exec"), namespace)
        elif language == "sh":
            for line in re.findall("^intlift (.*)", text, re.MULTILINE):
                run(line)
        elif language == "console":
            for line, shown in re.findall(r"^\$ intlift (.*)\n((?:(?!\$ ).*\n)*)", text, re.MULTILINE):
                printed = run(line)
                assert is_printed(shown, printed), f"intlift {line} now prints:\n{printed}"


def test_shown_output_must_be_the_real_one():
    assert is_printed("a 1\n...\nc ...\n", "a 1\nb 2\nc 3\n")
    assert not is_printed("a 1\n...\nc 4\n", "a 1\nb 2\nc 3\n")
    assert not is_printed("a 1\n", "a 1\nb 2\n")


@pytest.mark.parametrize("name", MAKERS)
def test_a_generated_file_is_up_to_date(name):
    assert (ROOT / "docs" / name).read_text(encoding="utf-8") == MAKERS[name](), "run python -m docs.tools"


@pytest.mark.parametrize("module", MODULES, ids=lambda module: module.__name__)
def test_every_public_name_has_a_docstring_and_is_in_the_manual(module):
    words = set(re.findall(r"\w+", "".join(page.read_text() for page in WRITTEN_PAGES)))
    assert set(module.__all__) <= words
    assert [name for name in module.__all__ if not getattr(module, name).__doc__] == []


def test_the_manual_has_every_flag_and_no_others():
    commands = typer.main.get_command(app).commands
    names = [each.opts + each.secondary_opts for command in commands.values() for each in command.params]
    flags = [set(each) for each in names if each[0].startswith("--")]
    text = "".join(page.read_text() for page in WRITTEN_PAGES)
    in_commands = re.findall(r"(?:`--|(?:^|`|\$ )intlift )[^`\n]*", text, re.MULTILINE)
    shown = set(re.findall(r"(?<![\w-])--?[a-z\d][\w-]*", " ".join(in_commands)))
    assert [spellings for spellings in flags if not spellings & shown] == []
    others = {"--help", "--version", "--freq", "--timing-allow-fail"}  # The last two are nextpnr's.
    scripts = [path for folder in ("benchmarks", "hdl", "sim") for path in (ROOT / folder).rglob("*.py")]
    others.update(*(re.findall(r'add_argument\(\s*"(--[\w-]+)', path.read_text()) for path in scripts))
    assert {flag for flag in shown if flag.startswith("--")} - set().union(*flags) - others == set()


def test_the_readmes_figures_are_those_of_the_figures_page():
    section = (ROOT / "README.md").read_text().partition("## Figures")[2].partition("\n## ")[0]
    results = " ".join(row.split("|", 2)[2] for row in section.splitlines() if row.startswith("|"))
    number = r"(?<![\w.])\d+(?:\.\d+)?"
    quoted = set(re.findall(number, results))
    assert quoted and quoted - set(re.findall(number, (ROOT / "docs/figures.md").read_text())) == set()


def test_the_readme_links_to_every_page():
    linked = set(re.findall(r"\]\(docs/([\w-]+\.md)", (ROOT / "README.md").read_text()))
    assert linked == {page.name for page in PAGES[1:]}


def built_site(root, site):
    command = [sys.executable, "-m", "mkdocs", "build", "--site-dir", site]
    return subprocess.run(command, cwd=root, capture_output=True, text=True)


def test_the_site_builds(tmp_path):
    done = built_site(ROOT, tmp_path)
    assert done.returncode == 0, done.stderr
    assert "drawings/overview.svg" in (tmp_path / "index.html").read_text()
    assert "Link" in (tmp_path / "source/hdl/loopback.py.html").read_text()


def test_a_broken_link_fails_the_site(tmp_path):
    shutil.copytree(ROOT / "docs/tools", tmp_path / "docs/tools")
    settings = (ROOT / "mkdocs.yml").read_text().partition("nav:")[0]
    (tmp_path / "mkdocs.yml").write_text(settings)
    (tmp_path / "README.md").write_text("[a](docs/page.md#no-heading) [b](docs/no-page.md) [c](no-source.py)")
    (tmp_path / "docs/page.md").write_text("# Page\n\n![d](no-picture.svg)")
    done = built_site(tmp_path, tmp_path / "site")
    warnings = " ".join(line for line in done.stderr.splitlines() if line.startswith("WARNING"))
    assert done.returncode != 0
    assert all(f"no-{what}" in warnings for what in ("heading", "page", "source", "picture"))
