"""`magtense-cyl run` and `import magtense_cyl.dropin`, each in a fresh interpreter."""

import multiprocessing
import os
import subprocess
import sys
import textwrap

import pytest

RUN = ("-m", "magtense_cyl", "run")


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
        assert magstatics is older is magtense_cyl.magstatics
        assert magstatics.__spec__.name == "magtense_cyl.magstatics"
        assert get_N_tensor is magstatics.get_demag_tensor
        assert Tiles is magtense.Tiles is pickle.loads(b"cmagtense.magstatics\\nTiles\\n.")
        assert magtense.__version__.startswith("3.0.1+cyl")
        assert not hasattr(magtense, "np")
        cube = magtense.Tiles(1, tile_type=2, size=[1, 1, 1], M_rem=3, easy_axis=[0, 0, 1])
        print(round(older.get_H_field(cube, [[0, 0, 0]])[0, 2], 12))
    """
    assert_prints(python(script), "-1.0")


def test_micromagnetics_is_an_error_that_says_so(python):
    script = """
        import magtense
        for line in ("import magtense.micromag", "from magtense import micromag",
                     "from magtense.micromag import MicromagProblem", "magtense.micromag"):
            try:
                exec(line)
            except (ImportError, AttributeError) as error:
                print("micromagnetics is not part" in str(error))
    """
    assert_prints(python(script), "\n".join(["True"] * 4))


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
