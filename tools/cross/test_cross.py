"""`make cross`: the kernels as built for other platforms, through fortran/cross/driver.f90."""

import functools
import json
import os
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from kernel_helpers import relative_error, segment, tile
from magtense_cyl import H_gradient, field_tensor
from magtense_cyl.engine import extension
from magtense_cyl.engine.faults import CHECKED
from magtense_cyl.engine.job import Quantity
from magtense_cyl.engine.polyhedra import Polyhedra
from magtense_cyl.solids import SOLIDS
from magtense_cyl.tiles import from_arrays
from solid_references import directions, errors, tetrahedron_reference

ROOT = Path(__file__).resolve().parents[2]
BUILDS = ROOT / "build" / "cross"
RUNNERS = {"aarch64": ["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu"], "mingw": ["wine"]}
WINE = {"WINEPREFIX": str(BUILDS / "wine"), "WINEDEBUG": "-all", "DISPLAY": ""}
DRIVERS = ["aarch64/driver_baseline"] + [
    f"mingw/driver_{name}.exe" for name in ("baseline", "avx2", "avx512")
]
RECORDED = json.loads((ROOT / "tests" / "data" / "cylinder_tensors.json").read_text())


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=1800, **options)
    assert done.returncode == 0, done.stdout[-4000:] + done.stderr[-4000:]
    return done.stdout


@functools.cache
def built(platform):
    folder, description = BUILDS / platform, Path(__file__).with_name(f"{platform}.ini")
    if not (folder / "build.ninja").exists():
        run("meson", "setup", folder, ROOT, "--cross-file", description, "-Ddriver=true")
    run("ninja", "-C", folder)
    return folder / "fortran" / "cross"


def described(solid):
    """One tile as the driver reads it: the size of any mesh, and arrays."""
    polyhedra = Polyhedra.among(solid)
    if polyhedra is None:
        return [0, 0, 0], [getattr(solid, attribute).T for attribute in CHECKED]
    (mesh,) = polyhedra.surfaces
    counts = [len(mesh.vertices), len(mesh.faces), len(mesh.edges)]
    return counts, [mesh.faces + 1, mesh.edges + 1, mesh.vertices, polyhedra.poses, solid.M]


@pytest.fixture(params=DRIVERS)
def evaluate(request, tmp_path):
    """Gives the tensors or gradients for each (tile, points) or (tile, points, boxes)."""
    platform, name = request.param.split("/")
    needed = Path(name).stem.removeprefix("driver_")
    if needed not in extension.load("_processor").instruction_sets():
        pytest.skip(f"this processor has no {needed}")

    def through_driver(quantity, cases):
        with open(tmp_path / "requests", "wb") as file:
            for solid, points, *boxes in cases:
                counts, arrays = described(solid)
                header = [quantity.code, len(points), len(points) * len(boxes), *counts]
                for array in map(np.asarray, [header, np.array([points, *boxes], float), *arrays]):
                    array.astype(float if array.dtype.kind == "f" else np.int32).tofile(file)
        run(*RUNNERS[platform], built(platform) / name, cwd=tmp_path, env=os.environ | WINE)
        ends = np.cumsum([9 * len(case[1]) for case in cases])
        *answers, rest = np.split(np.fromfile(tmp_path / "answers"), ends)
        assert len(rest) == 0
        if quantity is Quantity.GRADIENT:
            return [answer.reshape(-1, 3, 3) for answer in answers]
        return [answer.reshape(3, -1, 3).transpose(1, 2, 0) for answer in answers]

    return through_driver


def test_reference_tensors(evaluate):
    cases = [
        (segment(case["center_pos"], case["dev_center"]), [row["point"] for row in case["rows"]])
        for case in RECORDED
    ]
    rows = [row for case in RECORDED for row in case["rows"]]
    got = np.concatenate(evaluate(Quantity.TENSOR, cases))
    error = relative_error(got, np.reshape([row["T"] for row in rows], (-1, 3, 3)))
    assert [(r["kind"], e) for r, e in zip(rows, error, strict=True) if not e <= r["rtol"]] == []


@functools.cache
def slivers():
    rng, cases, tensors = np.random.default_rng(0), [], []
    for squeeze in [1, 1, 1e-3], [1, 1, 1e-9], [1, 1e-4, 1e-4], [1, 1e-7, 1e-7], [1, 1e-9, 1e-9]:
        corners = Rotation.from_rotvec([1, 2, 3]).apply(rng.normal(size=(4, 3)) * squeeze)
        points = corners[:2].mean(axis=0) + np.geomspace(1e-6, 1e3, 6)[:, None] * directions(rng, 6)
        cases.append((tile(5, vertices=corners.T), points))
        tensors += [tetrahedron_reference(corners, point)[0] for point in points]
    return cases, np.array(tensors)


def test_slivers_keep_their_digits_whatever_reals_the_platform_has(evaluate):
    cases, expected = slivers()
    assert errors(np.concatenate(evaluate(Quantity.TENSOR, cases)), expected).max() < 3e-13


@pytest.mark.parametrize(
    ("quantity", "native", "tolerance"),
    [(Quantity.TENSOR, field_tensor, 1e-12), (Quantity.GRADIENT, H_gradient, 1e-10)],
    ids=["tensor", "gradient"],
)
def test_every_solid_agrees_with_this_machines_build(evaluate, quantity, native, tolerance):
    rng = np.random.default_rng(1)
    points = directions(rng, 600) * 10 ** rng.uniform(-1.5, 4, (600, 1))
    pose = {"offset": (0.3, -0.2, 0.5), "rot": (0.4, -1.1, 2.3)}
    solids = {
        solid.name: from_arrays(1, tile_type=number, **{"M": (1, 2, 3), **pose, **solid.sample})
        for number, solid in SOLIDS.items()
        if not solid.plain
    }
    answers = evaluate(quantity, [(solid, points) for solid in solids.values()])
    for (name, solid), got in zip(solids.items(), answers, strict=True):
        expected = native(solid, points).reshape(-1, 3, 3)
        error, size = (np.linalg.norm(x, axis=(1, 2)) for x in (got - expected, expected))
        assert (error <= tolerance * size).all(), name


def test_averaged_prism_agrees_with_this_machines_build(evaluate):
    rng = np.random.default_rng(2)
    solid, boxes = tile(8, size=[1, 2, 0.5]), rng.uniform(0.1, 2, (50, 3))
    points = directions(rng, 50) * 10 ** rng.uniform(-1, 2, (50, 1))
    (got,) = evaluate(Quantity.TENSOR, [(solid, points, boxes)])
    assert relative_error(got, field_tensor(solid, points, obs_size=boxes)[0]).max() < 1e-9


def windows_binaries():
    files = [path for path in built("mingw").iterdir() if path.suffix in (".exe", ".dll")]
    assert len(files) > 3
    return files


def test_windows_code_needs_no_runtime_but_the_systems():
    for path in windows_binaries():
        needed = re.findall(r"DLL Name: (\S+)", run("x86_64-w64-mingw32-objdump", "-p", path))
        assert {name.lower() for name in needed} <= {"kernel32.dll", "msvcrt.dll"}, path.name


def test_windows_code_never_relies_on_an_aligned_vector_in_memory():
    for path in windows_binaries():
        code = run("x86_64-w64-mingw32-objdump", "-d", "--no-show-raw-insn", path)
        wide = [line for line in code.splitlines() if re.search("%[yz]mm", line) and "(" in line]
        assert bool(wide) == ("avx" in path.name), path.name
        assert [line for line in wide if re.search(r"vmov(ap|dqa|nt)", line)] == [], path.name
