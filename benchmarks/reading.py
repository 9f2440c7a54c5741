"""The time and memory that a CSV of a million rows takes, each in a new interpreter."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.tables import print_table

ROWS = 1_000_000
# What a table has, its headings, its row, and the options that read it.
TABLES = [
    ("one column", "ecg", "{v}", {}),
    ("a time and two channels", "time,a,b", "{t:.3f},{v},{w}", {"column": "all"}),
    ("quoted cells, with dates", '"when","a"', '"2024-03-02 10:00:{t:06.3f}","{v}"', {"column": "a"}),
    ("volts, with decimal commas", "n;volts", "{i};0,{u:03d}", {"column": "volts", "step": "0.001"}),
    ("thousands separators", "n,a", '{i},"{big:,}"', {"column": "a"}),
    ("hex", "n,a", "{i},{u:03x}", {"column": "a", "format": "hex-s12"}),
    ("eight channels", ",".join("abcdefgh"), ",".join(["{v},{w}"] * 4), {"column": "all"}),
]
READ = (
    "import pathlib; from intlift.files.signals.reading import read_signal; "
    "assert len(read_signal(pathlib.Path('in.csv'), **{}).samples) == {}"
)


def measured(folder: str, *arguments: str) -> list[str]:
    """Seconds of processor time, and the peak of resident memory in MB."""
    process = subprocess.Popen(
        [sys.executable, *arguments], cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise subprocess.CalledProcessError(status, arguments)
    return [f"{usage.ru_utime + usage.ru_stime:.1f}", f"{usage.ru_maxrss * 1024 / 1e6:.0f}"]


def rows(folder: str) -> Iterator[list[str]]:
    path = Path(folder, "in.csv")
    for name, headings, row, options in TABLES:
        with path.open("w") as file:
            print(headings, file=file)
            for i in range(ROWS):
                v = i * 7919 % 4001 - 2000
                print(row.format(i=i, t=i / 250, v=v, w=-v, u=v % 1000, big=v * 999), file=file)
        flags = [f"--{option}={value}" for option, value in options.items()]
        command = ["-m", "intlift", "transform", "5/3", "in.csv", "-o", "out.npz", *flags]
        size = f"{path.stat().st_size / 1e6:.0f}"
        yield [name, size, *measured(folder, "-c", READ.format(options, ROWS)), *measured(folder, *command)]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print_table(["table", "file, MB", "reading, s", "MB", "all of `transform`, s", "MB"], rows(scratch))
