"""Drawn and degraded scenes for fitting and judging `auto`. Each is a grey picture and its things."""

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
    """A ramp or a lamp."""
    rows, columns = np.indices(shape) / shape[1]
    x, y, floor = random.uniform(0, 1), random.uniform(0, 0.75), random.uniform(least, 1)
    light = columns if random.random() < 0.5 else np.exp(-((columns - x) ** 2 + (rows - y) ** 2) / 0.25)
    return floor + (1 - floor) * light


def grain(shape, random, size):
    """Of unit deviation."""
    smooth = cv2.GaussianBlur(random.normal(size=shape), (0, 0), size)
    return smooth / smooth.std()


def print_on(shape, random, margin=8):
    page, scale = np.zeros(shape, np.uint8), random.uniform(0.55, 1.1)
    for y in range(margin + round(30 * scale), shape[0] - margin - 6, round(40 * scale)):
        cv2.putText(page, " ".join(random.choice(_WORDS, 20)), (margin, y), 0, scale, 255, 2)
    page[:, shape[1] - margin :] = 0
    return page > 127


def discs(shape, random, radii, count):
    things = np.zeros(shape, np.uint8)
    for _ in range(20 * count):
        radius = round(random.uniform(*radii))
        centre = [int(random.integers(radius + 8, side - radius - 8)) for side in shape[::-1]]
        if count and not (things & cv2.circle(things * 0, centre, radius + 10, 1, -1)).any():
            things, count = cv2.circle(things, centre, radius, 1, -1), count - 1
    return things > 0


def tape_on(shape, random):
    rows, columns = np.indices(shape)
    centre = shape[1] * random.uniform(0.35, 0.65) + (rows - shape[0] / 2) * random.uniform(-0.4, 0.4)
    return abs(columns - centre) < random.uniform(4, 14)


def faint_print_in_a_border(shape, random):
    side, paper = int(random.integers(20, 45)), random.uniform(170, 230)
    things, scene = print_on(shape, random, side + 10), np.full(shape, random.uniform(5, 40))
    inside = np.s_[side:-side, side:-side]
    scene[inside] = (paper - random.uniform(28, 50) * things)[inside]
    return photograph(scene, random, noise=(1, 2.5)), things, scene > 60


def faint_beside_strong(shape, random):
    """In opposite parts of the frame."""
    ground, half = random.uniform(160, 220), (shape[0], shape[1] * 2 // 5)
    faint, strong = (
        print_on(half, random) if random.random() < 0.5 else discs(half, random, (8, 35), 4) for _ in range(2)
    )
    scene, things = np.full(shape, ground), np.zeros(shape, bool)
    scene[:, : half[1]] -= strong * (ground - random.uniform(10, 50))
    scene[:, -half[1] :] -= faint * random.uniform(28, 50)
    things[:, -half[1] :] = faint
    return photograph(scene, random, noise=(1, 2.5)), things, np.indices(shape)[1] > shape[1] / 2


def tape_in_a_shadow(shape, random):
    things, (rows, columns) = tape_on(shape, random), np.indices(shape)
    middle = shape[0] * random.uniform(0.3, 0.7) + (columns - shape[1] / 2) * random.uniform(-0.3, 0.3)
    shade = np.where(abs(rows - middle) < random.uniform(32, 60), random.uniform(0.5, 0.7), 1)
    return photograph(np.where(things, random.uniform(30, 55), 200) * shade, random), things, None


def marks_across_a_shadow(shape, random):
    (rows, columns), pitch = np.indices(shape), random.integers(40, 80)
    things = np.hypot(columns % pitch - pitch / 2, rows % pitch - pitch / 2) < random.uniform(5, 12)
    is_shaded = columns + rows * random.uniform(-0.3, 0.3) > shape[1] * random.uniform(0.4, 0.7)
    scene = np.where(things, 50, 210) * np.where(is_shaded, random.uniform(0.45, 0.7), 1)
    return photograph(scene, random), things, None


def mottled_things(shape, random):
    things = discs(shape, random, (shape[0] / 7, shape[0] / 4.5), 3)
    mottles = grain(shape, random, np.exp(random.uniform(-1, 1.7))) * random.uniform(10, 20)
    return photograph(255 - np.where(things, 170 + mottles, 30), random, (0.2, 0.9)), things, None


def things_of_any_size(shape, random):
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
    things, texture = tape_on(shape, random), grain(shape, random, random.uniform(0.8, 2.5))
    floor = 170 + texture * random.uniform(4, 14) * lighting(shape, random, 0.1)
    return photograph(np.where(things, 55, floor) * lighting(shape, random), random), things, None


def fine_detail(shape, random):
    """Modules of one to four pixels, or hairlines."""
    side, things = int(random.integers(1, 5)), np.zeros(shape, bool)
    things[60:180, 90:210] = (random.random((120 // side,) * 2) < 0.5).repeat(side, 0).repeat(side, 1)
    things[20:-20, 20:60:9] = True
    scene = np.where(things, random.uniform(0.1, 0.4), 1) * random.uniform(120, 230) * lighting(shape, random)
    return photograph(scene, random, (0.3 * side**0.7, 0.4 * side**0.7)), things, None


def specks_among_clouds(shape, random):
    """Negated, as a thermal camera would show them."""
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
    """With stains, a shadow and show-through. Drawn large and reduced, so that strokes may be thin."""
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
    ghosts = cv2.GaussianBlur(behind[:, ::-1], (0, 0), random.uniform(1.2, 2.5)) * random.uniform(0, 0.25)
    stains = np.maximum(grain(shape, random, 18) - 0.8, 0) * random.uniform(0, 0.25)
    paper = (1 - ghosts) * (1 - stains) * (1 + grain(shape, random, 1.2) * random.uniform(0.005, 0.025))
    scene = np.where(is_page, 215 * paper * (1 - ink * random.uniform(0.55, 0.85)), random.uniform(10, 70))
    is_shaded = columns - rows / 3 > shape[1] * random.uniform(0.4, 1)
    shade = cv2.GaussianBlur(is_shaded * random.uniform(0.2, 0.5), (0, 0), random.uniform(1, 10))
    return photograph(scene * (1 - shade), random, (0.4, 0.9)), (ink > 0.5) & is_page, None


KINDS = (
    faint_print_in_a_border,
    faint_beside_strong,
    tape_in_a_shadow,
    mottled_things,
    things_of_any_size,
    tape_on_a_textured_floor,
    fine_detail,
    marks_across_a_shadow,
    specks_among_clouds,
)


def is_also_bright(kind, seed):
    """Whether to judge its negative. That of a shadow or of print would be unlike any real scene."""
    return kind is specks_among_clouds or (kind in (things_of_any_size, mottled_things) and seed % 4 > 1)


def scenes(kind, seeds):
    """(picture, labels), with dark things. 255 is a thing, 0 is ground and 128 is not scored."""
    for seed in seeds:
        grey, things, scored = kind(
            _SHAPES[seed % 2], np.random.default_rng([seed, [*KINDS, page_on_a_desk].index(kind)])
        )
        labels = things * np.uint8(255)
        if scored is not None:
            labels[cv2.erode(scored.view(np.uint8), np.ones((5, 5), np.uint8)) == 0] = 128
        yield grey, labels


def bordered(grey, labels):
    """Inside 40 black pixels, which are not scored."""
    return np.pad(grey, 40, constant_values=10), np.pad(labels, 40, constant_values=128)


def worn(grey, seed):
    """As a poorer camera would have taken it."""
    random = np.random.default_rng(seed)
    scale = random.uniform(0.55, 1)
    grey = cv2.resize(grey, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA).astype(float)
    hazy = grey + (255 - grey) * random.uniform(0, 0.4)
    dimmed = hazy * lighting(grey.shape, random, 0.4) * random.uniform(0.5, 1)
    return compressed(photograph(dimmed, random, (0.2, 1.1), (0.3, 2.5)), random)


def codes(seeds):
    """(picture, text): small, blurred and shaded, with print around, so that many are hard to read."""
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
