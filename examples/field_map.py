"""The field of a Halbach dipole, across its axis and along it.

Writes field_map.png to the current directory.
"""

import matplotlib.pyplot as plt
import numpy as np

from magtense_cyl import halbach_ring, plot_map

MM = 1e-3


def main():
    ring = halbach_ring(20 * MM, 40 * MM, 60 * MM, n_segments=12)
    figure, panels = plt.subplots(1, 2, figsize=(10, 4.3), layout="compressed")
    for plane, ax in zip(("xy", "xz"), panels, strict=True):
        extent = np.array([-55, 55, -55, 55]) * MM
        plot_map(ring, plane, extent=extent, resolution=400, limits=(0, 1.2), lines=1.2, ax=ax)
    panels[0].collections[0].colorbar.remove()  # both have the same scale
    figure.savefig("field_map.png", dpi=110)


if __name__ == "__main__":
    main()
