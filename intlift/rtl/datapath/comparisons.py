"""Comparisons with constants, and small tables, as plain gates. A `<` would become a carry chain."""

from collections.abc import Sequence

from amaranth import Cat, Const, Mux, Value


def at_most(value: Value, limit: int) -> Value:
    """Whether an unsigned value is `limit` or less."""
    if limit < 0 or limit >= (1 << len(value)) - 1:
        return Const(limit >= 0)
    lowest = (~limit & limit + 1).bit_length() - 1
    result = ~value[lowest]
    for place in range(lowest + 1, len(value)):
        result = ~value[place] | result if limit >> place & 1 else ~value[place] & result
    return result


def at_least(value: Value, limit: int) -> Value:
    return Const(1) if limit <= 0 else ~at_most(value, limit - 1)


def signed_at_most(value: Value, limit: int) -> Value:
    half = 1 << len(value) - 1
    return at_most((value.as_unsigned() ^ half)[: len(value)], limit + half)


def looked_up(index: Value, table: Sequence[Value | int], bits: int) -> Value:
    """`table[index]`, for an index that lies in the table."""
    entries = [Cat(Value.cast(entry), Const(0, bits))[:bits] for entry in table]
    for bit in index:
        pairs = [entries[n : n + 2] for n in range(0, len(entries), 2)]
        entries = [Mux(bit, pair[1], pair[0]) if len(pair) == 2 else pair[0] for pair in pairs]
    return entries[0]
