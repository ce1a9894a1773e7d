"""Changing settings on the page, and taking changes back."""

import base64
import threading

import numpy as np
import tomli

import edgethresh as et
from edgethresh.errors import SettingError
from edgethresh.methods.catalogue import METHODS
from edgethresh.service.budget.plan import Plan
from tests.service.fakes import eventually
from tests.web.page.browsing import (
    PHONE,
    await_given,
    await_mask,
    choose,
    expect,
    live,
    place,
    problem_of,
    show_a_ball,
    type_into,
)
from tests.web.serving import decoded


def test_controls_change_the_service_and_a_refusal_says_why(site, page):
    page.select_option("#method", "mean")
    expect(page.locator("#mask-caption")).to_contain_text("mean")
    page.get_by_role("slider", name="window").fill("51")
    await_given(site, window=51)
    type_into(page, "window", "10")
    expect(problem_of(page, "window")).to_contain_text("Try 9 or 11")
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
    page.click("#reset")
    await_given(site)


def test_a_dependent_setting_comes_and_goes_with_its_switch(site, page):
    page.click("text=Prepare the picture")
    expect(page.locator("#setting-smooth_size")).to_be_hidden()
    page.select_option("#setting-smooth", "box")
    type_into(page, "smooth_size", "9")
    await_given(site, smooth="box", smooth_size=9)
    page.select_option("#setting-smooth", "")
    await_given(site)


def test_the_down_key_reaches_every_method_and_each_has_its_controls(site, page, monkeypatch):
    asked, compile_plan = [], site.service.compile

    def refuse_most(recipe):
        """Spares the compiling. The methods that it refuses must not block the way either."""
        asked.append(recipe.method.name)
        if recipe.method.name not in ("auto", "otsu", "sauvola"):
            raise SettingError("Not this one.")
        return compile_plan(recipe)

    choose(page, "auto")
    monkeypatch.setattr(site.service, "compile", refuse_most)
    page.focus("#method")
    names = page.locator("#method option").all_text_contents()
    for name in names[1:]:
        with page.expect_response("**/api/tuning"):
            page.keyboard.press("ArrowDown")
        eventually(lambda name=name: name in asked)
    assert sorted(names) == sorted(METHODS)
    expect(page.locator("#method")).to_have_value("sauvola")
    (declared,) = (
        m["settings"] for m in site.ask("/api/methods").json()["methods"] if m["name"] == "sauvola"
    )
    made = page.eval_on_selector_all("[id^=setting-]", "all => all.map(control => control.id.slice(8))")
    assert {"window", "roi", "tophat", "erode", "line_bands"} < set(made) and "weights" not in made
    assert sorted(made) == sorted(setting["name"] for setting in declared if setting["place"])


def test_the_colour_method_can_be_passed_without_a_trace(site, page):
    show_a_ball(site, page)
    choose(page, "colour")
    choose(page, "otsu")
    assert site.running == {"method": "otsu"}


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


def test_a_click_picks_a_colour_and_another_adds_one(site, page):
    site.tune("otsu", invert=True, measure=["centroid"])
    expect(page.locator("#setting-invert")).to_be_checked()
    truth = show_a_ball(site, page)
    page.mouse.click(*place(page, "#picture", 100, 60))
    await_mask(site, truth)
    assert site.service.recipe().given.keys() == {"colour", "measure"}
    page.keyboard.down("Shift")
    page.mouse.click(*place(page, "#picture", 20, 60))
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
    expect(page.locator("#message")).to_contain_text("no colour to pick")
    page.select_option("#setting-colour", "red")
    expect(page.locator("#warnings")).to_contain_text("needs colour, but the picture is grey")


def test_a_stray_click_is_undone_and_redone(site, page):
    show_a_ball(site, page)
    site.tune("sauvola", window=51, invert=True)
    page.mouse.click(*place(page, "#picture", 100, 60))
    expect(page.locator("#method")).to_have_value("colour")
    page.click("#undo")
    expect(page.locator("#message")).to_have_text("Undid the choice of colour.")
    assert site.running == {"method": "sauvola", "window": 51, "invert": True}
    page.keyboard.press("Control+Shift+Z")
    expect(page.locator("#method")).to_have_value("colour")
    expect(page.locator("#redo")).to_be_disabled()


def test_a_drag_of_a_slider_is_one_step(site, page):
    choose(page, "fixed")
    box = page.get_by_role("slider", name="Threshold").bounding_box()
    for share in (0.3, 0.7):
        page.mouse.move(box["x"] + box["width"] / 2, box["y"] + 10)
        page.mouse.down()
        page.mouse.move(box["x"] + box["width"] * share, box["y"] + 10, steps=8)
        page.mouse.up()
    page.click("#undo")
    eventually(lambda: site.running.get("threshold", 127) < 90)
    page.click("#undo")
    eventually(lambda: site.running == {"method": "fixed"})


def test_two_tabs_both_get_their_way_and_both_show_the_compiling(site, page, visit, monkeypatch):
    other, compiled, compile_plan = live(visit(site.url)), threading.Event(), Plan.compile
    monkeypatch.setattr(Plan, "compile", lambda *arguments: compiled.wait(60) and compile_plan(*arguments))
    page.select_option("#method", "sauvola")
    for tab in (page, other):
        expect(tab.locator("#busy")).to_have_text("Compiling…")
    other.check("#setting-invert")
    compiled.set()
    for tab in (page, other):
        expect(tab.locator("#method")).to_have_value("sauvola")
        expect(tab.locator("#setting-invert")).to_be_checked()
        expect(tab.locator("#busy")).to_be_empty()
    eventually(lambda: site.running == {"method": "sauvola", "invert": True})


def test_the_tile_that_was_shown_is_the_mask_that_is_adopted(site, page):
    show_a_ball(site, page)
    site.tune("sauvola", window=9, k=0.02)
    choose(page, "otsu")
    page.click("[title='Remove auto']")
    page.click("[title='Remove bernsen']")
    page.click("#compare")
    tile = page.locator("[title='Use sauvola'] img").get_attribute("src")
    shown = decoded(base64.b64decode(tile.partition(",")[2]))
    assert not np.array_equal(shown, et.binarize(site.camera.image, "sauvola"))
    page.click("[title='Use sauvola']")
    eventually(lambda: (result := site.service.latest()) and np.array_equal(result.mask, shown))
    expect(page.locator("#candidates img")).to_have_count(2)
    page.check("#setting-invert")
    expect(page.locator("#candidates img")).to_have_count(0)


def test_text_that_is_no_number_is_refused_and_a_refused_pair_stays_typed(site, page):
    site.tune("sauvola", k=0.4)
    expect(page.locator("#setting-k")).to_have_value("0.4")
    for text in ("abc", "1e"):
        type_into(page, "k", text)
        expect(problem_of(page, "k")).to_contain_text("“k” must be")
        expect(problem_of(page, "k")).to_contain_text(f"not '{text}'")
        expect(page.locator("#setting-k")).to_have_value("0.4")
    type_into(page, "min_area", "-1")
    expect(problem_of(page, "min_area")).to_contain_text("“Smallest area” must be")
    type_into(page, "aspect", "3")
    low, high = page.locator(".setting:has(#setting-aspect) input").all()
    high.fill("2")
    high.press("Enter")
    expect(problem_of(page, "aspect")).not_to_be_empty()
    assert (low.input_value(), high.input_value(), site.running) == (
        "3",
        "2",
        {"method": "sauvola", "k": 0.4},
    )
    high.fill("4")
    high.press("Enter")
    await_given(site, k=0.4, aspect=(3, 4))
    page.click("#undo")
    expect(low).to_have_value("")
