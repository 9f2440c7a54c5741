"""The `intlift` command."""

import gc
import io
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from intlift.cli.status import INTERRUPTED, INTERRUPTED_MESSAGE

# Imports and searches make many objects and few cycles. Python's own 700 costs a build a tenth of its time.
_OBJECTS_BETWEEN_COLLECTIONS = 50_000


@contextmanager
def _tidy_when_ended() -> Iterator[None]:
    """By default SIGTERM and SIGHUP end Python at once, which would leave temporary files behind."""
    names = ("SIGTERM", "SIGHUP") if threading.current_thread() is threading.main_thread() else ()
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    numbers = [number for number in numbers if signal.getsignal(number) == signal.SIG_DFL]
    for number in numbers:
        signal.signal(number, lambda received, frame: sys.exit(128 + received))
    try:
        yield
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command line, and exit with its status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    # After an error or Ctrl-C, Amaranth would add a warning to our one message.
    warnings.filterwarnings("ignore", ".* created but never used")
    # Our matrices are small, so more threads would only spin. NumPy reads this as it loads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        from intlift.cli.app import app

        with _tidy_when_ended():
            app(arguments, prog_name="intlift")
    except (KeyboardInterrupt, SystemExit) as stop:
        # Once it is loaded, Typer turns Ctrl-C into a silent exit.
        if isinstance(stop, SystemExit) and stop.code != INTERRUPTED:
            raise
        print(f"intlift: {INTERRUPTED_MESSAGE}", file=sys.stderr)
        sys.exit(INTERRUPTED)
