"""The picture of one moment, and what has been made from it so far."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from edgethresh.lazy import np
from edgethresh.pictures.colours import Colours
from edgethresh.pictures.luma import luma_of
from edgethresh.pictures.ranging import Ranging
from edgethresh.pictures.scale import Scale
from edgethresh.pictures.yuv import Image, YuvImage
from edgethresh.state.stream import StreamState

if TYPE_CHECKING:
    from edgethresh.kernels.runtime.workspace import Workspace
    from edgethresh.pictures.geometry import Geometry


class Decoding(NamedTuple):
    """The settings of these names, which say how a frame's numbers are read."""

    order: str
    luma: str
    levels: tuple[float, ...] | None


class View:
    """One frame, from which the working picture's luma and colours are each made once, on first use.

    Nothing writes to the frame. The planes may live in the workspace, so they last until its next frame.
    """

    _luma: np.ndarray | None = None
    _colours: Colours | None = None
    _range: Scale | None = None

    def __init__(
        self,
        frame: Image,
        geometry: Geometry,
        decoding: Decoding,
        workspace: Workspace,
        state: StreamState,
        bit_depth: int | None = None,
    ) -> None:
        self.geometry, self.decoding, self.workspace = geometry, decoding, workspace
        self.frame, self._state, self._bit_depth = frame, state, bit_depth
        if geometry.is_turned:
            turn = geometry.upright
            frame = frame.rearranged(turn) if isinstance(frame, YuvImage) else turn(frame)
        self._upright = frame
        self._picture = frame[geometry.region] if geometry.roi else frame
        # YUV is scaled later, since most recipes need only its luma.
        if geometry.is_scaled and not isinstance(self._picture, YuvImage):
            self._picture = geometry.scaled(self._picture)

    @property
    def has_colour(self) -> bool:
        return self.frame.ndim == 3

    def scratch(self, name: str, dtype: Any = "uint8") -> np.ndarray:
        """Returns a buffer of the working picture's size, which is reused from frame to frame."""
        return self.workspace.buffer(name, self.geometry.work_shape, dtype)

    def luma(self) -> np.ndarray:
        """Returns the working picture in grey, at the frame's own depth."""
        if self._luma is None:
            picture = self._picture
            if isinstance(picture, YuvImage):
                scratch = partial(self.workspace.buffer, shape=picture.shape[:2], dtype=np.uint8)
                self._luma = self.geometry.scaled(picture.luma(scratch))
            elif picture.ndim == 3:
                self._luma = luma_of(picture, self.decoding.luma, self.decoding.order, self.workspace)
            else:
                self._luma = picture
        return self._luma

    def colours(self) -> Colours:
        """Returns the working picture of a colour frame, in 8 bits."""
        if self._colours is None:
            picture = self._picture
            if isinstance(picture, YuvImage):
                if self.geometry.is_scaled:
                    picture = picture.resampled(self.geometry.work_shape[::-1])
            elif scale := self.range():
                # Black must stay black, or hues would gain strength.
                if not self.decoding.levels and scale.low and scale.high > 0:
                    scale = Scale.spanning(0, scale.high, scale.whole)
                deep, picture = picture, self.workspace.buffer("8-bit colour", picture.shape, np.uint8)
                scale.apply(deep.reshape(len(deep), -1), picture.reshape(len(deep), -1))
            self._colours = Colours(picture, self.workspace, self.decoding.order)
        return self._colours

    def range(self, counted: np.ndarray | None = None) -> Scale | None:
        """Returns the scale that maps the frame's values to 256 levels, or None if they need no mapping.

        The first call chooses it, from the pixels at which `counted` is not zero.
        """
        picture, levels = self._picture, self.decoding.levels
        if levels:
            is_whole = isinstance(picture, YuvImage) or picture.dtype.kind == "u"
            return Scale.spanning(levels[0], levels[1], is_whole)
        if self._range is None and picture.itemsize > 1:
            assert not isinstance(picture, YuvImage)
            self._range = self._state.recall(Ranging).scale_for(picture, self._bit_depth, counted)
        return self._range

    def to_8_bit(self) -> np.ndarray:
        """Returns a new array of the working picture as people would see it: 8-bit BGR or grey."""
        if self.has_colour:
            return self.colours().to_bgr()
        if not (scale := self.range()):
            return self.luma().copy()
        grey = np.empty(self.geometry.work_shape, np.uint8)
        scale.apply(self.luma(), grey)
        return grey

    def copy_of_frame(self) -> np.ndarray:
        """Returns a new array of the whole upright frame, as BGR or grey at its own depth."""
        frame = self._upright
        if isinstance(frame, YuvImage):
            return Colours(frame, self.workspace, name="frame rows").to_bgr()
        if frame.ndim == 3:
            frame = frame[:, :, 2::-1] if self.decoding.order == "rgb" else frame[:, :, :3]
        return frame.copy()

    def whole(self) -> View:
        """Returns a view of the whole upright frame, which shares no buffers or memories with this one."""
        workspace, geometry = type(self.workspace)(), self.geometry.whole()
        return View(self.frame, geometry, self.decoding, workspace, StreamState(), self._bit_depth)
