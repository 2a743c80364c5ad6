"""Messages that name a rule by its file key, in the words and units of the pages."""

import math
import re
from dataclasses import fields

from sscnd.model import Rules
from sscnd.model.indicators import CARBON_UNIT, KG_PER_TONNE
from sscnd.report.labels import rule_label
from sscnd.report.numbers import as_typed

# "open" and "close" are everyday words too, so they count only after "the rule".
_KEYS = "|".join(
    rf"\b{rule.name}\b" if "_" in rule.name else rf"(?<=[Tt]he rule ){rule.name}\b" for rule in fields(Rules)
)
_QUOTED = r'"[^"\n]*"'  # the planner's own names, which stay as they are
_CARBON_LIMIT = r"max_carbon (?:from [\d,.]+ to [\d,.]+ kg|= [\d,.]+ kg[^\"\n]*? kg)"
_KILOGRAMS = r"(?P<lead>(?:from|=|under|between) )?(?P<number>\d[\d,]*(?:\.\d+)?)"


def in_page_words(reasons: str) -> str:
    """Why no network is possible, with the rules named, and carbon counted, as on the Scenario page."""
    reasons = re.sub(f"{_QUOTED}|({_CARBON_LIMIT})", lambda m: _in_tonnes(m[1]) if m[1] else m[0], reasons)
    return re.sub(f"{_QUOTED}|({_KEYS})", lambda m: f'"{rule_label(m[1])}"' if m[1] else m[0], reasons)


def _in_tonnes(text: str) -> str:
    return re.sub(_KILOGRAMS, _tonnes, text).replace(" kg", f" {CARBON_UNIT}")


def _tonnes(found: re.Match[str]) -> str:
    """A limit that would do is rounded up, and one that would not is rounded down, so that both stay true."""
    lead, exact = found["lead"] or "", float(found["number"].replace(",", "")) / KG_PER_TONNE
    if not math.isclose(tonnes := as_typed(exact), exact, rel_tol=1e-12):
        step = min(10.0 ** (math.floor(math.log10(exact)) - 3), 1.0)
        tonnes = (math.floor if lead else math.ceil)(exact / step) * step
    return f"{lead}{tonnes:,.12g}"
