"""Making a case from tables in memory."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from sscnd.case.case import Case, Settings, typed_frame
from sscnd.case.schema import LEGS, SETTINGS, TABLES, TIERS


def make_case(tables: Mapping[str, Any], name: str = "") -> Case:
    """Validate tables given as DataFrames or lists of dicts. Settings may also be one dict."""
    frames = {}
    for table in TABLES.values():
        given = tables.get(table.name, [])
        if table.name == "settings" and isinstance(given, Mapping):
            given = [{"key": key, "value": value} for key, value in given.items()]
        raw = pd.DataFrame(given)
        columns = {
            c: raw[c].fillna("").astype(str) if table.column(c).kind == "text" else raw[c].replace("", None).astype(float)
            for c in raw
        }
        frames[table.name] = typed_frame(table.name, columns)
    for tier in TIERS:
        frame = frames[f"{tier}s"]
        frame[["latitude", "longitude"]] = frame.groupby("name")[["latitude", "longitude"]].transform("first")
        if "status" in frame:
            frame["status"] = frame["status"].replace("", "candidate")
    lanes = frames["lanes"]
    for leg in LEGS:
        start, end = (frames[f"{tier}s"]["name"] for tier in leg.split("-"))
        lanes.loc[(lanes["leg"] == "") & lanes["from"].isin(start) & lanes["to"].isin(end), "leg"] = leg
    stated: dict[str, Any] = {
        key: float(value) if SETTINGS[key].kind == "number" else value
        for key, value in frames.pop("settings").itertuples(index=False)
    }
    return Case(**frames, settings=Settings(**stated), name=name)
