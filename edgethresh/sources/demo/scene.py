"""Draws the demo: dark objects on a pale bench, under a moving lamp, seen by a noisy sensor.

The scene has what troubles each classical method: deep shade beside bright light, a large solid object, small
objects, print and bare background. Nearly all of it is drawn once, so a frame costs two passes.
"""

import math
from functools import cached_property

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from edgethresh.kernels.colour.packing import Packing
from edgethresh.pictures.yuv import YuvImage
from edgethresh.settings.of_sources import DEFAULT_FPS

BENCH, INK = 232, 62  # grey levels of the background and the objects, in full light
NOISE_SIGMA = 2.0  # grey levels

_QR_CODE = bytes.fromhex(  # 21 x 21 modules that read "edgethresh"
    "fea3fc15106e8abb7525dba62ec13107faafe01400b7225c006f56fb"
    "d7f8d08165710041c3fa8f905fadba10e5d732aeb41904b41fedde00"
)
_PRINT = ("Camera frames in,", "black and white out,", "in any light.")
_RED, _GREEN, _BLUE = (-22, 80), (-20, -34), (72, -28)  # (U, V), as offsets from 128
_SUBPIXEL_BITS = 4
_NOISE_SHIFTS = 1 << 16


class Scene:
    """Frame `number` is the same picture whenever, and in whatever order, it is drawn."""

    def __init__(self, size: tuple[int, int], fps: float = DEFAULT_FPS) -> None:
        self._width, self._height = size
        self._fps = fps
        self._unit = min(self._height, self._width * 0.75)
        self._belt_top = round(self._height * 0.86)
        self._bench = np.full((self._height, self._width), BENCH, np.uint8)
        self._print_words()
        self._print_code()
        self._tape = self._make_tape()
        self._belt = self._make_belt()
        self._light = self._make_light()
        self._noise = _make_noise(self._bench.size + _NOISE_SHIFTS)

    def draw(self, number: int, out: np.ndarray | None = None) -> np.ndarray:
        """Draws frame `number` in grey."""
        seconds = number / self._fps
        lit = cv2.multiply(self._arrange(seconds), self._light_at(seconds), out, scale=1 / 255)
        shift = (number * number * 7919 + number * 104_729) % _NOISE_SHIFTS
        noise = self._noise[shift : shift + lit.size].reshape(lit.shape)
        return cv2.addWeighted(lit, _exposure(seconds), noise, 1, -128, lit)

    def draw_in_colour(self, number: int, out: np.ndarray | None = None) -> YuvImage:
        """Draws frame `number` with the same luma as `draw`, and a red gear, blue tape and green parts."""
        grey, seconds = self.draw(number, out), number / self._fps
        half = (-(-self._width // 2), -(-self._height // 2))
        bench, light = (cv2.resize(plane, half) for plane in (self._bench, self._light_at(seconds)))
        paint = cv2.multiply(cv2.subtract(np.full_like(bench, BENCH), bench), light, scale=1 / (BENCH - INK))
        scale = _exposure(seconds) / 255
        u, v = (
            cv2.multiply(paint, tint, scale=scale, dtype=cv2.CV_8S).view(np.uint8) ^ 128
            for tint in self._tints
        )
        return YuvImage(
            Packing.PLANAR, (grey, u, v), (self._height, self._width, 3), limited=False, row_shift=1
        )

    def truth(self, number: int) -> np.ndarray:
        """Returns the ground-truth mask of frame `number`."""
        return (self._arrange(number / self._fps) > (BENCH + INK) // 2).astype(np.uint8) * 255

    def _light_at(self, seconds: float) -> np.ndarray:
        left = round((self._light.shape[1] - self._width) * (0.5 + 0.5 * math.sin(0.45 * seconds)))
        return self._light[:, left : left + self._width]

    @cached_property
    def _tints(self) -> list[np.ndarray]:
        """Returns the U and V offsets of any object at each position, at half resolution."""
        tints, tape = np.zeros((self._height, self._width, 2), np.int8), self._tape.shape[1] // 2
        tints[:, self._width // 2 - tape :] = _BLUE
        tints[:, self._width // 2 + tape :] = _RED
        tints[self._belt_top :] = _GREEN
        return [np.ascontiguousarray(tints[::2, ::2, index]) for index in (0, 1)]

    def _arrange(self, seconds: float) -> np.ndarray:
        """Returns the unlit bench, with the moving objects where they are at this time."""
        rows, (_, columns) = self._belt_top, self._tape.shape
        top, left = -round(0.16 * self._unit * seconds) % max(rows, 1), (self._width - columns) // 2
        self._bench[:rows, left : left + columns] = self._tape[top : top + rows]
        along = round(0.12 * self._unit * seconds) % self._width
        self._bench[rows:] = self._belt[:, along : along + self._width]
        self._turn_gear(0.5 * seconds)
        return self._bench

    def _print_words(self) -> None:
        page = Image.fromarray(self._bench)
        pen, left = ImageDraw.Draw(page), 0.04 * self._width
        scale = min(self._height, self._width * 0.66)
        title = ImageFont.load_default(max(1, 0.105 * scale))
        pen.text((left, 0.07 * self._height), "edgethresh", INK, title, stroke_width=round(0.002 * scale))
        body = ImageFont.load_default(max(1, 0.055 * scale))
        for line, words in enumerate(_PRINT):
            pen.text((left, 0.07 * self._height + (0.16 + 0.07 * line) * scale), words, INK, body)
        self._bench[:] = np.asarray(page)

    def _print_code(self) -> None:
        dark = np.unpackbits(np.frombuffer(_QR_CODE, np.uint8), count=21 * 21).reshape(21, 21)
        module = int(0.013 * self._unit)
        code = np.where(dark, INK, BENCH).repeat(module, 0).repeat(module, 1)
        top, left = round(0.53 * self._height), round(0.05 * self._width)
        self._bench[top : top + len(code), left : left + len(code)] = code

    def _make_tape(self) -> np.ndarray:
        """Draws two periods of a winding line, so that a window of one period can scroll endlessly."""
        half = 0.09 * self._unit
        phase = np.arange(self._belt_top, dtype=np.float32)[:, None] * (2 * math.pi / max(self._belt_top, 1))
        centre = half + 0.05 * self._unit * np.sin(phase)
        outside = np.abs(np.arange(int(2 * half), dtype=np.float32) - centre) - 0.017 * self._unit
        tape = (INK + (BENCH - INK) * np.clip(outside + 0.5, 0, 1)).astype(np.uint8)
        return np.vstack([tape, tape])

    def _make_belt(self) -> np.ndarray:
        """Draws two periods of a row of nuts, washers and beads."""
        belt = np.full((self._height - self._belt_top, self._width), BENCH, np.uint8)
        parts = ((6, 0.034, 0.5), (24, 0.007, 0), (32, 0.026, 0.6), (24, 0.012, 0), (4, 0.02, 0)) * 3
        for place, (corners, radius, bore) in enumerate(parts):
            centre = ((place + 0.5) * self._width / len(parts), len(belt) * (0.5 + 0.1 * math.sin(2 * place)))
            _fill(belt, centre, np.full(corners, radius * self._unit), place, INK)
            if bore:
                _fill(belt, centre, np.full(32, bore * radius * self._unit), 0, BENCH)
        return np.hstack([belt, belt])

    def _make_light(self) -> np.ndarray:
        """Draws a pool of light crossed by a shadow. It is wider than the frame, so that it can move."""
        y, x = np.mgrid[0:1:120j, 0:1.7:360j]
        pool = 0.22 + 0.78 * np.exp(-(((x - 1.12) / 0.5) ** 2) - ((y - 0.25) / 0.95) ** 2)
        shadow = 1 - 0.4 * np.exp(-(((x + 0.45 * y - 1.5) / 0.1) ** 2))
        coarse = (255 * pool * shadow).round().astype(np.uint8)
        return cv2.resize(coarse, (math.ceil(1.7 * self._width), self._height))

    def _turn_gear(self, angle: float) -> None:
        radius = 0.245 * self._unit
        x, y = 0.785 * self._width, 0.42 * self._height
        reach = radius + 4  # anti-aliased edges extend past the radius
        self._bench[max(0, int(y - reach)) : int(y + reach), max(0, int(x - reach)) : int(x + reach)] = BENCH
        teeth = np.tile([1, 1, 0.85, 0.85, 0.85], 14) * radius
        _fill(self._bench, (x, y), teeth, angle, INK)
        _fill(self._bench, (x, y), np.full(6, 0.17 * radius), angle, BENCH)


def _exposure(seconds: float) -> float:
    return 0.88 + 0.14 * math.cos(0.8 * seconds)


def _make_noise(count: int) -> np.ndarray:
    """Returns Gaussian noise around 128. It is generated in parts, to avoid a frame-sized float array."""
    random, noise = np.random.default_rng(0), np.empty(count, np.uint8)
    for part in np.array_split(noise, 64):
        part[:] = random.normal(128.5, NOISE_SIGMA, part.size)
    return noise


def _fill(canvas: np.ndarray, centre: tuple[float, float], radii: np.ndarray, turn: float, grey: int) -> None:
    """Fills a polygon whose corners lie at equal angles around `centre`, at the distances in `radii`."""
    if not canvas.size:
        return
    angles = turn + np.arange(len(radii)) * (2 * math.pi / len(radii))
    corners = np.stack([centre[0] + radii * np.cos(angles), centre[1] + radii * np.sin(angles)], axis=1)
    fixed_point = (corners * (1 << _SUBPIXEL_BITS)).astype(np.int32)
    cv2.fillPoly(canvas, [fixed_point], (grey,), cv2.LINE_AA, _SUBPIXEL_BITS)
