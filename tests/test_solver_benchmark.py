"""The benchmark patches the solver's insides, so it must keep step with them. Nothing here is timed."""

import pytest

import sscnd
from benchmarks.solver.__main__ import main
from benchmarks.solver.ingredients import SWITCHES
from sscnd.solve.evolve import run_evolve
from sscnd.solve.search import supervise
from tests.solve.tasks import task_for

CASE = sscnd.generate_case(3, 4, 3, 6)


@pytest.mark.parametrize("ingredient", SWITCHES)
def test_the_search_runs_without_each_ingredient(ingredient):
    task = task_for(CASE, generations=3)
    with SWITCHES[ingredient]():
        supervise(lambda: run_evolve(task, with_milp=False), task.clock)
    assert task.best is not None


def test_the_command_writes_its_table_and_chart(tmp_path):
    sscnd.write_case(CASE, tmp_path / "few")
    cost = sscnd.solve(CASE, sscnd.Scenario().cost_only(), method="exact", seconds=None).indicators["cost"]
    (tmp_path / "best_known.csv").write_text(f"case,objective,value\nfew,cost,{cost / 1.01}\n")
    main([str(tmp_path), "--studies", "quality", "--seeds", "1", "--seconds", "60", "--out", str(tmp_path)])
    assert "| 1.000 / 1.000 | 0.000 |" in (tmp_path / "tables.md").read_text()
    assert "few, cost" in (tmp_path / "gap-against-time.html").read_text(encoding="utf-8")
