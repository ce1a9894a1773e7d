"""Follows a line that starts near the bottom of the mask through its bends, gaps and junctions."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from edgethresh.errors import SettingError
from edgethresh.kernels import line
from edgethresh.lazy import np
from edgethresh.measures.measure import DECIMALS, Mark, Measure
from edgethresh.pictures.geometry import Geometry, Point
from edgethresh.pictures.view import View
from edgethresh.results.measurements import Junction, Line
from edgethresh.settings.declaring import choice, numbers, whole
from edgethresh.state.stage import Stage
from edgethresh.state.stream import Memory, StreamState
from edgethresh.steps.values import Mask

if TYPE_CHECKING:
    from edgethresh.kernels.runtime.workspace import Workspace

_THINNEST = 1.4
"""The least width of a line, in working pixels."""
_WIDEST, _WIDEST_IF_SOFT, _TAPE_WIDTH = 1 / 4, 1 / 12, 1 / 32
"""As shares of the frame's width: the widest line, the widest one with blurred edges, and usual tape."""
_PATH_SPACING = 1 / 80
"""The distance between the points of `path`, as a share of the frame's longer side."""
_MOST_POINTS = 512
_FRAMES_REMEMBERED = 10
_SIDES = {"straight": 0, "left": -1, "right": 1}


class _LastSeen(Memory):
    """Where the line started and branched on recent frames, in the working picture, as x + iy."""

    depends_on = Stage.CROP

    def __init__(self) -> None:
        self.start = complex("nan")
        self.junctions = np.empty((0, line.tracing.JUNCTION_COLUMNS), complex)
        self._frames_without_junctions = 0

    def note_junctions(self, junctions: np.ndarray) -> None:
        """Keeps the last junctions for some frames, so that a chosen branch survives a poor frame."""
        self._frames_without_junctions = 0 if len(junctions) else self._frames_without_junctions + 1
        if len(junctions) or self._frames_without_junctions > _FRAMES_REMEMBERED:
            self.junctions = junctions.copy()


class FindLine(Measure):
    name, nothing = "line", Line()
    line_bands = whole(5, "Report the line's centre in this many horizontal bands.", 2, 32, of_streams=True)
    line_width = numbers(
        ("low", "high"),
        "Follow only a line whose width in pixels is within these bounds.",
        minimum=0,
        maximum=1e5,
        of_streams=True,
    )
    branch = choice("straight", "Follow this branch of the line at a junction.", *_SIDES, of_streams=True)

    def check(self) -> None:
        super().check()
        if self.line_width and self.line_width[0] >= self.line_width[1]:
            raise SettingError(f"line_width must rise, as in (8, 30), not {self.line_width}.", "line_width")

    def warm_up(self) -> None:
        from edgethresh.kernels.runtime.workspace import Workspace

        stripe = np.pad(np.full((40, 6), 255, np.uint8), ((0, 0), (20, 20)))
        self._follow(stripe, stripe, Geometry((46, 40)), _LastSeen(), Workspace())

    def take(self, mask: Mask, view: View, state: StreamState) -> Line:
        return self._follow(
            mask.pixels, mask.plane.pixels, view.geometry, state.recall(_LastSeen), view.workspace
        )

    def _follow(
        self, mask: np.ndarray, plane: np.ndarray, geometry: Geometry, last: _LastSeen, workspace: Workspace
    ) -> Line:
        wanted = self._wanted(geometry.size[0] * geometry.zoom, last.start)
        path, junctions = line.search.find_line(mask, plane, wanted, last.junctions, workspace)
        last.note_junctions(junctions)
        if not len(path):
            return self.nothing
        last.start = complex(path[0, 0])
        even, points = workspace.buffer("line places", (2, _MOST_POINTS), complex)
        spacing = max(_PATH_SPACING * max(geometry.size) * geometry.zoom, 4.0)
        evens, count, width, x, slope = line.summary.summarise(
            path, len(mask), mask.shape[1], self.line_bands, spacing, even, points
        )
        across, down = geometry.pixel_size
        slope *= across / down
        # The region's bottom row lies below the centre of the last row of larger working pixels.
        bottom_x = geometry.point_to_frame(x, 0)[0] + slope * (down - 1) / 2
        return Line(
            True,
            round(bottom_x - (geometry.size[0] - 1) / 2, DECIMALS),
            round(0.0 - math.degrees(math.atan(slope)), DECIMALS),
            _points_in_frame(points[:count], geometry, DECIMALS),
            _points_in_frame(even[:evens], geometry, 1),
            round(width * across, 1),
            tuple(_junction_of(row, geometry) for row in junctions.tolist()),
        )

    def _wanted(self, frame_width: float, start: complex) -> line.search.Wanted:
        usual = (_THINNEST, *(share * frame_width for share in (_WIDEST, _WIDEST_IF_SOFT, _TAPE_WIDTH)))
        widths = (*self.line_width, math.inf, 1e-9) if self.line_width else usual
        return line.search.Wanted._make((_SIDES[self.branch], *widths, start))

    @staticmethod
    def show(found: Line) -> tuple[str, list[Mark]]:
        words = f"offset {found.offset:.1f} pixels, heading {found.heading:.1f}°, width {found.width:.0f}"
        marks: list[Mark] = [("path", [*found.path]), ("dots", [*found.points])]
        for junction in found.junctions:
            (x, y), arm = junction.point, 3 * (found.width or 0)
            words += f"; branches at {', '.join(f'{heading:.0f}°' for heading in junction.headings)}"
            angles = map(math.radians, junction.headings)
            marks += [("branch", [(x, y), (x + arm * math.sin(a), y - arm * math.cos(a))]) for a in angles]
        return words, [*marks, ("spot", [junction.point for junction in found.junctions])]


def _points_in_frame(places: np.ndarray, geometry: Geometry, decimals: int) -> tuple[Point, ...]:
    """Maps places of the working picture, given as x + iy, to points of the upright frame."""
    numbers = iter(geometry.places_to_frame(places).view(float).round(decimals).tolist())
    return tuple(zip(numbers, numbers, strict=True))


def _junction_of(row: list[complex], geometry: Geometry) -> Junction:
    place, first = row[line.tracing.POINT], line.tracing.BRANCHES
    x, y = geometry.point_to_frame(place.real, place.imag)
    ways = row[first : first + int(row[line.tracing.COUNT].real)]
    headings = sorted(round(math.degrees(math.atan2(way.real, -way.imag)), 1) for way in ways)
    return Junction((round(x, 1), round(y, 1)), tuple(headings))
