import pandas as pd
import pytest

from sscnd.report import figures
from sscnd.report.escaping import for_plotly
from sscnd.report.maps import can_map, map_html
from sscnd.report.maps.content import gathered, map_content
from sscnd.report.maps.make_land import land_rings
from tests.report.examples import CHINESE, MARKUP, odd_network, pacific, unplaced


def test_a_large_sankey_folds_small_nodes_and_loses_no_flow():
    diagram = figures.sankey(unplaced(customers=50)[1]).data[0]
    assert list(diagram.node.label) == [for_plotly(MARKUP), *(f"C{n}" for n in range(50, 38, -1)), "38 other customers"]
    assert sum(diagram.link.value) == pytest.approx(50 * 51 / 2)
    assert figures.sankey(unplaced(customers=250)[1]).data[0].node.label[1] == "250 customers"


def test_a_name_that_recurs_across_tiers_is_two_nodes():
    design = odd_network()[1]
    assert list(figures.sankey(design).data[0].node.label).count(CHINESE) == 2
    assert sum(figures.sankey(design, "axle").data[0].link.value) == pytest.approx(60)


def test_bars_show_the_designs_figures():
    design = odd_network()[1]
    carbon = figures.breakdown_bars(design, "carbon").data[0]
    assert dict(zip(carbon.y, carbon.x, strict=True)) == pytest.approx({"Bought materials": 1.8, "Electricity": 0.3})
    assert list(figures.utilisation_bars(design).data[0].x) == pytest.approx([100, 100])


def test_a_figure_with_nothing_to_draw_says_so():
    design = unplaced()[1]
    empty = (figures.breakdown_bars(design, "carbon"), figures.utilisation_bars(design), figures.convergence([]))
    assert all(not figure.data and figure.layout.annotations[0].text for figure in empty)


def test_convergence_carries_the_best_score_on():
    (line,) = figures.convergence([(1, 0.5), (2, 0.4)], bound=0.3, until=9).data
    assert (line.x, line.y) == ((1, 2, 9), pytest.approx((40, 25, 25)))


@pytest.mark.parametrize("solved", [False, True])
def test_the_tiered_diagram_stands_in_for_the_map(solved):
    case, design = unplaced()
    assert not can_map(case)
    traces = figures.tier_diagram(case, design if solved else None).data
    shown = {tuple(node) for trace in traces for node in trace.customdata or ()}
    assert shown == {("plant", MARKUP), ("customer", "C1"), ("customer", "C2"), ("customer", "C3")}
    assert sorted(trace.line.width for trace in traces if trace.mode == "lines") == ([3, 7, 10] if solved else [])


def test_a_filter_that_leaves_no_lane_still_draws_the_sites():
    case, design = odd_network()
    assert any(trace.customdata for trace in figures.tier_diagram(case, design, legs=["plant-customer"]).data)
    content = map_content(case, design, None, ["plant-customer"])
    assert (len(content["places"]), content["lanes"]) == (8, [])


@pytest.mark.parametrize(
    ("longitudes", "expected"),
    [([122, -118, 175], [122, 242, 175]), ([-74, 2, 30], [-74, 2, 30]), ([179, -179], [179, 181]), ([5], [5])],
)
def test_the_world_is_cut_where_the_network_is_not(longitudes, expected):
    assert gathered(pd.Series(longitudes)).tolist() == expected


def test_street_tiles_are_off_unless_asked_for():
    assert "tile.openstreetmap" not in map_html(*pacific())
    assert "tile.openstreetmap" in map_html(*pacific(), street_tiles=True)


def test_land_across_the_date_line_stays_in_one_piece():
    topology = {
        "transform": {"scale": [1, 1], "translate": [0, 0]},
        "arcs": [[[179, 0], [-358, 0], [0, 1], [358, -1]]],
        "objects": {"land": {"geometries": [{"arcs": [[[0]]]}]}},
    }
    assert land_rings(topology) == [[17900, 0, 200, 0, 0, 100, -200, -100]]
