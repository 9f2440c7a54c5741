"""All the proofs of one core, in turn."""

import functools
import itertools
from collections.abc import Callable, Sequence

from intlift.proof import coverage
from intlift.proof.comparing import differences
from intlift.proof.findings import Findings, stream_rules
from intlift.proof.hints import Hint
from intlift.proof.line import prove_line
from intlift.proof.netlist import Netlist, read_netlist
from intlift.proof.outcomes import NotProved, Refuted
from intlift.proof.parts import Parts
from intlift.proof.solver import load_solver
from intlift.proof.stalls import advancing
from intlift.proof.streams import invariants, prove_stream_rules
from intlift.proof.subject import Subject
from intlift.proof.terms import Terms, Values
from intlift.proof.transform import transform_of

# The Verilog that `core.json` gives today, with probes, and the hints that name them.
Generated = Callable[[], tuple[str, Sequence[Hint]]]
Progress = Callable[[str], None]
# A wider beat has too many places for a line to end in.
_MOST_LANES = 16
_MOST_EDITS = 3
_BY_INDUCTION = "by induction, from any state and for any inputs"


def prove_core(subject: Subject, verilog: str, generated: Generated, progress: Progress) -> Findings:
    load_solver()
    proofs = _Proofs(subject, verilog, functools.cache(generated), progress)
    try:
        proofs.run()
    except NotProved as error:
        proofs.findings.fail("the rest, since the file cannot be checked", error)
    return proofs.findings


class _Proofs:
    def __init__(self, subject: Subject, verilog: str, generated: Generated, progress: Progress) -> None:
        self.findings = Findings()
        self._subject = subject
        self._verilog = verilog
        self._generated = generated
        self._progress = progress
        self._terms = Terms()

    @functools.cached_property
    def _netlist(self) -> Netlist:
        return read_netlist(self._terms, self._verilog, self._subject.module)

    @functools.cached_property
    def _reference(self) -> Netlist:
        return read_netlist(self._terms, self._generated()[0], self._subject.module)

    def run(self) -> None:
        self._progress("reading the Verilog")
        netlist = self._netlist
        self._check_ports()
        self._progress("proving the stream rules")
        outputs = [bit for bits in netlist.outputs.values() for bit in bits]
        facts = invariants(netlist, netlist.next if self._subject.line_ports else outputs)
        self._streams(facts)
        if not self._line(facts):
            self._parts()
        elif self.findings.faults:
            # Where the file was edited, that is the likely cause.
            self.findings.faults += _edits(netlist, self._reference)
        if not self.findings.faults:
            self._synthesis()

    def _check_ports(self) -> None:
        ports = {name: ("in", len(bits)) for name, bits in self._netlist.inputs.items()}
        ports |= {name: ("out", len(bits)) for name, bits in self._netlist.outputs.items()}
        for name in sorted(ports.keys() | self._subject.ports.keys()):
            found, wanted = (
                "an {}put of {} bits".format(*each[name]) if name in each else "absent"
                for each in (ports, self._subject.ports)
            )
            if found != wanted:
                raise NotProved(f"the port {name} is {found} in the Verilog, and {wanted} in core.json")

    def _streams(self, facts: Values) -> None:
        findings, streams = self.findings, self._subject.streams
        try:
            for channel in streams:
                prove_stream_rules(self._netlist, channel, facts)
            findings.proved += [f"{stream_rules(streams)}: {_BY_INDUCTION}"] if streams else []
        except NotProved as error:
            findings.fail(stream_rules(streams), error)
        for channel in self._subject.buses:
            try:
                prove_stream_rules(self._netlist, channel, facts)
                findings.proved.append(f"{stream_rules([channel])}: {_BY_INDUCTION}")
            except NotProved:
                findings.not_proved.append(f"{stream_rules([channel])}: it needs a stronger invariant")

    def _line(self, facts: Values) -> bool:
        """Whether the core's whole behaviour is within reach, and so has been checked."""
        subject, ports, claim = self._subject, self._subject.line_ports, "that the core equals the scheme"
        if ports is None or ports[0].lanes > _MOST_LANES or (subject.multipliers and self._netlist.blocks):
            return False
        if self.findings.faults:
            self.findings.fail(f"{claim}, which needs the stream rules")
            return True
        self._progress("proving the whole core")
        transform = transform_of(subject.scheme, subject.samples, subject.inverse, ports[0].limits)
        try:
            prove_line(advancing(self._netlist, facts), transform, ports)
            self.findings.add_line(subject)
        except NotProved as error:
            offsets = {int(offset) for step in subject.scheme["steps"] for offset in step["weights"]}
            is_promised = ports[0].lanes == 2 and offsets <= {-1, 1} and not subject.multipliers
            if not is_promised and not isinstance(error, Refuted):
                self.findings.not_proved.append(f"{claim}: {error}")
                return False
            self.findings.fail(claim, error)
        return True

    def _parts(self) -> None:
        subject, findings = self._subject, self.findings
        self._progress("comparing the file with core.json")
        if edits := _edits(self._netlist, self._reference):
            findings.fail("the arithmetic, since the file was edited, or another release built it", *edits)
            return
        findings.proved.append(
            "each register, memory and output has, for all values, the logic of the core that core.json gives"
        )
        self._progress("proving the arithmetic")
        parts, done, skipped = Parts(self._reference, subject), [], []
        try:
            for hint in self._generated()[1]:
                coverage.is_of_the_scheme(subject, hint)
                try:
                    parts.prove(hint)
                    done.append(hint)
                except NotProved as error:
                    if isinstance(error, Refuted) or not subject.multipliers:
                        raise
                    skipped.append(hint)
            missing = list(coverage.steps_without_adders(subject, done, skipped, self._reference))
            if any(channel.ready for channel in (*subject.streams, *subject.buses)):
                parts.prove_stalls()
        except NotProved as error:
            findings.fail("that the arithmetic is exact", error)
            return
        if skipped:
            findings.not_proved.append(f"the multipliers of {', '.join(hint.name for hint in skipped)}")
        findings.add_parts(subject, done, missing)

    def _synthesis(self) -> None:
        self._progress("reading the form for synthesis")
        findings, module = self.findings, self._subject.module
        form = read_netlist(self._terms, self._verilog, module, for_synthesis=True)
        if form.blocks.keys() == self._netlist.blocks.keys() and not any(differences(form, self._netlist)):
            findings.proved.append("the file has the same logic with SYNTHESIS defined as without")
            return
        edits = _edits(form, read_netlist(self._terms, self._generated()[0], module, for_synthesis=True))
        findings.fail(
            "the vendor's primitives, which SYNTHESIS selects: all the proofs are of the plain form",
            *(f"with SYNTHESIS defined, {text}" for text in edits),
        )
        if not edits:
            findings.proved.append("the primitives have the settings and connections that core.json gives")


def _edits(found: Netlist, wanted: Netlist) -> list[str]:
    first = itertools.islice(differences(found, wanted), _MOST_EDITS)
    return [f"against the core that core.json gives, {text}" for text in first]
