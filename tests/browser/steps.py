"""What a planner does in the browser."""

from urllib.parse import urlsplit

from playwright.sync_api import TimeoutError as PlaywrightTimeout

IDLE = """() => document.querySelector('[data-testid="stApp"]')?.dataset.testScriptState === "notRunning"
    && document.querySelector('h1, [data-testid="stException"]')
    && !document.querySelector('[data-stale="true"], [data-testid="stSkeleton"]')"""


def settle(page):
    """Wait until the page is drawn, and check that it shows no traceback."""
    page.wait_for_function(IDLE)
    assert page.get_by_test_id("stException").all_inner_texts() == []


def go(page, name):
    """Follow the menu to a page."""
    page.get_by_test_id("stSidebar").get_by_role("link", name=name).click()
    page.wait_for_url(lambda url: urlsplit(url).path == "/" + name * (name != "Home"))
    settle(page)


def button(page, name):
    """The button with this label, whatever its icon."""
    buttons = page.locator("button:not([data-testid=stBaseButton-header])")
    return buttons.filter(has=page.get_by_text(name, exact=True), visible=True)


def choose(page, label, option):
    box = page.get_by_test_id("stSelectbox").filter(has=page.get_by_text(label)).get_by_role("combobox")
    # The list shuts if the page scrolls or shifts under it, as it does while a fold is opening.
    for attempts_left in reversed(range(10)):
        box.click()
        try:
            page.get_by_role("option", name=option).first.click(timeout=5000)
            return
        except PlaywrightTimeout:
            if not attempts_left:
                raise
            box.blur()


def open_tab(page, name):
    """A click on tabs that are being drawn anew is lost."""
    tab = page.get_by_role("tab", name=name)
    for _ in range(5):
        settle(page)
        tab.click()
        page.wait_for_timeout(200)  # for the click's own rerun to begin
        settle(page)
        if tab.get_attribute("aria-selected") == "true":
            return
    raise AssertionError(f"The tab {name} does not open.")


def upload(page, paths):
    page.locator("input[type=file]").set_input_files(paths)


def lanes(page):
    return page.frame_locator("iframe.map").locator("path.lane")
