"""Errors name options by their flags. In Python they get the arguments' names in place of those."""

import dataclasses
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from intlift.errors import InputError
from intlift.spec.declaration import flags_of
from intlift.spec.request import AllOptions

_PHRASES = {
    "add --2d and --max-width": "use Forward2D or Inverse2D, or give build a max_width",
    "--levels V,H": "levels=(V, H)",
    "--2d": "max_width",
}
# A flag, and the word after it, which may be its value.
_FLAG = re.compile(r"(?<![\w/.-])(?P<flag>--[a-z][a-z-]*)(?: (?P<word>\w[\w-]*))?")


@contextmanager
def python_names() -> Iterator[None]:
    """For the functions that users call. It is a decorator too."""
    try:
        yield
    except InputError as error:
        error.args = (in_python(str(error)),)
        raise


def in_python(message: str) -> str:
    for phrase, python in _PHRASES.items():
        message = message.replace(phrase, python)
    return _FLAG.sub(_as_argument, message)


def _as_argument(found: re.Match[str]) -> str:
    flag, word = found["flag"], found["word"]
    rest = f" {word}" if word else ""
    for field in dataclasses.fields(AllOptions):
        declaration = field.metadata["declaration"]
        for on, _, off in (each.partition("/") for each in flags_of(field)):
            if flag not in (on, off):
                continue
            if declaration.metavar is None:
                return f"{field.name}={field.default != (flag == on)}{rest}"
            if word and declaration.metavar != "WAVELET":
                with suppress(InputError):
                    value = declaration.check(field.name, int(word) if word.isdigit() else word)
                    return f"{field.name}={value!r}"
            return field.name + rest
    return found[0]
