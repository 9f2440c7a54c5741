"""A memory with no initial contents that costs nothing to describe, however deep it is."""

from collections.abc import Mapping

from amaranth.hdl import MemoryData
from amaranth.lib.memory import Memory


def blank_memory(bits: int, depth: int, attributes: Mapping[str, object]) -> Memory:
    """Amaranth lists every word's initial value, which takes gigabytes in the largest cores.

    `bytes` is a sequence of zeros too, and takes no memory until it is written.
    """
    data = MemoryData(shape=bits, depth=0, init=[])
    data._depth = data.init._depth = depth
    data.init._elems = data.init._raw = bytes(depth)
    return Memory(data, attrs=dict(attributes))
