"""What the page shows, and to whom."""

from urllib.parse import urlencode

import numpy as np
import pytest

from edgethresh.errors import SettingError
from edgethresh.web.server import WebServer
from tests.service.fakes import eventually
from tests.web.page.browsing import PHONE, await_mask, expect, live, type_into
from tests.web.serving import TOKEN, serving

RED_OF_MASK = """() => {
    const {data} = mask.getContext("2d").getImageData(0, 0, mask.width, mask.height);
    return Array.from(data.filter((_, index) => index % 4 === 0));
}"""


def test_it_shows_the_exact_mask_the_histogram_and_the_numbers(site, page):
    assert np.array_equal(page.evaluate(RED_OF_MASK), np.where(site.camera.image > 100, 255, 0).ravel())
    expect(page.locator("#threshold")).to_contain_text("threshold 119.5")
    expect(page.locator("#histogram .threshold")).to_have_attribute("d", "M120 0V100")
    expect(page.locator("#coverage")).to_have_text("50.0")
    expect(page.locator("#budget")).to_contain_text("of 20.0 ms")
    page.get_by_label("Overlay").check()
    expect(page.locator("#mask-caption")).to_contain_text("Overlay")
    assert page.evaluate(RED_OF_MASK)[63] == pytest.approx(0.55 * 200, abs=4)


def test_on_a_phone_held_sideways_the_pictures_and_the_controls_are_both_in_view(site, visit):
    page = live(visit(site.url, **PHONE | {"viewport": {"width": 740, "height": 360}}))
    for part in ("#picture", "#mask", "#method"):
        expect(page.locator(part)).to_be_in_viewport(ratio=1)
    assert page.locator("#mask").bounding_box()["width"] > 220


def test_a_change_from_elsewhere_and_its_measurements_show(site, page):
    site.tune("otsu", invert=True, measure=["centroid", "blobs", "line"])
    expect(page.locator("#setting-invert")).to_be_checked()
    expect(page.locator("#measurements")).to_contain_text("Centroid: 15.5, 23.5")
    expect(page.locator("#mask-pane .boxes")).to_have_attribute("d", "M0 0h32v48h-32z")


def test_it_says_when_the_camera_or_the_service_is_away_and_recovers(site, page):
    site.camera.description = "<b>the</b> camera"
    expect(page.locator("#source")).to_have_text("<b>the</b> camera")
    site.camera.fault = "unplugged"
    expect(page.locator("#notice")).to_contain_text("The camera is offline")
    site.camera.fault = None
    expect(page.locator("#notice")).to_be_hidden()
    site.server.stop()
    expect(page.locator("#notice")).to_contain_text("The service does not answer")
    page.click("#setting-invert")
    expect(page.locator("#message")).to_have_text("The service does not answer.")
    expect(page.locator("#setting-invert")).not_to_be_checked()
    site.server = WebServer(site.service, "127.0.0.1", site.port)
    site.server.start()
    expect(page.locator("#notice")).to_be_hidden()
    expect(page.get_by_text("does not answer").filter(visible=True)).to_have_count(0)


def test_a_refused_reload_shows_until_one_succeeds_which_can_be_undone(site, page):
    site.change(keep=3)
    site.config.write_text("source = 'picam'\nmethod = 'otso'")
    with pytest.raises(SettingError):
        site.service.reload()
    expect(page.locator("#warnings")).to_contain_text("The reload was refused")
    expect(page.locator("#warnings")).to_contain_text("line 2")
    site.config.write_text("source = 'picam'\nmethod = 'fixed'")
    site.service.reload()
    expect(page.locator("#warnings")).to_be_hidden()
    expect(page.locator("#method")).to_have_value("fixed")
    expect(page.locator("#saved")).to_have_text("Saved")
    page.click("#undo")
    eventually(lambda: site.running == {"method": "otsu", "keep": 3})


def test_keeping_the_white_background_gets_an_offer_to_invert(site, page):
    site.camera.image = np.pad(np.full((10, 10), 40, np.uint8), 20, constant_values=200)
    type_into(page, "keep", "1")
    expect(page.locator("#mostly-white")).to_contain_text("White is what gets measured")
    expect(page.locator("#mostly-white")).to_be_in_viewport(ratio=1)
    page.click("#invert")
    await_mask(site, site.camera.image < 100)
    expect(page.locator("#mostly-white")).to_be_hidden()


def test_ids_cover_no_small_blob(site, page):
    image = np.zeros((480, 640), np.uint8)
    for x, y in ((0, 0), (300, 200), (300, 184), (632, 472)):
        image[y : y + 8, x : x + 8] = 200
    site.camera.image = image
    site.change(measure=["blobs"])
    expect(page.locator("#marks text")).to_have_count(4)
    labels = page.locator("#marks text")
    boxes = labels.evaluate_all("all => all.map(t => t.getBBox()).map(b => [b.x, b.y, b.width, b.height])")
    for x, y, width, height in np.rint(boxes).astype(int):
        assert not image[max(y, 0) : y + height, max(x, 0) : x + width].any()


def test_the_token_is_asked_for_once(locked_site, visit):
    page = visit(locked_site.url)
    for attempt in ("wrong", TOKEN):
        page.fill("#token", attempt)
        page.click("button")
        if attempt == "wrong":
            expect(page.get_by_role("alert")).to_have_text("That is not the token.")
    live(page).reload()
    live(page)


def test_a_token_in_the_address_opens_the_page_and_leaves_the_address(locked_site, visit):
    page = live(visit(f"{locked_site.url}/?{urlencode({'token': TOKEN})}"))
    assert page.url == f"{locked_site.url}/"


def test_a_token_that_is_pasted_unescaped_is_accepted(tmp_path, visit):
    with serving(tmp_path, token="ab+c/d==") as site:
        live(visit(f"{site.url}/?token=ab+c/d=="))
        assert site.ask("/mask.png?token=ab+c/e==").status == 401


def test_another_site_in_the_same_browser_can_neither_watch_nor_change(site, locked_site, visit):
    attempts = """async (url) => {
        const outcome = (target, success) => new Promise((resolve) => {
            target[success] = () => resolve(true);
            target.onerror = () => resolve(false);
        });
        const image = outcome(Object.assign(new Image(), {src: `${url}/mask.png`}), "onload");
        const socket = outcome(new WebSocket(`${url.replace("http", "ws")}/api/live`), "onopen");
        const headers = {"Content-Type": "application/json"};
        const request = {method: "PUT", headers, body: '{"locked": true}'};
        const change = fetch(`${url}/api/exposure`, request).then((reply) => reply.ok, () => false);
        return Promise.all([image, socket, change]);
    }"""
    other = visit(f"{locked_site.url}/healthz", bypass_csp=True)
    assert other.evaluate(attempts, site.url) == [False, False, False]
    assert not site.camera.locked
    assert visit(site.url).evaluate(attempts, site.url) == [True, True, True]
