"""Built-in emission factors. Their sources are in docs/model.md."""

from typing import NamedTuple

PLACEHOLDER_ROAD_COST = 0.45


class Energy(NamedTuple):
    unit: str
    carbon: float  # kg CO2 per unit
    aliases: tuple[str, ...]


class Transport(NamedTuple):
    cost: float | None  # per tonne-km
    carbon: float  # kg CO2e per tonne-km
    aliases: tuple[str, ...]


ENERGY = {
    "anthracite": Energy("kg", 2.6246, ("无烟煤",)),
    "bituminous coal": Energy("kg", 2.4407, ("烟煤", "bituminous")),
    "lignite": Energy("kg", 1.2019, ("褐煤", "brown coal")),
    "crude oil": Energy("kg", 3.1006, ("原油",)),
    "fuel oil": Energy("kg", 3.1270, ("燃料油", "heavy fuel oil")),
    "diesel": Energy("kg", 3.1863, ("柴油",)),
    "kerosene": Energy("kg", 3.1532, ("煤油",)),
    "lpg": Energy("kg", 2.9846, ("液化石油气", "液化气", "liquefied petroleum gas")),
    "natural gas": Energy("m3", 2.1622, ("天然气", "gas")),
    "electricity": Energy("kWh", 0.5306, ("电力", "电", "电能", "electric", "power", "grid")),
}

TRANSPORT = {
    "road": Transport(PLACEHOLDER_ROAD_COST, 0.10163, ("公路", "汽运", "卡车", "truck", "lorry")),
    "rail": Transport(None, 0.02779, ("铁路", "火车", "train", "railway")),
    "ship": Transport(None, 0.01612, ("海运", "水运", "sea", "ocean", "container ship")),
    "air": Transport(None, 0.89939, ("空运", "航空", "air freight", "long-haul air")),
}
