"""Draws tracks whose centre line is known, and scores a followed line against it."""

from typing import NamedTuple

import cv2
import numpy as np

SHAPE = (480, 640)
KINDS = ("bend", "corner", "switchback", "dashed", "gap", "narrowing")
JUNCTIONS = {"fork": (-35, 35), "side": (0, 60), "tee": (-90, 90), "spur": (-90, 0), "crossing": (-90, 0, 90)}


class Track(NamedTuple):
    picture: np.ndarray
    centre: np.ndarray
    """The centre line's points are complex, x + iy, and lie one pixel apart from the near end on."""
    junction: complex = 0j
    headings: tuple[float, ...] = ()


def drive(start, heading, legs):
    """Returns a centre line.

    Each leg is a length and the degrees turned along it, and 0 length is a corner.
    """
    places = [start]
    for length, turn in legs:
        for _ in range(round(length)):
            heading += turn / round(length)
            places.append(places[-1] - 1j * np.exp(1j * np.radians(heading)))
        heading += turn * (not length)
    places = np.array(places)
    outside = (places.real < 0) | (places.real > SHAPE[1] - 1) | (places.imag < 0) | (places.imag > SHAPE[0])
    return places[: np.argmax(outside)] if outside.any() else places


def paint(tape, centre, widths, is_there=True):
    """Paints the tape at four times the resolution, so that its edges come out anti-aliased."""
    directions = np.gradient(centre)
    sides = 1j * directions / np.abs(directions) * widths / 2
    for index in np.flatnonzero(np.broadcast_to(is_there, centre.shape)[:-1]):
        near, far, side = centre[index], centre[index + 1], sides[index]
        corners = (
            np.array([near - side, near + side, far + sides[index + 1], far - sides[index + 1]]) * 4
            + 1.5
            + 1.5j
        )
        cv2.fillPoly(tape, [np.rint([corners.real, corners.imag]).T.astype(np.int32)], 255)


def photograph(tape, random):
    cover = cv2.resize(tape, SHAPE[::-1], interpolation=cv2.INTER_AREA) / 255
    light = np.linspace(*random.uniform(0.7, 1.1, 2), SHAPE[1])
    picture = cv2.GaussianBlur((200 - 160 * cover) * light, (0, 0), 0.8) + random.normal(0, 2, SHAPE)
    return picture.clip(0, 255).astype(np.uint8)


def track(kind, seed):
    random = np.random.default_rng([seed, KINDS.index(kind)])
    between, side, width = random.uniform, random.choice([-1, 1]), random.uniform(8, 30)
    legs = [
        (between(40, 140), 0),
        (between(120, 260), side * between(15, 75)),
        (between(150, 300), -side * between(0, 90)),
    ]
    if kind == "corner":
        legs = [(between(70, 250), 0), (0, side * between(75, 105)), (between(100, 220), 0), (0, -side * 90)]
    if kind == "switchback":
        bend = np.pi * between(max(1.3 * width, 22), 55)
        legs = [(between(40, 70), 0), (bend / 2, side * 90), (between(20, 110), 0), (bend, -side * 180)]
        legs += [(between(100, 220), 0), (bend, side * 180)]
    start = complex(between(230, 410), SHAPE[0])
    centre = drive(start, between(-20, 20) * (0.4 if kind == "switchback" else 1), [*legs, (900, 0)])
    widths = width * (0.25 + 1.1 * centre.imag / SHAPE[0] if kind == "narrowing" else 1)
    distance, is_there = np.arange(len(centre)), True
    if kind == "dashed":
        dash, gap = width * between(2, 4), width * between(1, 2.5)
        is_there = distance % (dash + gap) < dash
    if kind == "gap":
        is_there = abs(distance - between(0.25, 0.7) * len(centre)) > between(10, 40)
    tape = np.zeros(np.multiply(SHAPE, 4), np.uint8)
    paint(tape, centre, widths, is_there)
    return Track(photograph(tape, random), centre[: np.flatnonzero(distance * is_there)[-1]])


def junction(kind, seed):
    random = np.random.default_rng([seed, 10 + list(JUNCTIONS).index(kind)])
    width, lean, mirror = random.uniform(8, 30), random.uniform(-25, 25), random.choice([-1, 1])
    centre = drive(complex(random.uniform(240, 400), SHAPE[0]), lean, [(random.uniform(110, 340), 0)])
    headings = sorted(lean + mirror * turn + random.uniform(-12, 12) * bool(turn) for turn in JUNCTIONS[kind])
    tape = np.zeros(np.multiply(SHAPE, 4), np.uint8)
    for part in (centre, *(drive(centre[-1], heading, [(900, 0)]) for heading in headings)):
        paint(tape, part, width)
    cv2.circle(tape, (round(4 * centre[-1].real), round(4 * centre[-1].imag)), round(2 * width), 255, -1)
    return Track(photograph(tape, random), centre, centre[-1], tuple(headings))


def is_followed(line, truth):
    """Returns whether the path starts at the near end and matches the centre line.

    Each must be within 6 pixels of the other over 90 % of its length.
    """
    if not line.valid:
        return False
    corners = np.array([complex(*point) for point in line.path])
    path = np.interp(np.arange(0, len(corners) - 1, 0.25), np.arange(len(corners)), corners)
    apart = np.abs(path[:, None] - truth.centre) <= 6
    return abs(path[0] - truth.centre[0]) < 20 and min(apart.any(0).mean(), apart.any(1).mean()) >= 0.9


def has_its_branches(line, truth):
    if [len(found.headings) for found in line.junctions] != [len(truth.headings)]:
        return False
    (found,) = line.junctions
    is_there = abs(complex(*found.point) - truth.junction) < 20
    return is_there and np.abs(np.subtract(found.headings, truth.headings)).max() <= 15
