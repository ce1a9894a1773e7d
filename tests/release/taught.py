"""The recipes that a release is taught, and checksums of the masks that they give."""

import json

import cv2
import numpy as np
import tomli

import edgethresh as et
from tests.release import masks
from tests.release.running import edgethresh

_Y, _X = np.indices((masks.HEIGHT, masks.WIDTH))
_MARKS = (_Y > 95) & (_Y % 12 < 6) & (_X % 9 < 1 + _X // 60)
_TAPE = abs(_X - 80 - _Y // 6) < 5
_DISC = (_X - 40) ** 2 + (_Y - 45) ** 2 < 600
_RING = abs((_X - 130) ** 2 + (_Y - 40) ** 2 - 400) < 170

LESSONS = {
    "marks": (masks.scene, _MARKS & ~_TAPE),
    "disc": (masks.coloured, _DISC),
    "dark": (masks.scene, _MARKS | _TAPE | _RING),
    "everything": (masks.scene, _MARKS | _TAPE | _RING | _DISC),
}
"""For each recipe, what draws its picture and which pixels are wanted."""


def checksums(name, **settings):
    """Returns checksums of the masks of stills and of a stream, on pictures that were not taught."""
    frames = [LESSONS[name][0](step) for step in range(1, 5)]
    binarizer = et.Binarizer(**settings)
    return {
        "stills": masks.checksum(et.binarize(frame, **settings) for frame in frames),
        "stream": masks.checksum(binarizer(frame).mask for frame in frames),
    }


def write_recipes(scratch, target):
    """Saves each recipe as the command writes it and as a program would, and returns its checksums."""
    found = {}
    for name, (draw, wanted) in LESSONS.items():
        labels, path = wanted * np.uint8(255), target / f"taught-{name}.toml"
        cv2.imwrite(str(scratch / f"{name}.png"), draw())
        cv2.imwrite(str(scratch / f"{name}.gt.png"), labels)
        edgethresh(scratch, "teach", f"{name}.png", "-o", path)
        recipe = et.teach([draw()], [labels])
        assert recipe == tomli.loads(path.read_text())
        path.with_suffix(".json").write_text(json.dumps(recipe) + "\n")
        found[name] = checksums(name, **recipe)
    return found
