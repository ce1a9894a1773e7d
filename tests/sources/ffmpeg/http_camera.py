"""Serves an HTTP camera on loopback."""

import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import av

from tests.sources.clips import flat, jpeg


class MaybeSecure:
    tls = None

    def finish_request(self, request, address):
        with self.tls.wrap_socket(request, server_side=True) if self.tls else request as connection:
            super().finish_request(connection, address)


class Camera(MaybeSecure, ThreadingHTTPServer):
    """Sends MJPEG, each frame one level brighter, for as long as its `state` is "sending"."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.state, self.level, self.file = "sending", 0, None
        self.period, self.size, self.connections = 0.02, (64, 48), 0
        self.address = f"http://127.0.0.1:{self.server_port}"

    def handle_error(self, *_):
        pass


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.connections += 1
        if self.path == "/live.mp4":
            return self.fragments(self.server)
        if self.path == "/stream":
            return self.stream(self.server)
        body = self.server.file if self.path == "/file" else b"<html>A page</html>"
        self.send_response(401 if self.path.startswith("/locked") else 200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        return self.wfile.write(body)

    def stream(self, camera):
        self.send_response(200)
        self.send_header("Content-Type", "multipart/x-mixed-replace; boundary=frame")
        self.end_headers()
        for _ in range(3000):
            if camera.state == "gone":
                return
            if camera.state != "stalled":
                camera.level += 1
                data = jpeg(flat(camera.level % 256, camera.size))
                data = data[:-20] if camera.state == "corrupt" else data
                head = f"--frame\r\nContent-Type: image/jpeg\r\nContent-Length: {len(data)}\r\n\r\n"
                self.wfile.write(head.encode() + data + b"\r\n")
            time.sleep(camera.period)

    def fragments(self, camera):
        """Streams a fragmented MP4 of no stated length, which starts with a burst of two buffered seconds."""
        self.send_response(200)
        self.end_headers()
        options = {"movflags": "empty_moov+default_base_moof+frag_every_frame", "flush_packets": "1"}
        with av.open(self.wfile, "w", "mp4", options) as container:
            stream = container.add_stream("h264", 25, {"tune": "zerolatency", "qp": "5"}, width=64, height=48)
            for camera.level in range(250):
                container.mux(stream.encode(av.VideoFrame.from_ndarray(flat(camera.level), "gray")))
                if camera.state == "gone":
                    return
                time.sleep(0.04 * (camera.level > 50))

    def log_message(self, *_):
        pass
