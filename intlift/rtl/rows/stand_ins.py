"""The stand-ins of a step's fitted edges. Each is computed once a beat, however many lanes read it."""

from dataclasses import replace

from intlift.rtl.datapath.chain import ChainStep
from intlift.rtl.datapath.pipeline import BeatWords, Pipeline
from intlift.rtl.datapath.selection import stood_in
from intlift.rtl.rows.neighbourhood import Neighbourhood, stand_in_tag


def stand_in_tags(lift: ChainStep, beat: BeatWords) -> list[str]:
    sides = lift.window.stand_ins(beat.pixels)
    return [stand_in_tag(side, component) for side in sides for component in range(beat.components)]


def with_stand_ins(pipe: Pipeline, lift: ChainStep, beat: BeatWords) -> BeatWords:
    """The beat, with the stand-ins that its targets may read among its tags."""
    stand_ins = lift.window.stand_ins(beat.pixels)
    if not stand_ins:
        return beat
    trees = [tree for edge in stand_ins.values() for tree in edge.samples]
    near = Neighbourhood(pipe, f"{lift.name}_edge", beat, trees)
    source = lift.before[1 - lift.target]
    tags = dict(near.beat.tags)
    for component in range(beat.components):
        samples = {p: word.narrowed(source) for p, word in near.words_of(component, trees).items()}
        for side, edge in stand_ins.items():
            tag = stand_in_tag(side, component)
            tags[tag] = stood_in(pipe, f"{lift.name}_{tag}", edge, samples, near.flag)
    return replace(near.beat, tags=tags)


def without_stand_ins(lift: ChainStep, beat: BeatWords) -> BeatWords:
    used = stand_in_tags(lift, beat)
    return replace(beat, tags={name: tag for name, tag in beat.tags.items() if name not in used})
