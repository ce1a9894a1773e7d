"""Tests `edgethresh run` as a process: its files, its signals, and what it tells systemd."""

import fcntl
import http.client
import json
import os
import pty
import re
import signal
import socket
import struct
import subprocess
import sys
import termios
import threading
from contextlib import suppress
from pathlib import Path

import av
import cv2
import numpy as np
import pytest
from scipy.ndimage import uniform_filter

from edgethresh.service.output_workers import CLOSE_TIMEOUT_S
from tests.outputs.results import read_records, read_video
from tests.service.fakes import eventually

DEMO = ("demo", "--size", "96x64", "--fps", "100", "--method", "otsu")
ALL_FILES = ("-o", "masks/", "-o", "run.jsonl", "-o", "run.mkv", "-o", "run.mp4")


@pytest.fixture
def launch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[2]), prepend=os.pathsep)
    for name in ("NOTIFY_SOCKET", "STATE_DIRECTORY"):
        monkeypatch.delenv(name, raising=False)
    processes = []

    def start(*arguments, module="edgethresh", **streams):
        with Path("log").open("w") as log:
            words = [sys.executable, "-m", module, "run", *map(str, arguments)]
            processes.append(subprocess.Popen(words, **{"stderr": log} | streams))
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.wait()


@pytest.fixture
def systemd(monkeypatch):
    """Collects the lines that arrive at a notification socket."""
    lines, name = [], f"edgethresh-test-{os.getpid()}-{os.urandom(4).hex()}"
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as listener:
        listener.bind("\0" + name)
        monkeypatch.setenv("NOTIFY_SOCKET", "@" + name)
        monkeypatch.setenv("WATCHDOG_USEC", "200000")

        def listen():
            while message := listener.recv(4096):
                lines.extend(message.decode().splitlines())

        thread = threading.Thread(target=listen)
        thread.start()
        yield lines
        listener.sendto(b"", "\0" + name)
        thread.join()


def log():
    return Path("log").read_text()


def has_records(count, name="run.jsonl"):
    return Path(name).exists() and Path(name).read_text().count("\n") >= count


def get(route, **headers):
    port = eventually(lambda: re.findall(r"http://127\.0\.0\.1:(\d+)", log()))[-1]
    connection = http.client.HTTPConnection("127.0.0.1", int(port), timeout=60)
    connection.request("GET", route, headers=headers)
    return connection.getresponse().status


def set_fault(fault):
    Path("next-fault").write_text(fault)
    Path("next-fault").replace("fault")


def test_a_real_clip_gives_a_right_mask_and_a_record_for_every_frame(launch, data):
    clip = data / "video/deeppicar_lane.avi"
    assert launch(clip, "--method", "sauvola", "-o", "masks/", "-o", "run.jsonl").wait(120) == 0
    records, masks = read_records(Path("run.jsonl")), sorted(Path("masks").iterdir())
    assert [(record["seq"], record["dropped"]) for record in records] == [(seq, 0) for seq in range(222)]
    with av.open(str(clip)) as video:
        for frame, path, record in zip(video.decode(video=0), masks, records, strict=True):
            grey = (frame.to_ndarray(format="rgb24") @ [0.3, 0.59, 0.11]).round()
            mean, square = (uniform_filter(values, 31, mode="nearest") for values in (grey, grey**2))
            margin = grey - mean * (1 + 0.2 * (np.sqrt(np.maximum(square - mean**2, 0)) / 128 - 1))
            mask = cv2.imread(str(path), cv2.IMREAD_GRAYSCALE) > 0
            assert np.array_equal(mask[abs(margin) > 1.5], (margin > 0)[abs(margin) > 1.5])
            assert record["coverage"] == pytest.approx(mask.mean())
    assert "222 frames" in log()


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_every_file_whole(launch, stop):
    process = launch(*DEMO, *ALL_FILES)
    eventually(lambda: has_records(20))
    process.send_signal(stop)
    assert process.wait(60) == 0
    written = {name: int(count) for name, count in re.findall(r"^(\S+): (\d+) written", log(), re.MULTILINE)}
    assert written == {
        "masks/": len([cv2.imread(str(path)).shape for path in Path("masks").iterdir()]),
        "run.jsonl": len(read_records(Path("run.jsonl"))),
        "run.mkv": len(read_video("run.mkv")),
        "run.mp4": len(read_video("run.mp4")),
    }


def test_after_a_kill_the_files_open_and_the_next_start_overwrites_nothing(launch):
    process = launch(*DEMO, *ALL_FILES)
    eventually(
        lambda: has_records(40) and all(Path(f"run.{k}").stat().st_size > 4000 for k in ("mkv", "mp4"))
    )
    process.kill()
    process.wait()
    assert read_video("run.mkv") and read_video("run.mp4") and read_records(Path("run.jsonl"))
    assert all(cv2.imread(str(path)) is not None for path in Path("masks").glob("mask_*"))
    before = {path: path.read_bytes() for path in (*Path().glob("run.*"), *Path("masks").glob("mask_*"))}
    assert launch(*DEMO, *ALL_FILES, "--frames", 5).wait(60) == 0
    assert {path: path.read_bytes() for path in before} == before
    assert len(read_video("run.part000001.mkv")) == len(read_records(Path("run.part000001.jsonl"))) == 5


def test_records_on_stdout_end_quietly_when_the_reader_leaves(launch):
    process = launch(*DEMO, "-o", "-", stdout=subprocess.PIPE)
    assert json.loads(process.stdout.readline())["method"] == "otsu"
    process.stdout.close()
    assert process.wait(60) == 0
    assert "Error" not in log()


def test_a_failed_output_shows_in_the_exit_status_and_spares_the_others(launch):
    Path("full.mkv").symlink_to("/dev/full")
    assert launch(*DEMO, "-o", "full.mkv", "-o", "run.jsonl", "--frames", 30).wait(60) == 1
    assert len(read_records(Path("run.jsonl"))) == 30
    assert "No space left" in log()
    assert "Traceback" not in log()


def test_sigterm_works_with_a_hung_camera_and_a_stuck_output(launch, systemd):
    os.mkfifo("unread.jsonl")
    process = launch("--method", "otsu", "-o", "unread.jsonl", "-o", "run.mp4", module="tests.cli.faulty_run")
    eventually(lambda: systemd.count("WATCHDOG=1") > 3)
    set_fault("hung")
    eventually(lambda: "STATUS=Offline: No new frames from the test camera." in systemd)
    pets = systemd.count("WATCHDOG=1")
    with pytest.raises(subprocess.TimeoutExpired):
        process.wait(0.5)
    process.terminate()
    assert process.wait(60) == 0
    assert systemd.count("WATCHDOG=1") == pets
    assert read_video("run.mp4")


def test_systemd_and_healthz_follow_the_camera(launch, systemd):
    set_fault("absent")
    process = launch("--method", "otsu", "--http", 0, module="tests.cli.faulty_run")
    eventually(lambda: "READY=1" in systemd and systemd.count("WATCHDOG=1") > 2)
    assert "STATUS=Offline: The test camera is not there." in systemd
    assert get("/healthz") == get("/mask.png") == 503
    set_fault("")
    eventually(lambda: get("/healthz") == get("/mask.png") == get("/metrics") == 200)
    eventually(lambda: "STATUS=Running otsu on the test camera." in systemd)
    set_fault("silent")
    eventually(lambda: any("gives no frames" in line for line in systemd))
    pets = systemd.count("WATCHDOG=1")
    with pytest.raises(subprocess.TimeoutExpired):
        process.wait(0.5)
    assert (get("/healthz"), systemd.count("WATCHDOG=1")) == (503, pets)
    process.terminate()
    assert process.wait(60) == 0
    eventually(lambda: "STOPPING=1" in systemd)


def test_sighup_applies_a_good_edit_and_survives_a_bad_one(launch, systemd):
    def reload(text, count):
        Path("a.toml").write_text(base + text, encoding="utf-16")
        process.send_signal(signal.SIGHUP)
        eventually(lambda: systemd.count("READY=1") == count)

    def methods():
        return [json.loads(line)["method"] for line in Path("run.jsonl").read_text().split("\n")[:-1]]

    base = "source = 'demo'\nsize = '96x64'\noutput = 'run.jsonl'\n"
    Path("a.toml").write_text(base + "method = 'otsu'")
    process = launch("--config", "a.toml")
    eventually(lambda: has_records(1))
    reload("method = 'sauvola'\nwindow = 10", 2)
    assert re.search(r"a\.toml, line 5: window .* previous settings stay in use", log())
    eventually(lambda: any("Running otsu" in line and "Reload refused" in line for line in systemd))
    assert set(methods()) == {"otsu"}
    reload("method = 'sauvola'\nhttp = 0", 3)
    eventually(lambda: methods()[-1] == "sauvola" and get("/healthz") == 200)
    assert systemd.count("RELOADING=1") == 2


def test_real_time_priority_is_taken_or_its_lack_explained(launch):
    process = launch(*DEMO, "--priority", 1, "--threads", 2, "-o", "run.jsonl", "-o", "run.mp4")
    eventually(lambda: has_records(20))
    tasks = Path(f"/proc/{process.pid}/task").iterdir()
    priorities = [os.sched_getparam(int(task.name)).sched_priority for task in tasks]
    assert sum(priorities) == (0 if "LimitRTPRIO" in log() else 2), "the loop and its band, and no encoder"


def test_the_page_on_a_picture_says_how_to_keep_it_running_and_that_works(launch):
    cv2.imwrite("one.png", np.eye(40, dtype=np.uint8) * 200)
    assert launch("one.png", "-m", "otsu", "--http", 0).wait(120) == 0
    assert "--realtime --loop" in log()
    launch("one.png", "-m", "otsu", "--http", 0, "--realtime", "--loop", "-o", "run.jsonl")
    eventually(lambda: has_records(10))
    assert "Warning" not in log()


def test_a_terminal_shows_a_live_line_and_closing_it_stops_the_run(launch, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    screen, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, 120, 0, 0))
    os.set_blocking(screen, False)
    process = launch(*DEMO, "-o", "run.mp4", stdin=terminal, stderr=terminal)
    shown = bytearray()

    def has_figures():
        with suppress(BlockingIOError):
            shown.extend(os.read(screen, 65536))
        return re.search(rb"[1-9][\d.]* fps +latency [\d.]+ ms +threshold [\d.]+ .*dropped \d", shown)

    eventually(has_figures)
    os.close(terminal)
    os.close(screen)
    process.send_signal(signal.SIGHUP)
    assert process.wait(60) == 0
    assert read_video("run.mp4")


def test_a_file_waits_for_a_slow_reader_and_loses_nothing(launch):
    cv2.imwrite("a.png", np.eye(8, dtype=np.uint8) * 255)
    reader, writer = os.pipe()
    fcntl.fcntl(writer, fcntl.F_SETPIPE_SZ, 4096)
    arguments = ("a.png", "--loop", "--frames", 50, "--method", "otsu", "-o", "-", "-o", "run.jsonl")
    process = launch(*arguments, stdout=writer)
    os.close(writer)
    eventually(lambda: has_records(50))
    with pytest.raises(subprocess.TimeoutExpired):
        process.wait(2 * CLOSE_TIMEOUT_S + 0.5)
    with os.fdopen(reader) as lines:
        assert [json.loads(line)["seq"] for line in lines] == list(range(50))
    assert process.wait(60) == 0
