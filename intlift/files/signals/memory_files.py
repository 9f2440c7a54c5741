"""The files that FPGA tools fill a memory from: Quartus's `.mif`, Vivado's `.coe`, and Intel HEX."""

import re
from pathlib import Path

import numpy as np

from intlift import limits
from intlift.errors import InputError
from intlift.files.coe import coe_in
from intlift.files.remarks import note, warn
from intlift.files.signals.memory_text import Words, narrowed

_MIF_RADICES = {"BIN": 2, "OCT": 8, "DEC": 10, "UNS": 10, "HEX": 16}
_DEEPEST_MEMORY = 1 << 24
# A memory's words, and their width if the file shows it.
Memory = tuple[list[int], int | None]


def read_memory_file(text: str, asked: Words | None, path: Path) -> tuple[np.ndarray, Words | None] | None:
    """The words and their format, or None if the text is none of these. `asked` may give them a sign."""
    try:
        memory = _coe(text, path) or _mif(text, path) or _intel_hex(text, path)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if memory is None:
        return None
    values, bits = memory
    is_stated = asked is not None and asked.bits is not None
    signed = min(values) < 0 or bool(asked and asked.signed)
    bits = asked.bits if asked and is_stated else bits
    if max(values) >> min(bits or 63, 63) or min(values) < -(1 << min(bits or 63, 63) - 1):
        raise InputError(f"{path} has a number of more than {min(bits or 63, 63)} bits")
    array = np.array(values, np.int64)
    if bits is None or bits > 63:
        return array, None
    if signed:
        array = array << 64 - bits >> 64 - bits
    elif not is_stated and max(values) >> bits - 1:
        note(f"the words of {path} were read as unsigned; for two's complement, give --format hex-s{bits}")
    words = Words(16, signed, bits)
    return narrowed(array, words), words


def _number(word: str, radix: int) -> int:
    if re.fullmatch(r"[-+]?[0-9a-fA-F]{1,80}", word):
        try:
            return int(word, radix)
        except ValueError:
            pass
    raise InputError(f"{limits.shown(word)} is no whole number of radix {radix}")


def _coe(text: str, path: Path) -> Memory | None:
    coe = coe_in(text)
    if coe is None:
        return None
    if not coe.is_ended:
        warn(f"{path} has no semicolon after its last number. Is it cut short?")
    written = {2: 1, 16: 4}.get(coe.radix, 0) * max(map(len, coe.words))
    return [_number(word, coe.radix) for word in coe.words], coe.bits or written or None


def _mif(text: str, path: Path) -> Memory | None:
    if not re.search(r"(?i)\b(DEPTH|WIDTH)\s*=", text[: 1 << 14]):
        return None
    parts = re.split(r"\bCONTENT\s+BEGIN\b", re.sub(r"--.*|%[^%]*%", " ", text).upper(), maxsplit=1)
    if len(parts) < 2:
        if path.suffix.lower() == ".mif":
            raise InputError("it has no CONTENT BEGIN; is it cut short?")
        return None
    fields = dict(re.findall(r"(\w+)\s*=\s*(\w+)\s*;", parts[0]))
    bits = limits.whole_number("WIDTH", _number(fields.get("WIDTH", "0"), 10), 1, 64)
    depth = limits.whole_number("DEPTH", _number(fields.get("DEPTH", "0"), 10), 1, _DEEPEST_MEMORY)
    address_radix, data_radix = (
        _MIF_RADICES[limits.one_of(name, fields.get(name, "HEX"), _MIF_RADICES)]
        for name in ("ADDRESS_RADIX", "DATA_RADIX")
    )
    content, *after = re.split(r"\bEND\b", parts[1], maxsplit=1)
    if not after:
        raise InputError("it has no END, so it is cut short")
    memory: list[int | None] = [None] * depth
    for statement in filter(str.strip, content.split(";")):
        found = re.fullmatch(r"\s*(?:(\w+)|\[\s*(\w+)\s*\.\.\s*(\w+)\s*\])\s*:\s*([^:\s][^:]*)", statement)
        if not found:
            raise InputError(f"{limits.shown(statement.strip())} is not an address and its words")
        values = [_number(word, data_radix) for word in found[4].split()]
        first = _number(found[1] or found[2], address_radix)
        last = _number(found[3], address_radix) if found[3] else first + len(values) - 1
        if not first <= last < depth:
            raise InputError(f"{limits.shown(statement.strip())} lies outside its depth of {depth}")
        memory[first : last + 1] = [values[i % len(values)] for i in range(last + 1 - first)]
    if unset := memory.count(None):
        warn(f"{path} gives no value to {unset} of its {depth} words, which were read as 0")
    return [value or 0 for value in memory], bits


def _intel_hex(text: str, path: Path) -> Memory | None:
    if not re.match(r"\s*:[0-9a-fA-F]{10}", text):
        return None
    records: list[tuple[int, bytes]] = []
    base = 0
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if not line:
            continue
        record = bytes.fromhex(line[1:]) if re.fullmatch(r":([0-9a-fA-F]{2}){5,}", line) else b""
        if not record or len(record) != record[0] + 5 or sum(record) % 256:
            raise InputError(f"line {number} is no record of Intel HEX, or has a wrong checksum")
        kind, data = record[3], record[4:-1]
        if kind == 1:
            break
        if kind in (2, 4):
            base = int.from_bytes(data) << (4 if kind == 2 else 16)
        elif kind == 0 and data:
            records.append((base + int.from_bytes(record[1:3]), data))
    else:
        raise InputError("it has no end record of Intel HEX, so it is cut short")
    if not records:
        raise InputError("it has no data")
    start, size = records[0][0], len(records[0][1])
    # Quartus gives each word a record, and counts addresses in words.
    if (len(records) > 1 or size == 1) and all(
        (a, len(d)) == (start + i, size) for i, (a, d) in enumerate(records)
    ):
        return [int.from_bytes(data) for _, data in records], 8 * size
    for address, data in records:
        if address != start:
            raise InputError(f"its Intel HEX addresses leave a gap, or go back, at {address:#x}")
        start += len(data)
    warn(f"{path} is Intel HEX that does not show the width of a word, so each byte was read as a sample")
    return [byte for _, data in records for byte in data], 8
