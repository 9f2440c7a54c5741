"""A guess at a line core's pipeline: where beats stop, and which registers travel with them.

Nothing here is trusted. A wrong guess can only make the proof fail.
"""

import graphlib
import itertools
from dataclasses import dataclass

from intlift.proof.line_ports import Slots, clocked, offered
from intlift.proof.outcomes import NotProved
from intlift.proof.stalls import Machine
from intlift.proof.terms import ONE, UNKNOWN

_OUTPUTS = "the outputs"


@dataclass(frozen=True)
class Stations:
    """Station 0 is the input port, and a beat is given from station `last`.

    A beat leaves after a clock. But in a station that `waits`, one that does not end its line stays until the
    next arrives. `of` has the station of each input and register bit: it is loaded as a beat enters there.
    """

    last: int
    waits: frozenset[int]
    of: dict[int, int]


def first_seen(station: int, waits: frozenset[int]) -> int:
    """The furthest station upstream whose beat decides whether this one's leaves."""
    while station in waits:
        station -= 1
    return station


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
    outputs = terms.support(bit for bits in machine.outputs.values() for bit in bits)
    readers: dict[str, set[str]] = {name: set() for name in registers if name not in stations}
    for reader, support in (supports | {_OUTPUTS: outputs}).items():
        for name in readers.keys() & map(terms.name_of, support):
            readers[name].add(reader)
    stations[_OUTPUTS] = last + 1
    try:
        order = list(graphlib.TopologicalSorter(readers).static_order())
    except graphlib.CycleError as error:
        raise NotProved(f"the registers {', '.join(error.args[1][1:])} feed each other") from None
    # Any other lies just before its first reader, unless a later one could not see so far ahead.
    for name in (name for name in order if name in readers):
        places = [stations[reader] for reader in readers[name]]
        stations[name] = max(1, min(places) - 1, first_seen(max(places) - 1, waits))
    of = {bit: min(last, stations[name]) for name, bits in registers.items() for bit in bits}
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
