"""What a line core's words must be, as a beat passes them."""

import functools

from intlift.proof.definitions import Line
from intlift.proof.integers import Integer
from intlift.proof.line_ports import Slots, offered
from intlift.proof.outcomes import NotProved, Refuted
from intlift.proof.results import Result
from intlift.proof.situations import Horizon, StationStatus
from intlift.proof.solver import difference, in_words, value_under
from intlift.proof.stalls import Machine
from intlift.proof.terms import ONE, UNKNOWN, ZERO, Bits, Values, extended
from intlift.proof.transform import Row, Transform, rows_of


class Undetermined(NotProved):
    """A value that is needed is UNKNOWN. A wider horizon may settle it."""


class Claims:
    """What the words must be. Each is a term in the variables that stand for earlier results."""

    def __init__(
        self,
        machine: Machine,
        transform: Transform,
        ports: tuple[Slots, Slots],
        results: list[Result],
        horizon: Horizon,
    ) -> None:
        self.results = results
        self.horizon = horizon
        self.checking: Result | None = None
        self._machine = machine
        self._terms = machine.terms
        self._transform = transform
        self._ports = ports
        self._held = {(result.row, result.lane) for result in results}
        self._rows = functools.cache(self._rows_of)
        self._checked: set[tuple[Bits, Bits, int]] = set()

    def write_all(self) -> None:
        """Raises OutOfView at once if the horizon is too near."""
        for status in (status for status in self.horizon.statuses() if status.occupied):
            line = self.horizon.line(status)
            for row, lane in [*self._held, *((-1, lane) for lane in range(self.horizon.lanes))]:
                if line.has(lane):
                    self._due(row, line, lane)

    def _variable(self, row: int, line: Line, position: int) -> Integer:
        return Integer.of_variable(self._terms, self._transform.variable(row, line, position))

    def _rows_of(self, line: Line) -> list[Row]:
        def held(row: int, position: int) -> Integer | None:
            return (
                self._variable(row, line, position)
                if (row, position % self.horizon.lanes) in self._held
                else None
            )

        return rows_of(self._transform.stages, line, functools.partial(self._variable, 0, line), held)

    def _due(self, row: int, line: Line, position: int) -> Integer:
        """A row's value from the rows before it."""
        stage, before = self._transform.stages[row - (row > 0)], self._rows(line)[row - 1]
        changes = stage.parity in (None, line.parity(position))
        return Integer.of(self._terms, stage.rule(line, position, before) if changes else before(position))

    def inputs(self, status: StationStatus) -> Values:
        line, lanes = (
            self.horizon.line(status),
            range(min(status.after, self.horizon.lanes) * status.occupied),
        )
        samples = [self._transform.to_port.rule(line, lane, self._rows(line)[0]) for lane in lanes]
        return offered(self._machine, self._ports[0], samples, self.horizon.is_last(status))

    def settled(self, result: Result, bits: Bits, status: StationStatus) -> Bits:
        """Checks a result's bits, and returns them as those of its variable."""
        line = self.horizon.line(status)
        sign = result.signs[line.parity(result.lane)] if (status.before, status.after) != (0, 1) else 1
        variable = self._rows(line)[result.row](result.lane) * sign
        due = self._due(result.row, line, result.lane)
        limits = self._transform.variable(result.row, line, result.lane)
        what = f"{result.name}, the result of {self._transform.stages[result.row - 1].name},"
        given = due.is_within(limits.low, limits.high)
        self.checking = result
        self._check(what, bits, (due * sign >> result.low).low_bits(len(bits)), result.signed, status, given)
        self.checking = None
        return (variable >> result.low).low_bits(len(bits))

    def check_output(self, outputs: dict[str, Bits], status: StationStatus | None) -> None:
        """`status` is that of the beat that must be given, if one must."""
        self._check("m_axis_tvalid", outputs["m_axis_tvalid"], (ONE if status else ZERO,), False, status)
        if status is None:
            return
        slots, line, used = self._ports[1], self.horizon.line(status), min(status.after, self.horizon.lanes)
        self._check(
            "m_axis_tlast", outputs["m_axis_tlast"], (int(self.horizon.is_last(status)),), False, status
        )
        self._check("m_axis_tkeep", outputs["m_axis_tkeep"], slots.keep(used), False, status)
        for lane in range(used):
            due = self._due(-1, line, lane).low_bits(slots.value_bits)
            bits = slots.slot(outputs["m_axis_tdata"], lane)
            what, value = f"slot {lane} of m_axis_tdata", bits[: slots.value_bits]
            self._check(what, value, due, slots.signed, status)
            self._check(what, bits, extended(value, slots.slot_bits, slots.signed), slots.signed, status)

    def _check(
        self, what: str, bits: Bits, due: Bits, signed: bool, status: StationStatus | None, given: int = ONE
    ) -> None:
        if (bits, due, given) in self._checked:
            return
        terms, where = self._terms, self.horizon.described(status) if status else "a gap"
        if UNKNOWN in bits:
            raise Undetermined(f"{what} is not shown to depend on its line's samples alone, at {where}")
        try:
            values = difference(terms, bits, due, given)
        except NotProved as error:
            raise NotProved(f"{what} is not shown to be right at {where}: {error}") from None
        if values is not None:
            got, wanted = (value_under(terms, each, values, signed) for each in (bits, due))
            raise Refuted(f"{what} is {got} in place of {wanted} at {where}, for {in_words(terms, values)}")
        self._checked.add((bits, due, given))
