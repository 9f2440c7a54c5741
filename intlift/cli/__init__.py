"""The `intlift` command."""

import io
import sys
import warnings
from collections.abc import Sequence

from intlift.cli.status import INTERRUPTED, INTERRUPTED_MESSAGE


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command line, and exit with its status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    # After an error or Ctrl-C, Amaranth would add a warning to our one message.
    warnings.filterwarnings("ignore", ".* created but never used")
    try:
        from intlift.cli.app import app

        app(arguments, prog_name="intlift")
    except (KeyboardInterrupt, SystemExit) as stop:
        # Once it is loaded, Typer turns Ctrl-C into a silent exit.
        if isinstance(stop, SystemExit) and stop.code != INTERRUPTED:
            raise
        print(f"intlift: {INTERRUPTED_MESSAGE}", file=sys.stderr)
        sys.exit(INTERRUPTED)
