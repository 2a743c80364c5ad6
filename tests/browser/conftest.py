import os

import pytest
from playwright.sync_api import expect

from sscnd.workspace import Workspace
from tests.browser.driver import PATIENCE_SECONDS, Server, chromium, find_chromium, offline_context
from tests.browser.steps import settle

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


@pytest.fixture
def page(browser, server, workspace):
    """A browser tab. The test fails if it asks for anything from outside, or if the server logs a fault."""
    blocked, logged = [], server.log.stat().st_size
    with offline_context(browser, server.url, blocked) as context:
        yield context.new_page()
        # The server goes on drawing a page after its tab closes, and the next test deletes what it draws.
        for tab in context.pages:
            settle(tab)
    assert blocked == []
    log = server.log.read_bytes()[logged:].decode()
    assert "Traceback" not in log and "deprecat" not in log, log
