"""A line core without its stalls: the proof that they only pause it, and the machine that is left."""

from dataclasses import dataclass

from intlift.proof.netlist import RESET, Netlist
from intlift.proof.outcomes import NotProved, Refuted
from intlift.proof.solver import example, in_words
from intlift.proof.streams import after_reset, in_state
from intlift.proof.terms import ONE, UNKNOWN, ZERO, Bits, Terms, Values

_TAKES, _GIVES, _IS_TAKEN = "s_axis_tready", "m_axis_tvalid", "m_axis_tready"


@dataclass(frozen=True)
class Machine:
    """What a core does on the clocks when it takes input. It has only the registers that its outputs need.

    `start` is the state when it first does so after a reset. `words` are the values of its wires and sums.
    """

    terms: Terms
    inputs: dict[str, Bits]
    outputs: dict[str, Bits]
    next: dict[int, int]
    start: Values
    words: dict[str, Bits]


def advancing(netlist: Netlist, facts: Values) -> Machine:
    """Each beat that the machine gives crosses the output port once, given that the stream rules hold."""
    terms, stalls = netlist.terms, _TAKES in netlist.outputs
    running = {netlist.inputs[RESET][0]: ONE}
    going, paused = (
        (_when_ready_is(netlist, facts, level) | running for level in (ONE, ZERO))
        if stalls
        else (running, {})
    )
    values = dict(going)
    roots = [*netlist.next.values(), *(bit for bits in netlist.wires.values() for bit in bits)]
    terms.run(terms.cone(roots, going), values)
    outputs = {
        name: terms.substituted(bits, going) for name, bits in netlist.outputs.items() if name != _TAKES
    }
    needed: dict[int, int] = {}
    pending = netlist.registers_under(bit for bits in outputs.values() for bit in bits)
    while pending:
        needed |= {bit: values[netlist.next[bit]] for bit in pending}
        pending = [
            bit for bit in netlist.registers_under(map(needed.__getitem__, pending)) if bit not in needed
        ]
    if stalls:
        _prove_pauses(netlist, going, paused, list(needed))
    start = after_reset(netlist, int(stalls))
    words = {name: tuple(values[bit] for bit in bits) for name, bits in netlist.wires.items()}
    words |= {
        name: tuple(values[bit] for bit in netlist.next_of(bits)) for name, bits in netlist.registers.items()
    }
    return Machine(terms, netlist.inputs, outputs, needed, {bit: start[bit] for bit in needed}, words)


def _when_ready_is(netlist: Netlist, facts: Values, level: int) -> Values:
    """The register bits that the invariants then fix."""
    terms = netlist.terms
    (ready,) = terms.substituted(netlist.outputs[_TAKES], facts)
    is_inverted = terms.nodes[ready][0] == "not"
    leader = terms.not_(ready) if is_inverted else ready
    if leader not in netlist.next:
        raise NotProved(f"{_TAKES} is not one of the registers that stall the core")
    fixed = {leader: level ^ is_inverted}
    values = zip(facts, terms.substituted(list(facts.values()), fixed), strict=True)
    return fixed | {bit: value for bit, value in values if value < UNKNOWN}


def _prove_pauses(netlist: Netlist, going: Values, paused: Values, registers: list[int]) -> None:
    terms = netlist.terms
    (takes,), (gives,), (is_taken,) = (
        netlist.outputs[_TAKES],
        netlist.outputs[_GIVES],
        netlist.inputs[_IS_TAKEN],
    )
    for clocks, level in enumerate((ZERO, ONE)):
        if in_state(netlist, (takes,), after_reset(netlist, clocks)) != (level,):
            raise NotProved(f"{_TAKES} is not 0 after a reset, and 1 a clock later")
    (takes_next,) = terms.substituted([takes], netlist.next)
    stalls = terms.and_(gives, terms.not_(is_taken))
    claims = [
        (f"{_TAKES} falls when a beat is not taken, and only then", going, terms.xor(takes_next, stalls)),
        (f"{_TAKES} rises when the waiting beat is taken", paused, terms.xor(takes_next, stalls)),
        (f"a beat waits whenever {_TAKES} is 0", paused, gives),
    ]
    changes = terms.substituted([terms.xor(netlist.next[bit], bit) for bit in registers], paused)
    claims += [
        (f"the register {terms.name_of(bit)} holds during a stall", {}, terms.not_(change))
        for bit, change in zip(registers, changes, strict=True)
        if change != ZERO
    ]
    for claim, state, holds in claims:
        values = example(terms, terms.not_(*terms.substituted([holds], state)))
        if values is not None:
            raise Refuted(f"it is not so that {claim}, from a state with {in_words(terms, values)}")
