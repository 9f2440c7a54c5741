"""Subsampled chroma and mosaics: a core for each group of planes, behind one pixel stream."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from amaranth import Cat, Const, Mux, Signal, Value

from intlift.integer.delays import MUX
from intlift.rtl.datapath import selection
from intlift.rtl.datapath.pipeline import BIT, BeatWords, Cost, Pipeline, Word
from intlift.rtl.rows.lifting import with_column_parity
from intlift.rtl.site import Site, core_signature
from intlift.rtl.streams.handshake import fork, leaving, payload_of, words_of
from intlift.rtl.streams.signature import join
from intlift.spec.core import plane_specs, ports_of_part
from intlift.spec.planes import Planes, slots_in_a_pixel

_ADDED_UP = ("adders", "multipliers", "memory_bits")


def build_sampled(site: Site) -> None:
    m, options, ports = site.m, site.spec.options, site.ports
    size_suits = ~ports.width[0] & ~(ports.height[0] & (options.sampling == "bayer"))
    parts = {}
    for planes, spec in plane_specs(site.spec).items():
        inner = core_signature(spec).create(path=(planes.name,))
        part = Site(m, spec, inner, Cost(), site.platform, f"{planes.name}_", size_suits)
        part.build()
        halved_height = ports.height[1:] + (ports.height[0] if options.sampling == "420" else 0)
        m.d.comb += inner.width.eq(ports.width >> planes.paired)
        m.d.comb += inner.height.eq(ports.height if planes.row_parity is None else halved_height)
        if options.runtime_levels:
            m.d.comb += inner.levels.eq(ports.levels)
        for outer, own in ports_of_part(site.spec, planes, spec):
            outside, inside = getattr(ports, outer.member), getattr(inner, own.member)
            join(m, *((outside, inside) if options.inverse else (inside, outside)))
        _count(site.cost, part.cost, planes)
        parts[planes] = inner
    m.d.comb += ports.error.eq(Cat(inner.error for inner in parts.values()).any())
    if options.inverse:
        _merge(site, {planes: inner.o for planes, inner in parts.items()})
    else:
        _split(site, {planes: inner.i for planes, inner in parts.items()})


def _count(total: Cost, part: Cost, planes: Planes) -> None:
    part.narrow_row <<= planes.paired
    for name, value in dataclasses.asdict(part).items():
        so_far = getattr(total, name)
        setattr(total, name, so_far + value if name in _ADDED_UP else max(so_far, value))


def _in_rows(planes: Planes, odd_row: Value) -> Value:
    return Const(1) if planes.row_parity is None else odd_row == planes.row_parity


def _split(site: Site, sinks: Mapping[Planes, Any]) -> None:
    """Rows go by `last` and `start`, not by the count, so each core sees a bad frame as it is."""
    options, source = site.spec.options, site.ports.i
    pipe = site.pipeline("split_")
    if options.backpressure:
        site.m.d.comb += source.ready.eq(pipe.enable(gated=True))
    depth = slots_in_a_pixel(options)
    keep = [Word(Const(1), BIT, "keep")] * options.samples_per_clock
    valid = Word(source.valid, BIT, "valid", reset=True)
    beat = BeatWords(valid, words_of(source.payload.data), keep, Word(source.payload.last, BIT, "last"))
    beat = with_column_parity(pipe, "", beat)
    odd_next = pipe.flop("odd_next", reset=True)
    odd_row = odd_next & ~source.payload.start
    pipe.load(odd_next, odd_row ^ source.payload.last, source.valid)
    tags: dict[str, Word] = {}
    for planes in sinks:
        tags |= _tags_for(pipe, planes, beat, odd_row, source.payload.start)
    ready = Signal(name="split_ready")
    beat = leaving(pipe, dataclasses.replace(beat, tags=tags), ready)
    for planes, sink in sinks.items():
        lanes = list(beat.lanes[planes.slot :: depth])
        if f"{planes.name}_even" in beat.tags:
            lanes.insert(0, beat.tags[f"{planes.name}_even"])
        start = {"start": beat.tags[f"{planes.name}_start"]}
        part = BeatWords(beat.valid, lanes, keep[:1], beat.last, start)
        site.m.d.comb += sink.payload.eq(payload_of(part, sink))
    branches = [(sink, beat.tags[f"{planes.name}_takes"].value) for planes, sink in sinks.items()]
    fork(pipe, beat.valid.value, branches, ready)
    site.cost.latency += beat.valid.stage + 1


def _tags_for(
    pipe: Pipeline, planes: Planes, beat: BeatWords, odd_row: Value, start: Value
) -> dict[str, Word]:
    """Whether these planes take the beat, and as their first. At one pixel a beat, a pair takes two."""
    takes = _in_rows(planes, odd_row)
    tags = {}
    if planes.paired and beat.pixels == 1:
        takes = takes & (beat.tags["odd_column"].value | beat.last.value)
        word = beat.lanes[planes.slot]
        even = pipe.flop(f"{planes.name}_even", word.range)
        pipe.load(even, word.value, beat.valid.value)
        # A row of one pixel is a fault, and has no pixel before it.
        tags["even"] = Word(Mux(beat.tags["odd_column"].value, even, 0), word.range, f"{planes.name}_even")
    owed = pipe.flop(f"{planes.name}_owed_start", reset=True)
    pipe.load(owed, (owed | start) & ~takes, beat.valid.value)
    for name, flag in {"takes": takes, "start": owed | start}.items():
        tags[name] = Word(flag, BIT, f"{planes.name}_{name}", delay=MUX)
    return {f"{planes.name}_{name}": word for name, word in tags.items()}


def _merge(site: Site, sources: Mapping[Planes, Any]) -> None:
    """The cores give whole frames whatever they are fed, so counting keeps them in step."""
    m, options, sink = site.m, site.spec.options, site.ports.o
    depth, pixels = slots_in_a_pixel(options), options.samples_per_clock
    (lead_planes, lead), (_, other) = sources.items()
    odd_next = Signal(name="merge_odd_next")
    # At one pixel a beat: this is the second pixel of a pair.
    second = Signal(name="merge_second")
    is_mosaic = lead_planes.paired
    odd_row = odd_next if is_mosaic else odd_next & ~lead.payload.start
    moves = sink.valid & sink.ready
    with m.If(moves):
        m.d.sync += odd_next.eq(odd_row ^ sink.payload.last)
        if pixels == 1:
            m.d.sync += second.eq(~second)
    slots: list[Value] = [Const(0)] * (pixels * depth)
    for planes, source in sources.items():
        wanted = _in_rows(planes, odd_row)
        values = list(source.payload.data)
        is_split = planes.paired and pixels == 1
        if is_split:
            values = [Mux(second, values[1], values[0])]
        for pixel, value in enumerate(values):
            slot = pixel * depth + planes.slot
            slots[slot] = value if planes.row_parity is None else Mux(wanted, value, slots[slot])
        m.d.comb += source.ready.eq(moves & wanted & (second if is_split else 1))
    m.d.comb += [sink.payload.data[slot].eq(value) for slot, value in enumerate(slots)]
    m.d.comb += sink.valid.eq(selection.all_of([s.valid | ~_in_rows(p, odd_row) for p, s in sources.items()]))

    def framing(field: str) -> Value:
        return Mux(odd_row, other.payload[field], lead.payload[field]) if is_mosaic else lead.payload[field]

    ends_pair = second if is_mosaic and pixels == 1 else 1
    m.d.comb += sink.payload.last.eq(framing("last") & ends_pair)
    m.d.comb += sink.payload.start.eq(lead.payload.start & ~odd_row & ~second)
    if not options.video_ports:
        m.d.comb += sink.payload.keep.eq(Cat(used.replicate(depth) for used in framing("keep")[:pixels]))
