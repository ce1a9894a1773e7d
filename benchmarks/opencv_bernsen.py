"""Builds Bernsen's method from OpenCV's primitives, since OpenCV does not offer it."""

import cv2
import numpy as np


def opencv_bernsen(window, out):
    """Returns a function that writes a grey picture's mask to `out`, in 8 bits and with no allocation."""
    square = np.ones((window, window), np.uint8)
    low, high, first, second = (np.empty_like(out) for _ in range(4))

    def bernsen(grey):
        cv2.erode(grey, square, low)
        cv2.dilate(grey, square, high)
        cv2.compare(cv2.subtract(grey, low, first), cv2.subtract(high, grey, second), cv2.CMP_GE, out)
        cv2.threshold(cv2.subtract(high, low, first), 14, 255, cv2.THRESH_BINARY_INV, first)
        cv2.compare(high, cv2.bitwise_not(low, second), cv2.CMP_GT, second)
        return cv2.copyTo(second, first, out)

    return bernsen
