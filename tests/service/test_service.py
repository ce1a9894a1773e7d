"""The service on a thread, with the real pipeline and outputs and a camera that misbehaves on demand."""

import os
import threading
from concurrent.futures import wait
from dataclasses import replace
from itertools import groupby

import numpy as np
import pytest
import tomli
from prometheus_client.parser import text_string_to_metric_families

from edgethresh import subscribe
from edgethresh.errors import EdgethreshError, SettingError
from edgethresh.kernels.runtime.compiler import Kernel
from edgethresh.pipeline.pipeline import Pipeline
from edgethresh.service import service as service_module
from edgethresh.service.budget import governor
from edgethresh.service.reload.configuration import Configuration
from edgethresh.service.service import Service
from edgethresh.service.tuning.changes import with_all_settings
from tests.outputs.results import read_records
from tests.publishing import free_port
from tests.service.fakes import Camera, eventually, on_a_thread, picture

OTSU = "method = 'otsu'\n"


@pytest.fixture
def camera(monkeypatch):
    camera, real = Camera(), service_module.make_source
    monkeypatch.setattr(
        service_module, "make_source", lambda spec, **more: camera if spec == "picam" else real(spec, **more)
    )
    return camera


@pytest.fixture
def configure(tmp_path, monkeypatch):
    monkeypatch.delenv("STATE_DIRECTORY", raising=False)

    def write(text):
        (tmp_path / "a.toml").write_text(text if "source =" in text else f"source = 'picam'\n{text}")
        return Configuration(tmp_path / "a.toml")

    return write


@pytest.fixture
def serve(camera, configure):
    return lambda text=OTSU, **options: on_a_thread(Service(configure(text), **options))


def fresh(service):
    """A result that was begun after this call."""
    service.next_snapshot().result(60)
    return service.next_snapshot().result(60).result


def tune(service, method, settings):
    service.tuner.change(lambda tuning: with_all_settings(tuning, method, settings), "the test's change")


def lock_exposure(service):
    service.tuner.change(lambda tuning: replace(tuning, exposure_locked=True), "the lock")


def metrics(service):
    families = text_string_to_metric_families(service.metrics().decode())
    return {(s.name, *s.labels.values()): s.value for family in families for s in family.samples}


def test_it_is_healthy_only_while_frames_flow_and_never_hands_out_a_stale_mask(camera, configure):
    service = Service(configure("method = 'fixed'\ninvert = true"))
    assert (service.status().state, service.latest()) == ("starting", None)
    with on_a_thread(service):
        before = eventually(service.latest)
        camera.fault = "absent"
        eventually(lambda: "not there" in service.status().reason)
        assert (service.status().healthy, service.status().fps, service.latest()) == (False, 0, None)
        assert ("edgethresh_threshold",) not in metrics(service)
        camera.fault = None
        after = eventually(service.latest)
        assert after.seq > before.seq
        assert np.array_equal(after.mask, np.where(picture() > 127, 0, 255))
        assert service.status().reconnects == 1
    assert (service.status().state, service.latest(), camera.is_open) == ("stopped", None, False)


def test_a_stuck_loop_is_unhealthy(serve, camera):
    gate = threading.Event()
    with serve() as service:
        eventually(service.latest)
        camera.read = lambda timeout: gate.wait(60) and None
        eventually(lambda: service.status().state == "offline")
        assert service.latest() is None
        gate.set()


def test_a_snapshot_pairs_the_picture_with_its_mask_and_is_shared(serve, camera):
    camera.fault = "absent"
    with serve() as service:
        wishes = [service.next_snapshot() for _ in range(3)]
        wishes.pop().cancel()
        assert not wait(wishes, 0.05).done
        camera.fault = None
        first, second = (wish.result(60) for wish in wishes)
    camera.image[:] = 0
    assert first is second
    assert np.array_equal(first.frame.image, picture())
    assert np.array_equal(first.result.mask > 0, picture() > 127)


def test_tuning_replaces_the_tunable_settings_and_keeps_the_others(serve):
    with serve(OTSU + "invert = true\nthreads = 2") as service:
        tune(service, "sauvola", {"window": 5})
        assert fresh(service).method == "sauvola"
        assert service.recipe().given == {"threads": 2, "window": 5}
        assert service.status().revision == 1


def test_a_new_method_compiles_off_the_loop_while_frames_flow(serve, monkeypatch):
    compiled_on, real = set(), Kernel._compile

    def slowly(kernel, arguments):
        compiled_on.add(threading.current_thread())
        assert fresh(service).method == "otsu"
        return real(kernel, arguments)

    with serve() as service:
        eventually(service.latest)
        for kernel in Kernel.every:
            if "extremes" in kernel.function.__module__ or "bernsen" in kernel.function.__module__:
                monkeypatch.setattr(kernel, "variants", {})
        monkeypatch.setattr(Kernel, "_compile", slowly)
        tune(service, "bernsen", {})
        assert fresh(service).method == "bernsen"
    assert compiled_on == {threading.current_thread()}


@pytest.mark.parametrize(
    "settings",
    [
        *({"window": window} for window in (10, 1, 0, -3)),
        {"roi": (600, 400, 50, 50)},
        {"flat_field": "wall.png"},
        {"source": "demo"},
        {"output": "masks/"},
    ],
)
def test_refused_tuning_leaves_the_old_settings(serve, settings):
    with serve() as service:
        eventually(service.latest)
        with pytest.raises(SettingError, match=next(iter(settings))):
            tune(service, "sauvola", settings)
        assert fresh(service).method == service.recipe().method.name == "otsu"


def test_tuning_that_turns_out_not_to_fit_is_undone(serve, camera):
    camera.fault = "absent"
    with serve() as service:
        tune(service, "otsu", {"roi": (600, 400, 50, 50)})
        camera.fault = None
        eventually(service.latest)
        assert service.recipe().values["roi"] is None
        assert "roi" in service.status().notice


def test_a_change_of_frame_size_is_reported_and_followed(serve, camera, caplog):
    with serve() as service:
        eventually(service.latest)
        camera.image = picture(32, 20)
        assert fresh(service).mask.shape == (20, 32)
    assert "changed to 32x20" in caplog.text


def test_frames_that_stop_fitting_the_roi_are_waited_out(serve, camera):
    with serve(OTSU + "roi = [40, 30, 20, 10]") as service:
        eventually(service.latest)
        camera.image = picture(32, 20)
        eventually(lambda: "roi" in service.status().reason)
        assert service.latest() is None
        camera.image = picture()
        assert eventually(service.latest).mask.shape == (48, 64)


def test_a_roi_that_never_fitted_ends_a_run_unless_nobody_is_there_to_see_it(camera, configure, serve):
    text = OTSU + "roi = [600, 400, 20, 10]"
    service = Service(configure(text))
    service.prepare()
    with pytest.raises(SettingError, match=r"a\.toml, line 3: .*roi"):
        service.run()
    with serve(text, unattended=True) as service:
        eventually(lambda: "roi" in service.status().reason)
        tune(service, "otsu", {})
        eventually(service.latest)


def test_the_exposure_lock_reaches_the_camera_and_the_saved_file(serve, camera, tmp_path):
    with serve() as service:
        lock_exposure(service)
        assert camera.locked and service.status().exposure_locked
        service.tuner.save()
    assert tomli.loads((tmp_path / "a.toml").read_text())["lock_exposure"] is True
    with serve(OTSU + "source = 'demo'") as service, pytest.raises(EdgethreshError, match="no exposure"):
        lock_exposure(service)


def test_a_reload_changes_method_and_outputs_between_frames_and_loses_none(
    serve, configure, camera, tmp_path
):
    with serve(OTSU + "output = ['kept.jsonl', 'old.jsonl']\noverwrite = true") as service:
        fresh(service)
        configure("method = 'sauvola'\noutput = ['kept.jsonl', 'new.jsonl']\noverwrite = true")
        service.reload()
        fresh(service)
    kept, old, new = (read_records(tmp_path / f"{name}.jsonl") for name in ("kept", "old", "new"))
    assert (
        [record["seq"] for record in kept]
        == [record["seq"] for record in old + new]
        == list(range(len(kept)))
    )
    assert ({r["method"] for r in old}, {r["method"] for r in new}) == ({"otsu"}, {"sauvola"})
    assert len(camera.opened_at) == 1


def test_a_reload_moves_zeromq_to_another_spelling_of_the_port_that_it_holds(serve, configure):
    port = free_port()
    with serve(OTSU + f"output = 'tcp://127.0.0.1:{port}'") as service:
        configure(OTSU + f"output = 'tcp://localhost:{port}'")
        service.reload()
        assert [output.name for output in service.status().outputs] == [f"tcp://localhost:{port}"]
        with subscribe(f"tcp://127.0.0.1:{port}", 30) as results:
            assert next(results).method == "otsu"


def test_a_refused_handover_gives_the_port_back_to_the_old_output(serve, configure):
    port = free_port()
    with serve(OTSU + f"output = 'tcp://127.0.0.1:{port}'") as service:
        configure(f"method = 'sauvola'\noutput = ['tcp://localhost:{port}', 'tcp://{port}']")
        with pytest.raises(EdgethreshError, match="already in use"):
            service.reload()
        with subscribe(f"tcp://127.0.0.1:{port}", 30) as results:
            assert next(results).method == "otsu"


def test_a_reload_can_change_the_source(serve, configure, camera):
    with serve() as service:
        before = fresh(service)
        configure(OTSU + "source = 'demo'\nsize = '160x120'\nroi = [100, 100, 20, 20]")
        service.reload()
        after = fresh(service)
        assert (after.mask.shape, camera.is_open, service.status().notice) == ((120, 160), False, "")
        assert after.seq > before.seq


@pytest.mark.parametrize(
    "edit",
    [
        "window = 10",
        "window = ",
        "roi = [600, 400, 50, 50]",
        "flat_field = 'missing.png'",
        "source = 'missing.avi'",
        "source = 'a.toml'",
        "output = ['good.jsonl', 'bad.avi']",
        "output = ['good.jsonl', '/proc/nowhere/']",
    ],
)
def test_a_bad_reload_changes_nothing(serve, configure, edit):
    with serve() as service:
        fresh(service)
        threads = threading.active_count()
        configure(f"method = 'sauvola'\n{edit}")
        with pytest.raises(EdgethreshError):
            service.reload()
        assert fresh(service).method == "otsu"
        assert (service.status().source, service.status().outputs) == ("the test camera", ())
        assert threading.active_count() <= threads


def test_a_full_disk_stops_neither_the_loop_nor_the_other_outputs(serve, tmp_path):
    (tmp_path / "full.jsonl").symlink_to("/dev/full")
    with serve(OTSU + "output = ['full.jsonl', 'good.jsonl']") as service:
        eventually(lambda: service.status().outputs[0].failures >= 2)
        assert "No space left" in service.status().outputs[0].problem
        assert metrics(service)["edgethresh_output_up", f"{tmp_path}/full.jsonl"] == 0
    assert len(read_records(tmp_path / "good.jsonl")) == service.status().frames


def test_overruns_degrade_the_marked_results_until_there_is_time_again(serve, monkeypatch, tmp_path):
    cost_ms, real = {"sauvola": 50}, Pipeline.run

    def at_a_set_cost(pipeline, *arguments, **options):
        result = real(pipeline, *arguments, **options)
        result.process_ms = cost_ms.get(result.method, 1)
        return result

    monkeypatch.setattr(Pipeline, "run", at_a_set_cost)
    monkeypatch.setattr(governor, "FIRST_HOLD_S", 0.05)
    with serve("method = 'sauvola'") as service:
        eventually(lambda: service.status().overruns > 10)
        assert (service.status().budget_ms, service.status().degraded) == (10, False)
    with serve("method = 'sauvola'\nbudget_ms = 20\non_overrun = 'degrade'\noutput = 'a.jsonl'") as service:
        eventually(lambda: service.status().frames > 40)
        assert (service.status().degraded, service.status().overruns) == (True, 4)
        assert service.recipe().method.name == "sauvola"
        cost_ms["sauvola"] = 5
        eventually(lambda: not service.status().degraded)
    spells = groupby((record["method"], record["degraded"]) for record in read_records(tmp_path / "a.jsonl"))
    assert [spell for spell, _ in spells] == [("sauvola", False), ("bradley", True), ("sauvola", False)]


def test_metrics_count_what_happened(camera, configure, tmp_path):
    service = Service(configure(OTSU + 'frames = 20\nbudget_ms = 0.001\noutput = "a\\"\\\\b.jsonl"'))
    camera.corrupt = 3
    with on_a_thread(service):
        eventually(lambda: service.status().state == "stopped")
    seen = metrics(service)
    counts = [
        seen[f"edgethresh_{name}_total",] for name in ("frames", "overruns", "dropped_frames", "reconnects")
    ]
    assert counts == [20, 20, 3, 0]
    assert (
        seen["edgethresh_latency_seconds_bucket", "+Inf"]
        == seen["edgethresh_stage_seconds_count", "capture"]
        == 20
    )
    assert seen["edgethresh_output_written_total", f'{tmp_path}/a"\\b.jsonl'] == 20
    assert 0 < seen["edgethresh_process_seconds_sum",] < seen["edgethresh_latency_seconds_sum",]


def test_metrics_show_the_threshold_of_a_running_stream(serve):
    with serve() as service:
        seen = eventually(lambda: (now := metrics(service))["edgethresh_fps",] and now)
    assert seen["edgethresh_threshold",] == (40 + 199) / 2
    assert seen["edgethresh_separability",] == pytest.approx(1)


def test_cpus_are_set_and_given_back(serve, configure):
    allowed = os.sched_getaffinity(0)
    with serve(OTSU + f"cpus = {min(allowed)}") as service:
        try:
            assert all(os.sched_getaffinity(t.native_id) == {min(allowed)} for t in threading.enumerate())
        finally:
            configure(OTSU)
            service.reload()
    assert os.sched_getaffinity(0) == allowed
