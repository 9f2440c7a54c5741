"""The coefficient files of AMD's FIR Compiler and block memories: `keyword = values;` with a radix."""

import re
from typing import NamedTuple

from intlift import limits
from intlift.errors import InputError

_DATA = ("coefdata", "memory_initialization_vector")


class Coe(NamedTuple):
    """`bits` is the width, if the file states one. `is_ended` says that a semicolon follows the words."""

    words: list[str]
    radix: int
    bits: int | None
    is_ended: bool


def coe_in(text: str) -> Coe | None:
    """None if the text is no such file."""
    start = text[: 1 << 16]
    if not re.search(rf"(?im)(^|;)[ \t]*({'|'.join(_DATA)})\s*=", start) or "[" in re.sub(r";.*", "", start):
        return None
    # A semicolon ends a statement, and what follows on its line is a comment, unless it is a statement too.
    statements = re.sub(r";(?![ \t]*\w+[ \t]*=).*", ";", re.sub(r"(?m)^[ \t]*;[ \t]*\S.*", "", text)).split(
        ";"
    )
    fields = {key.strip().lower(): value for key, _, value in (part.partition("=") for part in statements)}
    radix = fields.get("radix", fields.get("memory_initialization_radix", "10")).strip()
    limits.one_of("the radix", radix, ("2", "10", "16"))
    width = fields.get("coefficient_width", "").strip()
    if width and not re.fullmatch(r"[1-9][0-9]?", width):
        raise InputError(f"coefficient_width must be a number of bits, not {limits.shown(width)}")
    words = next((fields[key] for key in _DATA if key in fields), "").replace(",", " ").split()
    if not words:
        raise InputError("it has no numbers")
    for word in words if radix != "10" else ():
        if not re.fullmatch(r"[01]{1,64}" if radix == "2" else r"[0-9a-fA-F]{1,16}", word):
            raise InputError(f"{limits.shown(word)} is no number of radix {radix}")
    is_ended = statements[-1].partition("=")[0].strip().lower() not in _DATA
    return Coe(words, int(radix), int(width) if width else None, is_ended)
