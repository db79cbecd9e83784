"""Torque of a coaxial magnetic coupling against the angle between its two rotors.

Each rotor carries eight segments, magnetized alternately outwards and inwards. The peak of the
curve is the pull-out torque: under a larger load the coupling slips.

Writes magnetic_coupling.png to the current directory.
"""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.patches import Wedge

from magtense_cyl import cylinder_tile, force_torque

MM = 1e-3
POLES = 8
PITCH = 2 * np.pi / POLES
COVER = 0.85  # the share of a pole pitch that is magnet
INNER, OUTER = (15 * MM, 20 * MM), (22 * MM, 27 * MM)


def rotor(radii, angle=0.0):
    """The magnets of one rotor, turned by `angle`. Each is magnetized along its middle radius."""
    return sum(
        cylinder_tile(
            r=radii,
            theta=(middle - COVER * PITCH / 2, middle + COVER * PITCH / 2),
            z=(-15 * MM, 15 * MM),
            polarization=(-1) ** k * 1.25 * np.array([np.cos(middle), np.sin(middle), 0]),
        )
        for k, middle in enumerate(angle + PITCH * np.arange(POLES))
    )


def torque(angle):
    """On the inner rotor about the axis, in N m. By symmetry each magnet takes an equal share."""
    magnet = rotor(INNER, angle)[0]
    return POLES * force_torque(magnet, rotor(OUTER), pivot=(0, 0, 0), rtol=1e-4)[1][2]


def draw(ax, tiles):
    for k, ((r0, theta0, _), (dr, dtheta, _)) in enumerate(
        zip(tiles.center_pos, tiles.dev_center, strict=True)
    ):
        start, end = np.degrees([theta0 - dtheta / 2, theta0 + dtheta / 2])
        color = "C0" if k % 2 else "C3"
        ax.add_patch(Wedge((0, 0), (r0 + dr / 2) / MM, start, end, width=dr / MM, color=color))


def main():
    angles = np.linspace(0, 2 * PITCH, 33)
    torques = np.array([torque(angle) for angle in angles])
    peak = torques.argmin()
    print(f"pull-out torque: {-torques[peak]:.3f} N m at {np.degrees(angles[peak]):.1f} degrees")

    figure, (section, curve) = plt.subplots(
        1, 2, figsize=(10, 4), width_ratios=(2, 3), layout="constrained"
    )
    draw(section, rotor(INNER, angles[peak]) + rotor(OUTER))
    section.set(xlim=(-30, 30), ylim=(-30, 30), aspect="equal", xlabel="x (mm)", ylabel="y (mm)")
    section.set_title("At pull-out (red: magnetized outwards)")
    curve.plot(np.degrees(angles), torques, ".-")
    curve.set(xlabel="angle of the inner rotor (degrees)", ylabel="torque on it (N m)")
    curve.set_title(f"{POLES} poles, 2 mm gap, 30 mm long")
    curve.grid(alpha=0.3)
    figure.savefig("magnetic_coupling.png", dpi=120)


if __name__ == "__main__":
    main()
