"""Large files: time against `numpy.loadtxt` on the same tiles, and memory against the file's size.

Each reading runs in a process of its own. Times are processor times, the best of several.
"""

import argparse
import json
import re
import subprocess
import sys
import tempfile
import time
import zlib
from collections.abc import Callable
from pathlib import Path

import numpy as np

from magtense_cyl import Tiles, load_tiles, save_tiles
from magtense_cyl.files import reading, results
from magtense_cyl.files.points import load_points

TARGETS = {"csv": 3, "mat": 12}
MOST_MEMORY = 5


def best(call: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        call()
        times.append(time.process_time() - start)
    return min(times)


def measure(path: str, repeats: int) -> None:
    """Print the time of loading, and how far the process's peak memory rose."""
    import scipy.io  # noqa: F401

    before = peak_memory()
    seconds = best(lambda: load_tiles(path), repeats)
    print(json.dumps([seconds, peak_memory() - before]))


def peak_memory() -> float:
    """In bytes; NaN where the system does not tell it as Linux does."""
    status = Path("/proc/self/status")
    found = status.exists() and re.search(r"VmHWM:\s*(\d+)", status.read_text())
    return 1024 * int(found[1]) if found else float("nan")


def random_tiles(n: int) -> Tiles:
    rng = np.random.default_rng(0)
    size, offset = rng.uniform(1e-3, 2e-3, (n, 3)), rng.normal(size=(n, 3))
    return Tiles(n, tile_type=2, size=size, offset=offset, M_rem=1e6)


def compress(source: Path, target: Path) -> None:
    """Pack the one variable of a .mat file, as Matlab does by default."""
    content = source.read_bytes()
    packed = zlib.compress(content[128:], 1)
    target.write_bytes(content[:128] + np.array([15, len(packed)], np.uint32).tobytes() + packed)


def tile_files(folder: Path, n: int, repeats: int) -> bool:
    tiles = random_tiles(n)
    writing = {
        name: best(lambda name=name: save_tiles(folder / name, tiles), 1)
        for name in ("plain.csv", "plain.mat", "plain.json")
    }
    peer = best(lambda: np.loadtxt(folder / "plain.csv", delimiter=",", skiprows=1), repeats)
    compress(folder / "plain.mat", folder / "compressed.mat")
    tiles._extras = [{"label": f"tile {k}"} for k in range(n)]
    for name in ("labelled.csv", "labelled.mat"):
        writing[name] = best(lambda name=name: save_tiles(folder / name, tiles), 1)
    print(f"{n:,} tiles; numpy.loadtxt reads plain.csv in {peer:.2f} s\n")
    print("| File | MB | Load / loadtxt | Save / loadtxt | Memory / file |\n|---|---|---|---|---|")
    met = True
    for name in [*writing, "compressed.mat"]:
        command = [sys.executable, __file__, f"--measure={folder / name}", f"--repeats={repeats}"]
        seconds, memory = json.loads(subprocess.check_output(command))
        size = (folder / name).stat().st_size
        saved = f"{writing[name] / peer:.1f}" if name in writing else ""
        print(
            f"| {name} | {size / 1e6:.0f} | {seconds / peer:.1f} | {saved} | {memory / size:.1f} |"
        )
        if target := TARGETS.get(name.rpartition(".")[2]):
            met &= seconds <= target * peer and not memory > MOST_MEMORY * size
    return met


def refusal(folder: Path) -> bool:
    header, row, _ = (folder / "plain.csv").read_bytes()[:5000].split(b"\n", 2)
    with open(path := folder / "too_many.csv", "wb") as stream:
        stream.write(header + b"\n")
        stream.writelines([row + b"\n"] * (reading.MAX_TILES + 1))
    start = time.process_time()
    try:
        load_tiles(path)
    except ValueError as error:
        seconds = time.process_time() - start
        print(f"\nRefused {path.stat().st_size / 1e6:.0f} MB in {seconds:.2f} s: ", end="")
        print(str(error).rpartition(": ")[2])
        return seconds < 1
    return False


def field_files(folder: Path, n: int, repeats: int) -> None:
    table, path = np.random.default_rng(0).normal(size=(n, 6)), folder / "H.csv"
    peer = best(lambda: np.savetxt(path, table, "%.17g", ","), 1)
    ours = best(lambda: results.save_field(path, table[:, :3], table[:, 3:], "H"), repeats)
    print(f"Writing the field at {n:,} points takes {ours / peer:.2f} times numpy.savetxt")
    peer = best(lambda: np.loadtxt(path, delimiter=",", skiprows=1, usecols=(0, 1, 2)), repeats)
    ours = best(lambda: load_points(path), repeats)
    print(f"Reading the points back takes {ours / peer:.1f} times numpy.loadtxt")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tiles", type=int, default=100_000)
    parser.add_argument("--repeats", type=int, default=2)
    parser.add_argument("--measure", help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.measure:
        measure(args.measure, args.repeats)
        return 0
    with tempfile.TemporaryDirectory() as name:
        met = tile_files(Path(name), args.tiles, args.repeats) & refusal(Path(name))
        field_files(Path(name), 3 * args.tiles, args.repeats)
    print("\nAll targets are met." if met else "\nA target is missed.")
    return not met


if __name__ == "__main__":
    sys.exit(main())
