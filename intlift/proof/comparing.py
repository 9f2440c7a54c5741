"""Whether two netlists have the same registers and blocks, and the same logic between them."""

from collections.abc import Iterator

from intlift.proof.netlist import Netlist
from intlift.proof.outcomes import NotProved
from intlift.proof.solver import example, in_words, value_under
from intlift.proof.terms import Bits


def differences(found: Netlist, wanted: Netlist) -> Iterator[str]:
    """If there are none, the two behave alike from any state. Widths come first, as they explain the rest.

    `wanted` may have more registers and blocks. If an output needed one, some logic on the way would differ.
    """
    for kind, ours, theirs in (
        ("input", found.inputs, wanted.inputs),
        ("output", found.outputs, wanted.outputs),
        ("register", found.registers, wanted.registers),
    ):
        for name, bits in ours.items():
            if name not in theirs:
                yield f"the {kind} {name} is new"
            elif len(bits) != len(theirs[name]):
                yield f"the {kind} {name} has {len(bits)} bits in place of {len(theirs[name])}"
    yield from (f"the output {name} is missing" for name in wanted.outputs if name not in found.outputs)
    yield from (f"the block {name} is new" for name in found.blocks if name not in wanted.blocks)
    for name in (name for name in found.blocks if name in wanted.blocks):
        block, model = found.blocks[name], wanted.blocks[name]
        for key in sorted(block.settings.keys() | model.settings.keys()):
            setting, due = block.settings.get(key), model.settings.get(key)
            if setting != due:
                yield f"the block {name} has {key} {setting} in place of {due}"
        for pin in sorted(block.inputs.keys() | model.inputs.keys()):
            what = f"{pin} of the block {name} is"
            yield from _unlike(found, wanted, what, block.inputs.get(pin, ()), model.inputs.get(pin, ()))
    for name, bits in found.registers.items():
        if shared := [bit for bit in bits if bit in wanted.next]:
            what = f"the register {name} takes"
            yield from _unlike(found, wanted, what, found.next_of(shared), wanted.next_of(shared))
            start, due = found.initial[name], wanted.initial[name]
            if start != due and bits == wanted.registers[name]:
                yield f"the register {name} powers up as {start} in place of {due}"
    for name in (name for name in found.outputs if name in wanted.outputs):
        yield from _unlike(found, wanted, f"the output {name} is", found.outputs[name], wanted.outputs[name])


def _unlike(found: Netlist, wanted: Netlist, what: str, ours: Bits, theirs: Bits) -> Iterator[str]:
    terms = found.terms
    if ours == theirs:
        return
    if len(ours) != len(theirs):
        yield f"{what} {len(ours)} bits wide in place of {len(theirs)}"
        return
    try:
        values = example(terms, terms.differ(ours, theirs))
    except NotProved as error:
        yield f"{what} an expression that is not shown to be the right one: {error}"
        return
    if values is not None:
        got, due = (value_under(terms, bits, values) for bits in (ours, theirs))
        wire = _wire_at_fault(found, wanted, ours, theirs)
        yield f"{what} {got} in place of {due}{wire}, for {in_words(terms, values)}"


def _wire_at_fault(found: Netlist, wanted: Netlist, ours: Bits, theirs: Bits) -> str:
    """The first wire on the way that is written differently."""
    on_the_way = set(found.terms.cone(ours + theirs))
    changed = [
        (max(bits), name)
        for name, bits in found.wires.items()
        if name in wanted.wires and name not in found.registers and name not in found.outputs
        if on_the_way & (set(bits) ^ set(wanted.wires[name]))
    ]
    return f", by way of {min(changed)[1]}" if changed else ""
