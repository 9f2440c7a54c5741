"""A cocotb bench for `hdl/ulx3s_soc.py`. The real host script drives the SoC through its serial pins."""

import os
from pathlib import Path

import cocotb
import numpy as np
import pywt
from cocotb.clock import Clock
from cocotb.task import bridge, resume
from cocotb.triggers import FallingEdge, Timer

import intlift
from hdl.ulx3s_host import Board, wrong_values
from intlift import verify

CLOCK_NS = 40


class SerialPins:
    """As much of pyserial's port as LiteX uses."""

    def __init__(self, dut, baud_rate):
        self.dut = dut
        self.bit_ns = 10**9 // baud_rate
        self.received = bytearray()
        cocotb.start_soon(self._listen())

    async def _listen(self):
        while True:
            await FallingEdge(self.dut.serial_tx)
            await Timer(self.bit_ns // 2, "ns")
            byte = 0
            for place in range(9):
                await Timer(self.bit_ns, "ns")
                byte |= int(self.dut.serial_tx.value) << place
            assert byte >> 8, "no stop bit"
            self.received.append(byte & 0xFF)

    @resume
    async def write(self, data):
        for byte in data:
            for bit in (0, *(byte >> place & 1 for place in range(8)), 1):
                self.dut.serial_rx.value = bit
                await Timer(self.bit_ns, "ns")
        return len(data)

    @resume
    async def read(self, length):
        for _ in range(200):
            if len(self.received) < length:
                await Timer(self.bit_ns, "ns")
        data, self.received = self.received[:length], self.received[length:]
        return bytes(data)

    def inWaiting(self):
        return len(self.received)


@cocotb.test()
async def frames_come_back_and_memory_has_their_coefficients(dut):
    folder = Path(os.environ["SOC_FOLDER"])
    dut.serial_rx.value = 1
    dut.rst.value = 0
    Clock(dut.clk25, CLOCK_NS, "ns").start()
    await Timer(20 * CLOCK_NS + 7, "ns")
    board = Board(folder, "loop://")
    board.port = SerialPins(dut, board.constants.baud_rate)

    tile = pywt.data.camera()[120:127, 220:233]
    result = await bridge(board.round_trip)(tile)
    assert np.array_equal(result.restored, tile)
    assert np.array_equal(
        result.coefficients, intlift.lwt(tile.astype(int) - 128, "jpeg2000_53", 3).to_array()
    )

    # A second frame, of another size and at full scale, by the host script's own comparison.
    extremes = 255 * np.random.default_rng(1).integers(0, 2, (3, 4))
    assert await bridge(wrong_values)(board, verify.load_spec(folder / "encoder"), extremes) == (0, 0)
