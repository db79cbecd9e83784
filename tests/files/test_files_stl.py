"""STL files, binary and text."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from magtense_cyl import load_tiles
from polyhedra import box

VERTICES, FACES = box((1, 2, 3), (3, 5, 7))
BRICK = VERTICES[FACES]


def binary(triangles, header=b"solid, as some programs begin a binary file"):
    facets = (bytes(12) + corners.astype("<f4").tobytes() + bytes(2) for corners in triangles)
    return header.ljust(80) + len(triangles).to_bytes(4, "little") + b"".join(facets)


def text(triangles):
    lines = ["solid a part"]
    for corners in triangles:
        lines += ["facet normal 0 0 0", "  outer loop"]
        lines += ["\tvertex {:e} {:e} {:e}".format(*corner) for corner in corners]
        lines += ["  endloop", "endfacet"]
    return "\r\n".join([*lines, "endsolid a part", ""]).encode()


@pytest.fixture
def load(tmp_path):
    def load(content, unit="mm"):
        (tmp_path / "part.stl").write_bytes(content)
        return load_tiles(tmp_path / "part.stl", unit=unit)

    return load


@pytest.mark.parametrize(
    "content",
    [
        binary(BRICK),
        binary(BRICK[:, ::-1], b"") + b"\n",
        text(BRICK),
        b"\xef\xbb\xbf" + text(BRICK).upper(),
        text(BRICK[:5]) + text(BRICK[5:]),
        binary(BRICK + np.random.default_rng(0).normal(0, 3e-7, BRICK.shape)),
    ],
    ids=["binary", "inside out", "text", "capitals", "patches", "rounded"],
)
def test_a_brick_in_each_layout(load, content):
    tiles = load(content)
    assert_allclose(tiles.volume, [24e-9], rtol=1e-6)
    assert_allclose(tiles.centroid, [(0.002, 0.0035, 0.005)], rtol=1e-6)


def test_each_solid_is_a_tile_in_the_stated_unit(load):
    tiles = load(text(BRICK) + text(2 * BRICK), "in")
    assert_allclose(tiles.volume, np.array([24, 192]) * 0.0254**3)


@pytest.mark.parametrize(
    ("content", "unit", "message"),
    [
        (binary(BRICK), None, "does not say what its unit is"),
        (binary(BRICK), "furlong", "cannot use the unit"),
        (binary(BRICK[1:]), "mm", r"part.stl: the surface is open: .* \(1, .*lengths are in mm"),
        (binary(BRICK)[:-9], "mm", "calls for 684 bytes, but it has 675"),
        (binary(BRICK * np.nan), "mm", "face 0 has a corner that is not finite"),
        (binary(BRICK[:0]), "mm", "no triangles"),
        (text(BRICK)[:-17], "mm", "cut short"),
        (text(BRICK).replace(b".", b","), "mm", "line 4: a vertex takes three numbers"),
        (text([VERTICES[:4]]), "mm", "line 9: a facet takes three vertices"),
    ],
    ids=range(9),
)
def test_bad_files_say_what_is_wrong(load, content, unit, message):
    with pytest.raises(ValueError, match=message):
        load(content, unit)
