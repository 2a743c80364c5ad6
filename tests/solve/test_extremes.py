"""A proof must hold whatever the spread of the figures."""

import math
from importlib import import_module

import numpy as np
import pytest
from pytest import approx

import sscnd
from tests.model import extremes
from tests.model.by_hand import small_case
from tests.solve.tasks import task_for

exact, milp = (import_module(f"sscnd.solve.{name}") for name in ("milp.method", "milp.process"))

PROVABLE = {
    "barred_lanes": (1, 2, 7),
    "barred_lanes_under_a_cap": (0, 3),
    "barred_sites": (1, 2),
    "huge_caps": (0, 3),
    "unavoidable_price": (0, 1, 2),
    "odd_material_units": (2, 3, 12, 108),
    "spread_prices": (0, 1, 2, 3),
    "spread_demands": (0, 2),
    "tiny_remote_demands": (6, 12, 27, 49),
}


def solved(kind, seed, method):
    tables, scenario, least = getattr(extremes, kind)(seed)
    case, scenario = sscnd.make_case(tables), sscnd.Scenario.from_dict(scenario)
    return sscnd.solve(case, scenario, method=method, seconds=120, workers=1), least


@pytest.mark.parametrize("method", ["exact", "evolve"])
@pytest.mark.parametrize(("kind", "seed"), [(kind, seed) for kind, seeds in PROVABLE.items() for seed in seeds])
def test_the_optimum_is_found_and_proven_among_extreme_figures(kind, seed, method):
    design, least = solved(kind, seed, method)
    assert design.objective == approx(least, rel=3e-5)
    assert design.bound <= least * (1 + 1e-6)
    assert design.status == "optimal" and "No closer proof" not in " ".join(design.notes)


@pytest.mark.parametrize("method", ["exact", "evolve"])
@pytest.mark.parametrize(("kind", "seed"), [("spread_demands", 3), ("tiny_remote_demands", 30)])
def test_beyond_the_tolerances_less_is_claimed_and_the_design_says_why(kind, seed, method):
    design, least = solved(kind, seed, method)
    assert (design.bound or 0.0) <= least * (1 + 1e-6)
    if method == "evolve" and design.status == "optimal":  # its own bound does not hang on HiGHS's tolerances
        assert design.objective == approx(least, rel=1e-4)
    else:
        assert design.status == "feasible" and "No closer proof" in design.notes[-1]


def test_an_unavoidable_huge_price_leaves_the_other_choices_sensible():
    plants = [{"name": f"P{n}", "fixed_cost": 9 - n} for n in range(5)]
    lanes = [{"from": p["name"], "to": "Near", "unit_cost": 1} for p in plants]
    lanes += [{"from": p["name"], "to": "Isle", "unit_cost": 1e12} for p in plants]
    case = small_case(plants, [{"name": "Near", "demand": 100}, {"name": "Isle", "demand": 1}], lanes=lanes)
    assert sscnd.solve(case, method="exact").indicators["cost"] - 1e12 == approx(105)


def test_a_bound_that_a_design_refutes_is_withdrawn_for_good():
    case = small_case([{"name": "P", "fixed_cost": 5}])
    exact.run_exact(honest := task_for(case))
    task = task_for(case)
    task.offer(honest.best)
    task.prove(math.inf)
    task.prove(honest.score)
    assert task.bound is None and task.blurred


def test_a_model_that_highs_refuses_is_an_error_and_not_an_answer():
    task = task_for(small_case([{"name": "P", "fixed_cost": 5}]))
    programme = task.formulation.programme
    programme.matrix.data[0] = 1e16
    with pytest.raises(sscnd.InputError, match="cannot calculate"):
        milp.solve_milp(programme, task.clock)
    with pytest.raises(sscnd.InputError, match="cannot calculate"):
        exact.FlowLP(task.formulation, task.clock).solve(np.array([True]))
