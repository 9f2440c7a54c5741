"""MkDocs hooks that make a site of pages which are written to be read in the checkout.

The README becomes the first page, and each source file that a page links to becomes a page too.
"""

import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files, InclusionLevel
from mkdocs.structure.pages import Page

# A link that leaves docs/, with the path from the top of the checkout.
_SOURCE_LINK = re.compile(r"\]\(\.\./([^)#]+)\)")
_LANGUAGES = {".py": "python", ".v": "verilog"}


def on_files(files: Files, config: MkDocsConfig) -> Files:
    root = Path(config.docs_dir).parent
    readme = re.sub(r"\]\((?!#|\w+:)", "](../", (root / "README.md").read_text(encoding="utf-8"))
    files.append(File.generated(config, "index.md", content=readme.replace("](../docs/", "](")))
    texts = [file.content_string for file in files if file.is_documentation_page()]
    for name in sorted({name for text in texts for name in _SOURCE_LINK.findall(text)}):
        # A link to a file that is absent gets no page, and MkDocs then reports it.
        if (root / name).exists():
            page = _source_page(root / name, name)
            inclusion = InclusionLevel.NOT_IN_NAV
            files.append(File.generated(config, _page_of(name), content=page, inclusion=inclusion))
    return files


def _page_of(name: str) -> str:
    return f"source/{name.rstrip('/')}.md"


def _source_page(path: Path, name: str) -> str:
    listed = [path] if path.is_file() else sorted(each for each in path.iterdir() if each.is_file())
    page = f"# `{name}`\n"
    for each in listed:
        page += "" if each == path else f"\n## `{each.name}`\n"
        page += f"\n````{_LANGUAGES.get(each.suffix, 'text')}\n{each.read_text(encoding='utf-8')}````\n"
    return page


def on_page_markdown(markdown: str, page: Page, config: MkDocsConfig, files: Files) -> str:
    if page.file.src_uri.startswith("source/"):
        return markdown
    markdown = _SOURCE_LINK.sub(lambda link: f"]({_page_of(link[1])})", markdown)
    # Python-Markdown takes no file's name after a block's language, and needs no escape for a bar in code.
    markdown = re.sub(r"^```(\w+) (\S+)$", r"*`\2`*\n\n```\1", markdown, flags=re.MULTILINE)
    return re.sub(r"`[^`\n]+`", lambda code: code[0].replace(r"\|", "|"), markdown)
