"""A LiteX SoC for the ULX3S: a frame goes through a forward core to memory, and back through an inverse core.

    python -m hdl.ulx3s_soc build/ulx3s

builds and checks both cores, packages them for LiteX, and makes the bitstream. There is no CPU:
`hdl/ulx3s_host.py` drives the bus through the board's serial port.
"""

import argparse
import logging
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

from litex.build.io import CRG
from litex.soc.cores.dma import WishboneDMAReader, WishboneDMAWriter
from litex.soc.integration.builder import Builder
from litex.soc.integration.soc_core import SoCMini
from litex.soc.interconnect import wishbone
from litex_boards.platforms import radiona_ulx3s

import intlift
from intlift.tools import find_tool, run_tool

CLOCK_HZ = 25_000_000
BAUD_RATE = 1_000_000
RAM_ORIGIN = 0x4000_0000
RAM_BYTES = 0x8000
DEVICES = ("LFE5U-12F", "LFE5U-25F", "LFE5U-45F", "LFE5U-85F")
CORE_OPTIONS = {"preset": "jpeg2000", "bits": 8, "max_width": 128, "levels": 3, "samples_per_clock": 1}


def package_cores(folder: Path, memory_bits: tuple[int, int] = (32, 32), check: bool = True) -> None:
    """Each core's build and its LiteX module go into a folder of its name."""
    for name, memory in zip(("encoder", "decoder"), memory_bits, strict=True):
        options: dict[str, Any] = CORE_OPTIONS | {"memory": memory, "dma": True, "inverse": name == "decoder"}
        intlift.build(None, folder / name, name=name, check=check, **options)
        arguments = ["package", folder / name, "--for", "litex", "-o", folder / name]
        subprocess.run([sys.executable, "-m", "intlift", *map(str, arguments)], check=True)


class RoundTrip(SoCMini):
    """RAM -> `feeder` -> `encoder` -> RAM -> `decoder` -> `collector` -> RAM, all on one bus."""

    def __init__(self, platform: Any, folder: Path, baud_rate: int = BAUD_RATE) -> None:
        super().__init__(platform, CLOCK_HZ)
        self.crg = CRG(platform.request("clk25"), platform.request("rst"))
        self.add_uartbone(baudrate=baud_rate)
        self.add_constant("baud_rate", baud_rate)
        self.add_ram("frames", RAM_ORIGIN, RAM_BYTES, contents=[0] * (RAM_BYTES // 4))

        encoder, decoder = (
            runpy.run_path(str(folder / name / f"{name}_litex.py"))["add_to"](self)
            for name in ("encoder", "decoder")
        )
        self.feeder = WishboneDMAReader(self._byte_port("feeder"), with_csr=True)
        self.collector = WishboneDMAWriter(self._byte_port("collector"), with_csr=True)
        self.comb += self.feeder.source.connect(encoder.s_axis)
        self.comb += decoder.m_axis.connect(self.collector.sink, omit={"keep", "id", "dest", "user"})

    def _byte_port(self, name: str) -> wishbone.Interface:
        port = wishbone.Interface(data_width=8, adr_width=32)
        self.bus.add_master(name, port)
        return port


def generate(folder: Path, device: str = DEVICES[0], baud_rate: int = BAUD_RATE) -> Path:
    """Write the SoC's Verilog, constraints and `csr.csv`. The result is the folder that the tools run in."""
    soc = RoundTrip(radiona_ulx3s.Platform(device=device), folder, baud_rate)
    builder = Builder(soc, output_dir=str(folder), compile_software=False, csr_csv=str(folder / "csr.csv"))
    # The YoWASP tools see only the folder that they run in, so the cores are copied there.
    gateware = Path(builder.gateware_dir)
    gateware.mkdir(parents=True, exist_ok=True)
    for source, *_ in soc.platform.sources:
        shutil.copy(source, gateware)
    # With a block for each signal, the Verilog that is placed also runs in Icarus.
    builder.build(build_name="round_trip", run=False, timingstrict=True, regular_comb=False)
    return gateware


def make_bitstream(gateware: Path) -> Path:
    """Run the commands of LiteX's own script, with the YoWASP tools where there are no native ones."""
    script = gateware / "round_trip.ys"
    script.write_text(re.sub(r'(?m)^(read_verilog ) *"?.*[/\\](\w+\.v)"?$', r"\1\2", script.read_text()))
    (commands,) = gateware.glob("build_round_trip.*")
    for line in re.findall(r"(?m)^(?:yosys|nextpnr-ecp5|ecppack) [^|\n]*", commands.read_text()):
        tool, *arguments = shlex.split(line)
        print(f"running {tool}", flush=True)
        with (gateware / f"{tool}.log").open("w") as log:
            run_tool([find_tool(tool), *arguments], gateware, lambda text: print(text, end="", file=log))
    return gateware / "round_trip.bit"


def main() -> None:
    parser = argparse.ArgumentParser(description="Build the bitstream of the ULX3S reference design.")
    parser.add_argument("folder", type=Path, help="the folder to write to")
    parser.add_argument("--device", choices=DEVICES, default=DEVICES[0], help="the board's FPGA")
    arguments = parser.parse_args()
    logging.disable(logging.INFO)
    try:
        print("building and checking the cores", flush=True)
        package_cores(arguments.folder)
        gateware = generate(arguments.folder, arguments.device)
        bitstream = make_bitstream(gateware)
    except (intlift.IntliftError, subprocess.CalledProcessError) as error:
        sys.exit(str(error))
    report = (gateware / "nextpnr-ecp5.log").read_text()
    print(*re.findall(r"(?:TRELLIS_COMB|TRELLIS_FF|DP16KD): .*", report), sep="\n")
    print(re.findall("Max frequency .*", report)[-1], f"wrote {bitstream}", sep="\n")


if __name__ == "__main__":
    main()
