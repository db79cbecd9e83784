"""The back-EMF that an eight-pole rotor induces in one coil of an ironless stator.

The voltage is minus the rate of change of the coil's flux linkage. That is periodic, so its Fourier
series from a few rotor angles gives the whole waveform.

Writes back_emf.png to the current directory.
"""

import matplotlib.pyplot as plt
import numpy as np
from scipy.spatial.transform import Rotation

from magtense_cyl import coil, cylinder_tile, flux, plot_map

MM = 1e-3
PAIRS = 4  # of poles
SPEED = 3000 * 2 * np.pi / 60  # rad/s
PITCH = np.pi / PAIRS
POLES = [
    cylinder_tile(
        r=(20 * MM, 25 * MM),
        theta=((k - 0.4) * PITCH, (k + 0.4) * PITCH),
        z=(-10 * MM, 10 * MM),
        polarization=((-1) ** k * 1.3, 0, 0),
        axes="cylindrical",
    )
    for k in range(2 * PAIRS)
]
ROTOR = sum(POLES[1:], POLES[0])
# The coil's own axis is turned onto x, to face the rotor.
COIL = coil(r=(4 * MM, 8 * MM), z=(26 * MM, 30 * MM), current=0, turns=80, rot=(0, np.pi / 2, 0))


def linkage(angle):
    """In Wb, with the rotor turned by an angle."""
    return flux(ROTOR.rotated(Rotation.from_rotvec((0, 0, angle))), COIL, rtol=1e-6)


def main():
    # A pole pitch later the linkage is the opposite.
    half = np.array([linkage(angle) for angle in np.arange(10) * PITCH / 10])
    series = np.fft.rfft(np.concatenate([half, -half])) / len(half)
    angles = np.linspace(0, 2 * PITCH, 361)
    rates = 1j * PAIRS * np.arange(len(series))
    waves = np.exp(np.outer(angles, rates))
    psi, emf = (waves @ series).real, -SPEED * (waves @ (rates * series)).real
    first, third = abs(rates * series)[[1, 3]]
    print(f"peak linkage {psi.max() / MM:.4f} mWb, peak back-EMF {emf.max():.3f} V")
    print(f"third harmonic: {100 * third / first:.2f} %")

    figure, panels = plt.subplot_mosaic("ab;ac", figsize=(10, 4), layout="constrained")
    plot_map(ROTOR + COIL, "xy", extent=np.array([-36, 36, -36, 36]) * MM, ax=panels["a"])
    panels["b"].plot(np.degrees(angles), psi / MM)
    panels["b"].set(ylabel="linkage (mWb)", title="One coil of 80 turns at 3000 rpm")
    panels["c"].plot(np.degrees(angles), emf, color="C1")
    panels["c"].set(xlabel="rotor angle (°)", ylabel="back-EMF (V)")
    for name in "bc":
        panels[name].grid(alpha=0.3)
    figure.savefig("back_emf.png", dpi=100)


if __name__ == "__main__":
    main()
