"""Implements the alternatives to teaching. Each takes pictures and labels, and returns a mask function."""

import cv2
import numpy as np
from skimage.feature import multiscale_basic_features
from sklearn.ensemble import RandomForestClassifier

_PIXELS_PER_LABEL = 10_000


def _sample(features, labels):
    """Samples pixels of both labels, each weighted by the number of pixels that it stands for."""
    random, parts = np.random.default_rng(0), []
    for each, marks in zip(features, labels, strict=True):
        for label in (0, 255):
            pixels = each[marks == label]
            some = pixels[random.permutation(len(pixels))[:_PIXELS_PER_LABEL]]
            parts.append(
                (some, np.full(len(some), label > 0), np.full(len(some), len(pixels) / max(len(some), 1)))
            )
    return [np.concatenate(column) for column in zip(*parts, strict=True)]


def _hsv(picture):
    return cv2.cvtColor(np.atleast_3d(picture).repeat(3 if picture.ndim == 2 else 1, 2), cv2.COLOR_BGR2HSV)


def hsv_box(pictures, labels):
    """Fits a box in HSV as a user would, moving each of six sliders in turn to its best position."""
    pixels, wanted, weights = _sample(map(_hsv, pictures), labels)

    def inside(hsv, bounds):
        hue = (hsv[..., 0].astype(int) - bounds[0]) % 180 <= (bounds[1] - bounds[0]) % 180
        return hue & ((hsv[..., 1:] >= bounds[2::2]) & (hsv[..., 1:] <= bounds[3::2])).all(axis=-1)

    def score(bounds):
        white = inside(pixels, bounds)
        return weights[white & wanted].sum() / (weights[white].sum() + weights[wanted].sum())

    usual = int(np.bincount(pixels[wanted, 0]).argmax())
    bounds = [(usual - 89) % 180, (usual + 90) % 180, 0, 255, 0, 255]
    for slider in [*range(6)] * 2:
        places = (bounds[slider], *range(0, 180 if slider < 2 else 256, 3))
        bounds = max(([*bounds[:slider], place, *bounds[slider + 1 :]] for place in places), key=score)
    return lambda picture: inside(_hsv(picture), bounds)


def forest(pictures, labels):
    """Fits a random forest on multiscale features, as ilastik does."""

    def features(picture):
        axis = (
            -1 if picture.ndim == 3 and np.ptp(pictures[0], axis=-1).any() and pictures[0].ndim == 3 else None
        )
        grey = picture if axis or picture.ndim == 2 else picture[:, :, 1]
        return multiscale_basic_features(grey, sigma_min=1, sigma_max=16, channel_axis=axis)

    trees = RandomForestClassifier(50, max_depth=14, n_jobs=-1, random_state=0)
    trees.fit(*_sample(map(features, pictures), labels))
    return lambda picture: trees.predict(features(picture).reshape(-1, trees.n_features_in_)).reshape(
        picture.shape[:2]
    )
