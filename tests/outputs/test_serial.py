"""The serial output on a pseudo-terminal, and the Arduino sketch that reads it."""

import os
import pty
import select
import shutil
import subprocess
import time
from contextlib import closing, suppress
from pathlib import Path

import numpy as np
import pytest

import edgethresh as et
from edgethresh.outputs.opening import make_output
from edgethresh.outputs.output import OutputBusy
from edgethresh.outputs.worker import OutputWorker
from edgethresh.results.measurements import Blob, Blobs, Line, Measurements
from edgethresh.results.result import Result
from tests.publishing import repeating
from tests.service.fakes import eventually

SKETCH = Path(__file__).parents[2] / "examples/serial_reader/serial_reader.ino"
BOARD = """
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#define constrain(x, low, high) ((x) < (low) ? (low) : (x) > (high) ? (high) : (x))
unsigned long now = 0;
unsigned long millis() { return now; }
void analogWrite(int pin, int value) { if (pin == 5) printf("%d ", value); }
struct {
  void begin(long) {}
  bool available() { return ungetc(getchar(), stdin) != EOF; }
  int read() { return getchar(); }
} Serial;
#include "SKETCH"
int main() { setup(); loop(); now = 300; loop(); }
"""


def result_of(seq=7, yaw=-22.5):
    blobs = Blobs(True, 1, (Blob(1234567, (0, 0, 1, 1), (320.04, 17.25), 0, 1, yaw, 0.0),))
    found = Measurements(blobs=blobs if yaw is not None else Blobs(), line=Line())
    return Result(np.zeros((2, 2), np.uint8), "otsu", seq=seq, measurements=found)


class Device:
    def __init__(self, link):
        self.link, self.heard = link, b""
        self.plug()

    def plug(self):
        self.ends = pty.openpty()
        self.link.symlink_to(os.ttyname(self.ends[1]))

    def unplug(self):
        self.link.unlink()
        for end in self.ends:
            os.close(end)

    def lines(self):
        while select.select(self.ends[:1], [], [], 0.02)[0]:
            self.heard += os.read(self.ends[0], 65536)
        return self.heard.decode().splitlines()


@pytest.fixture
def device(tmp_path):
    yield (made := Device(tmp_path / "arduino"))
    made.unplug()


def spoken(device, *results):
    with closing(make_output(f"serial:{device.link}")) as output:
        output.open(30)
        for result in results:
            output.report_offline(result) if isinstance(result, str) else output.write(result)
    return device.lines()


def test_it_says_what_it_sees_that_it_sees_nothing_and_that_it_has_no_camera(device):
    seen, nothing, no_camera, farewell = spoken(device, result_of(10_007), result_of(8, None), "unplugged")
    assert seen.startswith("$SEE,7,320,17.2,1234567,-22.5,0,,*")
    assert (nothing, no_camera, farewell) == ("$NONE,8*1E", "$OFF*4F", "$OFF*4F")


@pytest.mark.skipif(not shutil.which("g++"), reason="needs g++")
def test_the_sketch_steers_by_whole_lines_and_stops_on_the_others(device, tmp_path):
    (tmp_path / "board.cpp").write_text(BOARD.replace("SKETCH", str(SKETCH)))
    flags = ["-Wall", "-Werror", "-fsanitize=address,undefined"]
    subprocess.run(["g++", *flags, tmp_path / "board.cpp", "-o", tmp_path / "board"], check=True)
    left, nothing, right, off = spoken(device, result_of(), result_of(8, None), result_of(9, 45.0))
    lines = [left[9:], left, nothing, left.replace("22", "23"), "x" * 500, right, off, right[:9] + left, ""]
    ran = subprocess.run(
        [tmp_path / "board"], input="\n".join(lines), capture_output=True, text=True, check=True
    )
    assert ran.stdout.split() == ["128", "64", "128", "255", "128", "64", "128"]


def test_at_a_low_rate_it_passes_frames_over_and_queues_none(device):
    with closing(make_output(f"serial:{device.link}?baud=2400", live=True)) as output:
        output.open(100)
        started = time.monotonic()
        for seq in range(100):
            with suppress(OutputBusy):
                output.write(result_of(seq))
            time.sleep(0.01)
        lines, seconds = device.lines(), time.monotonic() - started
    assert sum(len(line) + 1 for line in lines[:-1]) <= 240 * seconds
    assert int(lines[-1].split(",")[1]) > 80


def test_it_survives_an_unplug(device):
    worker = OutputWorker(make_output(f"serial:{device.link}", live=True), urgent=True)
    worker.start(30)
    with repeating(lambda seq: worker.put(result_of(seq)), 0.05):
        eventually(device.lines)
        device.unplug()
        eventually(lambda: "cable" in worker.problem)
        device.heard = b""
        device.plug()
        eventually(lambda: device.lines() and not worker.problem)
    worker.finish()
    assert worker.join(10)


@pytest.mark.parametrize("spec", ["serial:", "serial:COM3", "/dev/ttyUSB0:9600", "serial:/dev/ttyS0?bod=9"])
def test_a_bad_name_is_refused(spec):
    with pytest.raises(et.SettingError, match="baud"):
        make_output(spec)
