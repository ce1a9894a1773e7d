"""Reads polygons in the forms that flags, config files and Python give them."""

from typing import Any

from edgethresh.errors import SettingError, brief
from edgethresh.settings.spelling import numbers_in

Polygon = tuple[tuple[int, int], ...]

MAX_POLYGONS = 64
MAX_POINTS = 64
MAX_COORDINATE = 1 << 15
EXPECTED = f"a list of polygons, each of 3 to {MAX_POINTS} points (x, y)"


def check_polygons(setting: str, value: Any) -> tuple[Polygon, ...]:
    """Takes one polygon or a list of them. Each is a list of points, or of numbers as X,Y,X,Y,X,Y.

    In text, a semicolon separates polygons. Coordinates are rounded to whole pixels.
    """
    if getattr(value, "shape", ())[-1:] not in ((), (2,)) and value.ndim > 1:  # it is a picture
        raise _refusal(setting, value)
    polygons = (
        [text for text in value.split(";") if text.strip()] if isinstance(value, str) else _listed(value)
    )
    if not isinstance(polygons, list):
        raise _refusal(setting, value)
    if polygons and (_is_number(polygons[0]) or _point_in(polygons[0])):
        polygons = [polygons]
    if len(polygons) > MAX_POLYGONS:
        raise SettingError(f"{setting} takes {MAX_POLYGONS} polygons at most. Merge or drop some.", setting)
    return tuple(_check_polygon(setting, polygon) for polygon in polygons)


def format_polygons(polygons: tuple[Polygon, ...]) -> str:
    """Returns the text that `check_polygons` reads back."""
    return ";".join(",".join(f"{x},{y}" for x, y in polygon) for polygon in polygons)


def _check_polygon(setting: str, polygon: Any) -> Polygon:
    items = numbers_in(polygon) if isinstance(polygon, str) else _listed(polygon)
    if not isinstance(items, list) or len(items) > 2 * MAX_POINTS:
        raise _refusal(setting, polygon)
    if all(map(_is_number, items)):
        items = [items[index : index + 2] for index in range(0, len(items), 2)]
    points = [point for item in items if (point := _point_in(item))]
    if len(points) != len(items) or not 3 <= len(points) <= MAX_POINTS:
        raise _refusal(setting, polygon)
    if not all(abs(coordinate) <= MAX_COORDINATE for point in points for coordinate in point):
        limits = f"from {-MAX_COORDINATE} to {MAX_COORDINATE}"
        raise SettingError(f"{setting} takes pixel coordinates {limits}, not {brief(polygon)}.", setting)
    return tuple((round(x), round(y)) for x, y in points)


def _point_in(item: Any) -> list[float] | None:
    """OpenCV's contours wrap each point in a list of one."""
    point = _listed(item)
    if isinstance(point, list) and len(point) == 1:
        point = _listed(point[0])
    is_point = isinstance(point, list) and len(point) == 2 and all(map(_is_number, point))
    return [_listed(coordinate) for coordinate in point] if is_point else None


def _is_number(item: Any) -> bool:
    return type(_listed(item)) in (int, float)


def _listed(value: Any) -> Any:
    """Returns a tuple or an array as a list, and a NumPy number as a plain one."""
    return value.tolist() if hasattr(value, "tolist") else list(value) if isinstance(value, tuple) else value


def _refusal(setting: str, value: Any) -> SettingError:
    advice = "A rectangle has four points, as in 0,0,100,0,100,50,0,50."
    return SettingError(f"{setting} must be {EXPECTED}, not {brief(value)}. {advice}", setting)
