"""The fragments of a design, as nets."""

from dataclasses import dataclass, field, replace

from amaranth import Const, Instance, Signal
from amaranth.hdl import DriverConflict, Format, MemoryInstance

from intlift.rtl.verilog.assignments import Assignment, assignments_of, fields_of, tests_of
from intlift.rtl.verilog.attributes import POWERS_UP, SECTION, attribute_text
from intlift.rtl.verilog.cells import write_instance, write_memory
from intlift.rtl.verilog.expressions import Expressions, bare, constant, part
from intlift.rtl.verilog.hierarchy import Place, places_under
from intlift.rtl.verilog.layout import SIMULATION, SYNTHESIS
from intlift.rtl.verilog.names import Namespace
from intlift.rtl.verilog.nets import Net, bit_range


@dataclass
class ModuleState:
    """What all the logic of one module shares. The dictionaries are keyed by a signal's `duid`."""

    namespace: Namespace
    initialised: bool
    nets: list[Net] = field(default_factory=list)
    # The name that a signal should get, and its section.
    owners: dict[int, tuple[str, str]] = field(default_factory=dict)
    signals: dict[int, tuple[Signal, Net]] = field(default_factory=dict)
    states: dict[tuple[int, int], str] = field(default_factory=dict)


@dataclass
class _Driver:
    place: Place
    domain: str
    assignments: list[Assignment] = field(default_factory=list)


class NetWriter:
    """The logic under `top`, or with a `guard`, one form of a primitive, which drives nets of its own."""

    def __init__(self, design: ModuleState, top: Place, guard: str = "") -> None:
        self.design = design
        self.guard = guard
        self.initialised = design.initialised
        self.expressions = Expressions(self)
        self.places = list(places_under(top, into_primitives=bool(guard)))
        # The net whose text is being written.
        self.subject = Net("", 0, top.section, 0)
        self.own: dict[int, tuple[Signal, Net]] = {} if guard else design.signals
        self._drivers: dict[int, list[_Driver]] = {}

    def add(self, wish: str, width: int, section: str, order: float) -> Net:
        net = Net(self.design.namespace.claim(wish), width, section, order, self.guard)
        self.design.nets.append(net)
        return net

    def section_of(self, signal: Signal, place: Place) -> str:
        return signal.attrs.get(SECTION) or self.design.owners.get(signal.duid, ("", place.section))[1]

    def driven(self, signal: Signal, place: Place, *, register: bool = False) -> Net:
        """The net of a signal that this logic drives."""
        if signal.duid not in self.own:
            wish = self.design.owners.get(signal.duid, (place.qualified(signal.name), ""))[0]
            wish += {"": "", SIMULATION: "_plain", SYNTHESIS: "_vendor"}[self.guard]
            net = self.add(wish, len(signal), self.section_of(signal, place), signal.duid)
            net.declaration = f"{attribute_text(signal.attrs)}wire {bit_range(net.width)}{net.name}"
            net.kept = "keep" in signal.attrs
            self.own[signal.duid] = signal, net
        net = self.own[signal.duid][1]
        if register:
            net.declaration = f"{attribute_text(signal.attrs)}reg {bit_range(net.width)}{net.name}"
            if self.initialised or POWERS_UP in signal.attrs or signal.init:
                net.declaration += f" = {constant(signal.init, net.width)}"
        return net

    def name_of(self, signal: Signal) -> str:
        if signal.duid in self.own:
            return self.own[signal.duid][1].name
        if signal.duid not in self.design.signals:
            place = replace(self.places[0], prefix="", section=self.subject.section)
            NetWriter(self.design, place).driven(signal, place)
        return self.design.signals[signal.duid][1].name

    def state_of(self, signal: Signal, code: int) -> str | None:
        label = _state_names(signal).get(code)
        if label is not None and (signal.duid, code) not in self.design.states:
            net = self.add(f"{self.name_of(signal)}_{label}".upper(), 0, self.subject.section, signal.duid)
            net.guard = ""
            net.declaration = f"localparam [{len(signal) - 1}:0] {net.name} = {constant(code, len(signal))}"
            self.design.states[signal.duid, code] = net.name
        return self.design.states.get((signal.duid, code))

    def temporary(self, width: int, text: str) -> str:
        net = self.add(f"{self.subject.name}_full", width, self.subject.section, self.subject.order - 0.5)
        net.declaration = f"wire {bit_range(width)}{net.name}"
        net.value = text
        return net.name

    def write(self) -> None:
        primitives = [place for place in self.places if place.primitive and not self.guard]
        places = [place for place in self.places if not any(place is other for other in primitives)]
        # All that is driven gets its name first, from the component that drives it.
        for place in places:
            self._gather(place)
        for place in primitives:
            self._write_primitive(place)
        for place in places:
            if isinstance(place.fragment, MemoryInstance):
                write_memory(self, place)
            elif isinstance(place.fragment, Instance):
                write_instance(self, place)
        for drivers in self._drivers.values():
            self._write_signal(drivers)

    def _gather(self, place: Place) -> None:
        fragment = place.fragment
        if fragment.domains or not {"comb", "sync"}.issuperset(fragment.statements):
            raise NotImplementedError("another clock domain has no Verilog form here")
        for domain, statements in fragment.statements.items():
            for assignment in assignments_of(statements):
                self.driven(assignment.signal, place)
                drivers = self._drivers.setdefault(assignment.signal.duid, [])
                if not drivers or drivers[-1].place is not place or drivers[-1].domain != domain:
                    drivers.append(_Driver(place, domain))
                drivers[-1].assignments.append(assignment)
        if isinstance(fragment, MemoryInstance):
            for port in fragment._read_ports:
                self.driven(port._data, place)
        elif isinstance(fragment, Instance):
            for value, kind in fragment.ports.values():
                for signal in value._lhs_signals() if kind == "o" else ():
                    self.driven(signal, place)

    def _write_primitive(self, place: Place) -> None:
        assert place.primitive is not None
        vendor = replace(place, fragment=place.primitive.vendor)
        forms = [NetWriter(self.design, vendor, SYNTHESIS), NetWriter(self.design, place, SIMULATION)]
        for form in forms:
            form.write()
        for key, (signal, _) in (forms[0].own | forms[1].own).items():
            net = self.driven(signal, place)
            for form in forms:
                text = form.own[key][1].name if key in form.own else constant(signal.init, len(signal))
                link = form.add(f"{net.name}_link", 0, net.section, net.order)
                link.lines.append(f"assign {net.name} = {text};")
                link.sources.append(text)
                net.sources.append(link.name)

    def _write_signal(self, drivers: list[_Driver]) -> None:
        signal = drivers[0].assignments[0].signal
        owned = [{bit for each in d.assignments for bit in range(each.low, each.high)} for d in drivers]
        if sum(map(len, owned)) != len(set().union(*owned)):
            raise DriverConflict(f"{signal!r} is driven from more than one module or domain")
        clocked = drivers[0].domain == "sync"
        if any(driver.domain != drivers[0].domain for driver in drivers):
            raise NotImplementedError(f"{signal!r} is only partly a register, which has no Verilog form here")
        net = self.subject = self.driven(signal, drivers[0].place, register=clocked)
        if clocked and not signal.reset_less and " = " not in net.declaration.rpartition("reg ")[2]:
            net.declaration += f" = {constant(signal.init, net.width)}"
        for low, high, assignments in fields_of(net.width, [a for d in drivers for a in d.assignments]):
            target = part(net.name, net.width, low, high)
            cases = self._cases(assignments, low, high)
            initial = self._value(signal, Const(signal.init >> low, high - low), 0, high - low)
            if clocked:
                reset = [] if signal.reset_less else [("!aresetn", initial)]
                net.load(target, reset + [(bare(t), bare(v)) for t, v in cases or [("", initial)]])
                continue
            last = cases.pop()[1] if cases and not cases[-1][0] else initial
            text = "".join(f"{test} ? {value} : " for test, value in cases) + last if cases else bare(last)
            if target == net.name:
                net.value = text
            else:
                net.lines.append(f"assign {target} = {text};")
                net.sources.append(text)

    def _cases(self, assignments: list[Assignment], low: int, high: int) -> list[tuple[str, str]]:
        """Tests and values, of which the first that holds wins. An empty test always holds."""
        cases = []
        for each in reversed(assignments):
            tests = tests_of(each, self.expressions)
            if tests is None:
                continue
            start = each.start + low - each.low
            test = f"({' && '.join(tests)})" if len(tests) > 1 else "".join(tests)
            cases.append((test, self._value(each.signal, each.value, start, start + high - low)))
            if not tests:
                break
        return cases

    def _value(self, signal: Signal, value: Signal, low: int, high: int) -> str:
        is_whole_constant = isinstance(value, Const) and (low, high) == (0, len(signal))
        state = self.state_of(signal, value.value) if is_whole_constant else None
        return state or self.expressions.bits(value, low, high)


def _state_names(signal: Signal) -> dict[int, str]:
    """The states of a signal whose shape is an enumeration, or that is an FSM's."""
    if isinstance(signal._format, Format.Enum):
        return signal._format._variants
    names = {}
    if signal._decoder is not None and signal.name.endswith("_state"):
        for code in range(1 << min(len(signal), 10)):
            try:
                names[code] = str(signal._decoder(code)).partition("/")[0]
            except LookupError:
                break
    return names
