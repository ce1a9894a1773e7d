import json
import logging

import cv2
import numpy as np
import pytest
import tomli
import tomlkit

import edgethresh as et
from benchmarks.labelled import dabs
from edgethresh.sources.demo.scene import Scene
from edgethresh.teaching.teacher import Example, learn
from tests.colours import noisy, overlap
from tests.teaching.scenes import SHAPE, dark_hairlines, red_among_others, spots_among_lines


def taught(scene, marking=lambda labels, seed: labels, count=3, **settings):
    pictures, labels = zip(*map(scene, range(count)), strict=True)
    return et.teach(pictures, [marking(each, seed) for seed, each in enumerate(labels)], **settings)


def score(recipe, scene):
    return np.mean(
        [overlap(et.binarize(image, **recipe), truth > 0) for image, truth in map(scene, range(10, 16))]
    )


@pytest.mark.parametrize("marking", [lambda labels, seed: labels, dabs], ids=["full", "dabs"])
@pytest.mark.parametrize(
    ("scene", "least"), [(red_among_others, 0.95), (spots_among_lines, 0.6), (dark_hairlines, 0.9)]
)
def test_it_finds_the_thing_in_other_pictures(scene, least, marking):
    assert score(taught(scene, marking), scene) > least


def test_a_brush_that_is_wider_than_the_thing_does_not_thicken_it():
    assert (
        score(taught(dark_hairlines, lambda labels, seed: dabs(labels, seed, spills=True)), dark_hairlines)
        > 0.8
    )


def test_weights_are_fitted_only_where_nothing_simpler_does():
    assert "weights" not in taught(red_among_others)
    assert "weights" not in taught(dark_hairlines)
    assert "weights" in taught(spots_among_lines)


@pytest.mark.parametrize("scene", [red_among_others, spots_among_lines, dark_hairlines])
def test_a_frame_without_the_thing_stays_black(scene):
    bare = noisy(np.full_like(scene(0)[0], 120))
    assert not et.binarize(bare, **taught(scene)).any()


def test_a_recipe_is_plain_and_the_same_each_time():
    recipe = taught(spots_among_lines)
    assert (
        recipe
        == taught(spots_among_lines)
        == json.loads(json.dumps(recipe))
        == tomli.loads(tomlkit.dumps(recipe))
    )


@pytest.mark.parametrize(
    "kept",
    [
        {"roi": [11, 7, 170, 131]},
        {"method": "sauvola"},
        {"smooth": "median"},
        {"invert": True},
        {"invert": False},
    ],
    ids=str,
)
def test_given_settings_are_kept(kept):
    recipe = taught(dark_hairlines, **kept)
    assert kept.items() <= recipe.items()
    assert score(recipe, dark_hairlines) > 0.7


def test_one_picture_will_do_and_a_picture_may_show_only_what_is_not_wanted(caplog):
    caplog.set_level(logging.INFO, "edgethresh")
    picture, labels = red_among_others(0)
    assert score(et.teach(picture, labels), red_among_others) > 0.9
    assert "half of the lesson, left out" in caplog.text
    bare = noisy(np.full_like(picture, 90))
    assert score(et.teach([picture, bare], [labels, labels * 0]), red_among_others) > 0.9


def test_it_says_what_it_chose_how_well_that_did_and_what_it_costs(caplog):
    caplog.set_level(logging.INFO, "edgethresh")
    recipe = taught(red_among_others)
    (record,) = caplog.records
    assert record.levelno == logging.INFO
    for words in (
        f"Chose {recipe['method']}",
        "On a lesson left out, its F-measure is",
        "A 200x150 frame takes",
    ):
        assert words in record.getMessage()


@pytest.mark.parametrize("marking", [lambda labels, seed: labels, dabs], ids=["full", "dabs"])
def test_it_warns_when_nothing_tells_the_labels_apart(marking, caplog):
    taught(lambda seed: (noisy(np.full(SHAPE, 120), 9, seed), red_among_others(seed)[1]), marking)
    assert "cannot be told apart" in caplog.text


@pytest.mark.parametrize(("count", "words"), [(1, "One picture cannot show"), (3, "left out as a test")])
def test_strokes_give_no_percentage_and_one_picture_promises_nothing(count, words):
    scenes = [red_among_others(seed) for seed in range(count)]
    _, report = learn([Example(picture, dabs(labels, 0), "it") for picture, labels in scenes], {})
    assert words in report.summary
    assert "agrees with your strokes" in report.summary
    assert report.summary in str(report)
    assert "%" not in str(report)


def test_deep_pictures_are_taught_too():
    def deep(seed):
        picture, labels = dark_hairlines(seed)
        return picture.astype(np.uint16) * 16, labels

    assert score(taught(deep), deep) > 0.9


PICTURE, LABELS = dark_hairlines(0)


@pytest.mark.parametrize(
    ("pictures", "labels", "words"),
    [
        ([PICTURE], [LABELS[:100]], "are 200x100, but it is 200x150"),
        ([PICTURE], [LABELS * 0], "nothing as wanted"),
        ([PICTURE], [LABELS | 128], "nothing as not wanted"),
        ([PICTURE], [None], "picture 1 are missing"),
        ([PICTURE], ["labels.png"], "not an array"),
        ([PICTURE] * 2, [LABELS], "2 pictures and 1 labels"),
        ([PICTURE], None, "a list of their labels"),
        ([], [], "1 to 32 pictures"),
    ],
)
def test_bad_labels_are_refused(pictures, labels, words):
    with pytest.raises(et.SettingError, match=words):
        et.teach(pictures, labels)


def test_one_dab_in_the_middle_stands_for_the_whole_thing_and_for_its_like():
    picture = np.full((240, 320), 190.0)
    for centre, radius in (((90, 120), 70), ((240, 60), 40), ((250, 180), 25)):
        cv2.circle(picture, centre, radius, 70, -1)
    labels = np.full(picture.shape, 128, np.uint8)
    labels[115:125, 85:95], labels[5:15, 5:15], labels[220:230, 170:180] = 255, 0, 0
    recipe = et.teach([noisy(picture)], [labels])
    assert overlap(et.binarize(noisy(picture * 0.8, seed=1), **recipe), picture < 100) > 0.95


@pytest.mark.parametrize("number", [0, 150, 420])
@pytest.mark.parametrize("colour", ["red", "blue"])
def test_a_few_dabs_on_the_demo_find_the_whole_thing_as_the_shade_moves(colour, number):
    def frame(number):
        image = Scene((640, 480), 30).draw_in_colour(number, np.empty((480, 640), np.uint8))
        return image, et.binarize(image, colour=colour)

    (image, thing), labels, random = (
        frame(number),
        np.full((480, 640), 128, np.uint8),
        np.random.default_rng(0),
    )
    for label, count, side in ((255, 2, thing), (0, 5, ~thing)):
        for y, x in random.choice(np.argwhere(cv2.erode(side, np.ones((11, 11)))), count).tolist():
            cv2.circle(labels, (x, y), 5, label, -1)
    later, thing = frame(number + 100)
    assert overlap(et.binarize(later, **et.teach([image], [labels])), thing > 0) > 0.85
