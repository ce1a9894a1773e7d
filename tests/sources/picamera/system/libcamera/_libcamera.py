"""The binding's value types and control ids. picamera2 patches the classes, so they are plain."""

from enum import Enum
from types import SimpleNamespace

StreamRole = Enum("StreamRole", "Raw StillCapture VideoRecording Viewfinder")
ControlType = Enum("ControlType", "Other Rectangle Size")
Orientation = Enum(
    "Orientation",
    [f"Rotate{angle}{mirror}" for angle in (0, 90, 180, 270) for mirror in ("", "Mirror")],
)
PixelFormat = str


class SensorConfiguration:
    pass


class Size:
    def __init__(self, width, height):
        self.width, self.height = width, height


class Rectangle:
    def __init__(self, x, y, width, height):
        self.x, self.y, self.width, self.height = x, y, width, height


class Transform:
    def __init__(self, hflip=False, vflip=False, transpose=False):
        self.hflip, self.vflip, self.transpose = hflip, vflip, transpose

    def __str__(self):
        return "transform"


class ColorSpace:
    YcbcrEncoding = Enum("YcbcrEncoding", "Null Rec601 Rec709")
    Range = Enum("Range", "Full Limited")

    def __init__(self, other):
        vars(self).update(vars(other))

    def __str__(self):
        return self.primaries


def _colour_space(name, encoding, span):
    parts = {"ycbcrEncoding": ColorSpace.YcbcrEncoding[encoding], "range": ColorSpace.Range[span]}
    space = SimpleNamespace(primaries=name, transferFunction=name, **parts)
    setattr(ColorSpace, name, staticmethod(lambda: ColorSpace(space)))


_colour_space("Sycc", "Rec601", "Full")
_colour_space("Smpte170m", "Rec601", "Limited")
_colour_space("Rec709", "Rec709", "Limited")
_colour_space("Raw", "Null", "Full")


class ControlId:
    def __init__(self, name):
        self.name, self.type = name, ControlType.Rectangle if name == "ScalerCrop" else ControlType.Other


class _Ids:
    """Each id keeps its identity."""

    draft = SimpleNamespace(NoiseReductionModeEnum=SimpleNamespace(Off=0, Fast=1, HighQuality=2, Minimal=3))

    def __getattr__(self, name):
        return vars(self).setdefault(name, ControlId(name))


controls, properties = _Ids(), _Ids()
