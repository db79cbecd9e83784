"""The .m files under GNU Octave. Each script in octave/ asserts for itself."""

import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.io import loadmat, savemat

from magtense_cyl import load_tiles, matlab, save_tiles
from magtense_cyl.cli import main
from magtense_cyl.structs import MagTile, to_structs
from magtense_cyl.verification.examples import EXAMPLE_1, EXAMPLE_2

pytestmark = pytest.mark.slow

SCRIPTS = Path(__file__).resolve().parent / "octave"
COMPAT = SCRIPTS.parents[2] / "matlab_compat"
OCTAVE = shutil.which("octave")
AWKWARD = "a b'c\"d$HOME`touch hit`$(touch hit);&%PATH%\u00f8"

needs_octave = pytest.mark.skipif(OCTAVE is None, reason="GNU Octave is not installed")
needs_posix = pytest.mark.skipif(os.name != "posix", reason="uses POSIX file names and scripts")


def octave(script, folder, compat=COMPAT, **variables):
    """Run a script in `folder`, and check that it leaves no temporary file."""
    temporary = Path(variables.pop("TMPDIR", folder / "tmp"))
    temporary.mkdir()
    environment = os.environ | {"MAGTENSE_CYL_PYTHON": sys.executable, "COMPAT": compat}
    environment |= dict.fromkeys(["TMPDIR", "TMP"], temporary) | variables
    code = f"addpath(getenv('COMPAT')); source('{script}.m')"
    shutil.copy(SCRIPTS / f"{script}.m", folder)
    done = subprocess.run(
        [OCTAVE, "--norc", "--quiet", "--no-history", "--no-window-system", "--eval", code],
        cwd=folder,
        env={name: str(value) for name, value in environment.items()},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert not list(temporary.iterdir())
    return done.stdout


def test_both_languages_have_the_same_functions():
    python_only = {"MagTile", "StructArray", "as_tiles", "to_structs"}
    files = [*COMPAT.glob("*.m"), *COMPAT.glob("@*/Default*.m"), *COMPAT.glob("@*/struct.m")]
    assert {path.stem for path in files} == set(matlab.__all__) - python_only


def test_no_syntax_that_only_octave_has():
    text_or_comment = r"(?<![\w)\]}.])'(?:[^'\n]|'')*'|%.*"
    octave_only = (
        r'[#!"]|[-+*/]=|\+\+|\*\*|\)\(|\)\{|\bend(if|for|while|function|switch|_\w+)\b'
        r"|\b(unwind_protect|until|printf|puts|unlink|print_usage|rows|columns|ifelse|merge)\("
    )
    files = list(COMPAT.rglob("*.m"))
    assert files
    for path in files:
        code = re.sub(text_or_comment, "", path.read_text())
        assert not re.search(octave_only, code), path


@pytest.fixture(scope="module")
def python_examples():
    return [runpy.run_path(str(COMPAT / "examples" / f"paper_example_{k}.py")) for k in (1, 2)]


def test_python_examples_are_the_papers_cases(python_examples):
    first, second = python_examples
    lines = np.column_stack([first[name] for name in "xyz"]), second["pts"]
    for script, points, case in zip(python_examples, lines, (EXAMPLE_1, EXAMPLE_2), strict=True):
        expected = case.segment.field(points[::20])
        assert_allclose(script["H"][::20], expected, atol=1e-11 * abs(expected).max(), rtol=0)


@needs_octave
def test_examples_agree_in_both_languages(python_examples, tmp_path):
    octave("examples", tmp_path)
    for k, script in enumerate(python_examples, 1):
        saved = loadmat(tmp_path / f"example_{k}.mat", squeeze_me=True)
        for name in "H", "Hnorm":
            assert_allclose(saved[name], script[name], atol=1e-12 * script["Hnorm"].max(), rtol=0)
        assert_allclose(load_tiles(tmp_path / f"example_{k}.mat").M[0], script["tile"].M)


@needs_octave
@pytest.mark.parametrize("script", ["results", "messages", "drawing", "classes"])
def test_script(script, tmp_path):
    (tmp_path / "numpy.py").write_text("raise SystemExit('a file in the working folder was run')")
    assert octave(script, tmp_path).endswith("passed\n")


@needs_octave
def test_mat_files_go_both_ways(tmp_path):
    save_tiles(tmp_path / "python.mat", [MagTile(r0=0.1), MagTile(tileType=2, abc=[1, 2, 3])])
    octave("saving", tmp_path)
    corners = np.arange(1, 13).reshape(4, 3).T
    expected = [MagTile(r0=k, vertices=k * corners) for k in range(1, 5)]
    expected[1].color, expected[2].tileType, expected[3].offset = [0, 0, 1], 5, [1, 2, 3]
    for name in "v6", "v7", "matrix", "cell", "workspace":
        structs = to_structs(load_tiles(tmp_path / f"{name}.mat"))
        assert "".join(np.ravel(structs[3].label)) == "last", name
        for struct, wanted in zip(structs, expected, strict=True):
            vars(struct).pop("label", None)
            struct.bdryCdts = wanted.bdryCdts
            assert struct == wanted, name
    with pytest.raises(ValueError, match="one, tiles"):
        load_tiles(tmp_path / "several.mat")


def launcher(path, *words):
    path.parent.mkdir(parents=True)
    command = shlex.join([sys.executable, *words])
    path.write_text(f'#!/bin/sh\necho >> "$0.ran"\nexec {command} "$@"\n')
    path.chmod(0o755)
    return path


@needs_octave
@needs_posix
def test_engine_is_found_whatever_its_path(tmp_path):
    checkout = tmp_path / AWKWARD
    shutil.copytree(COMPAT, checkout / "matlab_compat")
    named = launcher(checkout / "named" / AWKWARD)
    own = launcher(checkout / ".venv" / "bin" / "python")
    command = launcher(checkout / "bin" / "magtense-cyl", "-m", "magtense_cyl")
    octave(
        "finding",
        tmp_path,
        checkout / "matlab_compat",
        MAGTENSE_CYL_PYTHON=named,
        OWN=own,
        PATH=f"{command.parent}{os.pathsep}{os.environ['PATH']}",
        TMPDIR=checkout / "tmp [1]*",
    )
    assert [Path(f"{path}.ran").read_text() for path in (named, own, command)] == ["\n"] * 3
    assert not list(tmp_path.rglob("hit"))


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        ({"version": 1, "name": "as_tiles"}, "there is no function 'as_tiles'"),
        ({"version": 2, "name": "getVolume"}, "not a request of version 1"),
    ],
)
def test_the_subcommand_answers_only_what_it_knows(request_, message, tmp_path, capsys):
    savemat(tmp_path / "in.mat", request_ | {"args": np.empty(0, object)})
    assert main(["matlab", str(tmp_path / "in.mat"), str(tmp_path / "out.mat")]) == 1
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out.mat").exists()
