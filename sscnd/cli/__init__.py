"""The command line. Each command's module is imported only when it is run, so that start-up is quick."""

from sscnd.cli.entry import main, run

__all__ = ["main", "run"]
