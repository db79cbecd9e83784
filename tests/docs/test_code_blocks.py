"""The README's and the guide's examples run as printed, and the guide stays short."""

import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow

ROOT = Path(__file__).resolve().parents[2]
GUIDE = sorted((ROOT / "docs" / "guide").glob("*.md"))
NEED_OUTSIDE_HELP = {"--fem", "--scheduler"}

RUNNER = """\
import subprocess as _subprocess, sys as _sys, warnings as _warnings
from magtense_cyl import MagtenseWarning as _MagtenseWarning

_warnings.simplefilter("error", _MagtenseWarning)

def _command(arguments):
    command = [_sys.executable, "-m", "magtense_cyl", *arguments]
    done = _subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "magtense-cyl: warning" not in done.stderr, done.stderr

"""


def statements(markdown):
    """The lines of a page's python blocks and its `magtense-cyl` commands, as Python, in order."""
    language, indent = None, 0
    for line in markdown.replace("\\\n ", " ").splitlines():
        if line.lstrip().startswith("```"):
            language = line.strip().strip("`") if language is None else None
            indent = line.index("`")
        elif language == "python":
            yield line[indent:]
        elif language == "sh" and line.lstrip().startswith("magtense-cyl "):
            arguments = shlex.split(line, comments=True)[1:]
            if NEED_OUTSIDE_HELP.isdisjoint(arguments):
                yield f"_command({arguments!r})"


def run_page(markdown, folder):
    """In a process of its own, since the drop-in changes the one that imports it."""
    (folder / "script.py").write_text("from magtense.magstatics import Tiles\n")  # the reader's
    (folder / "page.py").write_text(RUNNER + "\n".join(statements(markdown)), encoding="utf-8")
    return subprocess.run(
        [sys.executable, "page.py"],
        cwd=folder,
        env={**os.environ, "MPLBACKEND": "Agg"},
        capture_output=True,
        text=True,
        timeout=300,
    )


@pytest.mark.parametrize("page", [ROOT / "README.md", *GUIDE], ids=lambda page: page.name)
def test_page_runs(page, tmp_path):
    markdown = page.read_text(encoding="utf-8")
    assert any(statements(markdown)), "the page has no example"
    done = run_page(markdown, tmp_path)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(
    ("block", "message"),
    [
        ("python\nimport warnings, magtense_cyl as m\nwarnings.warn('x', m.EdgeWarning)", "Edge"),
        ("sh\nmagtense-cyl field missing.json --grid 0 0 0", "missing.json"),
    ],
    ids=["warning", "command"],
)
def test_a_broken_example_fails(block, message, tmp_path):
    done = run_page(f"```{block}\n```\n", tmp_path)
    assert done.returncode != 0
    assert message in done.stderr


def test_guide_is_under_6000_words():
    words = {page.name: len(page.read_text(encoding="utf-8").split()) for page in GUIDE}
    assert 0 < sum(words.values()) < 6000, words
