"""Chooses which range of uint16 or float input maps to the 256 levels."""

from __future__ import annotations

import math
from bisect import bisect_right
from typing import NamedTuple

from edgethresh import kernels
from edgethresh.lazy import np
from edgethresh.pictures.arrays import with_adjacent_columns
from edgethresh.pictures.scale import Scale
from edgethresh.state.stage import Stage
from edgethresh.state.stream import Memory

_USUAL_TOPS = tuple(1 << bits for bits in (8, 10, 12, 14, 16))
_MIN_FILLED_SHARE = 31 / 256
"""A usual range, such as that of 12 bits, is used if the scene spans this share of it."""
_HEADROOM = 1 / 16
"""This share of the scene's span is added at each end, so that outliers still stand apart from the scene."""
_MAX_NOISE_LEVELS = 4
"""The range is widened until the noise is no more than this many of the 256 levels."""
_TOO_SMALL_TO_SAMPLE = 256
"""A picture of no more pixels than this is searched whole."""
_FRAMES_BEFORE_NARROWING = 90


class Scene(NamedTuple):
    """The lowest and highest values of a picture without its outliers, in the input's units."""

    low: float
    high: float
    noise: float = 0.0
    headroom: float = 0.0


class Ranging(Memory):
    """Chooses the range of each deep frame.

    In a stream it keeps its range until the scene leaves that, or has long filled under half of it.
    """

    depends_on = Stage.CROP

    def __init__(self) -> None:
        self._held: Scale | None = None
        self._unfit_frames = 0
        self._scratch: np.ndarray | None = None

    def scale_for(self, image: np.ndarray, bit_depth: int | None, counted: np.ndarray | None = None) -> Scale:
        """Returns the scale for a uint16 or float picture, judged by its `counted` pixels."""
        whole = image.dtype.kind == "u"
        scene = self._scene_of(image if counted is None else _only_counted(image, counted))
        fresh, held = _scale_of(scene, whole, bit_depth), self._held
        if held and held.whole == whole and held.low <= scene.low <= scene.high <= held.high:
            self._unfit_frames = 0 if 0.5 < held.step / fresh.step < 2 else self._unfit_frames + 1
            if self._unfit_frames < _FRAMES_BEFORE_NARROWING:
                return held
        self._held, self._unfit_frames = fresh, 0
        return fresh

    def _scene_of(self, image: np.ndarray) -> Scene:
        if image.ndim == 3:
            lows, highs, noises, rooms = zip(*(self._scene_of(image[:, :, c]) for c in range(3)), strict=True)
            return Scene(min(lows), max(highs), min(noises), max(rooms))
        if image.size > _TOO_SMALL_TO_SAMPLE:
            if self._scratch is None:
                self._scratch = np.empty(kernels.deep.SCRATCH)
            low, high, noise = kernels.deep.survey(with_adjacent_columns(image), self._scratch)
            if low < high:  # else whatever the picture holds is sparse
                return Scene(low, high, noise, _HEADROOM * high - _HEADROOM * low)
        finite = image if image.dtype.kind == "u" else image[np.isfinite(image)]
        return Scene(float(finite.min()), float(finite.max())) if finite.size else Scene(0.0, 0.0)


def _only_counted(image: np.ndarray, counted: np.ndarray) -> np.ndarray:
    """Packs the counted pixels into one row, so that a small part is sampled as well as a whole frame."""
    return image[counted != 0][None]


def _scale_of(scene: Scene, whole: bool, bit_depth: int | None) -> Scale:
    """Applies the rules that docs/python.md lists under "uint16 and float", in their order."""
    low, high, noise, headroom = scene
    finest_step = noise / _MAX_NOISE_LEVELS
    top: float = _USUAL_TOPS[bisect_right(_USUAL_TOPS, high)] if high < _USUAL_TOPS[-1] else 0
    if not whole and high <= 1 + 1e-6:  # resampling overshoots 1, which must not make a picture 8-bit
        top = 1
    if bit_depth and whole:
        if (
            low == high
            or high - low >= _MIN_FILLED_SHARE * (1 << bit_depth)
            or finest_step * 256 >= 1 << bit_depth
        ):
            return Scale.spanning(0, 1 << bit_depth, whole)
        top *= top >= finest_step * 256
    if low == high or (low >= 0 and top and high - low >= _MIN_FILLED_SHARE * top):
        return Scale.spanning(0, top or high, whole)
    margin = max(headroom, 128 * finest_step - (high / 2 - low / 2))
    if not math.isfinite(abs(low) + abs(high) + 2 * margin):
        margin = 0
    return Scale.spanning(low - margin, high + margin, whole)
