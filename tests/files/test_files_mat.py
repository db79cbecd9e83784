""".mat files: as SciPy, Octave and Matlab write them, damaged, and beyond the limits."""

import contextlib
import io
import shutil
import struct
import subprocess
import zlib
from pathlib import Path

import numpy as np
import pytest
import scipy.io

from magtense_cyl import MagtenseWarning, load_tiles, save_tiles
from magtense_cyl.files import mat_objects, reading, struct_row
from magtense_cyl.files.mat import read_mat
from magtense_cyl.files.points import load_points
from magtense_cyl.structs import to_structs

VERTICES = np.arange(12.0).reshape(3, 4)
TILES = [{"r0": 1.5, "vertices": VERTICES, "color": "blue"}, {"r0": 2.5, "tileType": 2.0}]
needs_octave = pytest.mark.skipif(not shutil.which("octave"), reason="GNU Octave is not installed")


def v5(compress=False, **variables):
    stream = io.BytesIO()
    scipy.io.savemat(stream, variables, do_compression=compress)
    return stream.getvalue()


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.mat"


def check(tiles):
    assert tiles.center_pos[:, 0].tolist() == [1.5, 2.5]
    assert tiles.tile_type.tolist() == [1, 2]
    assert tiles.color.tolist() == [[0, 0, 1], [1, 0, 0]]
    assert np.array_equal(tiles.vertices[0], VERTICES)


@pytest.mark.parametrize("compress", [False, True])
def test_tiles_are_found_among_other_variables(path, compress):
    curve = {"nT": 1, "nH": 2, "T": 300, "H": [0, 1], "M": [0, 9]}
    path.write_bytes(v5(compress, pts=np.eye(3), stateFcn=curve, names=["a", "b"], t=TILES))
    check(load_tiles(path))


def test_choosing_among_variables(path):
    path.write_bytes(v5(rotor=TILES, stator={"r0": 7}, pts=np.eye(3)))
    with pytest.raises(ValueError, match="several variables may hold tiles: rotor, stator;"):
        load_tiles(path)
    check(load_tiles(path, "rotor"))
    with pytest.raises(ValueError, match="no variable 'yoke'; the file has rotor, stator, pts"):
        load_tiles(path, "yoke")
    with pytest.raises(ValueError, match=r"variable 'pts'.*expected tiles"):
        load_tiles(path, "pts")
    path.write_bytes(v5(pts=np.eye(3)))
    with pytest.raises(ValueError, match="no variable holds tiles; the file has pts"):
        load_tiles(path)
    path.write_bytes(v5(tileType=2, abc=[1, 2, 3]))
    assert load_tiles(path).size.tolist() == [[1, 2, 3]]


def test_saved_fields_have_the_classes_and_shapes_of_magtense(path):
    save_tiles(path, TILES)
    tiles = scipy.io.loadmat(path, mat_dtype=True)["tiles"]
    assert tiles.shape == (1, 2)
    first = tiles[0, 0]
    assert (first["tileType"].dtype, first["r0"].dtype) == (np.int32, np.float64)
    assert first["offset"].shape == (1, 3)
    assert np.array_equal(first["vertices"], VERTICES)


def test_a_function_handle_that_matlab_wrote_is_tolerated(path):
    sample = Path(scipy.io.matlab.__file__).parent / "tests" / "data" / "sqr.mat"
    if not sample.exists():
        pytest.skip("this SciPy comes without its sample files")
    content = sample.read_bytes()
    end = 136 + struct.unpack_from("<I", content, 132)[0]
    handle = zlib.decompress(content[136:end])
    plain = v5(tile={"r0": 1.5, "bdryFun": 0.0})[136:-64]  # without the last field's value
    head = content[:128] + struct.pack("<II", 14, len(plain + handle))
    path.write_bytes(head + plain + handle + content[end:])
    tiles = load_tiles(path)
    assert type(to_structs(tiles).bdryFun).__name__ == "MatlabFunction"
    for name in ("b.mat", "b.json", "b.csv"):
        save_tiles(path.with_name(name), tiles)
        assert load_tiles(path.with_name(name)).center_pos[0, 0] == 1.5


@needs_octave
@pytest.mark.slow
def test_exchange_with_octave(tmp_path):
    save_tiles(tmp_path / "ours.mat", TILES)
    script = """
        t(1).r0 = 1.5; t(1).vertices = reshape(0:11, 4, 3)'; t(1).color = 'blue';
        t(1).bdryCdts = struct('Type', -1); t(1).note = ['ab'; 'cd']; t(1).on = true;
        t(2).r0 = 2.5; t(2).tileType = int32(2); t(2).note = ''; c = {t(1), t(2)};
        save -v7 v7.mat t; save -v7 cell.mat c; t(1).note = 'é'; save -v6 v6.mat t;
        save text.mat t; save -binary binary.mat t; save -hdf5 hdf5.mat t;
        p = [1 2 3; 4 5 6]; save -ascii ascii.mat p; save points.mat p; save -v7 p7.mat p;
        load ours.mat; assert(isa(tiles(2).tileType, 'int32')); save -v7 again.mat tiles;
    """
    command = ["octave", "--no-gui", "--norc", "--no-history", "--quiet", "--eval", script]
    subprocess.run(command, cwd=tmp_path, check=True, stdin=subprocess.DEVNULL, timeout=120)
    for name in ("v6", "v7", "cell", "again"):
        check(load_tiles(tmp_path / f"{name}.mat"))
    for name in ("text", "binary", "hdf5"):
        with pytest.raises(ValueError, match=r"save\('-v7'"):
            load_tiles(tmp_path / f"{name}.mat")
    for name in ("ascii", "points", "p7"):
        assert load_points(tmp_path / f"{name}.mat").tolist() == [[1, 2, 3], [4, 5, 6]]


@pytest.mark.parametrize("compress", [False, True])
@pytest.mark.slow
def test_every_truncation_is_an_error(path, compress):
    content = v5(compress, t=TILES)
    for length in range(0, len(content), 3):
        path.write_bytes(content[:length])
        with pytest.raises(ValueError, match=r"a\.mat: "):
            load_tiles(path)


@pytest.mark.slow
def test_damaged_bytes_give_tiles_or_a_value_error(path):
    content, rng, refused = v5(t=TILES), np.random.default_rng(0), 0
    for _ in range(600):
        damaged = bytearray(content)
        damaged[rng.integers(128, len(content))] = rng.choice([0, 1, 14, 127, 255])
        path.write_bytes(damaged)
        try:
            assert len(load_tiles(path)) <= 2
        except ValueError:
            refused += 1
    assert refused > 100


def test_a_small_file_may_not_unpack_beyond_the_limit(path, monkeypatch):
    monkeypatch.setattr(reading, "MAX_BYTES", 2**20)
    path.write_bytes(v5(True, pts=np.zeros((50_000, 3)), t=TILES))
    with pytest.raises(ValueError, match="'pts' is larger than the limit of 1 MiB"):
        load_points(path)
    check(load_tiles(path))  # what is not needed is not unpacked


def test_a_shape_that_the_content_does_not_fill_is_not_allocated(path):
    content = v5(t=[[TILES[0], 1, "a"]])
    shape = struct.pack("<ii", 1, 3)
    path.write_bytes(content.replace(shape, struct.pack("<ii", 2**15, 2**15), 1))
    with pytest.raises(ValueError, match="limit"):
        read_mat(path)


def test_deep_nesting(path):
    value = {"r0": 1}
    for _ in range(40):
        value = {"inner": value}
    path.write_bytes(v5(t=value))
    with pytest.raises(ValueError, match="nested deeper"):
        load_tiles(path)


@contextlib.contextmanager
def v73(path):
    """An HDF5 file with the header of version 7.3."""
    with pytest.importorskip("h5py").File(path, "w", userblock_size=512) as root:
        root.create_group("#refs#")
        yield root
    with open(path, "r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def put(group, name, value):
    """Store a value in the layout of version 7.3. A tuple is a struct array, a list a cell."""

    def referenced(parent, key, items):
        refs = group.file["#refs#"]
        nodes = [put(refs, f"{len(refs)}-{k}-{key}", item) for k, item in enumerate(items)]
        kind = pytest.importorskip("h5py").ref_dtype
        return parent.create_dataset(key, data=[[node.ref] for node in nodes], dtype=kind)

    if isinstance(value, dict):
        node, label = group.create_group(name), "struct"
        for key, item in value.items():
            put(node, key, item)
    elif isinstance(value, tuple):
        node, label = group.create_group(name), "struct"
        for key in {key for item in value for key in item}:
            referenced(node, key, [item.get(key) for item in value])
    elif isinstance(value, list):
        node, label = referenced(group, name, value), "cell"
    elif callable(value):
        node, label = group.create_group(name), "function_handle"
        put(node, "function_handle", {"function": "@(t)0"})
    elif value is None:
        node, label = group.create_dataset(name, data=np.zeros(2, "u8")), "double"
        node.attrs["MATLAB_empty"] = np.uint8(1)
    elif isinstance(value, str):
        node, label = group.create_dataset(name, data=[[ord(c)] for c in value], dtype="u2"), "char"
    else:
        node, label = group.create_dataset(name, data=np.atleast_2d(value).T), "double"
    node.attrs["MATLAB_class"] = np.bytes_(label)
    return node


@pytest.mark.parametrize("holder", [tuple, list])
def test_version_73(path, holder):
    with v73(path) as root:
        put(root, "t", holder(tile | {"bdryCdts": {"bdryFun": print}} for tile in TILES))
        put(root, "pts", np.arange(9.0).reshape(3, 3))
    check(load_tiles(path))
    assert load_points(path)[1].tolist() == [3, 4, 5]
    assert set(read_mat(path)) == {"t", "pts"}
    path.write_bytes(path.read_bytes()[:3000])
    with pytest.raises(ValueError, match="damaged or cut short"):
        load_tiles(path)


def link(h5py, tile, other):
    tile["Mrem"] = h5py.ExternalLink(other, "/value")


def external_storage(h5py, tile, other):
    return tile.create_dataset("Mrem", (1, 1), "f8", external=[(other, 0, 8)])


def virtual(h5py, tile, other):
    layout = h5py.VirtualLayout((1, 1), "f8")
    layout[:] = h5py.VirtualSource(other, "value", (1, 1))
    return tile.create_virtual_dataset("Mrem", layout)


def cycle(h5py, tile, other):
    tile["self"] = tile


def huge(h5py, tile, other):
    return tile.create_dataset("Mrem", (2**20, 2**20), "f8", compression="gzip")


@pytest.mark.parametrize(
    ("add", "message"),
    [
        (link, "links are not followed"),
        (external_storage, "another file"),
        (virtual, "another file"),
        (cycle, "nested deeper"),
        (huge, "limit of 512 MiB"),
    ],
)
def test_what_version_73_may_not_do(path, add, message):
    h5py, other = pytest.importorskip("h5py"), path.with_name("other.h5")
    with h5py.File(other, "w") as root:
        put(root, "value", 5.0)
    with v73(path) as root:
        if (node := add(h5py, put(root, "t", {"r0": 1.0}), str(other))) is not None:
            node.attrs["MATLAB_class"] = np.bytes_("double")
    with pytest.raises(ValueError, match=message):
        load_tiles(path)


@pytest.mark.parametrize("n", [0, 1, 5])
def test_a_struct_row_is_written_as_scipy_writes_it(n):
    rng = np.random.default_rng(n)
    columns = {
        "scalar": rng.normal(size=(n, 3))[:, 1],
        "whole": rng.integers(-9, 9, n, np.int32),
        "own": ["text", {"a": 1.0}, np.empty((0, 0)), True, np.eye(2)][:n],
        "vector": rng.normal(size=(n, 3)),
        "matrix": rng.normal(size=(n, 3, 4)),
    }
    row = np.empty((1, n), [(name, object) for name in columns])
    for name, values in columns.items():
        row[name][0] = np.fromiter(values, object, n)
    stream = io.BytesIO()
    scipy.io.savemat(stream, {"tiles": row}, long_field_names=True, oned_as="row")
    header = 128  # it holds the time
    assert b"".join(struct_row.encode("tiles", columns))[header:] == stream.getvalue()[header:]


def test_extra_fields_keep_their_class_and_shape(path):
    inner = np.array([[(1.0,), ("b",)]], [("k", object)])
    extra = {
        "whole": np.array([[2**62 + 1]]),
        "column": np.array([[1], [np.inf], [np.nan]], "f4"),
        "flags": np.array([[True, False]]),
        "z": np.array([[1 + 2j]]),
        "rows": np.array(["ab", "cd"]),
        "blank": "",
        "cell": np.array([[1.0, 2.0]], object),
        "inner": inner,
    }
    path.write_bytes(v5(t={"r0": 1.0} | extra))
    before = read_mat(path)["t"]
    save_tiles(path, load_tiles(path))
    after = read_mat(path)["tiles"]
    for name, value in extra.items():
        assert repr(after[name].item()) == repr(before[name].item())
        if name not in ("blank", "cell", "inner"):
            assert repr(after[name].item()) == repr(value)


@pytest.mark.parametrize("ending", [".mat", ".json", ".csv"])
def test_what_cannot_be_saved_inside_a_field_is_reported(tmp_path, ending):
    tile = {"r0": 1, "law": print, "meta": {"made": mat_objects.closed("datetime"), "lot": 7}}
    with pytest.warns(MagtenseWarning, match="'law' .its function_handle.*'meta' .its datetime"):
        save_tiles(tmp_path / f"a{ending}", tile)
    assert "7" in repr(to_structs(load_tiles(tmp_path / f"a{ending}")).meta)


@pytest.mark.parametrize("name", ["strings_v7.mat", "strings_v73.mat"])
def test_strings_become_text_and_other_objects_stay_closed(path, name):
    """The files were written by the package mat-io."""
    pytest.importorskip("h5py")
    tiles = load_tiles(Path(__file__).parents[1] / "data" / "files" / name)
    assert tiles.color.tolist() == [[0, 0, 1], [1, 0, 0]]
    with pytest.warns(MagtenseWarning, match="'made' .its datetime"):
        save_tiles(path, tiles)
    first, second = to_structs(load_tiles(path))
    assert first.label.tolist() == ["nørth 🧲"]
    assert [[cell.tolist() for cell in row] for row in second.label] == [
        [["a"], ["bcd"]],
        [[], ["ef"]],
    ]


def test_an_object_or_version_4_is_named(path):
    table = Path(__file__).parents[1] / "data" / "files" / "brought" / "matlab_object.mat"
    scipy.io.savemat(path, {"r0": np.eye(3)}, format="4")
    for load in load_tiles, load_points:
        with pytest.raises(ValueError, match="'rotor' is a Matlab object of the class table"):
            load(table)
        with pytest.raises(ValueError, match="version 4"):
            load(path)


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        ({"A": np.eye(3), "gap": 1.0}, "only A could be n x 3 points"),
        ({"rgb": np.eye(3)}, "only rgb could be n x 3 points"),
        ({"pts_mm": np.eye(3)}, "may be in mm"),
        ({"pts": np.eye(3), "unit": "cm"}, "may be in cm"),
    ],
)
def test_three_columns_do_not_make_points(path, variables, message):
    path.write_bytes(v5(**variables))
    with pytest.raises(ValueError, match=message):
        load_points(path)
    assert load_points(path, next(iter(variables)), unit="mm")[0, 0] == 0.001
