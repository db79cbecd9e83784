"""Counts the AVX2 kernel's operations per point of the segment, and the time they must take.

Needs valgrind, objdump and gfortran. The machine's rates come from AVX2 loops over an array in
the cache and from a matrix product, so run it with OPENBLAS_NUM_THREADS=1.
"""

import collections
import ctypes
import os
import re
import subprocess
import sys
import tempfile
import timeit
from pathlib import Path

import numpy as np
import workloads

from magtense_cyl import H_field
from magtense_cyl.engine.extension import load
from magtense_cyl.tiles import from_arrays

POINTS = 30_000
CLASSES = {
    "square roots": r"vsqrtpd .*ymm",
    "divisions": r"vdivpd .*ymm",
    "multiply-adds": r"v(mul|fn?m(add|sub)\d+)pd .*ymm",
}


def field_call():
    arrays, points = workloads.segment(POINTS)
    tiles = from_arrays(1, **arrays)
    return lambda: H_field(tiles, points, workers=1)


def executed(library):
    """How often each address in the library is run by one call."""
    counts, inside, after_call = collections.Counter(), False, False
    with tempfile.TemporaryDirectory() as folder:
        trace = Path(folder, "trace")
        options = ["--dump-instr=yes", "--compress-pos=no", "--compress-strings=no"]
        options += ["--toggle-collect=evaluate", f"--callgrind-out-file={trace}"]
        command = ["valgrind", "-q", "--tool=callgrind", *options, sys.executable, __file__, "once"]
        subprocess.run(command, check=True, env=os.environ | {"MAGTENSE_CYL_ISA": "avx2"})
        for line in trace.read_text().splitlines():
            if line.startswith("ob="):
                inside = line.endswith(Path(library).name)
            elif line.startswith("0x") and inside and not after_call:
                counts[int(line.split()[0], 16)] += int(line.split()[-1])
            after_call = line.startswith("calls=")
    return counts


def seconds(call, operations):
    return min(timeit.repeat(call, number=1, repeat=100)) / operations


def loop_rate(expression):
    """Seconds per element. numpy's own square root uses narrower vectors."""
    source = f"""subroutine loop(x) bind(c)
        real(8) :: x(2048)
        do i = 1, 200
            x = {expression} + 1
        end do
    end"""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "loop.f90").write_text(source)
        flags = ["-O2", "-ftree-vectorize", "-mavx2", "-shared", "-fPIC"]
        subprocess.run(["gfortran", *flags, "loop.f90", "-o", "loop.so"], cwd=folder, check=True)
        loop, x = ctypes.CDLL(str(Path(folder, "loop.so"))).loop, np.full(2048, 1.7)
        return seconds(lambda: loop(ctypes.c_void_p(x.ctypes.data)), 200 * len(x))


def main():
    library = load("_kernels_avx2").__file__
    listing = subprocess.check_output(["objdump", "-d", "--no-show-raw-insn", library], text=True)
    code = {int(a, 16): text for a, text in re.findall(r"^ +([0-9a-f]+):\t(.*)", listing, re.M)}
    counts = executed(library)
    square = np.ones((600, 600))
    rates = [loop_rate("sqrt(x)"), loop_rate("1.3d0/x"), seconds(lambda: square @ square, 600**3)]
    times = []
    for (name, pattern), rate in zip(CLASSES.items(), rates, strict=True):
        count = 4 * sum(n for at, n in counts.items() if re.match(pattern, code[at])) / POINTS
        times.append(1e9 * count * rate)
        print(f"{count:7.0f} {name:14} at {1e9 * rate:.3f} ns: {times[-1]:5.1f} ns")
    print(f"{counts.total() / POINTS:7.0f} instructions of all kinds")
    floor, actual = max(times[0] + times[1], times[2]), 1e9 * seconds(field_call(), POINTS)
    print(f"floor {floor:.0f} ns with roots and divisions on one unit and all else hidden")
    print(f"measured {actual:.0f} ns: {actual / floor:.1f} times the floor")


if __name__ == "__main__":
    field_call()() if sys.argv[1:] == ["once"] else main()
