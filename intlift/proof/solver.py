"""Whether a term can be high: by trying values, and then by Bitwuzla."""

import random
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from intlift.errors import ToolError
from intlift.proof.algebra import shown_equal
from intlift.proof.integers import Integer
from intlift.proof.outcomes import NotProved
from intlift.proof.terms import ONE, UNKNOWN, WORDS, ZERO, Bits, Ranged, Terms, Values, number, width_of

_SECONDS = 60
_TRIALS = 24
_COMPARISONS = 4


def load_solver() -> Any:
    try:
        import bitwuzla
    except ImportError:
        raise ToolError(
            "the solver Bitwuzla was not found; install intlift with its extra: pip install '.[prove]' "
            "in its folder"
        ) from None
    return bitwuzla


def difference(terms: Terms, a: Bits, b: Bits, given: int = ONE) -> Values | None:
    """Values for which `given` holds and the two differ, or None as a proof that there are none."""
    if UNKNOWN in a + b:
        raise NotProved("it is not determined")
    if a == b or shown_equal(terms, a, b):
        return None
    return example(terms, terms.and_(given, terms.differ(a, b)))


def example(terms: Terms, goal: int) -> Values | None:
    """Values of the variables' bits, within their ranges, that make `goal` high; or None if none do."""
    if goal == ZERO:
        return None
    if goal == UNKNOWN:
        raise NotProved("it is not determined")
    found, never_low = _by_trials(terms, goal)
    # A fault that one value triggers hides behind a wide comparison. That alone is easy to satisfy.
    for comparison in never_low[:_COMPARISONS] if found is None else ():
        with suppress(NotProved):
            trigger = _solved(terms, terms.not_(comparison), _SECONDS // 12)
            rest = trigger and _by_trials(terms, *terms.substituted([goal], trigger))[0]
            if trigger and rest is not None:
                return trigger | rest
    return _solved(terms, goal, _SECONDS) if found is None else found


def _ranged(terms: Terms, support: list[int]) -> list[Ranged]:
    return sorted({name for name in map(terms.name_of, support) if isinstance(name, Ranged)})


def _by_trials(terms: Terms, goal: int) -> tuple[Values | None, list[int]]:
    """An example if one turns up; and else the wide ORs that were always high, the widest first."""
    cone, support = terms.cone([goal]), terms.support([goal])
    ranged = _ranged(terms, support)
    never_low = [t for t in cone if ranged and terms.nodes[t][0] == "any" and len(terms.nodes[t]) > 8]
    for trial in _trials(terms, support, ranged):
        values = dict(trial)
        terms.run(cone, values)
        if values[goal] == ONE:
            return trial, []
        never_low = [term for term in never_low if values[term]]
    return None, sorted(never_low, key=lambda term: -len(terms.nodes[term]))


def _trials(terms: Terms, support: list[int], ranged: list[Ranged]) -> Iterator[Values]:
    """Most faults show at an end of a range, or for most values."""
    chance = random.Random(0)
    for _ in range(_TRIALS):
        values = {bit: chance.getrandbits(1) for bit in support}
        for name in ranged:
            value = chance.choice([name.low, name.high, chance.randint(name.low, name.high)])
            bits = terms.variable(name, width_of(name.low, name.high))
            values |= {bit: value >> index & 1 for index, bit in enumerate(bits)}
        yield values


def _solved(terms: Terms, goal: int, seconds: int) -> Values | None:
    goals, wanted = [goal], terms.support([goal])
    for name in _ranged(terms, wanted):
        goals.append(Integer.of_variable(terms, name).is_within(name.low, name.high))
        wanted += terms.variable(name, width_of(name.low, name.high))
    bitwuzla = load_solver()
    kinds, manager, options = bitwuzla.Kind, bitwuzla.TermManager(), bitwuzla.Options()
    options.set(bitwuzla.Option.PRODUCE_MODELS, True)
    options.set(bitwuzla.Option.TIME_LIMIT_PER, 1000 * seconds)
    sort = manager.mk_bv_sort(1)
    made = {ZERO: manager.mk_bv_zero(sort), ONE: manager.mk_bv_one(sort)}
    names = {"not": "BV_NOT", "and": "BV_AND", "xor": "BV_XOR", "any": "BV_OR"}

    def joined(bits: Bits) -> Any:
        parts = [made[bit] for bit in reversed(bits)]
        return manager.mk_term(kinds.BV_CONCAT, parts) if len(parts) > 1 else parts[0]

    def is_high(bit: int) -> Any:
        return manager.mk_term(kinds.EQUAL, [made[bit], made[ONE]])

    for term in terms.cone([*goals, *wanted]):
        operator, *operands = terms.nodes[term]
        if operator == "variable":
            made[term] = manager.mk_const(sort)
        elif operator in WORDS:
            made[term] = manager.mk_term(getattr(kinds, f"BV_{operator.upper()}"), [*map(joined, operands)])
        elif operator == "bit":
            made[term] = manager.mk_term(kinds.BV_EXTRACT, [made[operands[0]]], [operands[1]] * 2)
        elif operator == "mux":
            made[term] = manager.mk_term(kinds.ITE, [is_high(operands[0]), *map(made.get, operands[1:])])
        else:
            made[term] = manager.mk_term(getattr(kinds, names[operator]), [*map(made.get, operands)])
    solver = bitwuzla.Bitwuzla(manager, options)
    solver.assert_formula(*map(is_high, goals))
    answer = solver.check_sat()
    if answer == bitwuzla.Result.UNSAT:
        return None
    if answer != bitwuzla.Result.SAT:
        raise NotProved(f"the solver gave no answer in {seconds} s")
    return {bit: int(solver.get_value(made[bit]).value(2), 2) for bit in wanted}


def value_under(terms: Terms, bits: Bits, values: Values, signed: bool = False) -> int:
    """A variable that the example leaves open counts as 0."""
    return number(terms.substituted(bits, dict.fromkeys(terms.support(bits), ZERO) | values), signed)


def in_words(terms: Terms, values: Values, most: int = 12) -> str:
    """An example as `name = value`."""
    totals: dict[Any, int] = {}
    for bit, value in values.items():
        _, name, index = terms.nodes[bit]
        is_sign = isinstance(name, Ranged) and name.low < 0 and index == width_of(name.low, name.high) - 1
        totals[name] = totals.get(name, 0) + ((-value if is_sign else value) << index)
    texts = [
        f"{name.name.format(name.position) if isinstance(name, Ranged) else name} = {value}"
        for name, value in totals.items()
    ]
    return ", ".join(sorted(texts)[:most]) + ", ..." * (len(texts) > most) or "any values"
