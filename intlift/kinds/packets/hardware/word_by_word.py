"""The pipelined engine behind the ports of a slow one."""

from dataclasses import replace

from amaranth import Mux, Signal, Value

from intlift.integer.delays import WHOLE_STAGE
from intlift.integer.ranges import Range
from intlift.kinds.channel.hardware.jobs import Shape
from intlift.kinds.channel.hardware.parallel import Parallel
from intlift.kinds.packets.order import FEWEST_JOB_CLOCKS
from intlift.rtl.datapath.pipeline import BIT, BeatWords, Pipeline, Word


class WordByWord:
    """Runs a job in two clocks, so that each memory around it needs one read and one write a clock."""

    clocks = FEWEST_JOB_CLOCKS
    count_bits = 0
    single_port = None

    def __init__(self, shape: Shape) -> None:
        self._engine = Parallel(shape)
        self.fetches_even = Signal(name="fetches_even")
        self.fetches_odd = Signal(name="fetches_odd")

    def run(self, pipe: Pipeline, job: BeatWords) -> tuple[Value, BeatWords]:
        begins = replace(job.valid, value=self.fetches_even)
        pipe.m.d.comb += [
            self.fetches_even.eq(job.valid.value & ~self.fetches_odd),
            self.fetches_odd.eq(pipe.at(begins, 1).value),
        ]
        (word,) = job.lanes
        # The odd word comes the same way a clock later, which makes it a word of the next stage.
        pair = [replace(word, name=name, stage=word.stage + n) for n, name in enumerate(("even", "odd"))]
        _, results = self._engine.run(pipe, replace(job, valid=begins, lanes=pair))

        pipe.section = "one result a clock"
        even, odd = results.lanes
        stage = max(pipe.stage_for([even], WHOLE_STAGE), pipe.stage_for([odd], WHOLE_STAGE) - 1)
        gives_even, gives_odd = (pipe.at(begins, at).value for at in (stage, stage + 1))
        chosen = Mux(gives_odd, pipe.at(odd, stage + 1).value, pipe.at(even, stage).value)
        result = Word(chosen, Range.union([even.range, odd.range]), "result", stage, WHOLE_STAGE)
        # The job's tags stood for two clocks, so at this stage they hold for both results.
        return self.fetches_odd, replace(
            results,
            valid=Word(gives_even | gives_odd, BIT, "has_result", stage, WHOLE_STAGE, reset=True),
            lanes=[result],
            tags=results.tags | {"odd": Word(gives_odd, BIT, "is_odd", stage)},
        )
