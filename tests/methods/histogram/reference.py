"""Implements the global methods straight from their definitions, by brute force on the pixels."""

from fractions import Fraction
from itertools import combinations

import numpy as np


def best_cut(pixels, score):
    """Returns the mean of the levels at which `score(dark, bright)` is highest."""
    levels = np.arange(int(pixels.min()), int(pixels.max()))
    scores = np.array([score(pixels[pixels <= level], pixels[pixels > level]) for level in levels])
    return levels[np.isclose(scores, scores.max(), rtol=1e-13, atol=0)].mean()


def otsu(pixels):
    return best_cut(pixels, lambda dark, bright: dark.size * bright.size * (dark.mean() - bright.mean()) ** 2)


def within_class_scatter(pixels, thresholds):
    labels = np.searchsorted(thresholds, pixels, side="left")
    classes = [pixels[labels == label].astype(np.int64) for label in np.unique(labels)]
    return sum(int((c * c).sum()) - Fraction(int(c.sum()) ** 2, c.size) for c in classes)


def least_scatter(pixels, classes):
    cuts = combinations(np.unique(pixels)[:-1], classes - 1)
    return min(within_class_scatter(pixels, thresholds) for thresholds in cuts)


def lower_median(pixels):
    return float(np.sort(pixels, axis=None)[(pixels.size - 1) // 2])


def median_yang(pixels):
    middle = lower_median(pixels)
    return best_cut(pixels, lambda *classes: sum(c.size * (lower_median(c) - middle) ** 2 for c in classes))


def median_xue(pixels):
    return best_cut(pixels, lambda *classes: -sum(np.abs(c - np.median(c)).sum() for c in classes))


def triclass(pixels):
    threshold = None
    while pixels.min() < pixels.max() and (following := otsu(pixels)) != threshold:
        threshold = following
        dark, bright = pixels[pixels <= threshold].mean(), pixels[pixels > threshold].mean()
        pixels = pixels[(dark <= pixels) & (pixels <= bright)]
        if not pixels.size:
            break
    return threshold


def min_error(pixels):
    def score(*classes):
        if any(c.var() == 0 for c in classes):
            return -np.inf
        return -sum(c.size * np.log(c.var() * (pixels.size / c.size) ** 2) for c in classes)

    return best_cut(pixels, score)


def min_error_iterative(pixels):
    """Moves the threshold to where the dark class's log-likelihood falls below the bright class's."""
    threshold = int(pixels.mean())
    for _ in range(300):
        dark, bright = (
            np.log(c.size / c.std()) - np.polynomial.Polynomial([-c.mean(), 1]) ** 2 / (2 * c.var())
            for c in (pixels[pixels <= threshold], pixels[pixels > threshold])
        )
        lead = dark - bright
        roots = [int(r.real // 1) for r in lead.roots() if r.imag == 0 and lead.deriv()(r.real) < 0]
        if not roots or roots[0] == threshold or not pixels.min() <= roots[0] < pixels.max():
            break
        threshold = roots[0]
        if pixels[pixels <= threshold].var() == 0 or pixels[pixels > threshold].var() == 0:
            break
    return threshold


def ght(pixels, nu, tau, kappa, omega):
    def fit(members, prior_share):
        number, scatter = members.size, members.size * members.var()
        weight = nu * number / pixels.size
        variance = (weight * tau**2 + scatter) / (weight + number)
        return (
            -scatter / variance
            - number * np.log(variance)
            + 2 * (number + kappa * prior_share) * np.log(number)
        )

    return best_cut(pixels, lambda dark, bright: fit(dark, omega) + fit(bright, 1 - omega))


def valley(pixels):
    heights = np.bincount(pixels.ravel(), minlength=256).astype(float)
    for _ in range(10_000):
        inner, left, right = heights[1:-1], heights[:-2], heights[2:]
        if np.count_nonzero((inner > left) & (inner > right)) == 2:
            return 1 + np.flatnonzero((inner < left) & (inner <= right))[0]
        heights = np.convolve(heights, np.ones(3), "same") / 3
    return None


def otsu_2d(pixels, means):
    """Returns the first corner (s, t) with the best score."""
    points = np.stack([pixels.ravel(), means.ravel()], axis=1).astype(float)

    def score(corner):
        inside = (points <= corner).all(axis=1)
        share = inside.mean()
        if share in (0, 1):
            return 0
        return round(
            share / (1 - share) * ((points[inside].mean(axis=0) - points.mean(axis=0)) ** 2).sum(), 9
        )

    return max(((s, t) for s in np.unique(pixels) for t in np.unique(means)), key=score)
