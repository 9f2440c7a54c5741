"""The stream rules, by induction from any state after a reset."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from intlift.proof.netlist import RESET, Netlist
from intlift.proof.outcomes import Refuted
from intlift.proof.solver import example, in_words
from intlift.proof.terms import ONE, UNKNOWN, ZERO, Bits, Values

# Invariants are looked for among the registers that lie within this many clocks of the outputs.
_NEARBY = 3


class Handshake(NamedTuple):
    """The names of an output channel's ports. Without backpressure there is no `ready`."""

    valid: str
    ready: str | None
    payload: Sequence[str]


def after_reset(netlist: Netlist, clocks: int) -> Values:
    """The registers, one clock of reset and `clocks` more after any state. Most are UNKNOWN."""
    terms, registers = netlist.terms, list(netlist.next)
    unknown = dict.fromkeys(terms.support(netlist.next.values()), UNKNOWN)
    state: Values = {}
    for reset in (ZERO, *[ONE] * clocks):
        values = unknown | state | {netlist.inputs[RESET][0]: reset}
        state = dict(zip(registers, terms.substituted(netlist.next_of(registers), values), strict=True))
    return state


def in_state(netlist: Netlist, bits: Bits, state: Values) -> Bits:
    """For any inputs."""
    return netlist.terms.substituted(bits, dict.fromkeys(netlist.terms.support(bits), UNKNOWN) | state)


def invariants(netlist: Netlist, roots: Iterable[int]) -> Values:
    """Register bits near the roots that are constant, or repeat another, from the second clock after a reset.

    It starts from the guess that all stay as they are then, and splits that until a clock preserves it.
    """
    terms, start = netlist.terms, after_reset(netlist, 1)
    near = set(netlist.registers_under(roots))
    for _ in range(_NEARBY - 1):
        near.update(netlist.registers_under(netlist.next_of(near)))
    bits = sorted(bit for bit in near if start[bit] != UNKNOWN)
    # The bits of a group have all changed since the start, or none has. Group 0 never changes.
    groups = dict.fromkeys(bits, 0)
    while True:
        leaders: Values = {0: ZERO}
        for bit in bits:
            leaders.setdefault(groups[bit], terms.xor(bit, start[bit]))
        facts = {bit: terms.xor(leaders[groups[bit]], start[bit]) for bit in bits}
        then = terms.substituted(netlist.next_of(bits), facts | {netlist.inputs[RESET][0]: ONE})
        claimed = terms.substituted(list(facts.values()), dict(zip(bits, then, strict=True)))
        values = example(terms, terms.differ(then, claimed))
        if values is None:
            return {bit: value for bit, value in facts.items() if value != bit}
        outcome = terms.substituted(then, dict.fromkeys(terms.support(then), ZERO) | values)
        numbers = {(0, 0): 0}
        for bit, value in zip(bits, outcome, strict=True):
            groups[bit] = numbers.setdefault((groups[bit], value ^ start[bit]), len(numbers))


def prove_stream_rules(netlist: Netlist, channel: Handshake, facts: Values) -> None:
    """`valid` is low after a reset. A beat that is not taken stays as it is, whatever the other inputs do."""
    terms = netlist.terms
    (valid,) = netlist.outputs[channel.valid]
    if in_state(netlist, (valid,), after_reset(netlist, 0)) != (ZERO,):
        names = ", ".join(sorted({terms.name_of(bit) for bit in terms.support([valid])}))
        raise Refuted(
            f"{channel.valid} can be 1 after a clock of reset. It comes from {names or 'a constant'}"
        )
    if channel.ready is None:
        return
    waiting = facts | {netlist.inputs[RESET][0]: ONE, netlist.inputs[channel.ready][0]: ZERO}
    (offered,) = terms.substituted([valid], waiting)
    for name in (channel.valid, *channel.payload):
        bits = netlist.outputs[name]
        a_clock_later = {
            bit: netlist.next.get(
                bit, terms.variable_bit(f"the next {terms.name_of(bit)}", terms.nodes[bit][2])
            )
            for bit in terms.support(bits)
        }
        before, after = (
            terms.substituted(x, waiting) for x in (bits, terms.substituted(bits, a_clock_later))
        )
        values = example(terms, terms.and_(offered, terms.differ(before, after)))
        if values is not None:
            raise Refuted(
                f"{name} changes while {channel.valid} is 1 and {channel.ready} is 0, "
                f"from a state with {in_words(terms, values)}"
            )
