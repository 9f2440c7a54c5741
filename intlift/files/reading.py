"""Reading files within the limits, and text in the encodings that people save."""

import codecs
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from intlift import limits
from intlift.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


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
    """Libraries raise errors of every class on a damaged file. Each becomes one that names the file."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"{path} is cut short, damaged, or not {kind}: {str(error)[:200] or type(error).__name__}"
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
