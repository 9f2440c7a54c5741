"""Sends a picture through the SoC of `hdl/ulx3s_soc.py`, and compares what comes back with the golden model.

python -m hdl.ulx3s_host build/ulx3s /dev/ttyUSB0 [PICTURE]
"""

import argparse
import json
import sys
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pywt
from litex.tools.remote.comm_uart import CommUART
from PIL import Image

from intlift import InputError, verify

TILE_ROWS, TILE_COLUMNS = 64, 128
_START = _IDLE = 1
_ERROR = 2
_WORDS_IN_A_READ = 128
# A frame takes a few milliseconds, and asking once at least a tenth of one.
_POLLS = 200


class Result(NamedTuple):
    coefficients: np.ndarray
    restored: np.ndarray


class Board(CommUART):
    """The SoC that was built into `folder`, behind a serial port."""

    def __init__(self, folder: Path, port: str) -> None:
        super().__init__(port, csr_csv=str(folder / "csr.csv"))
        self.port.baudrate = self.constants.baud_rate
        self.port.timeout = 2
        self.cores = {
            name: json.loads((folder / name / "core.json").read_text()) for name in ("encoder", "decoder")
        }

    def round_trip(self, tile: np.ndarray) -> Result:
        """The RAM holds the coefficients in its first half, and then the pixels before and after."""
        ram, (height, width) = self.mems.frames, tile.shape
        before, after = ram.base + ram.size // 2, ram.base + 3 * ram.size // 4
        dtype = np.dtype(self.cores["encoder"]["memory"]["dtype"])
        word = max(4, *(core["memory"]["data_bits"] // 8 for core in self.cores.values()))
        stride = -(-width * dtype.itemsize // word) * word
        if stride * height > ram.size // 2 or tile.size > ram.size // 4:
            raise InputError(f"a frame of {width} by {height} does not fit the SoC's RAM")
        settings = {"width": width, "height": height, "address": ram.base, "stride": stride}

        self._write_bytes(before, tile.astype(np.uint8).tobytes())
        self._start_dma("feeder", before, tile.size)
        self._run("encoder", settings)
        self._start_dma("collector", after, tile.size)
        self._run("decoder", settings)

        rows = np.frombuffer(self._read_bytes(ram.base, stride * height), dtype).reshape(height, -1)
        pixels = np.frombuffer(self._read_bytes(after, tile.size), np.uint8)
        return Result(rows[:, :width], pixels.reshape(height, width))

    def _start_dma(self, name: str, address: int, length: int) -> None:
        for register, value in (("enable", 0), ("base", address), ("length", length), ("enable", 1)):
            getattr(self.regs, f"{name}_{register}").write(value)

    def _run(self, name: str, settings: dict[str, int]) -> None:
        """Run one frame, and wait for its end."""
        base, offsets = getattr(self.mems, name).base, self.cores[name]["registers"]
        for register, value in {"status": _ERROR, **settings, "control": _START}.items():
            self.write(base + offsets[register], value)
        for _ in range(_POLLS):
            status = self.read(base + offsets["status"])
            if status & _ERROR:
                raise RuntimeError(f"the {name} reports an error")
            if status & _IDLE:
                return
        raise TimeoutError(f"the {name} does not finish")

    def _write_bytes(self, address: int, data: bytes) -> None:
        self.write(address, np.frombuffer(data + bytes(-len(data) % 4), "<u4").tolist())

    def _read_bytes(self, address: int, length: int) -> bytes:
        count, words = -(-length // 4), list[int]()
        while len(words) < count:
            words += self.read(address + 4 * len(words), min(_WORDS_IN_A_READ, count - len(words)))
        return np.array(words, "<u4").tobytes()[:length]

    def _read(self, length: int) -> bytes:
        """LiteX's own would wait for ever."""
        if len(data := self.port.read(length)) < length:
            raise TimeoutError("the board does not answer: is the bitstream loaded?")
        return data


def wrong_values(board: Board, spec: Any, picture: np.ndarray) -> tuple[int, int]:
    """How many coefficients differ from the golden model's, and how many pixels from the picture's."""
    coefficients = pixels = 0
    for top in range(0, picture.shape[0], TILE_ROWS):
        for left in range(0, picture.shape[1], TILE_COLUMNS):
            tile = picture[top : top + TILE_ROWS, left : left + TILE_COLUMNS]
            result = board.round_trip(tile)
            coefficients += int(np.sum(result.coefficients != verify.expected(spec, tile)["m_axi"]))
            pixels += int(np.sum(result.restored != tile))
    return coefficients, pixels


def main() -> None:
    parser = argparse.ArgumentParser(description="Send a picture through the ULX3S reference design.")
    parser.add_argument("folder", type=Path, help="the folder that hdl.ulx3s_soc wrote")
    parser.add_argument("port", help="the board's serial port")
    parser.add_argument("picture", nargs="?", help="it is sent as 8-bit grey; default: a photograph")
    arguments = parser.parse_args()
    try:
        path = arguments.picture
        picture = np.asarray(Image.open(path).convert("L")) if path else pywt.data.camera()
        spec = verify.load_spec(arguments.folder / "encoder")
        wrong = wrong_values(Board(arguments.folder, arguments.port), spec, picture)
    except (OSError, RuntimeError, InputError) as error:
        sys.exit(str(error))
    print(f"of {picture.size} each, {wrong[0]} coefficients and {wrong[1]} restored pixels are wrong")
    sys.exit(any(wrong))


if __name__ == "__main__":
    main()
