"""Serves an RTSP camera on loopback (RFC 2326, RFC 6184), with interleaved H.264 that starts mid-stream."""

import base64
import itertools
import re
import socketserver
import struct
import threading
from fractions import Fraction

import av

from tests.sources.clips import flat
from tests.sources.ffmpeg.http_camera import MaybeSecure

SDP = b"v=0\r\no=- 0 0 IN IP4 127.0.0.1\r\ns=-\r\nt=0 0\r\nm=video 0 RTP/AVP 96\r\na=rtpmap:96 H264/90000\r\n"
FPS = 50


def encoded_frames():
    """Yields each frame's NAL units. Levels go 10, 20 ... 200, and every tenth frame is a key frame."""
    encoder = av.CodecContext.create("h264", "w")
    encoder.width, encoder.height, encoder.pix_fmt, encoder.time_base = 64, 48, "yuv420p", Fraction(1, FPS)
    encoder.options = {
        "tune": "zerolatency",
        "profile": "baseline",
        "x264-params": "keyint=10:scenecut=0:qp=10",
    }
    for number in range(1500):
        frame = av.VideoFrame.from_ndarray(flat(10 + number % 20 * 10), "gray")
        frame.pts = number
        for packet in encoder.encode(frame):
            yield re.split(b"\0?\0\0\1", bytes(packet))[1:]


def without_timing(parameters):
    """Cuts a baseline sequence parameter set off before its VUI, which holds the frame rate."""
    bits, place = "".join(f"{byte:08b}" for byte in parameters), 32
    for field in "nnnn1nn111":  # a number in Exp-Golomb code, or one bit
        place += 1 if field == "1" else 2 * (bits.index("1", place) - place) + 1
    bits = bits[:place] + "01"
    return int(bits + "0" * (-len(bits) % 8), 2).to_bytes(-(-len(bits) // 8), "big")


class RtspCamera(MaybeSecure, socketserver.ThreadingTCPServer):
    def __init__(self, credentials, is_timed=True):
        super().__init__(("127.0.0.1", 0), Session)
        self.port, self.credentials = self.server_address[1], base64.b64encode(credentials)
        self.is_timed, self.sent = is_timed, 0
        self.off = threading.Event()
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def __exit__(self, *_):
        self.off.set()
        self.shutdown()
        self.server_close()

    def handle_error(self, *_):
        pass


class Session(socketserver.StreamRequestHandler):
    timeout = 10

    def handle(self):
        while request := b"".join(itertools.takewhile(bytes.strip, self.rfile)):
            if self.server.credentials not in request:
                self.reply(request, b"401 Unauthorized", b'WWW-Authenticate: Basic realm="camera"\r\n')
                continue
            headers = b"Session: 1\r\nTransport: RTP/AVP/TCP;unicast;interleaved=0-1\r\n"
            self.reply(request, b"200 OK", headers, SDP if request.startswith(b"DESCRIBE") else b"")
            if request.startswith(b"PLAY"):
                self.play()
                return

    def reply(self, request, status, headers, body=b""):
        number = re.search(rb"CSeq: (\d+)", request)[1]
        head = b"RTSP/1.0 %s\r\nCSeq: %s\r\nContent-Length: %d\r\n" % (status, number, len(body))
        self.wfile.write(head + headers + b"\r\n" + body)

    def play(self):
        sequence = itertools.count()
        for number, units in enumerate(itertools.islice(encoded_frames(), 3, None)):
            self.server.sent = number
            for unit in units:
                marker = 0x80 * (unit is units[-1])
                packet = struct.pack(
                    "!BBHII", 0x80, 96 | marker, next(sequence), number * 90000 // FPS, 1
                ) + (unit if self.server.is_timed or unit[0] & 31 != 7 else without_timing(unit))
                self.wfile.write(struct.pack("!cBH", b"$", 0, len(packet)) + packet)
            if self.server.off.wait(1 / FPS):
                return
