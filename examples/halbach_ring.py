"""A dipole Halbach ring: a map of its field, and how uniform the field is in the bore."""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import CenteredNorm
from matplotlib.patches import Wedge

from magtense_cyl import B_field, halbach_ring, iterate_magnetization

R_INNER, R_OUTER, HEIGHT, SEGMENTS = 0.025, 0.05, 0.15, 16
SAMPLE = 0.01  # radius of the sphere in which the field should be uniform
MM = 1e3

ring = halbach_ring(R_INNER, R_OUTER, HEIGHT, SEGMENTS, B_rem=1.3, mu_r_ea=1.05, mu_r_oa=1.17)
iterate_magnetization(ring)
B0 = B_field(ring, [0, 0, 0])[0]


def deviation(points):
    """Of |B| from its value at the centre, in parts per million."""
    return 1e6 * (np.linalg.norm(B_field(ring, points), axis=-1) / B0 - 1)


def midplane(half_width):
    x, y = np.meshgrid(*[np.linspace(-half_width, half_width, 200)] * 2)
    return MM * x, MM * y, np.stack([x, y, 0 * x], axis=-1)


# A field component in air has its extremes on the boundary, so the sphere's surface will do.
polar, azimuth = np.meshgrid(np.linspace(0, np.pi, 37), np.linspace(0, 2 * np.pi, 73))
sphere = [np.sin(polar) * np.cos(azimuth), np.sin(polar) * np.sin(azimuth), np.cos(polar)]
spread = np.ptp(deviation(SAMPLE * np.stack(sphere, axis=-1)))
print(f"Field at the centre: {B0:.4f} T")
print(f"Homogeneity in a sphere of radius {MM * SAMPLE:g} mm: {spread:.0f} ppm, peak to peak")

figure, (whole, bore, axis) = plt.subplots(1, 3, figsize=(15, 4.4), layout="constrained")

x, y, points = midplane(1.25 * R_OUTER)
B = B_field(ring, points)
colours = whole.pcolormesh(x, y, np.linalg.norm(B, axis=-1), vmin=0)
whole.streamplot(x[0], y[:, 0], B[..., 0], B[..., 1], color="white", linewidth=0.5)
for tile in ring:
    start, end = np.degrees(tile.center_pos[1] + tile.dev_center[1] * np.array([-0.5, 0.5]))
    whole.add_patch(Wedge((0, 0), MM * R_OUTER, start, end, width=MM * (R_OUTER - R_INNER), fill=0))
r, phi, _ = ring.center_pos.T
whole.quiver(MM * r * np.cos(phi), MM * r * np.sin(phi), *ring.M.T[:2], pivot="mid", zorder=3)
figure.colorbar(colours, label="|B| (T)")
whole.set(title="Midplane, with the magnetization", xlabel="x (mm)", ylabel="y (mm)", aspect=1)

x, y, points = midplane(1.5 * SAMPLE)
ppm = np.ma.masked_where(np.hypot(x, y) > 1.5 * MM * SAMPLE, deviation(points))
colours = bore.contourf(x, y, ppm, levels=16, norm=CenteredNorm(), cmap="RdBu_r")
bore.add_patch(plt.Circle((0, 0), MM * SAMPLE, fill=False, linestyle="--"))
figure.colorbar(colours, label="deviation of |B| (ppm)")
bore.set(title=f"Bore: {spread:.0f} ppm in the sphere", xlabel="x (mm)", ylabel="y (mm)", aspect=1)

z = np.linspace(-HEIGHT, HEIGHT, 301)
axis.plot(MM * z, B_field(ring, np.outer(z, [0, 0, 1]))[:, 0])
axis.axvspan(-MM * HEIGHT / 2, MM * HEIGHT / 2, color="0.92")
axis.set(title="Along the axis", xlabel="z (mm)", ylabel="$B_x$ (T)")

figure.savefig("halbach_ring.png", dpi=110)
