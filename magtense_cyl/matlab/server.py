"""The engine that stays alive for one Matlab or Octave process, and answers it through a folder.

Files are all that both document. For a call with the new name X:

1. The caller saves `X.request` and then creates `X.ready`.
2. The engine removes both, and renames the finished answer to `X.reply`.
3. The caller loads that and empties it, and the engine removes it.

The engine ends when the caller does or when the folder is removed, even in the middle of a call.
"""

import contextlib
import io
import os
import shutil
import threading
import time
from pathlib import Path
from typing import NoReturn

from scipy.io import loadmat

from magtense_cyl.files.mat import encode
from magtense_cyl.matlab.exchange import reply_to

_WATCH_INTERVAL = 0.1


def _is_running(pid: int) -> bool:
    try:
        if os.path.exists("/proc/self/stat"):
            # A process that has died stays listed, as Z, until its own parent collects it.
            return Path(f"/proc/{pid}/stat").read_bytes().rpartition(b") ")[2][:1] not in b"ZX"
        os.kill(pid, 0)
    except OSError:
        return False
    return True


def _watch(folder: Path, parent: int) -> NoReturn:
    while folder.is_dir() and _is_running(parent):
        time.sleep(_WATCH_INTERVAL)
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(0)  # the main thread may be deep in a computation


def _answer(ready: Path) -> None:
    request, draft = ready.with_suffix(".request"), ready.with_suffix(".draft")
    ready.unlink()
    try:
        # The file is whole and our own, and every variable costs time: no checks, nothing empty.
        variables = reply_to(loadmat(io.BytesIO(request.read_bytes())))
        reply = encode({name: cell for name, cell in variables.items() if cell.size})
    except Exception as error:
        text = " ".join(str(error).splitlines()) or type(error).__name__
        reply = encode({"failure": text.encode("ascii", "replace").decode()})
    request.unlink()
    draft.write_bytes(reply)
    draft.replace(ready.with_suffix(".reply"))


def serve(folder: str, parent: int) -> None:
    """Answer the requests in `folder`, which is removed when the process `parent` ends."""
    home = Path(folder).absolute()
    if os.name != "posix" or parent < 1:
        raise ValueError("the engine needs a POSIX system and the number of its parent process")
    if any(path.suffix not in (".request", ".ready") for path in home.iterdir()):
        raise ValueError(f"the engine removes its folder, so it must be new; {folder} is not")
    home.chmod(0o700)
    # Leave the terminal's Ctrl-C, and hold on to nothing of the caller's.
    with contextlib.suppress(OSError):
        os.setsid()
    os.chdir("/")
    threading.Thread(target=_watch, args=(home, parent), daemon=True).start()
    try:
        _answer_all(home)
    finally:
        shutil.rmtree(home, ignore_errors=True)


def _answer_all(home: Path) -> NoReturn:
    last_call = time.monotonic()
    while True:
        for entry in list(os.scandir(home)):
            if entry.name.endswith(".ready"):
                _answer(Path(entry))
                last_call = time.monotonic()
            elif entry.name.endswith(".reply") and not entry.stat().st_size:
                os.unlink(entry)
        # Quick within a loop of calls, and next to no load in an idle session.
        time.sleep(min(max((time.monotonic() - last_call) / 300, 3e-4), 0.02))
