"""A magnet between two iron bars, which carry its flux to an air gap until they saturate."""

import matplotlib.pyplot as plt
import numpy as np

from magtense_cyl import MU0, B_field, Curve, Tiles, iron, plot_map, solve

MM = 1e-3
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
    """Prisms with these outlines: one tile for each part."""
    x0, x1, z0, z1 = np.transpose(outlines)
    size = np.column_stack([x1 - x0, np.full(len(x0), DEPTH), z1 - z0])
    centre = np.column_stack([x0 + x1, 0 * x0, z0 + z1]) / 2
    return Tiles(len(size), tile_type=2, size=MM * size, offset=MM * centre, **material)


magnet = blocks(MAGNET, M_rem=1.3 / MU0, easy_axis=[0, 0, 1], mu_r_ea=1.05, mu_r_oa=1.17)
gap, neck = MM * np.array([(10, 0, 0), (0, 0, 12.5)])
alone = solve(magnet, points=gap)
circuit = solve(magnet + iron(blocks(YOKE), curve=steel), rtol=0.02, points=[gap, neck])

in_yoke = np.linalg.norm(B_field(circuit, neck))
print(circuit)
print(f"Gap field without the yoke: {abs(B_field(alone, gap)[2]):.3f} T")
print(f"Gap field with the yoke: {abs(B_field(circuit, gap)[2]):.3f} T")
print(f"Flux density in the yoke: {in_yoke:.2f} T")

figure = plt.figure(figsize=(13, 5), layout="constrained")
plot_map(circuit, "xz", resolution=120, limits=(0, 2), ax=figure.add_subplot(1, 2, 1))
circuit.plot(figure.add_subplot(1, 2, 2, projection="3d"))
figure.savefig("magnet_with_yoke.png", dpi=110)
