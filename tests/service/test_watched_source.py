import logging
from itertools import pairwise

import pytest

from edgethresh.errors import EdgethreshError, SettingError
from edgethresh.service.watched_source import WatchedSource
from tests.service.fakes import Camera, Clock


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def camera(clock):
    return Camera(clock, fps=30)


@pytest.fixture
def watched(camera, clock):
    return WatchedSource(camera, clock=clock)


@pytest.fixture
def run(watched, clock):
    def frames_in(seconds):
        end, frames = clock.now + seconds, []
        for _ in range(100_000):
            frames.append(watched.next())
            if clock.now >= end:
                return [frame for frame in frames if frame]
        raise AssertionError("the watched spins without waiting")

    return frames_in


def test_an_absent_camera_is_waited_for_with_back_off_and_one_warning(camera, watched, run, caplog):
    camera.fault = "absent"
    assert run(60) == []
    waits = [later - earlier for earlier, later in pairwise(camera.opened_at)]
    assert waits[:7] == pytest.approx([0.1, 0.2, 0.4, 0.8, 1.6, 2, 2], abs=0.01)
    assert max(waits) < 2.01
    assert "not there" in watched.problem
    assert [record.levelno for record in caplog.records] == [logging.WARNING]
    camera.fault = None
    assert run(2.2)
    assert (watched.problem, watched.reconnects) == ("", 0)


@pytest.mark.parametrize("fault", ["absent", "unplugged", "silent", "corrupt", "repeating"])
def test_a_fault_is_reported_within_a_second_and_frames_resume(camera, watched, run, fault):
    before = run(1)
    camera.fault = fault
    assert run(0.9) == []
    assert watched.problem
    assert run(20) == []
    assert 1 < len(camera.opened_at) < 20
    camera.fault = None
    after = run(3)
    assert (watched.problem, watched.reconnects) == ("", 1)
    assert [frame.seq for frame in before + after] == list(range(len(before) + len(after)))


def test_corrupt_frames_are_named_and_counted(camera, watched, run):
    run(1)
    camera.fault = "corrupt"
    run(1)
    assert "only corrupt frames" in watched.problem
    assert watched.corrupt == camera.corrupt > 0


def test_a_short_stall_needs_no_reopening(camera, watched, run):
    run(1)
    camera.fault = "silent"
    run(1.5)
    camera.fault = None
    assert run(0.2)
    assert (len(camera.opened_at), watched.problem) == (1, "")


@pytest.mark.parametrize(
    ("fault", "is_fed"), [(None, True), ("absent", True), ("silent", False), ("unplugged", True)]
)
def test_the_watchdog_is_fed_unless_an_open_camera_gives_nothing(camera, watched, run, fault, is_fed):
    camera.fault = fault
    run(4)
    heartbeats = watched.heartbeats
    run(60)
    assert (watched.heartbeats > heartbeats) == is_fed


def test_seq_keeps_the_drivers_gaps_and_survives_its_wrap(camera, run):
    run(0.1)
    camera.seq = 2**32 - 2
    seqs = [frame.seq for frame in run(0.05)]
    camera.seq = 0
    seqs += [frame.seq for frame in run(0.05)]
    assert seqs == list(range(2**32 - 2, 2**32 + 2))


def test_a_slow_camera_is_not_called_offline(camera, watched, run, caplog):
    camera.fps, camera.period = 0.2, 5
    assert len(run(61)) == 13
    assert not caplog.records


def test_a_rate_below_the_nominal_one_is_learnt(camera, watched, run, caplog):
    camera.period = 1.55
    run(6)
    caplog.clear()
    assert len(run(30)) in (19, 20)
    assert not caplog.records


def test_time_spent_by_the_consumer_is_no_silence(camera, watched, run, clock):
    run(1)
    clock.sleep(100)
    camera.fault = "silent"
    run(0.3)
    assert watched.problem == ""


def test_bad_settings_at_a_reopening_ask_for_a_restart_not_an_edit(camera, run):
    run(1)
    camera.fault = "unplugged"
    run(0.01)
    camera.fault = SettingError("It has no such format.")
    with pytest.raises(EdgethreshError) as caught:
        run(1)
    assert not isinstance(caught.value, SettingError)


def test_a_replacement_that_cannot_open_leaves_the_old_source(camera, watched, run, clock):
    last = run(1)[-1]
    with pytest.raises(SettingError):
        watched.replace(Camera(clock, fault=SettingError("It has no such format.")), None)
    assert run(1)[0].seq == last.seq + 1
    assert watched.source is camera


def test_drops_add_up_across_sources_but_not_before_the_first_frame(camera, watched, run, clock):
    camera.skipped = 7
    run(1)
    camera.skipped += 2
    watched.replace(other := Camera(clock), None)
    run(1)
    other.skipped += 3
    assert watched.skipped == 5
    assert not camera.is_open


@pytest.mark.parametrize("fps", [0.2, 0.5, 1, 2, 200])
def test_every_limit_follows_the_frame_period(camera, watched, run, clock, caplog, fps):
    camera.fps, camera.period = fps, 1 / fps
    watched.connect()
    camera.due = clock.now + 8 / fps  # a Pi camera's hidden frames
    assert len(run(20 / fps + 1)) >= 12 and len(camera.opened_at) == 1 and not caplog.records
    camera.fault = "silent"
    run(max(0.9, 2.6 / fps))
    assert watched.problem
