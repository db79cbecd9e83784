"""The error of a magnetic angle sensor that sits off the axis of its shaft.

A disc magnetized across its diameter turns above a chip, which reads the direction of the field in
its own plane. On the axis that reading is exact. Off it, the error has two periods a turn and grows
as the square of the offset.

Writes angle_sensor.png to the current directory.
"""

import matplotlib.pyplot as plt
import numpy as np
from scipy.spatial.transform import Rotation

from magtense_cyl import B_sweep, cylinder_tile, plot_map

MM = 1e-3
MAGNET = cylinder_tile(r=(0, 3 * MM), z=(0, 2.5 * MM), polarization=(1.2, 0, 0))
GAP = 2 * MM
OFFSETS = np.array([0, 0.25, 0.5, 1]) * MM


def main():
    angles = np.radians(np.arange(361))
    chips = np.array([(offset, 0, -GAP) for offset in OFFSETS])
    B = B_sweep(MAGNET, chips, Rotation.from_rotvec(np.outer(angles, (0, 0, 1))))
    # Below the magnet the field points against its magnetization.
    reading = -(B[..., 0] + 1j * B[..., 1])
    errors = np.angle(reading * np.exp(-1j * angles)[:, None], deg=True)
    print(f"field on the axis: {abs(reading[0, 0]) / MM:.3f} mT")

    figure, (left, right) = plt.subplots(1, 2, figsize=(10, 3.6), layout="constrained")
    plot_map(MAGNET, extent=np.array([-6, 6, -4.5, 5.5]) * MM, lines=0.7, ax=left)
    for chip, error in zip(chips / MM, errors.T, strict=True):
        print(f"offset {chip[0]:.2f} mm: errors up to {abs(error).max():.4f} degrees")
        (line,) = right.plot(np.degrees(angles), error, label=f"{chip[0]:g} mm")
        left.plot(chip[0], chip[2], "o", color=line.get_color(), mec="white", ms=5)
    right.set(xlabel="shaft angle (°)", ylabel="error (°)", xticks=range(0, 361, 90))
    right.legend(title="offset", loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    right.grid(alpha=0.3)
    figure.savefig("angle_sensor.png", dpi=100)


if __name__ == "__main__":
    main()
