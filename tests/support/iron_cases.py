"""The finite-element references for iron, and parts to build other cases from."""

import json
from pathlib import Path

import numpy as np

from magtense_cyl import Curve, Tiles, coil, cylinder_tile, iron
from magtense_cyl.tiles import concatenate, from_arrays

MM = 1e-3
_FILE = Path(__file__).parents[1] / "data" / "iron_cases.json"
CASES = {case["name"]: case for case in json.loads(_FILE.read_text())}


def box(low, high):
    low, high = np.asarray(low, float), np.asarray(high, float)
    return from_arrays(1, tile_type=2, size=high - low, offset=(low + high) / 2)


def ring(r, z, theta=(0, 2 * np.pi)):
    return cylinder_tile(r, theta, z, M=(0, 0, 0))


def sphere(centre, radius):
    return from_arrays(1, tile_type=6, size=[radius] * 3, offset=centre)


def magnet(solid, M, mu_r=1.05, across=None):
    solid = solid.copy()
    solid.M_rem[:] = np.linalg.norm(M)
    solid.u_ea[:], solid.M[:] = np.divide(M, np.linalg.norm(M)), M
    solid.mu_r_ea[:], solid.mu_r_oa[:] = mu_r, across or mu_r
    return solid


def in_field(tiles: Tiles, H):
    tiles = tiles.copy()
    tiles.add_uniform_field(H)
    return tiles


def arctan_law(H, mu_i, Ms):
    return 2 * Ms / np.pi * np.arctan(np.pi * (mu_i - 1) * H / (2 * Ms))


def arctan_curve(mu_i, Ms):
    H = np.append(0, np.geomspace(0.1, 1e8, 400))
    return Curve(H, arctan_law(H, mu_i, Ms))


def _part(part):
    if "ampere_turns" in part:
        return coil(part["r"], part["z"], part["ampere_turns"])
    if part["shape"] == "box":
        solid = box(part["lo"], part["hi"])
    elif part["shape"] == "ring":
        solid = ring(part["r"], part["z"])
    else:
        solid = sphere(part["centre"], part["radius"])
    if "M" in part:
        return magnet(solid, part["M"], part["mu_r"])
    if "curve" in part:
        return iron(solid, curve=arctan_curve(**part["curve"]))
    return iron(solid, part["mu_r"])


def tiles_of(case):
    tiles = concatenate(map(_part, case["parts"]))
    return in_field(tiles, case["applied_H"]) if case["applied_H"] else tiles


def probes_of(case):
    """The points, B there, and how many times rtol each may be off."""
    points, B, in_iron = (
        [probe[key] for probe in case["probes"]] for key in ("point", "B", "in_iron")
    )
    return np.array(points), np.array(B), np.where(in_iron, 3, 1)


def forces_of(case):
    """Each as the numbers of the parts, and the force on them."""
    names = [part["name"] for part in case["parts"]]
    return [([names.index(name) for name in force["on"]], force["F"]) for force in case["forces"]]


def errors(got, expected):
    return np.linalg.norm(np.subtract(got, expected), axis=-1) / np.linalg.norm(expected, axis=-1)
