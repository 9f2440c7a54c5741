"""The proof that a line core equals its transform, for every length of line and every pattern of gaps.

The invariant has a table for each station. For each status of the station, it gives the registers there as
terms in the samples near its beat, or as UNKNOWN. The tables start from the state after a reset, and grow
until no clock leads out of them, whatever the neighbouring stations hold. That is an induction. On the way,
each step's result and each output is checked whenever a beat passes it.
"""

import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from intlift.proof.definitions import OutOfView
from intlift.proof.line_claims import Claims, Undetermined
from intlift.proof.line_ports import Slots
from intlift.proof.outcomes import NotProved
from intlift.proof.results import Result, find_results
from intlift.proof.situations import HIDDEN, IDLE, Horizon, StationStatus, Stop
from intlift.proof.stalls import Machine
from intlift.proof.stations import Stations, find_stations, first_seen
from intlift.proof.terms import UNKNOWN, Bits, Ranged, Values
from intlift.proof.transform import Transform

# How often a proof that knew too little of a beat's surroundings is tried again with more.
_RETRIES = 2


def prove_line(machine: Machine, transform: Transform, ports: tuple[Slots, Slots]) -> None:
    """`ports` are the input's and the output's."""
    _check_sources(machine)
    if transform.output_range is not None:
        (low, high), (least, most) = transform.output_range, ports[1].limits
        if low < least or high > most:
            raise NotProved(f"the coefficients may reach {low} and {high}, which m_axis_tdata cannot hold")
    stations = find_stations(machine, ports[0])
    guesses = find_results(machine, transform, ports, stations.last)
    lanes, reach, retries = ports[0].lanes, 1, _RETRIES
    while True:
        horizon = Horizon(lanes, -(-reach // lanes) + 1 + (lanes == 1), reach + lanes + 1)
        claims = Claims(machine, transform, ports, [likely[0] for likely in guesses], horizon)
        try:
            claims.write_all()
            _Induction(machine, stations, claims).run()
            return
        except OutOfView:
            reach += 1
        except Undetermined:
            if not retries:
                raise
            reach, retries = 2 * reach + lanes, retries - 1
        except NotProved:
            others = next((likely for likely in guesses if likely[0] is claims.checking), [])
            if len(others) < 2 and not any(each.is_optional for each in others):
                raise
            del others[0]
            guesses = [likely for likely in guesses if likely]


def _check_sources(machine: Machine) -> None:
    """Only inputs and registers are read: no x, and no block."""
    terms = machine.terms
    known = {*machine.next, *(bit for bits in machine.inputs.values() for bit in bits)}
    readers: list[tuple[str, Bits]] = [
        (f"the register {terms.name_of(bit)}", (source,)) for bit, source in machine.next.items()
    ]
    readers += machine.outputs.items()
    if not known.issuperset(terms.support(bit for _, bits in readers for bit in bits)):
        for reader, bits in readers:
            if strays := set(terms.support(bits)) - known:
                raise NotProved(f"{reader} reads {terms.name_of(min(strays))}, which may have any value")


@dataclass
class _Logic:
    """What loads one station. It reads the stations from `first` on: of each, the bits in `reads`."""

    roots: Bits
    first: int
    reads: list[Bits]
    results: list[tuple[Result, list[int]]]
    cone: list[int]


class _Induction:
    def __init__(self, machine: Machine, stations: Stations, claims: Claims) -> None:
        self._machine = machine
        self._terms = machine.terms
        self._stations = stations
        self._claims = claims
        self._horizon = claims.horizon
        self._registers = [
            [bit for bit in machine.next if stations.of[bit] == n] for n in range(stations.last + 1)
        ]
        self._tables: list[dict[StationStatus, Values]] = [
            {IDLE: {bit: machine.start[bit] for bit in bits}} for bits in self._registers
        ]
        self._tables[0] = {status: claims.inputs(status) for status in self._horizon.statuses()}
        self._moved = functools.cache(self._moved_by)

    def run(self) -> None:
        last = self._stations.last
        logic = {
            n: self._logic(n, tuple(map(self._machine.next.__getitem__, self._registers[n])))
            for n in range(1, last + 1)
        }
        pending = set(logic)
        while pending:
            station = min(pending)
            pending.remove(station)
            if self._grow(station, logic[station]):
                pending |= {n for n, each in logic.items() if 0 <= station - each.first < len(each.reads)}
        outputs = self._machine.outputs
        giving = self._logic(last + 1, tuple(bit for bits in outputs.values() for bit in bits))
        for stops in self._situations(last + 1, giving):
            leaves = self._leaving(giving.first, stops)
            stop = stops[last - giving.first]
            values = iter(self._evaluated(giving, self._view(giving, stops, leaves, stop, {})))
            named = {name: tuple(next(values) for _ in bits) for name, bits in outputs.items()}
            self._claims.check_output(named, stop.status if leaves[last] else None)

    def _logic(self, station: int, roots: Bits) -> _Logic:
        terms, stations = self._terms, self._stations
        results: list[Result] = []
        needed = set(terms.cone(roots))
        for result in reversed(self._claims.results):
            if result.station < station and not needed.isdisjoint(result.bits):
                results.insert(0, result)
                needed.update(terms.cone(result.bits))
        support = terms.support(needed)
        seen = {
            station - 1,
            min(station, stations.last),
            *(stations.of[bit] for bit in support),
        }
        seen |= {result.station for result in results}
        first = first_seen(min(seen), stations.waits)
        reads = [tuple(bit for bit in support if stations.of[bit] == n) for n in range(first, max(seen) + 1)]
        return _Logic(
            roots, first, reads, [(each, terms.cone(each.bits)) for each in results], terms.cone(roots)
        )

    def _situations(self, station: int, logic: _Logic) -> Iterator[list[Stop]]:
        tables = self._tables[logic.first :][: len(logic.reads)]
        return self._horizon.situations(tables, station - 1 - logic.first)

    def _leaving(self, first: int, stops: Sequence[Stop]) -> dict[int, bool]:
        """By station: whether a beat leaves it on this clock."""
        leaves: dict[int, bool] = {}
        for station, (status, _, _) in enumerate(stops, first):
            waits = station in self._stations.waits and not self._horizon.is_last(status)
            leaves[station] = status.occupied and (not waits or leaves[station - 1])
        return leaves

    def _grow(self, station: int, logic: _Logic) -> bool:
        """Adds all that one clock can leave in the station to its table. Returns whether that was new."""
        outcomes: dict[tuple, set[StationStatus]] = {}
        seen: dict[tuple, Bits] = {}
        for stops in self._situations(station, logic):
            leaves = self._leaving(logic.first, stops)
            stop = stops[station - logic.first - leaves[station - 1]]
            status = self._horizon.left(stop.status) if leaves[station] > leaves[station - 1] else stop.status
            view = self._view(logic, stops, leaves, stop if status != IDLE else None, seen)
            outcomes.setdefault(view, set()).add(status)
        table, grew = self._tables[station], False
        for view, statuses in outcomes.items():
            values = dict(zip(self._registers[station], self._evaluated(logic, view), strict=True))
            for status in statuses:
                known = table.get(status)
                if known != values:
                    table[status] = {
                        b: v if not known or known[b] == v else UNKNOWN for b, v in values.items()
                    }
                    grew |= table[status] != known
        return grew

    def _view(
        self, logic: _Logic, stops: list[Stop], leaves: dict[int, bool], own: Stop | None, seen: dict
    ) -> tuple:
        """The bits that the logic reads, and the results that it passes, as seen from the beat `own`."""
        offsets = [
            (own.behind - s.behind) * self._horizon.lanes if own and s.line == own.line else None
            for s in stops
        ]
        inputs = []
        for index, (stop, offset) in enumerate(zip(stops, offsets, strict=True)):
            key = index, stop.status, offset
            if stop is HIDDEN:
                inputs.append((UNKNOWN,) * len(logic.reads[index]))
                continue
            if key not in seen:
                entry = self._tables[logic.first + index][stop.status]
                seen[key] = self._moved(tuple(entry[bit] for bit in logic.reads[index]), offset)
            inputs.append(seen[key])
        passing = []
        for result, _ in logic.results:
            status, offset = stops[result.station - logic.first].status, offsets[result.station - logic.first]
            is_there = leaves[result.station] and offset is not None and result.lane < status.after
            passing.append((status, offset) if is_there else None)
        return tuple(inputs), tuple(passing)

    def _evaluated(self, logic: _Logic, view: tuple) -> Bits:
        values: Values = {}
        for bits, inputs in zip(logic.reads, view[0], strict=True):
            values |= zip(bits, inputs, strict=True)
        for (result, cone), passing in zip(logic.results, view[1], strict=True):
            if passing:
                status, offset = passing
                self._terms.run(cone, values)
                bits = self._moved(tuple(values[bit] for bit in result.bits), -offset)
                values |= zip(
                    result.bits, self._moved(self._claims.settled(result, bits, status), offset), strict=True
                )
        self._terms.run(logic.cone, values)
        return tuple(values[root] for root in logic.roots)

    def _moved_by(self, bits: Bits, offset: int | None) -> Bits:
        """With positions counted from another beat. None is for one of another line."""
        if offset is None:
            return tuple(min(bit, UNKNOWN) for bit in bits)
        terms, replacements = self._terms, {}
        for bit in terms.support(bits) if offset else ():
            name: Ranged = terms.name_of(bit)
            replacements[bit] = terms.variable_bit(
                name._replace(position=name.position + offset), terms.nodes[bit][2]
            )
        return terms.substituted(bits, replacements) if offset else bits
