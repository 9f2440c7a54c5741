"""A guess at where a line core holds each step's result, from a run on random samples.

The proof checks each such word against the step, and goes on from a fresh variable. So no claim is larger
than one step. Nothing here is trusted.
"""

import itertools
import random
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from intlift.proof.definitions import Line
from intlift.proof.line_ports import Slots, clocked, offered
from intlift.proof.outcomes import Refuted
from intlift.proof.stalls import Machine
from intlift.proof.terms import ONE, WORDS, Bits, Values, is_constant, number, width_of
from intlift.proof.transform import Transform, rows_of

_BEATS = 48
# A step that only moves samples about moves them no further than this.
_FURTHEST_MOVE = 6


class Result(NamedTuple):
    """`bits` hold a lane of a row of the transform, or minus that, as a beat leaves `station`.

    They start at its bit `low`. `signs` are for the even and the odd positions.
    """

    row: int
    lane: int
    station: int
    name: str
    bits: Bits
    low: int
    signed: bool
    signs: tuple[int, int]
    # The proof may do without it: the row only repeats earlier values, so the core need not compute it.
    is_optional: bool = False


def find_results(
    machine: Machine, transform: Transform, ports: tuple[Slots, Slots], last: int
) -> list[list[Result]]:
    """For each lane of each step, the likely words. A wrong output in the run refutes the core."""
    slots, chance = ports[0], random.Random(0)
    line = Line(0, (_BEATS + last) * slots.lanes)
    samples = [chance.randint(*transform.source_range) for _ in range(line.stop)]
    rows = rows_of(transform.stages, line, rows_of(transform.source, line, samples.__getitem__)[-1])
    table = [[row(position) for position in range(line.stop)] for row in rows]
    given = [transform.to_port.rule(line, position, rows[0]) for position in range(line.stop)]
    beats = [
        offered(machine, slots, given[p : p + slots.lanes], False) for p in range(0, line.stop, slots.lanes)
    ]
    live = set(machine.terms.cone(machine.next.values()))
    words = _words(machine, live)
    run = list(clocked(machine, beats))
    used = live.intersection(itertools.chain(*words))
    finder = _Finder(words, {bit: bytes(values[bit] for values in run) for bit in used}, slots.lanes)
    steps = {row: stage.parity for row, stage in enumerate(transform.stages, 1) if stage.parity is not None}
    results: list[list[Result]] = []
    for row, parity in steps.items():
        before = [likely[0] for likely in results if likely[0].row == results[-1][0].row]
        for lane in range(parity % slots.lanes, slots.lanes, 2):
            is_new = _is_new(table, row, lane, slots.lanes)
            # The low bits that the final rounding ignores may not be kept at all.
            for low in range(max(1, transform.rounded_bits * (row == max(steps)))):
                found = finder.matches(row, lane, low, table[row], transform.ranges[False][row])
                matches = [each for each in found if each.station <= last]
                if likely := _likely(machine, _made_from(machine, matches, before, is_new=is_new)):
                    results.append(likely)
                    break
    if wrong := _wrong_output(machine, ports[1], run[last:], table[-1], given):
        right = results[-1][0] if results else None
        since = f"{right.name}, after {transform.stages[right.row - 1].name}" if right else "the input"
        raise Refuted(f"{wrong}. The last word that is right there is {since}")
    return results


def _made_from(
    machine: Machine, matches: list[Result], before: list[Result], *, is_new: bool
) -> list[Result]:
    """Those that the results `before` feed: away from the ends, an earlier partial sum can match too.

    A row that only repeats old values needs a result only if an adder makes it, since that may be narrow.
    """
    sources = {bit for result in before for bit in result.bits} or set(machine.inputs["s_axis_tdata"])
    fed = [
        each for each in matches if each.bits[-1] not in sources and _reads(machine, each.bits[-1], sources)
    ]
    if is_new:
        return fed or matches
    return [each._replace(is_optional=True) for each in fed if machine.terms.nodes[each.bits[-1]][0] == "bit"]


def _reads(machine: Machine, term: int, sources: set[int]) -> bool:
    """Whether it depends on any of them, through logic and registers."""
    seen, nearest = set(), {term}
    while nearest and nearest.isdisjoint(sources):
        seen |= nearest
        nearest = {
            earlier
            for each in nearest
            for earlier in ([machine.next[each]] if each in machine.next else machine.terms.operands(each))
        } - seen
    return bool(nearest)


def _likely(machine: Machine, matches: list[Result]) -> list[Result]:
    """The first word, and each sum. One that lacks only a last small term can match on all the samples."""
    terms = machine.terms
    chosen: dict[int | None, Result] = {}
    # A slice of a word can match too, if the samples were all small.
    slices = {(match.station, match.bits[:n]) for match in matches for n in range(len(match.bits))}
    whole = [match for match in matches if (match.station, match.bits) not in slices]
    for match in sorted(whole, key=lambda match: (match.station, max(match.bits), -len(match.bits))):
        operator, word, *_ = terms.nodes[match.bits[-1]]
        if operator == "bit" or not chosen:
            chosen.setdefault(word if operator == "bit" else None, match)

    def is_unfinished(match: Result) -> bool:
        return any(
            word is not None
            and (other.station, other.signs) == (match.station, match.signs)
            and terms.nodes[word][0] != "mul"
            and match.bits[-1] in terms.operands(word)
            for word, other in chosen.items()
        )

    return sorted(chosen.values(), key=lambda match: (match.station, is_unfinished(match)))


def _words(machine: Machine, live: set[int]) -> dict[Bits, str]:
    """The wires, the registers' next values, what their multiplexers choose from, and the sums."""
    terms = machine.terms
    words = {bits: name for name, bits in machine.words.items() if not live.isdisjoint(bits)}
    pending = list(words)
    while pending:
        bits = pending.pop()
        nodes = [terms.nodes[bit] for bit in bits]
        for side in (2, 3) if {node[:2] for node in nodes} == {("mux", *nodes[0][1:2])} else ():
            if (option := tuple(node[side] for node in nodes)) not in words:
                words[option] = words[bits]
                pending.append(option)
    # The DC shift inverts the top bit.
    for bits, name in list(words.items()):
        if terms.nodes[bits[-1]][0] == "not":
            words.setdefault((*bits[:-1], terms.not_(bits[-1])), name)
    owners = {bit: name for bits, name in words.items() for bit in bits}
    for node in (terms.nodes[term] for term in sorted(live)):
        if node[0] in WORDS:
            bits = terms.word(*node)
            words.setdefault(bits, next((owners[bit] for bit in bits if bit in owners), "a sum"))
    return words


def _wrong_output(
    machine: Machine, slots: Slots, run: Sequence[Values], due: list[int], given: list[int]
) -> str | None:
    for beat, values in enumerate(run):
        data = tuple(values[bit] for bit in machine.outputs["m_axis_tdata"])
        for lane in range(slots.lanes) if values[machine.outputs["m_axis_tvalid"][0]] == ONE else ():
            bits, position = slots.slot(data, lane), beat * slots.lanes + lane
            if is_constant(bits) and number(bits, slots.signed) != due[position]:
                start = ", ".join(map(str, given[: min(position + 4, 12)]))
                return (
                    f"m_axis_tdata gives {number(bits, slots.signed)} in place of {due[position]} at "
                    f"position {position} of a random line, which starts {start}"
                )
    return None


def _is_new(table: list[list[int]], row: int, lane: int, lanes: int) -> bool:
    """Whether the row has values that no earlier one has. If not, an earlier word would pass for it."""
    positions = range(_FURTHEST_MOVE * lanes + lane, (_BEATS - _FURTHEST_MOVE) * lanes, lanes)
    return not any(
        all(abs(table[row][p]) == abs(earlier[p + offset]) for p in positions)
        for earlier in table[:row]
        for offset in range(-_FURTHEST_MOVE, _FURTHEST_MOVE + 1)
    )


class _Finder(NamedTuple):
    """`histories` has each bit's value on each clock of the run."""

    words: dict[Bits, str]
    histories: dict[int, bytes]
    lanes: int

    def matches(
        self, row: int, lane: int, low: int, values: list[int], ranges: Sequence[tuple[int, int]]
    ) -> Iterator[Result]:
        positions = range(lane, _BEATS * self.lanes, self.lanes)
        parities = {position % 2 for position in positions}
        for even, odd in itertools.product(*([1, -1] if parity in parities else [1] for parity in (0, 1))):
            signs = even, odd
            ends = [end * sign >> low for p in parities for end in ranges[p] for sign in (1, signs[p])]
            due, signed = [values[p] * signs[p % 2] >> low for p in positions], min(ends) < 0
            columns = [bytes(x >> n & 1 for x in due) for n in range(width_of(min(ends), max(ends)))]
            for station, name, bits in self._words_with(columns, signed):
                yield Result(row, lane, station, name, bits, low, signed, signs)

    def _words_with(self, columns: list[bytes], signed: bool) -> Iterator[tuple[int, str, Bits]]:
        """Those whose bits run through the columns after some lag."""
        key = min(range(len(columns)), key=lambda n: abs(2 * sum(columns[n]) - _BEATS))
        lags = {bit: lag for bit, run in self.histories.items() if (lag := run.find(columns[key])) >= 0}
        fill = columns[-1] if signed else bytes(_BEATS)
        for word, name in self.words.items():
            for start in (n - key for n, bit in enumerate(word) if bit in lags and n >= key):
                lag = lags[word[start + key]]
                seen = [self.histories.get(bit, b"")[lag : lag + _BEATS] for bit in word[start:]]
                # A word may have more bits than its range needs, or fewer than the bounds here allow for.
                wanted = [*columns, *[fill] * len(seen)]
                count = next((n for n, column in enumerate(seen) if column != wanted[n]), len(seen))
                is_whole = count and set(columns[count:]) <= {seen[count - 1] if signed else fill}
                # Its top bits go unread if the next step only needs it modulo a power of two.
                is_cut_short = count and len(seen) >= len(columns) and not any(seen[count : len(columns)])
                if is_whole or is_cut_short:
                    yield lag, name, word[start : start + count]
