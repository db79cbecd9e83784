import numpy as np
import pytest
from numpy.testing import assert_allclose

from design_cases import MIRRORED, MM, SEGMENT, applied, every_source, exhaustive, gauss, sample
from magtense_cyl import (
    MU0,
    AccuracyWarning,
    B_field,
    EdgeWarning,
    cylinder_tile,
    halbach_ring,
    harmonics,
)
from magtense_cyl.tiles import concatenate


def test_reference_values():
    pitch = np.pi / 8
    ring = concatenate(
        cylinder_tile(
            r=(20 * MM, 40 * MM),
            theta=((k - 0.5) * pitch, (k + 0.5) * pitch),
            z=(-20 * MM, 20 * MM),
            polarization=(1.2 * np.cos(2 * k * pitch), 1.2 * np.sin(2 * k * pitch), 0),
        )
        for k in range(16)
    )
    series = harmonics(ring, 15 * MM, n=33)
    rows = {1: (0.718004285, 5e-10), 15: (1.328234e-8, 5e-15), 17: (-1.38363205e-3, 5e-12)}
    for k, (value, digit) in {**rows, 33: (7.12584694e-6, 5e-15)}.items():
        assert series[k - 1].imag == pytest.approx(value, abs=digit)
    assert np.abs(series.real).max() < 1e-15
    assert np.abs(np.delete(series, [0, 14, 16, 30, 32])).max() < 1e-15


def test_a_uniform_field_is_By_plus_i_Bx():
    assert_allclose(
        harmonics(applied(np.array([1, 2, 3]) / MU0), 0.1, n=2), [2 + 1j, 0], atol=1e-14
    )
    assert not harmonics(applied((0, 0, 1)), 0.1, None).any()


def test_the_series_gives_back_the_field():
    series, theta = harmonics(SEGMENT, 5 * MM, 2 * MM, n=50), np.arange(64) * np.pi / 32
    radial = np.column_stack([np.cos(theta), np.sin(theta), 0 * theta])
    B = (B_field(SEGMENT, 5 * MM * radial + (0, 0, 2 * MM)) * radial).sum(axis=1)
    angles = np.outer(theta, np.arange(1, 51))
    assert_allclose(
        np.sin(angles) @ series.real + np.cos(angles) @ series.imag, B - B.mean(), atol=1e-14
    )


def test_a_circle_through_a_magnet():
    nodes, weights = gauss(80)
    theta = np.concatenate([nodes, 1 + 2.5 * nodes, 3.5 + 2.5 * nodes]) * np.pi / 3
    weights = np.concatenate([weights, 2.5 * weights, 2.5 * weights]) / 3
    radial = np.column_stack([np.cos(theta), np.sin(theta), 0 * theta])
    B = (B_field(SEGMENT, 15 * MM * radial) * radial).sum(axis=1)
    expected = 1j * np.exp(-1j * np.outer([1, 2, 3], theta)) @ (weights * B)
    assert_allclose(harmonics(SEGMENT, 15 * MM, n=3), expected, 1e-9)


@every_source
@pytest.mark.parametrize("images", [0, exhaustive(1)])
def test_the_integral_along_the_axis(solid, images):
    tiles, (nodes, weights) = (
        sample(solid, **MIRRORED | {"sym_op": (1, -1, 1), "use_sym": images}),
        gauss(70),
    )
    tiles += sample(solid, offset=(0.5, 2.5, 0), rot=(1, 2, 3))
    z, dz = 3 * np.tan(np.pi * (nodes - 0.5)), 3 * np.pi * weights / np.sin(np.pi * nodes) ** 2
    theta = np.arange(12) * np.pi / 6
    radial = np.column_stack([np.cos(theta), np.sin(theta), 0 * theta])
    B = (B_field(tiles, 0.2 * radial + np.outer(z, (0, 0, 1))[:, None]) * radial).sum(axis=2)
    expected = 2j / 12 * np.fft.fft(dz @ B)[1:4]
    assert_allclose(harmonics(tiles, 0.2, None, 3), expected, atol=1e-6 * abs(expected).max())


@pytest.mark.parametrize("radius", [0.5, 1, 1.5, 3])
def test_along_the_axis_a_transverse_rod_is_a_plane_dipole(radius):
    rod = cylinder_tile(r=(0, 1), z=(0, 2), polarization=(1, 0, 0))
    expected = [1j * min(1, radius**-2), 0, 0]
    assert_allclose(harmonics(rod, radius, None, 3), expected, atol=1e-12)


def test_along_the_axis_a_ring_has_the_plane_formula():
    ring = halbach_ring(0.02, 0.04, 0.03, n_segments=8)
    B = MU0 * np.linalg.norm(ring.M[0]) * np.log(2) * np.sinc(2 / 8)
    assert abs(harmonics(ring, 0.01, None)[0]) == pytest.approx(0.03 * B, 1e-12)


def test_what_falls_short_warns():
    with pytest.warns(EdgeWarning, match="runs along an edge"):
        harmonics(cylinder_tile(r=(0, 1), z=(0, 1), M=(0, 0, 1)), 1, n=1)
    with pytest.warns(AccuracyWarning, match="estimated error"):
        harmonics(SEGMENT, 15 * MM, n=1, rtol=1e-17)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((0,), "radius must be positive"),
        (([1, 2],), "radius must be one finite number"),
        ((1, np.nan), "z must be one finite number"),
        ((1, 0, 0), "n must be a whole number"),
        ((1, 0, 2.5), "n must be a whole number"),
        ((1, None), "uniform field across"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        harmonics(SEGMENT + applied((1, 0, 0)), *arguments)
