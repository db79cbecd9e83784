"""The force of an ironless voice coil against its stroke.

The coil moves along the bore of a ring magnet that is magnetized radially. The force stays level
for as long as the coil is well within the magnet, so with the same turns a short coil does best,
at the price of a higher current density and inductance.

Writes voice_coil.png to the current directory.
"""

import matplotlib.pyplot as plt
import numpy as np

from magtense_cyl import coil, cylinder_tile, force_torque, inductance, plot_map

MM = 1e-3
MAGNET = cylinder_tile(
    r=(14 * MM, 22 * MM), z=(-6 * MM, 6 * MM), polarization=(-1.3, 0, 0), axes="cylindrical"
)
LENGTHS = np.array([4, 12]) * MM


def winding(length):
    return coil(r=(12 * MM, 13.5 * MM), z=(-length / 2, length / 2), current=1, turns=100)


def main():
    strokes = np.arange(10) * MM
    figure, (left, right) = plt.subplots(1, 2, figsize=(10, 3.6), layout="constrained")
    plot_map(MAGNET + winding(LENGTHS[0]), extent=np.array([0, 34, -14, 14]) * MM, ax=left)
    for length in LENGTHS:
        mover = winding(length)
        force = [force_torque(mover.moved((0, 0, z)), MAGNET, rtol=1e-4)[0][2] for z in strokes]
        print(f"{length / MM:g} mm long: {force[0]:.4f} N/A, {inductance(mover) / MM:.4f} mH")
        # The force is the same on either side of the middle.
        stroke = np.concatenate([-strokes[:0:-1], strokes])
        right.plot(stroke / MM, force[:0:-1] + force, ".-", label=f"{length / MM:g} mm")
    right.set(xlabel="stroke (mm)", ylabel="force at 1 A (N)")
    right.legend(title="coil's length", frameon=False)
    right.grid(alpha=0.3)
    figure.savefig("voice_coil.png", dpi=100)


if __name__ == "__main__":
    main()
