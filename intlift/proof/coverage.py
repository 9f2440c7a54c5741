"""That the hints are of this core's scheme, and leave none of it out."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from intlift.proof.definitions import Edge, Step
from intlift.proof.hints import Hint, Probe
from intlift.proof.netlist import Netlist
from intlift.proof.outcomes import NotProved
from intlift.proof.parts import formulas, step_of
from intlift.proof.subject import Limits, Subject
from intlift.proof.terms import width_of

_STEPS = ("step", "step in two", "step in memory")
_FLAGS = ("missing", "opening", "present", "twice")


def is_of_the_scheme(subject: Subject, hint: Hint) -> None:
    """Raises if the hint's constants are not those of `core.json`."""
    schemes = [each.scheme for each in subject.passes]
    steps = [(scheme, Step.of_json(fields)) for scheme in schemes for fields in scheme["steps"]]
    if hint.kind in _STEPS:
        zero = hint.constants.get("zero", "twice" not in hint.inputs)
        known = any(
            step_of(hint) in _forms(subject, scheme, step)
            and (hint.kind == "step" or zero == (scheme["mode"] == "zero"))
            for scheme, step in steps
        )
    elif hint.kind == "edge":
        edges = [_terms_of(edge) for _, step in steps for edge in (step.start, step.end) if edge]
        known = _terms_of(Edge(hint.constants["weights"], hint.constants["shift"])) in edges
    else:
        known = hint.kind != "formula" or hint.constants["formula"] in formulas(subject)
    if not known:
        raise NotProved(f"{hint.name} is built for {dict(hint.constants)}, which core.json does not have")


def _terms_of(edge: Edge) -> tuple[list[int], int]:
    return [weight for weight in edge.weights if weight], edge.shift


def _is_exact(step: Step) -> bool:
    return not step.shift and {offset for offset, _ in step.weights} <= {-1, 1}


def _is_a_pair(weights: Sequence[tuple[int, int]]) -> bool:
    return [*dict(weights)] == [-1, 1] and len(set(dict(weights).values())) == 1


def _forms(subject: Subject, scheme: Mapping[str, Any], step: Step) -> list[Step]:
    """The ways in which hardware may hold a step.

    Equal weights may share one operand. And exact steps that only move samples may leave a band negated.
    """
    step = replace(step, sign=-step.sign if subject.inverse else step.sign, start=None, end=None)
    forms = [step]
    if all(map(_is_a_pair, [step.weights, *(factors for factors, _ in step.shared)])):
        shared = tuple((factors[1:], weight) for factors, weight in step.shared)
        forms.append(replace(step, weights=step.weights[1:], shared=shared))
    if sum(_is_exact(Step.of_json(fields)) for fields in scheme["steps"]) >= 3:
        forms += [replace(form, sign=-form.sign) for form in forms]
        forms += [replace(form, weights=tuple((offset, -w) for offset, w in form.weights)) for form in forms]
    return forms


def _live_terms(netlist: Netlist) -> set[int]:
    """Those that an output or a block depends on."""
    terms = netlist.terms
    pending = [bit for block in netlist.blocks.values() for bits in block.inputs.values() for bit in bits]
    pending += [bit for bits in netlist.outputs.values() for bit in bits]
    live: set[int] = set()
    while pending:
        reached = [term for term in terms.cone(pending, live) if term not in live]
        live.update(reached)
        pending = [netlist.next[term] for term in reached if term in netlist.next]
    return live


def _holds(probe: Probe, limits: Limits) -> bool:
    return probe.low <= limits[0] and limits[1] <= probe.high


def steps_without_adders(
    subject: Subject, hints: Sequence[Hint], skipped: Sequence[Hint], netlist: Netlist
) -> Iterator[str]:
    """Raises if a step has adders, but none for its proven ranges, or none whose result keeps its top bit."""
    live = _live_terms(netlist)
    stepping = [(hint, step_of(hint)) for hint in hints if hint.kind in _STEPS]
    for each in subject.passes:
        bands = [each.input, each.input]
        for number, (fields, result) in enumerate(zip(each.scheme["steps"], each.results, strict=True), 1):
            step = Step.of_json(fields)
            if not step.weights:
                continue
            target, source, bands[step.parity] = bands[step.parity], bands[1 - step.parity], result
            if subject.inverse:
                target, result = result, target
            forms, name = _forms(subject, each.scheme, step), f"step {number} ({each.name})"
            own = [hint for hint, built in stepping if built in forms]
            wide = [hint for hint in own if _takes(hint, target, source, result)]
            words = [netlist.probes[hint.results[0].number][: width_of(*result)] for hint in wide]
            # A lossless undecimated inverse has no use for one of its two last results.
            tops = [word[-1] for word in words if not live.isdisjoint(word)]
            if not own or (not wide and (skipped or _is_exact(step))):
                yield name
            elif not wide:
                raise NotProved(
                    f"{own[-1].name} takes less than the proven ranges of {name}, {target} and {source}"
                )
            elif tops and live.isdisjoint(tops):
                raise NotProved(
                    f"a register after {wide[0].name} drops the top bit of {name}, whose range is {result}"
                )


def _takes(hint: Hint, target: Limits, source: Limits, result: Limits) -> bool:
    if hint.kind == "step in memory" and not _holds(hint.results[0], result):
        return False
    words = {role: probe for role, probe in hint.inputs.items() if role not in _FLAGS}
    return all(_holds(probe, target if role == "target" else source) for role, probe in words.items())
