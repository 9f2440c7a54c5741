"""One level of a 2-D core with separate streams: its intakes, its raster and its passes."""

from dataclasses import replace

from amaranth import Const, Mux, Signal, Value
from amaranth.lib import stream, wiring

from intlift.integer.delays import MUX
from intlift.integer.ranges import Range
from intlift.rtl.columns.lifting import lift_columns, smallest_form
from intlift.rtl.columns.memory import RowFlags
from intlift.rtl.datapath import selection
from intlift.rtl.datapath.chain import chains_of
from intlift.rtl.datapath.ends import enter_level, leave_level
from intlift.rtl.datapath.pipeline import BIT, BeatWords, Pipeline, Word
from intlift.rtl.frames.intake import Intake
from intlift.rtl.frames.raster import FINAL_ROW_DELAY, SHORTEST_ROW, LevelSize, Raster, tick_signature
from intlift.rtl.rows.lifting import lift_rows
from intlift.rtl.site import Site
from intlift.rtl.streams.handshake import words_of, zero_unless

# A core of one level is compact, and its line memories set a slower pace. So it needs fewer stall registers.
_LOADS_IN_A_LONE_LEVEL = (112, 56)


def frame_pipeline(site: Site, prefix: str = "") -> Pipeline:
    if site.spec.options.levels == 1:
        return site.pipeline(prefix, line_memories=True, loads_per_enable=_LOADS_IN_A_LONE_LEVEL)
    return site.pipeline(prefix, line_memories=True)


class FrameLevel:
    """Call `take` for the input stream, then `passes`. The caller ends `pipe` with `leaving`."""

    def __init__(self, site: Site, number: int, legal: Value) -> None:
        self.site = site
        self.number = number
        self.pipe = frame_pipeline(site, f"l{number}_")
        self.geometry = LevelSize.of_level(site.spec.options, number)
        self.has_columns = number <= site.spec.options.vertical_levels
        self.intakes: list[Intake] = []
        self.delay = 0
        self.shortest_row = SHORTEST_ROW
        self._legal = legal
        self._tick = tick_signature(self.geometry).create(path=(f"{self.pipe.prefix}tick",))
        self._step = Signal(name=f"{self.pipe.prefix}step")

    @property
    def flush_rows(self) -> int:
        """The rows to run after a frame. They also tell the columns that it has ended, so one at least."""
        return max(1, self.delay) if self.has_columns else 0

    def take(
        self, name: str, port: stream.Interface, signature: stream.Signature, **behaviour: bool
    ) -> BeatWords:
        """A stream's beats, tagged with where they lie in the frame. `behaviour` is for its `Intake`."""
        intake = self._intake(name, port, signature, **behaviour)
        tick = self._tick
        keep = [Word(tick.keep[n] if n else Const(1), BIT, f"keep{n}") for n in range(self.geometry.lanes)]
        valid = Word(self._step & tick.is_beat, BIT, "valid", reset=True)
        return BeatWords(
            valid, self._lanes(intake, name, 1), keep, Word(tick.last, BIT, "last"), self._tags()
        )

    def with_low_band(self, beat: BeatWords, port: stream.Interface) -> BeatWords:
        """The beat with the deeper level's output in its LL slots."""
        intake = self._intake("ll", port, port.signature, check_last=False, alone=False)
        wanted = Word(self.pipe.wire("is_low", self._is_low()), BIT, "is_low")
        self.site.m.d.comb += intake.wanted.eq(wanted.value)
        lanes = list(beat.lanes)
        for index, low in enumerate(self._lanes(intake, "ll", 2)):
            pixel, component = divmod(index, beat.components)
            slot = beat.slot(2 * pixel, component)
            if self.has_columns or beat.pixels == 1:
                values = Range.union([lanes[slot].range, low.range])
                low = self.pipe.logic(f"merged_lane{slot}", values, MUX, Mux, wanted, low, lanes[slot])
            lanes[slot] = low
        return replace(beat, lanes=lanes)

    def passes(self, beat: BeatWords) -> BeatWords:
        """The level's result, tagged `start`, `odd_row` and, with one pixel a beat, `odd_column`."""
        spec = self.site.spec
        beat = enter_level(spec, beat)
        for chain in chains_of(spec, self.number):
            if chain.down_columns:
                rows = RowFlags(self.pipe, beat, self.geometry.addresses)
                form = smallest_form(chain)
                beat = lift_columns(rows, form)
                self.delay = form.delay
                self.shortest_row = max(SHORTEST_ROW, rows.shortest_row)
                self.site.cost.memory_words = max(self.site.cost.memory_words, len(form.words))
            else:
                beat = lift_rows(self.pipe, chain, beat)
        self._add_raster()
        return leave_level(spec, self.pipe, beat)

    def _intake(
        self, name: str, port: stream.Interface, signature: stream.Signature, **behaviour: bool
    ) -> Intake:
        m = self.site.m
        m.submodules[self.pipe.prefix + name] = intake = Intake(signature, **behaviour)
        m.d.comb += [
            intake.i.valid.eq(port.valid),
            intake.i.payload.eq(port.payload),
            intake.advance.eq(self.pipe.enable(16, gated=True)),
            intake.step.eq(self._step),
            # A level below the first sees only frames that the first has let in.
            intake.legal.eq(self._legal if behaviour.get("check_last", True) else 1),
        ]
        if not signature.always_ready:
            m.d.comb += port.ready.eq(intake.i.ready)
        self.intakes.append(intake)
        return intake

    def _lanes(self, intake: Intake, name: str, stride: int) -> list[Word]:
        """The words that an intake holds. Its pixels go to every `stride`-th lane."""
        components = self.site.spec.options.components
        return [
            zero_unless(self.pipe, word, intake.present & self._tick.keep[index // components * stride])
            for index, word in enumerate(words_of(intake.data, f"{name}_lane"))
        ]

    def _tags(self) -> dict[str, Word]:
        tick = self._tick
        flags = {"odd_row": tick.odd_row}
        if self.geometry.lanes == 1:
            flags["odd_column"] = tick.odd_column
        if not self.has_columns:
            return {name: Word(flag, BIT, name) for name, flag in (flags | {"start": tick.opening}).items()}
        flags |= {"real_row": tick.real_row, "lone_row": tick.lone_row, "first": tick.first}
        return {name: Word(flag, BIT, name) for name, flag in flags.items()} | {
            "address": Word(tick.address, Range(0, self.geometry.addresses - 1), "address"),
            "final_row": Word(tick.final_row, BIT, "final_row", stage=FINAL_ROW_DELAY),
        }

    def _is_low(self) -> Value:
        return is_low(self.has_columns, {name: tag.value for name, tag in self._tags().items()})

    def _add_raster(self) -> None:
        m = self.site.m
        raster = Raster(self.geometry, flush_rows=self.flush_rows, shortest_row=self.shortest_row)
        m.submodules[f"{self.pipe.prefix}raster"] = raster
        m.d.comb += [
            self._step.eq(selection.all_of([intake.satisfied for intake in self.intakes])),
            raster.advance.eq(self.pipe.enable(32, gated=True)),
            raster.step.eq(self._step),
            raster.width.eq(self.site.ports.width),
            raster.height.eq(self.site.ports.height),
        ]
        wiring.connect(m, raster.tick, wiring.flipped(self._tick))
        wiring.connect(m, raster.pace, *(intake.pace for intake in self.intakes))


def is_low(has_columns: bool, tags: dict[str, Value]) -> Value:
    """Whether the even pixels of the beat with these tags are in the band that the next level takes."""
    odd = ["odd_row", "odd_column"] if has_columns else ["odd_column"]
    return selection.all_of([~tags[name] for name in odd if name in tags])
