"""Draws a comparison sheet: the picture and its histogram above a grid of labelled masks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

_PAPER, _PLOT, _FRAME, _BARS = "#e9ecf1", "#ffffff", "#9aa3b0", "#b4bcc8"
_INK, _FAINT = "#14181f", "#505a69"
_MARK_COLOURS = ("#c2281e", "#1463c4", "#14803c", "#a35a00", "#8a36c0", "#007d86", "#c01f7c", "#5c6a00")
# All lengths are in pixels.
_MARGIN, _GAP, _LINE, _LABEL_LINE = 24, 16, 21, 17
_GRID_WIDTH = 2000
_NARROWEST_CELL, _WIDEST_CELL, _NARROWEST_PLOT = 260, 640, 900
_HEAD_HEIGHT = 400


@dataclass(frozen=True)
class Panel:
    picture: np.ndarray
    """The picture is 8-bit grey or BGR, of any size."""
    title: str
    corner: str = ""
    """This text is shown to the right of the title."""
    lines: tuple[str, ...] = ()
    marks: tuple[float, ...] = ()
    """These thresholds, on the 256-level scale, are drawn in the histogram."""
    mark_label: str = ""


@dataclass(frozen=True)
class Grid:
    columns: int
    cell: tuple[int, int]
    """Each mask gets this width and height."""

    @classmethod
    def fitting(cls, shape: tuple[int, ...], count: int, columns: int | None = None) -> "Grid":
        aspect = shape[0] / shape[1]
        if columns is None or columns > 12:
            columns = count if count <= 3 else min(max(round(math.sqrt(count * aspect * 1.4)), 3), 7, count)
        width = min(max((_GRID_WIDTH + _GAP) // columns - _GAP, _NARROWEST_CELL), _WIDEST_CELL)
        return cls(columns, (width, max(min(round(width * aspect), width * 3 // 2), 1)))


def shrink(picture: np.ndarray, room: tuple[int, int]) -> np.ndarray:
    """Scales a picture to fit `room`. It averages when reducing, and keeps square pixels when enlarging."""
    height, width = picture.shape[:2]
    scale = min(room[0] / width, room[1] / height)
    size = (max(round(width * scale), 1), max(round(height * scale), 1))
    return cv2.resize(picture, size, interpolation=cv2.INTER_AREA if scale < 1 else cv2.INTER_NEAREST)


def draw_sheet(
    heading: str, originals: Sequence[Panel], counts: np.ndarray, panels: Sequence[Panel], grid: Grid
) -> np.ndarray:
    """Returns the sheet as a BGR picture."""
    step_x = grid.cell[0] + _GAP
    step_y = _caption_height(panels) + grid.cell[1] + _GAP
    head_cell = (min(grid.cell[0], 480), min(grid.cell[1], _HEAD_HEIGHT))
    plot_left = _MARGIN + len(originals) * (head_cell[0] + _GAP)
    width = max(_MARGIN + grid.columns * step_x - _GAP, plot_left + _NARROWEST_PLOT) + _MARGIN
    head_top = _MARGIN + 2 * _LINE
    plot_top = head_top + _caption_height(originals)
    marks = _place_marks(panels, width - _MARGIN - plot_left)
    plot_bottom = plot_top + max(head_cell[1], _labels_height(marks) + 150)
    grid_top = plot_bottom + 2 * _LINE
    height = grid_top + math.ceil(len(panels) / grid.columns) * step_y + _MARGIN - _GAP

    sheet = Image.new("RGB", (width, height), _PAPER)
    pen = ImageDraw.Draw(sheet)
    _write(pen, (_MARGIN, _MARGIN), heading, 24, _INK, width - 2 * _MARGIN)
    for index, panel in enumerate(originals):
        _draw_panel(sheet, panel, (_MARGIN + index * (head_cell[0] + _GAP), head_top), plot_top, head_cell)
    _write(pen, (plot_left, head_top), "histogram (square root of the count)", 17, _INK, _NARROWEST_PLOT)
    _draw_histogram(pen, counts, marks, (plot_left, plot_top, width - _MARGIN, plot_bottom))
    for index, panel in enumerate(panels):
        left, top = _MARGIN + index % grid.columns * step_x, grid_top + index // grid.columns * step_y
        colour = next((mark.colour for mark in marks if mark.panel == index), _INK)
        _draw_panel(sheet, panel, (left, top), top + _caption_height(panels), grid.cell, colour)
    return cv2.cvtColor(np.asarray(sheet), cv2.COLOR_RGB2BGR)


class _Mark(NamedTuple):
    panel: int
    colour: str
    places: list[float]
    """The threshold lines lie this many pixels from the left of the plot."""
    text: str
    text_span: tuple[float, float]
    row: int
    """The label's row is counted upward from the bars."""


def _place_marks(panels: Sequence[Panel], width: int) -> list[_Mark]:
    """Lays out the labels. They point outward and rise towards the middle, so that no line crosses one."""
    marked = sorted((panel.marks[0], index) for index, panel in enumerate(panels) if panel.marks)
    half = len(marked) // 2
    marks: list[_Mark] = []
    for order in (*range(half), *reversed(range(half, len(marked)))):
        index = marked[order][1]
        text = panels[index].mark_label
        places = [min(max(level + 1, 0), 256) * width / 256 for level in panels[index].marks]
        length = _font(14).getlength(text) + 10
        leftward = places[0] > length if order < half else places[0] > width - length
        left = places[0] - length * leftward
        beneath = [m.row for m in marks if m.text_span[0] <= left + length and left <= m.text_span[1]]
        colour = _MARK_COLOURS[order % len(_MARK_COLOURS)]
        marks.append(_Mark(index, colour, places, text, (left, left + length), 1 + max(beneath, default=0)))
    return marks


def _labels_height(marks: Sequence[_Mark]) -> int:
    return 8 + _LABEL_LINE * max((mark.row for mark in marks), default=0)


def _draw_histogram(pen: Any, counts: np.ndarray, marks: Sequence[_Mark], box: tuple[int, ...]) -> None:
    left, top, right, bottom = box
    bars_top = top + _labels_height(marks)
    edges = np.linspace(left, right, 257)
    heights = np.sqrt(counts / counts.max()) * (bottom - bars_top)
    pen.rectangle(box, _PLOT)
    for level in np.flatnonzero(counts).tolist():
        pen.rectangle((edges[level], bottom - max(heights[level], 2), edges[level + 1], bottom), _BARS)
    for level in (*range(0, 256, 32), 255):
        middle = (edges[level] + edges[level + 1]) / 2
        pen.line((middle, bottom, middle, bottom + 4), _FAINT)
        pen.text((middle, bottom + 6), str(level), _FAINT, _font(14), anchor="ma")
    for mark in sorted(marks, key=lambda mark: -mark.row):
        label_top = bars_top - mark.row * _LABEL_LINE
        for number, place in enumerate(mark.places):
            pen.line((left + place, bars_top if number else label_top, left + place, bottom), mark.colour, 2)
        pen.text((left + mark.text_span[0] + 5, label_top), mark.text, mark.colour, _font(14))
    pen.rectangle(box, outline=_FRAME)


def _draw_panel(
    sheet: Image.Image,
    panel: Panel,
    corner: tuple[int, int],
    picture_top: int,
    cell: tuple[int, int],
    colour: str = _INK,
) -> None:
    pen, (left, top) = ImageDraw.Draw(sheet), corner
    pen.text((left + cell[0], top + 2), panel.corner, _FAINT, _font(15), anchor="ra")
    _write(pen, corner, panel.title, 17, colour, cell[0] - _font(15).getlength(panel.corner) - 8)
    for number, line in enumerate(panel.lines, 1):
        _write(pen, (left, top + number * _LINE), line, 15, _FAINT, cell[0])
    pixels = shrink(panel.picture, cell)
    sheet.paste(Image.fromarray(pixels if pixels.ndim == 2 else pixels[..., ::-1]), (left, picture_top))
    pen.rectangle(
        (left - 1, picture_top - 1, left + pixels.shape[1], picture_top + len(pixels)), outline=_FRAME
    )


def _caption_height(panels: Sequence[Panel]) -> int:
    return (1 + max(len(panel.lines) for panel in panels)) * _LINE + 3


def _write(pen: Any, corner: tuple[int, int], text: str, size: int, colour: str, room: float) -> None:
    while len(text) > 4 and _font(size).getlength(text) > room:
        text = text[:-4] + "..."
    pen.text(corner, text, colour, _font(size))


@cache
def _font(size: int) -> Any:
    return ImageFont.load_default(size)
