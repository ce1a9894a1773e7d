"""Makes small clips and JPEG frames for the tests."""

import av
import cv2
import numpy as np

from edgethresh.sources.demo.scene import Scene


def colour_frames(count=10, size=(96, 64)):
    scene = Scene(size)
    return [cv2.applyColorMap(scene.draw(3 * number), cv2.COLORMAP_TURBO) for number in range(count)]


def write_clip(path, frames, codec="mpeg4", pixels="yuv420p", given="bgr24", fps=25, turn=0, **codec_options):
    with av.open(str(path), "w") as container:
        stream = container.add_stream(codec, rate=fps)
        codec_options |= {"height": frames[0].shape[0], "width": frames[0].shape[1], "pix_fmt": pixels}
        for name, value in codec_options.items():
            setattr(stream.codec_context, name, value)
        if turn:
            stream.set_display_rotation(turn)
        for frame in frames:
            container.mux(stream.encode(av.VideoFrame.from_ndarray(frame, given)))
        container.mux(stream.encode())
    return path


def jpeg(image):
    return cv2.imencode(".jpg", image, [cv2.IMWRITE_JPEG_QUALITY, 98])[1].tobytes()


def flat(level, size=(64, 48)):
    return np.full(size[::-1], level, np.uint8)


def read_all(source):
    """Returns a copy of every frame of the source."""
    frames = []
    source.open()
    try:
        while True:
            if frame := source.read(1):
                frame.image = frame.image.copy()
                frames.append(frame)
    except EOFError:
        return frames
    finally:
        source.close()
