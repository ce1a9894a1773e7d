import cv2
import numpy as np
import pytest
from hypothesis import given

import edgethresh as et
from benchmarks.public_data import blank_walls, with_noise
from edgethresh.sources.demo.scene import Scene
from tests.methods.auto.reference import auto_surface
from tests.pictures import blotches, noise, pictures

SHAPE = 360, 480
ROWS, COLUMNS = np.indices(SHAPE)


def disc(x, y, radius):
    return (COLUMNS - x) ** 2 + (ROWS - y) ** 2 < radius**2


def text():
    page = np.zeros(SHAPE, np.uint8)
    for y in range(30, SHAPE[0], 36):
        cv2.putText(page, "Pack my box with five dozen", (8, y), cv2.FONT_HERSHEY_SIMPLEX, 1, 255, 3)
    return page > 127


OBJECTS = {
    "large": disc(240, 180, 130),
    "cut by the frame": disc(0, 0, 220),
    "small": disc(70, 60, 7) | disc(400, 300, 9),
    "rings": disc(240, 180, 160) ^ disc(240, 180, 110) ^ disc(240, 180, 50),
    "line": np.abs(COLUMNS - 200 - ROWS / 5) < 15,
    "text": text(),
}
LIGHTS = {
    "even": 1.0,
    "ramp": 0.25 + 0.75 * COLUMNS / SHAPE[1],
    "spot": 0.25 + 0.75 * np.exp(-((COLUMNS - 150) ** 2 + (ROWS - 120) ** 2) / 45_000),
    "dim": 0.25,
}


def photograph(white, dark=50, light=210, lighting=1.0, deviation=2.0, blur=0.7):
    return with_noise(
        (dark + (light - dark) * cv2.GaussianBlur(white * 1.0, (0, 0), blur)) * lighting, deviation
    )


def wrong_pixels(mask, white, slack=1):
    """Those further than `slack` from a true edge."""
    square = np.ones((2 * slack + 1,) * 2, np.uint8)
    near_edge = cv2.morphologyEx(white.astype(np.uint8), cv2.MORPH_GRADIENT, square) > 0
    return np.count_nonzero(((mask > 0) != white) & ~near_edge)


def assert_finds(picture, truth, bright, slack=1):
    mask = et.binarize(picture)
    found = (mask > 0) == bright
    assert wrong_pixels(mask, truth == bright, slack) <= 0.005 * truth.sum()
    assert np.count_nonzero(found & truth) >= 0.85 * truth.sum()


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


def test_the_hint_settles_whether_a_grey_region_is_shade_or_an_object():
    spots = disc(100, 180, 45) | disc(390, 180, 45)
    picture = photograph(~spots, lighting=np.where(COLUMNS > 250, 0.45, 1))
    mask = et.binarize(picture, objects="dark")
    assert wrong_pixels(mask, ~spots) < 3 * SHAPE[0]  # a thin line may mark the shadow's edge
    assert wrong_pixels(et.binarize(picture), ~spots) > spots.sum()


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


@pytest.mark.parametrize(("objects", "level", "background"), [("dark", 60, 255), ("bright", 200, 0)])
def test_with_a_hint_a_blank_wall_is_background(objects, level, background):
    assert np.all(et.binarize(with_noise(np.full(SHAPE, level), 3), objects=objects) == background)


@given(pictures())
def test_the_mask_is_the_picture_above_its_threshold_map(picture):
    surface = et.threshold_map(picture)
    assert np.isfinite(surface).all()
    assert np.array_equal(et.binarize(picture) > 0, picture > surface)
    assert np.array_equal(et.binarize(picture, invert=True) > 0, picture <= surface)


@pytest.mark.parametrize("threads", [2, 3, 7])
def test_threads_and_strides_give_the_same_surface(threads):
    parent = np.full((300, 400), 255, np.uint8)
    view = parent[5:256, 3:336]
    view[:] = blotches(*view.shape)
    assert np.array_equal(et.threshold_map(view, threads=threads), et.threshold_map(view.copy()))


def test_what_earlier_frames_left_in_the_buffers_does_not_matter():
    binarizer = et.Binarizer(deadband=0)
    for seed, width in enumerate([*range(1, 70), 61, 35, 33, 7, 2]):
        binarizer(noise(37, width, seed=seed))
        picture = blotches(37, width, seed)
        assert np.array_equal(binarizer(picture).mask, et.Binarizer(deadband=0)(picture).mask)


@pytest.mark.parametrize("objects", [None, "dark", "bright"])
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
def test_matches_the_float64_reference(picture, objects):
    """The kernels' passes over the pixels work in sixteenths of a level, or finer."""
    expected = auto_surface(picture, objects)
    surface = et.threshold_map(picture, objects=objects)
    assert np.quantile(np.abs(surface - expected), 0.99) < 1
    assert np.mean((picture > surface) != (picture > expected)) < 0.005
