"""picamera2 0.3.38 as its source behaves, without a Pi.

It keeps what can go wrong: padded rows, a few buffers, a limited range by default, jobs that stay
queued after a timeout, a `stop` that waits behind them, and an allocator that a live view breaks.
"""

import mmap
import sys
import threading
import time
from concurrent.futures import CancelledError, Future
from types import SimpleNamespace

import numpy as np

SENSOR_MODES = [
    {"size": (640, 480), "bit_depth": 10, "fps": 103.33},
    {"size": (1640, 1232), "bit_depth": 10, "fps": 41.85},
]


class Pi:
    """The hardware, and the modules that reach it."""

    def __init__(self, monkeypatch):
        self.attached = [{"Model": "imx219", "Id": "/base/soc/i2c0mux/i2c@1/imx219@10", "Num": 0}]
        self.controls = {"ExposureTime", "AnalogueGain", "AwbEnable", "ColourGains", "ColourTemperature"}
        self.busy, self.constructions, self.leaks, self.camera = False, 0, 0, None
        self.responsive = threading.Event()
        self.responsive.set()
        bound = type("Picamera2", (Picamera2,), {"pi": self, "global_camera_info": lambda: self.attached})
        monkeypatch.setitem(
            sys.modules, "picamera2", SimpleNamespace(Picamera2=bound, MappedArray=MappedArray)
        )
        spaces = SimpleNamespace(Sycc=lambda: "sYCC")
        monkeypatch.setitem(sys.modules, "libcamera", SimpleNamespace(ColorSpace=spaces))


class Job:
    def __init__(self):
        self.future = Future()

    def get_result(self, timeout=None):
        return self.future.result(timeout)


class Allocator:
    def __init__(self, pi):
        self.pi, self.buffers = pi, []

    def __del__(self):
        try:
            for buffer in self.buffers:
                buffer.close()
        except BufferError:
            self.pi.leaks += 1


class Request:
    def __init__(self, camera, index, metadata):
        self.picam2, self.index, self.metadata, self.released = camera, index, metadata, False

    def get_metadata(self):
        assert not self.released
        return self.metadata

    def release(self):
        if self.released:
            raise RuntimeError("CompletedRequest: lock now has negative ref_count")
        self.released = True
        self.picam2.free.append(self.index)


class MappedArray:
    def __init__(self, request, stream, reshape=True, write=True):
        assert stream == "main" and not write
        self._request = request

    def __enter__(self):
        self.array = self._request.picam2.planes(self._request.index)
        return self

    def __exit__(self, *_):
        assert not self._request.released, "unmapped after the release"
        del self.array


class Picamera2:
    def __init__(self, camera_num=0):
        self.pi.constructions += 1
        self.camera_properties = {"Model": self.pi.attached[camera_num]["Model"]}
        if self.pi.busy:
            cause = RuntimeError("Failed to acquire camera: Device or resource busy")
            raise RuntimeError("Camera __init__ sequence did not complete.") from cause
        self.pi.camera, self.allocator = self, Allocator(self.pi)
        self.sensor_modes, self.mode = SENSOR_MODES, SENSOR_MODES[-1]
        self.jobs, self.completed, self.started, self.is_open = [], [], False, True
        self.lock = threading.Condition()

    @property
    def camera_controls(self):
        limits = {"FrameDurationLimits": (round(1e6 / self.mode["fps"]), 11_767_556, 33333)}
        return dict.fromkeys(self.pi.controls, (0, 1_000_000, None)) | limits

    def create_video_configuration(
        self, main, colour_space=None, buffer_count=6, display="main", encode="main", sensor=None
    ):
        main = {"format": "XBGR8888", "size": (1280, 720)} | main
        main["size"] = tuple(side - side % 2 for side in main["size"])
        space = colour_space or "SMPTE170M"
        return {"main": main, "colour_space": space, "buffer_count": buffer_count, "sensor": sensor or {}}

    def configure(self, config):
        if self.started:
            raise RuntimeError("Camera must be stopped before configuring")
        width, height = config["main"]["size"]
        config["main"]["stride"] = stride = -(-width // 64) * 64
        wanted = config["sensor"].get("output_size", (width, height))
        self.mode = next(mode for mode in SENSOR_MODES if mode["size"] >= wanted)
        self.config, self.controls = config, {"FrameDurationLimits": (33333, 33333)}
        self.free = list(range(config["buffer_count"]))
        self.allocator.buffers = [mmap.mmap(-1, stride * height * 3 // 2) for _ in self.free]

    def camera_configuration(self):
        return self.config

    def set_controls(self, controls):
        for name in controls.keys() - self.camera_controls.keys():
            raise RuntimeError(f"Control {name} is not advertised by libcamera")
        self.controls |= controls

    def start(self):
        self.started = True

    def capture_request(self, wait=None):
        job = Job()
        with self.lock:
            self.jobs.append(job)
            self._run_jobs()
        return job.get_result(None if wait in (None, True) else wait) if wait or wait is None else job

    def cancel_all_and_flush(self):
        with self.lock:
            for job in self.jobs:
                job.future.set_exception(CancelledError())
            self.jobs = []
            self.lock.notify_all()

    def stop(self):
        self.pi.responsive.wait()
        with self.lock:
            self.lock.wait_for(lambda: not self.jobs)
            while self.completed:
                self.completed.pop().release()
            self.started = False

    def close(self):
        self.stop()
        self.allocator, self.is_open = Allocator(self.pi), False

    def planes(self, index):
        array = np.array(self.allocator.buffers[index], copy=False, dtype=np.uint8)
        return array.reshape(-1, self.config["main"]["stride"])

    def expose(self, luma, stamp_ns=None, **metadata):
        """The sensor's side. A frame is lost if every buffer is held."""
        with self.lock:
            if not self.started or not self.free:
                return
            index, (width, height) = self.free.pop(0), self.config["main"]["size"]
            planes = self.planes(index)
            planes[:] = 255
            planes[:height, :width] = (
                luma if self.config["colour_space"] == "sYCC" else 16 + luma * (219 / 255)
            )
            metadata["SensorTimestamp"] = stamp_ns or time.monotonic_ns()
            self.completed.append(Request(self, index, metadata))
            self._run_jobs()
            while len(self.completed) > 1:
                self.completed.pop(0).release()

    def _run_jobs(self):
        while self.jobs and self.completed:
            self.jobs.pop(0).future.set_result(self.completed.pop(0))
        self.lock.notify_all()
