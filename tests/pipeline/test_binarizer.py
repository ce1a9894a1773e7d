import json
import tracemalloc

import numpy as np
import pytest

import edgethresh as et
from edgethresh.kernels.runtime.compiler import Kernel
from tests.colours import FORMATS, PAINTS, as_camera_gives, ball, noisy
from tests.methods.families import GREY_METHODS
from tests.pictures import blotches, noise

FRAME = blotches(120, 160)


def test_a_result_that_is_kept_stays_valid():
    binarizer = et.Binarizer("otsu")
    first, second = binarizer(FRAME), binarizer(~FRAME)
    assert np.array_equal(first.mask, 255 * (FRAME > 120))
    assert (first.seq, second.seq) == (0, 1)
    assert binarizer(FRAME, out=second.mask).mask is second.mask


def test_each_steps_time_goes_to_its_stage(monkeypatch):
    binarizer, now = et.Binarizer("otsu"), [0.0]
    assert binarizer.stage_ms == {}
    solve = binarizer._pipeline.recipe.method.solve

    def slowly(counts):
        now[0] += 0.25
        return solve(counts)

    monkeypatch.setattr("edgethresh.pipeline.pipeline.perf_counter", lambda: now[0])
    monkeypatch.setattr(binarizer._pipeline.recipe.method, "solve", slowly)
    for _ in range(2):
        binarizer(FRAME)
        assert binarizer.stage_ms == {"grey": 0, "prepare": 0, "method": 250, "finish": 0}


def test_records_are_plain_json():
    record = json.loads(json.dumps(et.Binarizer("sauvola")(np.full((4, 5), 9, np.uint8)).record()))
    assert record.items() >= {"method": "sauvola", "threshold": None, "coverage": 1.0, "dropped": 0}.items()


def test_one_grey_level():
    result = et.Binarizer("otsu")(np.zeros((200, 200), np.uint8))
    assert (result.threshold, result.separability, result.low_contrast, result.coverage) == (127, 0, True, 0)


EXTRAS = [
    (
        "otsu",
        {"edges": "gradient", "tiles": (3, 3), "deadband": 3, "min_area": 5, "measure": ("blobs", "line")},
    ),
    ("otsu-2d", {"edges": "laplacian", "stretch": True, "tophat": "dark", "threads": 2}),
    ("quantile", {"classes": 4, "roi": (1, 1, 2, 2)}),
    ("sauvola", {"window": 301, "deadband": 4, "roi": (1, 1, 2, 2), "invert": True}),
    ("fixed", {"threshold": 1000, "deadband": 2}),
]


@pytest.mark.parametrize(("method", "settings"), [(name, {}) for name in GREY_METHODS] + EXTRAS)
def test_nothing_is_compiled_during_a_stream(method, settings, monkeypatch):
    for kernel in Kernel.every:
        monkeypatch.setattr(kernel, "variants", {})
    binarizer = et.Binarizer(method, **settings)
    monkeypatch.setattr(Kernel, "_compile", lambda kernel, _: pytest.fail(f"compiled {kernel.function}"))
    read_only = np.broadcast_to(FRAME, FRAME.shape)
    deep, colour, flat = FRAME.astype(np.uint16) * 16, np.dstack([FRAME] * 3), FRAME * 0
    for frame in (
        FRAME,
        read_only,
        FRAME[:, 5:99],
        FRAME.T,
        deep,
        colour,
        flat,
        noise(3, 3),
        noise(400, 400),
    ):
        for still in (False, False, True):
            assert binarizer(frame, still=still).mask.shape == frame.shape[:2]


@pytest.mark.parametrize("method", ["auto", "otsu", "mean", "niblack", "sauvola", "bernsen", "isauvola"])
def test_a_frame_allocates_nothing_of_its_own_size(method):
    frame, out = np.dstack([blotches(1080, 1920)] * 3), np.empty((1080, 1920), np.uint8)
    binarizer = et.Binarizer(method, smooth="box")
    binarizer(frame, out)
    tracemalloc.start()
    binarizer(frame, out)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < out.size / 8


def test_several_classes_give_evenly_spaced_greys_or_colours():
    image = np.array([[10, 12, 100, 103, 220, 221]], np.uint8)
    assert et.binarize(image, "otsu", classes=3).tolist() == [[0, 0, 128, 128, 255, 255]]
    assert et.binarize(image, "otsu", classes=3, invert=True).tolist() == [[255, 255, 128, 128, 0, 0]]
    coloured = et.Binarizer("otsu", classes=3, palette="colour")(image).picture()
    assert len(np.unique(coloured[0], axis=0)) == 3


@pytest.mark.parametrize(
    "settings",
    [
        {"colour": ["red", "white"], "deadband": 3},
        {"method": "hsv"},
        {"channel": "saturation"},
        {"method": "standout", "weights": [1] * 24, "colour_weights": [1, 2, 3]},
        {"network": [1] * 319, "method": "fixed"},
    ],
    ids=lambda settings: next(iter(settings)),
)
def test_nothing_is_compiled_during_a_colour_stream(settings, monkeypatch):
    for kernel in Kernel.every:
        monkeypatch.setattr(kernel, "variants", {})
    binarizer = et.Binarizer(**settings)
    monkeypatch.setattr(Kernel, "_compile", lambda kernel, _: pytest.fail(f"compiled {kernel.function}"))
    colour = np.dstack([FRAME, ~FRAME, FRAME])
    for frame in (colour, colour[:3, :3], colour / 255, *(as_camera_gives(colour, name) for name in FORMATS)):
        assert binarizer(frame).mask.shape == frame.shape[:2]


@pytest.mark.parametrize("name", ["colour", "color", "method", "invert", "window", "recipe"])
def test_a_setting_cannot_be_assigned_afterwards(name):
    with pytest.raises(AttributeError):
        setattr(et.Binarizer("otsu"), name, "blue")


def test_a_subclass_and_a_caller_may_keep_attributes_of_their_own():
    class Named(et.Binarizer):
        def __init__(self, colour):
            super().__init__("otsu")
            self.colour = colour

    plain = et.Binarizer("otsu")
    plain.camera_name = "left"
    assert (Named("red").colour, plain.camera_name) == ("red", "left")


@pytest.mark.parametrize(
    "settings",
    [{"colour": "red"}, {"method": "hsv", "brightness": (90, 255)}, {"method": "otsu", "deadband": 4}],
)
def test_after_a_reset_it_gives_the_masks_of_a_new_one(settings):
    picture, _ = ball(PAINTS["red"])
    bright, dim = (noisy(picture).astype(np.uint16) * gain for gain in (257, 4))
    used, new = et.Binarizer(**settings), et.Binarizer(**settings)
    used(bright)
    used.reset()
    for _ in range(3):
        expected = new(dim).mask
        assert expected.any() and np.array_equal(used(dim).mask, expected)
