"""Material curves from files."""

import numpy as np
import pytest

from magtense_cyl import MU0, load_curve

H = np.array([0, 100, 2500, 80000.0])
M = np.array([0, 4e5, 1.25e6, 1.5e6])
B = MU0 * (H + M)


@pytest.fixture
def read(tmp_path):
    def load(text, *args, encoding="utf-8", **options):
        (tmp_path / "steel.csv").write_bytes(text.encode(encoding))
        return load_curve(tmp_path / "steel.csv", *args, **options)

    return load


def table(header, *columns, delimiter=","):
    rows = [delimiter.join(map(repr, row)) for row in np.transpose(columns).tolist()]
    return "\n".join([header, *rows])


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        (table("H,M", H, M), None),
        (table("H,B", H, B), None),
        (table("b (T),h (A/m)", B, H), "B-H"),
        (table("B-H curve of a steel\nH [kA/m],B [mT]", H / 1e3, B * 1e3), None),
        (table("H (Oe),B (kG)", H * 4e-3 * np.pi, B * 10), None),
        (table("H,J", H, MU0 * M), None),
        (table("µ0H [mT],μ₀M [T]", 1e3 * MU0 * H, MU0 * M), None),
        (table("H_A_per_m,M (MA/m)", H, M / 1e6), None),
        (table("H [A m^-1],M [T]", H, MU0 * M), None),
        (table("Field strength (A/m),Flux density (T),mu_r", H, B, H), None),
        (table("H,B,M", H, B, M), None),
        (table("H;B\nA/cm;T", H / 100, B, delimiter=";").replace(".", ","), None),
        (table("% H (A/m)   B (T)", H, B, delimiter="  "), None),
        (table("", H, M, delimiter="\t"), "MH"),
        (table("", H, B, delimiter=";"), "bh"),
        (table("x,y", H, B), "BH"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_tables_in_any_unit_give_the_same_curve(read, text, kind):
    curve = read(text, kind, encoding="utf-16")
    np.testing.assert_allclose(curve.H, H, rtol=1e-14)
    np.testing.assert_allclose(np.ravel(curve.M), M, rtol=1e-14)


@pytest.mark.parametrize("T", [[300], [200, 300, 400]])
def test_magtense_format_is_told_by_its_row_of_temperatures(read, T):
    rows = np.outer(1 - np.array(T) / 1000, M)
    lines = np.vstack([[0, *T], np.transpose([H, *rows])])
    curve = read("\n".join(";".join(f"{value:.7f}" for value in line) for line in lines))
    assert curve.H.tolist() == H.tolist()
    np.testing.assert_allclose(np.atleast_2d(curve.M), rows, rtol=1e-14)
    assert np.ravel(curve.T).tolist() == T


@pytest.mark.parametrize(
    ("text", "kind", "message"),
    [
        (table("", H, B), None, "line 2: nothing says whether .* M or B"),
        (table("", H, M, delimiter=";"), None, "nothing says whether"),
        (table("", H, B, M), "BH", "has 3 values"),
        (table("H,B", H, B), "MH", "line 1: the header must name H and M"),
        (table("H,B", H, B), "magtense", "has no header"),
        (table("H,mu_r", H, B), None, "must name H and M or B"),
        (table("H,B,B", H, B, B), None, "once each"),
        (table("H [T],B", H, B), None, "line 1, column 'H.*unit 'T'"),
        (table("H [mA/m],B", H, B), None, "unit 'mA/m'"),
        (table("H,M [G]", H, M), None, "unit 'G'"),
        (table("H,M (emu/g)", H, M), None, "unit 'emu/g'"),
        (table("% H in kA/m\nH,B", H, B), None, "line 1 mentions the unit 'kA/m'"),
        (table("H,B", H, 1e4 * B), None, "too much for tesla"),
        (table("", H, B), "MH", "too little for A/m"),
        (table("H,M", H[[0, 2, 1, 3]], M), None, "line 4: H must increase"),
        (table("H,M", H, M[[0, 2, 1, 3]]), None, "line 4: M must not fall"),
        (table("H,B", H, B[[0, 2, 1, 3]]), None, "line 4: B must not fall"),
        ("0;300;400\n0;0;0\n1;50;40\n2;60;30\n", None, "line 4: M must not fall"),
        ("0;300\n0;0\n1;50\n", "BH", "MagTense's format"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_unclear_or_wrong_tables_are_refused(read, text, kind, message):
    with pytest.raises(ValueError, match=r"steel\.csv: .*" + message):
        read(text, kind)


def test_an_unknown_kind(read):
    with pytest.raises(ValueError, match="one of MH, BH, magtense"):
        read("0,0", "HB")
