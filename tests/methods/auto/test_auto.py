"""Tests `auto` on drawn scenes, mostly with no hint."""

import cv2
import numpy as np
import pytest
import zxingcpp
from hypothesis import given

import edgethresh as et
from benchmarks.drawn_scenes import grain
from benchmarks.public_data import blank_walls, with_noise
from edgethresh.sources.demo.scene import Scene
from tests.methods.auto.reference import auto_surface, smoothed
from tests.methods.auto.scenes import COLUMNS, LIGHTS, OBJECTS, ROWS, SHAPE, disc, photograph, wrong_pixels
from tests.pictures import blotches, noise, pictures


def assert_finds(picture, truth, bright, slack=1):
    mask = et.binarize(picture)
    found = (mask > 0) == bright
    assert wrong_pixels(mask, truth == bright, slack) <= 0.005 * truth.sum()
    assert np.count_nonzero(found & truth) >= 0.85 * truth.sum()


every_form = pytest.mark.parametrize("objects", [None, "dark", "bright", "print"])
either_colour = pytest.mark.parametrize("bright", [False, True], ids=["dark", "bright"])


@either_colour
@pytest.mark.parametrize("light", LIGHTS)
@pytest.mark.parametrize("name", OBJECTS)
def test_finds_objects_of_any_size_in_any_light(name, light, bright):
    assert_finds(photograph(OBJECTS[name] == bright, lighting=LIGHTS[light]), OBJECTS[name], bright)


@either_colour
@pytest.mark.parametrize(
    "trouble",
    [
        {"dark": 90, "light": 170, "deviation": 40},
        {"dark": 100, "light": 120, "deviation": 8},
        {"dark": 100, "light": 112, "deviation": 0},
        {"blur": 8, "deviation": 4},
    ],
    ids=["noisy", "faint and noisy", "faint", "out of focus"],
)
def test_finds_a_large_object_that_is_hard_to_see(trouble, bright):
    assert_finds(photograph(OBJECTS["large"] == bright, **trouble), OBJECTS["large"], bright, slack=3)


@either_colour
def test_a_hard_shadow_across_marks_leaves_no_band(bright):
    dots = (COLUMNS % 60 - 30) ** 2 + (ROWS % 60 - 30) ** 2 < 100
    shadow = np.where(COLUMNS + 0.1 * ROWS > 282, 0.5, 1)
    mask = et.binarize(photograph(dots == bright, lighting=shadow))
    assert wrong_pixels(mask, dots == bright, slack=2) < SHAPE[0]  # less than a line one pixel wide


@either_colour
def test_specks_of_noise_on_clipped_background_are_not_objects(bright):
    thing = disc(110, 180, 60)
    picture = with_noise(np.where(thing, 200, -8), 5)
    assert wrong_pixels(et.binarize(picture if bright else ~picture), thing == bright) < 20


def faint_text(border):
    ink = np.pad(OBJECTS["text"], 10)
    picture = np.pad(np.where(ink, 170.0, 205), 40, constant_values=border)
    return with_noise(cv2.GaussianBlur(picture, (0, 0), 0.7), 2), ink


@pytest.mark.parametrize("objects", [None, "dark", "print"])
def test_a_black_border_does_not_hide_faint_text(objects):
    picture, ink = faint_text(border=10)
    mask = et.binarize(picture, objects=objects)[40:-40, 40:-40]
    assert np.mean(mask[ink] == 0) > 0.9
    assert wrong_pixels(mask[3:-3, 3:-3], ~ink[3:-3, 3:-3]) < 0.01 * ink.sum()


@pytest.mark.parametrize("objects", [None, "dark"])
@pytest.mark.parametrize("radius", [6, 20, 70])
def test_a_strong_object_does_not_hide_a_faint_one(radius, objects):
    strong, faint = disc(110, 180, 80), disc(370, 180, radius)
    picture = with_noise(cv2.GaussianBlur(200.0 - 185 * strong - 30 * faint, (0, 0), 0.7), 2)
    mask = et.binarize(picture, objects=objects)
    assert np.mean(mask[faint] == 0) > 0.9
    assert wrong_pixels(mask, ~(strong | faint)) < 100


@pytest.mark.parametrize("objects", [None, "dark"])
@pytest.mark.parametrize("top", [96, 141, 203])
def test_tape_stays_black_in_a_hard_shadow_that_does_not(top, objects):
    tape, shadow = np.abs(COLUMNS - 230) < 13, (top <= ROWS) & (top + 80 > ROWS)
    mask = et.binarize(photograph(~tape, 45, 200, np.where(shadow, 0.55, 1)), objects=objects)
    assert np.mean(mask[shadow & ~tape] == 0) < 0.1
    assert np.mean(mask[tape & shadow] == 0) > 0.9
    assert np.mean(mask[tape] == 0) > 0.95


@pytest.mark.parametrize("objects", [None, "bright"])
@pytest.mark.parametrize("size", [0.1, 1.5, 4])
def test_mottled_objects_stay_whole(size, objects):
    rows, columns = np.indices((480, 640))
    things = np.any(
        [np.hypot(columns - x, rows - y) < 100 for x, y in ((120, 130), (340, 340), (520, 130))], axis=0
    )
    mottles = 17 * grain(things.shape, np.random.default_rng(0), size)
    mask = et.binarize(with_noise(np.where(things, 170 + mottles, 30), 2), objects=objects)
    assert cv2.connectedComponents(mask)[0] - 1 == 3
    assert np.mean(mask[things] > 0) > 0.99


@pytest.mark.parametrize(("objects", "least"), [(None, 0.95), ("dark", 0.9)])
@pytest.mark.parametrize(("module", "blur"), [(1, 0.4), (2, 0.8)])
def test_a_code_of_tiny_modules_survives_blur_and_shade(module, blur, objects, least):
    code = (noise(120 // module, 120 // module) < 128).repeat(module, 0).repeat(module, 1)
    white = np.pad(code, ((120, 120), (180, 180)), constant_values=True)
    mask = et.binarize(photograph(white, lighting=LIGHTS["ramp"], blur=blur), objects=objects)
    assert np.mean((mask[120:-120, 180:-180] > 0) == code) > least


@either_colour
@pytest.mark.parametrize(
    "drawing",
    [
        *OBJECTS.values(),
        disc(100, 100, 1),
        (ROWS % 40 == 0) | (COLUMNS % 40 == 0),
        *((ROWS // side + COLUMNS // side) % 2 == 0 for side in (1, 2, 3, 8)),
        *(noise(90, 120).repeat(side, 0).repeat(side, 1) < 80 for side in (1, 2)),
    ],
)
def test_a_black_and_white_drawing_comes_back_unchanged(drawing, bright):
    picture = np.where(drawing == bright, 255, 0).astype(np.uint8)
    assert np.array_equal(et.binarize(picture), picture)


def code_modules(form, length, margin):
    """Returns a code with one pixel for each module, as booleans that are true on white."""
    text = "".join(np.random.default_rng(length).choice(list("abcdefgh123 XYZ"), length))
    code = zxingcpp.create_barcode(text, getattr(zxingcpp.BarcodeFormat, form))
    modules = np.array(zxingcpp.write_barcode_to_image(code, add_quiet_zones=False)) > 127
    return np.pad(modules, margin, constant_values=True)


CODES = [("QRCode", 10), ("QRCode", 60), ("QRCode", 300), ("DataMatrix", 400), ("Aztec", 200)]


@either_colour
@pytest.mark.parametrize("levels", [(0, 255), (40, 200)])
@pytest.mark.parametrize(("form", "length"), CODES)
def test_a_clean_code_of_single_pixels_comes_back_unchanged_whatever_its_margin(form, length, levels, bright):
    for margin in (0, 2, 4, 7, 10, 15, 20, 40, 60):
        white = code_modules(form, length, margin) != bright
        assert np.array_equal(et.binarize(np.uint8(levels)[white * 1]) > 0, white), f"margin {margin}"


@pytest.mark.parametrize("objects", [None, "dark"])
@pytest.mark.parametrize("margin", [4, 12, 25])
def test_a_code_of_single_pixels_is_not_taken_for_the_noise_on_it(margin, objects):
    white = code_modules("QRCode", 200, margin)
    mask = et.binarize(with_noise(np.where(white, 210, 35), 2), objects=objects)
    assert np.mean((mask > 0) == white) > 0.995


@pytest.mark.parametrize(
    "picture", [[[10, 200], [200, 10]], [[10, 200]], [[100], [200]], [[10, 10, 10, 200, 200, 200, 10, 10]]]
)
def test_splits_tiny_pictures(picture):
    picture = np.array(picture, np.uint8)
    assert np.array_equal(et.binarize(picture) > 0, picture == 200)


@pytest.mark.parametrize("shape", [(1, 1), (1, 3), (70, 1), (64, 64)])
@pytest.mark.parametrize("level", [0, 1, 127, 128, 255])
def test_one_grey_level_is_split_at_mid_grey(shape, level):
    result = et.Binarizer()(np.full(shape, level, np.uint8))
    assert result.low_contrast
    assert np.all(result.mask == (255 if level > 127 else 0))


def test_a_blank_wall_is_one_colour_also_after_jpeg():
    binarizer = et.Binarizer()
    for wall in blank_walls():
        for picture in (wall, cv2.imdecode(cv2.imencode(".jpg", wall, [cv2.IMWRITE_JPEG_QUALITY, 75])[1], 0)):
            result = binarizer(picture, still=True)
            assert result.low_contrast
            assert result.coverage in (0, 1)


@pytest.mark.parametrize(
    ("objects", "level", "background"), [("dark", 60, 255), ("print", 60, 255), ("bright", 200, 0)]
)
def test_with_a_hint_a_blank_wall_is_background(objects, level, background):
    assert np.all(et.binarize(with_noise(np.full(SHAPE, level), 3), objects=objects) == background)


@every_form
@given(picture=pictures())
def test_the_mask_is_the_picture_above_its_threshold_map(objects, picture):
    surface = et.threshold_map(picture, objects=objects)
    assert np.isfinite(surface).all()
    assert np.array_equal(et.binarize(picture, objects=objects) > 0, picture > surface)
    assert np.array_equal(et.binarize(picture, objects=objects, invert=True) > 0, picture <= surface)


@every_form
@pytest.mark.parametrize("threads", [2, 3, 7])
def test_threads_and_strides_give_the_same_surface(threads, objects):
    parent = np.full((300, 400), 255, np.uint8)
    view = parent[5:256, 3:336]
    view[:] = blotches(*view.shape)
    alone = et.threshold_map(view.copy(), objects=objects)
    for _ in range(20):  # the threads share the work differently each time
        assert np.array_equal(et.threshold_map(view, objects=objects, threads=threads), alone)


@every_form
def test_what_earlier_frames_left_in_the_buffers_does_not_matter(objects):
    binarizer = et.Binarizer(deadband=0, objects=objects)
    for seed, width in enumerate([*range(1, 70), 61, 35, 33, 7, 2]):
        binarizer(noise(37, width, seed=seed))
        picture = blotches(37, width, seed)
        assert np.array_equal(
            binarizer(picture).mask, et.Binarizer(deadband=0, objects=objects)(picture).mask
        )


def test_the_smoothing_in_bytes_is_the_binomial_mean():
    grey = blotches(90, 120).astype(float)
    errors = smoothed(grey) - cv2.GaussianBlur(grey, (5, 5), 0, borderType=cv2.BORDER_REPLICATE)
    assert abs(errors.mean()) < 0.1
    assert errors.std() < 0.55


@pytest.mark.parametrize(
    "picture",
    [
        Scene((333, 251)).draw(100),
        photograph(OBJECTS["large"], 100, 120, deviation=8),
        photograph(~OBJECTS["text"], lighting=LIGHTS["spot"]),
        photograph(noise(60, 80).repeat(3, 0).repeat(3, 1) < 128, blur=1.2),
        blotches(37, 53),
        blotches(3, 130),
    ],
    ids=["demo", "faint", "text", "code", "small", "thin"],
)
def test_matches_the_float64_reference(picture):
    """The kernels' passes over the pixels work in 32nds of a level. Their reciprocals are within 0.13 %."""
    expected = auto_surface(picture)
    surface = et.threshold_map(picture)
    assert np.quantile(np.abs(surface - expected), 0.99) < 1
    assert np.mean((picture > surface) != (picture > expected)) < 0.005
