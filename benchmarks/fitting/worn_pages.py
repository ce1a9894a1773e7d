"""Wears parts of labelled pages in ten ways, so that a fit sees more kinds of page than the public ones."""

import cv2
import numpy as np

from benchmarks.drawn_scenes import grain, lighting

_PART = 480, 640


def _blotches(shape, random, size):
    """Returns noise that is blurred over `size` pixels, with a standard deviation of about 1."""
    coarse = grain((shape[0] // 8 + 2, shape[1] // 8 + 2), random, size / 8)
    return cv2.resize(coarse, shape[::-1], interpolation=cv2.INTER_CUBIC)


def _unchanged(grey, ink, random):
    return grey, ink


def _faded(grey, ink, random):
    return 215 + (grey - np.median(grey)) * random.uniform(0.2, 0.5), ink


def _partly_faded(grey, ink, random):
    depth = np.maximum(cv2.medianBlur(grey.astype(np.uint8), 31) - grey, 0)
    near_ink = cv2.GaussianBlur(cv2.dilate(ink, np.ones((5, 5), np.uint8)) / 255, (0, 0), 1.5)
    fading = np.clip(_blotches(grey.shape, random, 60) + 0.5, 0, 1) * random.uniform(0.5, 0.8)
    return grey + depth * near_ink * fading, ink


def _with_gamma(grey, ink, random):
    return 255 * (grey / 255) ** random.choice([0.5, 2.2]), ink


def _unevenly_lit(grey, ink, random):
    return grey * lighting(grey.shape, random, 0.25), ink


def _stained(grey, ink, random):
    stains = np.clip(_blotches(grey.shape, random, 40) * random.uniform(1, 4), 0, 1)
    return grey * (1 - stains * random.uniform(0.25, 0.5)), ink


def _on_a_white_mount(grey, ink, random):
    """Makes the page a dark, ragged fragment, as a papyrus is."""
    from_centre = np.abs(np.indices(grey.shape).T / grey.shape - 0.5).max(axis=2).T
    inside = from_centre + 0.04 * _blotches(grey.shape, random, 25) < random.uniform(0.3, 0.42)
    fragment = grey * random.uniform(0.5, 0.7) * (1 + 0.04 * grain(grey.shape, random, 1.5))
    share = cv2.GaussianBlur(inside * 1.0, (0, 0), 1.2)
    return fragment * share + (1 - share) * random.normal(225, 1, grey.shape), ink * inside


def _grainy(grey, ink, random):
    return grey * (1 + random.uniform(0.02, 0.06) * grain(grey.shape, random, random.uniform(0.6, 2))), ink


_WAYS = (
    *((zoom, _unchanged) for zoom in (1, 0.5, 1.7)),
    *(
        (1, wear)
        for wear in (_faded, _partly_faded, _with_gamma, _unevenly_lit, _stained, _on_a_white_mount, _grainy)
    ),
)


def worn_parts(grey, ink, seed):
    """Yields (picture, labels) for a part of the page in each way. The labels are 255 on ink."""
    for number, (zoom, wear) in enumerate(_WAYS):
        random, how = np.random.default_rng([seed, number]), cv2.INTER_AREA if zoom < 1 else cv2.INTER_CUBIC
        page, labels = (cv2.resize(each, None, fx=zoom, fy=zoom, interpolation=how) for each in (grey, ink))
        for _ in range(30):  # It looks for a part that has its share of the writing.
            y, x = (random.integers(max(room, 0) + 1) for room in np.subtract(page.shape, _PART))
            part = np.s_[y : y + _PART[0], x : x + _PART[1]]
            if labels[part].mean() > 0.6 * labels.mean():
                break
        picture, labels = wear(page[part].astype(np.float32), (labels[part] > 127) * np.uint8(255), random)
        yield np.rint(picture).clip(0, 255).astype(np.uint8), labels
