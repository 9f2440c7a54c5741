"""`intlift list`."""

import itertools
import re
import textwrap

from intlift.catalog.names import ALIASES, wavelist
from intlift.cli.arguments import AsJson
from intlift.cli.console import report


def command(as_json: AsJson = False) -> None:
    """Show the built-in wavelet names."""
    families = itertools.groupby(wavelist(), lambda name: re.split(r"\d", name)[0])
    lines = [textwrap.fill(" ".join(names), 100, subsequent_indent="  ") for _, names in families]
    aliases = textwrap.fill(
        "aliases: " + " ".join(f"{a}={b}" for a, b in ALIASES.items()), 100, subsequent_indent="  "
    )
    report(as_json, wavelist(), [*lines, "", aliases])
