"""What the proofs of a core come to, in words."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from intlift.proof.hints import Hint
from intlift.proof.parts import formulas
from intlift.proof.streams import Handshake
from intlift.proof.subject import Subject

_TOOLS = "Yosys's reading of the Verilog, the solver Bitwuzla, and intlift's checker"
_ROUTING = (
    "that each step gets the right operands in the right order: the edge rule's choices, the delays "
    "between steps, the counters, the addresses and what the memories hold. The simulations of `build` and "
    "`sim` test those"
)
_PARTS = {
    "step": "each step's adders compute exactly the scheme's step, and lose no bit",
    "edge": "the stand-ins of the fitted edges are exact",
    "pair": "the sums of two neighbours are exact",
    "sign": "the changes of sign are exact",
}


@dataclass
class Findings:
    """Each of `faults` is about a claim that was checked, and is false or was not shown."""

    proved: list[str] = field(default_factory=list)
    not_proved: list[str] = field(default_factory=list)
    rests_on: list[str] = field(default_factory=lambda: [_TOOLS])
    faults: list[str] = field(default_factory=list)

    def fail(self, claim: str, *faults: object) -> None:
        self.not_proved.append(claim)
        self.faults += map(str, faults)

    def add_line(self, subject: Subject) -> None:
        is_lossless = subject.inverse and not subject.samples.clips
        what = "equals the scheme's inverse" if subject.inverse else "equals the scheme"
        if is_lossless:
            what += ", and so gives back the samples from a forward core's coefficients"
            self.not_proved.append("what the core gives for coefficients that no line of samples has")
        self.proved += [
            f"{_PARTS['step']}, for all operands within ranges that the checker derives itself",
            *(f"the {name} is exact" for name in formulas(subject)),
            f"the whole core {what}, edges included, for all samples, every length of line and every "
            "pattern of gaps and stalls: by induction",
            "every beat comes out once and in order, with its tlast and tkeep, and a finished line drains "
            "by itself",
        ]
        self.rests_on.append("a clock of reset first, and a tkeep whose slots in use come first")

    def add_parts(self, subject: Subject, done: Sequence[Hint], missing: Sequence[str]) -> None:
        """`missing` names the steps that no hint in `done` is for."""
        counts = Counter(hint.constants.get("formula", hint.kind.split()[0]) for hint in done)
        for name, count in counts.items():
            words = _PARTS.get(name, f"the {name} is exact")
            places = f"{count} place{'s' * (count > 1)}"
            self.proved.append(f"{words}, for all operands within their proven ranges ({places})")
        self.not_proved += [f"the {name}" for name in formulas(subject) if name not in counts]
        if missing and "step" not in counts and subject.may_be_folded:
            self.not_proved.append("the steps, which this core runs as a microprogram")
        elif missing:
            self.not_proved.append(
                f"these steps, which have no adders that were proved: {', '.join(missing)}"
            )
        self.not_proved += [_ROUTING, *subject.unproved]
        self.rests_on.append("the ranges of the width analysis, which `intlift widths` prints")


def stream_rules(channels: Sequence[Handshake]) -> str:
    names = ", ".join(channel.valid for channel in channels)
    held = "a beat stays as it is until it is taken, and " if channels[0].ready else ""
    return f"the stream rules of {names}: {held}valid is low after a clock of reset"
