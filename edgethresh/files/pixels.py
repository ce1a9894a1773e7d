"""Converts a picture that Pillow has opened into the pixels that an image viewer would show."""

import sys
from collections.abc import Callable
from typing import Any

import cv2
import numpy as np
from PIL import ExifTags, Image

_FIRST_BYTE_ORDER = {"B": "B", "L": "L", "N": sys.byteorder[0].upper()}
_SCALE_TO_8_BITS = {"1": 255, "L;2": 85, "L;4": 17}
"""The factor for a 1-, 2- or 4-bit grey level is 255 / (2^bits - 1)."""
_WHITE_IS_ZERO = 0  # a value of TIFF's PhotometricInterpretation
_SEPARATE_PLANES = 2  # a value of TIFF's PlanarConfiguration


def shown_pixels(picture: Any, reopen: Callable[[], Any]) -> np.ndarray:
    """Returns upright, opaque grey or BGR pixels. `reopen` must return the same page, not yet decoded."""
    raw_mode = _raw_mode(picture.tile[0]) if picture.tile else ""
    if picture.format == "PPM" and picture.tile[0][0] == "ppm":
        pixels = _netpbm_samples(picture)
    elif _is_deep_colour(picture, raw_mode):
        pixels = _deep_colour_samples(picture, raw_mode, reopen)
    else:
        pixels = _samples(picture)
    pixels = over_white(pixels)
    if picture.format == "PNG" and picture.mode != "P" and "transparency" in picture.info:
        _whiten_transparent_colour(pixels, picture.info["transparency"], raw_mode)
    if picture.format != "TIFF":  # Pillow applies a TIFF's orientation itself
        pixels = upright(pixels, orientation_of(picture))
    pixels = np.ascontiguousarray(pixels)
    return pixels if pixels.ndim == 2 else cv2.cvtColor(pixels, cv2.COLOR_RGB2BGR)


def over_white(pixels: np.ndarray) -> np.ndarray:
    """Composites a picture of two or four channels over white, with the last channel as alpha."""
    if pixels.ndim == 2 or pixels.shape[2] == 3:
        return pixels
    white = _white(pixels)
    *colours, alpha = cv2.split(pixels)
    return cv2.merge([white - cv2.multiply(white - colour, alpha, scale=1 / white) for colour in colours])


def _white(pixels: np.ndarray) -> int:
    return 1 if pixels.dtype.kind == "f" else np.iinfo(pixels.dtype).max


def _samples(picture: Any) -> np.ndarray:
    """Returns grey or RGB samples, with alpha if the picture has it."""
    if picture.mode.startswith(("I", "F")):
        return _deep_grey_samples(picture)
    if picture.mode in ("P", "PA"):
        palette = picture.getpalette() or []
        mode = "L" if palette[0::3] == palette[1::3] == palette[2::3] else "RGB"
        if picture.has_transparency_data:
            picture, mode = picture.convert("RGBA"), mode + "A"
    elif picture.mode in ("L", "LA", "RGBA"):
        mode = picture.mode
    else:
        mode = "L" if picture.mode == "1" else "RGB"
    return np.array(picture if picture.mode == mode else picture.convert(mode))


def _deep_grey_samples(picture: Any) -> np.ndarray:
    if picture.format == "TIFF" and picture.tile[0][0] == "libtiff":
        # libtiff gives this machine's byte order, but Pillow would swap floats and signed numbers again.
        _set_raw_modes(picture, lambda raw_mode: raw_mode.replace("BF", "NF").replace("BS", "NS"))
    pixels = np.asarray(picture)
    fits = pixels.dtype.kind != "f" and pixels.min() >= 0 and pixels.max() <= 0xFFFF
    pixels = pixels.astype(np.uint16 if fits else np.float32)
    if _tag(picture, ExifTags.Base.PhotometricInterpretation) == _WHITE_IS_ZERO:
        return _white(pixels) - pixels
    return pixels


def _netpbm_samples(picture: Any) -> np.ndarray:
    """Reads a PGM or PPM directly, because Pillow rescales it pixel by pixel and cuts colour to 8 bits."""
    _, _, offset, (_, maximum) = picture.tile[0][:4]
    stored = np.dtype(">u2" if maximum > 255 else "u1")
    shape = (picture.height, picture.width, *((3,) if picture.mode == "RGB" else ()))
    picture.fp.seek(offset)
    samples = np.frombuffer(picture.fp.read(int(np.prod(shape)) * stored.itemsize), stored).reshape(shape)
    white = np.iinfo(stored).max
    scaled = np.minimum(np.arange(white + 1) * (white / maximum), white).round()
    return scaled.astype(stored.newbyteorder("="))[samples]


def _is_deep_colour(picture: Any, raw_mode: str) -> bool:
    if picture.mode not in ("RGB", "RGBA") or picture.format not in ("PNG", "TIFF"):
        return False
    if _tag(picture, ExifTags.Base.PlanarConfiguration) == _SEPARATE_PLANES:
        # Pillow decodes compressed planes through libtiff, and then gives only their high bytes.
        return len(raw_mode) == 1 and _tag(picture, ExifTags.Base.BitsPerSample)[0] == 16
    return ";16" in raw_mode and "a" not in raw_mode


def _deep_colour_samples(picture: Any, raw_mode: str, reopen: Callable[[], Any]) -> np.ndarray:
    """Returns 16-bit colour. Pillow keeps one byte of each sample, so this decodes once for each byte."""
    if raw_mode == "LA;16B":
        return _decode_as(picture, lambda _: "RGBA").view(">u2").astype(np.uint16)
    planar_order = "L" if picture.format == "TIFF" and picture.tag_v2.prefix == b"II" else "B"
    high_order = _FIRST_BYTE_ORDER[raw_mode[-1]] if ";" in raw_mode else planar_order
    low_order = "L" if high_order == "B" else "B"
    high = _decode_as(picture, lambda bands: f"{bands};16{high_order}")
    low = _decode_as(reopen(), lambda bands: f"{bands};16{low_order}")
    return high.astype(np.uint16) << 8 | low


def _raw_mode(tile: Any) -> str:
    """Returns Pillow's name for how the samples are stored, such as `RGB;16B`."""
    arguments = tile[3]
    return str(arguments[0] if isinstance(arguments, tuple) and arguments else arguments)


def _decode_as(picture: Any, raw_mode_of_bands: Callable[[str], str]) -> np.ndarray:
    _set_raw_modes(picture, lambda raw_mode: raw_mode_of_bands(raw_mode.partition(";")[0]))
    return np.array(picture)


def _set_raw_modes(picture: Any, change: Callable[[str], str]) -> None:
    for index, tile in enumerate(picture.tile):
        raw_mode = change(_raw_mode(tile))
        arguments = (raw_mode, *tile[3][1:]) if isinstance(tile[3], tuple) else raw_mode
        named = hasattr(tile, "_replace")  # from Pillow 11
        picture.tile[index] = tile._replace(args=arguments) if named else (*tile[:3], arguments)


def _tag(picture: Any, tag: int) -> Any:
    return picture.tag_v2.get(tag) if picture.format == "TIFF" else None


def _whiten_transparent_colour(pixels: np.ndarray, key: Any, raw_mode: str) -> None:
    """Whitens the one colour that a PNG without alpha names as transparent, in the file's bit depth."""
    if raw_mode in _SCALE_TO_8_BITS and key * _SCALE_TO_8_BITS[raw_mode] <= 255:
        key *= _SCALE_TO_8_BITS[raw_mode]
    keyed = pixels == np.array(key)
    pixels[keyed if pixels.ndim == 2 else keyed.all(axis=2)] = _white(pixels)


def orientation_of(picture: Image.Image) -> Any:
    try:
        return picture.getexif().get(ExifTags.Base.Orientation)
    except Exception:  # viewers show a picture whose metadata is damaged
        return None


def upright(pixels: np.ndarray, orientation: Any) -> np.ndarray:
    """Applies an EXIF orientation, which is a number from 1 to 8."""
    if orientation in (5, 6, 7, 8):
        pixels = pixels.swapaxes(0, 1)
    if orientation in (2, 3, 6, 7):
        pixels = pixels[:, ::-1]
    return pixels[::-1] if orientation in (3, 4, 7, 8) else pixels
