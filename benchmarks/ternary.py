"""What adders of three words save on AMD's 7 series, by Yosys's count."""

from collections.abc import Iterator

from benchmarks.hardware import measured
from benchmarks.tables import print_table

CORES = (
    "5/3",
    "bior4.4 --scale drop",
    "db4 --bits 12 --tune --mode zero --no-backpressure --adders-per-stage 2",
    "db4 --bits 24 --tune",
    "5/3 --2d --max-width 512",
    "bior4.4 --scale drop --2d --max-width 512",
)


def rows() -> Iterator[list[str]]:
    for arguments in CORES:
        results = [measured(f"{arguments} {flags}", ("xilinx",))[0] for flags in ("", "--target xilinx")]
        figures = (" / ".join(str(result[key]) for result in results) for key in ("luts", "flip_flops"))
        yield [f"`{arguments}`", *figures]


if __name__ == "__main__":
    print_table(["without / with `--target xilinx`", "LUTs", "flip-flops"], rows())
