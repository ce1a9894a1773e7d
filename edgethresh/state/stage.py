"""The stages of the pipeline. `pipeline/stages.py` lists the steps of each."""

from enum import IntEnum


class Stage(IntEnum):
    """A stage of the pipeline. They compare in the order in which a frame passes through them."""

    TURN = 0
    """Puts the camera's frame upright."""
    CROP = 1
    """Cuts the working picture out of the upright frame, and scales it."""
    PLANE = 2
    """Reduces the working picture to one 8-bit plane."""
    PREPARE = 3
    """Filters the plane."""
    THRESHOLD = 4
    """Turns the plane into a mask."""
    CLEAN = 5
    """Filters the mask."""
    MEASURE = 6
    """Takes numbers from the mask's white pixels."""
