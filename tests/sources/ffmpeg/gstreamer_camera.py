"""Runs GStreamer's RTSP server on loopback, under the system's Python, until its standard input closes.

It prints its port. /camera has H.264 and sound. On /mute the pictures stop after two seconds, and the
sound goes on.
"""

import sys

import gi

gi.require_version("Gst", "1.0")
gi.require_version("GstRtspServer", "1.0")
from gi.repository import GLib, Gst, GstRtspServer  # noqa: E402

VIDEO = "videotestsrc is-live=1 ! video/x-raw,format=I420,width=64,height=48,framerate=25/1"
ENCODER = "x264enc tune=zerolatency key-int-max=10 ! rtph264pay name=pay0 config-interval=-1"
SOUND = "audiotestsrc is-live=1 ! alawenc ! rtppcmapay name=pay1"


def stop_pictures_soon(factory, media):
    GLib.timeout_add(2000, media.get_element().get_by_name("valve").set_property, "drop", True)


Gst.init(None)
server, loop = GstRtspServer.RTSPServer(address="127.0.0.1", service="0"), GLib.MainLoop()
for route in ("/camera", "/mute"):
    factory = GstRtspServer.RTSPMediaFactory()
    factory.set_launch(f"( {VIDEO} ! valve name=valve ! {ENCODER} {SOUND} )")
    if route == "/mute":
        factory.connect("media-configure", stop_pictures_soon)
    server.get_mount_points().add_factory(route, factory)
server.attach(None)
print(server.get_bound_port(), flush=True)
GLib.io_add_watch(sys.stdin, GLib.IO_HUP, lambda *_: loop.quit())
loop.run()
