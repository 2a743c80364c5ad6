"""The street map, against a tile server on loopback."""

import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from PIL import Image
from playwright.sync_api import expect

from sscnd.workspace import Workspace
from tests.browser.driver import HOST, Server, offline_context
from tests.browser.steps import button, lanes, settle
from tests.browser.test_home_questions import two_towns

ASK_FOR_TILE = """(tile) => new Promise((answered) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = ({ data }) => answered(data);
    parent.postMessage({ sscndTile: tile }, "*", [port2]);
})"""


class Tiles(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append((self.path, self.headers["Referer"]))
        self.send_response(200)
        self.send_header("Content-Type", "image/png")
        self.send_header("Access-Control-Allow-Origin", "*")
        self.end_headers()
        Image.new("RGB", (256, 256), (200, 230, 200)).save(self.wfile, "png")


@pytest.fixture
def tiles():
    with ThreadingHTTPServer((HOST, 0), Tiles) as server:
        server.asked, server.url = [], f"http://{HOST}:{server.server_port}"
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


def test_tiles_come_only_when_asked_for_with_a_referer_and_the_map_stays_in_its_sandbox(browser, tiles, tmp_path):
    blocked = []
    with (
        Server(tmp_path, SSCND_TILES=tiles.url + "/{z}/{x}/{y}.png") as server,
        offline_context(browser, server.url, blocked) as context,
    ):
        context.route(f"{tiles.url}/**", lambda route: route.continue_())
        page = context.new_page()
        with Workspace(server.home) as workspace:
            workspace.cases.add(two_towns())
        page.goto("/Network")
        button(page, "Solve now").click()
        expect(lanes(page).first).to_be_attached()
        settle(page)
        assert tiles.asked == []

        expect(page.get_by_role("button", name="Stop")).to_have_count(0)
        page.get_by_text("Street map").click()
        drawn = page.frame_locator("iframe.map")
        expect(drawn.locator(".leaflet-tile-loaded").first).to_be_attached()
        settle(page)
        assert {referer for _, referer in tiles.asked} == {f"{server.url}/"}
        colour = "(tile) => [...tile.getContext('2d').getImageData(9, 9, 1, 1).data]"
        assert drawn.locator(".leaflet-tile-loaded").first.evaluate(colour) == [200, 230, 200, 255]
        expect(drawn.get_by_text("OpenStreetMap contributors")).to_be_visible()

        expect(page.locator("iframe.map")).to_have_attribute("sandbox", "allow-scripts")
        assert lanes(page).first.evaluate(f"(_, tile) => ({ASK_FOR_TILE})(tile)", ["..", "other", 1]) is None
        assert all(re.fullmatch(r"/\d+/\d+/\d+\.png", path) for path, _ in tiles.asked)
    assert blocked == []
