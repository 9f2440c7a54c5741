"""The 1-D core of one level."""

from dataclasses import replace

from intlift.rtl.datapath import ends
from intlift.rtl.datapath.chain import chains_of
from intlift.rtl.rows.lifting import lift_rows
from intlift.rtl.site import Site
from intlift.rtl.streams.handshake import beat_of, leaving, payload_of


def build_line(site: Site) -> None:
    spec = site.spec
    source = site.ports.i
    sink = site.ports.o
    pipe = site.pipeline()
    if spec.options.backpressure:
        site.m.d.comb += source.ready.eq(pipe.enable(gated=True))
    (chain,) = chains_of(spec, 1)
    beat = beat_of(pipe, source)
    if spec.options.inverse:
        beat = ends.leave_level(
            spec, pipe, lift_rows(pipe, chain, ends.from_coefficients(spec, pipe, beat, 1))
        )
        beat = replace(beat, lanes=ends.to_samples(spec, pipe, beat.lanes))
    else:
        beat = replace(beat, lanes=ends.from_samples(spec, pipe, beat.lanes))
        beat = ends.to_coefficients(spec, pipe, lift_rows(pipe, chain, ends.enter_level(spec, beat)), 1)
    beat = leaving(pipe, beat, sink.ready)
    site.m.d.comb += [sink.valid.eq(beat.valid.value), sink.payload.eq(payload_of(beat, sink))]
    site.cost.latency = beat.valid.stage
