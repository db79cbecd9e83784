"""The table reader, through the points that it reads."""

import io
import os
import pickle

import numpy as np
import pytest
from scipy.io import savemat

from magtense_cyl.files import reading
from magtense_cyl.files.points import load_points

POINTS = [[0.5, -1.25, 3.0], [0.001, 2.0, -0.75]]
PLAIN = "x,y,z\n0.5,-1.25,3\n0.001,2,-0.75\n"
ROWS = "0.5 -1.25 3\n0.001 2 -0.75\n"


@pytest.fixture
def read(tmp_path):
    def load(content, **options):
        path = tmp_path / "points"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_points(path, **options)

    return load


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(read, encoding, end):
    assert read(("Målepunkter\n" + PLAIN).replace("\n", end).encode(encoding)).tolist() == POINTS


@pytest.mark.parametrize(
    "text",
    [
        ROWS,
        ROWS.rstrip(),
        "  0.5   -1.25    3\n0.001\t\t2\t-0.75  \n",
        "0.5\t\t-1.25\t3\n0.001\t2\t-0.75\n",
        "0.5, -1.25, 3,\n0.001, 2, -0.75,\n",
        "0,5;-1,25;3\n0,001;2;-0,75\n",
        "0,5\t-1,25\t3\n0,001\t2\t-0,75\n",
        "0,5 -1,25 3\n0,001 2 -0,75\n",
        '"x","y","z"\n"0,5","-1,25","3"\n"0,001","2","-0,75"\n',
        "sep=;\nX;Y;Z\n0.5;-1.25;3\n;;\n1e-3;2;-0.75\n;;\n",
        "5D-1 \u22121.25 +3.\n.1E-2 2 -.75\n",
        "Probe points, run 3,,\n\nExported,2024,12,20\n X , Y , Z \n" + PLAIN[6:],
        "Field probe points\n" + ROWS,
        "Scan of x and y for run two\n" + ROWS,
        "% Model: a.mph\n% x      y      z\n0.5 -1.25 3 % first\n\n# gap\n0.001 2 -0.75\n",
        "# columns: z y x\n3 -1.25 0.5\n-0.75 2 0.001\n",
        'name,z,y,x\nnorth pole,3,-1.25,0.5\n"a,\nb",-0.75,2,0.001\n',
        ",x,y,z\n0,0.5,-1.25,3\n1,0.001,2,-0.75\n",
        ",,\n,0.5,-1.25,3\n,0.001,2,-0.75\n",
        "pts1,pts2,pts3\n" + PLAIN[6:],
        "pos_x,Y coordinate,pz\n" + PLAIN[6:],
        "| x | y | z |\n|---|---|---|\n| 0.5 | -1.25 | 3 |\n| 0.001 | 2 | -0.75 |\n",
        "x,y,z\n0.5,-1.25,3\nx,y,z\n0.001,2,-0.75\n",
        "2\n" + ROWS,
        "Units: SI\n" + ROWS,
        "Unit;mm;\n500;-1250;3000\n1;2000;-750\n",
        "x [mm],y (cm),z/m\n500,-125,3\n1,200,-0.75\n",
        "x [mm] y [mm] z [mm]\n500 -1250 3000\n1 2000 -750\n",
        "x_mm;y in mm;z, mm\n500;-1.250,0;3.000\n1;2.000;-750\n",
        "x,y,z\nmm,[mm],(m)\n500,-1250,3\n1,2000,-0.75\n",
        '"x\n[mm]",y [m],z [m]\n500,-1.25,3\n1,2,-0.75\n',
        "% Length unit:  mm\n% x  y  z  mf.normB (T) @ t=0\n500 -1250 3000 NaN\n1 2000 -750 1\n",
    ],
)
def test_forms_that_people_save(read, text):
    assert read(text).tolist() == POINTS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("x,y,z\n", "no rows"),
        ("nothing here\n", "neither a header"),
        ("x,y,z\n0,5,1,5,2,5\n", "line 2 has 6 values.*decimal commas"),
        ("0,5,1,5,2,5\n", "line 1 has 6 values.*decimal commas"),
        ("1 2\n3 4\n", "line 1 has 2 values"),
        ("1 2 3\n4 5\n", "line 2 has 2 values"),
        ("x,y,z\n1,,3\n", "line 2, column 'y': the value is missing"),
        ("x\ty\tz\n1\t\t3\n", "line 2, column 'y': the value is missing"),
        ("1,2,3\n\n4,nan,6\n", "line 3, column 2: 'nan' is not a finite"),
        ("1,2,3\n4,1e999,6\n", "line 2, column 2"),
        ("1,2,3\n4,1_0,6\n", "line 2, column 2"),
        ("1,2,3\n#N/A,5,6\n", "line 2, column 1"),
        ("#DIV/0!,#N/A,6\n1,2,3\n", "line 1, column 1"),
        ("1,two,three\n4,5,6\n", "line 1, column 2"),
        ("1,2,3\nx,y,z\n4,5,6\n", "line 1 holds numbers above the header"),
        ("name,x,y,z\na,1,2,3\nTotal,1,2,3\n", "line 3 sums up"),
        ("1,500\t2\t3\n", "line 1.*'1,500' may be a decimal mark"),
        ("1.500;2;3\n", "line 1.*'1.500' may be a decimal mark"),
        ("0,5;1;2\n1.500;2;3\n", "line 2.*may be a decimal mark"),
        ("0,5;1;2\n0.5;2;3\n", "line 2.*another decimal mark.*line 1"),
        ("r,theta,z\n1,2,3\n", "line 1: the header must name x, y and z"),
        ("% r phi z\n1 2 3\n", "line 1: the header must name x, y and z"),
        ("x,x,z\n1,2,3\n", "once each"),
        ("xmm ymm zmm\n1 2 3\n", "once each"),
        ("id,x,y,z\n#1,1,2,3\nb,4,5,6\n", "line 2 may be a row or a comment"),
        ("Units: ft\n1 2 3\n", "line 1.*unit 'ft'"),
        ('x;y;z\n,"1\n2";3', "line 2"),
        ("a,b,c\n1,2,3\n", "once each"),
        ("x [ft],y [ft],z [ft]\n1,2,3\n", "line 1.*unit 'ft'"),
        ("x,y,z\nft,ft,ft\n1,2,3\n", "line 2"),
        ("x,y,z [mm]\n1,2,3\n", "lacks its unit"),
        ("% all lengths in mm\n1 2 3\n", "line 1 mentions the unit 'mm'"),
        ("Points (inches)\nx,y,z\n1,2,3\n", "line 1 mentions the unit"),
        ("3\n1 2 3\n4 5 6\n", "line 1 counts 3 rows, but 2 follow"),
        ("0,1,2\n0.5,1.0,2.5\n1.0,1.5,2.0\n", "line 1.*pandas"),
        ('x,y,z\n1,2,"3\n4,5,6\n', "line 2 opens a quotation"),
        ("1 " * 40_000, "line 1 has 40000 values"),
        (b"PK\x03\x04sheet", "spreadsheet"),
        (pickle.dumps(POINTS), "not a text file"),
        (PLAIN.encode("utf-16")[:-1], "damaged"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_what_is_unclear_is_refused_with_its_cause(read, text, message):
    with pytest.raises(ValueError, match="points: .*" + message):
        read(text)


def test_options_settle_what_is_ambiguous(read):
    assert read("1,500\t2\t3\n", decimal=",").tolist() == [[1.5, 2, 3]]
    assert read("1,500\t2\t3\n", decimal=".").tolist() == [[1500, 2, 3]]
    assert read("1.500,2,3\n", decimal=",").tolist() == [[1.5, 2, 3]]
    assert read("% in mm\n9 2 3\n", unit="mm").tolist() == [[0.009, 0.002, 0.003]]
    with pytest.raises(ValueError, match="its own unit"):
        read("x [m],y [m],z [m]\n1,2,3\n", unit="mm")


@pytest.mark.parametrize("count", [7, 500])  # each side of the switch to NumPy's parser
@pytest.mark.parametrize(
    ("delimiter", "mark"), [(",", "."), (";", "."), (";", ","), ("\t", ","), (" ", "."), (" ", ",")]
)
def test_random_doubles_read_back_exactly(read, count, delimiter, mark):
    rng = np.random.default_rng(count)
    points = rng.normal(size=(count, 3)) * 10.0 ** rng.integers(-20, 20, (count, 3))
    rows = [delimiter.join(map(repr, row)).replace(".", mark) for row in points.tolist()]
    assert np.array_equal(read("\n".join(rows)), points)
    labelled = ["name x y z".replace(" ", delimiter), *(f"a{delimiter}{row}" for row in rows)]
    assert np.array_equal(read("\n".join(labelled)), points)


@pytest.mark.parametrize("last", ["1;2;3;4", "1;2", "1.500;2;3", "1;nan;3", "1;x;3", "1;;3"])
def test_a_fault_at_the_end_of_a_long_table_is_found(read, last):
    with pytest.raises(ValueError, match="line 501"):
        read("0,5;1;2\n" * 500 + last)


def npy(array):
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


def mat(**variables):
    stream = io.BytesIO()
    savemat(stream, variables, do_compression=True)
    return stream.getvalue()


def test_arrays_keep_their_shape(read):
    grid = np.arange(24).reshape(2, 4, 3)
    assert np.array_equal(read(npy(np.asfortranarray(grid).astype(">i2"))), grid)
    assert np.array_equal(read(mat(pts=grid, n=8, title="scan")), grid)
    assert np.array_equal(read(mat(X=grid[..., 0], Y=grid[..., 1], Z=grid[..., 2])), grid)
    assert np.array_equal(read(mat(a=[1, 2], b=[3, 4], c=[5, 6]), variable="a,c,b")[1], [2, 6, 4])
    assert read(mat(a=grid, b=POINTS), variable="b").tolist() == POINTS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (npy(np.array([{}], dtype=object)), "pickled"),
        (npy(np.zeros((3, 5))), "transpose"),
        (npy(np.zeros((2, 3), complex)), "real numbers"),
        (npy([[0, 0, 0], [0, np.inf, 0]]), r"index \[1\]"),
        (npy(POINTS)[:-1], "cut short"),
        (npy(POINTS)[:40], "damaged"),
        (npy(POINTS).replace(b"(2, 3), }" + b" " * 9, b"(9999999999, 3), }"), "limit"),
        (mat(a=POINTS, b=POINTS), "several variables.*a, b"),
        (mat(a=np.zeros((3, 5))), "transpose"),
        (mat(a="text", b=1, c=2), "no variable holds.*a, b, c"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_arrays(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_limits(read, tmp_path, monkeypatch):
    huge = tmp_path / "huge.csv"
    huge.touch()
    os.truncate(huge, reading.MAX_BYTES + 1)
    with pytest.raises(ValueError, match="limit of 512 MiB"):
        load_points(huge)
    monkeypatch.setattr(reading, "MAX_ROWS", 2)
    with pytest.raises(ValueError, match="limit of 2"):
        read(mat(pts=np.zeros((4, 3))))
    with pytest.raises(ValueError, match="limit of 2"):
        read(ROWS * 2000)
