"""The fields of the report that `build` returns, for editors and type checkers."""

from typing import Any, NotRequired, TypedDict

from intlift.verify.checking import CheckReport


class BuildReport(TypedDict):
    """All of `core.json`, what the core is made of, and how it was checked."""

    format: int
    generator: str
    module: str
    verilog: str
    testbench: str
    ports: dict[str, dict[str, Any]]
    streams: dict[str, dict[str, Any]]
    options: dict[str, Any]
    scheme: dict[str, Any]
    reference: dict[str, Any]
    band_delays: NotRequired[list[int]]
    leaves: NotRequired[list[dict[str, Any]]]
    band_gains: NotRequired[dict[str, float]]
    chroma_band_gains: NotRequired[dict[str, float]]
    registers: NotRequired[dict[str, int]]
    memory: NotRequired[dict[str, Any]]

    adders: int
    multipliers: int
    register_bits: int
    memory_bits: int
    memory_words: int
    latency: int
    latency_rows: int
    shortest_row: int
    line_blanking: int
    narrow_row: int
    frame_blanking: int
    clocks_per_sample: int

    rounding_noise: float
    noise: float
    widths: dict[str, list[int]]
    matched: int | None
    check: CheckReport
    advice: list[str]
    files: list[str]
