"""The start of `thermoratchet` and of `python -m thermoratchet`."""

import sys


def launch() -> int:
    """Load the command line and run it. A Ctrl-C during the imports must not print a traceback."""
    try:
        from thermoratchet.cli.main import main

        return main()
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        if "--json" in sys.argv:
            print('{"interrupted": true}')
        return 130


if __name__ == "__main__":
    sys.exit(launch())
