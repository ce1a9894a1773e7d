"""The types of the library's keyword arguments, for editors and type checkers.

`make types` generates this file from the declarations of the settings. Do not edit it.
"""

import os
import sys
from collections.abc import Callable, Sequence
from typing import Literal, TypedDict

import numpy as np

if sys.version_info >= (3, 11):
    from typing import Unpack as Unpack
else:
    from typing_extensions import Unpack as Unpack

FilePath = str | os.PathLike[str]
ArrayFunction = Callable[[np.ndarray], np.ndarray]
Polygon = Sequence[Sequence[float]] | np.ndarray
ColourName = Literal["red", "orange", "yellow", "green", "cyan", "blue", "purple", "pink", "white", "black"]
MethodName = Literal[
    "auto",
    "colour",
    "hsv",
    "fixed",
    "band",
    "iterative",
    "midpoint",
    "otsu",
    "median-otsu",
    "triclass",
    "otsu-2d",
    "qir",
    "quantile",
    "valley",
    "intermodes",
    "min-error",
    "kapur",
    "yen",
    "tsai",
    "huang",
    "li",
    "triangle",
    "ght",
    "standout",
    "mean",
    "gaussian",
    "niblack",
    "sauvola",
    "wolf",
    "nick",
    "phansalkar",
    "bradley",
    "bernsen",
    "isauvola",
    "su",
    "local-otsu",
    "local-median",
    "color",
]


class LumaSettings(TypedDict, total=False):
    """The settings that turn a frame upright and grey."""

    rotate: int | None
    """Turn the frame clockwise by this many degrees."""
    flip: Literal["horizontal", "vertical"] | None
    """Mirror the frame, after rotate has turned it."""
    order: Literal["bgr", "rgb"] | None
    """The order of the channels in a colour array."""
    luma: Literal["classic", "bt601", "max"] | None
    """Make grey as 0.3 R + 0.59 G + 0.11 B, by the quicker BT.601, or from the largest channel."""


class PlaneSettings(LumaSettings, total=False):
    """The settings that choose the 8-bit plane."""

    colour: ColourName | str | Sequence[ColourName | str] | None
    """Find these colours, given by name or as #rrggbb, in sun or shade."""
    color: ColourName | str | Sequence[ColourName | str] | None
    """It means `colour`."""
    colour_tolerance: float | None
    """A tolerance above 1 takes in more shades of the colour, and one below 1 takes in fewer."""
    color_tolerance: float | None
    """It means `colour_tolerance`."""
    channel: (
        Literal["luma", "red", "green", "blue", "saturation", "excess-green", "red-green", "yellow-blue"]
        | None
    )
    """Threshold this channel of a colour picture."""
    levels: tuple[float, float] | list[int] | list[float] | None
    """Map this range of the input's values to the 256 levels."""


class Settings(PlaneSettings, total=False):
    """Every setting of a method or a step."""

    objects: Literal["dark", "bright", "print"] | None
    """Whether objects are dark, bright, or print on a page."""
    roi: tuple[int, int, int, int] | list[int] | None
    """Work inside this rectangle alone; the mask is black outside it."""
    work_width: int | None
    """Scale the frame to this width before any work. The mask and the measurements come back at full
    size, while sizes such as window and min_area count the scaled pixels."""
    flat_field: FilePath | np.ndarray | None
    """Even out the light by dividing by this picture of a blank surface."""
    smooth: Literal["box", "gaussian", "median"] | None
    """Smooth the picture with this filter before thresholding it."""
    smooth_size: int | None
    """The smoothing window is this many pixels wide."""
    tophat: Literal["bright", "dark"] | None
    """Remove the background behind objects of this kind, by a top-hat filter."""
    tophat_size: int | None
    """The top-hat window is this many pixels wide. Make it wider than the objects."""
    stretch: bool | None
    """Stretch the contrast to the full range."""
    stretch_clip: float | None
    """Let stretch clip this percentage of the pixels at each end."""
    weights: Sequence[float] | None
    """The weights of the picture's features at five scales, in recipes taught by earlier releases."""
    colour_weights: tuple[float, float, float] | list[int] | list[float] | None
    """The red-green, yellow-blue and saturation weights of such a recipe."""
    color_weights: tuple[float, float, float] | list[int] | list[float] | None
    """It means `colour_weights`."""
    weights_offset: float | None
    """This level is added to the weighted sum."""
    weights_contrast: float | None
    """The weighted features are divided by the frame's contrast, or by this if it is greater."""
    network: Sequence[float] | None
    """The weights of a small neural network on the picture's features, which `teach` writes."""
    prepare: ArrayFunction | Sequence[ArrayFunction] | None
    """Pass the 8-bit plane through these functions, just before the threshold."""
    histogram_update: Literal["incremental", "full"] | None
    """In a stream, update the histogram from a part of each frame, or count all of it again."""
    invert: bool | None
    """Swap black and white. White is what gets measured."""
    deadband: float | None
    """In a stream, a pixel flips only once it is this many grey levels past the threshold. The default is
    4 for auto, and 0 for the other methods."""
    exclude: Sequence[Polygon] | np.ndarray | None
    """Make the mask black inside these polygons."""
    erode: int | None
    """Shrink the white, by a square that is this many pixels wide."""
    dilate: int | None
    """Grow the white, by a square that is this many pixels wide."""
    opening: int | None
    """Remove thin white, by a square that is this many pixels wide."""
    closing: int | None
    """Fill thin black, by a square that is this many pixels wide."""
    fill_holes: bool | None
    """Fill the holes in white regions."""
    clean: ArrayFunction | Sequence[ArrayFunction] | None
    """Pass the mask through these functions, just before the blob filters and measurements."""
    min_area: int | None
    """Remove specks of fewer pixels than this."""
    specks: Literal["both", "white", "black"] | None
    """Let min_area remove the specks of this colour."""
    separate: bool | None
    """Cut round things apart where they touch."""
    max_area: int | None
    """Remove blobs of more pixels than this."""
    aspect: tuple[float, float] | list[int] | list[float] | None
    """Keep blobs whose long axis over their short axis is within these bounds."""
    fullness: tuple[float, float] | list[int] | list[float] | None
    """Keep blobs that fill a share of their turned box within these bounds."""
    keep: int | None
    """Keep only this many of the largest blobs."""
    max_blobs: int | None
    """Report this many of the largest blobs."""
    line_bands: int | None
    """Report the line's centre in this many horizontal bands."""
    line_width: tuple[float, float] | list[int] | list[float] | None
    """Follow only a line whose width in pixels is within these bounds."""
    branch: Literal["straight", "left", "right"] | None
    """Follow this branch of the line at a junction."""
    fov: float | None
    """The camera's horizontal field of view in degrees. It gives blobs a yaw and a pitch."""
    calibration: FilePath | None
    """A camera calibration file, such as OpenCV's or ROS's, to use in place of fov."""
    measure: (
        Literal["centroid", "blobs", "line"]
        | Sequence[Literal["centroid", "blobs", "line"]]
        | set[Literal["centroid", "blobs", "line"]]
        | None
    )
    """Take these measurements from the white pixels."""
    palette: Literal["grey", "colour", "gray", "color"] | None
    """Show the classes in saved pictures in this way."""
    threads: int | None
    """Share each frame among this many threads."""
    keep_frame: bool | None
    """In Python, give each result the picture that it came from."""
    hue: tuple[int, int] | list[int] | None
    """White pixels have a hue in this range, within 0 to 179. A low above the high wraps through red."""
    saturation: tuple[int, int] | list[int] | None
    """White pixels have a saturation in this range, within 0 to 255."""
    brightness: tuple[int, int] | list[int] | None
    """White pixels have a brightness (OpenCV's V) in this range, within 0 to 255."""
    threshold: float | None
    """A pixel is white above this value, in the input's units."""
    mask: FilePath | np.ndarray | None
    """Count only the pixels where this picture is not black."""
    edges: Literal["gradient", "laplacian"] | None
    """Count only the pixels on strong edges."""
    percentile: float | None
    """Edges are strong above this percentile."""
    edge_limit: float | None
    """Edges are strong above this strength, in place of a percentile."""
    tiles: tuple[int, int] | list[int] | None
    """Split the frame into this grid of tiles, and find a threshold for each."""
    interpolate: bool | None
    """Blend the thresholds of tiles between their centres."""
    low: float | None
    """The white band starts above this value, in the input's units."""
    high: float | None
    """The white band ends at this value inclusive, in the input's units."""
    tolerance: float | None
    """The iteration stops once the threshold moves by this many grey levels or fewer."""
    classes: int | None
    """The grey levels are split into this many classes."""
    variant: Literal["yang", "xue"] | Literal["exhaustive", "iterative"] | None
    """yang maximises the spread between the class medians, and xue minimises the spread around them. Or,
    for another method: exhaustive tries every threshold, and iterative refines one that starts at the
    mean."""
    z: float | None
    """0 puts the threshold by the paper's peak, which keeps faint strokes, and 1 by the ink's."""
    q: float | None
    """This share of the pixels turns black. More than two classes get equal shares. Or, for another
    method: A higher value confines the raised threshold to darker areas."""
    nu: float | None
    """The prior on the classes' spread, tau, weighs as much as this many pixels."""
    tau: float | None
    """A class is expected to have this standard deviation, in grey levels."""
    kappa: float | None
    """The prior on the classes' size, omega, weighs as much as this many pixels."""
    omega: float | None
    """This share of the pixels is expected to be dark."""
    rescale: bool | None
    """Count every picture as 2 megapixels, so that its size does not matter."""
    share: float | None
    """0 puts the threshold at the median, and 1 at the pixels that stand out most."""
    toward: Literal["bright", "dark"] | None
    """This says whether the objects are brighter or darker than the background."""
    least_contrast: float | None
    """The threshold stays at least this many levels from the median, so an empty frame is all
    background."""
    window: int | None
    """Each pixel's threshold comes from a square window of this side, in pixels."""
    c: float | None
    """The threshold is lowered by this many grey levels."""
    k: float | None
    """The threshold lies this many standard deviations above the window's mean. Or, for another method: A
    higher value lowers the threshold further where the window has little contrast. Or, for another
    method: This multiple of the window's root mean square is added to its mean."""
    r: float | None
    """A standard deviation of this many grey levels counts as full contrast. Or, for another method: This
    standard deviation counts as full contrast, where white is 1."""
    p: float | None
    """A higher value raises the threshold further in dark areas."""
    t: float | None
    """The threshold lies this many per cent below the window's mean."""
    contrast: float | None
    """A window that spans fewer grey levels than this is taken as all black or all white."""
    min_edges: int | None
    """A window needs this many high-contrast pixels to hold ink. The default is the window's side."""
    step: int | None
    """One threshold is computed for each square block of this side, in pixels."""
    config: FilePath | None
    """Read settings from this TOML file. Arguments override it."""


class StreamSettings(Settings, total=False):
    """Every setting of a method, a step or a source."""

    size: tuple[int, int] | list[int] | None
    """Ask a camera for this frame size (default 640x480), or scale a file or stream to it."""
    fps: float | None
    """Ask for this many frames a second. The default is 30, or a video's own rate."""
    realtime: bool | None
    """Play a file like a camera: at its rate, skipping late frames."""
    loop: bool | None
    """Start a file or folder again when it ends."""
    exposure: float | None
    """Fix the exposure time, in milliseconds."""
    gain: float | None
    """Fix the gain, as a factor on a Pi camera and otherwise in the driver's units."""
    white_balance: int | None
    """Fix the white balance, in kelvin."""
    lock_exposure: bool | None
    """Let exposure, gain and white balance settle, then hold them."""
    focus: float | Literal["continuous", "once", "infinity"] | None
    """Focus all the time (the default), once at the start, or at a distance in metres."""
    sensor_mode: tuple[int, int] | list[int] | None
    """Use this mode of a Pi camera, as listed by `edgethresh cameras`. The default is the widest view
    that has the size and rate."""
    ca_file: FilePath | None
    """Trust this PEM certificate, such as the camera's own, for https:// or rtsps://."""
    pixel_format: (
        Literal[
            "grey",
            "nv12",
            "nv21",
            "nv16",
            "nv61",
            "yuv420",
            "yvu420",
            "yuv422p",
            "yuyv",
            "yvyu",
            "uyvy",
            "vyuy",
            "y10",
            "y12",
            "y14",
            "y16",
            "bgr24",
            "rgb24",
            "bgr32",
            "rgb32",
            "mjpeg",
            "gray",
        ]
        | None
    )
    """Ask a V4L2 camera for this format. The default is the cheapest that gives the size and rate."""
    luma_range: Literal["full", "limited"] | None
    """Read a V4L2 camera's luma as 0..255 (full) or 16..235 (limited), if its driver reports it
    wrongly."""
