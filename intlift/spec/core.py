"""A core as its scheme and options, and the streams that follow from them."""

import dataclasses
import functools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from intlift import limits
from intlift.errors import InputError
from intlift.integer.ranges import PassRanges, Range, proven_ranges
from intlift.scheme import IntegerScheme, document
from intlift.spec.options import CoreOptions
from intlift.spec.streams import Stream

CORE_FORMAT = 1
# The golden model and the C model, which a core is checked against, work in 64 bits.
_WIDEST_SUM = 63


@dataclass(frozen=True)
class CoreSpec:
    """All that decides a core's behaviour and ports."""

    scheme: IntegerScheme
    options: CoreOptions

    def __post_init__(self) -> None:
        if self.scheme.mode == "periodization":
            raise InputError(
                'the edge rule "periodization" cannot stream: the first results would need the end of the '
                "line. Choose another mode"
            )
        reach = max((abs(offset) for step in self.scheme.steps for offset in step.weights), default=0)
        if reach > limits.CORE_REACH:
            raise InputError(f"a core's steps may reach {limits.CORE_REACH} samples, and one reaches {reach}")
        widest = max(_sum_bits(self.scheme, proven) for level in ranges_of(self) for proven in level)
        if widest > _WIDEST_SUM:
            raise InputError(
                f"this core's sums need {widest} bits, and the limit is {_WIDEST_SUM}: "
                "use fewer bits, fractional bits or levels"
            )

    @functools.cached_property
    def streams(self) -> Mapping[str, Stream]:
        """The streams by their AXI4-Stream names, inputs first."""
        options = self.options
        samples = {"": (options.samples_per_clock, options.samples)}
        coefficients = {
            f"_l{number}" if options.dimensions == 2 else "": (
                options.lanes(number),
                Range.union(level[-1].bands),
            )
            for number, level in enumerate(ranges_of(self), 1)
        }
        sides = (coefficients, samples) if options.inverse else (samples, coefficients)
        return {
            name + suffix: Stream(direction, slots, values.bits, values.signed)
            for (name, direction), side in zip((("s_axis", "in"), ("m_axis", "out")), sides, strict=True)
            for suffix, (slots, values) in side.items()
        }


def _sum_bits(scheme: IntegerScheme, proven: PassRanges) -> int:
    values = Range.union([proven.input, *proven.steps, *proven.bands])
    return values.times(max([1, *(sum(map(abs, step.weights.values())) for step in scheme.steps)])).bits


def ranges_of(spec: CoreSpec) -> list[list[PassRanges]]:
    return proven_ranges(spec.scheme, spec.options.samples, spec.options.levels, spec.options.dimensions)


def spec_fields(spec: CoreSpec) -> dict[str, Any]:
    """The part of `core.json` that the spec decides."""
    streams = {
        name: {
            key: getattr(stream, key) for key in ("direction", "slots", "slot_bits", "value_bits", "signed")
        }
        for name, stream in spec.streams.items()
    }
    return {"streams": streams, "options": dataclasses.asdict(spec.options), "scheme": spec.scheme.to_dict()}


def spec_of(fields: Any, what: str) -> CoreSpec:
    """The spec in a parsed `core.json`."""
    document.check_format(fields, what, CORE_FORMAT)
    with document.reading(what):
        options = {key: value for key, value in fields["options"].items() if key not in ("name", "source")}
        return CoreSpec(IntegerScheme.from_json(fields["scheme"]), CoreOptions(**options))
