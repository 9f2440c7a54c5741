"""The ends of a pipeline: beats from and to ports, the skid register that makes stalls safe, and a fork."""

import functools
from collections.abc import Sequence
from dataclasses import replace

from amaranth import Cat, Const, Mux, Signal, Value
from amaranth.lib import data, stream

from intlift.integer.delays import MUX, WHOLE_STAGE
from intlift.integer.ranges import Range
from intlift.rtl.datapath.pipeline import BIT, BeatWords, Pipeline, Word, word_in


def words_of(slots: data.View, name: str = "lane") -> list[Word]:
    shape = slots.shape().elem_shape
    values = Range.of_samples(shape.width, shape.signed)
    return [Word(value, values, f"{name}{n}") for n, value in enumerate(slots)]


def zero_unless(pipe: Pipeline, lane: Word, used: Value) -> Word:
    """Unused slots become zero, so that no junk or X gets in. It maps to a flip-flop's reset input."""
    return pipe.logic(lane.name, lane.range, MUX, lambda value: Mux(used, value, 0), lane)


def beat_of(pipe: Pipeline, port: stream.Interface) -> BeatWords:
    """A 1-D core's input. The first slot is always in use, and `keep` counts only on a line's last beat."""
    first, *others = words_of(port.payload.data)
    lanes = [first]
    keep = [Word(Const(1), BIT, "keep0")]
    for n, lane in enumerate(others, 1):
        used = port.payload.keep[n] | ~port.payload.last
        lanes.append(zero_unless(pipe, lane, used))
        keep.append(Word(used, BIT, f"keep{n}", delay=MUX))
    return BeatWords(
        Word(port.valid, BIT, "valid", reset=True), lanes, keep, Word(port.payload.last, BIT, "last")
    )


def payload_of(beat: BeatWords, port: stream.Interface) -> Value:
    """The beat as the port's payload. `start`, `id` and `dest` come from the tags of those names."""
    width = port.payload.data.shape().elem_shape.width
    signs = [word.value[-1] if word.value.shape().signed else Const(0) for word in beat.lanes]
    slots = [
        Cat(word.value, sign.replicate(width))[:width] for word, sign in zip(beat.lanes, signs, strict=True)
    ]
    layout = port.payload.shape()
    tags = {name: tag for name, tag in beat.tags.items() if name in layout.members}
    fields = {name: word_in(tag.value, Range(0, (1 << layout[name].width) - 1)) for name, tag in tags.items()}
    fields |= {
        "data": Cat(slots),
        "keep": Cat(word.value.replicate(beat.components) for word in beat.keep),
        "last": beat.last.value,
    }
    return Cat(fields[name] for name in layout.members)


def leaving(pipe: Pipeline, beat: BeatWords, ready: Value) -> BeatWords:
    """The pipeline's last stage as its consumer sees it. This closes the pipeline.

    The stall is registered, so it comes a clock late. A skid register catches the beat in flight.
    """
    pipe.section = "output"
    stage = max(1, pipe.stage_for(beat.words(), WHOLE_STAGE))
    beat = beat.map(lambda word: pipe.at(word, stage))
    if not pipe.options.backpressure:
        return beat
    stalled = pipe.flop("stalled", reset=True)
    valid = beat.valid.value

    @functools.cache
    def either(word: Word) -> Word:
        caught = pipe.register(replace(word, name=f"{word.name}_skid")).value
        if isinstance(caught, Const):
            return word
        return replace(
            word, value=pipe.wire(f"{word.name}_out", Mux(stalled, caught, word.value), word.range)
        )

    beat = beat.map(either, replace(beat.valid, value=pipe.wire("valid_out", stalled | valid)))
    pipe.m.d.sync += stalled.eq(~ready & (stalled | valid))
    # Each copy feeds back on itself, so that synthesis does not merge them into one again. They start
    # at 0, since iCE40 would need an inverter after one that started at 1, and `awake` then raises them.
    awake = pipe.flop("awake", reset=True)
    pipe.m.d.sync += [awake.eq(1), *(copy.eq(ready | copy & ~valid | ~awake) for copy in pipe.enables)]
    return beat


def fork(
    pipe: Pipeline, valid: Value, branches: Sequence[tuple[stream.Interface, Value]], ready: Signal
) -> None:
    """Offer a beat to each port whose condition holds, and drive `ready` once they have all taken it."""
    if len(branches) == 1 or not pipe.options.backpressure:
        pipe.m.d.comb += [port.valid.eq(valid & wanted) for port, wanted in branches]
        pipe.m.d.comb += ready.eq(branches[0][0].ready)
        return
    done = []
    for index, (port, wanted) in enumerate(branches):
        taken = pipe.flop(f"taken{index}", reset=True)
        pipe.m.d.comb += port.valid.eq(valid & wanted & ~taken)
        done.append(taken | port.ready | ~wanted)
        pipe.m.d.sync += taken.eq(valid & done[-1] & ~ready)
    pipe.m.d.comb += ready.eq(Cat(done).all())
