"""The README's picture, and a block diagram of each architecture."""

import numpy as np
import pywt

import intlift
from intlift.drawing.canvas import BLUE, GREEN, GREY, ORANGE, PAPER, Canvas

Point = tuple[float, float]
ARITHMETIC, MEMORY, CONTROL = BLUE, ORANGE, GREEN
_BUS, _LINE_HEIGHT = 2.2, 16


class Diagram(Canvas):
    def block(
        self, x: float, y: float, width: float, text: str, fill: str = PAPER, height: float = 60
    ) -> None:
        """The first line of `text` is the block's name."""
        self.box(x, y, width, height, fill, 4)
        lines = text.split("\n")
        for place, line in enumerate(lines):
            down = height / 2 + _LINE_HEIGHT * (place - (len(lines) - 1) / 2)
            self.text(x + width / 2, y + down, line, size=11 if place else 12, bold=not place)

    def group(self, x: float, y: float, width: float, height: float, title: str) -> None:
        self.box(x, y, width, height, GREY, 8)
        self.text(x + 10, y + 14, title, "start", bold=True)

    def wire(self, *points: Point, width: float = _BUS) -> None:
        if len(points) > 2:
            self.line(*points[:-1], width=width)
        self.arrow(points[-2], points[-1], width)

    def control(self, *points: Point) -> None:
        self.wire(*points, width=1)

    def label(self, x: float, y: float, text: str, anchor: str = "middle") -> None:
        self.text(x, y, text, anchor, size=11)

    def legend(self, y: float) -> None:
        fills = {"arithmetic": ARITHMETIC, "storage": MEMORY, "control": CONTROL}
        for place, (name, fill) in enumerate(fills.items()):
            self.box(110 * place, y, 14, 14, fill, 2)
            self.label(110 * place + 20, y + 7, name, "start")

    def trace(self, x: float, y: float, width: float, values: np.ndarray, scale: float) -> None:
        steps = np.linspace(x, x + width, len(values))
        points = (
            (round(at, 1), round(y - scale * value, 1)) for at, value in zip(steps, values, strict=True)
        )
        self.line(*points, colour="#1f5fa8")


def overview() -> str:
    d = Diagram()
    d.block(0, 0, 170, "A wavelet\na name such as db4,\nor your own filter taps")
    d.wire((170, 30), (290, 30))
    d.block(
        290,
        0,
        230,
        "intlift build\nfinds integer lifting steps, writes\nthe Verilog, and simulates it",
        CONTROL,
    )
    d.wire((405, 60), (405, 100))
    d.block(640, 0, 170, "intlift prove\nproves its arithmetic\nand its handshake", CONTROL)
    d.control((725, 60), (725, 80), (480, 80), (480, 100))
    core = "A core for your FPGA\nAXI4-Stream in and out,\nfor lines, images or channels,\nand its inverse"
    d.block(290, 100, 230, core, ARITHMETIC, 110)

    samples = pywt.data.ecg()[130:290]
    low, high = intlift.lwt(samples - int(np.median(samples)), "9/7").to_list()
    d.trace(0, 180, 220, samples - np.median(samples), 0.22)
    d.label(110, 210, "samples")
    d.wire((232, 155), (290, 155))
    for y, name, band in ((140, "low band", low), (190, "high band", high)):
        d.wire((520, y), (578, y))
        d.trace(590, y, 140, band, 0.11)
        d.label(742, y, name, "start")
    return d.svg()


def line_core() -> str:
    d = Diagram()
    even, odd = 50, 270
    d.group(190, 0, 200, 305, "Predict step")
    d.group(410, 0, 200, 305, "Update step")
    d.wire((0, 160), (60, 160))
    d.label(0, 148, "s_axis", "start")
    d.block(60, 30, 80, "Input\na pair of\nsamples\na beat", height=260)
    d.label(165, even - 12, "even")
    d.label(165, odd - 12, "odd")
    for y, middle in ((odd, 290), (even, 510)):
        d.wire((140, y), (middle - 20, y))
        d.block(middle - 20, y - 16, 40, "+", ARITHMETIC, 32)
        d.wire((middle + 20, y), (720, y))
    neighbours = "Neighbours\nx[n-1] and x[n+1], or at\nan end the edge rule"
    adders = "Weighted sum\nshifts and adds,\nthen rounding"
    for middle, upper, lower, ends in (
        (290, (neighbours, MEMORY), (adders, ARITHMETIC), [(even, 85), (145, 170), (230, odd - 16)]),
        (510, (adders, ARITHMETIC), (neighbours, MEMORY), [(odd, 235), (175, 150), (90, even + 16)]),
    ):
        top = 85 if middle == 290 else 90
        d.block(middle - 85, top, 170, *upper)
        d.block(middle - 85, top + 85, 170, *lower)
        for start, end in ends:
            d.wire((middle, start), (middle, end))
    d.label(665, 152, "any further")
    d.label(665, 168, "steps")
    d.label(665, even - 12, "low")
    d.label(665, odd - 12, "high")
    d.block(720, 30, 90, "Skid\nregister\ncatches the\nbeat in flight", MEMORY, 260)
    d.wire((810, 160), (870, 160))
    d.label(870, 148, "m_axis", "end")
    d.block(300, 335, 200, "Enable\nstalls every stage at once", CONTROL, 44)
    d.control((870, 357), (500, 357))
    d.label(870, 346, "m_axis_tready", "end")
    d.control((300, 357), (0, 357))
    d.label(0, 346, "s_axis_tready", "start")
    d.control((345, 335), (345, 305))
    d.control((455, 335), (455, 305))
    d.legend(400)
    return d.svg()


def _passes(d: Diagram, x: float, y: float, memory: str) -> None:
    d.block(x, y, 130, "Column pass\nsteps between\nrows", ARITHMETIC)
    d.wire((x + 130, y + 30), (x + 160, y + 30))
    d.block(x + 160, y, 120, "Row pass\nsteps as in\na line core", ARITHMETIC)
    d.block(x - 10, y + 85, 150, f"Line memory\n{memory}", MEMORY, 44)
    d.wire((x + 45, y + 60), (x + 45, y + 85))
    d.wire((x + 85, y + 85), (x + 85, y + 60))


def _front(d: Diagram, y: float, control: str) -> None:
    d.wire((0, y + 30), (70, y + 30))
    d.label(0, y + 18, "s_axis", "start")
    d.block(70, y, 110, "Intake\nchecks tuser\nand tlast", CONTROL)
    d.wire((180, y + 30), (205, y + 30))
    d.block(205, y, 110, "Prepare\nDC shift, guard\nbits, colour", ARITHMETIC)
    d.block(70, y + 85, 245, control, CONTROL, 44)
    d.control((125, y + 85), (125, y + 60))
    d.control((0, y + 107), (70, y + 107))
    d.label(0, y + 96, "width", "start")
    d.label(0, y + 119, "height", "start")


def image_core() -> str:
    d = Diagram()
    d.group(55, 0, 735, 172, "Level 1")
    _front(d, 30, "Raster\ncounts the rows and the columns")
    d.wire((315, 60), (360, 60))
    _passes(d, 360, 30, "a few words a column")
    d.control((315, 137), (350, 137))
    d.wire((640, 60), (670, 60))
    d.block(670, 30, 105, "Fork\ncopies LL to\nthe next level")
    d.wire((775, 60), (880, 60))
    d.label(880, 48, "m_axis_l1", "end")
    d.wire((722, 90), (722, 200))
    d.label(730, 186, "LL", "start")
    d.block(360, 200, 430, "Level 2\nthe same again, on an image half as wide and half as high", GREY, 44)
    d.wire((790, 222), (880, 222))
    d.label(880, 210, "m_axis_l2", "end")
    d.legend(230)
    return d.svg()


def shared_core() -> str:
    d = Diagram()
    _front(d, 75, "Sequencer\npicks the level whose row runs next")
    d.wire((315, 105), (340, 105))
    d.block(340, 75, 70, "Select")
    d.wire((410, 105), (445, 105))
    _passes(d, 445, 75, "a region for each level")
    d.control((315, 182), (435, 182))
    d.control((375, 182), (375, 135))
    d.wire((725, 105), (880, 105))
    d.label(880, 93, "m_axis", "end")
    d.label(880, 119, "tdest is the level", "end")
    d.block(470, 0, 200, "Low-band buffer\none row for the next level", MEMORY, 44)
    d.wire((755, 105), (755, 22), (670, 22))
    d.label(762, 60, "LL", "start")
    d.wire((470, 22), (375, 22), (375, 75))
    d.legend(230)
    return d.svg()


def channel_core() -> str:
    d = Diagram()
    d.wire((0, 130), (70, 130))
    d.label(0, 118, "s_axis", "start")
    d.block(70, 100, 130, "Input queue\nholds samples\nuntil they pair up", MEMORY)
    d.wire((200, 130), (235, 130))
    d.block(235, 100, 70, "Select")
    d.wire((305, 130), (345, 130))
    d.group(345, 70, 370, 190, "Engine: runs one job at a time")
    d.block(360, 100, 150, "Fast engine\nadders for each step,\none job a clock", ARITHMETIC)
    d.label(530, 130, "or")
    d.block(550, 100, 150, "Folded engine\none accumulator and\na microprogram", ARITHMETIC)
    d.block(360, 195, 340, "State\nthe recent values of each channel at each level", MEMORY, 50)
    for middle in (435, 625):
        d.wire((middle - 20, 160), (middle - 20, 195))
        d.wire((middle + 20, 195), (middle + 20, 160))
    d.wire((715, 130), (900, 130))
    d.label(900, 118, "m_axis", "end")
    d.label(900, 144, "tid is the channel", "end")
    d.label(900, 160, "tdest is the band", "end")
    d.block(420, 0, 220, "Low-band queues\nthe input of each deeper level", MEMORY, 44)
    d.wire((745, 130), (745, 22), (640, 22))
    d.label(752, 70, "low band", "start")
    d.wire((420, 22), (270, 22), (270, 100))
    d.block(70, 195, 235, "Sequencer\npicks the next channel and level", CONTROL, 50)
    d.control((135, 160), (135, 195))
    d.control((270, 195), (270, 160))
    d.control((305, 220), (345, 220))
    d.legend(280)
    return d.svg()
