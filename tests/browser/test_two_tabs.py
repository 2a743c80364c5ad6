"""One tab deletes what another shows."""

from playwright.sync_api import expect

from tests.browser.steps import button, go, settle
from tests.studies.examples import one_of_several


def test_a_part_of_a_page_that_finds_its_case_deleted_redraws_the_page(page, workspace):
    case = workspace.cases.add(one_of_several())
    go(page, "Network")
    button(page, "Solve now").click()
    legs = page.get_by_test_id("stMultiSelect").filter(has_text="Legs").get_by_role("combobox")
    expect(legs).to_be_visible()
    settle(page)

    workspace.cases.delete(case.id)
    legs.click()
    page.get_by_role("option").last.click()
    expect(page.get_by_test_id("stAlert")).to_contain_text("The case that you were working on has been deleted.")
    expect(page.get_by_text("Start with a case")).to_be_visible()
