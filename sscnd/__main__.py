"""`python -m sscnd` is the `sscnd` command."""

import sys

from sscnd.cli import main

if __name__ == "__main__":
    sys.exit(main())
