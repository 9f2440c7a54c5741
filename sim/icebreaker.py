"""A noisy ECG through the board's UART pins, in Verilator. Give a file's name to draw it."""

import contextlib
import shutil
import struct
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pywt

from hdl.icebreaker.design import CLOCKS_PER_BIT, MODULE, tuned_scheme, verilog_of
from hdl.icebreaker.host import by_the_model, denoise
from hdl.icebreaker.protocol import CHANNELS, LEVELS
from intlift.tools import find_tool, run_tool, scratch_folder
from sim.ecg_denoise import plot

OFFSET, NOISE = 4_000_000, 300
THRESHOLDS = [1100, 1000, 900, 800, 700, 600]
AT_EACH_END = 64


class SimulatedPort:
    """A serial port whose other end is `uart_pins.cpp`. The board's time passes only during a read."""

    def __init__(self, process: subprocess.Popen) -> None:
        self._process, self._unsent = process, b""

    def write(self, data: bytes) -> None:
        self._unsent += data

    def read(self, size: int) -> bytes:
        self._process.stdin.write(struct.pack("=II", len(self._unsent), size) + self._unsent)
        self._process.stdin.flush()
        self._unsent = b""
        return self._process.stdout.read(*struct.unpack("=I", self._process.stdout.read(4)))


def compiled(verilog: str, folder: Path) -> Path:
    (folder / f"{MODULE}.v").write_text(verilog)
    shutil.copy(Path(__file__).with_name("uart_pins.cpp"), folder)
    flags = ["--cc", "--exe", "--build", "-MAKEFLAGS", "OPT_FAST=-O1 OPT_GLOBAL=-O1 VM_PARALLEL_BUILDS=0"]
    run_tool([find_tool("verilator"), *flags, "-Wno-fatal", f"{MODULE}.v", "uart_pins.cpp"], folder)
    return folder / "obj_dir" / f"V{MODULE}"


@contextlib.contextmanager
def connected(program: Path, clocks_per_bit: float = CLOCKS_PER_BIT) -> Iterator[SimulatedPort]:
    with subprocess.Popen(
        [program, str(clocks_per_bit)], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as run:
        yield SimulatedPort(run)


def leads(length: int = 1024, seed: int = 0) -> tuple[np.ndarray, np.ndarray]:
    """Clean and noisy. They are PyWavelets' one recording at eight gains, each with its own noise."""
    gains = np.linspace(20, 55, CHANNELS) * (-1) ** np.arange(CHANNELS)
    clean = OFFSET + np.rint(np.outer(pywt.data.ecg()[:length], gains)).astype(int)
    return clean, clean + np.rint(np.random.default_rng(seed).normal(0, NOISE, clean.shape)).astype(int)


def by_pywavelets(noisy: np.ndarray, mode: str = "symmetric") -> np.ndarray:
    low, *highs = pywt.wavedec(noisy, "db4", mode, LEVELS, axis=0)
    kept = [pywt.threshold(band, each, "hard") for band, each in zip(highs, THRESHOLDS[::-1], strict=True)]
    return pywt.waverec([low, *kept], "db4", mode, axis=0)[: len(noisy)]


def errors(signal: np.ndarray, clean: np.ndarray) -> np.ndarray:
    """The RMS error of all the samples, and of those at the two ends alone."""
    squares = (signal - clean) ** 2.0
    return np.sqrt([squares.mean(), squares[np.r_[-AT_EACH_END:AT_EACH_END]].mean()])


def main(picture: Path | None = None) -> None:
    scheme = tuned_scheme()
    clean, noisy = leads()
    with scratch_folder() as folder, connected(compiled(verilog_of(scheme), Path(folder))) as port:
        rebuilt = denoise(port, noisy, THRESHOLDS)
    assert np.array_equal(rebuilt, by_the_model(scheme, noisy, THRESHOLDS))
    ours, theirs = errors(rebuilt, clean), errors(by_pywavelets(noisy), clean)
    if picture:
        plot(noisy[:, :3] - OFFSET, rebuilt[:, :3] - OFFSET).savefig(picture)
    print(f"Noise of {NOISE} leaves an error of {ours[0]:.1f} RMS, and with PyWavelets {theirs[0]:.1f}.")
    print(f"At the ends alone, it leaves {ours[1]:.1f}, and with PyWavelets {theirs[1]:.1f}.")
    assert ours[0] <= 1.1 * theirs[0]
    print("The board equals the golden model. PASS")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:2]))
