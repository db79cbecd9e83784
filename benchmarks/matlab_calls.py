"""What a small call from Octave costs with the engine alive, against the first call."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

SCRIPT = """
tile = getDefaultMagTile();
[tile.r0, tile.dr, tile.dtheta, tile.dz, tile.Mrem, tile.M] = deal(2, 1, 1, 1, 1, [1 0 0]);
calls = {'getHFromTiles_mex', {[0 0 0], 1, 1}; 'IterateMagnetization', {[], [], 1e-6, 100}};
start = tic();
getHFromTiles_mex(tile, [0 0 0]);
first = toc(start);
printf('%-22s %7.1f ms\\n', 'first call', 1e3 * first);
for row = calls.'
    for k = 1:100
        start = tic();
        feval(row{1}, tile, row{2}{:});
        times(k) = toc(start);
    end
    printf('%-22s %7.1f ms, 1/%.0f of the first (median; the best is %.1f ms)\\n', row{1}, ...
        1e3 * median(times), first / median(times), 1e3 * min(times));
end
"""

if __name__ == "__main__":
    octave = shutil.which("octave-cli")
    if octave is None:
        print("skipped: GNU Octave is not installed")
    else:
        folder = Path(__file__).resolve().parents[1] / "matlab_compat"
        variables = {"OCTAVE_PATH": str(folder), "MAGTENSE_CYL_PYTHON": sys.executable}
        command = [octave, "--norc", "--quiet", "--no-history", "--eval", SCRIPT]
        subprocess.run(command, env=os.environ | variables, check=True)
