"""The tree of components, flattened: who owns each signal, and so its name and its section."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from amaranth import Instance, Signal, Value
from amaranth.hdl import Fragment, MemoryInstance
from amaranth.hdl._xfrm import TransformedElaboratable
from amaranth.lib import wiring

from intlift.rtl.verilog.primitive import Primitive

INPUTS, CONTROL, OUTPUTS = "Inputs", "Control", "Outputs"
# A submodule of this name is its parent's substance, and adds nothing to the names inside it.
_UNNAMED = "core"


@dataclass(frozen=True)
class Place:
    """A fragment in the tree. `prefix` starts the names in it, and `section` is for its untagged signals."""

    fragment: Fragment
    prefix: str = ""
    section: str = CONTROL
    # Under an inserted enable or reset, which Amaranth applies to a primitive's plain form only.
    transformed: bool = False
    # An instance's own name. The signals that it drives are named as its parent's are.
    instance: str = "cell"

    def qualified(self, name: str) -> str:
        name = name.lstrip("$") or "flag"
        return name if name.startswith(self.prefix) else f"{self.prefix}_{name}"

    def children(self) -> Iterator["Place"]:
        for fragment, given, _ in self.fragment.subfragments:
            origins = fragment.origins or ()
            transformed = self.transformed or any(isinstance(o, TransformedElaboratable) for o in origins)
            child = replace(self, fragment=fragment, transformed=transformed)
            if isinstance(fragment, Instance):
                child = replace(child, instance=given or fragment.type.lower())
            elif given != _UNNAMED:
                prefix = self.qualified(given or type((*origins, fragment)[0]).__name__.lower())
                is_leaf = isinstance(fragment, MemoryInstance) or child.primitive is not None
                child = replace(child, prefix=prefix, section=self.section if is_leaf else prefix)
            yield child

    @property
    def primitive(self) -> Primitive | None:
        found = (origin for origin in self.fragment.origins or () if isinstance(origin, Primitive))
        return None if self.transformed else next(found, None)

    def ports(self) -> Iterator[tuple[Signal, str, str]]:
        """The signals of this component's signature, or this memory's ports, with names and sections."""
        for origin in self.fragment.origins or ():
            if isinstance(origin, wiring.Component):
                for _, member, value in origin.signature.flatten(origin):
                    if isinstance(signal := Value.cast(value), Signal):
                        side = INPUTS if member.flow == wiring.In else OUTPUTS
                        yield signal, self.qualified(signal.name), self.section if self.prefix else side
        if isinstance(self.fragment, MemoryInstance):
            roles = {"read": self.fragment._read_ports, "write": self.fragment._write_ports}
            section = self.fragment._attrs.get("section", self.section)
            for role, ports in roles.items():
                for port in ports:
                    for name, signal in {"addr": port._addr, "data": port._data, "en": port._en}.items():
                        if isinstance(signal, Signal):
                            yield signal, f"{self.prefix}_{role}_{name}", section


def places_under(place: Place, *, into_primitives: bool) -> Iterator[Place]:
    yield place
    for child in place.children():
        if child.primitive is None or into_primitives:
            yield from places_under(child, into_primitives=into_primitives)
        else:
            yield child
