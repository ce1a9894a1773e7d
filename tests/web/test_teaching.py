"""Teaching through its routes."""

from edgethresh.service.tuning import lessons
from tests.service.fakes import eventually
from tests.teaching.scenes import dark_hairlines
from tests.web.painting import dab, post


def test_strokes_teach_and_undoing_them_brings_the_old_settings_back(site):
    site.tune("sauvola", window=15, measure=["centroid"])
    frame = post(site, "freeze").json()["frame"]["number"]
    dab(site, frame, True, 8)
    assert "not it" in post(site, "learn").json()["message"]
    dab(site, frame, False, 55)
    assert "Chose" in post(site, "learn").json()["message"]
    eventually(lambda: site.service.latest().measurements.centroid.x == 15.5)
    assert len(post(site, "undo").json()["strokes"]) == 1
    post(site, "learn")
    assert site.service.recipe().given == {"window": 15, "measure": ("centroid",)}


def test_the_loop_goes_on_while_it_learns(site):
    site.camera.image = dark_hairlines(0)[0].repeat(3, 0).repeat(3, 1)
    eventually(lambda: site.service.latest().mask.shape == (450, 600))
    frame = post(site, "freeze").json()["frame"]["number"]
    dab(site, frame, True, 8), dab(site, frame, False, 500)
    before = site.service.status()
    assert post(site, "learn").status == 200
    after = site.service.status()
    assert (after.state, after.reconnects) == ("running", 0)
    assert after.frames > before.frames + 3


def test_the_lessons_are_limited(site, monkeypatch):
    for _ in range(lessons.MAX_LESSONS):
        post(site, "freeze")  # one with no stroke is no lesson
        frame = post(site, "freeze").json()["frame"]["number"]
        assert dab(site, frame, True, 8).status == 200
    assert "room for 16 lessons and 100 MB" in post(site, "freeze").json()["error"]
    monkeypatch.setattr(lessons, "MAX_STROKES", lessons.MAX_LESSONS)
    assert dab(site, frame, True, 8).status == 409
    assert post(site, "clear").json()["strokes"] == []
    assert "no longer kept" in dab(site, frame, True, 8).json()["error"]


def test_a_bad_stroke_is_refused(site):
    frame = post(site, "freeze").json()["frame"]["number"]
    for wrong in (
        {"width": 0},
        {"points": []},
        {"points": [[1e30, 0]]},
        {"points": [[1, 1]] * 501},
        {"more": 1},
    ):
        assert (
            post(
                site, "stroke", **{"frame": frame, "wanted": True, "width": 5, "points": [[1, 1]]} | wrong
            ).status
            == 400
        )
    assert site.ask("/api/teaching/clear", "POST", "{}", {"Content-Type": "text/plain"}).status == 415
