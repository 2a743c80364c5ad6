import os

import pytest
from playwright.sync_api import expect

from sscnd.workspace import Workspace
from tests.browser.driver import PATIENCE_SECONDS, Server, chromium, find_chromium
from tests.browser.steps import watched_tab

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
    with watched_tab(browser, server) as tab:
        yield tab
