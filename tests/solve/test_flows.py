import numpy as np
from pytest import approx

from sscnd.case import make_case
from sscnd.solve.flows import FlowLP
from tests.solve.tasks import task_for


def test_a_cap_is_met_even_where_its_last_part_is_very_dear():
    """B emits a hair less than A, at three times the cost: the cap's price is far above its usual penalty."""
    lanes = [
        {"from": "A", "to": "C", "unit_cost": 1, "carbon": 1.0001},
        {"from": "B", "to": "C", "unit_cost": 3, "carbon": 1},
    ]
    case = make_case(
        {"plants": [{"name": "A"}, {"name": "B"}], "customers": [{"name": "C", "demand": 1000}], "lanes": lanes}
    )
    task = task_for(case, {"rules": {"max_carbon": 1000.05}, "weights": {"environmental": 0}})
    flows = FlowLP(task.formulation, task.clock).solve(np.ones(2, dtype=bool))
    assert flows.plan.figures[:2] == approx([500 * 1 + 500 * 3, 1000.05])
