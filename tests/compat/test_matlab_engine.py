"""The life of the engine behind the .m files, seen from an interactive Octave."""

import os
import queue
import shutil
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest

OCTAVE = shutil.which("octave-cli")
pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not OCTAVE or sys.platform != "linux", reason="needs Octave and /proc"),
]

VOLUME = "MagTenseTilesUtil.getVolume(struct('tileType', 2, 'abc', [1 2 {}]))"
SEGMENT = "struct('r0', 2, 'dr', 1, 'dz', 1, 'dtheta', 1, 'M', [1 1 1])"
ENDLESS = f"getHFromTiles_mex(repmat({SEGMENT}, 1, 1000), rand(5e5, 3))"
THREADS = {"OMP_NUM_THREADS": "2", "OPENBLAS_NUM_THREADS": "1"}


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_running(pid):
    try:
        return bool(Path(f"/proc/{pid}/cmdline").read_bytes())
    except OSError:
        return False


class Session:
    """Octave, with a Python that notes the number of each process that it becomes."""

    def __init__(self, folder, refusal=""):
        self.temporary, self.python = folder / "tmp", folder / "python"
        self.temporary.mkdir()
        self.python.write_text(
            f'#!/bin/sh\necho $$ >> "$0.ran"\n{refusal}\nexec "$REAL_PYTHON" "$@"\n'
        )
        self.python.chmod(0o755)
        variables = {"MAGTENSE_CYL_PYTHON": self.python, "REAL_PYTHON": sys.executable}
        variables |= {"OCTAVE_PATH": Path(__file__).parents[2] / "matlab_compat"}
        self.octave = subprocess.Popen(
            [OCTAVE, "--norc", "--quiet", "--no-history", "--interactive", "--no-line-editing"],
            env=os.environ | variables | {"TMPDIR": self.temporary, **THREADS},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )
        self.lines = queue.Queue()
        threading.Thread(target=lambda: [*map(self.lines.put, self.octave.stdout)]).start()

    def send(self, expression):
        show = f"try, printf('=> %g\\n', {expression}); catch e, disp(['=> ', e.message]); end"
        print(show, "; fflush(stdout);", file=self.octave.stdin, flush=True)

    def answer(self):
        while "=> " not in (line := self.lines.get(timeout=60)):
            pass
        return line.partition("=> ")[2].strip()

    def volume(self, height):
        self.send(VOLUME.format(height))
        return self.answer()

    def start_long_call(self):
        self.send(ENDLESS)
        # Only the kernels start threads, beside the one that watches the parent.
        wait_until(lambda: self.threads() > 2)

    def threads(self):
        try:
            return len(os.listdir(f"/proc/{self.started[-1]}/task"))
        except (OSError, IndexError):
            return 0

    @property
    def started(self):
        return [int(pid) for pid in Path(f"{self.python}.ran").read_text().split()]

    def assert_nothing_is_left(self):
        wait_until(lambda: not any(map(is_running, self.started)))
        assert not list(self.temporary.iterdir())


@pytest.fixture
def session(request, tmp_path, ctrl_c):
    session = Session(tmp_path, getattr(request, "param", ""))
    yield session
    session.octave.kill()
    session.octave.wait()
    session.octave.stdin.close()


def test_one_engine_outlasts_errors_and_clearing_and_ends_with_a_killed_parent(session):
    assert session.volume(3) == "6"
    assert "abc must" in session.volume("3 4")
    print("clear all; fclose all; cd /", file=session.octave.stdin)
    assert [session.volume(k) for k in range(4)] == ["0", "2", "4", "6"]
    session.start_long_call()
    assert len(session.started) == 1
    session.octave.kill()  # and not collected, so its number stays in use
    session.assert_nothing_is_left()


def test_ctrl_c_ends_the_work_and_the_next_call_has_its_own_answer(session):
    session.start_long_call()
    os.killpg(session.octave.pid, signal.SIGINT)
    wait_until(lambda: not is_running(session.started[0]))
    assert session.volume(5) == "10"
    print("exit", file=session.octave.stdin, flush=True)
    session.assert_nothing_is_left()


def test_a_dead_engine_is_replaced(session):
    assert session.volume(1) == "2"
    os.kill(session.started[0], signal.SIGKILL)
    session.start_long_call()
    os.kill(session.started[1], signal.SIGKILL)
    assert "Python ended during getHFromTiles_mex" in session.answer()
    assert session.volume(2) == "4"


@pytest.mark.parametrize("session", ['case "$*" in *--serve*) exit 2;; esac'], indirect=True)
def test_without_an_engine_each_call_starts_python(session):
    assert [session.volume(1), session.volume(2)] == ["2", "4"]
    assert len(session.started) == 3
    session.assert_nothing_is_left()


def test_the_engine_refuses_a_folder_that_is_in_use(tmp_path):
    (tmp_path / "thesis.tex").write_text("")
    command = [sys.executable, "-m", "magtense_cyl", "matlab", "--serve", tmp_path, "1"]
    result = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert "must be new" in result.stderr and (tmp_path / "thesis.tex").exists()
