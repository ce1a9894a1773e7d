"""The serial output on a pseudo-terminal. `make test-arduino` gives its lines to the example sketch."""

import grp
import os
import pwd
import time
from contextlib import closing, suppress

import numpy as np
import pytest
import serial

import edgethresh as et
from edgethresh.outputs.opening import make_output
from edgethresh.outputs.output import OutputBusy, OutputStalled
from edgethresh.outputs.serial import faults
from edgethresh.outputs.serial import output as serial_output
from edgethresh.outputs.worker import OutputWorker
from edgethresh.results.measurements import Blob, Blobs, Line, Measurements
from edgethresh.results.result import Result
from edgethresh.service.reload.configuration import Configuration
from edgethresh.service.service import Service
from tests.outputs.serial.board import Board, is_whole
from tests.publishing import repeating
from tests.service.fakes import eventually, on_a_thread

DEMO = "source = 'demo'\nsize = '64x48'\nmethod = 'otsu'\nmeasure = ['centroid']\n"


def result_of(seq=7, yaw=-22.5):
    blobs = Blobs(True, 1, (Blob(1234567, (0, 0, 1, 1), (320.04, 17.25), 0, 1, yaw, 0.0),))
    found = Measurements(blobs=blobs if yaw is not None else Blobs(), line=Line())
    return Result(np.zeros((2, 2), np.uint8), "otsu", seq=seq, measurements=found)


@pytest.fixture
def board(tmp_path):
    yield (made := Board(tmp_path / "arduino"))
    made.unplug()


@pytest.fixture
def no_silence(monkeypatch):
    monkeypatch.setattr(serial_output, "BOOT_SILENCE_S", 0)


@pytest.fixture
def configure(tmp_path, monkeypatch):
    monkeypatch.delenv("STATE_DIRECTORY", raising=False)

    def write(text):
        (tmp_path / "a.toml").write_text(text)
        return Configuration(tmp_path / "a.toml")

    return write


def opened(board, query="", live=True):
    output = make_output(f"serial:{board.link}{query}", live=live)
    output.open(30)
    return closing(output)


def write_until_stalled(output):
    with pytest.raises(OutputStalled, match="does not read"):
        for seq in range(10**6):
            with suppress(OutputBusy):
                output.write(result_of(seq))


def test_the_lines_for_a_target_no_target_and_no_camera(board, no_silence):
    with opened(board, live=False) as output:
        output.write(result_of(10_007))
        output.write(result_of(8, None))
        output.report_offline("unplugged")
    eventually(lambda: len(board.lines()) == 4)
    seen, nothing, no_camera, farewell = board.lines()
    assert seen.startswith("$SEE,7,320,17.2,1234567,-22.5,0,,*")
    assert (nothing, no_camera, farewell) == ("$NONE,8*1E", "$OFF*4F", "$OFF*4F")


def test_a_files_lines_wait_for_the_board_to_boot_and_none_is_lost(board):
    before_opening = time.monotonic()
    with opened(board, live=False) as output:
        output.write(result_of(0))
        assert time.monotonic() - before_opening >= 2
        for seq in range(1, 20):
            output.write(result_of(seq))
        eventually(lambda: len(board.lines()) == 20)
    assert [int(line.split(",")[1]) for line in board.lines()[:20]] == list(range(20))


def test_a_live_source_sends_nothing_at_all_while_the_board_boots(board, monkeypatch):
    monkeypatch.setattr(serial_output, "BOOT_SILENCE_S", 60)
    with opened(board) as output:
        with pytest.raises(OutputBusy):
            output.write(result_of())
        with pytest.raises(OutputBusy):
            output.report_offline("unplugged")
    assert board.lines() == []


def test_a_short_live_run_starts_once_the_board_has_booted(board, configure, monkeypatch):
    monkeypatch.setattr(serial_output, "BOOT_SILENCE_S", 0.5)
    with on_a_thread(Service(configure(DEMO + f"frames = 3\noutput = 'serial:{board.link}'"))) as service:
        eventually(lambda: service.status().state == "stopped")
    assert eventually(board.lines)[0].startswith("$SEE,0,")


def test_after_an_unplug_it_reconnects_and_lets_the_board_boot_again(board, monkeypatch):
    monkeypatch.setattr(serial_output, "BOOT_SILENCE_S", 0.6)
    worker = OutputWorker(make_output(f"serial:{board.link}", live=True), urgent=True)
    worker.start(30)
    with repeating(lambda seq: worker.put(result_of(seq)), 0.02):
        eventually(board.lines)
        board.unplug()
        eventually(lambda: "cable" in worker.problem)
        board.received, plugged_at = b"", time.monotonic()
        board.plug()
        eventually(board.lines)
        assert time.monotonic() - plugged_at >= 0.6
        eventually(lambda: not worker.problem)
    worker.finish()
    assert worker.join(10)


def test_a_board_that_prints_never_blocks_even_when_no_frames_come(board):
    os.set_blocking(board.board_end, False)
    printed = []

    def print_debug_text():
        with suppress(BlockingIOError):
            while sum(printed) < 300_000:
                printed.append(os.write(board.board_end, b"left=12 right=-12\x13\x03\r\n" * 50))
        return sum(printed) >= 300_000

    with opened(board):
        eventually(print_debug_text)
        assert board.lines() == []


@pytest.mark.parametrize("live", [True, False])
def test_a_board_that_stops_reading_is_reported_and_later_gets_whole_lines(
    board, no_silence, monkeypatch, live
):
    monkeypatch.setattr(serial_output, "STALLED_AFTER_S", 0.1)
    monkeypatch.setattr(serial_output, "FILE_STALLED_AFTER_S", 0.1)
    with opened(board, "?baud=4000000", live) as output:
        write_until_stalled(output)
        assert len(board.lines()) > 100
        output.write(result_of(9999))
    eventually(lambda: board.lines()[-1] == "$OFF*4F")
    assert board.lines()[-2].startswith("$SEE,9999,")
    assert all(map(is_whole, board.lines()))


def test_a_line_that_closing_cut_short_is_ended_by_a_line_feed(board, no_silence, monkeypatch):
    """The port takes ten bytes and then no more, as a driver does whose buffer fills."""
    real_write, room = os.write, [10]

    def write_what_fits(descriptor, data):
        if not os.path.samestat(os.fstat(descriptor), board.link.stat()):
            return real_write(descriptor, data)
        if not room:
            raise BlockingIOError
        return real_write(descriptor, data[: room.pop()])

    with monkeypatch.context() as patch:
        patch.setattr(os, "write", write_what_fits)
        patch.setattr(serial_output, "_CLOSE_TIMEOUT_S", 0.01)
        with opened(board) as output:
            output.write(result_of())
    with opened(board, "?baud=9600"):
        pass
    eventually(lambda: board.lines() == ["$SEE,7,320", "$OFF*4F"])


def test_a_usb_board_that_holds_a_line_back_gets_no_more_and_is_reported(board, no_silence, monkeypatch):
    """A pseudo-terminal's output queue always reads as empty, unlike that of a USB port."""
    monkeypatch.setattr(serial_output, "STALLED_AFTER_S", 0.05)
    monkeypatch.setattr(serial_output, "_CLOSE_TIMEOUT_S", 0.01)
    with opened(board) as output:
        monkeypatch.setattr(serial.Serial, "out_waiting", 64)
        write_until_stalled(output)
    assert board.lines() == []


def test_at_a_low_baud_rate_it_skips_frames_and_queues_none(board, no_silence):
    with opened(board, "?baud=2400") as output:
        started = time.monotonic()
        for seq in range(100):
            with suppress(OutputBusy):
                output.write(result_of(seq))
            time.sleep(0.01)
        lines, seconds = board.lines(), time.monotonic() - started
    assert sum(len(line) + 1 for line in lines[:-1]) <= 240 * seconds
    assert int(lines[-1].split(",")[1]) > 80
    eventually(lambda: board.lines()[-1] == "$OFF*4F")


@pytest.mark.parametrize("new_name", ["link", "device"])
def test_a_reload_changes_the_baud_rate_of_the_port_that_is_open(board, no_silence, configure, new_name):
    with on_a_thread(Service(configure(DEMO + f"output = 'serial:{board.link}'"))) as service:
        eventually(board.lines)
        assert board.runs_at(115200)
        path = board.link if new_name == "link" else board.link.resolve()
        configure(DEMO + f"output = 'serial:{path}?baud=9600'")
        service.reload()
        eventually(lambda: service.status().outputs[0].written > 2)
        assert board.runs_at(9600)
    assert all(map(is_whole, board.lines()))


def test_a_reload_that_is_refused_for_another_reason_leaves_the_port_alone(board, no_silence, configure):
    with on_a_thread(Service(configure(DEMO + f"output = 'serial:{board.link}'"))) as service:
        configure(DEMO + f"output = ['serial:{board.link}?baud=9600', '/proc/nowhere/']")
        with pytest.raises(et.EdgethreshError, match="nowhere"):
            service.reload()
        eventually(lambda: len(board.lines()) > 2)
        assert board.runs_at(115200)
        assert "$OFF*4F" not in board.lines()


def test_a_reload_from_a_camera_to_a_file_stops_dropping_lines(board, no_silence, configure, tmp_path):
    (tmp_path / "frames").mkdir()
    for number in range(12):
        (tmp_path / f"frames/{number:02}.pgm").write_bytes(b"P5 2 2 255 \0\0\xff\xff")
    output = f"output = 'serial:{board.link}?baud=9600'"
    with on_a_thread(Service(configure(DEMO + output))) as service:
        configure(f"source = 'frames'\nmethod = 'fixed'\nthreshold = 255\nmeasure = ['centroid']\n{output}")
        service.reload()
        eventually(lambda: service.status().state == "stopped")
    eventually(lambda: board.lines()[-1] == "$OFF*4F")
    assert sum(line.startswith("$NONE") for line in board.lines()) == 12


@pytest.mark.skipif(os.geteuid() != 0, reason="needs root, to give a port to another group")
@pytest.mark.parametrize(
    ("group", "mode", "remedy"),
    [
        ("plugdev", 0o660, "usermod -aG plugdev nobody"),
        ("dialout", 0o660, "usermod -aG dialout nobody"),
        ("tty", 0o620, "login console"),
        ("root", 0o600, "udev rule"),
    ],
)
def test_a_forbidden_port_is_explained_by_its_real_group(board, group, mode, remedy):
    port = board.link.resolve()
    os.chown(port, 0, grp.getgrnam(group).gr_gid)
    port.chmod(mode)
    output = make_output(f"serial:{port}")
    os.seteuid(pwd.getpwnam("nobody").pw_uid)
    try:
        with pytest.raises(et.EdgethreshError, match=remedy):
            output.open(30)
    finally:
        os.seteuid(0)


def test_a_port_that_is_missing_in_use_or_no_port_is_named_as_such(board, tmp_path):
    (tmp_path / "file").touch()
    causes = {"absent": "no such port", "arduino": "in use", "file": "not a serial port"}
    with opened(board):
        for name, cause in causes.items():
            with pytest.raises(et.EdgethreshError, match=cause):
                make_output(f"serial:{tmp_path / name}").open(30)


def test_a_port_that_is_the_kernels_console_gets_a_warning(board, tmp_path, monkeypatch, caplog):
    (tmp_path / "active").write_text(f"tty1 {board.link.resolve().name}\n")
    monkeypatch.setattr(faults, "_ACTIVE_CONSOLES", tmp_path / "active")
    with opened(board):
        assert "kernel's console" in caplog.text


@pytest.mark.parametrize("spec", ["serial:", "serial:COM3", "/dev/ttyUSB0:9600", "serial:/dev/ttyS0?bod=9"])
def test_a_bad_name_is_refused(spec):
    with pytest.raises(et.SettingError, match="baud"):
        make_output(spec)
