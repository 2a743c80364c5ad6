"""`python -m sscnd` is the `sscnd` command."""

from sscnd.cli import run

if __name__ == "__main__":
    run()
