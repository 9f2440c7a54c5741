"""The proof of a built core."""

import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TypedDict

from intlift import limits
from intlift.errors import CheckError, InputError
from intlift.flow.built import read_build
from intlift.proof.core import prove_core
from intlift.proof.definitions import Colour
from intlift.proof.line_ports import Slots
from intlift.proof.streams import Handshake
from intlift.proof.subject import Pass, Subject
from intlift.proof.transform import Samples
from intlift.rtl.cores import core_of
from intlift.rtl.export import with_hints
from intlift.scheme import ict
from intlift.spec.core import CoreSpec, datapath_ranges, decomposition_of, plane_specs
from intlift.spec.ports import module_pins


class ProofReport(TypedDict):
    """What `prove` returns. `docs/proofs.md` explains each field."""

    module: str
    passed: bool
    proved: list[str]
    not_proved: list[str]
    rests_on: list[str]
    faults: list[str]


def prove(
    folder: str | os.PathLike[str], *, progress: Callable[[str], None] = lambda stage: None
) -> ProofReport:
    """Do what `intlift prove` does to a built folder, and return the report that it prints with `--json`.

    If a claim that it checks is false or cannot be shown, it raises a `CheckError` with the faults.
    """
    if not isinstance(folder, str | os.PathLike):
        raise InputError(f"folder must be a path, not {limits.shown(folder)}")
    report = proof_report(Path(folder), progress)
    if not report["passed"]:
        raise CheckError(failure_of(report))
    return report


def failure_of(report: ProofReport) -> str:
    return "\n  ".join([f"{report['module']} is not proved:", *report["faults"]])


def proof_report(folder: Path, progress: Callable[[str], None]) -> ProofReport:
    recipe, module, verilog = read_build(folder)
    spec = recipe.spec
    found = prove_core(_subject(spec, module), verilog, lambda: with_hints(core_of(spec), module), progress)
    return {
        "module": module,
        "passed": not found.faults,
        "proved": found.proved,
        "not_proved": found.not_proved,
        "rests_on": found.rests_on,
        "faults": found.faults,
    }


def _subject(spec: CoreSpec, module: str) -> Subject:
    options, decomposition = spec.options, decomposition_of(spec)
    slots = [Slots(s.slots, s.slot_bits, s.value_bits, s.signed) for s in spec.streams.values()]
    samples = Samples(
        *options.samples, decomposition.offset, options.guard_bits, options.drop_bits, options.clips
    )
    weights = ict.INVERSE_ICT_WEIGHTS if options.inverse else ict.ICT_WEIGHTS
    unproved = {"the subband weights": options.weighted, "the padding": options.pad}
    return Subject(
        module=module,
        ports={pin.name: (pin.direction, pin.width) for _, pin in module_pins(spec.ports.values())},
        averages_copies=spec.kind.averages_copies,
        inverse=options.inverse,
        scheme=spec.scheme.to_dict(),
        samples=samples,
        colour=Colour(options.colour, options.colour_order, weights, ict.ICT_SHIFT)
        if options.colour
        else None,
        passes=list(_passes(spec, "")),
        streams=list(_handshakes(spec, streams=True)),
        buses=list(_handshakes(spec, streams=False)),
        line_ports=(slots[0], slots[1]) if spec.kind.is_one_pipeline else None,
        multipliers=options.dsp,
        may_be_folded=(options.clocks_per_sample or 1) > 1,
        unproved=[words for words, applies in unproved.items() if applies],
    )


def _passes(spec: CoreSpec, prefix: str) -> Iterator[Pass]:
    for planes, part in plane_specs(spec).items():
        yield from _passes(part, f"{planes.name}, ")
    for number, level in enumerate(() if plane_specs(spec) else datapath_ranges(spec), 1):
        for axis, proven in level.passes.items():
            name = prefix + spec.kind.pass_name(spec.options, number, axis)
            yield Pass(name, decomposition_of(spec).axes[axis].scheme.to_dict(), proven.input, proven.steps)


def _handshakes(spec: CoreSpec, *, streams: bool) -> Iterator[Handshake]:
    """The channels that the core drives, of its streams or of its other buses."""
    for port in (port for port in spec.ports.values() if (port.stream is not None) == streams):
        names = {pin.name for pin in port.pins}
        driven = [pin.name for pin in port.pins if pin.direction == "out" and not pin.name.endswith("ready")]
        for valid in (name for name in driven if name.endswith("valid")):
            stem = valid.removesuffix("valid")
            payload = [name for name in driven if name.startswith(stem) and name != valid]
            yield Handshake(valid, f"{stem}ready" if f"{stem}ready" in names else None, payload)
