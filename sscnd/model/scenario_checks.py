"""Refusals of malformed scenario values, each naming the place and the fix."""

import difflib
import math
from collections.abc import Collection, Mapping
from dataclasses import MISSING, fields
from numbers import Real
from typing import Any

from sscnd.errors import ScenarioError

MOST_NAMES_LISTED = 24


def unknown_name(name: str, known: Collection[str]) -> str:
    by_folded = {option.casefold(): option for option in known}
    if close := difflib.get_close_matches(name.casefold(), by_folded, n=1):
        return f'"{name}" is not known. Did you mean "{by_folded[close[0]]}"?'
    listed = ", ".join(list(known)[:MOST_NAMES_LISTED]) + (", ..." if len(known) > MOST_NAMES_LISTED else "")
    return f'"{name}" is not known. Use one of: {listed}.'


def check_keys(place: str, given: Any, known: Collection[str]) -> None:
    if not isinstance(given, Mapping):
        raise ScenarioError(f"{place} is {given!r}. Make it a section, with one name = value on each line.")
    if problems := [f"{place}: {unknown_name(str(key), known)}" for key in given if key not in known]:
        raise ScenarioError("\n".join(problems))


def check_number(place: str, value: Any, *, whole: bool = False, positive: bool = False) -> float:
    number = float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
    if not 0 <= number < math.inf or (positive and number == 0) or (whole and not number.is_integer()):
        wanted = f"a {'whole ' * whole}number {'above 0' if positive else 'of 0 or more'}"
        raise ScenarioError(f"{place} is {value!r}. Give {wanted}{', without quotes' * isinstance(value, str)}.")
    return int(number) if whole else number


def check_share(place: str, value: Any, *, positive: bool = False) -> float:
    if (share := check_number(place, value, positive=positive)) > 1:
        raise ScenarioError(f"{place} is {value!r}. Give a share of at most 1: 0.9 is 90%.")
    return share


def checked_rows(place: str, given: Any, row: Any) -> tuple[Any, ...]:
    """A rule that is a list, from its rows' dataclasses or from mappings of their fields."""
    required = [field.name for field in fields(row) if field.default is field.default_factory is MISSING]
    shape = f"[{{ {', '.join(f'{name} = ...' for name in required)} }}]"
    if not isinstance(given, list | tuple) or not all(isinstance(each, row | Mapping) for each in given):
        raise ScenarioError(f"{place} is {given!r}. Give a list, such as {shape}.")
    for each in given:
        if isinstance(each, Mapping):
            check_keys(place, each, [field.name for field in fields(row)])
            if missing := [name for name in required if name not in each]:
                raise ScenarioError(f"{place} lacks {missing[0]}. Write it as {shape}.")
    return tuple(each if isinstance(each, row) else row(**each) for each in given)


def checked_section(name: str, given: Any, section: Any) -> Any:
    """A section's dataclass, from itself or from a mapping of its fields."""
    if isinstance(given, section):
        return given
    check_keys(f"[{name}]", given, [field.name for field in fields(section)])
    return section(**given)
