"""Wraps each method as other libraries offer it: from picture to mask, into a ready buffer if they allow."""

import cv2
import doxapy
import numpy as np
import SimpleITK
from skimage import filters

from benchmarks.opencv_bernsen import opencv_bernsen

_WEIGHTS = {"niblack": -0.2, "sauvola": 0.2, "wolf": 0.5, "nick": -0.2, "isauvola": 0.2}
_SCIKIT_GLOBAL = {"otsu": "otsu", "iterative": "isodata", "valley": "minimum"} | {
    name: name for name in ("yen", "li", "triangle")
}
_SIMPLEITK = {
    "iterative": "IsoData",
    "intermodes": "Intermodes",
    "min-error": "KittlerIllingworth",
    "kapur": "MaximumEntropy",
    "yen": "Yen",
    "tsai": "Moments",
    "huang": "Huang",
    "li": "Li",
}


def use_one_thread():
    cv2.setNumThreads(1)
    SimpleITK.ProcessObject.SetGlobalDefaultNumberOfThreads(1)


def peers_of(method, shape, window=31):
    out = np.empty(shape, np.uint8)
    found = {
        "OpenCV": _opencv(method, window, out),
        "ximgproc": _ximgproc(method, window, out),
        "doxapy": _doxapy(method, window, out),
        "scikit-image": _scikit_image(method, window),
        "SimpleITK": _simpleitk(method),
    }
    return {name: job for name, job in found.items() if job}


def _opencv(method, window, out):
    def adaptive(kind):
        return lambda grey: cv2.adaptiveThreshold(grey, 255, kind, cv2.THRESH_BINARY, window, 0, out)

    return {
        "fixed": lambda grey: cv2.threshold(grey, 127, 255, cv2.THRESH_BINARY, out),
        "band": lambda grey: cv2.inRange(grey, 64, 191, out),
        "otsu": lambda grey: cv2.threshold(grey, 0, 255, cv2.THRESH_OTSU, out),
        "triangle": lambda grey: cv2.threshold(grey, 0, 255, cv2.THRESH_TRIANGLE, out),
        "mean": adaptive(cv2.ADAPTIVE_THRESH_MEAN_C),
        "gaussian": adaptive(cv2.ADAPTIVE_THRESH_GAUSSIAN_C),
        "bernsen": opencv_bernsen(window, out),
        "local-median": lambda grey: cv2.compare(grey, cv2.medianBlur(grey, window, out), cv2.CMP_GT, out),
    }.get(method)


def _ximgproc(method, window, out):
    code = getattr(getattr(cv2, "ximgproc", None), f"BINARIZATION_{method.upper()}", None)
    if code is None:
        return None
    return lambda grey: cv2.ximgproc.niBlackThreshold(
        grey, 255, cv2.THRESH_BINARY, window, _WEIGHTS[method], out, binarizationMethod=code
    )


def _doxapy(method, window, out):
    algorithm = getattr(doxapy.Binarization.Algorithms, method.upper(), None)
    if algorithm is None:
        return None
    peer = doxapy.Binarization(algorithm)
    parameters = {"window": window} | ({"k": _WEIGHTS[method]} if method in _WEIGHTS else {})

    def job(grey):
        peer.initialize(grey)
        peer.to_binary(out, parameters)

    return job


def _scikit_image(method, window):
    if method in _SCIKIT_GLOBAL:
        return lambda grey: grey > getattr(filters, f"threshold_{_SCIKIT_GLOBAL[method]}")(grey)
    return {
        "niblack": lambda grey: grey > filters.threshold_niblack(grey, window),
        "sauvola": lambda grey: grey > filters.threshold_sauvola(grey, window, r=128),
        "local-otsu": lambda grey: grey > filters.rank.otsu(grey, np.ones((window, window), bool)),
    }.get(method)


def _simpleitk(method):
    if method not in _SIMPLEITK:
        return None
    peer = getattr(SimpleITK, f"{_SIMPLEITK[method]}ThresholdImageFilter")()
    peer.SetNumberOfHistogramBins(256)
    return lambda grey: peer.Execute(SimpleITK.GetImageFromArray(grey))
