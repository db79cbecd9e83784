"""Pickles name public classes only, so that internal modules are free to move."""

import importlib
import io
import pickle
import subprocess
import sys

import pytest

import magtense_cyl
from magtense_cyl import Curve, halbach_ring, magstatics
from magtense_cyl.halbach import EvaluationPoints, HalbachCylinder
from magtense_cyl.matlab import MagTile, as_tiles, getStateFunctionSoftIron, to_structs

PUBLIC = ["magtense_cyl", *(f"magtense_cyl.{m}" for m in ("magstatics", "halbach", "matlab"))]


class Recorder(pickle.Unpickler):
    def find_class(self, module, name):
        self.named.add((module, name))
        return super().find_class(module, name)


@pytest.mark.parametrize("protocol", range(2, pickle.HIGHEST_PROTOCOL + 1))
def test_new_pickles_name_public_classes_only(protocol):
    ring, curve, own = halbach_ring(1, 2, 1), Curve([0, 1], [0, 5]), MagTile()
    own.bdryCdts.Type = 3
    objects = [ring, ring[1], to_structs(ring), as_tiles(own), curve, curve.cubics(300)]
    objects += [HalbachCylinder(), EvaluationPoints((2, 2, 2)), getStateFunctionSoftIron()]
    reader = Recorder(io.BytesIO(pickle.dumps(objects, protocol)))
    reader.named = set()
    assert [type(item) for item in reader.load()] == [type(item) for item in objects]
    ours = [(module, name) for module, name in reader.named if module.startswith("magtense_cyl")]
    assert len(ours) >= 7
    for module, name in ours:
        assert module in PUBLIC
        assert name.partition(".")[0] in importlib.import_module(module).__all__


@pytest.mark.parametrize(
    ("former", "name"),
    [
        ("engine.fields", "B_field"),
        ("engine.forces", "force_torque"),
        ("builders.cylinder", "cylinder_tile"),
        ("builders.grid", "grid_config"),
        ("iteration", "iterate_magnetization"),
    ],
)
def test_functions_pickled_under_their_former_modules_load(former, name):
    function = getattr(magtense_cyl, name, None) or getattr(magstatics, name)
    assert pickle.loads(f"cmagtense_cyl.{former}\n{name}\n.".encode()) is function


@pytest.mark.parametrize(
    "tiles",
    [
        "pickle.loads(sys.stdin.buffer.read())",
        "importlib.import_module('magtense_cyl.halbach').HalbachCylinder().tiles",
    ],
)
@pytest.mark.slow
def test_tiles_take_structs_in_a_process_that_imported_nothing_else(tiles, tmp_path):
    code = f"import importlib, pickle, sys; print(len({tiles} + {{'r0': 1}}))"
    ring = pickle.dumps(halbach_ring(1, 2, 1))
    assert (
        subprocess.check_output([sys.executable, "-c", code], input=ring, cwd=tmp_path).strip()
        == b"17"
    )
