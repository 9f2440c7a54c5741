"""Writing files whole or not at all."""

import os
import secrets
import shutil
import sys
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, NamedTuple

from intlift.errors import InputError


class _Draft(NamedTuple):
    """`target` is where `path` leads, through any links."""

    path: Path
    target: Path
    temporary: Path

    def put_in_place(self) -> None:
        with _naming(self.path):
            os.replace(self.temporary, self.target)


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except (FileExistsError, NotADirectoryError):
        raise InputError(f"cannot write {path}: part of its path is a file, not a folder") from None
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None


def check_writable(path: Path) -> None:
    """A rename asks only for the folder's permission, so the file's own is checked here."""
    with _naming(path):
        if path.exists() and not path.is_file():
            raise InputError(f"cannot write {path}: it is a folder or a device, not a file")
        if path.exists() and not (path.stat().st_mode & 0o222 and os.access(path, os.W_OK)):
            raise InputError(f"cannot write {path}: it is read-only")


@contextmanager
def _drafted(path: Path) -> Iterator[tuple[_Draft, BinaryIO]]:
    check_writable(path)
    target = Path(os.path.realpath(path))
    draft = _Draft(path, target, target.with_name(f".intlift-{secrets.token_hex(6)}.tmp"))
    try:
        with _naming(path):
            target.parent.mkdir(parents=True, exist_ok=True)
            with draft.temporary.open("x+b") as file:
                with suppress(OSError):
                    shutil.copymode(target, draft.temporary)
                yield draft, file
    finally:
        with suppress(OSError):
            draft.temporary.unlink()


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file to write, which takes the place of `path` only if the block ends well."""
    with _drafted(path) as (draft, file):
        yield file
        file.close()
        draft.put_in_place()


def write_files(contents: Mapping[Path, str | bytes]) -> None:
    """Write them all, and only then put them in place, the first one last."""
    with ExitStack() as stack:
        drafts: list[_Draft] = []
        for path, content in contents.items():
            draft, file = stack.enter_context(_drafted(path))
            file.write(content.encode() if isinstance(content, str) else content)
            file.close()
            drafts.insert(0, draft)
        try:
            for draft in drafts:
                draft.put_in_place()
        except (KeyboardInterrupt, SystemExit):
            # Stopping now would leave some files old and some new.
            for draft in drafts:
                if draft.temporary.exists():
                    draft.put_in_place()
            raise


@contextmanager
def alone_in(folder: Path) -> Iterator[None]:
    """Wait until no other intlift is writing into the folder, where the system can lock one."""
    with ExitStack() as stack:
        with _naming(folder):
            folder.mkdir(parents=True, exist_ok=True)
        if sys.platform != "win32":
            import fcntl

            # The folder itself is locked, so no lock file can be left behind.
            with suppress(OSError):
                descriptor = os.open(folder, os.O_RDONLY)
                stack.callback(os.close, descriptor)
                fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
