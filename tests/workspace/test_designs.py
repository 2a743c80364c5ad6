import numpy as np
import pandas as pd

from sscnd.model import Rules, Scenario, Weights
from sscnd.studies.study import Point, Study
from sscnd.version import __version__
from sscnd.workspace import Workspace
from sscnd.workspace.recorder import Recorder
from tests.workspace.conftest import solved, two_plants, work

CHEAP = Scenario().cost_only()
GREEN = Scenario(weights=Weights(economic=0.01, environmental=1, social=0))
NO_COAL = Scenario(rules=Rules(close=("Coal",)))


def run_solve(workspace, scenario, **options):
    return work(workspace, workspace.runs.launch(1, scenario, options={"method": "exact", **options}))


def test_a_design_remembers_what_made_it(workspace):
    design_id = run_solve(workspace, CHEAP, seed=7).design_id
    workspace.cases.update(1, two_plants(20))
    design = workspace.designs.load(design_id)
    assert (design.indicators["cost"], design.scenario, design.seed, design.version) == (120, CHEAP, 7, __version__)
    assert workspace.designs.case(design_id) == two_plants(10)


def test_results_are_out_of_date_until_the_edit_is_undone(workspace):
    run = run_solve(workspace, CHEAP)

    def marks():
        return workspace.runs.get(run.id).out_of_date, workspace.designs.info(run.design_id).out_of_date

    assert marks() == (False, False)
    workspace.cases.update(1, two_plants(20))
    assert marks() == (True, True)
    assert workspace.designs.pool(1, CHEAP) == []
    workspace.cases.update(1, two_plants(10))
    assert marks() == (False, False)


def test_the_pool_joins_weights_and_keeps_rules_apart(workspace):
    for scenario in (CHEAP, GREEN, CHEAP, NO_COAL):
        run_solve(workspace, scenario)
    workspace.db.write("DELETE FROM design_bodies")  # so that listing cannot be reading them
    pool = workspace.designs.pool(1, Scenario(scaling="range"))
    assert {info.indicators["cost"]: info.running for info in pool} == {
        120: (("plant", "Coal", "anthracite", ""),),
        220: (("plant", "Green", "electricity", ""),),
    }
    assert len(pool) == 2
    assert [info.indicators["cost"] for info in workspace.designs.pool(1, NO_COAL)] == [220]
    assert workspace.designs.pool(1, Scenario().with_value("changes.demand", 1.1)) == []
    assert len(workspace.designs.all(1)) == 4


def test_a_study_reads_back_and_stores_each_design_once(workspace):
    cheap, green = solved(CHEAP), solved(GREEN)
    table = pd.DataFrame({"site": ["NA", "007"], "cost": [np.inf, np.nan], "runs": [True, False], "n": [1, 2]})
    points = (Point("a", "Cheapest", cheap, {"knee": np.True_}), Point("b", "None found", None, {}))
    recorder = Recorder(workspace, run_id := workspace.runs.launch(1, kind="pareto"))
    for found in ((), (green, solved(CHEAP)), (solved(GREEN),)):
        recorder.study = Study("pareto", points, {"sites": table, "none": table[:0]}, ("A note",), found)
        recorder.save()

    with Workspace(workspace.home, slots=0) as reopened:
        stored = reopened.runs.study(run_id)
    first, second = stored.study.points
    assert first.design.to_dict() == cheap.to_dict()
    assert (first.facts, second.design, stored.study.notes) == ({"knee": True}, None, ("A note",))
    pd.testing.assert_frame_equal(stored.study.tables["sites"], table)
    assert stored.study.tables["none"].dtypes.equals(table.dtypes)
    assert [(info.id, info.label) for info in workspace.designs.all(1)] == [(stored.design_ids["a"], "Cheapest")]
    assert len(workspace.designs.pool(1, CHEAP)) == len(workspace.db.rows("SELECT 1 FROM designs")) == 2
