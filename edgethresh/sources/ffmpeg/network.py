"""A network stream as a source. A thread of its own does all the waiting, so a stall holds up nobody."""

import threading
import time
from typing import Any

import av

from edgethresh.errors import SettingError, suggest
from edgethresh.sources.addresses import without_secrets
from edgethresh.sources.ffmpeg.decoding import Converter, Decoder, open_container
from edgethresh.sources.playback import scaled
from edgethresh.sources.settings import SourceSettings
from edgethresh.sources.source import Colour, Frame, SourceLost, describe

SCHEMES = ("rtsp", "rtsps", "http", "https", "rtmp", "rtmps", "rtp", "srt", "tcp", "udp")
SILENCE_SECONDS = 4.0

_KEY_FRAME_SECONDS = 12.0
_OPTIONS = {"analyzeduration": "500000", "fpsprobesize": "0", "rtsp_flags": "prefer_tcp"}
_UNTIMED_FORMATS = ("mpjpeg", "mjpeg", "jpeg_pipe", "h264", "hevc")  # FFmpeg says 25 fps for these
_CHECK_ADDRESS = "Check the address, and that the camera is on."
_CHECK_PASSWORD = "Check the user name and password, as in rtsp://user:password@host/path."


class NetworkStream:
    live = True
    colour = Colour.UNUSED
    length: int | None = None

    def __init__(self, address: str, settings: SourceSettings) -> None:
        scheme, _, rest = address.partition("://")
        if scheme.lower() not in SCHEMES:
            raise SettingError(
                f"A source cannot start with {scheme}://. {suggest(scheme, SCHEMES)}", "source"
            )
        self._address = f"{scheme.lower()}://{rest}"
        self._name = self.description = without_secrets(address)
        self.fps: float | None = None
        self.skipped = self.corrupt = 0
        self._settings = settings
        self._convert = Converter()
        self._receiver: _Receiver | None = None

    def open(self) -> None:
        self.close()
        receiver = _Receiver(self._address, self._settings.loop)
        if trouble := receiver.connect():
            receiver.stop()
            raise SourceLost(f"Cannot open {self._name}: {trouble}")
        self._receiver = receiver
        self._seq: int | None = None
        self.fps = self._settings.fps or receiver.fps
        self.description = describe(self._name, receiver.size, self.fps, receiver.codec_name)

    def read(self, timeout: float) -> Frame | None:
        receiver = self._receiver
        assert receiver, "open the source first"
        with receiver.changed:
            receiver.changed.wait_for(lambda: receiver.newest or receiver.ending, timeout)
            newest, receiver.newest = receiver.newest, None
            self.corrupt, receiver.corrupt = self.corrupt + receiver.corrupt, 0
            ending = receiver.ending
        if newest is None or (ending and not receiver.finished):  # the last frame before a drop may be old
            if receiver.finished:
                raise EOFError
            if ending:
                raise SourceLost(f"Lost {self._name}: {ending}")
            return None
        picture, seq, arrived_ns = newest
        self.skipped += 0 if self._seq is None else seq - self._seq - 1
        self._seq = seq
        image = scaled(self._convert(picture, self.colour is Colour.NEEDED), self._settings.size)
        return Frame(image, seq, arrived_ns, receiver.bit_depth)

    def lock_exposure(self, locked: bool) -> bool:
        return False

    def close(self) -> None:
        if self._receiver:
            self._receiver.stop()
            self._receiver = None


class _Receiver:
    """One connection. It decodes every frame, as later ones depend on earlier, and keeps the newest."""

    def __init__(self, address: str, loop: bool) -> None:
        self.changed = threading.Condition()
        self.newest: tuple[av.VideoFrame, int, int] | None = None
        self.corrupt = 0
        self.ending: str | None = None
        """Why no more frames will come."""
        self.finished = False
        """The address was of a file, and all of it came."""
        self._address, self._loop = address, loop
        self._decoder: Decoder | None = None
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="edgethresh-network", daemon=True)

    def connect(self) -> str | None:
        """Wait for the first frame; the trouble if none comes."""
        self._thread.start()
        with self.changed:
            self.changed.wait_for(lambda: self.newest or self.ending, SILENCE_SECONDS + 1)
            if self._decoder:  # data is coming, but a picture can start only at a key frame
                self.changed.wait_for(
                    lambda: self.newest or self.ending, _KEY_FRAME_SECONDS - SILENCE_SECONDS
                )
            return None if self.newest else self.ending or f"no picture came. {_CHECK_ADDRESS}"

    def stop(self) -> None:
        """A thread that is waiting for the network ends by itself, within `SILENCE_SECONDS`."""
        self._stopping.set()
        self._thread.join(0.2)

    def _run(self) -> None:
        finished, started = False, time.monotonic()
        try:
            with open_container(self._address, options=_OPTIONS, timeout=SILENCE_SECONDS) as container:
                self._receive(container)
                finished = bool(container.duration) and not self._loop
            ending = "the stream ended."
        except Exception as error:  # the reader must hear of it, whatever it is
            unanswered = not self._decoder and time.monotonic() - started >= SILENCE_SECONDS
            ending = _explain(TimeoutError() if unanswered else error)
        with self.changed:
            self.ending, self.finished = ending, finished
            self.changed.notify_all()

    def _receive(self, container: Any) -> None:
        self._decoder = decoder = Decoder(container)
        self.fps = None if container.format.name in _UNTIMED_FORMATS else decoder.fps
        self.codec_name, self.bit_depth = decoder.codec_name, decoder.bit_depth
        comes_in_bursts = container.duration or container.format.name == "hls"
        period = 1 / self.fps if comes_in_bursts and self.fps else 0.0
        seq, due = 0, time.monotonic()
        for picture in decoder.frames():
            if self._stopping.wait(due - time.monotonic()):
                return
            due = max(due + period, time.monotonic() - period)
            with self.changed:
                if picture is None:
                    self.corrupt += seq > 0  # before the first key frame, nothing can be decoded
                    continue
                self.newest, self.size = (picture, seq, time.monotonic_ns()), (picture.width, picture.height)
                self.changed.notify_all()
            seq += 1


def _explain(error: Exception) -> str:
    """FFmpeg's own message holds the address, password and all."""
    if isinstance(error, av.error.ExitError | TimeoutError):
        return f"nothing came for {SILENCE_SECONDS:g} seconds. {_CHECK_ADDRESS}"
    if isinstance(error, av.error.HTTPUnauthorizedError | av.error.HTTPForbiddenError):
        return f"access was refused. {_CHECK_PASSWORD}"
    if isinstance(error, av.error.InvalidDataError | LookupError):
        return "it gives no video. Use the address of the stream itself, not of a page that shows it."
    return f"{getattr(error, 'strerror', None) or type(error).__name__}. {_CHECK_ADDRESS}"
