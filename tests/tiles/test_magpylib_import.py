import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from magtense_cyl import MU0, B_field, H_field, from_magpylib, iterate_magnetization
from magtense_cyl.tiles.geometry import centroids, volumes
from polyhedra import torus

magpy = pytest.importorskip("magpylib")

CORNERS = [(0.1, 0, 0), (0.9, 0.1, 0), (0, 0.8, 0.2), (0.2, 0.3, 0.9)]
SHAPES = {
    "segment": ("CylinderSegment", {"dimension": (0.3, 0.9, 0.7, 20, 130)}),
    "segment across zero": ("CylinderSegment", {"dimension": (0, 0.9, 0.7, -200, 45)}),
    "ring": ("CylinderSegment", {"dimension": (0.3, 0.9, 0.7, 0.1, 360.1)}),
    "cylinder": ("Cylinder", {"dimension": (1.2, 0.8)}),
    "cuboid": ("Cuboid", {"dimension": (0.5, 0.8, 1.1)}),
    "sphere": ("Sphere", {"diameter": 1.3}),
    "tetrahedron": ("Tetrahedron", {"vertices": CORNERS}),
}
POINTS = np.random.default_rng(1).uniform(-1, 1, (60, 3))


def magnet(name, **arguments):
    kind, shape = SHAPES[name]
    return getattr(magpy.magnet, kind)(**{"polarization": (0.3, -0.5, 0.9), **shape, **arguments})


def assert_same_field(tiles, expected):
    np.testing.assert_allclose(
        H_field(tiles, POINTS), expected, rtol=0, atol=1e-9 * np.abs(expected).max()
    )


@pytest.mark.parametrize("name", SHAPES)
@pytest.mark.slow
def test_each_magnet_keeps_its_field_and_place(name):
    turn = Rotation.from_rotvec([0.7, -1.9, 0.4])
    source = magnet(name, position=(0.1, -0.2, 0.15), orientation=turn)
    tiles = from_magpylib(source)
    assert_same_field(tiles, source.getH(POINTS))
    np.testing.assert_allclose(B_field(tiles, POINTS), source.getB(POINTS), rtol=0, atol=2e-9)
    np.testing.assert_allclose(volumes(tiles), [source.volume], rtol=1e-13)
    np.testing.assert_allclose(centroids(tiles), [source.centroid], rtol=0, atol=1e-13)


@pytest.mark.parametrize("pitch", [90, -90, 90 - 1e-7, 90 + 1e-5, 180, 0])
@pytest.mark.filterwarnings("error")
def test_gimbal_lock_loses_nothing(pitch):
    turn = Rotation.from_euler("XYZ", [25, pitch, -70], degrees=True)
    source = magnet("cuboid", orientation=turn)
    H = H_field(from_magpylib(source), POINTS)
    np.testing.assert_allclose(H, source.getH(POINTS), rtol=0, atol=1e-12 / MU0)


def test_nested_collections_keep_their_order_and_pass_over_sensors():
    inner = magpy.Collection(magnet("sphere", position=(0.5, 0, 0)), magpy.Sensor())
    inner.rotate_from_angax(40, "y", anchor=(0, 0, 0.2))
    outer = magpy.Collection(magnet("cuboid"), inner, magpy.Sensor(), magnet("tetrahedron"))
    outer.move((0.1, 0.2, 0)).rotate_from_angax(-75, (1, 2, 3))
    tiles = from_magpylib(outer)
    assert tiles.tile_type.tolist() == [2, 6, 5]
    assert_same_field(tiles, magpy.getH(outer.sources_all, POINTS, sumup=True))
    assert from_magpylib([magnet("cylinder"), outer]).tile_type.tolist() == [1, 2, 6, 5]
    assert len(from_magpylib(magpy.Collection())) == 0


def test_iteration_keeps_the_magnetization():
    idle = magnet("sphere", position=(3, 0, 0), polarization=(0, 0, 0))
    tiles = from_magpylib([magnet("cuboid"), magnet("segment", position=(0, 0, 2)), idle])
    M = tiles.M.copy()
    np.testing.assert_allclose(iterate_magnetization(tiles).M, M, rtol=1e-14, atol=1e-9)


def test_meshes_and_current_loops():
    pose = {"position": (0.1, -0.2, 0.3), "orientation": Rotation.from_rotvec([0.4, 1, -2])}
    vertices, faces = torus(6, 4)
    mesh = magpy.magnet.TriangularMesh(
        vertices=vertices, faces=faces, polarization=(1, 2, 3), **pose
    )
    loop = magpy.current.Circle(current=-7, diameter=0.9, **pose)
    for source in mesh, loop:
        assert_same_field(from_magpylib(source), source.getH(POINTS))
    skipped = dict.fromkeys(["check_open", "reorient_faces"], "skip")
    torn = magpy.magnet.TriangularMesh(
        vertices=vertices, faces=faces[1:], polarization=(1, 2, 3), **skipped
    )
    with pytest.raises(ValueError, match=r"obj\[1\], a TriangularMesh, .* is open"):
        from_magpylib([loop, torn])
    with pytest.raises(ValueError, match="a Circle, has no current"):
        from_magpylib(magpy.current.Circle(diameter=1))


def test_a_path_needs_a_step():
    moving = magnet("cuboid", position=[(0, 0, 0), (0.1, 0, 0), (0.2, 0.1, 0)])
    growing = magnet("sphere", diameter=[0.5, 0.7], position=(0, 0.3, 0))
    both = magpy.Collection(magnet("cylinder"), moving, growing)
    with pytest.raises(ValueError, match=r"obj\[1\], a Cuboid, changes along a path of 3 steps"):
        from_magpylib(both)
    for step in 0, 1, 2, -1, -2:
        assert_same_field(from_magpylib(both, step=step), both.getH(POINTS)[step])
    with pytest.raises(IndexError, match="no step 3"):
        from_magpylib(both, step=3)
    with pytest.raises(TypeError, match="step must be a whole number"):
        from_magpylib(both, step=1.5)
    assert len(from_magpylib(magnet("cuboid", position=[(1, 2, 3)] * 2))) == 1


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (lambda: magpy.magnet.Cuboid(polarization=(0, 0, 1)), "a Cuboid, has no dimension"),
        (lambda: magpy.magnet.Sphere(polarization=(0, 0, 1)), "a Sphere, has no diameter"),
        (lambda: magpy.magnet.Tetrahedron(polarization=(0, 0, 1)), "has no vertices"),
        (lambda: magpy.magnet.Cylinder(dimension=(1, 1)), "has no magnetization"),
    ],
)
def test_incomplete_magnets_are_refused(source, message):
    with pytest.raises(ValueError, match=message):
        from_magpylib(source())


def test_anything_else_is_refused():
    loop = magpy.current.Polyline(current=1, vertices=[(0, 0, 0), (1, 0, 0)])
    with pytest.raises(TypeError, match=r"obj\[1\]\[0\] is of type Polyline"):
        from_magpylib(magpy.Collection(magnet("cuboid"), magpy.Collection(loop)))
    for other in magpy.Sensor(), magpy.misc.Dipole(moment=(1, 0, 0)), "Cuboid", None:
        with pytest.raises(TypeError, match=f"of type {type(other).__name__}, but only"):
            from_magpylib(other)
