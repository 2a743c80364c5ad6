"""A case in plain text: what was read, what was assumed, and what looks wrong."""

from sscnd.case.case import Case
from sscnd.case.schema import TIER_TABLES


def summarise(case: Case) -> str:
    lines = [f"Case: {case.name}" if case.name else "Case", "", "Read:"]
    tables = case.tables
    settings = tables.pop("settings")
    for name, frame in tables.items():
        if not len(frame):
            continue
        facts = [f"{len(frame):,} row{'s' * (len(frame) != 1)}"]
        if name in TIER_TABLES:
            facts.append(f"{frame['name'].nunique():,} named")
        if "status" in frame:
            facts.append(f"{(frame['status'] == 'existing').sum():,} existing")
        lines.append(f"  {name:<13}{', '.join(facts)}")
    lines.append(f"  {'settings':<13}" + ", ".join(f"{k} {v}" for k, v in settings.itertuples(index=False) if v))
    lines += ["", "Demand, in units:"]
    for product, demand in case.customers.groupby("product", sort=False)["demand"].sum().items():
        lines.append(f"  {product or 'in all'}: {demand:,.2f}".removesuffix(".00"))
    for heading, remarks in (("Assumed or ignored:", case.notes), ("Check these:", case.warnings)):
        if remarks:
            lines += ["", heading, *(f"  - {remark}" for remark in remarks)]
    if case.questions:
        lines += ["", "Open questions, which make a result provisional (answer them with --answers FILE.toml):"]
        lines += [f"  - {question}" for question in case.questions]
    return "\n".join(lines)
