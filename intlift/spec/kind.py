"""What every kind of core has."""

from __future__ import annotations

import abc
import functools
import pkgutil
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from intlift import kinds
from intlift.errors import InputError
from intlift.integer.lossy import lossy_ranges
from intlift.integer.ranges import LevelRanges, Range, level_ranges
from intlift.scheme.decomposition import Axis, Decomposition
from intlift.spec.planes import Planes
from intlift.spec.ports import Port, Role, stream_port
from intlift.spec.registers import Register
from intlift.spec.streams import Beats, Stream, checked_samples, raster_beats

if TYPE_CHECKING:
    from intlift.spec.core import CoreSpec
    from intlift.spec.options import CoreOptions


class Kind(abc.ABC):
    """One architecture's ports, conflicts, ranges, shapes and order of beats.

    Its other parts are named as `module:name`, or a template as `package:file`, and load on first use.
    """

    name: str
    dimensions: int
    # A function that builds the core on a `Site`.
    hardware: str
    # A `Model`, which says what the streams carry.
    model: str
    # A `Stimulus`, which says what the core is checked on.
    stimulus: str
    # The `Pictures` of its data sheet.
    pictures: str
    # The templates of its sections of the data sheet, of its C model's declarations, and of that model.
    datasheet: str
    c_header: str
    c_model = "model.c"
    c_model_is_in_place = True
    # The template of the C header for its `registers`, if it has any.
    register_header: str

    usual_samples_per_clock = 2
    # What `CoreOptions.channel_core` says.
    is_channel_core = False
    can_split_carries = True
    # Whether it transforms whole planes of one size itself, so that `pad` goes straight around it.
    has_one_plane_size = False
    # Why a `Link` cannot join it to its inverse, or None if it can.
    why_no_link: str | None = "a Link is for a 2-D core: the others join their inverse directly"
    # The end of the name that its Verilog module has if none is given.
    module_suffix = ""
    # For `prove`: whether it is one pipeline from port to port, which is then proved for whole lines, and
    # whether its lossy inverse takes the mean of two copies of each sample.
    is_one_pipeline = False
    averages_copies = False
    # What the last axis of its samples holds, in an error's words.
    last_axis_holds = "components"

    @abc.abstractmethod
    def is_asked_for(self, options: CoreOptions) -> bool: ...

    def implied(self, options: CoreOptions) -> dict[str, Any]:
        """The options that these imply."""
        return {}

    def check(self, spec: CoreSpec) -> None:  # noqa: B027
        """Raise `InputError` if the options do not suit the proven widths."""

    @abc.abstractmethod
    def conflicts(self, options: CoreOptions) -> Iterator[str]:
        """The reasons why this kind cannot have these options."""

    @abc.abstractmethod
    def coefficient_ports(self, spec: CoreSpec, levels: Sequence[Range]) -> list[Port]:
        """`levels` has the range of each level's coefficients."""

    def ports(self, spec: CoreSpec, levels: Sequence[Range]) -> list[Port]:
        """All but the clock and the reset, input streams first."""
        samples = [self.port(spec.options, "samples", self.sample_stream(spec.options))]
        coefficients = self.coefficient_ports(spec, levels)
        return [*coefficients, *samples] if spec.options.inverse else [*samples, *coefficients]

    def sample_stream(self, options: CoreOptions) -> Stream:
        return Stream(
            "out" if options.inverse else "in", options.samples_per_clock, options.bits, options.signed
        )

    def port(self, options: CoreOptions, role: Role, stream: Stream, **place: Any) -> Port:
        return stream_port(
            role, stream, has_start=self.dimensions == 2, has_ready=options.backpressure, **place
        )

    def coefficient_port(
        self, options: CoreOptions, lanes: int, values: Range, level: int | None = None, **sideband: Any
    ) -> Port:
        direction, slots = "in" if options.inverse else "out", lanes * options.components
        stream = Stream(
            direction, slots, values.bits, values.signed, components=options.components, **sideband
        )
        return self.port(options, "coefficients", stream, level=level)

    def axes(self, spec: CoreSpec) -> list[Axis]:
        """Those of its `Decomposition`."""
        return [Axis(spec.scheme, spec.options.total_levels)]

    def lanes(self, options: CoreOptions, level: int) -> int:
        """The samples or pixels that a level's datapath takes at once."""
        return options.samples_per_clock

    def parts(self, spec: CoreSpec) -> dict[Planes, CoreSpec]:
        """The cores that this one is made of, if its planes differ in size."""
        return {}

    def forward_ranges(self, whole: Decomposition, options: CoreOptions) -> tuple[LevelRanges, ...]:
        return level_ranges(whole, options.samples)

    def port_values(self, options: CoreOptions, levels: Sequence[Range]) -> Sequence[Range]:
        """For each level, the values that the stream which carries it is sized for."""
        return levels

    def lossy_ranges(
        self, whole: Decomposition, options: CoreOptions, ports: tuple[Range, ...]
    ) -> tuple[LevelRanges, ...]:
        return lossy_ranges(whole, ports)

    def pass_name(self, options: CoreOptions, level: int, axis: int) -> str:
        return "line" if options.total_levels == 1 else f"level {level}"

    def last_axis(self, options: CoreOptions) -> int:
        """The components of a pixel, or the channels. Samples have no axis for a single one."""
        return 1

    def checked_samples(self, spec: CoreSpec, samples: Any) -> np.ndarray:
        """One line, block or frame in `int64`, if the core takes it."""
        stream = self.sample_stream(spec.options)
        array = checked_samples(stream, samples)
        if array.ndim - (stream.components > 1) != self.dimensions:
            raise InputError(
                f"this core takes {self.dimensions}-D samples, and these have the shape {array.shape}"
            )
        return array

    def beats(self, spec: CoreSpec, port: Port, content: Any) -> Beats:
        """The beats in which a stream carries its content of one line, block or frame."""
        return raster_beats(spec.streams[port.name], content)

    def title(self, options: CoreOptions) -> str:
        return f"{'Inverse' if options.inverse else 'Forward'} {self.dimensions}-D integer wavelet transform"

    def takes_sensor_signals(self, options: CoreOptions) -> bool:
        """Whether its samples often have an offset far larger than their detail, as a sensor's have."""
        return False

    def timing(self, options: CoreOptions) -> list[str]:
        """The fields of the core's `Cost` that `core.json` has."""
        return ["latency"]

    def fields(self, spec: CoreSpec) -> dict[str, Any]:
        """What else `core.json` has for this kind."""
        return {}

    def registers(self, options: CoreOptions) -> list[Register]:
        return []

    def datasheet_values(self, spec: CoreSpec) -> dict[str, Any]:
        """What else the template of its data sheet needs."""
        return {}

    def c_values(self, spec: CoreSpec) -> dict[str, Any]:
        """What else the templates of its C model need."""
        return {}

    def throughput(self, options: CoreOptions, mhz: float) -> str:
        return f"{mhz * options.samples_per_clock:.0f} million samples a second, at the most"


def kind_of(options: CoreOptions) -> Kind:
    return next(kind for kind in map(kind_named, kinds.KINDS) if kind.is_asked_for(options))


@functools.cache
def kind_named(entry: str) -> Kind:
    """`entry` is a line of `KINDS`."""
    return pkgutil.resolve_name(entry)()
