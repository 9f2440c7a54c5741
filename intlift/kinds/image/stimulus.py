"""The stimulus of an image core."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from intlift import limits
from intlift.analysis.worst_case import worst_cases
from intlift.errors import InputError
from intlift.rtl.base import Core
from intlift.scheme.common import radius_of
from intlift.spec.core import CoreSpec, decomposition_of, ports_of_part, sample_stream_name
from intlift.spec.planes import pixels_of, planes_in
from intlift.verify.lossy_cases import worst_coefficient_cases
from intlift.verify.model import Item
from intlift.verify.script import Batch
from intlift.verify.stimulus import QUEUES, SHORT, WORST, Case, Conditions, Shape, Stimulus, each

_SHORT_SHAPES = [(5, 13), (1, 1), (2, 2), (1, 6), (7, 1), (3, 3), (4, 5), (9, 4), (12, 34), (8, 16), (33, 19)]
# Rows of the wide frame repeat after this many.
_WIDE_PERIOD = 5
_MOST_SHORT_SIDE = 6


class FrameStimulus(Stimulus):
    """Large frames repeat a tile, so that their vectors stay small.

    A tile's sides are odd, so that its repeats never fall on addresses that differ in one bit.
    """

    def __init__(self, core: Core, seed: int) -> None:
        super().__init__(core, seed)
        self.coefficients_are_lists = self.options.shared

    def short_cases(self) -> list[Case]:
        # Two frames in a row show what one leaves behind for the next.
        cases = [
            Case(SHORT, [shape] * (1 + (np.prod(shape) < 100)), each(*makers))
            for shape, makers in zip(
                _SHORT_SHAPES, itertools.cycle([(self.noise, self.extremes), (self.extremes, self.noise)])
            )
        ]
        return self._with_each_number_of_levels(cases)

    def further_cases(self) -> list[Case]:
        options, cost = self.options, self.cost
        assert options.max_width is not None
        # The pixels of a frame to one of its deepest level. Subsampled planes have half as many.
        down = 1 << max(0, self._deepest_in_2d() - 1) + bool(options.sampling)
        across = 1 << options.total_levels - 1 + bool(options.sampling)
        lanes = self.lanes(options.total_levels)
        steady = (
            down * (2 * cost.latency_rows + 4) + 1,
            across * (2 * len(self.spec.scheme.steps) + 2 * lanes) + 3,
        )
        wide = down * (cost.latency_rows + 1) + 1, options.max_width
        tall = (limits.CORE_HEIGHT + 1) // 2 + 6 * down + 1, 1
        across_period = 2 * across + 3

        def tiled(purpose: str, shape: Shape, down_period: int, long: bool = False) -> Case:
            make = each(lambda *sides: self.tiled(sides, (down_period, across_period)))
            return Case(purpose, [self.legal(*shape)[:2]], make, long)

        cases = [
            tiled(
                "every address of the line memories, and the top bit of each column counter",
                wide,
                _WIDE_PERIOD,
                long=True,
            ),
            tiled("every level in its steady state", steady, 2 * down + 3, long=True),
        ]
        if options.runtime_levels:
            cases += [replace(cases[-1], levels=levels) for levels in range(1, options.total_levels)]
        return [
            *cases,
            Case(QUEUES, [(9, 70)], each(self.noise), conditions=Conditions(0.0, 0.6, burst=150)),
            tiled("the lower bits of each row counter", (263, 3), 7),
            *self.cases_of(WORST, sorted(self.worst(), key=lambda array: (array.size, array.shape))),
            *worst_coefficient_cases(self),
            *self._short_at_each_level(),
            tiled("the top bit of each row counter", tall, 7),
        ]

    def _short_at_each_level(self) -> Iterator[Case]:
        """A level that is only a few samples wide or high has both its edges within a step's reach."""
        half, make = int(bool(self.options.sampling)), each(self.noise, self.extremes)
        most = min(_MOST_SHORT_SIDE, radius_of(self.spec.scheme.steps, self.spec.scheme.mode) + 2)
        in_2d = self._deepest_in_2d()
        for level, count in itertools.product(range(1, self.options.total_levels + 1), range(1, most + 1)):
            side = (count - 1 << level - 1) + 1 << half
            shapes = [((2 << min(level - 1, in_2d)) + 1, side)]
            if level <= in_2d:
                shapes.append((side, (6 * self.lanes(level) + 1) << level - 1 + half))
            for shape in shapes:
                if shape[1] <= (self.options.max_width or 0) or shape[0] == side:
                    yield Case("each level at its shortest sizes", [self.legal(*shape)[:2]] * 2, make)

    def parts(self) -> list[tuple[CoreSpec, dict[str, str]]]:
        return [
            (part, {outer.name: own.name for outer, own in ports_of_part(self.spec, planes, part)})
            for planes, part in self.spec.parts.items()
        ] or super().parts()

    def _deepest_in_2d(self) -> int:
        return max(part.options.vertical_levels for part, _ in self.parts())

    def given_cases(self, arrays: Sequence[np.ndarray]) -> list[Case]:
        first, *cases = super().given_cases(arrays)
        return [first, *self._with_each_number_of_levels(cases)]

    def _with_each_number_of_levels(self, cases: list[Case]) -> list[Case]:
        if not self.options.runtime_levels:
            return cases
        counts = itertools.cycle([self.options.total_levels, *range(1, self.options.total_levels + 1)])
        return [replace(case, levels=levels) for case, levels in zip(cases, counts, strict=False)]

    def legal(self, *shape: int) -> tuple[int, ...]:
        rows, columns = shape[0], min(shape[1], self.options.max_width or 1)
        if self.options.sampling:
            columns = max(2, columns - columns % 2)
            rows += rows % 2 * (self.options.sampling == "bayer")
        return super().legal(rows, columns)

    def tiled(self, shape: Shape, periods: Shape) -> np.ndarray:
        sides = self.legal(*shape)
        tile = self.noise_at_all_scales((*periods, *sides[2:]), axes=2)
        return tile[np.ix_(np.arange(sides[0]) % periods[0], np.arange(sides[1]) % periods[1])]

    def worst(self) -> list[np.ndarray]:
        options = self.options
        if options.sampling:
            return [
                self._in_every_plane(case)
                for part in self.spec.parts.values()
                for case in self._worst_of(part)
            ]
        cases = self._worst_of(self.spec)
        if options.colour:
            return [case[..., ["rgb".index(letter) for letter in options.colour_order]] for case in cases]
        return [np.stack([case] * self.last_axis, -1) if self.last_axis > 1 else case for case in cases]

    def _worst_of(self, spec: CoreSpec) -> list[np.ndarray]:
        widest = (self.options.max_width or 1) >> bool(self.options.sampling)
        return worst_cases(decomposition_of(spec), self.options.samples, widest, self.lanes)

    def _in_every_plane(self, case: np.ndarray) -> np.ndarray:
        shape = self.legal(len(case) << (self.options.sampling != "422"), 2 * case.shape[1])
        frame = np.full(shape, self.options.samples.min)
        parts = {planes: planes_in(frame, planes).copy() for planes in self.spec.parts}
        for array in parts.values():
            np.atleast_3d(array)[: case.shape[0], : case.shape[1]] = case[:, :, None]
        return pixels_of(parts)

    def items(self, case: Case) -> list[Item]:
        items = super().items(case)
        for item in items if self.options.inverse and not case.coefficients else ():
            self._spoil_unused_lows(item)
        return items

    def _spoil_unused_lows(self, item: Item) -> None:
        """An inverse core must ignore the LL slots of all but its deepest level."""
        for part, names in self.parts():
            images = [
                (image, self.spec.streams[name].value_bits)
                for name in names
                for image in (item[name] if self.coefficients_are_lists else [item[name]])
            ]
            for level, (image, bits) in enumerate(images[:-1], 1):
                low = image[:: 1 + (level <= part.options.vertical_levels), ::2]
                # A function of the true value repeats where that does.
                low[...] = (low * 40503 + 12345) & (1 << bits - 1) - 1

    def settings(self, item: Item) -> tuple[int, int, int]:
        rows, columns = item[sample_stream_name(self.spec)].shape[:2]
        images = item[self.spec.ports_for("coefficients")[0].name]
        return rows, columns, len(images) if self.options.runtime_levels else 0

    def levels_in(self, item: Item) -> int | None:
        return len(next(iter(item.values()))) if self.coefficients_are_lists else None

    def filling_shape(self, beats: int) -> Shape:
        columns = min(13, self.options.max_width or 1)
        return -(-beats * self.options.samples_per_clock // columns), columns

    def size_in_words(self, shape: Shape) -> str:
        return f"{shape[1]} by {shape[0]} pixels"

    def clocks(self, shape: Shape) -> int:
        options, cost = self.options, self.cost
        row = max(cost.shortest_row, min(shape[1], options.max_width or 1) // options.samples_per_clock)
        if options.shared:
            row = row * 4 // 3 + cost.latency * (2 + options.total_levels - options.vertical_levels) // 2
        flush = 2 * cost.latency_rows * row + options.total_levels * cost.latency
        return shape[0] * (row + cost.line_blanking) + flush + cost.frame_blanking

    def paced(self, batch: Batch) -> Batch:
        options, cost = self.options, self.cost
        if batch.columns > (options.max_width or 0) or batch.rows > limits.CORE_HEIGHT:
            raise InputError(
                f"a frame of {batch.columns} by {batch.rows} is too large: this core takes up to "
                f"{options.max_width} by {limits.CORE_HEIGHT}"
            )
        if not options.backpressure:
            pixels = batch.beats[sample_stream_name(self.spec)]
            pixels.pause[pixels.last] = cost.line_blanking if batch.columns < cost.narrow_row else 0
            pixels.pause[np.roll(pixels.user, -1)] = cost.frame_blanking
        row = -(-batch.columns // options.samples_per_clock) + cost.shortest_row
        turn = row + cost.latency * options.shared
        flush = options.total_levels * (cost.latency + (cost.latency_rows + 1) * turn)
        return replace(batch, linger=cost.latency + 4, patience=(4 * flush << options.shared) + 64)

    def place(self, batch: Batch, name: str, beat: int, slot: int, earlier_items: int) -> str:
        wanted, stream = batch.beats[name], self.spec.streams[name]
        start = np.flatnonzero(np.append(True, wanted.last[:beat]))[-1]
        column, component = divmod((beat - start) * stream.slots + slot, stream.components)
        frame = slice(np.flatnonzero(np.append(True, wanted.user[1 : beat + 1]))[-1], beat)
        row = int((wanted.last[frame] & (wanted.dest[frame] == wanted.dest[beat])).sum())
        place = f"row {row}, column {column} of a frame of {batch.columns} by {batch.rows}"
        place = f"level {wanted.dest[beat]}, {place}" if stream.dest_bits else place
        return f"component {component}, {place}" if stream.components > 1 else place
