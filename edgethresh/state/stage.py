"""The stages of the pipeline. `pipeline/stages.py` lists the steps of each."""

from enum import IntEnum


class Stage(IntEnum):
    """A stage of the pipeline. They compare in the order in which a frame passes through them."""

    TURN = 0
    """Puts the camera's frame upright."""
    CROP = 1
    """Cuts the working picture out of the upright frame, and scales it."""
    SELECT = 2
    """Marks the pixels that decide the range of a deep picture and a global threshold."""
    PLANE = 3
    """Reduces the working picture to one 8-bit plane."""
    PREPARE = 4
    """Filters the plane."""
    THRESHOLD = 5
    """Turns the plane into a mask."""
    CLEAN = 6
    """Filters the mask."""
    MEASURE = 7
    """Takes numbers from the mask's white pixels."""
    LOCATE = 8
    """Says where the measured things are in the world."""
