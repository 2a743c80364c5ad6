"""A dashboard on loopback and a Chromium that can reach nothing else, for the tests and the pages' benchmark."""

import http.client
import os
import re
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from urllib.parse import urlsplit

from playwright.sync_api import sync_playwright

from sscnd.workspace import Workspace

HOST = "127.0.0.1"
PATIENCE_SECONDS = 90
DESKTOP_BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")
BROWSERS = ("chromium-headless-shell", *DESKTOP_BROWSERS)  # without toolbars, it takes a quarter less time


class Server:
    """`sscnd app` on a free port. SSCND_COMMAND names another installation's `sscnd` to run instead."""

    def __init__(self, folder, **environment):
        self.folder, self.home = folder, folder / "home"
        self.log = folder / "server.log"
        self.environment = os.environ | {"SSCND_HOME": str(self.home)} | environment
        with socket.create_server((HOST, 0)) as probe:
            self.port = probe.getsockname()[1]
        self.url = f"http://{HOST}:{self.port}"

    def start(self):
        program = [command] if (command := os.environ.get("SSCND_COMMAND")) else [sys.executable, "-m", "sscnd"]
        with self.log.open("ab") as log:
            arguments = [*program, "app", "--port", str(self.port), "--no-browser"]
            self.process = subprocess.Popen(arguments, cwd=self.folder, env=self.environment, stdout=log, stderr=log)
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not self._answers():
            if self.process.poll() is not None or time.monotonic() > deadline:
                self.kill()
                raise RuntimeError(f"The dashboard did not start:\n{self.log.read_text()}")
            time.sleep(0.1)

    def kill(self):
        self.process.kill()
        self.process.wait()

    def _answers(self):
        with suppress(OSError):
            connection = http.client.HTTPConnection(HOST, self.port, timeout=5)
            connection.request("GET", "/_stcore/health")
            return connection.getresponse().status == http.HTTPStatus.OK
        return False

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.kill()
        with Workspace(self.home, slots=0) as workspace:
            for run in workspace.runs.all():
                workspace.runs.stop(run.id)


def find_chromium(names=BROWSERS):
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium(names=BROWSERS):
    # Besides what a page asks for, Chromium has errands of its own. No name resolves for those either.
    flags = ["--disable-gpu", "--disable-quic", f"--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE {HOST}"]
    flags.append("--font-render-hinting=none")  # or the headless shell sets text wider than a desktop's browser
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(names), args=flags)
        try:
            yield browser
        finally:
            browser.close()


def offline_context(browser, url, blocked, **options):
    """A browser profile in which every request to another server is refused, and added to `blocked`."""

    def refuse(route):
        blocked.append(route.request.url)
        route.abort()

    context = browser.new_context(**{"base_url": url, "viewport": {"width": 1366, "height": 768}} | options)
    context.set_default_timeout(1000 * PATIENCE_SECONDS)
    # A pattern is matched outside Python, which spares the server's own hundreds of files a round trip each.
    context.route(re.compile(rf"^(https?|wss?)://(?!{re.escape(urlsplit(url).netloc)}/)"), refuse)
    return context
