"""The body of a module: its nets in sections, each declared before it is read."""

import itertools
import re
import textwrap
from collections.abc import Iterator

from intlift.rtl.verilog.expressions import part
from intlift.rtl.verilog.hierarchy import INPUTS, OUTPUTS
from intlift.rtl.verilog.nets import Net

SYNTHESIS, SIMULATION = "`ifdef SYNTHESIS", "`ifndef SYNTHESIS"
# Quartus defines this in place of SYNTHESIS. It is rightly given a primitive's plain form, as a simulator is.
_NOT_QUARTUS = "`ifndef ALTERA_RESERVED_QIS"
# A line break would end the comment.
_NOT_PLAIN = re.compile(r"[^ -~]")

# A line, and the guard that it stands under.
_Line = tuple[str, str]


def plain(text: str) -> str:
    """Any text, made safe for a comment."""
    return _NOT_PLAIN.sub("?", text)


def body_lines(nets: list[Net], sink: str) -> Iterator[str]:
    """`sink` names a wire for the bits that nothing reads."""
    sections: dict[str, list[Net]] = {INPUTS: []}
    for net in sorted(nets, key=lambda net: net.order):
        sections.setdefault(net.section, []).append(net)
    sections[OUTPUTS] = sections.pop(OUTPUTS, [])
    early = _read_early(list(sections.values()))
    blocks = {"Signals that an earlier section reads": [(n.guard, f"{n.declaration};") for n in early]}
    blocks |= {title: list(_section(members, early)) for title, members in sections.items()}
    if unused := list(_unused(nets, sink)):
        blocks["Bits that nothing reads"] = [(SIMULATION, line) for line in (_NOT_QUARTUS, *unused, "`endif")]
    for title, lines in blocks.items():
        if lines:
            yield from ("", f"  // ---- {plain(title)} ".ljust(100, "-"))
        for guard, group in itertools.groupby(lines, key=lambda line: line[0]):
            texts = [f"  {text}" for _, text in group]
            yield from [guard, *texts, "`endif"] if guard else texts


def _read_early(sections: list[list[Net]]) -> dict[Net, None]:
    early: dict[Net, None] = {}
    read: set[str] = set()
    for members in sections:
        early |= dict.fromkeys(net for net in members if net.name in read and net.declaration)
        read.update(name for net in members for name, _ in net.reads())
    return early


def _section(members: list[Net], early: dict[Net, None]) -> Iterator[_Line]:
    members = sorted(members, key=lambda net: net.guard)
    # A wire is declared where it is driven, unless it has been read by then.
    inline: set[Net] = set()
    read: set[str] = set()
    for net in members:
        if net.value or net.lines:
            read.update(name for name, _ in net.reads())
        if net.value and net.declaration and net not in early and net.name not in read:
            inline.add(net)
    for net in members:
        if net.declaration and net not in early and net not in inline:
            yield net.guard, f"{net.declaration};"
    for guard, group in itertools.groupby(members, key=lambda net: net.guard):
        loads: dict[str, list[str]] = {}
        for net in group:
            if net.value:
                yield guard, f"{net.declaration if net in inline else f'assign {net.name}'} = {net.value};"
            yield from ((guard, line) for line in net.lines)
            for enable, lines in net.loads.items():
                loads.setdefault(enable, []).extend(lines)
        for enable, lines in loads.items():
            yield guard, f"always @(posedge aclk) {f'if ({enable}) ' if enable else ''}begin"
            yield from ((guard, f"  {line}") for line in lines)
            yield guard, "end"


def _unused(nets: list[Net], sink: str) -> list[str]:
    """Lint takes a wire with "unused" in its name as saying that this is meant."""
    simulated = [net for net in nets if net.guard != SYNTHESIS]
    unread = {net.name: set(range(net.width)) for net in simulated}
    for net in simulated:
        if net.loads:
            unread["aclk"].clear()
        for name, bits in net.reads():
            if name in unread:
                unread[name] = set() if bits is None else unread[name].difference(bits)
    texts = []
    for net in simulated:
        is_output = net.section == OUTPUTS and not net.declaration
        for is_unread, run in itertools.groupby(range(net.width), key=unread[net.name].__contains__):
            if is_unread and not is_output:
                indices = list(run)
                texts.append(part(net.name, net.width, indices[0], indices[-1] + 1))
    if not texts:
        return []
    return textwrap.wrap(f"wire {sink} = &{{1'd0, {', '.join(texts)}}};", 100, subsequent_indent="  ")
