"""`python -m thermoratchet`."""

import sys

from thermoratchet.cli import main

if __name__ == "__main__":
    sys.exit(main())
