"""The plan's decision trees as multiplexers, and the adders of a fitted edge's stand-in."""

import functools
from collections.abc import Callable, Mapping, Sequence

from amaranth import Const, Mux, Value

from intlift.integer.delays import MUX
from intlift.integer.ranges import Range
from intlift.rtl.datapath.arithmetic import weighted_mean
from intlift.rtl.datapath.pipeline import Pipeline, Word
from intlift.spec import decisions
from intlift.spec.decisions import Choice, Leaf, Tree
from intlift.spec.plan import StandIn

# Whether the line has a sample at a position, as a word of the given stage or of a neighbouring one.
Exists = Callable[[int, int], Word]


def picked(
    pipe: Pipeline, name: str, tree: Tree, samples: Mapping[int, Word], exists: Exists, *, masks: bool = False
) -> Word:
    """What the tree picks out of `samples`, which are by their positions. `masks` is as in `selected`."""
    words = {p: samples[p] for p in sorted(decisions.positions_read(tree) | decisions.sides_read(tree))}
    if decisions.is_plain(tree, min(words)):
        return words[min(words)]
    stage = pipe.stage_for(words.values(), MUX)
    tests = {position: exists(position, stage) for position in sorted(decisions.positions_tested(tree))}

    def choose(*values: Value) -> Value:
        flags = dict(zip(tests, values[len(words) :], strict=True))
        sample = dict(zip(words, values, strict=False))
        return selected(tree, flags.__getitem__, sample.__getitem__, masks=masks)

    values = decisions.range_of(tree, Range.union(word.range for word in words.values()))
    name = name.replace("-", "m")
    return pipe.logic(name, Range.union([values, Range(0, 0)]), MUX, choose, *words.values(), *tests.values())


def stood_in(pipe: Pipeline, name: str, edge: StandIn, samples: Mapping[int, Word], exists: Exists) -> Word:
    """The value that is read past one end of the line."""
    nearest = [picked(pipe, f"{name}_s{n}", tree, samples, exists) for n, tree in enumerate(edge.samples)]
    return weighted_mean(pipe, name, nearest, edge.weights, edge.shift)


def condition(tree: Tree, holds: Callable[[Leaf], bool], exists: Callable[[int], Value]) -> Value | bool:
    """Whether `holds` is true of the leaf that the tree picks."""
    if not isinstance(tree, Choice):
        return holds(tree)
    present, absent = condition(tree.present, holds, exists), condition(tree.absent, holds, exists)
    if isinstance(present, bool) and present is absent:
        return present
    test = exists(tree.position)
    if isinstance(present, bool) and isinstance(absent, bool):
        return test if present else ~test
    return Mux(test, present, absent)


def selected(
    tree: Tree, exists: Callable[[int], Value], sample: Callable[[int], Value], *, masks: bool = False
) -> Value:
    """The tree as multiplexers. Zero comes outermost, where it maps to a flip-flop's own reset input.

    With `masks`, AND gates make the zero, which keeps it in the LUTs.
    """
    value, zero = value_and_zero(tree, exists, sample)
    if zero is False:
        return value
    return value & (~Value.cast(zero)).as_signed() if masks else Mux(zero, 0, value)


def value_and_zero(
    tree: Tree, exists: Callable[[int], Value], sample: Callable[[int], Value]
) -> tuple[Value, Value | bool]:
    """The tree's value if the leaf is not empty, and the condition under which it is empty."""

    def unless_zero(node: Tree) -> Value | None:
        if not isinstance(node, Choice):
            terms = [sample(position) if w == 1 else sample(position) * w for position, w in node]
            return functools.reduce(Value.__add__, terms) if terms else None
        present, absent = unless_zero(node.present), unless_zero(node.absent)
        if present is None or absent is None:
            return absent if present is None else present
        return Mux(exists(node.position), present, absent)

    value = unless_zero(tree)
    return (Const(0), False) if value is None else (value, condition(tree, lambda leaf: not leaf, exists))


def all_of(bits: Sequence[Value]) -> Value:
    return functools.reduce(Value.__and__, bits) if bits else Const(1)
