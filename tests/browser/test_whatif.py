"""Rules, named scenarios, the baseline and the explanations, as a planner uses them."""

import openpyxl
import pytest
from playwright.sync_api import expect

from sscnd.case import make_case
from sscnd.model import Changes, Rules, Scenario
from tests.browser.steps import button, choose, go, lanes, open_tab, settle, upload
from tests.studies.whatif.examples import relocation


@pytest.fixture
def case_id(workspace):
    """Old serves Town for 1,600 a year. New could for 600, after 2,000 for opening and closing."""
    tables = relocation().tables
    tables["plants"][["latitude", "longitude"]] = [[30.6, 114.3], [34.3, 108.9]]
    tables["customers"][["latitude", "longitude"]] = [[28.2, 106.0]]
    return workspace.cases.add(make_case(tables, name="Relocation")).id


def figure(page, title):
    return page.get_by_test_id("stMetric").filter(has_text=title).get_by_test_id("stMetricValue")


def enter(page, label, text, role="spinbutton"):
    field = page.get_by_role(role, name=label).filter(visible=True)
    field.fill(text)
    field.press("Enter")


def test_close_a_plant_on_the_map_and_see_the_difference_from_today(page, case_id):
    go(page, "Network")
    button(page, "Solve now").click()
    expect(lanes(page).first).to_be_attached()
    settle(page)
    sites = page.frame_locator("iframe.map").locator("path.site").all()
    old = max(sites, key=lambda site: site.bounding_box()["x"])  # it lies furthest east
    old.click()
    button(page, "Close and re-solve").click()
    expect(page.locator(".context")).to_contain_text("Old closed")
    expect(page.get_by_text("which this run started from")).to_be_visible()

    open_tab(page, "Against today")
    expect(figure(page, "Saving a year")).to_have_text("1,000")
    expect(figure(page, "Opening and closing")).to_have_text("2,000")
    expect(figure(page, "Payback time")).to_have_text("2 years")
    expect(page.get_by_text("better on carbon (-50%)")).to_be_visible()

    go(page, "Explain")
    choose(page, "Site", "Old")
    button(page, "Why not this site?").click()
    expect(button(page, "Open that network")).to_be_visible()
    expect(page.get_by_text("The best network found with plant Old")).to_be_visible()

    go(page, "Export")
    with page.expect_download() as download:
        page.get_by_test_id("stDownloadButton").first.get_by_role("button").filter(visible=True).click()
    with download.value.path().open("rb") as file:
        book = openpyxl.load_workbook(file)
    assert {"Against today", "With Old", "Cost to serve", "Bottlenecks", "Stress test"} <= set(book.sheetnames)
    assert ("Payback time", 2, "years") in [row[:3] for row in book["Payback"].values]


def test_edit_save_upload_and_solve_several_scenarios(page, workspace, case_id, tmp_path):
    summary = page.locator(".st-key-scenario_summary")
    go(page, "Scenario")
    open_tab(page, "Limits")
    enter(page, "Carbon, at most", "0.15")
    expect(summary).to_contain_text("0.15 t")
    open_tab(page, "Demand and prices")
    enter(page, "Demand, change everywhere", "10")
    expect(summary).to_contain_text("+10%")
    button(page, "Save as").click()
    enter(page, "Name", "Green", "textbox")
    expect(button(page, "Rename")).to_be_visible()
    green = Scenario(rules=Rules(max_carbon=150), changes=Changes(demand=1.1))
    assert workspace.scenarios.all(case_id) == {"Green": green}
    with page.expect_download() as download:
        button(page, "Download").click()
    assert Scenario.from_toml(download.value.path().read_bytes()) == green

    (tmp_path / "Typo.toml").write_text("[rules]\nmax_plant = 1")
    (tmp_path / "Boom.toml").write_text("[rules]\nshortage_cost = 100\n[changes]\ndemand = 4")
    button(page, "Upload").click()
    upload(page, [tmp_path / "Typo.toml", tmp_path / "Boom.toml"])
    expect(page.get_by_text('Did you mean "max_plants"')).to_be_visible()
    expect(page.locator(".context")).to_contain_text("Boom")
    assert list(workspace.scenarios.all(case_id)) == ["Green", "Boom"]

    open_tab(page, "Solve several")
    button(page, "Solve these").click()
    expect(page.get_by_text("Demand is left unmet in: Boom.")).to_be_visible()
    unmet = {run.label: workspace.designs.info(run.design_id).unmet_demand for run in workspace.runs.all(case_id)}
    assert unmet == pytest.approx({"Default": 0, "Green": 0, "Boom": 400 - 320})


def pick(page, label, option):
    box = page.get_by_test_id("stMultiSelect").filter(has=page.get_by_text(label)).get_by_role("combobox")
    box.click()
    box.fill(option)
    page.get_by_role("option", name=option).first.click()
    page.keyboard.press("Escape")
    settle(page)


def test_a_lost_capacity_a_tariff_and_a_service_level_on_the_european_sample(page, workspace):
    button(page, "European sample").click()
    expect(page.get_by_text("Heat pumps (synthetic sample)").first).to_be_visible()
    go(page, "Scenario")
    pick(page, "Sites in a group", "Plants in works")
    enter(page, "Plants in works, at most", "3")
    expect(page.get_by_text("Plants in works, at most: 3")).to_be_visible()
    open_tab(page, "Service")
    pick(page, "Service level", "500 km")
    enter(page, "Within 500 km", "85")
    expect(page.get_by_text("Demand within 500 km, at least: 85%")).to_be_visible()
    open_tab(page, "Capacity and tariffs")
    pick(page, "Capacity, change for some", "Lyon Works")
    enter(page, "Capacity: Lyon Works", "-20")
    expect(page.get_by_text("Capacity: Lyon Works: -20%")).to_be_visible()
    pick(page, "A further tariff", "Turkey")
    enter(page, "Tariff: Turkey", "25")
    expect(page.get_by_text("Tariff: Turkey: 25% of the value")).to_be_visible()

    go(page, "Network")
    button(page, "Solve now").click()
    expect(lanes(page).first).to_be_attached()
    open_tab(page, "Service")
    expect(page.get_by_text("km today")).to_contain_text("the rule asks for 85%")
    (run,) = workspace.runs.all(workspace.cases.all()[0].id)
    assert run.scenario.changes == Changes(capacity={"Lyon Works": 0.8}, tariff={"Turkey": 0.25})
