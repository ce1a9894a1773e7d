"""Scores a mask against its ground truth, by the measures of the DIBCO contests.

Both pictures are grey (H, W) and of one size. Ink is black: any level under 128.
"""

import math

import cv2
import numpy as np

_BLOCK = 8


def f_measure(mask: np.ndarray, truth: np.ndarray) -> float:
    """Returns the harmonic mean of the ink's precision and recall, from 0 to 100. Higher is better."""
    found, wanted = _ink(mask, truth)
    both_counts = int(np.count_nonzero(found)) + int(np.count_nonzero(wanted))
    return 200 * int(np.count_nonzero(found & wanted)) / both_counts if both_counts else 100.0


def psnr(mask: np.ndarray, truth: np.ndarray) -> float:
    """Returns the peak signal-to-noise ratio in dB, which is infinite for a perfect mask."""
    found, wanted = _ink(mask, truth)
    wrong = np.count_nonzero(found != wanted)
    return 10 * math.log10(mask.size / wrong) if wrong else math.inf


def drd(mask: np.ndarray, truth: np.ndarray) -> float:
    """Returns the distance-reciprocal distortion, which says how visible the errors are. Lower is better.

    Each wrong pixel costs the weighted share of its 5x5 neighbours in the truth that it contradicts. The sum
    is divided by the number of whole 8x8 blocks of the truth that hold both colours.
    """
    found, wanted = _ink(mask, truth)
    distance = np.hypot(*np.mgrid[-2:3, -2:3])
    weights = np.divide(1, distance, out=np.zeros_like(distance), where=distance > 0)
    weights /= weights.sum()
    distortion = 0.0
    for true_colour, wrong in ((wanted, wanted & ~found), (~wanted, found & ~wanted)):
        around = cv2.filter2D(true_colour.view(np.uint8), cv2.CV_32F, weights, borderType=cv2.BORDER_CONSTANT)
        distortion += float(around[wrong].sum(dtype=np.float64))
    return distortion / max(_mixed_blocks(wanted), 1)


def _ink(mask: np.ndarray, truth: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    if mask.shape != truth.shape or mask.ndim != 2:
        raise ValueError(f"A mask and its truth must be grey and of one size: {mask.shape}, {truth.shape}.")
    return mask < 128, truth < 128


def _mixed_blocks(ink: np.ndarray) -> int:
    rows, columns = ink.shape[0] // _BLOCK, ink.shape[1] // _BLOCK
    blocks = ink[: rows * _BLOCK, : columns * _BLOCK].reshape(rows, _BLOCK, columns, _BLOCK)
    return int(np.count_nonzero(blocks.sum(axis=(1, 3)) % _BLOCK**2))
