"""The start of `thermoratchet` and of `python -m thermoratchet`."""

import gc
import os
import sys


def launch() -> int:
    """Load the command line and run it. A Ctrl-C during the imports must not print a traceback."""
    # Importing and compiling make many objects and little garbage, which is slow to look for.
    gc.set_threshold(200_000, 10, 10)
    # After each product, OpenBLAS's idle threads would spin for 0.1 s, against the walkers.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "18")
    try:
        from thermoratchet.cli.main import main

        return main()
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        if "--json" in sys.argv:
            print('{"interrupted": true}')
        return 130
    finally:
        gc.freeze()  # or the interpreter would search them all again as it exits


if __name__ == "__main__":
    sys.exit(launch())
