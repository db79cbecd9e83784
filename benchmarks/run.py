"""Times magtense_cyl against magpylib and MagTense, and prints each one's error beside its time.

Every contender runs in its own process, on one core, with a timeout.
"""

import argparse
import functools
import os
import pickle
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import workloads

from magtense_cyl.cli import main as command
from magtense_cyl.engine.extension import instruction_sets
from magtense_cyl.tiles import from_arrays, take

HERE = Path(__file__).resolve().parent
sys.path.append(str(HERE.parent / "tests" / "support"))

import references  # noqa: E402
import solid_references  # noqa: E402

OURS, PEERS = "magtense_cyl", ("magpylib", "magtense")
MAGTENSE = os.environ.get("MAGTENSE_BENCH_PYTHON", HERE.parent / ".venv-magtense/bin/python")
SECONDS = float(os.environ.get("MAGTENSE_BENCH_SECONDS", "2"))
"""How long each contender repeats its call."""

# Work, title, points for each contender, points checked, and the ratios aimed at.
FIELDS = [
    ("segment", "Segment", (100_000, 10_000, 3_000), 100, (800, 1000)),
    ("near_edges", "Segment, near its edges", (100_000, 5_000, 1_000), 60, (100, None)),
    ("ring", "Closed ring", (100_000, 20_000, 1_000), 100, (40, None)),
    ("prism", "Prism", (100_000, 20_000, 20_000), 100, (15, 15)),
    ("tetrahedron", "Tetrahedron", (100_000, 20_000, 20_000), 100, (15, 15)),
    ("halbach_bore", "Bore of 128 segments", (1_000, 100, 20), 3, (600, None)),
]


@dataclass
class Timing:
    seconds: float = np.nan
    values: np.ndarray | None = None
    memory: int = 0
    failure: str = ""


def measure(name, timeout=40, isa="", **task):
    python = MAGTENSE if name == "magtense" else sys.executable
    if not Path(python).exists():
        return Timing(failure="not installed (make bench-magtense)")
    threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "task"), Path(folder, "result")
        source.write_bytes(pickle.dumps({"call": "H_field", "seconds": SECONDS, **task}))
        try:
            done = subprocess.run(
                [python, HERE / "contender.py", name, source, target],
                env=os.environ | threads | ({"MAGTENSE_CYL_ISA": isa} if isa else {}),
                stdin=subprocess.DEVNULL,
                capture_output=True,
                text=True,
                errors="replace",
                timeout=timeout,
                check=False,
            )
        except subprocess.TimeoutExpired:
            return Timing(failure=f"killed after {timeout} s")
        if not target.exists():
            if name == OURS:
                raise SystemExit(done.stderr)
            return Timing(failure=f"ended with status {done.returncode} and no result")
        seconds, values, memory = pickle.loads(target.read_bytes())
    return Timing(seconds, np.array(values), memory)


def race(names, tasks):
    """Each one's better time of two rounds, so that a slow spell of the machine spares all."""
    timings = [measure(name, **task) for name, task in zip(names, tasks, strict=True)]
    for i, first in enumerate(timings):
        if not first.failure and (again := measure(names[i], **tasks[i])).seconds < first.seconds:
            timings[i] = again
    return timings


def exact_field(arrays, points):
    tiles = from_arrays(len(arrays["M"]), **arrays)
    H = np.zeros((len(points), 3))
    for tile in (take(tiles, [i]) for i in range(tiles.n)):
        for row, point in zip(H, points - tile.offset[0], strict=True):
            if tile.tile_type[0] == 5:
                row += (
                    solid_references.tetrahedron_reference(tile.vertices[0].T, point)[0] @ tile.M[0]
                )
            else:
                row += references.tensor(tile, point) @ tile.M[0]
    return H


@functools.cache
def exact_for(work, count):
    return exact_field(*getattr(workloads, work)(count))


def show(name, timing, units, unit, exact=None, note=""):
    if timing.failure:
        print(f"  {name:14}{timing.failure}", flush=True)
        return
    scale = {"ns": 1e9, "us": 1e6, "ms": 1e3}[unit]
    line = f"  {name:14}{timing.seconds / units * scale:12,.1f} {unit}"
    if exact is not None:
        size = np.linalg.norm(exact, axis=-1)
        errors = np.linalg.norm(timing.values[: len(exact)] - exact, axis=-1) / size
        errors = np.where(np.isnan(errors), np.inf, errors)
        line += f"   error: median {np.median(errors):7.1e}, worst {errors.max():7.1e}"
    print(f"{line}   {note}".rstrip(), flush=True)


def ratio(value, target=None, at_most=False):
    text = f"{value:,.0f}x" if value >= 30 else f"{value:.2f}x"
    if target is None:
        return text
    met = value <= target if at_most else value >= target
    return f"{text} (target {'<= ' * at_most}{target}x: {'met' if met else 'MISSED'})"


def fields():
    costs = {}
    for work, title, counts, checked, targets in FIELDS:
        print(f"{title}, per tile and point")
        exact, costs[title] = exact_for(work, checked), {}
        names = (OURS, *PEERS)
        tasks = [getattr(workloads, work)(count) for count in counts]
        timings = race(names, [{"tiles": tiles, "points": points} for tiles, points in tasks])
        rows = zip(names, tasks, timings, (None, *targets), strict=True)
        for name, (tiles, points), timing, target in rows:
            pairs = len(points) * len(tiles["M"])
            cost = costs[title][name] = timing.seconds / pairs
            note = "" if name == OURS else ratio(cost / costs[title][OURS], target)
            show(name, timing, pairs, "ns", exact, note)
    plot(costs, Path("results", "speed.png"))


def plot(costs, path):
    from matplotlib.figure import Figure

    axes = Figure(figsize=(7.5, 4.4), layout="constrained").subplots()
    for shift, name in zip((-0.27, 0, 0.27), (OURS, *PEERS), strict=True):
        times = np.array([1e9 * row[name] for row in costs.values()])
        label = "MagTense" if name == "magtense" else name
        bars = axes.barh(np.arange(len(costs)) + shift, times, 0.26, label=label)
        axes.bar_label(bars, [f"{t:,.0f}" if t > 0 else "" for t in times], padding=2, fontsize=8)
    axes.set(xscale="log", xlim=(10, 3e7), xlabel="nanoseconds per tile and point, one core")
    axes.set_yticks(range(len(costs)), list(costs))
    axes.invert_yaxis()
    axes.figure.legend(loc="outside upper center", ncols=3, frameon=False)
    path.parent.mkdir(exist_ok=True)
    axes.figure.savefig(path, dpi=110)
    print(f"Plot: {path}")


def kernels():
    print("Segment by instruction set, per point")
    tiles, points = workloads.segment(100_000)
    for isa in instruction_sets():
        task = {"isa": isa, "tiles": tiles, "points": points}
        field, gradient = race([OURS] * 2, [task, task | {"call": "H_gradient"}])
        show(isa, field, len(points), "ns", exact_for("segment", 100))
        cost = ratio(gradient.seconds / field.seconds, 4, at_most=True)
        show("  its gradient", gradient, len(points), "ns", note=cost)


def calls():
    for work in ("segment", "prism"):
        print(f"One {work} at one point, per call")
        tiles, point = getattr(workloads, work)(1)
        task = {"tiles": tiles, "points": point}
        tasks = [task, task | {"call": "get_H_field"}, task, task]
        ours, drop_in, *peers = race((OURS, OURS, *PEERS), tasks)
        show("H_field", ours, 1, "us", exact_for(work, 1))
        show("get_H_field", drop_in, 1, "us", exact_for(work, 1))
        for name, peer in zip(PEERS, peers, strict=True):
            note = ratio(peer.seconds / max(ours.seconds, drop_in.seconds), 1)
            show(name, peer, 1, "us", exact_for(work, 1), note)

    print("100,000 segments, per pair")
    tiles, points = workloads.many_tiles(64)
    exact = exact_field(workloads.halbach(1, 400, 1), points[:1])
    many, one = race([OURS] * 2, [{"tiles": tiles, "points": p} for p in (points, points[:1])])
    show("64 points", many, 64e5, "ns", exact)
    show("one point", one, 1e5, "ns", exact, ratio(64 * one.seconds / many.seconds, 5, True))
    print("Building them, in all")
    ours, peer = (measure(name, call="build", tiles=tiles) for name in (OURS, "magtense"))
    show(OURS, ours, 1, "ms")
    show("magtense", peer, 1, "ms", note=ratio(peer.seconds / ours.seconds))


def scaling():
    print("Segment at many points, per point")
    task = {"tiles": workloads.segment(1)[0], "corner": workloads.EXAMPLE_2_CENTRE - 0.4}
    cases = [{"count": 10**6}, {"count": 10**7}, {"count": 10**7, "options": {"workers": 2}}]
    million, ten, two = race([OURS] * 3, [task | case for case in cases])
    show("1e6", million, 1e6, "ns")
    extra = f"process peak {(ten.memory - 48e7) / 1e6:.0f} MB above input + output (target 100)"
    show("1e7", ten, 1e7, "ns", note=f"{ratio(ten.seconds / million.seconds / 10)} of 1e6; {extra}")
    show("1e7, 2 workers", two, 1e7, "ns", note=ratio(ten.seconds / two.seconds, 1.8))


def solver():
    for model, target in (("halbach_cylinder", 300), ("soft_cube", 50)):
        print(f"Iterating {model}; error of M against a solve to 1e-12")
        task = {"call": "iterate", "model": model}
        exact = measure(OURS, options={"max_error": 1e-12}, **task).values
        ours, peer = measure(OURS, **task), measure("magtense", timeout=300, **task)
        show(OURS, ours, 1, "ms", exact)
        show("magtense", peer, 1, "ms", exact, ratio(peer.seconds / ours.seconds, target))


def script(name):
    subprocess.run([sys.executable, HERE / name], check=True)


SECTIONS = {
    "fields": fields,
    "kernels": kernels,
    "calls": calls,
    "scaling": scaling,
    "solver": solver,
    "forces": lambda: script("forces.py"),
    "large": lambda: script("large_solve.py"),
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"of {', '.join(SECTIONS)}; default all")
    chosen = parser.parse_args().sections or list(SECTIONS)
    if unknown := set(chosen) - set(SECTIONS):
        parser.error(f"no section {', '.join(sorted(unknown))}")
    command(["info"])
    for section in chosen:
        print(flush=True)
        SECTIONS[section]()
