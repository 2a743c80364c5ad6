"""The factors of a scenario's [changes]."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from sscnd.case import Case
from sscnd.model.arrays import Floats
from sscnd.model.scenario import Changes, Factor
from sscnd.model.scenario_checks import check_keys

EVERYTHING = "all"


def changeable_names(case: Case) -> dict[str, list[str]]:
    """The names that each kind of change may carry a factor for."""
    sites = [case.plants["name"], case.distributors["name"]]
    customers = [case.customers["product"], case.customers["name"]]
    suppliers = [case.suppliers["material"], case.suppliers["name"]]
    columns = {
        "demand": customers,
        "freight_cost": [case.transport_modes()["mode"], *customers, *suppliers, *sites],
        "energy_price": [case.plants["energy"], case.distributors["energy"], case.energy_sources()["name"], *sites],
    }
    return {
        change: list(dict.fromkeys(name for column in parts for name in column.unique() if name))
        for change, parts in columns.items()
    }


def check_changes(case: Case, changes: Changes) -> None:
    if by_name := {change: factor for change, factor in vars(changes).items() if isinstance(factor, Mapping)}:
        known = changeable_names(case)
        for change, factor in by_name.items():
            check_keys(f"[changes] {change}", factor, [EVERYTHING, *known[change]])


def general_factor(factor: Factor) -> float:
    return factor.get(EVERYTHING, 1.0) if isinstance(factor, Mapping) else factor


def named_factors(factor: Factor, names: Any) -> Floats:
    by_name = {k: v for k, v in factor.items() if k != EVERYTHING} if isinstance(factor, Mapping) else {}
    return np.array([by_name.get(name, 1.0) for name in names]) if by_name else np.ones(len(names))


def factors(factor: Factor, first: Any, second: Any) -> Floats:
    """The factor on each row that two columns of names describe. A name in both counts once."""
    distinct = np.asarray(first, dtype=object) != np.asarray(second, dtype=object)
    return general_factor(factor) * named_factors(factor, first) * named_factors(factor, second) ** distinct
