from concurrent.futures import Future
from itertools import groupby

import numpy as np
import pytest

import edgethresh as et
from edgethresh.pipeline.recipe import resolve
from edgethresh.service.budget.degrading import degraded_recipes
from edgethresh.service.budget.governor import Governor
from tests.colours import PAINTS, ball, noisy, overlap
from tests.methods.families import GREY_METHODS
from tests.service.fakes import Clock

BUDGET_MS, FPS = 10, 50


def simulate(seconds, cost_ms, trial_ms=None):
    """The level of each frame, where `cost_ms(level, second)` is what a frame takes."""
    clock = Clock()
    governor, levels = Governor(3, clock.monotonic), []
    for frame in range(seconds * FPS):

        def try_level(level, second=frame / FPS):
            trial = Future()
            trial.set_result((trial_ms or cost_ms)(level, second))
            return trial

        levels.append(governor.level)
        governor.update(cost_ms(governor.level, frame / FPS), BUDGET_MS, try_level)
        clock.sleep(1 / FPS)
    return levels


def visited(levels):
    return [level for level, _ in groupby(levels)]


def test_it_steps_down_until_it_fits_and_stays():
    levels = simulate(600, lambda level, _: (40, 12, 1)[level])
    assert visited(levels) == [0, 1, 2]
    assert levels.index(2) <= 10


def test_it_steps_back_up_when_the_load_has_gone():
    levels = simulate(40, lambda level, second: (6, 3, 1)[level] * (5 if 10 < second < 20 else 1))
    assert visited(levels) == [0, 1, 2, 1, 0]
    assert levels[25 * FPS] == 0


def test_single_slow_frames_change_nothing():
    assert visited(simulate(60, lambda _, second: 500 if round(second * FPS) % 10 == 0 else 5)) == [0]


def test_a_cost_that_hovers_around_the_budget_does_not_oscillate():
    noise = np.random.default_rng(1)
    assert visited(simulate(600, lambda level, _: (10, 4, 1)[level] * noise.uniform(0.9, 1.1))) == [0, 1]


def test_misleading_trials_are_believed_ever_less_often():
    levels = simulate(900, lambda level, _: (20, 4, 1)[level], trial_ms=lambda *_: 1)
    stays = [len(list(frames)) / FPS for level, frames in groupby(levels) if level == 1]
    assert stays[:8] == pytest.approx([2, 4, 8, 16, 32, 64, 120, 120], abs=0.3)


@pytest.mark.parametrize("method", GREY_METHODS)
def test_degrading_ends_in_a_plain_global_method_and_keeps_the_meaning(method):
    meaning = {"roi": (1, 2, 30, 20), "invert": True, "measure": ("centroid",)}
    recipe = resolve(
        method, meaning | {"smooth": "median", "smooth_size": 9, "tophat": "dark", "min_area": 5}
    )
    levels = degraded_recipes(recipe)
    assert levels[0] is recipe
    assert all(level.values[name] == value for level in levels for name, value in meaning.items())
    last = levels[-1]
    assert last.method.name == (method if GREY_METHODS[method].family == "global" else "otsu")
    assert not any(last.values[name] for name in ("smooth", "tophat", "tiles", "edges", "min_area"))


def test_degrading_tries_the_nearest_stand_ins_first():
    levels = degraded_recipes(resolve("isauvola", {"window": 51}))
    assert [level.method.name for level in levels] == ["isauvola", "sauvola", "bradley", "otsu"]
    assert levels[1].values["window"] == levels[2].values["window"] == 51


@pytest.mark.parametrize("is_hinted", [True, False])
@pytest.mark.parametrize("objects", ["dark", "bright"])
def test_every_stand_in_for_auto_keeps_objects_on_their_side(objects, is_hinted):
    is_object = np.zeros((240, 320), bool)
    is_object[:, 150:170] = True
    is_white = is_object if objects == "bright" else ~is_object
    image = np.where(is_white, 190, 60).astype(np.uint8)
    for level in degraded_recipes(resolve("auto", {"objects": objects if is_hinted else None}))[1:]:
        assert np.array_equal(et.binarize(image, level.method.name, **level.given) > 0, is_white)


@pytest.mark.parametrize(
    "settings",
    [
        {"colour": "red"},
        {"method": "hsv", "hue": (170, 10), "saturation": (90, 255)},
        {"method": "auto", "colour": "red"},
    ],
)
def test_every_stand_in_for_a_colour_still_finds_it(settings):
    picture, truth = ball(PAINTS["red"])
    given = {"smooth": "median", "min_area": 5} | settings
    levels = degraded_recipes(resolve(given.pop("method", None), given))
    assert len(levels) > 2
    for level in levels:
        assert overlap(et.binarize(noisy(picture), level.method.name, **level.given), truth) > 0.9
