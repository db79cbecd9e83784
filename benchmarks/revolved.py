"""Times coils, radial magnets and cones against the plain segment, on one core.

Each is timed at the same points as the segment, which has the same section and spans 60 degrees.
"""

import time

import numpy as np

from magtense_cyl import H_field, Tiles, coil, cylinder_tile

R, Z, ARC, TURN = (0.01, 0.02), (-0.005, 0.005), (0, np.pi / 3), (0, 2 * np.pi)
POINTS, REPEATS, LIMIT = 10_000, 7, 5

SEGMENT = cylinder_tile(R, ARC, Z, (6e5, -3e5, 1e6))
SOLIDS = {
    "radial segment": cylinder_tile(R, ARC, Z, (1e6, 0, 0), axes="cylindrical"),
    "radial ring": cylinder_tile(R, TURN, Z, (1e6, 0, 0), axes="cylindrical"),
    "thick arc": coil(R, Z, 2, 500, ARC),
    "thick coil": coil(R, Z, 2, 500),
    "thin solenoid": coil(R[1], Z, 2, 500),
    "loop": coil(R[1], 0, 2),
    "cone": Tiles(n=1, tile_type=9, size=[0.02, 0, 0.01], M_rem=1e6, easy_axis=[1, 0, 0]),
}


def clouds():
    rng = np.random.default_rng(0)
    for side in 0.05, 0.1, 1, 100:
        yield f"cube of {side} m", rng.uniform(-side / 2, side / 2, (POINTS, 3))
    r, theta, z = (rng.uniform(*limits, POINTS) for limits in (R, ARC, Z))
    yield "inside", np.column_stack([r * np.cos(theta), r * np.sin(theta), z])


def seconds(tiles, points):
    start = time.process_time()
    H_field(tiles, points, workers=1)
    return time.process_time() - start


if __name__ == "__main__":
    print(f"Time over the segment's. A radial segment or thick coil should stay below {LIMIT}.")
    print(f"{'points':16}{'segment, ns':>12}" + "".join(f"{name:>16}" for name in SOLIDS))
    for title, points in clouds():
        runs = [[seconds(t, points) for t in (SEGMENT, *SOLIDS.values())] for _ in range(REPEATS)]
        plain, *others = np.min(runs, axis=0)
        ratios = "".join(f"{other / plain:16.1f}" for other in others)
        print(f"{title:16}{plain / POINTS * 1e9:12.0f}{ratios}")
