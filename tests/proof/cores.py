"""Folders with only what a proof reads."""

import json
import re

from intlift.flow.proving import proof_report
from intlift.flow.recipe import recipe_for
from intlift.rtl import to_verilog
from intlift.rtl.cores import core_of


def written(folder, wavelet, **options):
    recipe = recipe_for(wavelet, options, "core")
    (folder / "core.v").write_text(to_verilog(core_of(recipe.spec), "core"))
    (folder / "core.json").write_text(json.dumps({"module": "core", "verilog": "core.v", **recipe.fields()}))
    return folder


def edited(folder, pattern, replacement, count=1):
    """Returns the pattern's first match."""
    text = (folder / "core.v").read_text()
    (folder / "core.v").write_text(re.sub(pattern, replacement, text, count=count))
    assert (folder / "core.v").read_text() != text
    return re.search(pattern, text)


def report_of(folder):
    return proof_report(folder, lambda stage: None)


def says(report, field, *words):
    return any(all(word in line for word in words) for line in report[field])
