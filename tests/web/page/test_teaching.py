"""Teaching by painting on the page."""

import cv2
import numpy as np
import pytest

import edgethresh as et
from edgethresh.teaching.labels import UNWANTED, WANTED
from tests.colours import overlap
from tests.service.fakes import eventually
from tests.web.page.browsing import (
    PHONE,
    await_given,
    await_mask,
    drag,
    expect,
    live,
    place,
    save,
    show_a_ball,
    type_into,
)


def start_teaching(page):
    page.click("#teach")
    expect(page.locator("#lesson-pane")).to_be_visible()


def dab(page, brush, *points, by_finger=False):
    page.get_by_label(brush, exact=True).check()
    for point in points:
        (page.touchscreen.tap if by_finger else page.mouse.click)(*place(page, "#lesson", *point))
    expect(page.locator("#wet-paint path")).to_have_count(0)


def teach_the_ball(site, page):
    truth = show_a_ball(site, page)
    start_teaching(page)
    dab(page, "This", (100, 60))
    dab(page, "Not this", (20, 60), (170, 30))
    await_learning(site, page)
    return truth


def await_learning(site, page):
    eventually(lambda: not site.service.tuner.tuning.needs_learning, 120)
    expect(page.locator("#lesson-caption")).to_contain_text("yellow is found")


def shown_at(page, x, y):
    """Returns the red, green and blue of one pixel of the frozen frame."""
    return page.evaluate(f"[...lesson.getContext('2d').getImageData({x}, {y}, 1, 1).data.slice(0, 3)]")


def is_painted_wanted(page, x, y):
    red, green, _ = shown_at(page, x, y)
    return green > red + 30


@pytest.mark.parametrize("device", [{}, PHONE], ids=["mouse", "finger"])
def test_lessons_are_painted_saved_and_removed_one_by_one(site, visit, device):
    page = live(visit(site.url, **device))
    truth = show_a_ball(site, page)
    start_teaching(page)
    dab(page, "This", (90, 60), (110, 50), by_finger=bool(device))
    expect(page.locator("#teach-note")).to_contain_text("something that is not it")
    page.click("#freeze")
    expect(page.locator("#lesson-caption")).to_have_text("Frozen")
    dab(page, "Not this", (20, 60), (170, 30), by_finger=bool(device))
    await_learning(site, page)
    await_mask(site, truth)
    assert not {"=", "_"} & set(page.inner_text("#teach-note"))
    save(page)
    assert overlap(et.binarize(site.camera.image, config=site.config), truth) > 0.95
    assert page.evaluate("document.documentElement.scrollWidth") == page.viewport_size["width"]
    page.click("#message")
    page.get_by_label("Remove lesson 2").click()
    eventually(lambda: site.running == {"method": "otsu"})
    save(page)
    folder = site.config.with_name("camera.lessons")
    assert sorted(path.name for path in folder.iterdir()) == ["0001.gt.png", "0001.png", "lessons.json"]
    page.click("#undo")
    await_mask(site, truth)
    expect(page.locator("#lessons li")).to_have_count(2)


def test_after_a_restart_the_page_shows_the_saved_lessons_and_a_stroke_adds_to_them(site, page):
    truth = teach_the_ball(site, page)
    save(page)
    dab(page, "This", (150, 100))
    assert is_painted_wanted(page, 150, 100)
    site.restart()
    expect(page.locator("#message")).to_contain_text("restarted")
    eventually(lambda: not is_painted_wanted(page, 150, 100))
    assert is_painted_wanted(live(page), 100, 60)
    dab(page, "Not this", (160, 100))
    await_learning(site, page)
    (lesson,) = site.lessons
    assert [lesson.labels()[y, x] for x, y in ((100, 60), (20, 60), (160, 100))] == [
        WANTED,
        UNWANTED,
        UNWANTED,
    ]
    await_mask(site, truth)
    page.click("#start-again")
    eventually(lambda: site.running == {"method": "otsu"})


def test_a_restart_that_lost_the_frozen_frame_gives_a_new_one(site, page):
    teach_the_ball(site, page)
    site.restart()
    expect(page.locator("#lesson-caption")).to_have_text("Frozen")
    live(page)
    assert not is_painted_wanted(page, 100, 60)
    dab(page, "This", (100, 60))
    expect(page.locator("#lessons li")).to_have_count(1)


def test_a_stray_click_on_a_taught_mask_is_undone(site, page):
    teach_the_ball(site, page)
    taught = site.running
    page.click("#teach")
    page.mouse.click(*place(page, "#picture", 20, 60))
    expect(page.locator("#mask-caption")).to_have_text("Mask · colour")
    page.click("#undo")
    expect(page.locator("#mask-caption")).to_have_text("Mask · taught")
    assert site.running == taught


def test_one_dab_of_each_kind_finds_the_demos_gear_with_its_teeth(site, page):
    (frame,) = (result.frame for result in et.stream("demo", "otsu", keep_frame=True, frames=1))
    blue, green, red = cv2.split(frame.astype(int))
    gear = (red > 2 * green + 20) & (red > 2 * blue)
    site.camera.image = frame
    page.wait_for_function("() => picture.width === 640")
    start_teaching(page)
    depth = cv2.distanceTransform(gear.astype(np.uint8), cv2.DIST_L2, 3)
    dab(page, "This", cv2.minMaxLoc(depth)[3])
    dab(page, "Not this", (450, 390))
    await_mask(site, gear)
    assert "100" not in page.inner_text("#teach-note")


def test_the_result_shows_on_the_painted_frame_and_an_unlike_frame_is_offered(site, page):
    teach_the_ball(site, page)
    (_, on_ball, _), (_, beside_it, _) = (shown_at(page, x, 66) for x in (92, 150))
    assert on_ball > site.camera.image[66, 92, 1] + 30
    assert beside_it == pytest.approx(int(site.camera.image[66, 150, 1]), abs=15)
    assert site.ask("/api/teaching/unlike", "POST", {}).json() == {"frame": None}
    site.camera.image = site.camera.image // 4
    expect(page.locator("#offer")).to_contain_text("unlike your lessons")
    page.click("#take-offer")
    expect(page.locator("#lesson-caption")).to_contain_text("Frozen")
    dab(page, "This", (100, 60))
    assert np.array_equal(site.lessons[1].picture, site.camera.image)


def test_what_was_set_by_hand_outlasts_painting_and_starting_again(site, page):
    site.tune("sauvola", window=15)
    expect(page.locator("#setting-window")).to_have_value("15")
    type_into(page, "min_area", "12")
    page.check("#setting-fill_holes")
    teach_the_ball(site, page)
    by_hand = {"min_area": 12, "fill_holes": True}
    assert site.running.items() > by_hand.items() and "window" not in site.running
    type_into(page, "rotate", "180")
    page.click("#draw-region")
    drag(page, "#lesson", (10, 10), (190, 110))
    expect(page.locator("#clear-region")).to_be_visible()
    page.click("#start-again")
    await_given(site, window=15, rotate=180, roi=(10, 10, 180, 100), **by_hand)
    expect(page.locator("#lessons-bar")).to_be_hidden()


def test_paint_follows_a_turn_of_the_frame(site, page):
    show_a_ball(site, page)
    start_teaching(page)
    dab(page, "This", (150, 20))
    type_into(page, "rotate", "90")
    page.wait_for_function("() => lesson.width === 120")
    assert is_painted_wanted(page, 119 - 20, 150)
    dab(page, "This", (30, 170))
    assert site.lessons[0].labels()[119 - 30, 170] == WANTED


def test_a_region_is_drawn_on_the_frozen_frame_and_paint_outside_it_is_explained(site, page):
    truth = show_a_ball(site, page)
    start_teaching(page)
    page.click("#draw-region")
    drag(page, "#lesson", (50, 10), (190, 110))
    expect(page.locator("#lesson-pane .region")).to_have_attribute("d", "M50 10h140v100h-140z")
    await_given(site, roi=(50, 10, 140, 100))
    assert site.lessons == ()
    dab(page, "This", (100, 60))
    dab(page, "Not this", (20, 60))
    expect(page.locator("#teach-note")).to_contain_text('Every "Not this" stroke is outside the region')
    page.click("#clear-region")
    await_learning(site, page)
    eventually(lambda: site.service.next_snapshot().result(60).result.mask[truth].mean() > 200)


def test_a_long_scribble_is_kept_whole_and_is_one_step(site, page):
    show_a_ball(site, page)
    start_teaching(page)
    page.mouse.move(*place(page, "#lesson", 0, 4))
    page.mouse.down()
    page.evaluate("""() => {
        const box = lesson.getBoundingClientRect();
        for (let step = 0; step < 1200; step++) {
            const [row, along] = [Math.floor(step / 60), (step % 60) / 60];
            const clientX = box.x + box.width * (row % 2 ? 1 - along : along);
            const clientY = box.y + box.height * (4.5 + 5 * row) / 120;
            const move = new PointerEvent("pointermove", {pointerId: 1, clientX, clientY, bubbles: true});
            lesson.dispatchEvent(move);
        }
    }""")
    page.mouse.up()
    expect(page.locator("#wet-paint path")).to_have_count(0)
    assert (site.lessons[0].labels()[4:100:5, 10:190] == WANTED).all()
    page.click("#undo")
    expect(page.locator("#lesson-caption")).to_have_text("Frozen")
    assert site.lessons == ()
