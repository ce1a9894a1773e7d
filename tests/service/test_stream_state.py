"""What the loop's stream remembers when the budget or the user changes its settings."""

import cv2
import numpy as np
import pytest

from edgethresh.pipeline.recipe import resolve
from edgethresh.service.budget.plan import Plan
from edgethresh.service.loop import Loop
from edgethresh.service.watched_source import WatchedSource
from tests.service.fakes import Camera, Clock


def discs(left_radius, right_radius):
    image = np.full((120, 160), 60, np.uint8)
    for x, radius in ((40, left_radius), (120, right_radius)):
        if radius:
            cv2.circle(image, (x, 60), radius, 220, -1)
    return image


def plan_of(method, budget_ms=None, **settings):
    plan = Plan(resolve(method, settings), budget_ms, "degrade" if budget_ms else "skip")
    plan.compile()
    return plan


def loop_of(plan):
    clock = Clock()
    camera = Camera(clock)
    loop = Loop(WatchedSource(camera, clock=clock), plan)
    loop.watched.connect()

    def show(image):
        camera.image = image
        return loop.step()

    return loop, show


def ids_from_the_left(result):
    return [blob.id for blob in sorted(result.measurements.blobs.largest, key=lambda blob: blob.centroid)]


def test_blobs_keep_their_ids_down_every_level_of_the_budget():
    _, show = loop_of(plan_of("auto", 1e-6, objects="bright", smooth="median", measure="blobs"))
    show(discs(10, 0))  # the smaller disc comes first, so a new count by size would swap the ids
    results = [show(discs(10, 20)) for _ in range(30)]
    assert (results[0].method, results[-1].method, results[-1].degraded) == ("auto", "otsu", True)
    assert {tuple(ids_from_the_left(result)) for result in results} == {(1, 2)}


def test_the_range_of_deep_frames_outlives_a_step_down():
    """A range chosen afresh for the dim frames would give their threshold another share of it."""
    _, show = loop_of(plan_of("otsu", 1e-6, smooth="median"))
    show(discs(10, 20).astype(np.uint16) * 256)
    results = [show(discs(10, 20).astype(np.uint16) * 16) for _ in range(20)]
    assert results[-1].degraded
    assert all(
        result.normalized[0] == pytest.approx(result.threshold / 65536, abs=0.01) for result in results
    )


@pytest.mark.parametrize(
    ("change", "ids"),
    [
        ({"method": "fixed"}, [1, 2]),
        ({"min_area": 9, "smooth": "box"}, [1, 2]),
        ({"roi": (20, 30, 130, 60)}, [1, 2]),
        ({"flip": "vertical"}, [4, 3]),
    ],
)
def test_tuning_keeps_the_ids_unless_it_turns_the_frame(change, ids):
    loop, show = loop_of(plan_of("otsu", measure="blobs"))
    show(discs(10, 0))
    show(discs(10, 20))
    loop.plan = plan_of(**{"method": "otsu", "measure": "blobs"} | change)
    assert ids_from_the_left(show(discs(10, 20))) == ids


def test_a_new_threshold_shows_at_once_despite_the_deadband():
    loop, show = loop_of(plan_of("fixed", threshold=62, deadband=10))
    assert show(discs(0, 0)).coverage == 0
    loop.plan = plan_of("fixed", threshold=58, deadband=10)
    assert show(discs(0, 0)).coverage == 1
