"""What a user does on the page, and waits for."""

import pytest

from tests.colours import PAINTS, ball, noisy, overlap
from tests.service.fakes import eventually

playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect
expect.set_options(timeout=60_000)

DESK = {"width": 1280, "height": 800}
PHONE = {"viewport": {"width": 360, "height": 720}, "has_touch": True, "is_mobile": True}


def live(page):
    expect(page.locator("#mask-caption")).to_contain_text("·")
    expect(page.locator("#state")).to_have_text("Live")
    expect(page.locator("#saved")).not_to_be_empty()
    return page


def await_given(site, **settings):
    eventually(lambda: site.service.recipe().given == settings)


def await_mask(site, truth):
    eventually(lambda: (result := site.service.latest()) and overlap(result.mask, truth) > 0.95, 120)


def control(page, name):
    """Opens the step and the group that hold a setting, and returns its control."""
    found = page.locator(f"#setting-{name}")
    page.click(f"[aria-controls={found.evaluate('control => control.closest(`section`).id')}]")
    found.evaluate("control => control.closest('details')?.setAttribute('open', '')")
    return found


def type_into(page, name, text):
    control(page, name).select_text()
    page.keyboard.press("Delete")
    page.keyboard.type(text)
    page.keyboard.press("Enter")


def problem_of(page, name):
    return page.locator(f".setting:has(#setting-{name}) .problem")


def choose(page, method):
    page.click("[aria-controls=find]")
    page.select_option("#method", method)
    expect(page.locator("#mask-caption")).to_have_text(f"Mask · {method}")


def save(page):
    page.click("#save")
    expect(page.locator("#message")).to_contain_text("Saved in")
    expect(page.locator("#saved")).to_have_text("Saved")


def show_a_ball(site, page):
    """Shows 200x120 pixels, with a red ball in the middle and blue on the left. Returns the ball's mask."""
    picture, truth = ball(PAINTS["red"])
    picture[:, :40] = PAINTS["blue"]
    site.camera.image = noisy(picture)
    page.wait_for_function("() => picture.width === 200")
    return truth


def place(page, canvas, x, y):
    """Returns where on the screen a canvas shows one of its pixels."""
    return page.locator(canvas).evaluate(
        """(canvas, [x, y]) => {
            canvas.scrollIntoView({block: "center"});
            const box = canvas.getBoundingClientRect();
            return [box.x + box.width * x / canvas.width, box.y + box.height * y / canvas.height];
        }""",
        [x + 0.3, y + 0.3],
    )


def drag(page, canvas, start, end):
    page.mouse.move(*place(page, canvas, *start))
    page.mouse.down()
    page.mouse.move(*place(page, canvas, *end))
    page.mouse.up()
