"""The padded size of a plane, from the ports that describe the picture."""

from amaranth import Cat, Const, Value

from intlift.rtl.datapath.comparisons import at_least
from intlift.spec.options import CoreOptions


def size_masks(options: CoreOptions, levels: Value | None) -> tuple[Value, Value]:
    """A one for each level: down the columns, and along the rows. `levels` is that port, if there is one."""
    flags = [Const(1) if levels is None else at_least(levels, n + 1) for n in range(options.total_levels)]
    return Cat(flags[: options.vertical_levels]), Cat(flags)


def padded_ports(
    options: CoreOptions, height: Value, width: Value, levels: Value | None = None
) -> tuple[Value, Value]:
    """`spec.padding.padded_size` in logic. The results have a bit more, since a height may be 65536."""
    if not options.pad:
        return height, width
    down, across = size_masks(options, levels)
    return _rounded_up(height, down), _rounded_up(width, across)


def _rounded_up(size: Value, mask: Value) -> Value:
    return ((size + mask) | mask) ^ mask if len(mask) else size
