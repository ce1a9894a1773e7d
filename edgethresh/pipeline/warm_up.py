"""Compiles a recipe's kernels ahead of its first frame."""

import numpy as np

from edgethresh.kernels.colour.packing import Packing
from edgethresh.kernels.runtime.workspace import Workspace
from edgethresh.pictures.colours import Colours
from edgethresh.pictures.yuv import YuvImage
from edgethresh.pipeline.pipeline import Pipeline
from edgethresh.pipeline.recipe import Recipe
from edgethresh.state.stream import StreamState

_SHAPE = (128, 160)


def warm_up(recipe: Recipe) -> None:
    """Sends drawn frames down every path that real ones can take."""
    rows, columns = np.indices(_SHAPE)
    pattern = ((rows // 16 + columns // 16) % 2 * 160 + (rows * 7 + columns * 13) % 41).astype(np.uint8)
    blank = np.full(_SHAPE, 128, np.uint8)
    changes = recipe.method.for_warm_up(blank)
    for step in recipe.steps:
        changes |= step.for_warm_up(blank)
    fitted, workspace, state = recipe.changed(changes), Workspace(), StreamState()
    pipeline = Pipeline(fitted, workspace)
    if recipe.needs_colour:
        pattern, blank = np.dstack([pattern, blank, ~pattern]), np.dstack([blank] * 3)
    for frame, is_still in ((pattern, False), (pattern, False), (blank, False), (pattern, True)):
        state.begin_frame(None, is_still)
        pipeline.run(frame, state)
    fitted.method.warm_up()
    for step in fitted.steps:
        step.warm_up()
    if recipe.keep_frame:
        yuv = YuvImage(Packing.YUV, (np.zeros((2, 6), np.uint8),), (2, 2, 3), limited=False)
        Colours(yuv, workspace).to_bgr()
