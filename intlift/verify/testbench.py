"""A script as a Verilog testbench and its vectors."""

from collections.abc import Collection, Sequence
from typing import Any

from intlift.rtl.export import TIMESCALE
from intlift.spec.streams import Stream, data_bytes
from intlift.templates import render
from intlift.verify import compression, script, vectors
from intlift.verify.script import Pins
from intlift.verify.vectors import Vectors

_END_MARK = 0x600DF00D


def trace_bytes(pins: Pins) -> int:
    """The size of a beat in a trace."""
    return max(map(script.signal_bytes, pins.streams.values()))


def _described(pins: Pins, name: str, stream: Stream) -> dict[str, Any]:
    fields, factors = script.fields(stream, pins.frames), vectors.checksum_factors(stream)
    return {
        "name": name,
        "inward": stream.direction == "in",
        "stalls": name in pins.stalling,
        "fields": {port: (low, bits) for port, low, bits in fields},
        "bits": 32 * len(factors),
        "data_bits": 8 * data_bytes(stream),
        "slots": stream.slots,
        "slot_bits": stream.slot_bits,
        "padding": script.padding_mask(stream),
        "unused_at": 8 * script.signal_bytes(stream),
        "pause_at": 8 * (script.signal_bytes(stream) + script.UNUSED_BYTES),
        "stored_bits": 8 * (script.word_bytes(stream) if stream.direction == "in" else script.UNUSED_BYTES),
        "factors": factors,
    }


def testbench_files(
    pins: Pins,
    module: str,
    batches: Sequence[Vectors],
    seed: int,
    *,
    long: Collection[int] = (),
    left_out: Sequence[str] = (),
    dut: str | None = None,
    extra: str = "",
    trace: str = "",
    vcd: str = "",
) -> dict[str, bytes]:
    """The files by name. The testbench checks the outputs itself, or with `trace` writes them there.

    `long` numbers the batches that Icarus runs only when asked, and `left_out` says what no batch covers.
    The module under test is `dut`, if that is not `module`. `extra` is Verilog that follows the testbench.
    """
    streams = [_described(pins, name, stream) for name, stream in pins.streams.items()]
    parts = []
    for number, batch in enumerate(batches):
        parts += [vectors.number_lines([batch.text.count(b"\n") if number in long else 0]), batch.text]
    text = b"".join([*parts, vectors.number_lines([_END_MARK])])
    testbench = render(
        "testbench.v",
        module=module,
        dut=dut or module,
        pins=pins,
        streams=streams,
        vectors=f"{module}_vectors.hex",
        words=text.count(b"\n"),
        word_bits=max(64, *(stream["stored_bits"] for stream in streams)),
        history=1 << max(batch.history for batch in batches).bit_length(),
        header=vectors.HEADER,
        stream_header=vectors.STREAM_HEADER,
        longest_stride=vectors.LONGEST_STRIDE,
        base=vectors.BASE,
        count_bits=compression.COUNT_BITS,
        end_mark=_END_MARK,
        long=len(long),
        left_out=left_out,
        timescale=TIMESCALE,
        seed=(seed * 2654435761 + 12345) % (1 << 32),
        trace=trace,
        trace_bits=8 * trace_bytes(pins),
        vcd=vcd,
    )
    return {f"{module}_tb.v": (testbench + extra).encode(), f"{module}_vectors.hex": text}
