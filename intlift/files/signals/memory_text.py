"""The text that Verilog's `$readmemh` and `$readmemb` read, and `$writememh` and `$writememb` write."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from intlift import limits
from intlift.errors import InputError

MEMORY_FORMATS = "hex and bin, or with a width, as in hex-s12 for two's complement and bin-u8"
MEMORY_SUFFIXES = {".hex": "hex", ".mem": "hex", ".memh": "hex", ".vmem": "hex", ".memb": "bin"}


class Words(NamedTuple):
    radix: int
    signed: bool = False
    bits: int | None = None

    @property
    def name(self) -> str:
        kind = "hex" if self.radix == 16 else "bin"
        return kind if self.bits is None else f"{kind}-{'s' if self.signed else 'u'}{self.bits}"


def words_of(name: str) -> Words | None:
    match = re.fullmatch(r"(hex|bin)(?:-([su])([1-9]|[1-5][0-9]|6[0-3]))?", name)
    return match and Words(
        16 if match[1] == "hex" else 2, match[2] == "s", int(match[3]) if match[3] else None
    )


def _without_comments(text: str) -> str:
    return re.sub(r"(?s)/\*.*?\*/|//[^\n]*", lambda match: " " + "\n" * match[0].count("\n"), text)


def looks_binary(text: str) -> bool:
    return are_binary([word for word in _without_comments(text[: 1 << 16]).split()[:1000] if word[0] != "@"])


def are_binary(words: list[str]) -> bool:
    """Whether all are zeros and ones of one length, in a way that would be odd for decimal numbers."""
    if len(set(map(len, words))) != 1 or not re.fullmatch(r"[01_]+", "".join(words)) or len(words[0]) < 3:
        return False
    return len(words[0]) >= 8 or any(word[0] == "0" for word in words)


def read_words(text: str, words: Words, path: Path) -> tuple[np.ndarray, Words]:
    """The values, and their format with its width filled in."""
    digit_bits = 4 if words.radix == 16 else 1
    digits = re.compile("[0-9a-fA-F]+" if words.radix == 16 else "[01]+")
    values: list[int] = []
    first_address, longest = None, 1
    for number, line in enumerate(_without_comments(text).split("\n"), 1):
        for word in line.replace("_", "").split():
            if re.fullmatch(r"@[0-9a-fA-F]{1,16}", word):
                if first_address is None and not values:
                    first_address = int(word[1:], 16)
                if int(word[1:], 16) != (first_address or 0) + len(values):
                    raise InputError(f"{path}, line {number}: the address {word} leaves a gap, or goes back")
                continue
            word = word[2:] if words.radix == 16 and word[:2] in ("0x", "0X") else word
            if (
                not digits.fullmatch(word)
                or int(word[-80:], words.radix) >> (words.bits or 63)
                or len(word) > 80
            ):
                raise InputError(
                    f"{path}, line {number}: {limits.shown(word)} is no number of the format {words.name}, "
                    f"of up to {words.bits or 63} bits"
                )
            values.append(int(word, words.radix))
            longest = max(longest, len(word))
    if not values:
        raise InputError(f"{path} has no samples")
    bits = words.bits or min(63, digit_bits * longest)
    array = np.array(values, np.int64)
    if words.signed:
        array = array << 64 - bits >> 64 - bits
    words = words._replace(bits=bits)
    return narrowed(array, words), words


def narrowed(values: np.ndarray, words: Words) -> np.ndarray:
    """In the smallest dtype that holds any such word."""
    size = 1 << (-(-(words.bits or 63) // 8) - 1).bit_length()
    return values.astype(f"{'i' if words.signed or size == 8 else 'u'}{size}")


def words_text(samples: np.ndarray, words: Words) -> str | None:
    """None if a sample does not fit. With no width given, it is that of the dtype."""
    if words.bits is None:
        words = Words(words.radix, samples.dtype.kind == "i", 8 * samples.itemsize)
    bits = words.bits or 0
    least = -(1 << bits - 1) if words.signed else 0
    if int(samples.min()) < least or int(samples.max()) >= least + (1 << bits):
        return None
    form = f"0{-(-bits // 4)}x" if words.radix == 16 else f"0{bits}b"
    return "".join(f"{int(value) % (1 << bits):{form}}\n" for value in samples.ravel().tolist())
