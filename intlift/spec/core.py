"""A core as its scheme and options, and the streams that follow from them."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from intlift import limits
from intlift.errors import InputError
from intlift.integer.ranges import LevelRanges, PassRanges, Range, schemes_of
from intlift.integer.rounding import sum_range_factor
from intlift.scheme import IntegerScheme, IntegerStep
from intlift.scheme.decomposition import Decomposition
from intlift.scheme.ict import ICT_SHIFT
from intlift.spec.kind import Kind
from intlift.spec.options import CoreOptions
from intlift.spec.padding import padded_size
from intlift.spec.planes import Planes
from intlift.spec.ports import Port, Role
from intlift.spec.row_order import Schedule, column_delay
from intlift.spec.streams import Stream

# The golden model and the C model, which a core is checked against, work in 64 bits.
_WIDEST_SUM = 63


@dataclass(frozen=True)
class CoreSpec:
    """All that decides a core's behaviour and ports."""

    scheme: IntegerScheme
    options: CoreOptions

    def __post_init__(self) -> None:
        schemes = schemes_of(decomposition_of(self))
        for scheme in schemes:
            _check_streamable(scheme)
        plane_specs(self)
        widest = max(
            _sum_bits(self, forward_ranges(self), in_two_parts=False),
            _sum_bits(self, datapath_ranges(self), in_two_parts=True),
            *(level.stream.bits for level in forward_ranges(self)),
        )
        if self.options.colour == "ict":
            widest = max(widest, datapath_ranges(self)[0].input.times(4 << ICT_SHIFT).bits)
        if widest > _WIDEST_SUM:
            raise InputError(
                f"this core's sums need {widest} bits, and the limit is {_WIDEST_SUM}: "
                "use fewer bits, fractional bits or levels"
            )
        self.kind.check(self)

    @property
    def kind(self) -> Kind:
        return self.options.kind

    @functools.cached_property
    def ports(self) -> Mapping[str, Port]:
        """The buses and wires by their names in Verilog, all but the clock and the reset."""
        levels = [level.stream for level in forward_ranges(self)]
        return {port.name: port for port in self.kind.ports(self, levels)}

    @functools.cached_property
    def streams(self) -> Mapping[str, Stream]:
        """The streams by their AXI4-Stream names, inputs first."""
        return {name: port.stream for name, port in self.ports.items() if port.stream}

    @functools.cached_property
    def parts(self) -> Mapping[Planes, "CoreSpec"]:
        """With `sampling`, the cores that this one is made of."""
        return self.kind.parts(self)

    def ports_for(self, role: Role) -> list[Port]:
        return [port for port in self.ports.values() if port.role == role]

    def row_order(
        self, height: int, levels: int | None = None, planes: str | None = None
    ) -> list[tuple[int, int]]:
        """For a shared core: the `(level, row)` of each row on its coefficient stream.

        Levels count from 1 and rows from 0. `levels` is the value on the port of `runtime_levels`.
        With `sampling`, `planes` is the ending of the stream's name, such as "y". With `pad`, `height` is
        the picture's own, and the padding's rows are counted too.
        """
        height = limits.whole_number("height", height, 1, limits.CORE_HEIGHT + self.options.pad)
        groups = {group.name: (group, spec) for group, spec in plane_specs(self).items()}
        if limits.one_of("planes", planes, groups or [None]) is None:
            schedule = schedule_of(self, levels)
            return schedule.row_order(padded_size(self.options, height, 1, schedule.levels)[0])
        group, spec = groups[str(planes)]
        return spec.row_order(group.height(height), levels)


def plane_specs(spec: CoreSpec) -> Mapping[Planes, CoreSpec]:
    return spec.parts


def sample_stream_name(spec: CoreSpec) -> str:
    return spec.ports_for("samples")[0].name


def coefficient_stream_names(spec: CoreSpec) -> list[str]:
    return [port.name for port in spec.ports_for("coefficients")]


def schedule_of(spec: CoreSpec, levels: int | None = None) -> Schedule:
    options = spec.options
    if not options.shared:
        raise InputError(
            "only a core with shared=True has an order of rows: others have a stream for each level"
        )
    built = options.total_levels
    levels = built if levels is None else limits.whole_number("levels", levels, 1, built)
    if levels != built and not options.runtime_levels:
        raise InputError(f"this core always runs {built} levels: it was built without runtime_levels")
    vertical = decomposition_of(spec).axes[0].scheme
    assert isinstance(vertical, IntegerScheme)
    delay = column_delay(vertical, options.inverse) if options.vertical_levels else 0
    return Schedule(levels, min(levels, options.vertical_levels), delay, options.inverse)


def _check_streamable(scheme: IntegerScheme) -> None:
    if scheme.mode == "periodization":
        raise InputError(
            'the edge rule "periodization" cannot stream: the first results would need the end of the '
            "line. Choose another mode"
        )
    reach = max((abs(offset) for step in scheme.steps for offset in step.weights), default=0)
    if reach > limits.CORE_REACH:
        raise InputError(f"a core's steps may reach {limits.CORE_REACH} samples, and one reaches {reach}")


def decomposition_of(spec: CoreSpec) -> Decomposition:
    options = spec.options
    return Decomposition(
        spec.kind.axes(spec),
        offset=1 << options.bits - 1 if options.dc_shift else 0,
        guard_bits=options.guard_bits,
        colour=options.colour,
        weighted=options.weighted,
        drop_bits=options.drop_bits,
    )


def forward_ranges(spec: CoreSpec) -> tuple[LevelRanges, ...]:
    """What the forward transform can reach, which sets the widths of the ports."""
    return spec.kind.forward_ranges(decomposition_of(spec), spec.options)


def port_ranges(spec: CoreSpec) -> tuple[Range, ...]:
    """For each level, all that fits the slots of its coefficient stream."""
    streams = spec.kind.port_values(spec.options, [level.stream for level in forward_ranges(spec)])
    return tuple(Range.of_samples(values.bits, values.signed) for values in streams)


def datapath_ranges(spec: CoreSpec) -> tuple[LevelRanges, ...]:
    """What this core's registers must hold. A lossless inverse retraces the forward transform's values."""
    if not spec.options.clips:
        return forward_ranges(spec)
    return spec.kind.lossy_ranges(decomposition_of(spec), spec.options, port_ranges(spec))


def low_part_bits(step: IntegerStep) -> int:
    """Where a sum that is too wide for the C model splits its operands, to add up each part by itself."""
    return 0 if step.cut else max(0, min(step.shift, _WIDEST_SUM - 2 - sum_range_factor(step).bit_length()))


def has_wide_sums(spec: CoreSpec) -> bool:
    """Only a lossy inverse core can have them."""
    return _sum_bits(spec, datapath_ranges(spec), in_two_parts=False) > _WIDEST_SUM


def _sum_bits(spec: CoreSpec, levels: Sequence[LevelRanges], in_two_parts: bool) -> int:
    schemes, widest = schemes_of(decomposition_of(spec)), 0
    for axis, proven in (each for level in levels for each in level.passes.items()):
        values = Range.union([proven.input, *proven.steps, *proven.bands])
        widest = max(widest, values.bits)
        for step in schemes[axis].steps:
            low_bits = low_part_bits(step) if in_two_parts else 0
            high_parts = Range(values.min >> low_bits, (values.max >> low_bits) + bool(low_bits))
            widest = max(widest, high_parts.times(sum_range_factor(step)).bits)
    return widest


def named_passes(spec: CoreSpec) -> list[tuple[str, PassRanges]]:
    """The ranges of every pass, each with the words that a report calls it by."""
    if plane_specs(spec):
        return [
            (f"{planes.name}, {name}", proven)
            for planes, part in plane_specs(spec).items()
            for name, proven in named_passes(part)
        ]
    return [
        (spec.kind.pass_name(spec.options, number, axis), proven)
        for number, level in enumerate(datapath_ranges(spec), 1)
        for axis, proven in level.passes.items()
    ]


def ports_of_part(spec: CoreSpec, planes: Planes, part: CoreSpec) -> list[tuple[Port, Port]]:
    """The coefficient streams of some planes: each as the whole core's port, and as the part's own."""
    outer = [port for port in spec.ports_for("coefficients") if port.planes == planes.name]
    return list(zip(outer, part.ports_for("coefficients"), strict=True))
