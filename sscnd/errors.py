"""The ways a job can fail, each with the exit code that the command line gives it."""

from collections.abc import Iterable


class SscndError(Exception):
    """A failure whose message is written for the planner."""

    exit_code = 1


class InputError(SscndError, ValueError):
    """A file, a scenario or an argument cannot be used as it stands."""

    exit_code = 2


class ScenarioError(InputError):
    """A scenario is malformed, or does not fit its case."""


class InfeasibleError(SscndError):
    """It is proven that no network meets the demand and the rules."""

    exit_code = 3

    def __init__(self, reasons: Iterable[str]) -> None:
        self.reasons = tuple(reasons)
        super().__init__(self.reasons)

    def __str__(self) -> str:
        return "\n".join(["No network can meet the demand and the rules.", *(f"- {r}" for r in self.reasons)])


class NoDesignError(SscndError):
    """The search ended without a design, though one may exist."""

    exit_code = 4
