"""A piece of a pipeline without its registers: its results as terms in its inputs."""

from intlift.proof.hints import Hint, Probe
from intlift.proof.integers import Integer
from intlift.proof.netlist import Netlist
from intlift.proof.outcomes import NotProved
from intlift.proof.terms import ONE, UNKNOWN, Bits, Ranged, Values


class Impossible(Exception):
    """The inputs cannot have these values together."""


class Unrolled:
    """Give each input that matters a value, and then ask for the results.

    `enables` gets the condition on which each register on the way loads.
    """

    def __init__(self, netlist: Netlist, hint: Hint, enables: dict[int, int]) -> None:
        self._netlist = netlist
        self._terms = netlist.terms
        self._hint = hint
        self._enables = enables
        # By stage: the terms that have been given values.
        self._cuts: dict[int, Values] = {}

    def _bits(self, probe: Probe) -> Bits:
        if probe.number not in self._netlist.probes:
            raise NotProved("one of its words leads nowhere")
        return self._netlist.probes[probe.number]

    def _cut(self, probe: Probe, bits: Bits, values: Bits) -> None:
        cuts, terms = self._cuts.setdefault(probe.stage, {}), self._terms
        for bit, value in zip(bits, values, strict=True):
            is_inverted = terms.nodes[bit][0] == "not"
            if bit > UNKNOWN:
                cuts.setdefault(*map(terms.not_, (bit, value)) if is_inverted else (bit, value))

    def _read(self, probe: Probe) -> Bits:
        return self._terms.substituted(self._bits(probe), self._cuts[probe.stage])

    def free(self, role: str, name: str | None = None) -> Integer:
        """Lets the input be any value in its range that its wiring allows."""
        probe = self._hint.inputs[role]
        bits, low, high = self._bits(probe), probe.low, probe.high
        while bits and bits[0] < UNKNOWN:
            bits, low, high = bits[1:], low - bits[0] + 1 >> 1, high - bits[0] >> 1
        variable = Ranged(name or role, 0, low, high)
        self._cut(probe, bits, Integer.of_variable(self._terms, variable).low_bits(len(bits)))
        return Integer.of_bits(self._terms, self._read(probe), probe.signed)

    def fix(self, role: str, value: Integer | int) -> None:
        probe = self._hint.inputs[role]
        bits = self._bits(probe)
        values = Integer.of(self._terms, value).low_bits(len(bits))
        self._cut(probe, bits, values)
        if self._read(probe) != values:
            raise (
                Impossible if isinstance(value, int) else NotProved(f"its word {role} cannot hold any value")
            )

    def result(self, index: int = 0) -> Integer:
        terms, probe = self._terms, self._hint.results[index]
        bits, first = self._bits(probe), min(self._cuts)
        sources: Values = dict(zip(bits, bits, strict=True))
        for stage in range(probe.stage, first - 1, -1):
            cuts = self._cuts.get(stage, {})
            # What is neither an input nor a register is a different variable on each clock.
            others = {
                bit: terms.variable_bit(f"{terms.name_of(bit)} in stage {stage}", terms.nodes[bit][2])
                for bit in terms.support(sources.values(), cuts)
                if bit not in self._netlist.next
            }
            values = terms.substituted(list(sources.values()), others | cuts)
            bits = terms.substituted(bits, dict(zip(sources, values, strict=True)))
            sources = {bit: self._loaded(bit) for bit in self._netlist.registers_under(bits) if stage > first}
        strays = {name for name in map(terms.name_of, terms.support(bits)) if not isinstance(name, Ranged)}
        if strays:
            raise NotProved(f"it reads more than its operands: {', '.join(sorted(strays)[:4])}")
        return Integer.of_bits(terms, bits, probe.signed)

    def _loaded(self, register: int) -> int:
        """What the register takes when it is enabled."""
        nodes, source, enable = self._terms.nodes, self._netlist.next[register], ONE
        if nodes[source][0] == "mux" and nodes[source][3] == register:
            _, enable, source, _ = nodes[source]
        self._enables[register] = enable
        return source
