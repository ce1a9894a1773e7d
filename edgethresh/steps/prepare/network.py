"""A plane that is bright on the things that teaching was shown: the output of a small neural network."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

from edgethresh import kernels
from edgethresh.lazy import np
from edgethresh.methods.method import Method
from edgethresh.pictures.view import View
from edgethresh.settings.declaring import numbers
from edgethresh.steps.prepare.feature_pyramid import (
    COLOURS,
    CONTRASTS,
    FEATURES,
    KINDS,
    LEVELS,
    PLANES,
    SCALES,
    FeaturePyramid,
)
from edgethresh.steps.step import Preparation, colours_for
from edgethresh.steps.values import Plane

if TYPE_CHECKING:
    from edgethresh.kernels.runtime.workspace import Workspace

UNITS = 11
"""The first unit is linear. The kernel has the same number, but `--help` must not load it."""
_INPUTS = (*(f"{kind}{scale}" for kind, scale in zip(KINDS, SCALES, strict=True)), "bias")
_MAX_WEIGHT = 2**15 - 1


class Network(Preparation):
    network = numbers(
        tuple(f"{name}.{unit}" for name in _INPUTS for unit in range(UNITS)),
        "The weights of a small neural network on the picture's features, which `teach` writes.",
        minimum=-1e5,
        maximum=1e5,
    )

    @classmethod
    def suits(cls, method: type[Method]) -> bool:
        return method.family != "colour"

    def is_on(self) -> bool:
        return self.network is not None

    def needs_colour(self) -> bool:
        assert self.network
        rows = (index for index, kind in enumerate(KINDS) if kind in COLOURS)
        return any(any(self.network[row * UNITS : (row + 1) * UNITS]) for row in rows)

    def apply(self, plane: Plane, view: View) -> None:
        colours = colours_for("network", view) if self._layer.uses_colour else None
        pyramid = FeaturePyramid(plane.pixels, colours, view.workspace)
        plane.pixels = self._layer.run(pyramid, view.workspace, view.scratch("network"))
        plane.may_show_more |= self._layer.uses_colour

    @cached_property
    def _layer(self) -> _Layer:
        assert self.network
        return _Layer(np.reshape(self.network, (-1, UNITS)), self.needs_colour())


class _Layer:
    """The network's weights, in the form that its kernels take."""

    def __init__(self, table: np.ndarray, uses_colour: bool) -> None:
        """`table` has a row for each feature and a last one for the biases, and a column for each unit."""
        self.uses_colour = uses_colour
        used = np.flatnonzero(table[:-1].any(axis=1))
        kinds = np.array(KINDS)[used]
        fraction = 1 << (kernels.network.WEIGHT_BITS + kernels.network.LEVEL_BITS)
        self._weights = table[used] * (fraction / kernels.features.ONE)
        self._is_contrast = np.isin(kinds, CONTRASTS)[:, None]
        self._planes = np.array([PLANES.index(kind) for kind in kinds], np.int64)
        is_at_scale = np.array(SCALES)[used] == np.array(list(FEATURES))[:, None]
        self._starts = [0, *is_at_scale.sum(axis=1).cumsum().tolist()]
        self._is_level_at_scale = (is_at_scale & np.isin(kinds, LEVELS)).astype(np.int64)
        self._biases = np.zeros((len(FEATURES), UNITS), np.int64)
        self._biases[0] = np.rint(table[-1] * fraction)

    def run(self, pyramid: FeaturePyramid, workspace: Workspace, out: np.ndarray) -> np.ndarray:
        """Writes the network's output to `out`, and returns that."""
        # The frame's gain and median are folded into the weights, so they cost nothing for each pixel.
        scaled = np.where(self._is_contrast, self._weights * pyramid.gain, self._weights)
        weights = np.rint(scaled).clip(-_MAX_WEIGHT, _MAX_WEIGHT).astype(np.int16)
        biases = (self._biases - pyramid.median * (self._is_level_at_scale @ weights)).astype(np.int32)
        repeated = weights[:, :, None].repeat(kernels.network.LANES, axis=2)
        sums = workspace.buffer("no sums", (UNITS, 1, pyramid.stacks[max(FEATURES)].shape[2]), np.int16)
        for index, scale in reversed(list(enumerate(FEATURES))):
            rows = slice(*self._starts[index : index + 2])
            terms = self._planes[rows], repeated[rows], biases[index]
            sums = _add_scale(pyramid, scale, terms, sums, workspace)
        workspace.in_bands(len(out), lambda _, first, end: kernels.network.finish(sums[0], first, end, out))
        return out


def _add_scale(
    pyramid: FeaturePyramid,
    scale: int,
    terms: tuple[np.ndarray, np.ndarray, np.ndarray],
    coarser: np.ndarray,
    workspace: Workspace,
) -> np.ndarray:
    """Returns each unit's sum over this scale and the coarser ones. At the finest, it returns the output."""
    stack = pyramid.stacks[scale]
    planes = 1 if scale == min(FEATURES) else UNITS
    sums = workspace.buffer(f"sums {scale}", (planes, *stack.shape[1:]), np.int16)

    def weigh(band: int, first: int, end: int) -> None:
        line = workspace.buffer(f"enlarged sums {scale}", (UNITS, stack.shape[2]), np.int16, band)
        kernels.network.weigh(stack, pyramid.widths[scale], first, end, *terms, coarser, line, sums)

    workspace.in_bands(stack.shape[1], weigh)
    return sums
