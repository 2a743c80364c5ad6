import time

import pytest

from sscnd.case import make_case
from sscnd.solve import solve
from sscnd.workspace import Workspace
from sscnd.workspace.worker import Worker

PATIENCE = 120
ENDLESS = {"method": "ea1", "seconds": PATIENCE, "generations": 10**9}


def two_plants(demand=10):
    """For 10 units, Coal costs 100 + 10 + 10 and Green costs 200 + 10 + 10."""
    common = {"capacity": 50, "unit_cost": 1, "energy_use": 1}
    tables = {
        "plants": [
            {"name": "Coal", "energy": "anthracite", "fixed_cost": 100, **common},
            {"name": "Green", "energy": "electricity", "fixed_cost": 200, **common},
        ],
        "customers": [{"name": "武汉", "demand": demand}],
        "lanes": [{"from": plant, "to": "武汉", "unit_cost": 1, "carbon": 0} for plant in ("Coal", "Green")],
    }
    return make_case(tables, name="Two plants")


def solved(scenario=None, demand=10):
    return solve(two_plants(demand), scenario, method="exact", seconds=PATIENCE)


def work(workspace, run_id):
    """Carry out a queued run in this process, which is much quicker than starting a worker."""
    Worker(workspace, workspace.runs.get(run_id), slots=0).work()
    return workspace.runs.get(run_id)


def eventually(condition):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return result


@pytest.fixture
def workspace(tmp_path):
    """A workspace that starts no workers, with the two plants as case 1."""
    with Workspace(tmp_path / "工作 #1", slots=0) as opened:
        opened.cases.add(two_plants())
        yield opened
