"""What each of Yosys's combinational cells computes."""

import functools
from collections.abc import Mapping

from intlift.proof.terms import ONE, ZERO, Bits, Terms, extended

_COMPARISONS = ("$eq", "$ne", "$lt", "$le", "$gt", "$ge")
_SHIFTS = ("$shl", "$sshl", "$shr", "$sshr")


def computed(terms: Terms, kind: str, signed: bool, inputs: Mapping[str, Bits], width: int) -> Bits:
    """The cell's output, of `width` bits. `signed` is for the operands."""
    a, b = inputs["A"], inputs.get("B", ())
    if kind in ("$mux", "$pmux"):
        # Yosys gives the cases of a $pmux selects that exclude each other.
        for index, select in enumerate(inputs["S"]):
            a = tuple(terms.mux(select, b[index * width + n], a[n]) for n in range(width))
        return a
    if kind in _SHIFTS:
        return _shifted(terms, kind, extended(a, max(width, len(a)), signed), b, signed)[:width]
    if kind in _COMPARISONS:
        common = max(len(a), len(b)) + 1
        flag = _compared(terms, kind, extended(a, common, signed), extended(b, common, signed))
        return extended([flag], width, False)
    if kind.startswith(("$reduce", "$logic")):
        return extended([_reduced(terms, kind, a, b)], width, False)
    a, b = extended(a, width, signed), extended(b, width, signed)
    match kind:
        case "$pos":
            return a
        case "$not":
            return tuple(map(terms.not_, a))
        case "$neg":
            return terms.word("sub", (ZERO,) * width, a)
        case "$add" | "$sub" | "$mul":
            return terms.word(kind[1:], a, b)
        case "$and" | "$or" | "$xor":
            return tuple(map({"$and": terms.and_, "$or": terms.or_, "$xor": terms.xor}[kind], a, b))
        case "$xnor":
            return tuple(map(terms.not_, map(terms.xor, a, b)))
    # No core has any other operator, so its result may as well be anything.
    return terms.variable(f"the result of {kind[1:]} (no. {len(terms.nodes)})", width)


def _compared(terms: Terms, kind: str, a: Bits, b: Bits) -> int:
    if kind in ("$eq", "$ne"):
        return terms.xor(terms.differ(a, b), ONE if kind == "$eq" else ZERO)
    if kind in ("$gt", "$le"):
        a, b = b, a
    return terms.xor(terms.word("sub", a, b)[-1], ONE if kind in ("$le", "$ge") else ZERO)


def _reduced(terms: Terms, kind: str, a: Bits, b: Bits) -> int:
    match kind:
        case "$reduce_or" | "$reduce_bool":
            return terms.any(*a)
        case "$reduce_and":
            return terms.all(*a)
        case "$reduce_xor" | "$reduce_xnor":
            return functools.reduce(terms.xor, a, ONE if kind == "$reduce_xnor" else ZERO)
        case "$logic_not":
            return terms.not_(terms.any(*a))
    return (terms.and_ if kind == "$logic_and" else terms.or_)(terms.any(*a), terms.any(*b))


def _shifted(terms: Terms, kind: str, bits: Bits, amount: Bits, signed: bool) -> Bits:
    for place, select in enumerate(amount):
        count = min(1 << place, len(bits))
        if kind.endswith("l"):
            moved = (ZERO,) * count + bits[: len(bits) - count]
        else:
            moved = bits[count:] + (bits[-1] if signed and kind == "$sshr" else ZERO,) * count
        bits = tuple(terms.mux(select, *pair) for pair in zip(moved, bits, strict=True))
    return bits
