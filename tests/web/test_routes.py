import base64
import shlex

import numpy as np
import pytest
import tomli
from prometheus_client.parser import text_string_to_metric_families

import edgethresh as et
from edgethresh.methods.catalogue import METHODS
from edgethresh.web.server import WebServer
from tests.service.fakes import eventually
from tests.web.serving import decoded, serving


def test_the_mask_is_exact_and_carries_its_numbers(site):
    reply = site.ask("/mask.png")
    assert np.array_equal(decoded(reply.body), np.where(site.camera.image > 100, 255, 0))
    assert (reply.headers["Content-Type"], reply.headers["Cache-Control"]) == ("image/png", "no-store")
    assert float(reply.headers["X-Latency-Ms"]) >= float(reply.headers["X-Process-Ms"]) > 0
    eventually(lambda: int(site.ask("/mask.png").headers["X-Seq"]) > int(reply.headers["X-Seq"]))


def test_a_multi_level_mask_keeps_its_greys(site):
    site.camera.image = np.repeat(np.uint8([[10, 100, 220]]), 20, axis=1).repeat(9, axis=0)
    site.tune("otsu", classes=3)
    eventually(lambda: np.unique(decoded(site.ask("/mask.png").body)).tolist() == [0, 128, 255])


def test_metrics_are_prometheus_text(site):
    reply = site.ask("/metrics")
    assert reply.headers["Content-Type"].startswith("text/plain; version=0.0.4")
    assert "edgethresh_frames" in {
        family.name for family in text_string_to_metric_families(reply.body.decode())
    }


@pytest.mark.parametrize("fault", ["unplugged", "silent"])
def test_with_no_frames_it_is_unhealthy_and_shows_no_old_mask(site, fault):
    assert site.ask("/healthz").status == 200
    site.camera.fault = fault
    eventually(lambda: site.ask("/healthz").status == 503)
    assert site.ask("/healthz").body == b"offline\n"
    assert site.ask("/mask.png").status == 503
    site.camera.fault = None
    eventually(lambda: site.ask("/healthz").status == site.ask("/mask.png").status == 200)


def test_every_method_is_declared_with_its_tunable_settings_alone(site):
    methods = {method["name"]: method["settings"] for method in site.ask("/api/methods").json()["methods"]}
    assert list(methods) == list(METHODS)
    assert [s["name"] for s in methods["sauvola"] if s["group"] == "method"] == ["window", "k", "r"]
    assert not {s["name"] for settings in methods.values() for s in settings} & {
        "flat_field",
        "mask",
        "threads",
    }


def test_a_change_is_applied_can_be_copied_and_is_saved(site):
    tuning = site.tune("otsu", invert=True, roi=[0, 0, 40, 10]).json()
    eventually(lambda: np.count_nonzero(decoded(site.ask("/mask.png").body)) == 32 * 10)
    expected = {"method": "otsu", "invert": True, "roi": [0, 0, 40, 10]}
    assert tomli.loads(tuning["toml"]) == expected
    assert {"--invert", "--roi", "0,0,40,10"} < set(shlex.split(tuning["command"]))
    assert str(site.config) in site.ask("/api/save", "POST", {}).json()["message"]
    assert tomli.loads(site.config.read_text()) == {"source": "picam", **expected}


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("window", value) for value in (10, 1, 0, -3, "wide", [31], 10**30)),
        ("roi", [900, 900, 5, 5]),
        ("flat_field", "flat.png"),
        ("threads", 64),
        ("source", "demo"),
        ("output", ["masks/"]),
        ("token", "mine"),
        ("method", "otsu"),
    ],
)
def test_a_bad_value_or_one_that_is_no_tuning_is_refused_by_name(site, name, value):
    reply = site.ask("/api/tuning", "PUT", {"method": "mean", "settings": {name: value}})
    assert reply.status == 400
    assert name in reply.json()["error"]
    assert (site.service.recipe().method.name, site.service.recipe().given) == ("otsu", {})


def test_settings_that_are_not_tunable_outlast_tuning(tmp_path):
    with serving(tmp_path, "palette = 'colour'") as site:
        assert site.tune("otsu", invert=True).json()["settings"] == {"invert": True}
        assert site.service.recipe().values["palette"] == "colour"


@pytest.mark.parametrize(
    "body", [b"", b"[]", b"{", b'{"method": "\xff"}', b'{"method": "otsu", "path": "a"}']
)
def test_a_malformed_request_is_refused(site, body):
    assert site.ask("/api/tuning", "PUT", body, {"Content-Type": "application/json"}).status == 400


def test_saving_takes_no_path(site):
    assert site.ask("/api/save", "POST", {"path": "elsewhere.toml"}).status == 400


def test_exposure_locks_or_says_why_not(site):
    assert site.ask("/api/exposure", "PUT", {"locked": True}).json()["exposureLocked"]
    assert site.camera.locked
    site.camera.lock_exposure = lambda locked: False
    assert "no exposure" in site.ask("/api/exposure", "PUT", {"locked": False}).json()["error"]


def test_methods_are_compared_on_one_frame_with_the_shared_settings(site):
    site.tune("otsu", invert=True)
    eventually(lambda: site.service.next_snapshot().result(60).recipe.values["invert"])
    candidates = site.ask("/api/compare", "POST", {"methods": ["otsu", "mean"]}).json()["candidates"]
    assert [candidate["method"] for candidate in candidates] == ["otsu", "mean"]
    for candidate in candidates:
        expected = et.binarize(site.camera.image, candidate["method"], invert=True)
        assert np.array_equal(decoded(base64.b64decode(candidate["png"])), expected)
    assert site.service.recipe().method.name == "otsu"


@pytest.mark.parametrize("methods", [[], ["otsu"] * 7, ["otso"]])
def test_a_bad_comparison_is_refused(site, methods):
    assert site.ask("/api/compare", "POST", {"methods": methods}).status == 400


def test_a_port_in_use_is_named_and_a_freed_one_can_be_had_at_once(site):
    second = WebServer(site.service, "127.0.0.1", site.port)
    with pytest.raises(et.EdgethreshError, match=rf"{site.port}.*in use"):
        second.start()
    site.ask("/healthz")
    site.server.stop()
    site.server = second
    second.start()
    assert site.ask("/").status == 200


def test_the_copied_command_keeps_the_outputs_and_the_page(tmp_path):
    with serving(tmp_path, "output = ['run.jsonl']\nhttp = 8080") as site:
        assert site.ask("/api/tuning").json()["command"].endswith(f"-o {tmp_path}/run.jsonl --http 8080")


def test_no_other_spelling_gets_a_path_past_the_guard(site):
    reply = site.tune("otsu", **{"Flat-Field": "/etc/hostname"})
    assert reply.status == 400 and "cannot be tuned" in reply.json()["error"]
