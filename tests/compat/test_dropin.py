"""`magtense-cyl run` and `import magtense_cyl.dropin`, each in a fresh interpreter."""

import ast
import io
import itertools
import multiprocessing
import os
import runpy
import subprocess
import sys
import textwrap
import venv
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import magtense_cyl

RUN = ("-m", "magtense_cyl", "run")
SHOW = (
    "import sys, magtense; "
    "print(__name__, __package__, sys.argv, sys.path[0], hasattr(magtense, 'REAL')); sys.exit(3)"
)


@pytest.fixture
def python(tmp_path):
    """Run Python on a script, in a folder where another `magtense` is installed."""
    (tmp_path / "site" / "magtense").mkdir(parents=True)
    (tmp_path / "site" / "magtense" / "__init__.py").write_text("REAL = True")
    (tmp_path / "job").mkdir()
    path = os.pathsep.join([str(tmp_path / "site"), *filter(None, [os.getenv("PYTHONPATH")])])

    def run(source, *arguments, launcher=RUN):
        (tmp_path / "job" / "my script.py").write_text(textwrap.dedent(source))
        return subprocess.run(
            [sys.executable, *launcher, os.path.join("job", "my script.py"), *arguments],
            cwd=tmp_path,
            env=os.environ | {"PYTHONPATH": path},
            capture_output=True,
            text=True,
            timeout=120,
        )

    return run


def assert_prints(result, expected):
    assert (result.returncode, result.stderr, result.stdout.strip()) == (0, "", expected)


@pytest.mark.slow
def test_every_spelling_gives_the_same_modules(python):
    script = """
        import pickle
        import magtense
        import magtense_cyl.halbach, magtense_cyl.magstatics, magtense_cyl.utils
        assert magtense.utils is magtense_cyl.utils
        import magtense.halbach as halbach
        from magtense import magstatics, magtense as older
        from magtense.magtense import get_N_tensor
        from magtense import *

        assert halbach is magtense_cyl.halbach
        assert magstatics is magtense_cyl.magstatics and older is magtense_cyl.magtense
        assert magstatics.__spec__.name == "magtense_cyl.magstatics"
        assert get_N_tensor is magstatics.get_demag_tensor
        assert magstatics.Tiles is pickle.loads(b"cmagtense.magstatics\\nTiles\\n.")
        assert Tiles is magtense.Tiles is pickle.loads(b"cmagtense.magtense\\nTiles\\n.")
        assert set(magstatics.__all__) < set(older.__all__)

        import magtense.utils.eval, MagTense, util_eval, util_plot
        from magtense.utils import plot
        from magtense.utils.plot import create_plot
        assert plot is util_plot is magtense_cyl.utils.plot and create_plot is older.create_plot
        assert MagTense.get_p2p is util_eval.get_p2p is magtense.utils.eval.get_p2p
        assert MagTense.setup is setup
        assert magtense.__version__.startswith("3.0.1+cyl")
        assert not hasattr(magtense, "np")
        cube = magtense.Tiles(1, tile_type=2, size=[1, 1, 1], M_rem=3, easy_axis=[0, 0, 1])
        print(round(older.get_H_field(cube, [[0, 0, 0]])[0, 2], 12))
    """
    assert_prints(python(script), "-1.0")


def test_micromagnetics_imports_and_only_a_call_fails(python):
    script = """
        import magtense.micromag, magtense.lib.magtensesource
        from magtense import micromag
        from magtense.computeMagneticEnergy import *
        from magtense.lib import magtensesource
        from magtense.micromag import MicromagProblem

        def unused(problem: MicromagProblem | None, more: list[micromag.MicromagProblem]): ...
        class Mine(MicromagProblem): ...

        assert magtense.MicromagProblem is MicromagProblem
        for name in MicromagProblem, Mine, compute_magnetic_energy, magtensesource.io.run:
            try:
                name([1, 1, 1], solver="explicit")
            except NotImplementedError as error:
                print("micromagnetics is not part" in str(error))
    """
    assert_prints(python(script), "\n".join(["True"] * 4))


@pytest.mark.slow
def test_scripts_find_the_version_and_the_tables(python, tmp_path):
    real = tmp_path / "site" / "magtense-2.2.0.dist-info"
    real.mkdir()
    (real / "METADATA").write_text("Name: magtense\nVersion: 2.2.0\n")
    (tmp_path / "job" / "util_plot.py").write_text("OWN = True")
    script = """
        import subprocess, sys, util_plot
        from importlib.resources import as_file, files
        from pathlib import Path
        import magtense

        ask = "from importlib.metadata import version; print(version('magtense'))"
        answer = subprocess.check_output([sys.executable, "-c", ask], text=True)
        assert util_plot.OWN and answer.strip() == magtense.__version__
        name = "Fe_mur_20_Ms_2_1.csv"
        for place in (files("magtense") / f"mat/{name}", files("magtense.mat") / name,
                      Path(magtense.__file__).parent / "utils" / "data" / name):
            with as_file(place) as path:
                print(path.read_text().splitlines()[2])
    """
    assert_prints(python(script), "\n".join(["1.1638564;22.1132710"] * 3))


def test_the_shipped_tables_are_those_of_their_formulas():
    tool = runpy.run_path(str(Path(__file__).parents[2] / "tools" / "material_tables.py"))
    for folder, (name, content) in itertools.product(tool["FOLDERS"], tool["tables"]().items()):
        shipped = np.genfromtxt(Path(magtense_cyl.__file__).parent / folder / name, delimiter=";")
        assert shipped.shape == ((101, 2) if name.startswith("Fe") else (159, 4))
        assert_allclose(
            shipped, np.genfromtxt(io.BytesIO(content), delimiter=";"), atol=2e-7, rtol=0
        )


@pytest.mark.slow
@pytest.mark.parametrize(
    "way", [("-m", "job"), ("-m", "job.__main__"), ("-c", SHOW)], ids=["package", "module", "code"]
)
def test_modules_and_code_run_as_under_python(python, tmp_path, way):
    (tmp_path / "job" / "__main__.py").write_text(SHOW)
    plain, ours = (python("", "--", "-c", "-h", launcher=(*by, *way)) for by in ((), RUN))
    assert (plain.returncode, plain.stdout[-5:]) == (3, "True\n")
    assert (ours.returncode, ours.stderr, ours.stdout) == (3, "", plain.stdout[:-5] + "False\n")


@pytest.mark.slow
def test_a_test_suite_runs(python, monkeypatch):
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    suite = """
        from magtense.magstatics import Tiles, get_H_field

        def test_inside_a_sphere():
            ball = Tiles(1, tile_type=6, size=[1, 1, 1], M_rem=3, easy_axis=[0, 0, 1])
            assert abs(get_H_field(ball, [[0, 0.5, 0]])[0, 2] + 1) < 1e-14

        def test_fails():
            assert False
    """
    result = python(suite, launcher=(*RUN, "-m", "pytest", "-q"))
    assert result.returncode == 1 and "1 failed, 1 passed" in result.stdout


def test_missing_module_is_one_line(python):
    result = python("", launcher=(*RUN, "-m", "absent"))
    assert result.returncode == 1
    assert "No module named absent" in result.stderr and result.stderr.count("\n") == 1


def other_pythons():
    """This one without its packages, and those named in MAGTENSE_CYL_OTHER_PYTHONS."""
    return [None, *filter(None, os.getenv("MAGTENSE_CYL_OTHER_PYTHONS", "").split(os.pathsep))]


@pytest.mark.slow
@pytest.mark.parametrize("other", other_pythons())
def test_another_python_starts_as_if_we_were_not_there(python, tmp_path, other):
    if other is None:
        venv.create(tmp_path / "bare", symlinks=os.name == "posix")
        other = tmp_path / "bare" / ("bin" if os.name == "posix" else "Scripts") / "python"
    script = """
        import subprocess, sys
        show = "import sys, magtense; print(magtense.REAL, sys.path, len(sys.meta_path), "
        show += "getattr(sys.modules.get('sitecustomize'), 'MARK', None))"
        subprocess.run([sys.argv[1], "-B", "-c", show], check=True)
    """
    for mark in "None", "kept":
        expected = python(script, str(other), launcher=()).stdout.strip()
        assert "True" in expected and mark in expected
        assert_prints(python(script, str(other)), expected)
        (tmp_path / "site" / "sitecustomize.py").write_text("MARK = 'kept'")


def test_sitecustomize_has_no_syntax_that_old_pythons_lack():
    path = Path(magtense_cyl.__file__).parent / "dropin" / "search_path" / "sitecustomize.py"
    nodes = list(ast.walk(ast.parse(path.read_text(), feature_version=(3, 4))))
    assert not any(isinstance(node, ast.FunctionDef | ast.JoinedStr) for node in nodes)


def test_script_sees_what_python_would_show_it(python, tmp_path):
    (tmp_path / "job" / "sibling.py").write_text("")
    script = """\
        # coding: utf-8
        import atexit, pickle, sys
        import sibling

        def defined_here(): ...

        atexit.register(lambda: print(len(pickle.dumps(defined_here))))
        print(__name__, __file__, __spec__, __package__, sys.argv, sys.path[0], dir())
    """
    arguments = ("--", "--help", "-x", "two words", "--version")
    expected = python(script, *arguments, launcher=()).stdout.replace("'__annotations__', ", "")
    assert_prints(python(script, *arguments), expected.strip())


@pytest.mark.parametrize(
    "script", ["raise SystemExit(7)", "raise SystemExit('why')", "def f(): 1 / 0\nf()", "1 +"]
)
@pytest.mark.slow
def test_script_fails_as_under_python(python, script):
    plain, ours = python(script, launcher=()), python(script)
    assert plain.returncode != 0
    assert (ours.returncode, ours.stderr) == (plain.returncode, plain.stderr)


def test_script_can_set_thread_counts_before_numpy_is_loaded(python):
    assert_prints(python("import sys, magtense; print('numpy' in sys.modules)"), "False")


def test_missing_script_is_one_line(python):
    result = python("", launcher=(*RUN, "absent.py"))
    assert result.returncode == 2
    assert "cannot open 'absent.py'" in result.stderr and result.stderr.count("\n") == 1


@pytest.mark.parametrize(
    ("launcher", "first_line"),
    [(RUN, ""), ((), "import magtense_cyl.dropin")],
    ids=["run", "import"],
)
@pytest.mark.slow
def test_workers_and_subprocesses_resolve_it_too(python, launcher, first_line):
    script = f"""
        {first_line}
        import multiprocessing, subprocess, sys
        sys.path.insert(0, "site")  # as scripts do to reach a checkout
        import magtense

        def is_real(_):
            return "REAL" in vars(magtense)

        if __name__ == "__main__":
            for method in multiprocessing.get_all_start_methods():
                with multiprocessing.get_context(method).Pool(1) as pool:
                    print(pool.apply(is_real, [0]))
            check = "import magtense; print('REAL' in vars(magtense))"
            print(subprocess.check_output([sys.executable, "-c", check], cwd="site", text=True))
    """
    count = len(multiprocessing.get_all_start_methods()) + 1
    assert_prints(python(script, launcher=launcher), "\n".join(["False"] * count))


def test_children_keep_the_sitecustomize_of_their_environment(python, tmp_path):
    (tmp_path / "site" / "sitecustomize.py").write_text("MARK = 'kept'")
    script = """
        import subprocess, sys
        subprocess.run([sys.executable, "-c", "import sitecustomize; print(sitecustomize.MARK)"])
    """
    assert_prints(python(script), "kept")


def test_real_magtense_stays_reachable_and_is_reported_once_imported(python):
    script = """
        import magtense_cyl, magtense
        print(magtense.REAL)
        import magtense_cyl.dropin
    """
    result = python(script, launcher=())
    assert result.stdout.strip() == "True"
    assert "ImportError: the real magtense is already imported" in result.stderr
