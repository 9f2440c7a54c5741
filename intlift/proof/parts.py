"""The claims about single pieces of arithmetic, in cores of any kind. Each formula comes from `core.json`."""

import functools
import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from intlift.proof import definitions
from intlift.proof.definitions import Colour, Edge, Number, Step
from intlift.proof.hints import Hint
from intlift.proof.integers import Integer
from intlift.proof.netlist import Netlist
from intlift.proof.outcomes import NotProved, Refuted
from intlift.proof.solver import difference, example, in_words, value_under
from intlift.proof.streams import invariants
from intlift.proof.subject import Subject
from intlift.proof.terms import Bits, width_of
from intlift.proof.unrolling import Impossible, Unrolled


class _Equality(NamedTuple):
    """With `narrowed`, only the bits of the result's proven range count."""

    word: Integer
    due: Number
    narrowed: bool = False


def step_of(hint: Hint) -> Step:
    """Without its edges, which are not the adders' business."""
    return replace(Step.of_json(hint.constants["step"]), start=None, end=None)


class Parts:
    """Proves hints on a netlist."""

    def __init__(self, netlist: Netlist, subject: Subject) -> None:
        self._enables: list[tuple[str, dict[int, int]]] = []
        self._netlist = netlist
        self._subject = subject
        self._proved: set[tuple[Bits, Bits]] = set()

    def prove(self, hint: Hint) -> None:
        terms = self._netlist.terms
        enables: dict[int, int] = {}
        claims = getattr(self, "_" + hint.kind.replace(" ", "_"))
        try:
            for word, due, narrowed in claims(
                hint, functools.partial(Unrolled, self._netlist, hint, enables)
            ):
                due = Integer.of(terms, due)
                low, high = hint.results[0].low, hint.results[0].high
                signed = low < 0 or not narrowed
                width = width_of(low, high) if narrowed else max(len(word.bits), len(due.bits))
                pair = word.low_bits(width), due.low_bits(width)
                values = None if pair in self._proved else difference(terms, *pair)
                if values is not None:
                    got, wanted = (value_under(terms, bits, values, signed) for bits in pair)
                    raise Refuted(f"it is {got} in place of {wanted}, for {in_words(terms, values)}")
                self._proved.add(pair)
        except NotProved as error:
            raise type(error)(f"{hint.name}: {error}") from None
        self._enables.append((hint.name, enables))

    def prove_stalls(self) -> None:
        """In each part, one register stops all the others, so no stall brings its operands out of step."""
        netlist, terms = self._netlist, self._netlist.terms
        facts = invariants(netlist, {enable for _, enables in self._enables for enable in enables.values()})
        for name, enables in self._enables:
            (moves,) = terms.substituted([terms.any(*sorted(set(enables.values())))], facts)
            stalls = itertools.product(netlist.registers_under([moves]), (0, 1))
            if enables and all(
                example(terms, *terms.substituted([moves], dict([s]))) is not None for s in stalls
            ):
                registers = sorted({terms.name_of(bit) for bit in enables})
                raise NotProved(f"{name}: no one stall is shown to stop all of {', '.join(registers[:8])}")

    def _step(self, hint: Hint, new: Callable[[], Unrolled]) -> Iterator[_Equality]:
        part, step = new(), step_of(hint)
        target = part.free("target")
        operands = [part.free(f"x[n{offset:+d}]") for offset, _ in step.weights]
        yield _Equality(part.result(), step.applied(target, operands))

    def _step_in_two(self, hint: Hint, new: Callable[[], Unrolled]) -> Iterator[_Equality]:
        """The neighbours are added one at a time. An odd sample may lack the right, an even the left."""
        step = step_of(hint)
        for is_missing in (0, 1):
            part = new()
            part.fix("missing", is_missing)
            target = part.free("target")
            operands: list[Number] = [part.free("left"), part.free("right")]
            if is_missing:
                operands[step.parity] = 0 if hint.constants["zero"] else operands[1 - step.parity]
            yield _Equality(part.result(), step.applied(target, operands))

    def _step_in_memory(self, hint: Hint, new: Callable[[], Unrolled]) -> Iterator[_Equality]:
        """A word of memory keeps the row above, and then the target with that row added.

        At an edge a row is absent, and the other counts twice unless the rule is `zero`.
        """
        step, doubles = step_of(hint), "twice" in hint.inputs

        def turn(
            role: str, name: str, held: Integer | int, count: int, twice: int
        ) -> tuple[Unrolled, Integer]:
            part = new()
            flags = {
                "opening": role == "target",
                "present": count > 0,
                "twice": twice if not count else count > 1,
            }
            for flag in flags.keys() & hint.inputs.keys():
                part.fix(flag, int(flags[flag]))
            value = part.free(role, name)
            part.fix("held", part.free("held") if isinstance(held, int) else held)
            return part, value

        alone = 1 + doubles
        for above, below in [(1, 1), (alone, 0), *([] if step.parity else [(0, alone), (0, 0)])]:
            for twice in (0, 1) if doubles and not step.parity else (0,):
                first, upper = turn("source", "the row above", 0, 1 + twice, 0)
                second, target = turn("target", "target", first.result(1) if above else 0, above, twice)
                third, lower = turn("source", "the row below", second.result(1), below, twice)
                operands = [upper] * above + [lower] * below + [0, 0]
                yield _Equality(third.result(), step.applied(target, operands[:2]), narrowed=True)

    def _pair(self, hint: Hint, new: Callable[[], Unrolled]) -> Iterator[_Equality]:
        for select, chosen in enumerate(("if_low", "if_high")):
            part = new()
            try:
                part.fix("select", select)
            except Impossible:
                continue
            total = part.free("neighbour") + part.free(chosen)
            yield _Equality(part.result(), total)

    def _edge(self, hint: Hint, new: Callable[[], Unrolled]) -> Iterator[_Equality]:
        part, edge = new(), Edge(tuple(hint.constants["weights"]), hint.constants["shift"])
        nearest = [*map(part.free, hint.inputs)]
        yield _Equality(part.result(), edge.stand_in(nearest))

    def _sign(self, hint: Hint, new: Callable[[], Unrolled]) -> Iterator[_Equality]:
        for negates in (0, 1):
            part = new()
            try:
                part.fix("when", negates)
            except Impossible:
                continue
            value = part.free("x")
            yield _Equality(part.result(), value * (1 - 2 * negates))

    def _formula(self, hint: Hint, new: Callable[[], Unrolled]) -> Iterator[_Equality]:
        part = new()
        values = formulas(self._subject)[hint.constants["formula"]](*map(part.free, hint.inputs))
        for index, due in enumerate(values):
            yield _Equality(part.result(index), due)


def formulas(subject: Subject) -> dict[str, Callable[..., Sequence[Number]]]:
    """By name: what this core does to samples and coefficients besides its steps."""
    samples, shift = subject.samples, subject.scheme["level_shift"]
    centred = samples.low - samples.offset, samples.high - samples.offset
    inverse, clips = subject.inverse, samples.clips
    colour = subject.colour or Colour("", "")
    table: list[tuple[object, str, Callable[..., Sequence[Number]]]] = [
        (subject.colour, "colour transform", colour.to_pixel if inverse else colour.from_pixel),
        (samples.offset, "DC shift", lambda x: [x + (samples.offset if inverse else -samples.offset)]),
        (
            samples.drop_bits and not inverse,
            "rounding of the dropped bits",
            lambda x: [definitions.rounded_away(x, samples.drop_bits)],
        ),
        (shift and inverse, "rounding of the level's shift", lambda x: [definitions.rounded(x, shift)]),
        (
            samples.guard_bits and inverse,
            "rounding of the guard bits",
            lambda x: [definitions.rounded(x, samples.guard_bits)],
        ),
        (clips, "clipping", lambda x: [definitions.clipped(x, *centred)]),
        (clips and subject.averages_copies, "mean of the two copies", lambda a, b: [a + b >> 1]),
    ]
    return {name: formula for is_used, name, formula in table if is_used}
