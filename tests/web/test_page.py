"""The page in a real browser, on the real service."""

import shutil
from urllib.parse import urlencode

import numpy as np
import pytest
import tomli

import edgethresh as et
from edgethresh.web.server import WebServer
from tests.colours import PAINTS, ball, noisy, overlap
from tests.service.fakes import eventually
from tests.web.serving import TOKEN

playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect
expect.set_options(timeout=60_000)

OFFLINE_FLAGS = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)
PHONE = {"viewport": {"width": 360, "height": 720}, "has_touch": True, "is_mobile": True}
RED_OF_MASK = """() => {
    const {data} = mask.getContext("2d").getImageData(0, 0, mask.width, mask.height);
    return Array.from(data.filter((_, index) => index % 4 === 0));
}"""


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("needs chromium")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium, args=OFFLINE_FLAGS.split())


@pytest.fixture
def visit(browser):
    """Opens a page, which must raise no error and ask for nothing beyond this machine."""
    pages, errors, requests = [], [], []

    def open_page(url, **device):
        pages.append(page := browser.new_page(**device))
        page.on("pageerror", lambda error: errors.append(error))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(url)
        return page

    yield open_page
    for page in pages:
        page.close()
    assert errors == []
    assert all(url.startswith(("http://127.0.0.1:", "data:")) for url in requests)


def live(page):
    expect(page.locator("#mask-caption")).to_contain_text("·")
    expect(page.locator("#state")).to_have_text("Live")
    return page


@pytest.fixture
def page(site, visit):
    return live(visit(site.url))


def await_given(site, **settings):
    eventually(lambda: site.service.recipe().given == settings)


def type_into(page, name, text):
    page.fill(f"#setting-{name}", text)
    page.keyboard.press("Enter")


def test_it_shows_the_exact_mask_the_histogram_and_the_numbers(site, page):
    assert np.array_equal(page.evaluate(RED_OF_MASK), np.where(site.camera.image > 100, 255, 0).ravel())
    expect(page.locator("#threshold")).to_contain_text("threshold 119.5")
    expect(page.locator("#histogram .threshold")).to_have_attribute("d", "M120 0V100")
    expect(page.locator("#coverage")).to_have_text("50.0")
    expect(page.locator("#budget")).to_contain_text("of 20.0 ms")
    page.get_by_label("Overlay").check()
    expect(page.locator("#mask-caption")).to_contain_text("Overlay")
    assert page.evaluate(RED_OF_MASK)[63] == pytest.approx(0.55 * 200, abs=4)


def test_controls_change_the_service_and_a_refusal_says_why(site, page):
    page.select_option("#method", "mean")
    expect(page.locator("#mask-caption")).to_contain_text("mean")
    page.get_by_role("slider", name="window").fill("51")
    await_given(site, window=51)
    type_into(page, "window", "10")
    expect(page.locator(".setting:has(#setting-window) .problem")).to_contain_text("Try 9 or 11")
    expect(page.locator("#setting-window")).to_have_value("51")
    page.select_option("#method", "sauvola")
    expect(page.locator("#mask-caption")).to_contain_text("sauvola")
    await_given(site, window=51)
    type_into(page, "k", "0.4")
    await_given(site, window=51, k=0.4)
    page.select_option("#method", "otsu")
    await_given(site)
    page.select_option("#method", "sauvola")
    await_given(site, window=51, k=0.4)
    page.click("#reset")  # and the question is dismissed
    expect(page.locator("#setting-k")).to_have_value("0.4")
    page.once("dialog", lambda question: question.accept())
    page.click("#reset")
    await_given(site)


def test_on_a_phone_held_sideways_the_pictures_and_the_controls_are_both_in_view(site, visit):
    page = live(visit(site.url, **PHONE | {"viewport": {"width": 740, "height": 360}}))
    for part in ("#picture", "#mask", "#method"):
        expect(page.locator(part)).to_be_in_viewport(ratio=1)
    assert page.locator("#mask").bounding_box()["width"] > 220


def test_a_dependent_setting_comes_and_goes_with_its_switch(site, page):
    page.click("text=Before the threshold")
    expect(page.locator("#setting-smooth_size")).to_be_hidden()
    page.select_option("#setting-smooth", "box")
    type_into(page, "smooth_size", "9")
    await_given(site, smooth="box", smooth_size=9)
    page.select_option("#setting-smooth", "")
    await_given(site)


def test_every_method_gets_a_control_for_each_tunable_setting(site, page):
    page.route("**/api/tuning", lambda route: None)  # left unanswered, so nothing compiles
    for method in site.ask("/api/methods").json()["methods"]:
        page.select_option("#method", method["name"])
        made = page.eval_on_selector_all("[id^=setting-]", "all => all.map(control => control.id)")
        assert sorted(made) == sorted(f"setting-{setting['name']}" for setting in method["settings"])
    page.unroute_all(behavior="ignoreErrors")


def test_a_region_is_drawn_in_frame_pixels_and_cleared(site, page):
    box = page.locator("#picture").bounding_box()
    page.mouse.move(box["x"] + box["width"] * 0.75, box["y"] + box["height"] * 0.5)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] * 0.25, box["y"] - 20)
    page.mouse.up()
    await_given(site, roi=(16, 0, 32, 24))
    page.click("#clear-region")
    await_given(site)


def test_on_a_phone_it_fits_and_a_finger_draws_the_region(site, visit):
    page = live(visit(site.url, **PHONE))
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    page.tap("#draw-region")
    box, screen = page.locator("#mask").bounding_box(), page.context.new_cdp_session(page)
    for kind, share in (("touchStart", 0.25), ("touchMove", 0.5), ("touchMove", 0.75), ("touchEnd", None)):
        points = (
            [{"x": box["x"] + box["width"] * share, "y": box["y"] + box["height"] * share}] if share else []
        )
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    await_given(site, roi=(16, 12, 32, 24))


def test_settings_are_copied_and_saved(site, page):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.check("#exposure")
    expect(page.locator("#kept")).to_contain_text("lock_exposure")
    assert site.camera.locked
    for button, text in (("#copy-toml", "lock_exposure = true"), ("#copy-command", "--lock-exposure")):
        page.click(button)
        eventually(lambda text=text: text in page.evaluate("navigator.clipboard.readText()"))
    page.click("#save")
    expect(page.locator("#kept-note")).to_contain_text("Saved")
    assert tomli.loads(site.config.read_text())["lock_exposure"]


def test_a_compared_method_can_be_chosen(site, page):
    page.click("[title='Remove auto']")
    page.click("[title='Remove bernsen']")
    page.click("#compare")
    expect(page.locator("#candidates img")).to_have_count(2)
    page.click("[title='Use sauvola']")
    expect(page.locator("#mask-caption")).to_contain_text("sauvola")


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
    site.server = WebServer(site.service, "127.0.0.1", site.port)
    site.server.start()
    expect(page.locator("#notice")).to_be_hidden()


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


def show_a_ball(site, page):
    picture, truth = ball(PAINTS["red"])
    picture[:, :40] = PAINTS["blue"]
    site.camera.image = noisy(picture)
    page.wait_for_function("() => picture.width === 200")
    return truth


def await_mask(site, truth):
    eventually(lambda: (latest := site.service.latest()) and overlap(latest.mask, truth) > 0.95, 120)


def place(page, pane, x, y):
    page.locator(pane).scroll_into_view_if_needed()
    box = page.locator(pane).bounding_box()
    return box["x"] + box["width"] * x / 200, box["y"] + box["height"] * y / 120


def test_a_click_picks_a_colour_and_another_adds_one(site, page):
    site.tune("otsu", invert=True, measure=["centroid"])
    expect(page.locator("#setting-invert")).to_be_checked()
    truth = show_a_ball(site, page)
    page.mouse.click(*place(page, "#picture-pane", 100, 60))
    await_mask(site, truth)
    assert site.service.recipe().given.keys() == {"colour", "measure"}
    page.keyboard.down("Shift")
    page.mouse.click(*place(page, "#picture-pane", 20, 60))
    page.keyboard.up("Shift")
    await_mask(site, truth | (np.arange(200) < 40))
    page.click("#save")
    eventually(lambda: tomli.loads(site.config.read_text()).get("method") == "colour")
    for left in (1, 0):
        page.locator(".swatches button").first.click()
        expect(page.locator(".swatches button")).to_have_count(left)
    eventually(lambda: site.service.recipe().method.name == "auto")


def test_a_grey_picture_has_no_colour_to_pick(site, page):
    page.click("#picture-pane")
    expect(page.locator("#teach-note")).to_contain_text("no colour to pick")
    page.select_option("#setting-colour", "red")
    expect(page.locator("#warnings")).to_contain_text("needs colour, but the picture is grey")


@pytest.mark.parametrize("device", [{}, PHONE], ids=["mouse", "finger"])
def test_painting_teaches_and_can_be_undone_and_saved(site, visit, device):
    page = live(visit(site.url, **device))
    truth = show_a_ball(site, page)
    dab = page.touchscreen.tap if device else page.mouse.click
    page.click("#teach")
    expect(page.locator("#lesson-pane")).to_be_visible()
    for x, y in ((90, 60), (110, 50)):
        dab(*place(page, "#lesson-pane", x, y))
    expect(page.locator("#teach-note")).to_contain_text("something that is not it")
    page.click("#freeze")
    expect(page.locator("#lesson-pane path")).to_have_count(0)
    page.check("#paint-unwanted")
    for x, y in ((20, 60), (170, 30)):
        dab(*place(page, "#lesson-pane", x, y))
    await_mask(site, truth)
    page.click("#undo")
    expect(page.locator("#lesson-pane path.unwanted")).to_have_count(1)
    page.click("#save-taught")
    expect(page.locator("#teach-note")).to_contain_text("Saved in")
    saved = tomli.loads(site.config.read_text())
    del saved["source"]
    assert et.binarize(site.camera.image, **saved)[truth].mean() > 240
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    page.click("#start-again")
    eventually(lambda: (site.service.recipe().method.name, site.service.recipe().given) == ("otsu", {}))
