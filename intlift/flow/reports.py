"""The fields of the report that `build` returns, for editors and type checkers."""

from typing import NotRequired, TypedDict

from intlift.scheme.fields import IntegerSchemeFields, SchemeFields
from intlift.verify.checking import CheckReport

OptionValue = bool | int | float | str | list[int] | list[str] | IntegerSchemeFields | None


class PinFields(TypedDict):
    direction: str
    width: int
    role: str
    bus: NotRequired[str]
    interface: NotRequired[str]


class StreamFields(TypedDict):
    """Format 1 has only those that are required."""

    direction: str
    slots: int
    slot_bits: int
    value_bits: int
    signed: bool
    components: NotRequired[int]
    packed: NotRequired[bool]
    has_keep: NotRequired[bool]
    id_bits: NotRequired[int]
    dest_bits: NotRequired[int]
    whole_frames: NotRequired[bool]


class LeafFields(TypedDict):
    path: str
    frequencies: list[float]


class MemoryFields(TypedDict):
    dtype: str
    value_bits: int
    data_bits: int


class BuildReport(TypedDict):
    """All of `core.json`, what the core is made of, and how it was checked."""

    format: int
    generator: str
    module: str
    verilog: str
    testbench: str
    ports: dict[str, PinFields]
    streams: dict[str, StreamFields]
    options: dict[str, OptionValue]
    scheme: IntegerSchemeFields
    reference: SchemeFields
    band_delays: NotRequired[list[int]]
    leaves: NotRequired[list[LeafFields]]
    band_gains: NotRequired[dict[str, float]]
    chroma_band_gains: NotRequired[dict[str, float]]
    registers: NotRequired[dict[str, int]]
    memory: NotRequired[MemoryFields]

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
