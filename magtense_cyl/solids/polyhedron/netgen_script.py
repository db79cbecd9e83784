"""Fills a surface with tetrahedra. It runs as a program, because Netgen may print or crash.

Its argument is a folder that holds `surface.npz`, and gets `tetrahedra.npz`.
"""

import sys
from pathlib import Path
from typing import Any

import numpy as np


def exact_geometry(given: Any) -> Any:
    """Every flat facet as a face of its own, so that the mesh has exactly the given shape."""
    from netgen import occ

    corners = [occ.Vertex(occ.Pnt(*point)) for point in given["vertices"].tolist()]
    bodies: list[Any] = []
    for shell, volume in sorted(enumerate(given["volumes"]), key=lambda pair: -abs(pair[1])):
        triangles = given["faces"][given["shells"] == shell][:, :: 1 if volume > 0 else -1]
        faces = [occ.Face(occ.MakePolygon([corners[k] for k in (*t, t[0])])) for t in triangles]
        solid = occ.Solid(occ.Sew(faces, 1e-7).UnifySameDomain())
        if volume < 0:
            bodies = [occ.Glue(bodies) - solid]
        else:
            bodies.append(solid)
    return occ.OCCGeometry(occ.Glue(bodies) if len(bodies) > 1 else bodies[0])


def smooth_geometry(given: Any, folder: Path) -> Any:
    """Only sharp edges are kept, and cells may span many of the given triangles."""
    from netgen.stl import STLGeometry

    with (folder / "surface.stl").open("w") as stream:
        stream.write("solid part\n")
        for normal, corners in zip(
            given["normals"], given["vertices"][given["faces"]], strict=True
        ):
            stream.write("facet normal {} {} {}\nouter loop\n".format(*normal))
            stream.writelines("vertex {} {} {}\n".format(*corner) for corner in corners)
            stream.write("endloop\nendfacet\n")
        stream.write("endsolid part\n")
    return STLGeometry(str(folder / "surface.stl"))


def main(folder: Path) -> None:
    """Read the surface, and write the mesh."""
    with np.load(folder / "surface.npz") as stored:
        given = dict(stored)
    geometry = exact_geometry(given) if given["exact"] else smooth_geometry(given, folder)
    mesh = geometry.GenerateMesh(maxh=float(given["cell"]), grading=0.7, segmentsperedge=0.3)
    elements = mesh.Elements3D().NumPy()["nodes"][:, :4] - 1
    np.savez(folder / "tetrahedra.npz", nodes=mesh.Coordinates(), elements=elements)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
