"""From three uploaded sheets to a downloaded workbook, as a planner does it."""

import re

import numpy as np
import openpyxl
import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browser.steps import button, choose, go, lanes, settle, upload


def three_sheets(folder):
    """A synthetic case that is large enough for the search to be still going at the reload."""
    rng = np.random.default_rng(0)

    def sheet(name, rows, **ranges):
        columns = {"latitude": (23, 40), "longitude": (104, 120)} | ranges
        figures = {column: rng.uniform(*ends, rows).round(2) for column, ends in columns.items()}
        names = [f"{name[:-1]} {number}" for number in range(rows)]
        pd.DataFrame({"name": names} | figures).to_csv(folder / f"{name}.csv", index=False)
        return folder / f"{name}.csv"

    return [
        sheet("suppliers", 10, capacity=(4000, 6000), unit_cost=(80, 120), carbon=(20, 60)),
        sheet("plants", 60, capacity=(1000, 2000), fixed_cost=(2e5, 4e5), jobs=(40, 90), waste_gas=(1, 3)),
        sheet("customers", 200, demand=(50, 150)),
    ]


def figure_on_page(page, indicator):
    """A card's figure in full, which it gives when pointed at."""
    title = page.locator(f".card[data-indicator={indicator}]").get_attribute("title")
    return float(re.match(r"[\d,]+\.\d\d", title)[0].replace(",", ""))


def column_total(sheet, heading):
    rows = list(sheet.values)
    top, column = next((r, c) for r, row in enumerate(rows) for c, cell in enumerate(row) if cell == heading)
    return sum(row[column] for row in rows[top + 1 :] if row[0] != "Total" and row[column] is not None)


def test_upload_solve_reload_and_export(page, workspace, tmp_path):
    go(page, "Data")
    upload(page, three_sheets(tmp_path))
    expect(page.get_by_text("Read 10 suppliers, 60 plants and 200 customers.")).to_be_visible()
    button(page, "Use as a new case").click()
    expect(page.get_by_role("tab", name="Edit tables")).to_be_visible()

    go(page, "Solve")
    page.get_by_role("slider", name=re.compile("^Environmental")).press("End")
    expect(page.locator(".context")).to_contain_text("Default (edited)")
    page.get_by_text("Solver settings").click()
    page.get_by_role("spinbutton", name="Time limit").fill("600")
    choose(page, "Method", "ea1")
    settle(page)
    button(page, "Solve").click()
    expect(page.get_by_text("From the best found")).to_be_visible()

    page.reload()
    expect(page.get_by_role("heading", name="Best so far")).to_be_visible()
    expect(page.locator(".shares")).to_contain_text("Environmental 59%")
    (run,) = workspace.runs.all()
    assert (run.state, run.scenario.weights.environmental) == ("running", 1)
    button(page, "Stop").click()
    button(page, "See the network").click()

    design = workspace.designs.load(workspace.runs.get(run.id).design_id)
    expect(lanes(page)).to_have_count(len(design.flows))
    cost, carbon, jobs = (figure_on_page(page, name) for name in ("cost", "carbon", "jobs"))
    assert cost == pytest.approx(design.indicators["cost"], abs=0.01)

    go(page, "Export")
    with page.expect_download() as download:
        button(page, "Download the workbook").click()
    download.value.save_as(tmp_path / download.value.suggested_filename)
    book = openpyxl.load_workbook(tmp_path / download.value.suggested_filename, data_only=True)
    summary = {row[1]: row[2] for row in book["Summary"].values}
    assert [summary["Cost"], summary["Carbon"], summary["Jobs"]] == pytest.approx([cost, carbon, jobs], abs=0.01)
    assert column_total(book["Cost breakdown"], "Cost") == pytest.approx(cost, abs=0.01)
    assert column_total(book["Sites"], "Jobs") == pytest.approx(jobs, abs=0.01)


def test_two_clicks_solve_the_sample_and_a_link_reopens_its_design(page, workspace):
    button(page, "Load the sample").click()
    button(page, "Solve now").click()
    expect(lanes(page).first).to_be_attached()
    settle(page)
    cost = figure_on_page(page, "cost")
    go(page, "Export")
    link = page.get_by_test_id("stCode").inner_text().strip()

    go(page, "Solve")
    page.get_by_role("slider", name="Economic").press("Home")
    expect(page.locator(".shares")).to_contain_text("Economic 0%")

    other = page.context.new_page()
    other.goto(link)
    expect(lanes(other).first).to_be_attached()
    assert figure_on_page(other, "cost") == cost
    go(other, "Solve")
    expect(other.locator(".shares")).to_contain_text("Economic 50%")

    go(page, "Network")
    expect(page.locator(".context")).to_contain_text("Default (edited)")
