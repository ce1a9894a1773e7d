"""Refuses a bad array before it can reach a kernel, which checks nothing."""

from __future__ import annotations

from typing import Any

from edgethresh.lazy import np

MAX_PIXELS = 2**31 - 1


def check_image(image: Any, name: str = "image") -> np.ndarray:
    """Returns the picture as a plain array in native byte order, of shape (H, W), (H, W, 3) or (H, W, 4)."""
    if type(image) is not np.ndarray:
        if not hasattr(image, "__array_interface__"):
            hint = " A failed cv2.imread gives None." if image is None else ""
            raise TypeError(
                f"{name} must be a NumPy array, not {type(image).__name__}.{hint} Load files with read_image."
            )
        image = np.asarray(image)
    if image.ndim == 3 and image.shape[2] == 1:
        image = image[:, :, 0]
    if image.ndim != 2 and not (image.ndim == 3 and image.shape[2] in (3, 4)):
        raise ValueError(f"{name} must have the shape (H, W), (H, W, 3) or (H, W, 4), not {image.shape}.")
    if not 0 < image.shape[0] * image.shape[1] <= MAX_PIXELS:
        raise ValueError(f"{name} must have from 1 to {MAX_PIXELS:,} pixels, but its shape is {image.shape}.")
    if image.dtype.char == "B":
        return image
    if image.dtype.kind == "f":
        return image.astype(np.float64 if image.itemsize > 4 else np.float32, copy=False)
    if image.dtype.kind == "u" and image.itemsize == 2:
        return image.astype(np.uint16, copy=False)
    raise TypeError(f"{name} must be uint8, uint16 or float, not {image.dtype}. Convert it with astype.")


def check_out(out: Any, shape: tuple[int, ...], dtype: type) -> np.ndarray:
    if not isinstance(out, np.ndarray) or out.dtype != dtype:
        found = out.dtype if isinstance(out, np.ndarray) else type(out).__name__
        raise TypeError(f"out must be a NumPy array of {np.dtype(dtype)}, not {found}.")
    if out.shape != shape:
        raise ValueError(f"out must have the picture's shape {shape}, not {out.shape}.")
    if not out.flags.writeable:
        raise ValueError("out is read-only. Pass a writable array, or leave it out.")
    return out


def has_adjacent_columns(plane: np.ndarray) -> bool:
    """Returns whether each row is contiguous and aligned, as the kernels need it to be."""
    return plane.strides[1] == plane.itemsize and plane.flags.aligned


def with_adjacent_columns(plane: np.ndarray) -> np.ndarray:
    return plane if has_adjacent_columns(plane) else np.array(plane, order="C")


def check_histogram(histogram: Any, joint_allowed: bool) -> np.ndarray:
    """Returns contiguous int64 counts of the 256 levels. Shares, or other fractions, are scaled up."""
    counts = np.asarray(histogram)
    if counts.dtype.kind not in "iuf":
        raise TypeError(f"histogram must hold numbers, not {counts.dtype}.")
    if not (joint_allowed and counts.shape == (256, 256)):
        counts = counts.squeeze()  # cv2.calcHist gives a column
        if counts.ndim != 1 or not 0 < len(counts) <= 256:
            raise ValueError(
                f"histogram must hold a count for each of 256 levels, not the shape {counts.shape}."
            )
        if len(counts) < 256:  # np.bincount stops at the brightest level
            counts = np.pad(counts, (0, 256 - len(counts)))
    total = counts.sum(dtype=np.float64)
    if not (counts.min() >= 0 and total <= 2**47):
        raise ValueError(
            "histogram must hold counts that are finite, not negative, and add up to 2**47 at most."
        )
    if counts.dtype.kind == "f" and (counts % 1).any():
        counts = np.rint(counts * (2**24 / total))
    return np.ascontiguousarray(counts, np.int64)
