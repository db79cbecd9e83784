"""`python -m magtense_cyl`."""

import sys

from magtense_cyl.cli import main

if __name__ == "__main__":
    sys.exit(main())
