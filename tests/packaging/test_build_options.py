"""Meson's options, tried on this checkout's sources."""

import json
import os
import subprocess
import sys
import sysconfig
from pathlib import Path

import numpy as np
import pytest

pytestmark = pytest.mark.slow

ROOT = Path(__file__).resolve().parents[2]
PAPER = "fortran/_paper" + sysconfig.get_config_var("EXT_SUFFIX")

# Not QUADPACK: the midpoint rule behind its calling sequence, with what d1mach says left in `work`.
# Fortran 2018 has neither the Hollerith constant nor the arithmetic IF.
DQAGS = """\
c     a stand-in
      subroutine dqags(f,a,b,epsabs,epsrel,result,abserr,neval,ier,
     *   limit,lenw,last,iwork,work)
      implicit real*8 (a-h,o-z)
      dimension iwork(limit),work(lenw)
      external f
      result = centre(f,a,b)
      abserr = 0
      neval = 1
      last = 1
      ier = 0
      do 10 i = 1,5
   10 work(i) = d1mach(i)
      if (epsrel) 20,30,30
   20 ier = 6
      call xerror(9hbad input,9,ier,2)
   30 return
      end
"""
CENTRE = """\
      real*8 function centre(f,a,b)
      real*8 f,a,b
      external f
      centre = (b-a)*f((a+b)/2)
      end
"""
UNRELATED = """\
      subroutine other
      call absent
      end
"""
D1MACH = """\
      real*8 function d1mach(i)
      d1mach = 10*i
      end
"""
CALL = """
import json, _paper
value, _, neval, ier, _, _, work = _paper.dqags(lambda x: x * x, 1, 3, 0, -1, 2, 8)
print(json.dumps([value, neval, ier, list(work[:5])]))
"""


def run(*command, cwd=None):
    path = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
    environment = {**os.environ, "PATH": path, "LC_ALL": "C"}
    return subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)


def succeed(*command, cwd=None):
    done = run(*command, cwd=cwd)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def meson_setup(build, *options):
    return [sys.executable, "-m", "mesonbuild.mesonmain", "setup", build, ROOT, *options]


def folder_of(parent, **sources):
    folder = parent / "from netlib"
    folder.mkdir(exist_ok=True)
    for name, text in sources.items():
        (folder / f"{name}.f").write_text(text)
    return folder


def call_dqags(build):
    succeed("ninja", PAPER, cwd=build)
    done = succeed(sys.executable, "-c", CALL, cwd=build / "fortran")
    assert done.stderr == ""
    return json.loads(done.stdout)  # fails if xerror printed or stopped


def test_stand_in_is_not_standard_fortran(tmp_path):
    source = folder_of(tmp_path, dqags=DQAGS) / "dqags.f"
    done = run(os.environ.get("FC", "gfortran"), "-std=f2018", "-fsyntax-only", source)
    assert done.returncode != 0
    assert "Hollerith" in done.stderr


def test_quadpack_folder_replaces_dqags(tmp_path):
    folder = folder_of(tmp_path, dqags=DQAGS, centre=CENTRE, other=UNRELATED)
    build = tmp_path / "build"
    options = [f"-Dquadpack={folder}", "-Doptimization=0", "-Dinstruction_sets=baseline"]
    succeed(*meson_setup(build, *options))
    real = np.finfo(float)
    value, neval, ier, constants = call_dqags(build)
    assert (value, neval, ier) == (8, 1, 6)
    assert constants == [real.tiny, real.max, real.epsneg, real.eps, np.log10(2)]
    complete = "fortran/quadpack/external/dqags_is_complete"
    succeed("ninja", complete, cwd=build)

    # The folder's own d1mach wins.
    folder_of(tmp_path, constants=D1MACH)
    succeed(*meson_setup(build, "--reconfigure"))
    assert call_dqags(build)[3] == [10, 20, 30, 40, 50]

    # A routine that dqags calls and the folder lacks is named.
    (folder / "centre.f").unlink()
    done = run("ninja", complete, cwd=build)
    assert done.returncode != 0
    assert "centre_" in done.stdout


def test_missing_quadpack_folder_is_refused(tmp_path):
    done = run(*meson_setup(tmp_path / "build", f"-Dquadpack={tmp_path / 'not here'}"))
    assert done.returncode != 0
    assert 'not here", which is not a folder' in done.stdout


def test_quadpack_folder_without_dqags_is_refused(tmp_path):
    folder = folder_of(tmp_path, dqagse=DQAGS.replace("dqags", "dqagse"))
    done = run(*meson_setup(tmp_path / "build", f"-Dquadpack={folder}"))
    assert done.returncode != 0
    assert "no .f file there defines dqags" in done.stdout


def test_only_the_chosen_instruction_set_is_built(tmp_path):
    succeed(*meson_setup(tmp_path, "-Dinstruction_sets=baseline"))
    targets = json.loads((tmp_path / "meson-info" / "intro-targets.json").read_text())
    modules = {target["name"].split(".")[0] for target in targets if target["installed"]}
    assert {"_kernels_baseline", "_paper", "_processor"} <= modules
    assert not [name for name in modules if "avx" in name]


def test_choice_that_leaves_no_kernels_is_refused(tmp_path):
    done = run(*meson_setup(tmp_path, "-Dinstruction_sets=avx2", "-Dchecked=true"))
    assert done.returncode != 0
    assert "must name one that this build offers: baseline" in done.stdout
