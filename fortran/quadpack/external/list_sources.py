"""Print the names of a folder's fixed-form files, or fail if none of them defines dqags."""

import re
import sys
from pathlib import Path

DEFINES_DQAGS = re.compile(rb"^[ \t]+(recursive\s+)?subroutine\s*dqags\b", re.I | re.M)

folder = Path(sys.argv[1])
sources = sorted(path for path in folder.glob("*.f") if not path.name.startswith("."))
if not any(DEFINES_DQAGS.search(path.read_bytes()) for path in sources):
    sys.exit(
        f'The option quadpack names "{folder}", but no .f file there defines dqags. '
        "It needs dqags.f and the routines that dqags calls"
    )
print(*(path.name for path in sources), sep="\n")
