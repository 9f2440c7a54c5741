"""Wide steps and band shifts, rewritten as nearest-neighbour steps.

One step can carry a band one place along the line, while the other band goes the opposite way. So
the target band walks to the far taps and back. Crossing from place `j` to `j + 1` with amplitudes
`a` and `b` adds `1 / (a * b)` to the tap at offset `2j + 1`, so the amplitudes can supply a tap for
free. Otherwise the walk stops, which costs two steps and supplies the taps on both sides.
"""

import itertools

from intlift.algebra.laurent import Laurent
from intlift.algebra.numbers import Number, is_power_of_two
from intlift.algebra.polyphase import EVEN, Ladder, Lift, Polyphase, merged


def is_nearest_neighbour(ladder: Ladder) -> bool:
    return ladder.band_shift == 0 and all(taps.reach <= 1 for _, taps in ladder.lifts)


def nearest_neighbour(ladder: Ladder, *, dyadic: bool = False) -> Ladder:
    """The same transform in nearest-neighbour steps with no band shift.

    With `dyadic`, every amplitude is a power of two: more steps, but no new multipliers.
    """
    if is_nearest_neighbour(ladder):
        return ladder
    one = ladder.one
    lifts = ladder.lifts or [Lift(EVEN, Laurent())]
    steps: list[Lift] = []
    # `pending` takes the samples from where the new steps have left them to where they belong.
    pending, frame = Polyphase.diagonal(one, one), 0
    for lift, next_frame in zip(lifts, _frames(lifts, ladder.band_shift), strict=True):
        end = (next_frame - frame) * (1 if lift.target == EVEN else -1)
        walked, moved = _walk(pending.lift_before(lift), end, one, dyadic)
        steps += walked
        pending, frame = pending @ moved.inverse(), next_frame
    return Ladder(merged(steps, 1e-100), ladder.tail @ pending)


def _far_stops(taps: Laurent) -> tuple[int, int]:
    """The places from which the first and the last tap are neighbours."""
    return ((taps.lowest + 1) // 2, (taps.highest - 1) // 2) if taps else (0, 0)


def _route(start: int, taps: Laurent, end: int) -> tuple[int, list[int]]:
    """The length of the shortest walk past all the taps, and where it must stop."""
    left, right = _far_stops(taps)
    choices = [[]] if not taps else [[left], [right]] if left > right else [[left, right], [right, left]]
    return min(
        (sum(abs(b - a) for a, b in itertools.pairwise([start, *stops, end])), stops) for stops in choices
    )


def _frames(lifts: list[Lift], final: int) -> list[int]:
    """How far the even band should stand from its place after each step, for the shortest walks."""
    directions = [1 if lift.target == EVEN else -1 for lift in lifts]
    stops = [{d * stop for stop in _far_stops(lift.taps)} for lift, d in zip(lifts, directions, strict=True)]
    best: dict[int, tuple[int, list[int]]] = {0: (0, [])}
    for index, (lift, d) in enumerate(zip(lifts, directions, strict=True)):
        ends = {final} if index == len(lifts) - 1 else {0, final} | stops[index] | stops[index + 1]
        best = {
            end: min(
                (cost + _route(d * start, lift.taps, d * end)[0] + abs(end - start), [*frames, end])
                for start, (cost, frames) in best.items()
            )
            for end in ends
        }
    return best[final][1]


def _walk(lift: Lift, end: int, one: Number, dyadic: bool) -> tuple[list[Lift], Polyphase]:
    """Steps that apply `lift` and then move its target band by `end`; and the matrix of that move."""
    places, stops = [0], []
    for goal in [*_route(0, lift.taps, end)[1], end]:
        direction = 1 if goal > places[-1] else -1
        places += range(places[-1] + direction, goal + direction, direction)
        stops.append(len(places) - 1)
    stops.pop()
    gaps = [min(pair) for pair in itertools.pairwise(places)]
    owed = {(offset - 1) // 2: tap for offset, tap in lift.taps.items()}
    amplitudes = [one]
    for index, gap in enumerate(gaps, 1):
        sign, debt = 1 if places[index] % 2 else -1, owed.get(gap, 0)
        last_chance = gap not in gaps[index:]
        needed = last_chance and not any(places[stop] in (gap, gap + 1) for stop in stops)
        if needed and 0.4 < abs(float(debt)) < 2.5 and (not dyadic or is_power_of_two(debt)):
            amplitudes.append(sign / (amplitudes[-1] * debt))
            owed[gap] = 0
            continue
        # An early crossing grows the debt to a size that an amplitude can pay; the last one shrinks it.
        paying = (float(debt) * sign * float(amplitudes[-1]) > 0) == last_chance
        amplitudes.append(one if paying else -one)
        owed[gap] = debt - sign / (amplitudes[-2] * amplitudes[-1])
        if needed:
            stops.append(index)

    steps = []
    for index, (place, amplitude) in enumerate(zip(places, amplitudes, strict=True)):
        parity = (lift.target + place) % 2
        if index:
            back, previous = places[index - 1] - place, amplitudes[index - 1]
            steps.append(Lift(parity, Laurent({back: amplitude / previous})))
            steps.append(Lift(1 - parity, Laurent({-back: -previous / amplitude})))
        if index in stops:
            gain = amplitude * amplitude * (-1 if place % 2 else 1)
            taps = Laurent({-1: owed.pop(place - 1, 0) * gain, 1: owed.pop(place, 0) * gain})
            steps.append(Lift(parity, taps.chopped(1e-100)))
    moved = [Laurent({-end: amplitudes[-1]}), Laurent({end: (-1 if end % 2 else 1) / amplitudes[-1]})]
    return steps, Polyphase.of_filters(*(moved if (lift.target + end) % 2 == EVEN else moved[::-1]))
