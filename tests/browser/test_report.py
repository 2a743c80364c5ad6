"""The HTML report and its map, opened from a file with no network."""

from itertools import combinations

import pytest
from playwright.sync_api import expect

from sscnd import sample_case
from sscnd.report.html import design_report
from sscnd.report.maps import map_html
from tests.browser.driver import offline_context
from tests.report.examples import CHINESE, MARKUP, ODD_NAMES, TEMPLATE, odd_network, pacific


@pytest.fixture
def open_file(browser, tmp_path):
    """Opens a page from disk. The test fails if the page asks for anything, or a script fails."""
    faults = []
    with offline_context(browser, tmp_path.as_uri(), faults) as context:

        def opened(html):
            path = tmp_path / "page.html"
            path.write_text(html, encoding="utf-8")
            tab = context.new_page()
            tab.on("pageerror", faults.append)
            tab.goto(path.as_uri())
            return tab

        yield opened
    assert faults == []


def test_the_report_draws_offline_and_names_stay_text(open_file):
    tab = open_file(design_report(*odd_network()))
    expect(tab.locator("h1")).to_have_text(f"Network design: {MARKUP}")
    expect(tab.locator(".warning")).to_contain_text("does not meet all demand")
    expect(tab.locator(".js-plotly-plot")).to_have_count(7)
    assert set(tab.locator(".node-label").all_text_contents()) == {*ODD_NAMES, "Beijing"} - {"007"}

    drawn = tab.frame_locator("iframe")
    expect(drawn.locator("path.land")).to_be_visible()
    expect(drawn.locator("path.lane")).to_have_count(6)
    drawn.get_by_label("Supplier → plant").uncheck()
    expect(drawn.locator("path.lane")).to_have_count(4)

    tab.evaluate("addEventListener('message', ({ data }) => (window.clicked = data.sscndSite ?? window.clicked))")
    for tier, state, name in (
        ("supplier", "active", TEMPLATE),
        ("plant", "switch", CHINESE),
        ("distributor", "keep", MARKUP),
        ("customer", "short", CHINESE),
    ):
        drawn.locator(f"path.site.{tier}.{state}").click()  # all four share one place
        expect(drawn.locator(".leaflet-tooltip").last).to_contain_text(name)
        tab.wait_for_function("(site) => String(window.clicked) === String(site)", arg=[tier, name])


def test_places_that_share_coordinates_do_not_cover_each_other(open_file):
    sites = open_file(map_html(*odd_network())).locator("path.site")
    expect(sites).to_have_count(8)
    boxes = [site.bounding_box() for site in sites.all()]
    centres = [complex(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2) for box in boxes]
    assert min(abs(a - b) for a, b in combinations(centres, 2)) > 10


def test_lanes_cross_the_date_line_and_are_as_wide_as_their_flow(open_file):
    tab = open_file(map_html(*pacific()))
    lanes = tab.locator("path.lane")
    expect(lanes).to_have_count(2)
    to_los_angeles, to_auckland = (float(lane.get_attribute("stroke-width")) for lane in lanes.all())
    assert to_los_angeles / to_auckland == pytest.approx(3, rel=0.01)
    shanghai = tab.locator("path.site.plant").bounding_box()
    assert all(lane.bounding_box()["x"] > shanghai["x"] - 20 for lane in lanes.all())


def test_the_map_names_large_cities_and_on_zooming_in_the_customers(open_file):
    tab = open_file(map_html(sample_case()))
    cities, customers = (tab.locator(f".name.{kind}").filter(visible=True) for kind in ("city", "customer"))
    expect(cities.filter(has_text="Tokyo")).to_have_count(1)
    expect(customers).to_have_count(0)
    tab.get_by_role("button", name="Zoom in").click()
    expect(customers.first).to_be_visible()
