import json
from dataclasses import dataclass
from pathlib import Path

import pytest

from sscnd.case import make_case, write_case
from sscnd.cli import main


def three_plants():
    """Any one plant can serve the town. Coal costs 120 in all, Gas 170 and 绿厂 220, each cleaner than the last."""
    plants = [("Coal", "existing", 100, 9), ("Gas", "candidate", 150, 3), ("绿厂", "candidate", 200, 1)]
    common = {"energy": "electricity", "capacity": 50, "unit_cost": 1, "latitude": 30, "longitude": 114}
    return make_case(
        {
            "plants": [
                {"name": name, "status": status, "fixed_cost": cost, "energy_use": use, **common}
                for name, status, cost, use in plants
            ],
            "customers": [{"name": "Town", "demand": 10, "latitude": 31, "longitude": 115}],
            "lanes": [{"from": name, "to": "Town", "unit_cost": 1, "carbon": 0} for name, *_ in plants],
        }
    )


@dataclass
class Outcome:
    code: int
    out: str
    err: str


def read_json(name):
    return json.loads(Path(name).read_text(encoding="utf-8"), parse_constant=pytest.fail)


@pytest.fixture
def sscnd(tmp_path, monkeypatch, capsys):
    """Runs a command line in a folder that holds the three plants as `case`, and checks its exit code."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SSCND_DEBUG", "1")
    monkeypatch.setenv("SSCND_HOME", str(tmp_path / "home"))
    write_case(three_plants(), "case")

    def run(line, code=0):
        outcome = Outcome(main(line.split()), *capsys.readouterr())
        assert outcome.code == code, outcome.err
        return outcome

    return run
