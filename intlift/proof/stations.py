"""A guess at a line core's pipeline: where beats stop, and which registers travel with them.

Nothing here is trusted. A wrong guess can only make the proof fail.
"""

import itertools
from dataclasses import dataclass

from intlift.proof.line_ports import Slots, clocked, offered
from intlift.proof.outcomes import NotProved
from intlift.proof.stalls import Machine
from intlift.proof.terms import ONE, UNKNOWN, Bits


@dataclass(frozen=True)
class Stations:
    """Station 0 is the input port, and a beat is given from station `last`.

    A beat leaves after a clock. But in a station that `waits`, one that does not end its line stays until the
    next arrives. `of` has the station of each input and register bit: it is loaded as a beat enters there.
    """

    last: int
    waits: frozenset[int]
    of: dict[int, int]


def find_stations(machine: Machine, slots: Slots) -> Stations:
    terms = machine.terms
    occupancy, last = _occupancy(machine, slots)
    registers: dict[str, list[int]] = {}
    for bit in machine.next:
        registers.setdefault(terms.name_of(bit), []).append(bit)
    supports = {name: terms.support(machine.next[bit] for bit in bits) for name, bits in registers.items()}
    keepers = {name for name, support in supports.items() if name in map(terms.name_of, support)}
    stations = {terms.name_of(bit): station for bit, station in occupancy.items() if station}
    waits = frozenset(station for name, station in stations.items() if name in keepers)
    # A register that keeps its value loads when a beat leaves some station.
    for name in keepers - stations.keys():
        stations[name] = 1 + max((occupancy.get(bit, 0) for bit in supports[name]), default=0)
    # Any other is one station before the first that reads it.
    outputs: Bits = tuple(bit for bits in machine.outputs.values() for bit in bits)
    readers = [(last + 1, terms.support(outputs)), *((stations[n], supports[n]) for n in stations)]
    given = {*stations, *machine.inputs}
    while readers:
        station, support = readers.pop()
        for name in {terms.name_of(bit) for bit in support if bit in machine.next} - given:
            if stations.get(name, station) >= station > 1:
                stations[name] = station - 1
                readers.append((station - 1, supports[name]))
    of = {bit: min(last, stations.get(name, 1)) for name, bits in registers.items() for bit in bits}
    return Stations(last, waits, of | {bit: 0 for bits in machine.inputs.values() for bit in bits})


def _occupancy(machine: Machine, slots: Slots) -> tuple[dict[int, int], int]:
    """Follows a line of one beat. Returns the bits that mark it in each station, and the last station."""
    (valid,), (gives,) = machine.inputs["s_axis_tvalid"], machine.outputs["m_axis_tvalid"]
    gaps = itertools.repeat(offered(machine, slots, [], False), len(machine.next))
    occupancy = {valid: 0}
    at_start = {bit: value for bit, value in machine.start.items() if value != UNKNOWN}
    for clock, values in enumerate(
        clocked(machine, itertools.chain([offered(machine, slots, [0], True)], gaps))
    ):
        marks = [bit for bit, value in at_start.items() if values[bit] == 1 - value and bit not in occupancy]
        occupancy |= dict.fromkeys(marks, clock)
        if clock and values[gives] == ONE:
            return occupancy, clock
        if clock and not marks:
            break
    name = machine.terms.name_of(max(occupancy, key=occupancy.__getitem__))
    raise NotProved(f"a line of one sample is not shown to come out: it gets as far as {name}")
