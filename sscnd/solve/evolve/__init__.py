"""The fast solver: the forest, guided by the relaxation, with a proof growing beside it."""

from sscnd.solve.evolve.engine import run_evolve

__all__ = ["run_evolve"]
