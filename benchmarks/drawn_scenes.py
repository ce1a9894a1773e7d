"""Draws scenes for fitting and judging `auto`.

Each kind of scene is a function of a shape and a random generator. It returns a grey picture, where its
objects are, and which of its pixels are scored, or None for all.
"""

import cv2
import numpy as np

from benchmarks.public_data import with_noise

_SHAPES = ((240, 320), (480, 640))
_WORDS = ["pack my", "box with", "five dozen", "jugs of", "quick brown", "fox 0123", "Size LOT"]


def photograph(scene, random, blur=(0.6, 1.1), noise=(1.0, 3.0)):
    blurred = cv2.GaussianBlur(scene.astype(np.float32), (0, 0), random.uniform(*blur))
    return with_noise(blurred, random.uniform(*noise), random.integers(1 << 30))


def compressed(grey, random):
    return cv2.imdecode(
        cv2.imencode(".jpg", grey, [cv2.IMWRITE_JPEG_QUALITY, int(random.integers(60, 98))])[1], 0
    )


def lighting(shape, random, least=0.5):
    """Returns the light of a ramp or of a lamp, which falls from 1 to no less than `least`."""
    rows, columns = np.indices(shape) / shape[1]
    x, y, floor = random.uniform(0, 1), random.uniform(0, 0.75), random.uniform(least, 1)
    light = columns if random.random() < 0.5 else np.exp(-((columns - x) ** 2 + (rows - y) ** 2) / 0.25)
    return floor + (1 - floor) * light


def grain(shape, random, size):
    """Returns blurred noise with a standard deviation of 1."""
    smooth = cv2.GaussianBlur(random.normal(size=shape), (0, 0), size)
    return smooth / smooth.std()


def print_on(shape, random, margin=8):
    page, scale = np.zeros(shape, np.uint8), random.uniform(0.55, 1.1)
    for y in range(margin + round(30 * scale), shape[0] - margin - 6, round(40 * scale)):
        cv2.putText(page, " ".join(random.choice(_WORDS, 20)), (margin, y), 0, scale, 255, 2)
    page[:, shape[1] - margin :] = 0
    return page > 127


def discs(shape, random, radii, count):
    objects = np.zeros(shape, np.uint8)
    for _ in range(20 * count):
        radius = round(random.uniform(*radii))
        centre = [int(random.integers(radius + 8, side - radius - 8)) for side in shape[::-1]]
        if count and not (objects & cv2.circle(objects * 0, centre, radius + 10, 1, -1)).any():
            objects, count = cv2.circle(objects, centre, radius, 1, -1), count - 1
    return objects > 0


def tape_on(shape, random):
    rows, columns = np.indices(shape)
    centre = shape[1] * random.uniform(0.35, 0.65) + (rows - shape[0] / 2) * random.uniform(-0.4, 0.4)
    return abs(columns - centre) < random.uniform(4, 14)


def faint_print_in_a_border(shape, random):
    side, paper = int(random.integers(20, 45)), random.uniform(170, 230)
    objects, scene = print_on(shape, random, side + 10), np.full(shape, random.uniform(5, 40))
    inside = np.s_[side:-side, side:-side]
    scene[inside] = (paper - random.uniform(28, 50) * objects)[inside]
    return photograph(scene, random, noise=(1, 2.5)), objects, scene > 60


def faint_beside_strong(shape, random):
    """Draws faint marks and strong ones, in opposite parts of the frame."""
    background, half = random.uniform(160, 220), (shape[0], shape[1] * 2 // 5)
    faint, strong = (
        print_on(half, random) if random.random() < 0.5 else discs(half, random, (8, 35), 4) for _ in range(2)
    )
    scene, objects = np.full(shape, background), np.zeros(shape, bool)
    scene[:, : half[1]] -= strong * (background - random.uniform(10, 50))
    scene[:, -half[1] :] -= faint * random.uniform(28, 50)
    objects[:, -half[1] :] = faint
    return photograph(scene, random, noise=(1, 2.5)), objects, np.indices(shape)[1] > shape[1] / 2


def tape_in_a_shadow(shape, random):
    objects, (rows, columns) = tape_on(shape, random), np.indices(shape)
    middle = shape[0] * random.uniform(0.3, 0.7) + (columns - shape[1] / 2) * random.uniform(-0.3, 0.3)
    shade = np.where(abs(rows - middle) < random.uniform(32, 60), random.uniform(0.5, 0.7), 1)
    return photograph(np.where(objects, random.uniform(30, 55), 200) * shade, random), objects, None


def marks_across_a_shadow(shape, random):
    (rows, columns), pitch = np.indices(shape), random.integers(40, 80)
    objects = np.hypot(columns % pitch - pitch / 2, rows % pitch - pitch / 2) < random.uniform(5, 12)
    is_shaded = columns + rows * random.uniform(-0.3, 0.3) > shape[1] * random.uniform(0.4, 0.7)
    scene = np.where(objects, 50, 210) * np.where(is_shaded, random.uniform(0.45, 0.7), 1)
    return photograph(scene, random), objects, None


def mottled_objects(shape, random):
    objects = discs(shape, random, (shape[0] / 7, shape[0] / 4.5), 3)
    mottles = grain(shape, random, np.exp(random.uniform(-1, 1.7))) * random.uniform(10, 20)
    return photograph(255 - np.where(objects, 170 + mottles, 30), random, (0.2, 0.9)), objects, None


def objects_of_any_size(shape, random):
    rows, columns = np.indices(shape)
    choices = (
        discs(shape, random, (2, 8), 6),
        discs(shape, random, (10, 40), 5),
        discs(shape, random, (shape[0] / 5, shape[0] / 2.5), 1),
        np.hypot(rows, columns) < shape[0] * 0.6,
        print_on(shape, random),
        tape_on(shape, random),
        discs(shape, random, (28, 48), 3),
        abs(np.hypot(rows - shape[0] / 2, columns - shape[1] / 2) - shape[0] / 3) < random.uniform(8, 30),
    )
    choice = random.integers(len(choices))
    ratio = random.uniform(0.1, 0.35 if choice == 3 else 0.75)
    scene = np.where(choices[choice], ratio, 1) * random.uniform(90, 230) * lighting(shape, random, 0.35)
    return photograph(scene, random, (0.6, 1.4), (1, 4)), choices[choice], None


def tape_on_a_textured_floor(shape, random):
    objects, texture = tape_on(shape, random), grain(shape, random, random.uniform(0.8, 2.5))
    floor = 170 + texture * random.uniform(4, 14) * lighting(shape, random, 0.1)
    return photograph(np.where(objects, 55, floor) * lighting(shape, random), random), objects, None


def fine_detail(shape, random):
    """Draws a code with modules of one to four pixels, and hairlines."""
    side, objects = int(random.integers(1, 5)), np.zeros(shape, bool)
    objects[60:180, 90:210] = (random.random((120 // side,) * 2) < 0.5).repeat(side, 0).repeat(side, 1)
    objects[20:-20, 20:60:9] = True
    scene = (
        np.where(objects, random.uniform(0.1, 0.4), 1) * random.uniform(120, 230) * lighting(shape, random)
    )
    return photograph(scene, random, (0.3 * side**0.7, 0.4 * side**0.7)), objects, None


def specks_among_clouds(shape, random):
    """Draws the negative of what a thermal camera shows of small targets in the sky."""
    sizes = random.uniform(2, 4) * 2 ** np.arange(4)
    clouds = sum(grain(shape, random, size) * (size / sizes[-1]) ** 1.1 for size in sizes)
    spots = sum(
        np.exp(-np.sum((np.indices(shape).T - random.uniform(20, np.subtract(shape, 20))) ** 2, 2).T / spread)
        for spread in random.uniform(2, 9, random.integers(1, 4))
    )
    scene = random.uniform(110, 200) - np.maximum(clouds, random.uniform(-2, 0.5)) * random.uniform(3, 22)
    return (
        photograph(scene - spots * random.uniform(30, 90), random, (0.3, 0.5), (0.5, 2.5)),
        spots > 0.4,
        None,
    )


def page_on_a_desk(shape, random):
    """Draws a page with stains, a shadow and show-through. It is drawn large, so that strokes can be thin."""
    zoom = random.uniform(0.7, 2.2)
    large = [round(side * zoom) for side in shape]
    ink, behind = (
        cv2.resize(print_on(large, random, 40) * 1.0, shape[::-1], interpolation=cv2.INTER_AREA) for _ in "12"
    )
    rows, columns = np.indices(shape)
    across, down = (
        abs(each / side - 0.5) for each, side in ((columns + rows / 20, shape[1]), (rows, shape[0]))
    )
    is_page = (across < random.uniform(0.35, 0.47)) & (down < random.uniform(0.4, 0.55))
    show_through = cv2.GaussianBlur(behind[:, ::-1], (0, 0), random.uniform(1.2, 2.5)) * random.uniform(
        0, 0.25
    )
    stains = np.maximum(grain(shape, random, 18) - 0.8, 0) * random.uniform(0, 0.25)
    paper = (1 - show_through) * (1 - stains) * (1 + grain(shape, random, 1.2) * random.uniform(0.005, 0.025))
    scene = np.where(is_page, 215 * paper * (1 - ink * random.uniform(0.55, 0.85)), random.uniform(10, 70))
    is_shaded = columns - rows / 3 > shape[1] * random.uniform(0.4, 1)
    shade = cv2.GaussianBlur(is_shaded * random.uniform(0.2, 0.5), (0, 0), random.uniform(1, 10))
    return photograph(scene * (1 - shade), random, (0.4, 0.9)), (ink > 0.5) & is_page, None


def faint_among_strong(shape, random):
    """Draws parallel strokes, of which a few are much darker than the others."""
    background, width = random.uniform(120, 235), int(random.integers(2, 9))
    pitch, (rows, columns) = width + int(random.integers(12, 40)), np.indices(shape)
    stroke, place = np.divmod(columns + rows * random.choice([0, random.uniform(-0.6, 0.6)]), pitch)
    objects = (place < width) & (abs(rows / shape[0] - 0.5) < 0.35) & (abs(columns / shape[1] - 0.5) < 0.44)
    depth = np.where(stroke % random.integers(3, 8) == 2, random.uniform(60, 110), random.uniform(18, 35))
    return photograph(background - objects * depth, random, (0.6, 1.0), (1, 2.5)), objects, None


def tape_on_a_dim_floor(shape, random):
    """Draws tape among spots of glare, in half of the scenes with a white skirting board."""
    floor = random.uniform(25, 70) * lighting(shape, random, 0.6) * (1 + 0.04 * grain(shape, random, 1.5))
    tape, glare = tape_on(shape, random), discs(shape, random, (3, shape[0] / 7), int(random.integers(1, 7)))
    if random.random() < 0.5:
        rows, columns = np.indices(shape)
        glare |= abs(columns / 2 - rows - shape[1] * random.uniform(0.3, 0.4)) < random.uniform(6, 20)
    glare = cv2.GaussianBlur((glare & ~tape) * 1.0, (0, 0), random.uniform(0.5, 4))
    scene = floor * np.where(tape, 0.4, 1) + glare * random.uniform(90, 220)
    return photograph(scene, random, noise=(1, 2.5)), tape, None


def seven_segment_digits(shape, box, stroke):
    """Returns where the digits are on a display that fills `box`, which is (x, y, width, height)."""
    (left, top, width, height), digits = box, np.zeros(shape, np.uint8)
    tall, top = height * 2 // 3, top + height // 6
    wide, middle = tall // 2, tall // 2
    across = [((0, y), (wide, y)) for y in (0, middle, tall)]
    down = [((x, y), (x, y + middle)) for x in (0, wide) for y in (0, middle)]
    for place, x in enumerate(range(left + height // 5, left + width - wide - 8, wide * 3 // 2 + stroke)):
        for number, ends in enumerate(across + down):
            if number != (3 + 2 * place) % 8:
                first, last = np.add(ends, (x - stroke // 2, top - stroke // 2))
                digits[first[1] : last[1] + stroke, first[0] : last[0] + stroke] = 1
    return digits > 0


def _display(shape, random, panel, ink):
    width = int(shape[1] * random.uniform(0.35, 0.9))
    height = int(width * random.uniform(0.3, 0.55))
    left, top = (int(random.uniform(0.2, 0.8) * room) for room in (shape[1] - width, shape[0] - height))
    if random.random() < 0.5:
        stroke = max(2, int(height * random.uniform(0.04, 0.11)))
        digits = seven_segment_digits(shape, (left, top, width, height), stroke)
    else:
        scale, text = min(width / 130 * random.uniform(0.5, 1), height / 40), f"{random.uniform(10, 99):.2f}"
        origin, canvas = (left + width // 10, top + height // 2 + int(10 * scale)), np.zeros(shape, np.uint8)
        digits = cv2.putText(canvas, text, origin, 0, scale, 255, int(random.integers(2, 6))) > 127
    scene = np.full(shape, random.choice([random.uniform(200, 240), random.uniform(10, 240), panel]))
    scene[top : top + height, left : left + width] = panel
    return photograph(np.where(digits, ink, scene), random, noise=(1, 2.5)), digits, None


def dark_digits_on_a_display(shape, random):
    panel = random.uniform(90, 190)
    return _display(shape, random, panel, panel - random.uniform(28, 80))


def light_digits_on_a_display(shape, random):
    panel = random.uniform(10, 80)
    return _display(shape, random, panel, panel + random.uniform(40, 170))


_PLAIN_KINDS = (
    faint_print_in_a_border,
    faint_beside_strong,
    tape_in_a_shadow,
    mottled_objects,
    objects_of_any_size,
    tape_on_a_textured_floor,
    fine_detail,
    marks_across_a_shadow,
)
UNHINTED_KINDS = (*_PLAIN_KINDS, faint_among_strong)
"""`auto` should get these right with no hint."""
OBJECT_KINDS = (*UNHINTED_KINDS, specks_among_clouds, tape_on_a_dim_floor)
"""It should get these right when it is told that the objects are dark."""
PRINT_KINDS = (faint_print_in_a_border, page_on_a_desk, dark_digits_on_a_display, light_digits_on_a_display)
_EITHER_POLARITY = (objects_of_any_size, mottled_objects, faint_among_strong)
_SEED_ORDER = (
    *_PLAIN_KINDS,
    specks_among_clouds,
    page_on_a_desk,
    faint_among_strong,
    tape_on_a_dim_floor,
    dark_digits_on_a_display,
    light_digits_on_a_display,
)
"""A kind's place here is part of its seed, so a new one goes at the end."""


def is_also_bright(kind, seed):
    """Returns whether to judge a scene's negative. That of a shadow would be unlike any real scene."""
    return kind is specks_among_clouds or (kind in _EITHER_POLARITY and seed % 4 > 1)


def scenes(kind, seeds):
    """Yields (picture, labels). In the labels, 255 is an object, 0 is background and 128 is not scored."""
    for seed in seeds:
        grey, objects, scored = kind(
            _SHAPES[seed % 2], np.random.default_rng([seed, _SEED_ORDER.index(kind)])
        )
        labels = objects * np.uint8(255)
        if scored is not None:
            labels[cv2.erode(scored.view(np.uint8), np.ones((5, 5), np.uint8)) == 0] = 128
        yield grey, labels


def bordered(grey, labels):
    """Returns the picture and its labels inside a black border of 40 pixels, which is not scored."""
    return np.pad(grey, 40, constant_values=10), np.pad(labels, 40, constant_values=128)


def worn(grey, seed):
    """Returns the picture as a poorer camera would have taken it."""
    random = np.random.default_rng(seed)
    scale = random.uniform(0.55, 1)
    grey = cv2.resize(grey, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA).astype(float)
    hazy = grey + (255 - grey) * random.uniform(0, 0.4)
    dimmed = hazy * lighting(grey.shape, random, 0.4) * random.uniform(0.5, 1)
    return compressed(photograph(dimmed, random, (0.2, 1.1), (0.3, 2.5)), random)


def codes(seeds):
    """Yields (picture, text) for codes so small, blurred or shaded that many are hard to read."""
    import zxingcpp

    for seed in seeds:
        random = np.random.default_rng([seed, 99])
        form = ("QRCode", "EAN13", "DataMatrix", "QRCode", "Aztec", "Code128")[seed % 6]
        text = "".join(map(str, random.integers(1, 10, 12 if form in ("EAN13", "Code128") else 40)))
        code = zxingcpp.create_barcode(text, getattr(zxingcpp.BarcodeFormat, form))
        modules = np.array(zxingcpp.write_barcode_to_image(code))
        pitch = random.uniform(1.3, 4.5) if form in ("EAN13", "Code128") else random.uniform(1.8, 6)
        side = round(1.25 * pitch * max(modules.shape)) + 60
        turn = cv2.getRotationMatrix2D([2 * n for n in modules.shape[::-1]], random.normal(0, 4), pitch / 2)
        turn[:, 2] += side - 2 * np.array(modules.shape[::-1])
        around = ~print_on((2 * side, 2 * side), random) * np.uint8(255) | np.uint8(255 * (seed % 4 > 0))
        cv2.warpAffine(modules.repeat(4, 0).repeat(4, 1), turn, around.shape, around, borderMode=5)
        white = cv2.resize(around, (side, side), interpolation=cv2.INTER_AREA) / 255
        ink, light = random.uniform(0.05, 0.6), random.uniform(70, 240) * lighting(white.shape, random, 0.3)
        if random.random() < 0.25:
            shade = np.indices(white.shape)[seed // 6 % 2] > side * random.uniform(0.35, 0.65)
            light *= 1 - cv2.GaussianBlur(shade * random.uniform(0.3, 0.6), (0, 0), random.uniform(1, 8))
        grey = photograph(
            (ink + (1 - ink) * white) * light,
            random,
            (0.15 * pitch, 0.65 * pitch),
            (0.3, random.choice([1, 4])),
        )
        yield compressed(grey, random), code.text
