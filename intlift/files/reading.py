"""Reading files within the limits, and text in the encodings that people save."""

import codecs
import importlib
import stat
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from intlift import limits
from intlift.errors import InputError, InputWarning
from intlift.files.remarks import warn

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ABOUT_CODE = (DeprecationWarning, PendingDeprecationWarning, FutureWarning, ImportWarning, ResourceWarning)
_MOST_REMARKS = 10


@contextmanager
def opened(path: Path) -> Iterator[BinaryIO]:
    try:
        if stat.S_ISDIR(path.stat().st_mode):
            raise InputError(f"{path} is a folder, not a file")
        file = path.open("rb")
    except FileNotFoundError:
        raise InputError(f"{path} does not exist") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from None
    with file:
        yield file


@contextmanager
def decoding(path: Path, kind: str) -> Iterator[None]:
    """Libraries raise errors of every class on a damaged file. Each becomes one that names the file.

    What they only warn of is passed on in the same way.
    """
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"{path} is cut short, damaged, or not {kind}: {str(error)[:200] or type(error).__name__}"
        ) from None
    remarks = {
        str(each.message)
        if each.category is InputWarning
        else f"{path} may be damaged, as its library says: {' '.join(str(each.message).split())[:200]}": None
        for each in caught
        if not issubclass(each.category, _ABOUT_CODE)
    }
    for text in list(remarks)[:_MOST_REMARKS]:
        warn(text)


def library(module: str, format: str, path: Path) -> Any:
    """One of those that a plain install leaves out."""
    try:
        return importlib.import_module(module)
    except ImportError:
        raise InputError(
            f'{path} is {format}, which needs an extra: pip install "intlift[sensors]"'
        ) from None


def read_bytes(path: Path, most: int = limits.TEXT_BYTES) -> bytes:
    with opened(path) as file:
        content = b"" if path.stat().st_size > most else file.read(most + 1)
        if max(path.stat().st_size, len(content)) > most:
            raise InputError(f"{path} is larger than the limit of {most >> 20} MiB for this kind of file")
    if not content:
        raise InputError(f"{path} is empty")
    return content


def decode_text(content: bytes, path: Path) -> str:
    """The text, with `\\n` ending its lines."""
    encodings = [name for mark, name in _MARKS if content.startswith(mark)][:1]
    if not encodings and 4 * content[:400].count(0) > len(content[:400]):
        encodings = ["utf-16-le" if content[1:400:2].count(0) > content[:400:2].count(0) else "utf-16-be"]
    # Code pages agree on digits and signs. They differ only in labels and comments, which do not count.
    for encoding in encodings or ["utf-8-sig", "cp1252", "latin-1"]:
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    raise InputError(f"{path} is not text, or is cut short")
