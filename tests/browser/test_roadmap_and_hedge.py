"""From the sample to a roadmap with a carbon target, and to a hedge against the loss of a plant."""

import openpyxl
from playwright.sync_api import expect

from tests.browser.steps import button, choose, go, lanes, settle


def open_sample_at(page, name):
    button(page, "Load the sample").click()
    expect(button(page, "Solve now")).to_be_visible()
    go(page, name)


def run_until_it_has_a_plan(page, label):
    button(page, label).click()
    expect(page.get_by_text("So far:").or_(button(page, "Download the workbook"))).to_be_visible()
    if button(page, "Stop").is_visible():
        button(page, "Stop").click()
    expect(lanes(page).first).to_be_attached()
    settle(page)


def test_a_roadmap_meets_its_target_and_is_exported(page, tmp_path):
    open_sample_at(page, "Roadmap")
    for label, value in (("From", "2027"), ("By the year", "2029"), ("Cut carbon by (%)", "20")):
        page.get_by_role("spinbutton", name=label).fill(value)
        page.keyboard.press("Enter")
        settle(page)
    button(page, "Write the periods").click()
    run_until_it_has_a_plan(page, "Plan the roadmap")
    expect(button(page, "Open 2027")).to_be_visible()
    page.get_by_role("slider").press("End")
    expect(button(page, "Open 2029")).to_be_visible()
    with page.expect_download() as download:
        button(page, "Download the workbook").click()
    download.value.save_as(tmp_path / "roadmap.xlsx")
    heads, *rows = openpyxl.load_workbook(tmp_path / "roadmap.xlsx")["Year by year"].values
    years = [dict(zip(heads, row, strict=True)) for row in rows]
    assert [year["Year"] for year in years] == [str(year) for year in range(2027, 2039)]
    assert all(year["Carbon (t CO₂)"] <= year["Target (t CO₂)"] * (1 + 1e-6) for year in years)
    button(page, "Open 2029").click()
    expect(page.get_by_text('This is one year of the period "2029"').first).to_be_visible()


def test_a_hedge_holds_when_a_plant_is_lost(page, workspace):
    open_sample_at(page, "Hedge")
    page.get_by_role("button", name="Clear all").click()
    settle(page)
    page.get_by_test_id("stMultiSelect").get_by_role("combobox").click()
    page.get_by_role("option", name="Puyang Works").click()
    page.keyboard.press("Escape")
    settle(page)
    button(page, "Make the futures").click()
    run_until_it_has_a_plan(page, "Find the hedge")
    choose(page, "Future", "Puyang Works is lost")
    expect(button(page, "Open Puyang Works is lost")).to_be_visible()
    designs = workspace.runs.study(workspace.runs.all(kind="hedge")[0].id).study.designs
    assert len({tuple(design.sites["running"]) for design in designs.values()}) == 1
    lost = designs["Puyang Works is lost"]
    assert lost.unmet_demand == 0 and "Puyang Works" not in set(lost.flows["from"])
