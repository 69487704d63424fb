"""The process behind `tenantsim` and `python -m tenantsim`."""

import gc
import sys

from tenantsim.cli.interrupts import ending_the_process


def start() -> int:
    gc.set_threshold(100_000, 50, 100)  # the libraries make many objects as they load, and keep them
    try:
        with ending_the_process():
            from tenantsim.cli.main import main  # only now, so that Ctrl-C is heard while it loads

            return main()
    finally:
        gc.freeze()  # so that leaving does not sift through them either


if __name__ == "__main__":
    sys.exit(start())
