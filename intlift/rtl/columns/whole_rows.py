"""A pass down the columns whose line memories hold whole rows of samples. It suits every scheme."""

from collections.abc import Sequence

from amaranth import Mux

from intlift.integer.delays import MUX, WHOLE_STAGE
from intlift.integer.ranges import Range
from intlift.rtl.columns.memory import LineMemory, RowFlags
from intlift.rtl.datapath.blocks import READ_LATENCY
from intlift.rtl.datapath.chain import Chain
from intlift.rtl.datapath.delay_lines import DelayLine, DelayLines, Storage
from intlift.rtl.datapath.pipeline import BIT, Word
from intlift.spec.plan import Arrival


class WholeRows:
    """`delay` is in rows. `words` has the range of each word that a column keeps."""

    def __init__(self, chain: Chain) -> None:
        self.chain = chain
        self._lines = DelayLines(chain, Arrival.SAMPLE)
        self.delay = self._lines.lag
        self.words = [line.range for line in self._lines.lines for _ in range(line.depth)]

    def build(self, rows: RowFlags, lanes: Sequence[Word]) -> list[Word]:
        pipe = rows.pipe
        evens, odds = self._lines.run(pipe, _LineMemories(rows), [lanes, lanes])
        stage = rows.advance(pipe.stage_for([*evens, *odds], MUX))
        is_odd = Word(rows.has_parity(self.delay, 1), BIT, "odd_result", stage)
        values = Range.union([evens[0].range, odds[0].range])
        return [
            pipe.logic(f"{self.chain.name}lane{n}", values, MUX, Mux, is_odd, odds[n], evens[n])
            for n in range(len(lanes))
        ]


class _LineMemories(Storage):
    """A band changes on every other row only, so one line memory delays it by two rows."""

    def __init__(self, rows: RowFlags) -> None:
        self._rows = rows

    def delayed(self, line: DelayLine, words: Sequence[Word]) -> list[Sequence[Word]]:
        rows, pipe = self._rows, self._rows.pipe
        stage = max(pipe.stage_for(words, WHOLE_STAGE), rows.beat.tags["address"].stage + READ_LATENCY)
        taps = [words]
        for index in range(line.depth):
            memory = LineMemory(rows, f"{line.name}_memory{index}", line.range, stage)
            memory.write(taps[-1], stage, rows.has_parity(line.lag, line.parity, stage))
            taps.append(memory.words)
        return taps[1:]

    def exists(self, lag: int, position: int, stage: int) -> Word:
        stage = self._rows.advance(stage)
        return Word(self._rows.exists(lag, position), BIT, f"has_row{position}".replace("-", "m"), stage)
