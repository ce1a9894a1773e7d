"""Draws docs/images/auto-stages.png, which shows what each stage of `auto` makes of the demo scene."""

from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

import edgethresh as et
from edgethresh.kernels.auto.grids import LEFT, Cell, Patch
from edgethresh.kernels.runtime.workspace import Workspace
from edgethresh.methods.auto.edges import Edges
from edgethresh.methods.job import Job
from edgethresh.sources.demo.scene import Scene

PATH = Path(__file__).resolve().parents[1] / "docs" / "images" / "auto-stages.png"
FRAME = 100
PANEL = 400, 300
COLUMNS, GAP, CAPTION, PAPER = 3, 8, 34, 224


def stages(grey):
    """Returns a picture of each stage by its caption, with values from 0 to 255."""
    frame = Edges(Job(grey, np.empty_like(grey), Workspace()))
    frame.decide()
    rows, columns = frame.patch_shape
    patches = frame.patches[:, :rows, LEFT : LEFT + columns]
    return {
        "The picture": grey,
        "Edge cells": 255 * frame.plane(Cell.EDGE),
        "The level of the nearest edges": patches[Patch.LEVEL],
        "Each region's vote": 127.5 * (1 + patches[Patch.VOTE]),
        "The threshold": frame.plane(Cell.THRESHOLD),
        "The mask": frame.job.out,
    }


def main():
    panels, (width, height) = stages(et.to_grey(Scene((640, 480)).draw(FRAME))), PANEL
    size = COLUMNS * (width + GAP) + GAP, len(panels) // COLUMNS * (height + CAPTION) + GAP
    sheet = Image.new("L", size, PAPER)
    for place, (caption, values) in enumerate(panels.items()):
        row, column = divmod(place, COLUMNS)
        left, top = GAP + column * (width + GAP), row * (height + CAPTION)
        picture = cv2.resize(values.clip(0, 255).astype(np.uint8), PANEL, interpolation=cv2.INTER_AREA)
        sheet.paste(Image.fromarray(picture), (left, top + CAPTION))
        centre = left + width / 2, top + CAPTION / 2
        ImageDraw.Draw(sheet).text(centre, caption, 0, ImageFont.load_default(20), anchor="mm")
    sheet.point(lambda grey: round(grey / 5) * 5).save(PATH, optimize=True)  # Fewer greys make a small file.
    print(f"{PATH}: {PATH.stat().st_size // 1000} kB")


if __name__ == "__main__":
    main()
