"""Giving every site its coordinates, and doubting those that look wrong."""

from functools import lru_cache

import numpy as np

from sscnd.case import cities
from sscnd.case.cities import City, find_cities, km_between, km_to_nearest, on_sphere
from sscnd.case.problems import Findings, Row, shown
from sscnd.case.rows import Rows, Tables, among, first_alike
from sscnd.case.schema import TIERS
from sscnd.case.words import listing

_SAME_SITE_DEGREES = 0.02
_IN_A_CITY_KM = 25
_NEAR_ITS_CITY_KM = 150
_FAR_KM = 1500
_OUTWEIGHS = 15  # a city this many times larger than its namesakes is taken, with a warning
_EXAMINED = 25
_SWAP = "Swap the latitude and longitude."

_find = lru_cache(maxsize=4096)(find_cities)


def _coordinates(row: Row) -> str:
    return f"latitude {shown(row['latitude'])}, longitude {shown(row['longitude'])}"


def _check_ranges(rows: Rows, findings: Findings) -> None:
    north, east = np.abs(rows["latitude"]), np.abs(rows["longitude"])
    swapped = (north > 90) & (north <= 180) & (east <= 90)
    findings.refuse(rows.where(swapped), "latitude", "A latitude of {} is impossible: it looks swapped.", _SWAP)
    findings.refuse(rows.where((north > 90) & ~swapped), "latitude", "{} is not a latitude.", "Enter -90 to 90.")
    findings.refuse(rows.where(east > 180), "longitude", "{} is not a longitude.", "Enter -180 to 180.")
    impossible = (north > 90) | (east > 180)
    rows["latitude"][impossible] = rows["longitude"][impossible] = np.nan


def check_pairs(rows: Rows, findings: Findings) -> None:
    for given, other in (("latitude", "longitude"), ("longitude", "latitude")):
        lone = ~np.isnan(rows[given]) & np.isnan(rows[other])
        findings.refuse(rows.where(lone), other, f"There is a {given} but no {other}.", "Give both, or neither.")


def _share_within_sites(rows: Rows, findings: Findings) -> None:
    """A place on one row of a site holds for all its rows, and no two of them may disagree."""
    placed = ~np.isnan(rows["latitude"] + rows["longitude"])
    order = np.argsort(~placed, kind="stable")
    leader = np.empty(len(rows), dtype=int)
    leader[order] = order[first_alike(rows["name"][order])]
    north, east = rows["latitude"][leader], rows["longitude"][leader]
    apart = np.hypot(rows["latitude"] - north, rows["longitude"] - east) > _SAME_SITE_DEGREES
    findings.refuse(
        rows.where(apart & (rows["name"] != ""), _first=rows["_row"][leader]),
        "name",
        lambda row: f'"{row["name"]}" is at {_coordinates(row)} here, but somewhere else on row {row["_first"]}.',
        "Give it one place or, if these are two sites, two names.",
    )
    rows["latitude"], rows["longitude"] = north, east


def _namesakes(city: str, country: str) -> tuple[list[City], bool]:
    """The cities that a text may mean, largest first, and whether it is their usual name."""
    found = _find(city, country)
    if len(found) == 1 and found[0].population > 200_000:
        return found, True
    others = [other for other in _find(city, country, other_names=True) if other not in found]
    if not found:
        return others, False
    rivals = [other for other in others if other.population > _OUTWEIGHS * found[0].population]
    return [*found, *rivals], True


def _outweighs(city: City, rival: City) -> bool:
    outranks = city.is_shi and not rival.is_shi and city.country == rival.country  # a 市 against a town or district
    return outranks or city.population >= _OUTWEIGHS * rival.population


def _unknown_city(city: str, country: str, is_early: bool) -> tuple[str, str]:
    """The message and the fix. Looking for near spellings is slow, so only the first few cities get it."""
    near = (_namesakes(city, "")[0] if country else []) or (cities.similar_cities(city) if is_early else [])
    hint = f"Did you mean {' or '.join(map(str, near[:5]))}? " if near else ""
    where = f' in "{country}"' if country else ""
    return f'No city "{city}" is known{where}.', f"{hint}Correct it, or give the latitude and longitude."


def _locate(rows: Rows, wanted: np.ndarray, countries: set[str], findings: Findings) -> None:
    """Fill in the coordinates of the wanted rows from their cities."""
    first = first_alike(rows["city"], rows["country"], wanted)
    for index in np.unique(first[wanted]):
        city, country, row = rows["city"][index], rows["country"][index], rows.where(slice(index, index + 1))
        found, is_usual_name = _namesakes(city, country)
        if not found:
            findings.refuse(row, "city", *_unknown_city(city, country, len(findings.problems) < 40))
            continue
        best, *rivals = found
        abroad = best.country not in countries and any(rival.country in countries for rival in rivals)
        example = f'"{city}, {best.region or best.country}"'
        advice = f"Add its province or country, as in {example}, or give the latitude and longitude."
        if abroad or not all(_outweighs(best, rival) for rival in rivals):
            findings.refuse(row, "city", f'"{{}}" could be {" or ".join(map(str, found[:8]))}.', advice)
            continue
        if rivals:
            findings.warn(row, "city", f'"{{}}" was taken as {best}, not the smaller {listing(rivals, 4)}.', advice)
        elif not is_usual_name:
            findings.warn(row, "city", f'"{{}}" was taken as {best}.', "If that is wrong, give the coordinates.")
        rows["latitude"][first == index], rows["longitude"][first == index] = best.latitude, best.longitude


def _check_against_cities(rows: Rows, findings: Findings) -> None:
    both = rows.firsts((rows["city"] != "") & ~np.isnan(rows["latitude"] + rows["longitude"]), "name")
    swapped, astray = np.zeros((2, len(both)), dtype=bool)
    for index, (city, north, east) in enumerate(zip(both["city"], both["latitude"], both["longitude"], strict=True)):
        points = cities.positions(_find(city))
        if len(points) and km_to_nearest(north, east, points) > _NEAR_ITS_CITY_KM:
            astray[index], swapped[index] = True, km_to_nearest(east, north, points) < _NEAR_ITS_CITY_KM
    findings.refuse(both.where(swapped), "latitude", _looks_swapped, _SWAP)
    findings.warn(
        both.where(astray & ~swapped),
        "city",
        lambda row: f'"{row["city"]}" is far from {_coordinates(row)}. The coordinates were used.',
        "Clear them to use the city.",
    )


def _looks_swapped(row: Row) -> str:
    return f'"{row["name"]}" is at {_coordinates(row)}, which look swapped: the other way round they fit a city.'


def _fits_only_swapped(north: float, east: float) -> bool:
    if abs(east) > 90:
        return False
    anywhere = cities.all_positions()
    return km_to_nearest(east, north, anywhere) < _IN_A_CITY_KM < km_to_nearest(north, east, anywhere)


def _check_swapped_table(sites: Rows, findings: Findings) -> bool:
    """Where longitudes are below 90, a swap shows only in that the sites miss the cities that they would else hit."""
    examined = list(dict.fromkeys(zip(sites["latitude"], sites["longitude"], strict=True)))[:_EXAMINED]
    if len(examined) < 4 or np.abs(sites["longitude"]).max() > 90 or all(float(n).is_integer() for n, _ in examined):
        return False
    swapped = sum(_fits_only_swapped(*place) for place in examined) >= 0.7 * len(examined)
    if swapped:
        findings.refuse(sites.where(slice(1)), "latitude", _looks_swapped, "Swap the two columns.")
    return swapped


def _check_remote(sites: list[Rows], findings: Findings) -> None:
    """A site, or a whole tier, that is far from everything else."""
    columns = ("name", "latitude", "longitude", "_source", "_row")
    rows = Rows({column: np.concatenate([tier[column] for tier in sites]) for column in columns})
    if len(rows) < 4:
        return
    points = on_sphere(rows["latitude"], rows["longitude"])
    centre = np.median(points, axis=0)
    from_centre = km_between(points, centre / (np.linalg.norm(centre) or 1))
    far = max(_FAR_KM, 3 * float(np.median(from_centre)))
    core = points[from_centre <= far]
    remote, swapped = np.zeros((2, len(rows)), dtype=bool)
    for index in np.flatnonzero(from_centre > far)[: 4 * _EXAMINED]:
        north, east = rows["latitude"][index], rows["longitude"][index]
        remote[index] = km_to_nearest(north, east, core) > far
        swapped[index] = (
            remote[index] and km_to_nearest(east, north, core) < far / 2 and _fits_only_swapped(north, east)
        )
    findings.refuse(rows.where(swapped), "latitude", _looks_swapped, _SWAP)
    findings.warn(
        rows.where(remote & ~swapped),
        "name",
        lambda row: f'"{row["name"]}", at {_coordinates(row)}, is far from the other sites.',
        "Check its place.",
    )


def place_sites(tables: Tables, findings: Findings) -> None:
    tiers = [rows for tier in TIERS if len(rows := tables[f"{tier}s"])]
    wanted = []
    named: set[tuple[str, str]] = set()
    for rows in tiers:
        has_coordinates = ~np.isnan(rows["latitude"])
        _check_ranges(rows, findings)
        _check_against_cities(rows, findings)
        wanted.append((rows["city"] != "") & ~among(rows["name"], set(rows["name"][has_coordinates])))
        named.update(zip(rows["city"][wanted[-1]], rows["country"][wanted[-1]], strict=True))
    countries = {found[0].country for pair in named if len(found := _find(*pair)) == 1}
    for rows, chosen in zip(tiers, wanted, strict=True):
        if chosen.any():
            _locate(rows, chosen, countries, findings)
        _share_within_sites(rows, findings)
    if named:
        findings.notes.append("Sites with a city and no coordinates were put at its centre (GeoNames, CC BY 4.0).")
    sites = [rows.firsts(~np.isnan(rows["latitude"] + rows["longitude"]), "name") for rows in tiers]
    if sites := [rows for rows in sites if not _check_swapped_table(rows, findings)]:
        _check_remote(sites, findings)
