"""`python -m tenantsim`."""

import sys

from tenantsim.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
