"""Lessons on disk."""

import json
from pathlib import Path

import cv2
import numpy as np
import pytest

import edgethresh as et
from edgethresh.cli.main import cli
from tests.colours import PAINTS, as_camera_gives
from tests.service.fakes import picture
from tests.web.painting import dab, post, teach
from tests.web.serving import serving

FLAGS = {"source": "picam", "method": "otsu"}


def save(site):
    reply = site.ask("/api/save", "POST", {})
    assert reply.status == 200, reply.body


def names_in(folder):
    return sorted(path.name for path in Path(folder).iterdir())


@pytest.mark.parametrize(
    "image",
    [
        picture().astype(np.uint16) * 16,
        picture().astype(np.float32) / 7,
        np.dstack([picture(), ~picture(), picture()]),
    ],
    ids=["16 bits", "floats", "colour"],
)
def test_under_the_installed_service_a_lesson_comes_back_exactly(tmp_path, image):
    (state := tmp_path / "state").mkdir()
    with serving(tmp_path, state=state) as site:
        site.camera.image = image
        teach(site)
        save(site)
        taught, labels = site.running, site.lessons[0].labels()
        site.restart()
        (lesson,) = site.lessons
        assert lesson.picture.dtype == image.dtype and np.array_equal(lesson.picture, image)
        assert np.array_equal(lesson.labels(), labels)
        post(site, "learn")
        assert site.running == taught and site.ask("/api/tuning").json()["saved"]
    assert names_in(state) == ["camera.lessons", "camera.tuning.toml"]


def test_the_teach_command_reads_the_lessons_of_a_yuv_camera(tmp_path):
    scene = np.where(picture()[:, :, None] < 100, PAINTS["red"], PAINTS["green"]).astype(np.uint8)
    with serving(tmp_path) as site:
        site.camera.image = as_camera_gives(scene, "yuyv")
        teach(site)
        save(site)
    assert (
        cli(["teach", f"{tmp_path}/camera.lessons", "-o", f"{tmp_path}/recipe.toml"], standalone_mode=False)
        == 0
    )
    mask = et.binarize(scene, config=tmp_path / "recipe.toml")
    assert mask[:, :28].all() and not mask[:, 36:].any()


def test_a_folder_in_the_documented_layout_is_read_and_what_is_damaged_is_left_alone(tmp_path, caplog):
    (folder := tmp_path / "camera.lessons").mkdir()
    cv2.imwrite(str(folder / "mine.png"), picture().astype(np.uint16))
    cv2.imwrite(str(folder / "mine.gt.png"), np.where(picture() < 100, 255, 0).astype(np.uint8))
    for name in ("0001.png", "0001.gt.png"):
        (folder / name).write_bytes(b"torn")
    taught = {
        "method": "otsu",
        "settings": {"invert": True},
        "replaced_method": "mean",
        "replaced_settings": {"window": 5},
    }
    index = {"version": 1, "owner": None, "bit_depths": {"mine.png": 10}, "taught": taught, "later": []}
    (folder / "lessons.json").write_text(json.dumps(index))
    with serving(tmp_path, "invert = true\nkeep = 1") as site:
        assert [lesson.bit_depth for lesson in site.lessons] == [10]
        assert "Leaving out the lesson" in caplog.text
        post(site, "clear")
        assert site.running == {"method": "mean", "window": 5, "keep": 1}
        dab(site, post(site, "freeze").json()["frame"]["number"], True, 8)
        save(site)
    assert names_in(folder) == ["0001.gt.png", "0001.png", "0002.gt.png", "0002.png", "lessons.json"]
    assert (folder / "0001.png").read_bytes() == b"torn"


@pytest.mark.parametrize(
    "damage", [b"", b"[1", b"\xff\xfe\xfd", b'{"taught": {"method": 1}}', b'{"a": "\xe9"}']
)
def test_the_lessons_outlive_a_damaged_index_and_a_reload(site, damage):
    dab(site, post(site, "freeze").json()["frame"]["number"], True, 8)
    save(site)
    lessons = site.lessons
    (site.config.with_name("camera.lessons") / "lessons.json").write_bytes(damage)
    site.service.reload()
    assert site.lessons == lessons


def test_with_no_config_another_source_neither_uses_nor_overwrites_them(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for source in ("picam", "picam:1"):
        with serving(tmp_path, flags=FLAGS | {"source": source}) as site:
            assert site.lessons == ()
            dab(site, post(site, "freeze").json()["frame"]["number"], True, 8)
            save(site)
    assert names_in("edgethresh.lessons") == names_in("edgethresh.lessons.old") != []


def test_lessons_that_cannot_be_written_leave_the_tuning_unsaved(site):
    dab(site, post(site, "freeze").json()["frame"]["number"], True, 8)
    site.config.with_name("camera.lessons").write_text("in the way")
    assert "Cannot save the lessons" in site.ask("/api/save", "POST", {}).json()["error"]
    assert not site.ask("/api/tuning").json()["saved"]


def test_a_region_that_the_lessons_do_not_fit_is_explained(site):
    teach(site)
    site.camera.image = picture(200, 100)
    site.service.next_snapshot().result(60), site.service.next_snapshot().result(60)
    site.change(roi=[100, 0, 50, 50])
    taught, answer = site.running, post(site, "learn").json()
    assert "outside the 64x48 picture" in answer["message"] and not answer["usable"]
    assert site.running == taught
