"""What a design amounts to, in plain words. The sentences are plain text: escape them for their medium."""

import math

from sscnd.model import Design
from sscnd.model.design import PROVEN_GAP
from sscnd.report.network import site_summary
from sscnd.report.numbers import amount, percent


def optimality_sentence(design: Design) -> str:
    """How far from the best possible design this one can be at most."""
    if design.gap is None:
        return (
            "This is the best design found, with no guarantee: the search did not establish how much better "
            "another could be. Solve again for longer, with the default method, to get one."
        )
    cost = design.indicators["cost"]
    on_cost = "cost" in design.scales and math.isclose(design.objective, cost / design.scales["cost"], rel_tol=1e-9)
    if design.status == "optimal":
        best = "the cheapest possible design" if on_cost else "the best possible design for these weights"
        return f"This is {best}, proven to within {percent(PROVEN_GAP)}."
    gap = percent(_rounded_up(design.gap))
    if on_cost:
        saving = amount("cost", _rounded_up(design.gap * cost), design.currency)
        proof = f"Proven: another design could save at most {gap} of the cost ({saving})."
    else:
        proof = f"Proven: another design could score at most {gap} better under these weights."
    return f"{proof} This one may already be the best; a longer search can narrow the margin."


def shortage_sentence(design: Design) -> str:
    """A warning where demand is left unmet, else nothing."""
    if design.shortages.empty:
        return ""
    delivered = design.flows.loc[design.flows["leg"].str.endswith("customer"), "quantity"].sum()
    unmet, customers = design.unmet_demand, counted(design.shortages["customer"].nunique(), "customer")
    return (
        f"This design does not meet all demand: it falls short by {amount('quantity', unmet)} "
        f"({percent(unmet / (unmet + delivered))} of demand), at {customers}."
    )


def decisions_sentence(design: Design) -> str:
    """How many sites run, and how many of them are opened, kept or changed; then how many are closed."""
    sites = site_summary(design)
    tiers = sites.groupby("tier", sort=False)["running"].sum()
    count = sites["decision"].value_counts()
    running = " and ".join(counted(number, str(tier)) for tier, number in tiers.items())
    verbs = {"open": "open", "keep": "keep", "switch": "change the energy or size of"}
    steps = ", ".join(f"{verb} {count[decision]:,}" for decision, verb in verbs.items() if decision in count)
    closures = f" Close {counted(count['close'], 'existing site')}." if "close" in count else ""
    return f"Run {running}{': ' if steps else ''}{steps}.{closures}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _rounded_up(value: float) -> float:
    """To two digits, so that "at most" stays true."""
    step = 10.0 ** (math.floor(math.log10(value)) - 1)
    return math.ceil(value / step - 1e-9) * step
