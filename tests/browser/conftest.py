import os

import pytest
from playwright.sync_api import expect

from sscnd.workspace import Workspace
from tests.browser.driver import PATIENCE_SECONDS, Server, chromium, find_chromium, offline_context
from tests.browser.steps import go, settle

expect.set_options(timeout=1000 * PATIENCE_SECONDS)


@pytest.fixture(scope="session")
def browser():
    if not find_chromium():
        reason = "No Chromium or Chrome is on PATH. Install one to run the browser tests."
        if os.environ.get("SSCND_REQUIRE_BROWSER") or os.environ.get("CI"):
            pytest.fail(reason)
        pytest.skip(reason)
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    with Server(tmp_path_factory.mktemp("dashboard")) as server:
        yield server


@pytest.fixture
def workspace(server):
    """The server's workspace, emptied, to set the scene and to see what a page stored."""
    with Workspace(server.home) as workspace:
        for case in workspace.cases.all():
            workspace.cases.delete(case.id)
        workspace.mappings.save({})
        yield workspace


@pytest.fixture(scope="session")
def blocked():
    return []


@pytest.fixture(scope="session")
def context(browser, server, blocked):
    with offline_context(browser, server.url, blocked) as context:
        yield context


@pytest.fixture
def page(request, context, server, workspace, blocked):
    """A tab on Home, with no case. The test fails if it asks for anything from outside, or if the server logs a fault.

    A new tab takes seconds to load, so the next test gets this one unless the test fails.
    """
    blocked.clear()
    logged, failures = server.log.stat().st_size, request.session.testsfailed
    if context.pages:
        go(tab := context.pages[0], "Home")
    else:
        (tab := context.new_page()).goto("/")
    expect(tab.get_by_text("Try a synthetic sample")).to_be_visible()
    yield tab
    # The server goes on drawing a page after its tab closes, and the next test deletes what it draws.
    for each in context.pages:
        try:
            settle(each)
        finally:
            if each is not tab or request.session.testsfailed > failures:
                each.close()
    assert blocked == []
    log = server.log.read_bytes()[logged:].decode()
    assert "Traceback" not in log and "deprecat" not in log, log
