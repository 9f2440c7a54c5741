"""How long `intlift prove` takes, and what it makes of edits to the Verilog. It needs Icarus.

An edit may change nothing that the ports can show. So each edited file that is still proved is simulated
against the golden model. If it fails there, the proof was wrong.
"""

import argparse
import resource
import warnings
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import intlift
from benchmarks.edits import SORTS, some_edits
from benchmarks.tables import print_table
from intlift.flow.built import read_build
from intlift.flow.proving import proof_report
from intlift.rtl.cores import core_of
from intlift.tools import scratch_folder
from intlift.verify.bench import Bench
from intlift.verify.checking import check_on

Core = tuple[str | None, dict[str, Any]]
TIMED: dict[str, Core] = {
    "`db4 --bits 24`": ("db4", {"bits": 24}),
    "`db4 --bits 24 --tune --inverse`": ("db4", {"bits": 24, "tune": True, "inverse": True}),
    "`db20 --bits 16`": ("db20", {"bits": 16}),
    "`--preset jpeg-xs --bits 10 --components 3 --max-width 1920`": (
        None,
        {"preset": "jpeg-xs", "bits": 10, "components": 3, "max_width": 1920},
    ),
    "`db4 --bits 24 --channels 128 --levels 9`": ("db4", {"bits": 24, "channels": 128, "levels": 9}),
}
EDITED: dict[str, Core] = {
    "5/3": ("5/3", {"bits": 16}),
    "db4": ("db4", {"bits": 24}),
    "lossy": ("db2", {"bits": 12, "inverse": True, "lossy": True, "guard_bits": 2, "backpressure": False}),
    "image": ("5/3", {"bits": 8, "max_width": 16}),
}


def cpu_seconds() -> float:
    return sum(sum(resource.getrusage(who)[:2]) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))


def times(folder: Path) -> Iterator[list[Any]]:
    for label, (wavelet, options) in TIMED.items():
        intlift.build(wavelet, folder, name="core", check=False, **options)
        start = cpu_seconds()
        intlift.prove(folder)
        yield [label, f"{cpu_seconds() - start:.1f}"]


def outcomes(folder: Path, name: str, count: int, seed: int) -> Iterator[list[Any]]:
    wavelet, options = EDITED[name]
    intlift.build(wavelet, folder, name="core", check=False, **options)
    recipe, module, verilog = read_build(folder)
    tally: Counter[tuple[str, str]] = Counter()
    for edit in some_edits(verilog, count, seed):
        (folder / "core.v").write_text(edit.applied(verilog))
        outcome = "refused"
        if proof_report(folder, lambda stage: None)["passed"]:
            try:
                check_on(Bench(core_of(recipe.spec), "icarus", verilog=(module, edit.applied(verilog))))
                outcome = "harmless"
            except intlift.CheckError:
                outcome = "missed"
        tally[edit.sort, outcome] += 1
    (folder / "core.v").write_text(verilog)
    for sort in SORTS:
        yield [name, sort, *(tally[sort, outcome] for outcome in ("refused", "harmless", "missed"))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--edit", nargs="+", choices=EDITED, help="edit these cores, in place of timing")
    parser.add_argument("--count", type=int, default=4, help="edits of each sort")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    with scratch_folder() as scratch:
        folder = Path(scratch)
        if not arguments.edit:
            print_table(["core", "CPU seconds"], times(folder))
            return
        rows = (row for n in arguments.edit for row in outcomes(folder, n, arguments.count, arguments.seed))
        print_table(["core", "edit", "refused", "proved, and harmless", "proved, and wrong"], rows)


if __name__ == "__main__":
    main()
