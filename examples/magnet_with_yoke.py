"""A magnet between two iron bars, which carry its flux to an air gap until they saturate."""

import matplotlib.pyplot as plt
import numpy as np

from magtense_cyl import MU0, B_field, Curve, Tiles, iterate_magnetization, refine

MM = 1e-3
CELL = 2.5  # mm; equal cubes are the mesh that collocation likes best
DEPTH = 10  # mm

# An illustrative mild steel. Use your supplier's table here, or `load_curve`.
steel = Curve.from_BH(
    H=[0, 100, 200, 400, 1000, 3000, 10_000, 30_000, 100_000, 1_000_000],
    B=[0, 0.30, 0.70, 1.10, 1.40, 1.60, 1.80, 2.00, 2.17, 3.32],
)

# Outlines in the xz plane, in mm: (x from, x to, z from, z to).
MAGNET = [(-30, -5, -10, 10)]
YOKE = [(-30, 15, 10, 15), (-30, 15, -15, -10), (5, 15, 2.5, 10), (5, 15, -10, -2.5)]


def blocks(outlines, **material):
    """Prisms with these outlines, cut into cubes."""
    x0, x1, z0, z1 = np.transpose(outlines)
    size = np.column_stack([x1 - x0, np.full(len(x0), DEPTH), z1 - z0])
    centre = np.column_stack([x0 + x1, 0 * x0, z0 + z1]) / 2
    prisms = Tiles(len(size), tile_type=2, size=MM * size, offset=MM * centre, **material)
    return refine(prisms, np.rint(size / CELL).astype(int))


magnet = blocks(MAGNET, M_rem=1.3 / MU0, easy_axis=[0, 0, 1], mu_r_ea=1.05, mu_r_oa=1.17)
circuit = magnet + blocks(YOKE, magnet_type=2)
iterate_magnetization(magnet)
iterate_magnetization(circuit, curves=steel)

gap = MM * np.array([10, 0, 0])
print(f"Gap field without the yoke: {abs(B_field(magnet, gap)[2]):.3f} T")
print(f"Gap field with the yoke: {abs(B_field(circuit, gap)[2]):.3f} T")
print(f"Largest polarization: {MU0 * np.linalg.norm(circuit.M, axis=1).max():.2f} T")

figure, (section, line) = plt.subplots(
    1, 2, figsize=(12, 4.4), width_ratios=[3, 2], layout="constrained"
)

# Within iron the field is best at the centres of the cells, so sample the section there.
x, z = np.meshgrid(np.arange(-40, 25, CELL) + CELL / 2, np.arange(-22.5, 22.5, CELL) + CELL / 2)
B = B_field(circuit, MM * np.stack([x, np.full_like(x, CELL / 2), z], axis=-1))
colours = section.pcolormesh(x, z, np.linalg.norm(B, axis=-1), vmin=0)
section.streamplot(x[0], z[:, 0], B[..., 0], B[..., 2], color="white", linewidth=0.5)
for outlines, colour in (YOKE, "black"), (MAGNET, "red"):
    for x0, x1, z0, z1 in outlines:
        section.fill([x0, x1, x1, x0], [z0, z0, z1, z1], fill=False, color=colour, zorder=3)
figure.colorbar(colours, label="|B| (T)")
section.set(title="Magnet (red) and yoke (black)", xlabel="x (mm)", ylabel="z (mm)", aspect=1)

x = np.linspace(-4, 25, 200)
for label, tiles in ("with the yoke", circuit), ("magnet alone", magnet):
    line.plot(x, -B_field(tiles, MM * np.outer(x, [1, 0, 0]))[:, 2], label=label)
line.axvspan(5, 15, color="0.92")
line.set(title="Through the gap", xlabel="x (mm)", ylabel="$-B_z$ (T)")
line.legend()

figure.savefig("magnet_with_yoke.png", dpi=110)
