"""The registers of a core with `control`. Its hardware, C header and data sheet are made from this."""

from intlift.spec.options import CoreOptions
from intlift.spec.ports import REGISTER_BITS
from intlift.spec.registers import Access, Field, Register


def _number(name: str, offset: int, meaning: str, access: Access = "read-write", reset: int = 0) -> Register:
    return Register(name, offset, (Field(name, access, meaning, bits=REGISTER_BITS, reset=reset),))


def registers_of(options: CoreOptions) -> list[Register]:
    """None without `control`. A register has the same offset in every core that has it."""
    if not options.control:
        return []
    built = options.total_levels
    levels = (
        f"The levels, from 1 to {built}." if options.runtime_levels else f"The levels. It must be {built}."
    )
    control = (
        Field("start", "request", "Runs one frame, and clears itself when that starts."),
        Field("repeat", "read-write", "Runs frame after frame.", low=1),
    )
    status = (
        Field("idle", "read-only", "No frame is in the core, and none is requested.", reset=1),
        Field("error", "flag", "An error has occurred. Write 1 to clear it.", low=1),
    )
    interrupts = (
        Field("on_finished", "read-write", "Raise irq while events has finished set."),
        Field("on_error", "read-write", "Raise irq while status has error set.", low=1, reset=1),
    )
    registers = [
        Register("control", 0x00, control),
        Register("status", 0x04, status),
        _number("frames", 0x08, "The frames that have finished since reset.", "read-only"),
        _number("width", 0x0C, f"The pixels in a row, from 1 to {options.max_width}."),
        _number("height", 0x10, "The rows in a frame, from 1 to 65535."),
        _number("levels", 0x14, levels, reset=built),
        Register("interrupts", 0x18, interrupts),
        Register("events", 0x1C, (Field("finished", "flag", "A frame has finished. Write 1 to clear it."),)),
    ]
    if options.memory:
        aligned = f"A multiple of {options.memory // 8}"
        registers += [
            _number("address", 0x20, f"The frame's first byte in memory. {aligned}."),
            _number("stride", 0x24, f"The bytes from one row to the next. {aligned}, and at least a row."),
        ]
    return registers
