"""Find a line that runs up the mask.

Each horizontal band offers its stripe-like shapes. Stripes chain where they are alike in width and point
at each other, and the line is the chain that covers most rows. So it may bend or have gaps, and a blob
beside it, or on it, costs at most the bands that the blob touches.
"""

from __future__ import annotations

import math
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from edgethresh.lazy import np
from edgethresh.measurements import Line
from edgethresh.measures.measure import DECIMALS, Mark, Measure, in_frame
from edgethresh.measures.shapes import Shape, largest_shapes
from edgethresh.settings.declaring import whole
from edgethresh.workpiece import Workpiece

if TYPE_CHECKING:
    from edgethresh.kernels.runtime.workspace import Workspace

_STRIPES_A_BAND = 8
_MIN_SOLIDITY = 0.5
_MAX_WIDTH_RATIO = 2.0
_MAX_TURN = math.radians(45)
_SLACK_PIXELS = 3
_DRIFT_PER_MISSING_ROW = 0.3


class FindLine(Measure):
    name = "line"
    line_bands = whole(5, "Horizontal bands in which the line is sought.", 2, 32, of_streams=True)

    def take(self, piece: Workpiece) -> Line:
        chain = find_line(piece.out, self.line_bands, piece.workspace)
        if not chain:
            return Line()
        line = fit_line(chain)
        offset = piece.origin[0] + line.x_at(len(piece.out) - 1) - (piece.shape[1] - 1) / 2
        heading = 0.0 - math.degrees(math.atan(line.slope))
        points = tuple(in_frame(piece, stripe.x, stripe.y) for stripe in chain)
        return Line(True, round(offset, DECIMALS), round(heading, DECIMALS), points)

    @staticmethod
    def show(found: Line) -> tuple[str, list[Mark]]:
        words = f"offset {found.offset:.1f} pixels, heading {found.heading:.1f}°"
        return words, [("path", [*found.points]), ("dots", [*found.points])]


class Stripe(NamedTuple):
    x: float
    y: float
    slope: float
    """Columns to the right for each row down."""
    width: float
    top: int
    rows: int
    solidity: float = 1.0

    def x_at(self, y: float) -> float:
        return self.x + self.slope * (y - self.y)


def find_line(mask: np.ndarray, bands: int, workspace: Workspace) -> list[Stripe]:
    """The line's stripes, lowest first: at least two, or none."""
    height, width = mask.shape
    bands = min(bands, height)
    chains: list[list[Stripe]] = []
    for end, top in pairwise(height * band // bands for band in range(bands, -1, -1)):
        longest_first = sorted(chains, key=_rows_covered, reverse=True)
        for stripe in _stripes(mask[top:end], top, workspace):
            below = next((chain for chain in longest_first if _continues(chain[-1], stripe)), [])
            chains.append([*below, stripe])

    def merit(chain: list[Stripe]) -> float:
        # Of chains that cover much the same, take the one that reaches further, then the more central.
        reach = chain[0].y - chain[-1].y
        return (_rows_covered(chain) + reach / 4) / height - abs(chain[0].x / width - 0.5) / 10

    lines = [chain for chain in chains if _is_line(chain, height)]
    return _without_lumps(max(lines, key=merit)) if lines else []


def fit_line(chain: list[Stripe]) -> Stripe:
    """One straight stripe through the chain's centres, by least squares."""
    rows = _rows_covered(chain)
    x = sum(s.rows * s.x for s in chain) / rows
    y = sum(s.rows * s.y for s in chain) / rows
    xy = sum(s.rows * (s.x - x) * (s.y - y) for s in chain)
    yy = sum(s.rows * (s.y - y) ** 2 for s in chain)
    width = sum(s.rows * s.width for s in chain) / rows
    return Stripe(x, y, xy / yy, width, chain[-1].top, rows)


def _stripes(band: np.ndarray, top: int, workspace: Workspace) -> list[Stripe]:
    shapes, _ = largest_shapes(band, _STRIPES_A_BAND, workspace, min_height=math.ceil(band.shape[0] / 4))
    return [
        Stripe(s.x, top + s.y, s.xy / (s.yy or 1), s.area / s.height, top + s.top, s.height, solidity)
        for s in shapes
        if s.width < band.shape[1] and (solidity := _solidity(s)) >= _MIN_SOLIDITY
    ]


def _solidity(shape: Shape) -> float:
    """1 for a parallelogram, and far less for a cluster of noise. A pixel's own variance is 1/12."""
    return shape.area / (12 * math.sqrt((shape.xx + 1 / 12) * (shape.yy + 1 / 12) - shape.xy**2))


def _continues(lower: Stripe, upper: Stripe) -> bool:
    narrow, wide = sorted((lower.width, upper.width))
    turn = abs(math.atan(lower.slope) - math.atan(upper.slope))
    if wide > _MAX_WIDTH_RATIO * narrow or turn > _MAX_TURN:
        return False
    between = (lower.y + upper.y) / 2
    missing_rows = lower.top - upper.top - upper.rows
    tolerance = narrow / 2 + _SLACK_PIXELS + _DRIFT_PER_MISSING_ROW * missing_rows
    return abs(lower.x_at(between) - upper.x_at(between)) <= tolerance


def _without_lumps(chain: list[Stripe]) -> list[Stripe]:
    """A blob that touches the line makes a stripe both wider and less regular. Perspective only widens."""
    width = sorted(stripe.width for stripe in chain)[(len(chain) - 1) // 2]
    solidity = max(stripe.solidity for stripe in chain)
    even = [s for s in chain if s.width <= 1.1 * width or s.solidity >= solidity - 0.03]
    return even if len(even) >= 2 else chain


def _rows_covered(chain: list[Stripe]) -> int:
    return sum(stripe.rows for stripe in chain)


def _is_line(chain: list[Stripe], height: int) -> bool:
    """It crosses the whole region, or else is long: for the region, and for its own thickness."""
    if len(chain) < 2:
        return False
    line = fit_line(chain)
    stretch = math.hypot(1, line.slope)
    length, thickness = line.rows * stretch, line.width / stretch
    return line.rows == height or length >= max(height / 3, 2.5 * thickness)
