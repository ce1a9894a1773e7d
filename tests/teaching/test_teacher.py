import json
import logging

import cv2
import numpy as np
import pytest
import tomli
import tomlkit

import edgethresh as et
from benchmarks import public_data
from benchmarks.labelled import dabs
from edgethresh.sources.demo.scene import Scene
from edgethresh.teaching.teacher import Example, learn
from tests.colours import noisy, overlap
from tests.teaching.scenes import SHAPE, dark_hairlines, hues_in_turn, red_among_others, spots_among_lines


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


def test_a_network_is_fitted_only_where_nothing_simpler_does():
    assert "network" not in taught(red_among_others)
    assert "network" not in taught(dark_hairlines)
    assert "network" in taught(spots_among_lines)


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


@pytest.mark.parametrize("kept", [{}, {"invert": True}], ids=str)
def test_it_draws_a_curved_boundary(kept):
    recipe = taught(hues_in_turn, **kept)
    assert len(recipe["network"]) <= 400
    assert score(recipe, hues_in_turn) > 0.85


def test_each_correction_takes_effect_where_it_was_painted_and_undoes_no_other():
    picture, truth = hues_in_turn(0)
    labels, corrections = np.full_like(truth, 128), 0
    labels[:6, :6], labels[tuple(np.argwhere(cv2.erode(truth, np.ones((15, 15))))[0])] = 0, 255
    while (
        wrong := cv2.erode(
            (mask := et.binarize(picture, **et.teach(picture, labels))) ^ truth, np.ones((13, 13))
        )
    ).any():
        assert np.mean((mask == labels)[labels != 128]) > 0.95
        y, x = np.median(np.argwhere(cv2.connectedComponents(wrong)[1] == 1), axis=0).astype(int).tolist()
        cv2.circle(labels, (x, y), 5, int(truth[y, x]), -1)
        corrections += 1
        assert corrections < 10
    assert corrections >= 2


@pytest.mark.parametrize("number", [0, 300])
def test_one_dab_of_each_kind_gives_a_simple_recipe_and_the_whole_gear(number):
    image = Scene((640, 480), 30).draw_in_colour(number, np.empty((480, 640), np.uint8))
    gear, labels = et.binarize(image, colour="red"), np.full((480, 640), 128, np.uint8)
    y, x = np.argwhere(cv2.erode(gear, np.ones((15, 15))))[0].tolist()
    cv2.circle(cv2.circle(labels, (x, y), 6, 255, -1), (20, 20), 6, 0, -1)
    recipe = et.teach([image], [labels])
    assert "network" not in recipe
    assert overlap(et.binarize(image, **recipe), gear > 0) > 0.95


@pytest.mark.parametrize(
    ("number", "tape", "floor"),
    [
        (30, [(165, 170), (215, 198)], [(60, 200), (120, 215)]),
        (100, [(68, 232), (98, 185)], [(170, 220), (230, 200)]),
    ],
)
def test_tape_that_is_taught_on_one_frame_is_found_as_the_exposure_changes(data, number, tape, floor):
    frames, labels = list(public_data.clip(data, "deeppicar_lane")), np.full((240, 320), 128, np.uint8)
    cv2.line(cv2.line(labels, *tape, 255, 5), *floor, 0, 9)
    recipe = et.teach([frames[number]], [labels])
    # The tape covers some of the floor in the lower half of every frame, and never much of it.
    covers = np.array([et.binarize(frame, **recipe)[120:].mean() / 255 for frame in frames])
    assert np.mean((covers > 0.01) & (covers < 0.2)) > 0.95


def enlarged(scene, factor):
    def draw(seed):
        picture, labels = scene(seed)
        return cv2.resize(picture, None, fx=factor, fy=factor), labels.repeat(factor, 0).repeat(factor, 1)

    return draw


@pytest.mark.parametrize(
    ("factor", "kept", "width"), [(1, {}, 200), (6, {}, 600), (3, {"work_width": 300}, 300)]
)
def test_a_recipe_carries_its_working_width_and_suits_frames_of_other_sizes(factor, kept, width):
    recipe = taught(enlarged(spots_among_lines, factor), **kept)
    assert recipe["work_width"] == width
    assert score(recipe, spots_among_lines) > 0.6
    assert score(recipe, enlarged(spots_among_lines, 2)) > 0.6


def test_large_pictures_are_not_halved_if_that_would_lose_the_thing_or_change_a_given_size():
    picture, labels = np.full((900, 1200), 200, np.uint8), np.zeros((900, 1200), np.uint8)
    picture[::45], labels[::45] = 60, 255
    assert et.teach(picture, labels)["work_width"] == 1200
    assert taught(enlarged(red_among_others, 6), count=1, min_area=50)["work_width"] == 1200


@pytest.mark.parametrize("marking", [lambda labels, seed: labels, dabs], ids=["full", "dabs"])
@pytest.mark.parametrize("kept", [{}, {"brightness": [10, 250]}], ids=str)
def test_the_bounds_of_hsv_are_fitted_even_across_red(kept, marking):
    recipe = taught(red_among_others, marking, method="hsv", **kept)
    assert ({"method": "hsv"} | kept).items() <= recipe.items()
    assert recipe["hue"][0] > recipe["hue"][1]
    assert score(recipe, red_among_others) > 0.95


def test_a_network_is_taught_on_deep_pictures_too():
    def deep(seed):
        picture, labels = spots_among_lines(seed)
        return picture.astype(np.uint16) * 16 + 9000, labels

    assert score(taught(deep), deep) > 0.6
