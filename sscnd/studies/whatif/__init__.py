"""Questions about one design: against today's network, why a site, cost to serve, bottlenecks, and stress."""

from collections.abc import Callable, Sequence
from typing import Any

from sscnd.case import Case
from sscnd.errors import InputError
from sscnd.model import Design, Scenario
from sscnd.studies.study import Study
from sscnd.studies.whatif.flip import explain_site
from sscnd.studies.whatif.limits import bottlenecks
from sscnd.studies.whatif.serving import cost_to_serve
from sscnd.studies.whatif.stress import stress_test
from sscnd.studies.whatif.today import against_baseline, baseline


def _about_first_start(explain: Callable[..., Study]) -> Callable[..., Study]:
    """The form in which runs call a study. The design brings its own scenario."""

    def study(case: Case, scenario: Scenario | None = None, *, start: Sequence[Design] = (), **options: Any) -> Study:
        if not start:
            raise InputError("This study is about a design, and was given none. Solve the case first.")
        return explain(case, start[0], **options)

    return study


STUDIES = {
    "baseline": _about_first_start(against_baseline),
    "why": _about_first_start(explain_site),
    "cost_to_serve": _about_first_start(cost_to_serve),
    "bottlenecks": _about_first_start(bottlenecks),
    "stress": _about_first_start(stress_test),
}

__all__ = ["STUDIES", "against_baseline", "baseline", "bottlenecks", "cost_to_serve", "explain_site", "stress_test"]
