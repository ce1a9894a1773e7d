"""Partial changes, Undo and Redo, through their routes."""

import threading

import pytest

from edgethresh.service.tuning import history
from edgethresh.teaching import teacher
from tests.service.fakes import eventually
from tests.web.painting import dab, post, teach


def patch(site, **body):
    return site.ask("/api/tuning", "PATCH", body)


def undo(site):
    return site.ask("/api/undo", "POST", {})


def test_a_change_touches_only_what_it_names(site):
    site.tune("sauvola", window=15, smooth="box", smooth_size=3, invert=True)
    assert site.change(smooth=None, Min_Area="4").json()["settings"] == {
        "window": 15,
        "invert": True,
        "min_area": 4,
    }
    patch(site, method="mean", settings={"invert": False})
    assert site.running == {"method": "mean", "window": 15, "min_area": 4}


@pytest.mark.parametrize(
    "settings",
    [{"windw": None}, {"keep": "many"}, {"smooth_size": 3}, {"Flat-Field": "wall.png"}, {"output": "-"}],
)
def test_a_refused_change_makes_no_step(site, settings):
    assert site.change(**settings).status == 400
    assert (undo(site).status, site.running) == (409, {"method": "otsu"})


def test_every_kind_of_change_is_a_step_and_a_new_one_ends_redo(site):
    site.tune("fixed")
    site.change(keep=1)
    site.ask("/api/exposure", "PUT", {"locked": True})
    assert not undo(site).json()["exposureLocked"] and not site.camera.locked
    assert undo(site).json()["settings"] == {}
    assert site.change(keep=None).json()["redo"] == "the change of keep"  # that changed nothing
    assert site.change(keep=2).json()["redo"] is None
    undo(site)
    assert undo(site).json()["saved"] and site.running == {"method": "otsu"}


def test_the_history_is_bounded(site, monkeypatch):
    monkeypatch.setattr(history, "MAX_STEPS", 3)
    for keep in range(1, 7):
        site.change(keep=keep)
    assert [undo(site).status for _ in range(4)] == [200, 200, 200, 409]
    assert site.running["keep"] == 3


def test_a_change_that_the_frames_turn_out_not_to_fit_leaves_no_step(site):
    site.change(keep=1)
    eventually(lambda: "keep" in site.service.next_snapshot().result(60).recipe.given)
    site.change(channel="red")  # the camera is grey
    eventually(lambda: site.service.status().notice)
    assert site.ask("/api/tuning").json()["settings"] == {"keep": 1}
    assert undo(site).json()["settings"] == {}


def test_a_stroke_and_what_it_teaches_are_one_step(site):
    teach(site)
    taught = site.running
    undo(site)
    assert site.running == {"method": "otsu"} and len(site.lessons[0].strokes) == 1
    site.ask("/api/redo", "POST", {})
    assert site.running == taught


@pytest.mark.parametrize(
    ("meanwhile", "is_taught"), [({"settings": {"keep": 1}}, True), ({"method": "mean"}, False)]
)
def test_a_change_made_while_it_learns_is_not_lost(site, monkeypatch, meanwhile, is_taught):
    frame, learn = post(site, "freeze").json()["frame"]["number"], teacher.learn
    dab(site, frame, True, 8), dab(site, frame, False, 55)

    def learn_and_be_interrupted(*arguments):
        other_tab = threading.Thread(target=lambda: patch(site, **meanwhile))
        other_tab.start()
        other_tab.join()
        return learn(*arguments)

    monkeypatch.setattr(teacher, "learn", learn_and_be_interrupted)
    post(site, "learn")
    assert site.running.items() >= meanwhile.get("settings", meanwhile).items()
    assert site.ask("/api/tuning").json()["teaching"]["isInUse"] == is_taught


def test_a_turn_calls_for_learning_again_within_its_own_step(site):
    teach(site)
    taught = site.running
    assert not site.change(keep=1).json()["teaching"]["needsLearning"]
    assert site.change(rotate=90).json()["teaching"]["needsLearning"]
    post(site, "learn")
    undo(site)
    assert site.running == taught | {"keep": 1}
