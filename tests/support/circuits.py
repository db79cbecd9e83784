"""Seeded random magnetic circuits, with points in their gaps, around them and in their iron."""

import numpy as np
from scipy.spatial.transform import Rotation

from iron_cases import MM, arctan_curve, box, in_field, magnet, ring, sphere
from magtense_cyl import coil, iron


def _steel(rng, solids):
    if rng.random() < 0.4:
        return iron(
            solids, curve=arctan_curve(10 ** rng.uniform(2.5, 3.7), rng.uniform(4e5, 1.6e6))
        )
    return iron(solids, 10 ** rng.uniform(1, 5))


def _gap(rng):
    return 0 if rng.random() < 0.2 else MM * 10 ** rng.uniform(-0.7, 0.6)


def round_circuit(seed):
    """One with axial symmetry: the tiles, some points, and the tile that feels a force."""
    rng = np.random.default_rng(seed)
    r, height, base, wall, plate = MM * rng.uniform([4, 2, 1, 0.7, 0.7], [12, 10, 4, 3, 4])
    slot, gap, bore = MM * rng.uniform(1, 4), _gap(rng), r * rng.choice([0, rng.uniform(0.2, 0.6)])
    outer, kind = r + slot + wall, seed % 4
    if kind == 3:
        tiles = _steel(rng, ring((bore, r), (-height, 0)))
        tiles += coil(
            (r + slot / 8, r + slot * 7 / 8), (-0.9 * height, -0.1 * height), rng.uniform(100, 3e3)
        )
    else:
        tiles = magnet(ring((bore, r), (-height, 0)), (0, 0, 1e6), *rng.uniform(1, 1.3, 2))
    if kind != 1:
        cup = ring((0, outer), (-height - base, -height)) + ring(
            (outer - wall, outer), (-height, 0)
        )
        tiles += _steel(rng, cup)
    gap = gap or (0 if kind < 2 else 0.3 * MM)
    if kind == 2:
        plate *= 3
        target, across = sphere((0, 0, gap + plate / 2), plate / 2), plate / 4
    else:
        across = outer * rng.uniform(0.8, 1.5)
        target = ring((0, across), (gap, gap + plate))
    tiles = tiles + _steel(rng, target)
    points = [
        (rng.uniform(0, across), 0, gap + plate * rng.uniform(0.3, 0.7)),
        (rng.uniform(0, outer), 0, gap + plate + MM * rng.uniform(1, 8)),
        (1.5 * outer + MM * rng.uniform(1, 5), 0, -height * rng.random()),
        (rng.uniform(bore + 0.1 * r, 0.9 * r), 0, gap / 2 if gap else -height / 2),
    ]
    return (
        (in_field(tiles, (0, 0, 2e4)) if rng.random() < 0.2 else tiles),
        np.array(points),
        tiles.n - 1,
    )


def square_circuit(seed):
    """A magnet between two legs, facing a keeper that may be turned or a ball, in any pose."""
    rng = np.random.default_rng(seed)
    half, depth, height, leg, thick = MM * rng.uniform([3, 3, 5, 1.5, 2], [8, 7, 12, 4, 5])
    gap, proud = _gap(rng) or 0.5 * MM, MM * rng.uniform(0, 4)
    tiles = magnet(
        box((-half, -depth, -height - proud), (half, depth, -proud)), (1e6, 0, 0), 1.05, 1.17
    )
    legs = [box((x, -depth, -height - proud), (x + leg, depth, 0)) for x in (-half - leg, half)]
    span = (half + leg) * rng.uniform(0.8, 1.4)
    keeper = box((-span, -0.8 * depth, gap), (span, 1.2 * depth, gap + thick))
    if seed % 3 == 1:
        keeper = keeper.rotated(Rotation.from_euler("z", rng.uniform(0.1, 0.7)))
    elif seed % 3 == 2:
        keeper, thick = sphere((half, 0, gap + thick), thick), 2 * thick
    tiles += _steel(rng, legs) + _steel(rng, keeper)
    points = [
        (half + leg / 2, 0, gap / 2),
        (half * rng.uniform(0.7, 1), 0, gap + thick * rng.uniform(0.3, 0.7)),
        (2 * span, depth * rng.uniform(-2, 2), -height * rng.random()),
        (0, depth * rng.uniform(2, 3), gap + thick + MM * rng.uniform(1, 6)),
    ]
    turn = Rotation.random(random_state=seed)
    return tiles.rotated(turn), turn.apply(points), 3
