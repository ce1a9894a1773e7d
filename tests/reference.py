"""Implements the local methods in plain NumPy and float64. It shares no code with the kernels."""

from fractions import Fraction

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage


def windows(image, window):
    return sliding_window_view(np.pad(image, window // 2, mode="edge"), (window, window))


def box_sum(values, window):
    padded = np.pad(values.astype(np.int64), window // 2, mode="edge")
    table = np.pad(padded.cumsum(0).cumsum(1), ((1, 0), (1, 0)))
    return (
        table[window:, window:]
        - table[:-window, window:]
        - table[window:, :-window]
        + table[:-window, :-window]
    )


def mean_and_deviation(image, window, chosen=1):
    pixels = image.astype(np.int64)
    n = np.maximum(box_sum(np.ones_like(pixels) * chosen, window), 1)
    total, squares = box_sum(pixels * chosen, window), box_sum(pixels**2 * chosen, window)
    return total / n, np.sqrt(n * squares - total**2) / n


def extremes(image, window):
    filters = (ndimage.minimum_filter, ndimage.maximum_filter)
    return [pick(image.astype(float), window, mode="nearest") for pick in filters]


def otsu(pixels):
    """Computes Otsu's threshold in exact fractions. Tied levels give their mean."""
    counts = np.bincount(np.ravel(pixels), minlength=256)
    sizes, sums = counts.cumsum().tolist(), (counts * np.arange(256)).cumsum().tolist()
    scores = {
        level: Fraction((sizes[-1] * sums[level] - sums[-1] * size) ** 2, size * (sizes[-1] - size))
        for level, size in enumerate(sizes)
        if 0 < size < sizes[-1]
    }
    best = max(scores.values(), default=None)
    return float(np.mean([level for level in scores if scores[level] == best])) if scores else 127.0


def high_contrast(image):
    low, high = extremes(image, 3)
    contrast = np.floor(255 * (high - low) / (high + low + 0.0001)).astype(int)
    return contrast > (otsu(contrast) if np.ptp(contrast) else 0)


def mean(image, window=31, c=0):
    return mean_and_deviation(image, window)[0] - c


def gaussian(image, window=31, c=0):
    """Uses OpenCV's sigma. It matches OpenCV for windows of 11 and up, where that samples the curve."""
    sigma = 0.3 * (window // 2 - 1) + 0.8
    return ndimage.gaussian_filter(image.astype(float), sigma, mode="nearest", radius=window // 2) - c


def niblack(image, window=31, k=-0.2, c=0):
    m, s = mean_and_deviation(image, window)
    return m + k * s - c


def sauvola(image, window=31, k=0.2, r=128):
    m, s = mean_and_deviation(image, window)
    return m * (1 + k * (s / r - 1))


def wolf(image, window=31, k=0.5):
    m, s = mean_and_deviation(image, window)
    return m - k * (1 - s / (s.max() or 1)) * (m - image.min())


def nick(image, window=31, k=-0.2):
    m, s = mean_and_deviation(image, window)
    return m + k * np.hypot(m, s)


def phansalkar(image, window=31, k=0.25, r=0.5, p=2, q=10):
    m, s = (statistic / 255 for statistic in mean_and_deviation(image, window))
    return 255 * m * (1 + p * np.exp(-q * m) + k * (s / r - 1))


def bradley(image, window=31, t=15):
    return mean(image, window) * (1 - t / 100)


def su(image, window=31, min_edges=None):
    edges = high_contrast(image)
    m, s = mean_and_deviation(image, window, edges)
    return np.where(box_sum(edges, window) >= (min_edges or window), m + s / 2, -1)


def local_median(image, window=31, c=0):
    return np.array([np.median(row, axis=(1, 2)) for row in windows(image, window)]) - c


def local_otsu(image, window=31, step=1):
    every = windows(image, window)
    rows, columns = (np.minimum(np.arange(side) // step * step + step // 2, side - 1) for side in image.shape)
    solved = {(y, x): otsu(every[y, x]) for y in set(rows) for x in set(columns)}
    return np.array([[solved[y, x] for x in columns] for y in rows])


def bernsen_mask(image, window=31, contrast=15):
    low, high = extremes(image, window)
    middle = (low + high) / 2
    return np.where(high - low < contrast, middle >= 128, image >= middle)


def isauvola_mask(image, **settings):
    labels, _ = ndimage.label(image <= sauvola(image, **settings), np.ones((3, 3)))
    return ~np.isin(labels, labels[high_contrast(image) & (labels > 0)])


SURFACES = {
    function.__name__.replace("_", "-"): function
    for function in (
        mean,
        gaussian,
        niblack,
        sauvola,
        wolf,
        nick,
        phansalkar,
        bradley,
        su,
        local_median,
        local_otsu,
    )
}


def assert_mask_follows(mask, image, surface):
    """Asserts that the mask follows the surface, except where a pixel is within 0.01 of its threshold."""
    assert mask.dtype == np.uint8
    assert mask.shape == image.shape
    wrong = (mask != 255 * (image > surface)) & (abs(image - surface) > 0.01)
    assert not wrong.any(), f"{wrong.sum()} wrong pixels, the first at {np.argwhere(wrong)[0]}"
