"""Cameras as the Raspberry Pi pipeline runs them. Tests attach a `Sensor`, and make it misbehave."""

import ctypes
import os
import threading
import time
import weakref
from collections import deque
from enum import Enum
from types import SimpleNamespace

import numpy as np

from libcamera._libcamera import Rectangle, Size, StreamRole, controls, properties

# Each mode's size, its highest rate, and the part of the sensor that it sees.
MODES = {
    "imx219": {
        (640, 480): (103, 1280, 960),
        (1640, 1232): (41, 3280, 2464),
        (1920, 1080): (47, 1920, 1080),
        (3280, 2464): (21, 3280, 2464),
    },
    "imx708": {
        (1536, 864): (120, 3072, 1728),
        (2304, 1296): (56, 4608, 2592),
        (4608, 2592): (14, 4608, 2592),
    },
    "imx477": {
        (1332, 990): (120, 2664, 1980),
        (2028, 1080): (50, 4056, 2160),
        (2028, 1520): (40, 4056, 3040),
        (4056, 3040): (10, 4056, 3040),
    },
    "ov5647": {
        (640, 480): (58, 2560, 1920),
        (1296, 972): (43, 2592, 1944),
        (1920, 1080): (30, 1928, 1080),
        (2592, 1944): (15, 2592, 1944),
    },
    "imx296": {(1456, 1088): (60, 1456, 1088)},
}
STARTUP_FRAMES = 7
attached = []


class Sensor:
    def __init__(self, model="imx219", bus="i2c@88000", runs=False):
        """One that `runs` makes frames at its rate; any other, when a test calls `expose`."""
        self.model, self.id, self.runs = model, f"/base/axi/pcie@120000/rp1/{bus}/{model}@10", runs
        self.is_busy = False
        self.on_stop = lambda: None
        self.limits = {"ExposureTime": (1, 10**7), "AnalogueGain": (1.0, 16.0), "NoiseReductionMode": (0, 4)}
        self.limits |= {"ExposureTimeMode": (0, 1), "AnalogueGainMode": (0, 1)}
        if model != "imx296":
            self.limits |= {"AwbEnable": (0, 1), "ColourGains": (0, 32), "ColourTemperature": (100, 10**5)}
        if model == "imx708":
            self.limits |= {"AfMode": (0, 2), "AfTrigger": (0, 1), "LensPosition": (0.0, 15.0)}
        attached.append(self)

    @property
    def camera(self):
        return self.camera_ref()


def freeze():
    """As a hang in the real binding does, this keeps the GIL."""
    ctypes.PyDLL(None).sleep(600)


class CameraManager:
    """A weak singleton, which its cameras and their streams keep alive."""

    _living = staticmethod(lambda: None)

    @classmethod
    def singleton(cls):
        manager = cls._living() or cls()
        cls._living = weakref.ref(manager)
        return manager

    def __init__(self):
        self.event_fd, self.ready, self._cameras = os.eventfd(0, os.EFD_NONBLOCK), deque(), {}
        weakref.finalize(self, os.close, self.event_fd)

    @property
    def cameras(self):
        for sensor in attached:
            self._cameras[sensor] = self._cameras.get(sensor) or Camera(sensor, self)
        return [self._cameras[sensor] for sensor in attached]

    def get_ready_requests(self):
        try:
            os.eventfd_read(self.event_fd)
        except BlockingIOError:
            return []
        return [self.ready.popleft() for _ in range(len(self.ready))]

    def complete(self, request, status):
        request.status = status
        self.ready.append(request)
        os.eventfd_write(self.event_fd, 1)


class FrameMetadata:
    Status = Enum("Status", "Success Startup")


class FrameBuffer:
    class Plane:
        def __setattr__(self, name, value):
            vars(self)[name] = os.dup(value) if name == "fd" else value

        def __del__(self):
            os.close(self.fd)

    def __init__(self, planes):
        self.planes, self.metadata = planes, SimpleNamespace(status=None)


class Request:
    Status = Enum("Status", "Pending Complete Cancelled")

    def __init__(self, cookie):
        self.cookie, self.buffers = cookie, {}
        self.reuse()

    def reuse(self):
        self.controls, self.metadata = {}, {}

    def add_buffer(self, stream, buffer):
        self.buffers[stream] = buffer

    def set_control(self, control, value):
        self.controls[control] = value


class Stream:
    def __init__(self, camera):
        self.camera = camera


class CameraConfiguration(list):
    Status = Enum("Status", "Valid Adjusted Invalid")
    sensor_config = None
    at = list.__getitem__

    def validate(self):
        for stream in self:
            if stream.role is StreamRole.Raw:
                stream.size = self.sensor_config.output_size
            stream.stride = -(-stream.size.width // 64) * 64
            # Nothing reads the others, so they are kept small.
            stream.frame_size = (
                stream.stride * stream.size.height * 3 // 2 if stream.pixel_format == "YUV420" else 64
            )
        return self.Status.Adjusted


class Camera:
    def __init__(self, sensor, manager):
        self.sensor, self.id, self._manager, sensor.camera_ref = sensor, sensor.id, manager, weakref.ref(self)
        self.properties = {properties.Model: sensor.model, properties.ColorFilterArrangement: 0}
        self.mode, self.is_acquired, self.queued = max(MODES[sensor.model]), False, deque()
        self.state = {}
        """The controls in force, by name. They last as long as the manager."""
        self._hidden_frames, self._lock, self._stopped = STARTUP_FRAMES, threading.Lock(), threading.Event()

    @property
    def controls(self):
        fps, width, height = MODES[self.sensor.model][self.mode]
        limits = self.sensor.limits | {"FrameDurationLimits": (round(1e6 / fps), 10**7)}
        limits["ScalerCrop"] = Rectangle(0, 0, 64, 64), Rectangle(0, 0, width, height)
        return {
            getattr(controls, name): SimpleNamespace(min=low, max=high, default=low)
            for name, (low, high) in limits.items()
        }

    def acquire(self):
        if self.is_acquired or self.sensor.is_busy:
            raise RuntimeError("Failed to acquire camera: Device or resource busy")
        self.is_acquired = True

    def release(self):
        self.is_acquired = False

    def generate_configuration(self, roles):
        sizes = [Size(*size) for size in MODES[self.sensor.model]]
        formats = SimpleNamespace(pixel_formats=["SRGGB10_CSI2P"], sizes=lambda _: sizes)
        return CameraConfiguration(
            SimpleNamespace(role=r, formats=formats, stream=Stream(self)) for r in roles
        )

    def configure(self, configuration):
        size = configuration.sensor_config.output_size
        self.mode, self.main = (size.width, size.height), configuration[0]

    def create_request(self, cookie):
        return Request(cookie)

    def queue_request(self, request):
        self._apply(request.controls)
        self.queued.append(request)

    def start(self, first_controls):
        self._apply(first_controls)
        self._stopped = threading.Event()
        if self.sensor.runs:
            threading.Thread(target=self._run, args=(self._stopped,), daemon=True).start()

    def stop(self):
        self.sensor.on_stop()
        with self._lock:
            self._stopped.set()
            while self.queued:
                self._manager.complete(self.queued.popleft(), Request.Status.Cancelled)

    def expose(self, luma, stamp_ns=None, chroma=(128, 128), status="Success", **metadata):
        """A frame is lost if no request waits for it."""
        with self._lock:
            if not self.queued:
                return
            request, width, height = self.queued.popleft(), self.main.size.width, self.main.size.height
            planes = np.zeros((height * 3 // 2, self.main.stride), np.uint8)
            planes[:height, :width] = luma
            planes[height:].reshape(2, -1).T[:] = chroma
            os.pwrite(request.buffers[self.main.stream].planes[0].fd, planes, 0)
            for buffer in request.buffers.values():
                buffer.metadata.status = FrameMetadata.Status[status]
            metadata = {"SensorTimestamp": stamp_ns or time.monotonic_ns(), "ExposureTime": 1000} | metadata
            request.metadata = {getattr(controls, name): value for name, value in metadata.items()}
            self._manager.complete(request, Request.Status.Complete)

    def _apply(self, wanted):
        self.state |= {control.name: value for control, value in wanted.items()}

    def _run(self, stopped):
        while not stopped.wait(self.state["FrameDurationLimits"][0] / 1e6):
            self._hidden_frames -= 1
            self.expose(
                np.arange(self.main.size.width) % 256,
                status="Startup" if self._hidden_frames >= 0 else "Success",
            )
