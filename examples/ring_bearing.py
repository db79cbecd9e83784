"""Force and stiffness of a passive radial bearing: one ring magnet inside another.

Both rings are magnetized along the axis, so they repel across the gap and the rotor is centred
radially. Earnshaw's theorem sets the price: the three stiffnesses sum to zero, so along the axis
the bearing is unstable, by twice its radial stiffness.

Writes ring_bearing.png to the current directory.
"""

import matplotlib.pyplot as plt
import numpy as np

from magtense_cyl import cylinder_tile, force_torque

MM = 1e-3
HEIGHT = (-3 * MM, 3 * MM)
POLARIZATION = (0, 0, 1.3)  # tesla
STATOR = cylinder_tile(r=(16 * MM, 21 * MM), z=HEIGHT, polarization=POLARIZATION)


def force(displacement):
    """On the rotor, in N."""
    rotor = cylinder_tile(
        r=(10 * MM, 15 * MM), z=HEIGHT, polarization=POLARIZATION, offset=displacement
    )
    return force_torque(rotor, STATOR)[0]


def sweep(axis, distances, step=1e-3 * MM):
    """The force in N and the stiffness -dF/dx in N/m, for displacements along one axis."""
    direction = np.eye(3)[axis]
    before, after = (
        np.array([force((distance + shift) * direction)[axis] for distance in distances])
        for shift in (-step, step)
    )
    return (before + after) / 2, (before - after) / (2 * step)


def main():
    sweeps = {
        "radial": (0, np.linspace(-0.9, 0.9, 13) * MM),
        "axial": (2, np.linspace(-12, 12, 49) * MM),
    }
    figure, axes = plt.subplots(2, 2, sharex="col", figsize=(9, 6), layout="constrained")
    for (name, (axis, distances)), (upper, lower) in zip(sweeps.items(), axes.T, strict=True):
        forces, stiffness = sweep(axis, distances)
        print(f"{name} stiffness at the centre: {stiffness[len(distances) // 2] * MM:.3f} N/mm")
        upper.plot(distances / MM, forces, ".-")
        lower.plot(distances / MM, stiffness * MM, ".-", color="C1")
        upper.set(ylabel=f"{name} force (N)")
        lower.set(xlabel=f"{name} displacement (mm)", ylabel=f"{name} stiffness (N/mm)")
    for ax in axes.flat:
        ax.axhline(0, color="0.5", linewidth=0.8)
        ax.grid(alpha=0.3)
    figure.suptitle("Ring bearing with a 1 mm gap")
    figure.savefig("ring_bearing.png", dpi=120)


if __name__ == "__main__":
    main()
