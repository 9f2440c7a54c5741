"""The sizes of a frame's planes and streams, from its settings."""

from typing import Any, NamedTuple

from amaranth import Module, Mux, Signal, Value

from intlift.rtl.padding.sizes import padded_ports
from intlift.spec.core import CoreSpec
from intlift.spec.ports import SIZE_BITS, Port


class PlaneSize(NamedTuple):
    """The size, with any padding, of the planes that the core `spec` transforms."""

    spec: CoreSpec
    width: Value
    height: Value


def plane_sizes(m: Module, spec: CoreSpec, settings: Any) -> dict[str | None, PlaneSize]:
    """By the planes' name, as a `Port` has it. The sizes are registers."""
    sizes: dict[str | None, PlaneSize] = {}
    for planes, part in spec.parts.items() or [(None, spec)]:
        name = planes.name if planes else None
        width, height = settings.width, settings.height
        if planes:
            width = width[planes.paired :]
            height = height if planes.row_parity is None else height[1:] + height[0]
        height, width = padded_ports(
            part.options, height, width, settings.levels if spec.options.runtime_levels else None
        )
        size = PlaneSize(
            part, *(Signal(SIZE_BITS + 1, name=f"{name or 'plane'}_{n}") for n in ("width", "height"))
        )
        m.d.sync += [size.width.eq(width), size.height.eq(height)]
        sizes[name] = size
    return sizes


def last_row_on(m: Module, port: Port, sizes: dict[str | None, PlaneSize], settings: Any) -> Signal:
    """The rows of a frame on this stream of a plain core, less one. It takes two clocks."""
    last_row = Signal(SIZE_BITS, name=f"{port.name}_last_plane_row")
    if port.role == "samples":
        m.d.sync += last_row.eq(settings.height - 1)
        return last_row
    size = sizes[port.planes]
    options = size.spec.options
    m.d.sync += last_row.eq(size.height - 1)
    by_level = [last_row[min(done, options.vertical_levels) :] for done in range(options.total_levels)]
    total = Signal(SIZE_BITS + (0 if port.level else 3), name=f"{port.name}_last_row")
    if port.level:
        m.d.comb += total.eq(by_level[port.level - 1])
    elif options.runtime_levels:
        runs = [Mux(settings.levels > done, rows, 0) for done, rows in enumerate(by_level)]
        m.d.sync += total.eq(sum(runs, settings.levels - 1))
    else:
        m.d.sync += total.eq(sum(by_level[1:], by_level[0] + (options.total_levels - 1)))
    return total
