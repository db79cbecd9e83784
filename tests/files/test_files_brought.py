"""Files in the layouts of real programs: each is read rightly, or refused with its cause."""

import json
import struct
from pathlib import Path

import numpy as np
import pytest

from magtense_cyl import MU0, H_field, MagtenseWarning, load_curve, load_tiles, save_tiles
from magtense_cyl.files.points import load_points
from magtense_cyl.structs import to_structs

FOLDER = Path(__file__).parents[1] / "data" / "files" / "brought"
CASES = json.loads((FOLDER / "cases.json").read_text())
LOADERS = {"points": load_points, "curve": load_curve, "tiles": load_tiles}
REFUSED = {"bh_no_header.txt", "m_first.txt", "old_format.mat"}  # where either would be right
POINTS = [[0.001, 0.002, 0.015], [0.003, -0.002, 0.0175]]
METRES, MILLIMETRES = "0.001 0.002 0.015\n0.003 -0.002 0.0175\n", "1 2 15\n3 -2 17.5\n"
H = np.array([0, 50, 100, 200, 400, 800, 2000, 5000, 15000, 40000, 100000.0])
B = np.array([0, 0.37, 0.6, 0.89, 1.16, 1.38, 1.58, 1.74, 1.91, 2.04, 2.165])
M = B / MU0 - H


@pytest.fixture
def file(tmp_path):
    def write(content):
        (tmp_path / "a").write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / "a"

    return write


def rows(*columns, between="\t"):
    return "".join(between.join(map(repr, row)) + "\n" for row in np.transpose(columns).tolist())


def short(value):
    return repr(value)[:30]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_samples(case, tmp_path):
    if case["file"].endswith(".xlsx"):
        pytest.importorskip("openpyxl")
    path, load = FOLDER / case["file"], LOADERS[case["kind"]]
    if "expect" not in case or case["file"] in REFUSED:
        with pytest.raises(ValueError) as caught:
            load(path, **case.get("options", {}))
        message = str(caught.value).replace(str(path), "").lower()
        assert any(word in message for word in case["refuse"]) and "damaged" not in message
        return
    found, expected = load(path, **case.get("options", {})), case["expect"]
    if case["kind"] == "points":
        np.testing.assert_allclose(found, expected, rtol=1e-15)
    elif case["kind"] == "curve":
        np.testing.assert_allclose(found(expected["H"]), expected["M"], rtol=1e-9)
    else:
        np.testing.assert_allclose(H_field(found, expected["point"]), expected["H"], rtol=1e-9)
    for name, text in case.get("keeps", {}).items():
        save_tiles(tmp_path / "a.mat", found)
        assert getattr(to_structs(load_tiles(tmp_path / "a.mat")), name).tolist() == [text]


COMSOL = "% Model: a.mph\n% Version: COMSOL 6.2\n% Dimension: 3\n% Length unit: mm\n"
GRID = "Grid Output Min: [1mm -2mm 15mm] Max: [3mm 2mm 17.5mm] Grid Size: [2mm 4mm 2.5mm]\n"


def with_values(text, count):
    return text.replace("\n", " 7" * count + "\n")


@pytest.mark.parametrize(
    "text",
    [
        COMSOL + "% x    y    z    mf.Bx (T) @ I=1 mf.By (T) @ I=1\n" + with_values(MILLIMETRES, 2),
        COMSOL + "% Coordinates\n" + MILLIMETRES + "% Elements (triangles)\n1 2 1\n",
        "% Length unit,mm\n% X,Y,Z,mf.normB (T)\n" + with_values(MILLIMETRES, 1).replace(" ", ","),
        GRID + 'X, Y, Z, Vector data "<Bx,By,Bz>"\n' + with_values(METRES, 3),
        GRID + 'X, Y, Z, Scalar data "Mag_B"\n' + with_values(MILLIMETRES, 1),
        'Vector data "<Hx,Hy,Hz>"\n' + with_values(METRES, 3),
        "# Vector data in a gap\nx y z\n" + METRES,
        "2 points\n1e-3 0.002 0.015 ! first\n0.003 -0.002 0.0175  x,y,z\n",
        "Unit=mm\n" + MILLIMETRES,
        '"X [mm]","Y [mm]","Z [mm]","Mag_B [mTesla]"\n1,2,15,7\n3,-2,17.5,7\n',
        "2 1 1\n1 Z [CM]\n2 Y [CM]\n3 X [METRE]\n0\n1.5 0.2 0.001\n1.75 -0.2 0.003\n",
        "Point ID,Points_0,Points_1,Points_2,Points_Magnitude\n"
        "0,0.001,0.002,0.015,1\n1,0.003,-0.002,0.0175,1\n",
        "Column 1: z, mm\nColumn 2: y, mm\nColumn 3: x, mm\n15 2 1\n17.5 -2 3\n",
        "2\n0.001,0.002,0.015:x,y,z\n0.003,-0.002,0.0175,   :x,y,z\n",
        "2, :n,points\r\n" + METRES,
        "x y z\n# mm mm mm\n" + MILLIMETRES,
        '"# x"\t"y"\t"z"\n"# mm"\t"mm"\t"mm"\n' + MILLIMETRES.replace(" ", "\t"),
        "% x y z\n% [mm] [mm] [mm]\n" + MILLIMETRES,
        "# x / mm  y / mm  z / mm\n" + MILLIMETRES,
        "x;y;z / mm\n" + MILLIMETRES.replace(" ", ";"),
        "# my probe points\n" + METRES,
        "# air gap 2 mm, magnet 10mm\n" + METRES,
        'x,y,z,log\n0.001,0.002,0.015,"' + "a, b; " * 150_000 + '"\n0.003,-0.002,0.0175,\n',
    ],
    ids=short,
)
def test_points_as_programs_export_them(file, text):
    np.testing.assert_allclose(load_points(file(text)), POINTS, rtol=1e-15)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# Rayon Angle Hauteur\n" + METRES, "must name x, y and z"),
        ("Radio ángulo altura\n" + METRES, "must name x, y and z"),
        ("% Bx By Bz\n" + METRES, "must name x, y and z"),
        ("# time (s) arc length (m) norm of B (T)\n" + METRES, "must name x, y and z"),
        ('"B:0","B:1","B:2"\n' + METRES.replace(" ", ","), "must name x, y and z"),
        ("Var1,Var2,Var3,Var4\n1,2,3,4\n", "must name x, y and z"),
        (
            "Column 1: Length, mm\nColumn 2: B.n, Tesla\nColumn 3: B.t, Tesla\n" + METRES,
            "must name",
        ),
        ('Rho, Phi, Z, Scalar data "B"\n' + with_values(METRES, 1), "must name x, y and z"),
        ("# probe in cylindrical coordinates\n" + METRES, "line 1 suggests other columns"),
        ("# the columns are z, x and y\n" + METRES, "line 1 suggests other columns"),
        ("mT mT mT\n" + METRES, "must name x, y and z"),
        ('Vector data "<Hx,Hy,Hz>"\nNumElems 2\n' + METRES, "no columns x, y and z"),
        ("# unit: 0.1 mm\n" + MILLIMETRES, "line 1 mentions the unit 'mm'"),
        (COMSOL + "% Expressions: 2\n% Arc length mf.normB (T) mf.Bz (T) @ 1\n" + METRES, "must"),
        ("Radius Winkel Hoehe\n# run 3\n" + METRES, "line 1 suggests other columns"),
        ("Radius in m Winkel in Grad Hoehe in m\n" + METRES, "line 1 suggests other columns"),
        ("# lengths in in\n" + METRES, "mentions the unit 'in'"),
        ("# mm\n" + MILLIMETRES, "line 1 mentions the unit 'mm'"),
        ("# mm mm mm\n" + MILLIMETRES, "line 1 mentions the unit 'mm'"),
        ("# coordinates: millimetres\n" + MILLIMETRES, "mentions the unit"),
        ("# alle Angaben in Zoll\n" + MILLIMETRES, "mentions the unit"),
        ("1 2 15 # mm\n3 -2 17.5\n", "line 1 mentions the unit"),
        (MILLIMETRES + "# all in cm\n", "line 3 mentions the unit"),
        ("x,y,z,unit\n1,2,15,mm\n", "line 2 mentions the unit"),
        ("x,y,z,(mm)\n1,2,15,\n", "line 1 mentions the unit"),
        ("% Unit: mm\n1 2 3\n% Unit: m\n1 2 3\n", "line 3: the unit changes"),
        ("2 1 1\n1 X\n2 Y\n3 Z\n0\n" + MILLIMETRES, "mentions the unit 'cm'"),
        ("3 1 1\n1 X [MM]\n2 Y [MM]\n3 Z [MM]\n0\n" + MILLIMETRES, "counts 3 rows, but 2"),
        ("3 :points\n1, 2, 3 :x,y,z\n", "counts 3 rows, but 1"),
        (COMSOL + "% Grid\n1 2 3\n1 2 3\n1 2 3\n", "spreadsheet format"),
        ("# vtk DataFile Version 3.0\n" + METRES, "ParaView"),
    ],
    ids=short,
)
def test_points_that_would_be_a_guess(file, text, message):
    with pytest.raises(ValueError, match=message):
        load_points(file(text))


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ('"H (kA_per_meter)"\t"B (mTesla)"\n' + rows(H / 1e3, B * 1e3), None),
        ("kilogauss;oersteds\n" + rows(B * 10, H * 4e-3 * np.pi, between=";"), None),
        ("Gauss,Remarks,Oe\n" + rows(B * 1e4, H, H * 4e-3 * np.pi, between=","), None),
        ("# T  kA/m\n" + rows(B, H / 1e3), None),
        ("# B H\n# T kA/m\n" + rows(B, H / 1e3), None),
        ("Flussdichte [T]\tFeldstärke [A/cm]\n" + rows(B, H / 100), "BH"),
        ("H [Amp/m]\tInduktion [T]\n" + rows(H, B), "BH"),
        ("Material 1\n Name = iron\n H-B Curve = Variable a\n Real\n" + rows(B, H) + "End\n", None),
        ("<BeginBlock>\n<Mu_x> = 5\n<BHPoints> = 11\n" + rows(B, H) + "<EndBlock>\n", None),
        (rows(B, H), "BH"),
        ("Pure iron\n" + rows(H, B), "BH"),
    ],
    ids=short,
)
def test_curves_as_programs_export_them(file, text, kind):
    np.testing.assert_allclose(load_curve(file(text), kind)(H), M, rtol=1e-12)


@pytest.mark.parametrize(
    ("text", "kind", "message"),
    [
        (rows(H / 1e3, B), "BH", "unit of H"),
        ("H\tB\n" + rows(H * 4e-3 * np.pi, B), None, "unit of H"),
        ("H\tM [A/m]\n" + rows(H / 100, M), None, "unit of H"),
        (rows(H, M / 1e3), "MH", "too little for A/m"),
        (rows(H, 1e4 * MU0 * M), "MH", "too little for A/m"),
        (rows(H[:8], 2.5 * B[:8]), "BH", "too much for tesla"),
        (rows(1e4 * B, H * 4e-3 * np.pi), "BH", "swapped"),
        (rows(B, H / 1e3), "BH", "unit of H"),
        ("H\tM\n" + rows(M, H), None, "swapped"),
        ("# H: Oe\n" + rows(H, B), "BH", "mentions the unit 'Oe'"),
        ("Flussdichte [T]\tFeldstärke [A/m]\n" + rows(B, H), None, "kind="),
        ("H,J\n0,1.2\n4e5,1.19\n9e5,0\n", None, "permanent magnet"),
        ("H,B\n-50,-1\n-10,0.2\n0,0.5\n50,1\n", None, "hysteresis loop"),
        (("H-B Curve\n" + rows(B, H) + "End\n") * 2, None, "several curves"),
    ],
    ids=short,
)
def test_curves_that_would_be_a_guess(file, text, kind, message):
    with pytest.raises(ValueError, match=message):
        load_curve(file(text), kind)


def test_very_soft_alloys_are_plausible_and_a_stated_unit_is_believed(file):
    assert load_curve(file(rows(H / 50, B / 3)), "BH").H[1] == 1  # a permeability of 100,000
    assert load_curve(file("H [A/m]\tB [T]\n" + rows(H / 1e3, B))).H[1] == 0.05


@pytest.mark.parametrize("end", [b"\n", b"\r\n"])
def test_a_vertex_may_have_any_bytes_in_the_program_s_output(file, end):
    lines = (FOLDER / "standalone_21.txt").read_bytes().split(b"\n")[1:14]
    lines[7] = b"5,1,1,1,   :tileType"
    raws = [b"\n\r\n\0\x1a,`?", b"\r\n\r\n\r\n\r\n", b":vert\n\xe0\xbf", b'"#\xff\xfe\0\0\0\r']
    for k, raw in enumerate(raws):
        lines += [b"%15.7f%b" % (k, raw), b"%15.7f,   :vert" % -k]
    tiles = load_tiles(file(end.join([b"  2", *lines, *lines, b""])))
    expected = [[0, 1, 2, 3], [struct.unpack("<d", raw)[0] for raw in raws], [0, -1, -2, -3]]
    assert tiles.vertices.tolist() == [expected] * 2


def test_the_oldest_tile_files_cannot_hold_a_tetrahedron(file):
    text = (FOLDER / "standalone_13.txt").read_text()
    assert len(load_tiles(file(text.replace(" \t:", ":")))) == 2
    with pytest.raises(ValueError, match="tile 0 is a tetrahedron"):
        load_tiles(file(text.replace("2,1,1,1", "5,1,1,1")))


def test_a_column_that_was_meant_as_a_field_is_reported(file):
    with pytest.warns(MagtenseWarning, match="'Br .T.' .* did you mean Mrem"):
        load_tiles(file("r0,dr,Br [T]\n1,2,1.2\n"))
    with pytest.warns(MagtenseWarning, match="'x' .* did you mean offset"):
        load_tiles(file("tileType,abc,x\n2,1 1 1,5\n"))


def test_workbooks(tmp_path):
    book, path = pytest.importorskip("openpyxl").Workbook(), tmp_path / "a.xlsx"
    sheets = {
        "parts": [
            ["Rotor"],
            [],
            ["name", "r0 [mm]", "dr [mm]"],
            ['a "b"\tc', 1.125, None],
            [7, 2, 3],
        ],
        "steel": [[None, "H", "B"], *([None, *row] for row in zip(H, B, strict=True))],
        "probe": POINTS,
        "sums": [["r0", "dr"], [1, "=A2/2"]],
    }
    for title, table in sheets.items():
        sheet = book.create_sheet(title)
        for row in table:
            sheet.append(row)
    book.active.append(["Read me"])
    book.save(path)
    tiles = to_structs(load_tiles(path, "parts", decimal=","))
    assert [(t.name, t.r0, t.dr) for t in tiles] == [('a "b" c', 0.001125, 0), (7, 0.002, 0.003)]
    np.testing.assert_allclose(load_curve(path, variable="steel")(H), M, rtol=1e-12)
    assert load_points(path, "probe").tolist() == POINTS
    for sheet, message in [
        (None, "the sheets parts, steel, probe, sums; name one"),
        ("yoke", "no sheet 'yoke'"),
        ("sums", "line 2, column 'dr': '#UNCOMPUTED!'"),
    ]:
        with pytest.raises(ValueError, match=message):
            load_tiles(path, sheet)
