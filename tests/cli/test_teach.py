"""Tests `edgethresh teach`."""

import json
from pathlib import Path

import cv2
import pytest
import tomli
from PIL import ExifTags, Image

import edgethresh as et
from tests.cli.file_command_helpers import edgethresh
from tests.colours import noisy, overlap
from tests.teaching.scenes import red_among_others, spots_among_lines


@pytest.fixture(autouse=True)
def lessons(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for folder, scene in (("red", red_among_others), ("spots", spots_among_lines)):
        Path(folder).mkdir()
        for seed in range(3):
            for name, picture in zip(("png", "gt.png"), scene(seed), strict=True):
                cv2.imwrite(f"{folder}/{seed}.{name}", picture)


@pytest.mark.parametrize(("folder", "scene"), [("red", red_among_others), ("spots", spots_among_lines)])
def test_a_recipe_runs_from_its_file_as_it_does_in_python(folder, scene):
    said = edgethresh("teach", *sorted(Path(folder).iterdir()), "-o", "recipe.toml")
    assert "On a lesson left out" in said
    picture, labels = scene(9)
    cv2.imwrite("new.png", picture)
    edgethresh("run", "new.png", "--config", "recipe.toml", "-o", "masks/")
    mask = et.read_image(next(Path("masks").iterdir()))
    assert (mask == et.binarize(picture, **tomli.loads(Path("recipe.toml").read_text()))).all()
    assert overlap(mask, labels > 0) > 0.5


def test_labels_may_lie_elsewhere_and_flags_are_kept():
    Path("marks").mkdir()
    for seed in range(3):
        Path(f"red/{seed}.gt.png").rename(f"marks/{seed}.png")
    assert "red/0.png has no labels" in edgethresh("teach", "red", "-o", "a.toml", status=2)
    edgethresh("teach", "red", "--labels", "marks", "-o", "a.toml", "--roi", "0,0,190,150")
    assert tomli.loads(Path("a.toml").read_text())["roi"] == [0, 0, 190, 150]
    edgethresh("teach", "red/1.png", "--labels", "marks/1.png", "-o", "b.toml")
    assert "3 pictures and 1 labels" in edgethresh(
        "teach", "red", "--labels", "marks/1.png", "-o", "c.toml", status=2
    )


def test_one_of_several_numbered_classes_can_be_chosen():
    picture, labels = red_among_others(0)
    cv2.imwrite("red/0.gt.png", labels // 255 + 1)
    assert "values 1, 2," in edgethresh("teach", "red/0.png", "-o", "a.toml", status=2)
    edgethresh("teach", "red/0.png", "--wanted", 2, "-o", "a.toml")
    assert overlap(et.binarize(picture, **tomli.loads(Path("a.toml").read_text())), labels > 0) > 0.9


@pytest.mark.parametrize(("orientation", "status", "words"), [(3, 1, "turn them"), (6, 0, "turned to match")])
def test_labels_that_ignore_a_photos_exif_orientation_are_noticed(orientation, status, words):
    picture, labels = noisy(red_among_others(0)[0] * 0 + 140), red_among_others(0)[1] * 0
    picture[10:50, 10:50], labels[10:50, 10:50] = 30, 255
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = orientation
    Image.fromarray(picture).save("photo.jpg", exif=exif)
    cv2.imwrite("photo.gt.png", labels)
    said = edgethresh("teach", "photo.jpg", "-o", "a.toml", status=status)
    assert "EXIF" in said
    assert words in said


def test_an_earlier_recipe_is_kept():
    Path("recipe.toml").write_text("earlier")
    assert "--overwrite" in edgethresh("teach", "red", "-o", "recipe.toml", status=1)
    assert Path("recipe.toml").read_text() == "earlier"


def test_examples_that_cannot_be_told_apart_give_status_1():
    cv2.imwrite("red/0.png", noisy(red_among_others(0)[0] * 0 + 99, 9))
    assert "cannot be told apart" in edgethresh("teach", "red/0.png", "-o", "recipe.toml", status=1)


@pytest.mark.parametrize(
    "flags",
    [["--colour", "red"], ["--color", "be1e1e"], ["-m", "hsv", "--hue", "170,10", "--saturation", "99,255"]],
)
def test_colour_reaches_convert_compare_and_run(flags):
    edgethresh("convert", "red/0.png", "-o", "mask.png", *flags)
    assert overlap(et.read_image("mask.png"), red_among_others(0)[1] > 0) > 0.95
    method = "hsv" if "hsv" in flags else "colour"
    assert f"\n{method} " in edgethresh("compare", "red/0.png", "-o", "sheet.png", *flags)
    edgethresh(
        "run",
        "demo",
        "--frames",
        2,
        "--measure",
        "blobs",
        "-o",
        "run.jsonl",
        "--on-overrun",
        "degrade",
        *flags,
    )
    record = json.loads(Path("run.jsonl").read_text().splitlines()[0])
    assert record["blobs"]["largest"][0]["centroid"] == pytest.approx((502, 202), abs=25)  # the red gear
    assert "needs colour, but the picture is grey" in edgethresh("run", "spots/0.png", *flags, status=2)
