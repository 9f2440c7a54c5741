"""Taps in a `.coe` file."""

from contextlib import suppress

from intlift.errors import InputError
from intlift.files.coe import Coe, coe_in
from intlift.files.remarks import note
from intlift.files.taps.roles import finding_of
from intlift.files.taps.series import Reading, Series


def readings_of_coe(text: str) -> list[Reading] | None:
    """None if the text is no such file."""
    coe = coe_in(text)
    if coe is None:
        return None
    if coe.radix == 10:
        return _readings(coe.words)
    if coe.bits is None:
        widths = _likely_widths(coe)
        bits = next((bits for bits in widths if _is_a_wavelet(_signed(coe, bits))), widths[0])
        note(f"the file has no coefficient_width, so its numbers were read as {bits} bits, signed")
    return _readings(_signed(coe, coe.bits or bits))


def _readings(words: list[str]) -> list[Reading]:
    halves = [words[: len(words) // 2], words[len(words) // 2 :]]
    # Several sets of coefficients follow each other with no mark between them.
    return [[Series("", words)], [Series("", half) for half in halves]][: 2 - len(words) % 2]


def _likely_widths(coe: Coe) -> list[int]:
    """The digits give the width. But 18 bits take five hex digits too, and then a negative tap shows it."""
    digit_bits = 4 if coe.radix == 16 else 1
    written = digit_bits * max(map(len, coe.words))
    used = max(int(word, coe.radix) for word in coe.words).bit_length()
    if used <= max(1, written - digit_bits):
        return [max(2, written)]
    is_padded = len(set(map(len, coe.words))) == 1
    return [written, used] if is_padded else [used, written]


def _signed(coe: Coe, bits: int) -> list[str]:
    values = [int(word, coe.radix) for word in coe.words]
    if max(values) >> bits:
        raise InputError(f"a coefficient has more than the {bits} bits of coefficient_width")
    return [str(value - (value >> bits - 1 << bits)) for value in values]


def _is_a_wavelet(words: list[str]) -> bool:
    for reading in _readings(words):
        with suppress(InputError):
            if finding_of(reading).is_sound:
                return True
    return False
