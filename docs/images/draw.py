"""Draws the figures of the README and the guides: each sample picture, and what edgethresh finds in it."""

from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

import edgethresh as et

HERE = Path(__file__).resolve().parent
SAMPLES = HERE.parents[1] / "examples" / "pictures"
PANEL_WIDTH, PANEL_HEIGHT = 640, 360
GAP, CAPTION_HEIGHT = 12, 52
MARK_COLOUR = "#ff9d00"
FONT = ImageFont.load_default(30)

# Each sample's caption, and the settings that its guide uses.
FIGURES = {
    "balls": ("A colour: where is the red ball?", {"colour": "red", "measure": "blobs", "fov": 62}),
    "tape": ("A line: where does it lead?", {"objects": "dark", "invert": True, "measure": "line"}),
    "label": ("Print and codes, in uneven light", {}),
}


def picture_and_mask(name, settings):
    """Returns the sample, and its mask with the measurements drawn on it."""
    path = SAMPLES / f"{name}.jpg"
    result = et.Binarizer(**settings)(et.read_image(path), still=True)
    mask = Image.fromarray(result.mask).convert("RGB")
    if result.measurements:
        draw_measurements(ImageDraw.Draw(mask), result.measurements)
    return Image.open(path), mask


def draw_measurements(pen, measurements):
    if measurements.blobs:
        blob = measurements.blobs.largest[0]
        (left, top, width, height), (x, y) = blob.box, blob.centroid
        pen.rectangle((left - 4, top - 4, left + width + 3, top + height + 3), outline=MARK_COLOUR, width=3)
        pen.text((24, 20), f"x {x:.0f}, y {y:.0f}\nyaw {blob.yaw:+.1f}°", MARK_COLOUR, FONT)
    if line := measurements.line:
        pen.line(line.path, MARK_COLOUR, 6, "curve")
        for x, y in (junction.point for junction in line.junctions):
            pen.ellipse((x - 22, y - 22, x + 22, y + 22), outline=MARK_COLOUR, width=4)
        words = f"offset {line.offset:+.0f} px\nheading {line.heading:+.0f}°"
        pen.text((PANEL_WIDTH - 24, PANEL_HEIGHT - 20), words, MARK_COLOUR, FONT, "rd", align="right")


def save_sheet(name, captions, rows):
    """Saves rows of panels as one picture, with a caption above each column."""
    size = (GAP + len(captions) * (PANEL_WIDTH + GAP), CAPTION_HEIGHT + len(rows) * (PANEL_HEIGHT + GAP))
    sheet = Image.new("RGB", size, "#e0e0e0")
    for column, caption in enumerate(captions):
        left = GAP + column * (PANEL_WIDTH + GAP)
        ImageDraw.Draw(sheet).text((left + PANEL_WIDTH / 2, CAPTION_HEIGHT / 2), caption, "black", FONT, "mm")
        for row, panels in enumerate(rows):
            sheet.paste(panels[column], (left, CAPTION_HEIGHT + row * (PANEL_HEIGHT + GAP)))
    # A smaller size and a palette keep the files small.
    sheet = sheet.resize((size[0] * 2 // 3, size[1] * 2 // 3), Image.Resampling.BOX)
    sheet.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1).save(HERE / f"{name}.png", optimize=True)


if __name__ == "__main__":
    pairs = {name: picture_and_mask(name, settings) for name, (_, settings) in FIGURES.items()}
    for name, pair in pairs.items():
        save_sheet(name, ("The picture", "The mask"), [pair])
    captions = [caption for caption, _ in FIGURES.values()]
    save_sheet("overview", captions, list(zip(*pairs.values(), strict=True)))
