"""Hints for `intlift prove`: named wires at the inputs and results of each piece of arithmetic.

They exist only in a core that is elaborated with `Hints` as its platform, and they change no logic.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from amaranth import Shape, Signal, Value

from intlift.proof.hints import PROBE, Hint, Probe
from intlift.rtl.datapath.pipeline import Pipeline, Word, shape_of
from intlift.scheme import IntegerScheme, IntegerStep


class Hints(list[Hint]):
    probes = 0


def probed(
    pipe: Pipeline,
    kind: str,
    name: str,
    inputs: Mapping[str, Word],
    results: Sequence[Word],
    **constants: Any,
) -> list[Word]:
    """The results, to be used in their place. `kind` names a claim in `proof/parts.py`."""
    hints = pipe.platform
    if not isinstance(hints, Hints):
        return list(results)

    def wire(word: Word, shape: Shape) -> tuple[Probe, Word]:
        hints.probes += 1
        signal = Signal(shape, name=f"probe{hints.probes}", attrs={PROBE: hints.probes, "keep": 1})
        pipe.m.d.comb += signal.eq(word.value)
        # Logic that fills its stage has no name yet. Its register must read the wire, and not a copy.
        is_unnamed = pipe.fills_its_stage(word) and not pipe.is_delayed(word)
        through = replace(word, value=signal) if is_unnamed else word
        return Probe(hints.probes, word.stage, *word.range, shape.signed), through

    taps = {role: wire(word, shape_of(word.range))[0] for role, word in inputs.items()}
    probes, words = zip(*(wire(word, Value.cast(word.value).shape()) for word in results), strict=True)
    if isinstance(step := constants.get("step"), IntegerStep):
        constants["step"] = IntegerScheme([step]).to_dict()["steps"][0]
    hints.append(Hint(kind, pipe.prefix + name, taps, probes, constants))
    return list(words)


def by_formula(pipe: Pipeline, formula: str, name: str, word: Word, result: Word) -> Word:
    """For a `formula` of `proof/parts.py` that makes one word of one."""
    return probed(pipe, "formula", name, {"x": word}, [result], formula=formula)[0]


@contextmanager
def as_one_piece(pipe: Pipeline) -> Iterator[None]:
    """The steps inside are no steps of the scheme, and get no hints of their own."""
    platform, pipe.platform = pipe.platform, None
    try:
        yield
    finally:
        pipe.platform = platform
