"""Writing a file so that it is either complete or as it was before."""

import os
import secrets
import stat
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from magtense_cyl.files.reading import PathLike


def check_output(path: PathLike, endings: Collection[str]) -> str:
    """Refuse a path that cannot be written or has none of these endings; return its ending."""
    check_writable(path)
    ending = Path(path).suffix.lower()
    if ending not in endings:
        raise ValueError(f"cannot write {os.fspath(path)}: it must end in {', '.join(endings)}")
    return ending


def check_writable(path: PathLike) -> Path:
    """Refuse a path that `atomic_write` could not write; return it with links resolved."""
    name = os.fspath(path)
    target = Path(os.path.realpath(name))
    if name.endswith(("/", os.sep)) or target.is_dir():
        raise IsADirectoryError(f"cannot write {name}: it is a folder")
    if not target.parent.is_dir():
        raise FileNotFoundError(f"cannot write {name}: there is no folder {target.parent}")
    if os.path.exists(name) and not target.is_file():
        raise OSError(f"cannot write {name}: it is not a regular file")
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(f"cannot write {name}: it is read-only")
    # Permission bits do not tell of read-only mounts, so try it.
    with _blaming(name):
        draft = _draft_beside(target)
        draft.touch(exist_ok=False)
        draft.unlink()
    return target


@contextmanager
def atomic_write(path: PathLike) -> Iterator[BinaryIO]:
    """Give a binary stream whose content replaces `path` only if the block succeeds.

    A new file gets the permissions of the umask, and a replaced one keeps its own.
    A symbolic link is written through.
    """
    target = check_writable(path)
    draft = _draft_beside(target)
    try:
        with _blaming(os.fspath(path)):
            with open(draft, "xb") as stream:
                if target.exists():
                    draft.chmod(stat.S_IMODE(target.stat().st_mode))
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _draft_beside(target: Path) -> Path:
    return target.with_name(f".magtense-{secrets.token_hex(8)}.tmp")


@contextmanager
def _blaming(name: str) -> Iterator[None]:
    """Report the system's errors against the user's path rather than the draft's."""
    try:
        yield
    except OSError as error:
        if error.errno is None:
            raise
        raise OSError(error.errno, f"cannot write {name}: {error.strerror}") from error
