"""Make land.json, the map's land outlines.

The source is Natural Earth's 1:50m land (public domain, naturalearthdata.com), as the file land-50m.json of
Mike Bostock's npm package world-atlas 2.0.2. Borders are left out on purpose: many are disputed.

    python -m sscnd.report.maps.make_land land-50m.json
"""

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np

STEPS_PER_DEGREE = 100
_ANTARCTIC = -60


def land_rings(topology: dict[str, Any]) -> list[list[int]]:
    """Each outline as longitude, latitude, longitude, ... in steps, every point relative to the one before."""
    transform = topology["transform"]
    arcs = [np.cumsum(arc, axis=0) * transform["scale"] + transform["translate"] for arc in topology["arcs"]]
    rings = []
    for polygon in topology["objects"]["land"]["geometries"][0]["arcs"]:
        for ring in polygon:
            points = np.vstack([arcs[at] if at >= 0 else arcs[~at][::-1] for at in ring])
            if points[:, 1].max() > _ANTARCTIC:
                points[:, 0] = np.unwrap(points[:, 0], period=360)
                steps = np.diff(np.rint(points * STEPS_PER_DEGREE).astype(int), axis=0, prepend=0)
                rings.append(steps[steps.any(axis=1)].ravel().tolist())
    return rings


if __name__ == "__main__":
    land = {
        "credit": "Made with Natural Earth",
        "steps": STEPS_PER_DEGREE,
        "rings": land_rings(json.loads(Path(sys.argv[1]).read_bytes())),
    }
    Path(__file__).with_name("land.json").write_text(json.dumps(land, separators=(",", ":")) + "\n")
