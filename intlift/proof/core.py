"""All the proofs of one core, and the words that say what they come to."""

import functools
import itertools
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from intlift.proof import coverage
from intlift.proof.comparing import differences
from intlift.proof.hints import Hint
from intlift.proof.line import prove_line
from intlift.proof.netlist import Netlist, read_netlist
from intlift.proof.outcomes import NotProved, Refuted
from intlift.proof.parts import Parts, formulas, prove_stalls
from intlift.proof.solver import load_solver
from intlift.proof.stalls import advancing
from intlift.proof.streams import invariants, prove_stream_rules
from intlift.proof.subject import Subject
from intlift.proof.terms import Terms, Values
from intlift.proof.transform import transform_of

# The Verilog that `core.json` gives today, with probes, and the hints that name them.
Generated = Callable[[], tuple[str, Sequence[Hint]]]
# A wider beat has too many places for a line to end in.
_MOST_LANES = 16
_MOST_FAULTS = 3
_ROUTING = (
    "that each step gets the right operands in the right order: the edge rule's choices, the counters, the "
    "addresses and what the memories hold. The simulations of `build` and `sim` test those"
)
_TITLES = {
    "step": "sets of adders compute exactly their step of the scheme",
    "edge": "stand-ins of fitted edges are exact",
    "pair": "sums of two neighbours are exact",
    "sign": "changes of sign are exact",
}


@dataclass
class Findings:
    """Each of `faults` is a claim that was checked, and is false or was not shown."""

    proved: list[str] = field(default_factory=list)
    not_proved: list[str] = field(default_factory=list)
    rests_on: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)


def prove_core(
    subject: Subject, verilog: str, generated: Generated, progress: Callable[[str], None]
) -> Findings:
    load_solver()
    findings = Findings(
        rests_on=["Yosys's reading of the Verilog, the solver Bitwuzla, and intlift's checker"]
    )
    try:
        progress("reading the Verilog")
        _Proofs(subject, verilog, functools.cache(generated), findings, progress).run()
    except NotProved as error:
        findings.not_proved.append("anything else, since the file cannot be checked")
        findings.faults.append(str(error))
    return findings


class _Proofs:
    def __init__(
        self,
        subject: Subject,
        verilog: str,
        generated: Generated,
        findings: Findings,
        progress: Callable[[str], None],
    ) -> None:
        self._subject = subject
        self._verilog = verilog
        self._generated = generated
        self._findings = findings
        self._progress = progress
        self._terms = Terms()
        self._netlist = read_netlist(self._terms, verilog, subject.module)
        self._is_compared = False

    def run(self) -> None:
        netlist, findings = self._netlist, self._findings
        self._check_ports()
        self._progress("proving the stream rules")
        outputs = [bit for bits in netlist.outputs.values() for bit in bits]
        facts = invariants(netlist, netlist.next if self._subject.line_ports else outputs)
        self._streams(facts)
        if not self._line(facts):
            self._parts()
        if findings.faults and not self._is_compared:
            # Where the file was edited, that is the likely cause.
            findings.faults += self._edits(netlist, self._reference)
        if not findings.faults:
            self._synthesis()

    @functools.cached_property
    def _reference(self) -> Netlist:
        return read_netlist(self._terms, self._generated()[0], self._subject.module)

    @contextmanager
    def _claim(self, words: str) -> Iterator[None]:
        try:
            yield
        except NotProved as error:
            self._findings.not_proved.append(f"that {words}")
            self._findings.faults.append(str(error))
        else:
            self._findings.proved.append(words)

    def _edits(self, found: Netlist, wanted: Netlist) -> list[str]:
        first = itertools.islice(differences(found, wanted), _MOST_FAULTS)
        return [f"against the core that core.json gives, {text}" for text in first]

    def _check_ports(self) -> None:
        ports = {name: len(bits) for name, bits in (self._netlist.inputs | self._netlist.outputs).items()}
        ports = {name: (("in", "out")[name in self._netlist.outputs], width) for name, width in ports.items()}
        for name in sorted(ports.keys() | self._subject.ports.keys()):
            found, wanted = (each.get(name, "absent") for each in (ports, self._subject.ports))
            if found != wanted:
                raise NotProved(f"the port {name} is {found} in the Verilog, and {wanted} in core.json")

    def _streams(self, facts: Values) -> None:
        subject = self._subject
        names = ", ".join(channel.valid.removesuffix("_tvalid") for channel in subject.streams)
        rule = "a beat stays as it is until it is taken, and " * any(c.ready for c in subject.streams)
        if subject.streams:
            with self._claim(
                f"on {names}, {rule}tvalid is low after a clock of reset: by induction, from any state and for any inputs"
            ):
                for channel in subject.streams:
                    prove_stream_rules(self._netlist, channel, facts)
        for channel in subject.buses:
            words = f"{channel.valid} is low after a reset, and holds with its channel until {channel.ready}"
            try:
                prove_stream_rules(self._netlist, channel, facts)
            except NotProved:
                self._findings.not_proved.append(
                    f"that {words}: it needs more invariants than are looked for"
                )
            else:
                self._findings.proved.append(words)

    def _line(self, facts: Values) -> bool:
        """Whether the core is one whose whole behaviour has been checked."""
        subject, findings = self._subject, self._findings
        if subject.line_ports is None:
            return False
        lanes = subject.line_ports[0].count
        if lanes > _MOST_LANES or (subject.multipliers and self._netlist.blocks):
            return False
        if findings.faults:
            findings.not_proved.append("that the core equals the scheme, which needs the stream rules")
            return True
        self._progress("proving the whole core")
        transform = transform_of(
            subject.scheme, subject.samples, subject.inverse, subject.line_ports[0].limits
        )
        try:
            prove_line(advancing(self._netlist, facts), transform, subject.line_ports)
        except NotProved as error:
            reach = max(
                (abs(int(offset)) for step in subject.scheme["steps"] for offset in step["weights"]),
                default=0,
            )
            if (lanes != 2 or reach > 1 or subject.multipliers) and not isinstance(error, Refuted):
                return False
            findings.not_proved.append("that the core equals the scheme")
            findings.faults.append(str(error))
            return True
        is_lossless = subject.inverse and not subject.samples.clips
        what = (
            "gives back the samples of any line from its coefficients"
            if is_lossless
            else f"equals the scheme{'`s inverse' * subject.inverse}, for all inputs".replace("`", "'")
        )
        findings.proved += [
            "each step's adders compute exactly the scheme's step, and no register loses a bit, within ranges "
            "that the checker derives itself",
            *(f"the {name} is exact" for name in formulas(subject)),
            f"the whole core {what}, edges included, for every length of line and every pattern of gaps and "
            "stalls: by induction",
            "every beat comes out once and in order, with its tlast and tkeep, and a finished line drains by itself",
        ]
        findings.rests_on.append("a source that keeps the rules of tkeep, after a clock of reset")
        if is_lossless:
            findings.not_proved.append(
                "what the core gives for coefficients that no line of samples has; --lossy covers those"
            )
        return True

    def _parts(self) -> None:
        subject, findings = self._subject, self._findings
        self._progress("comparing the file with core.json")
        self._is_compared = True
        if edits := self._edits(self._netlist, self._reference):
            findings.not_proved.append(
                "the arithmetic, since the file is not the design that the hints are for"
            )
            findings.faults += edits
            return
        findings.proved.append(
            "each register, memory and output has the logic of the core that core.json gives, for all values"
        )
        self._progress("proving the arithmetic")
        hints, parts, done = self._generated()[1], Parts(self._reference, subject), []
        for hint in hints:
            try:
                coverage.is_of_the_scheme(subject, hint)
                parts.prove(hint)
                done.append(hint)
            except NotProved as error:
                if isinstance(error, Refuted) or not subject.multipliers:
                    findings.faults.append(str(error))
                    findings.not_proved.append("that the arithmetic is exact")
                    return
                findings.not_proved.append(f"the arithmetic with multipliers of {error}")
        with self._claim(
            "each step's result keeps the bits of its proven range, and stalls keep its operands together"
        ):
            missing = list(coverage.steps_without_adders(subject, done, self._reference))
            if any(channel.ready for channel in (*subject.streams, *subject.buses)):
                facts = invariants(
                    self._reference, {x for enables in parts.enables.values() for x in enables.values()}
                )
                for (_, name), enables in parts.enables.items():
                    prove_stalls(self._reference, name, enables, facts)
            self._tell_parts(done, missing)

    def _tell_parts(self, done: Sequence[Hint], missing: Sequence[str]) -> None:
        subject, findings = self._subject, self._findings
        counts = Counter(hint.constants.get("formula", hint.kind.split()[0]) for hint in done)
        for name, count in counts.items():
            words = f"{count} {_TITLES[name]}" if name in _TITLES else f"the {name} is exact"
            findings.proved.append(f"{words}, for all operands within their proven ranges")
        findings.not_proved += [f"the {name}" for name in formulas(subject) if name not in counts]
        if missing and "step" not in counts and not subject.multipliers:
            findings.not_proved.append("the steps, which this core runs as a microprogram on one accumulator")
        elif missing:
            findings.not_proved.append(
                f"{', '.join(missing)}, for which there are no adders that were proved"
            )
        findings.not_proved += [_ROUTING, *subject.unproved]
        findings.rests_on.append("the ranges of the width analysis, which `intlift widths` prints")

    def _synthesis(self) -> None:
        """The form that a synthesiser reads."""
        self._progress("reading the form for synthesis")
        findings, module = self._findings, self._subject.module
        form = read_netlist(self._terms, self._verilog, module, for_synthesis=True)
        if form.blocks.keys() == self._netlist.blocks.keys() and not any(differences(form, self._netlist)):
            findings.proved.append("the file is the same logic with SYNTHESIS defined as without")
            return
        findings.not_proved.append(
            "the form with SYNTHESIS defined, which has a vendor's primitives: all else is of the plain form"
        )
        edits = self._edits(form, read_netlist(self._terms, self._generated()[0], module, for_synthesis=True))
        findings.faults += [f"with SYNTHESIS defined, {text}" for text in edits]
        if not edits:
            findings.proved.append("the primitives have the settings and connections that core.json gives")
