"""Prints the tables of docs/reference/iteration.md: the error of one-point collocation, by mesh."""

import argparse
import math
import warnings
from pathlib import Path

import numpy as np

from magtense_cyl import MU0, H_field, Tiles, cylinder_tile, iterate_magnetization, refine
from magtense_cyl.files.comsol import read_graph
from magtense_cyl.tiles.geometry import volumes
from magtense_cyl.utils import create_tetra_mesh

PERMEABILITIES = 10, 100, 4000
BORE = 0.8
SOFT = {"magnet_type": 3}


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*cells):
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def in_unit_field(mesh, mu_r):
    """The mesh with this permeability, iterated in 1 A/m along x."""
    tiles = mesh.copy()
    tiles.mu_r_ea = mu_r
    tiles.add_uniform_field([1, 0, 0])
    return iterate_magnetization(tiles, 1e-8)


def tube(levels):
    """A tube 10,000 radii long in a transverse field; mirror images supply seven eighths."""
    octant = cylinder_tile((BORE, 1), (0, math.pi / 2), (0, 5000), **SOFT)
    octant.use_sym[0], octant.sym_op[0] = 1, (1, 1, -1)
    exact = [((mu + 1) ** 2 - (BORE * (mu - 1)) ** 2) / (4 * mu) for mu in PERMEABILITIES]
    header("Cells, radial x around", *(f"mu_r = {mu}" for mu in PERMEABILITIES))
    for radial in 2 ** np.arange(levels):
        mesh = refine(octant, (radial, 8 * radial, 1))
        factors = [1 / H_field(in_unit_field(mesh, mu), [0, 0, 0])[0] for mu in PERMEABILITIES]
        cells = (
            f"{S:.4g} ({100 * (S / e - 1):+.2f} %)" for S, e in zip(factors, exact, strict=True)
        )
        row(f"{radial} x {32 * radial}", *cells)
    row("exact", *(f"{S:.4g}" for S in exact))


def cube():
    """A unit cube: its moment, the field 0.2 in front of a face, and the largest M."""
    whole = Tiles(1, tile_type=2, size=[1, 1, 1], **SOFT)
    meshes = {f"{k} x {k} x {k}": refine(whole, k) for k in (1, 3, 5, 9, 13)}
    meshes["uneven"] = refine(refine(whole, 2), np.random.default_rng(1).integers(1, 5, (8, 3)))
    nodes, corners, _ = create_tetra_mesh([1, 1, 1], 0.25)
    vertices = nodes[corners - 1].transpose(0, 2, 1)
    meshes["tetrahedra"] = Tiles(len(corners), tile_type=5, vertices=vertices, **SOFT)
    header("Mesh", "Tiles", *(f"mu_r = {mu}" for mu in PERMEABILITIES))
    for name, mesh in meshes.items():
        cells = []
        for mu in PERMEABILITIES:
            tiles = in_unit_field(mesh, mu)
            moment, H = volumes(tiles) @ tiles.M[:, 0], H_field(tiles, [0.7, 0, 0])[0]
            cells.append(f"{moment:.3f}, {H:.3f}, {np.linalg.norm(tiles.M, axis=1).max():.1f}")
        row(name, mesh.n, *cells)


def comsol(folder):
    """Example 003: two magnets and two iron cubes, along the x axis."""
    stem = "example003/Validation_MagTense_Example003_PM_Fe_cubes"
    (x, Hy), (x_B, By) = (read_graph(folder / f"{stem}_{name}_x.txt") for name in ("Hy", "By"))
    # Inside the iron H all but vanishes, and on a face of the magnet it has two values.
    keep = (np.abs(x - 0.01) > 0.0025 + 1e-9) & (np.abs(np.abs(x) - 0.0025) > 1e-9)
    cubes = {"tile_type": 2, "size": [0.005] * 3}
    axes = [[0, 1, 0], [1, 0, 0]]
    magnets = Tiles(
        2, offset=[[0, 0, 0], [0.01, 0.01, 0]], M_rem=1.2 / MU0, easy_axis=axes, **cubes
    )
    iron = Tiles(2, offset=[[0.01, 0, 0], [0, 0.01, 0]], mu_r_ea=4000, **SOFT, **cubes)
    header("Cells per iron cube", "Median", "95th percentile", "By at the iron's centre")
    for k in 1, 3, 5, 9:
        tiles = iterate_magnetization(magnets + refine(iron, k), 1e-8)
        ours = H_field(tiles, np.outer(x[keep], [1, 0, 0]))[:, 1]
        percent = np.percentile(100 * np.abs(ours - Hy[keep]) / np.abs(ours).max(), [50, 95])
        centre = MU0 * 4000 * H_field(tiles, [0.01, 0, 0])[1]
        row(f"{k} x {k} x {k}", *(f"{p:.3f} %" for p in percent), f"{centre:.4f} T")
    row("COMSOL", "", "", f"{np.interp(0.01, x_B, By):.4f} T")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--levels", type=int, default=5, help="meshes of the tube (default: 5)")
    parser.add_argument("--fem", type=Path, help="the folder of MagTense's COMSOL results")
    args = parser.parse_args()
    warnings.filterwarnings("ignore", "the iron's mesh is too coarse")
    tube(args.levels)
    cube()
    if args.fem:
        comsol(args.fem)


if __name__ == "__main__":
    main()
