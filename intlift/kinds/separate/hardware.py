"""2-D cores with a stream for each level. Each level is a pipeline with its own raster and its own stall."""

from dataclasses import replace

from amaranth import Cat, Const, Signal
from amaranth.lib import stream

from intlift.integer.delays import MUX
from intlift.rtl.datapath import ends
from intlift.rtl.datapath.pipeline import BIT, BeatWords, Word, shape_of
from intlift.rtl.frames.level import FrameLevel, is_low
from intlift.rtl.site import Site
from intlift.rtl.streams.handshake import fork, leaving, payload_of
from intlift.rtl.streams.signature import stream_signature
from intlift.spec.core import datapath_ranges


def build_separate(site: Site) -> None:
    options = site.spec.options
    legal = site.legal_size()
    levels = [FrameLevel(site, number, legal) for number in range(1, options.total_levels + 1)]
    latencies = _inverse(site, levels) if options.inverse else _forward(site, levels)
    site.m.d.comb += site.ports.error.eq(
        Cat(intake.error for level in levels for intake in level.intakes).any()
    )
    cost = site.cost
    cost.latency = latencies[0]
    cost.latency_rows = levels[0].delay
    cost.shortest_row = max(level.shortest_row for level in levels)
    if not options.backpressure:
        cost.line_blanking = cost.shortest_row - 1
        cost.narrow_row = max((level.shortest_row - 1) * level.geometry.beat_width + 1 for level in levels)
        cost.frame_blanking = cost.shortest_row + sum(
            level.flush_rows * max(level.geometry.beats_in_row, level.shortest_row) + level.shortest_row
            for level in levels
        )


def _forward(site: Site, levels: list[FrameLevel]) -> list[int]:
    """Returns each level's latency."""
    m = site.m
    latencies = []
    source = site.ports.i
    for level in levels:
        pipe = level.pipe
        if level is levels[0]:
            beat = level.take("in", source, site.input_signature("i"))
            beat = replace(beat, lanes=ends.from_samples(site.spec, pipe, beat.lanes))
        else:
            beat = level.take("in", source, source.signature, check_last=False)
        result = level.passes(beat)
        beat = ends.to_coefficients(site.spec, pipe, result, level.number)
        tags = {"start": beat.tags["start"]}
        # The next level takes LL as it is, before any weights and rounding.
        low_band = (
            {} if level is levels[-1] else {f"ll{n}": w for n, w in enumerate(result.even_pixels().lanes)}
        )
        if low_band:
            tags |= low_band | {"low": _low_tag(level, beat)}
        ready = Signal(name=f"{pipe.prefix}ready")
        beat = leaving(pipe, replace(beat, tags=tags), ready)
        latencies.append(beat.valid.stage + 1)
        port = getattr(site.ports, f"o_l{level.number}")
        m.d.comb += port.payload.eq(payload_of(beat, port))
        branches = [(port, Const(1))]
        if low_band:
            source = _low_band(site, level.number + 1)
            low = replace(beat.even_pixels(), lanes=[beat.tags[name] for name in low_band])
            m.d.comb += source.payload.eq(payload_of(low, source))
            branches.append((source, beat.tags["low"].value))
        fork(pipe, beat.valid.value, branches, ready)
    return latencies


def _inverse(site: Site, levels: list[FrameLevel]) -> list[int]:
    """Returns each level's latency."""
    latencies = []
    sink = site.ports.o
    for level in levels:
        name = f"i_l{level.number}"
        deepest = level is levels[-1]
        port = getattr(site.ports, name)
        counted = len(levels) > 1 or site.is_part
        beat = level.take("in", port, site.input_signature(name), alone=deepest, counted=counted)
        beat = ends.from_coefficients(site.spec, level.pipe, beat, level.number)
        deeper = None if deepest else _low_band(site, level.number + 1)
        if deeper is not None:
            beat = level.with_low_band(beat, deeper)
        beat = level.passes(beat)
        lanes = ends.to_samples(site.spec, level.pipe, beat.lanes) if level is levels[0] else beat.lanes
        beat = leaving(level.pipe, replace(beat, lanes=lanes, tags={"start": beat.tags["start"]}), sink.ready)
        latencies.append(beat.valid.stage + 1)
        site.m.d.comb += [sink.valid.eq(beat.valid.value), sink.payload.eq(payload_of(beat, sink))]
        sink = deeper
    return latencies


def _low_band(site: Site, level: int) -> stream.Interface:
    """The stream inside the core that carries the input of `level`."""
    options = site.spec.options
    signature = stream_signature(
        shape_of(datapath_ranges(site.spec)[level - 1].input),
        options.lanes(level) * options.components,
        frames=True,
        backpressure=options.backpressure,
        keep=False,
    )
    return signature.create(path=(f"{site.prefix}ll{level - 1}",))


def _low_tag(level: FrameLevel, beat: BeatWords) -> Word:
    parities = {name: tag for name, tag in beat.tags.items() if name in ("odd_row", "odd_column")}
    if not level.has_columns and beat.pixels > 1:
        return Word(Const(1), BIT, "low")

    def low(*odd: Signal) -> Signal:
        return is_low(level.has_columns, dict(zip(parities, odd, strict=True)))

    return level.pipe.logic("low", BIT, MUX, low, *parities.values())
