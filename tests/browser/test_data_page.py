from playwright.sync_api import expect

from sscnd.case import generate_case
from tests.browser.steps import button, choose, go, open_tab, settle


def type_in_first_row(page, text):
    grid = page.get_by_test_id("stDataFrame")
    expect(grid.get_by_test_id("data-grid-canvas")).to_be_visible()
    grid.click(position={"x": 130, "y": 52})
    expect(grid.locator("td[aria-selected=true]")).to_have_count(1)
    page.keyboard.press("Enter")
    cell = page.locator(".gdg-input")
    cell.fill(text)
    cell.press("Enter")


def test_edits_to_two_tables_are_saved_together(page, workspace):
    case = workspace.cases.add(generate_case(suppliers=3, plants=3, distributors=2, customers=4))
    go(page, "Data")
    open_tab(page, "Edit tables")
    for table, name in (("Customers", "007"), ("Distributors", "NA")):
        settle(page)
        choose(page, "Table", table)
        expect(page.get_by_text(f"One row for each {table[:-1].lower()}")).to_be_visible()
        settle(page)
        type_in_first_row(page, name)
        expect(page.get_by_text("Not saved yet")).to_contain_text(table.lower())
    assert workspace.cases.info(case.id).version == 1

    button(page, "Save changes").click()
    expect(page.get_by_text("No unsaved changes")).to_be_visible()
    saved = workspace.cases.load(case.id)
    assert (saved.customers["name"][0], saved.distributors["name"][0]) == ("007", "NA")
