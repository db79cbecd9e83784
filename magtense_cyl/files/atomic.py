"""Writing a file so that it is either complete or as it was before."""

import os
import secrets
import signal
import stat
import threading
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from magtense_cyl.files.reading import PathLike

_ENDING = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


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
    with _blaming(name), _draft_beside(target) as draft:
        draft.touch(exist_ok=False)
    return target


@contextmanager
def atomic_write(path: PathLike) -> Iterator[BinaryIO]:
    """Give a binary stream whose content replaces `path` only if the block succeeds.

    A new file gets the permissions of the umask, and a replaced one keeps its own.
    A symbolic link is written through.
    """
    target = check_writable(path)
    with _blaming(os.fspath(path)), _draft_beside(target) as draft:
        # Only the main thread can handle a signal, so another writes to a file without a name.
        nameless = None if _on_main_thread() else _nameless_file(target.parent)
        with nameless or open(draft, "xb") as stream:
            if target.exists():
                mode = stat.S_IMODE(target.stat().st_mode)
                os.chmod(stream.fileno() if nameless else draft, mode)
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
            if nameless:
                # With a descriptor for the folder, the link follows the entry to the file.
                os.link(f"/proc/self/fd/{stream.fileno()}", draft, src_dir_fd=stream.fileno())
        draft.replace(target)


def _on_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


def _nameless_file(folder: Path) -> BinaryIO | None:
    """A file that vanishes with the process unless it is linked, where the system has those."""
    if hasattr(os, "O_TMPFILE") and os.path.isdir("/proc/self/fd"):
        with suppress(OSError):
            return open(os.open(folder, os.O_TMPFILE | os.O_WRONLY, 0o666), "wb")
    return None


@contextmanager
def _draft_beside(target: Path) -> Iterator[Path]:
    """A name for a file that is removed afterwards, also if a signal ends the process."""
    draft = target.with_name(f".magtense-{secrets.token_hex(8)}.tmp")

    def end(number: int, _: object) -> None:
        with suppress(OSError):
            draft.unlink()
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)

    # A program's own handler stays in charge.
    fatal = [s for s in _ENDING if signal.getsignal(s) is signal.SIG_DFL and _on_main_thread()]
    try:
        for number in fatal:
            signal.signal(number, end)
        yield draft
    finally:
        with suppress(OSError):
            draft.unlink()
        for number in fatal:
            signal.signal(number, signal.SIG_DFL)


@contextmanager
def _blaming(name: str) -> Iterator[None]:
    """Report the system's errors against the user's path rather than the draft's."""
    try:
        yield
    except OSError as error:
        if error.errno is None:
            raise
        raise OSError(error.errno, f"cannot write {name}: {error.strerror}") from error
