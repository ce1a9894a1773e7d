"""Draws docs/images/side-by-side.png: the demo scene under Otsu, Niblack and `auto`."""

from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

import edgethresh as et
from edgethresh.sources.demo.scene import Scene

PATH = Path(__file__).resolve().parents[1] / "docs" / "images" / "side-by-side.png"
FRAME = 100
PANEL = 400, 300
GAP, CAPTION = 8, 34
PAPER = 224


def main():
    frame = Scene((640, 480)).draw(FRAME)
    panels = {"Camera": frame} | {
        name: et.binarize(frame, name.lower()) for name in ("Otsu", "Niblack", "auto")
    }
    width, height = PANEL
    sheet = Image.new("L", (len(panels) * (width + GAP) + GAP, height + CAPTION + GAP), PAPER)
    for place, (name, picture) in enumerate(panels.items()):
        left = GAP + place * (width + GAP)
        sheet.paste(Image.fromarray(picture).resize(PANEL, Image.Resampling.BOX), (left, CAPTION))
        centre = left + width / 2, CAPTION / 2
        ImageDraw.Draw(sheet).text(centre, name, 0, ImageFont.load_default(22), anchor="mm")
    PATH.parent.mkdir(exist_ok=True)
    sheet.point(lambda grey: round(grey / 5) * 5).save(PATH, optimize=True)
    print(f"{PATH}: {PATH.stat().st_size // 1000} kB")


if __name__ == "__main__":
    main()
