"""Cuts round things apart where they touch.

1. Holes that are marks on a thing are filled, so that they make no necks. Gaps between things stay.
2. A watershed of the distance transform cuts the mask at its necks.
3. Three or more things that overlap around a common middle have no neck. They are cut apart by the discs
   that fit their outline.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from edgethresh.kernels import masks
from edgethresh.lazy import cv2, np
from edgethresh.pictures.view import View
from edgethresh.settings.declaring import switch
from edgethresh.steps.clean.discs import Disc, Outline
from edgethresh.steps.step import Cleaning

if TYPE_CHECKING:
    from edgethresh.kernels.runtime.workspace import Workspace

_LEAST_OUTLINE_POINTS = 24
_MOST_LAYERS = 3
"""Things inside the hole of another are a layer of their own, as coins are inside the rim of a tray."""
_LEAST_HIDDEN_RADIUS = 0.5
"""What the discs leave uncovered is one more thing if it is this share of their radius deep.

The filled gap between four discs that just touch is 0.41 deep.
"""
_MOST_GAP_AREA = 1.1
"""In squared radii. The area of that same gap is 0.86."""


class Separate(Cleaning):
    separate = switch("Cut round things apart where they touch.")

    def is_on(self) -> bool:
        return self.separate

    def check(self) -> None:
        self.need_two_classes("separate")

    def warm_up(self) -> None:
        from edgethresh.kernels.runtime.workspace import Workspace

        _separate(np.eye(4, dtype=np.uint8) * 255, Workspace())

    def apply(self, mask: np.ndarray, view: View) -> None:
        _separate(mask, view.workspace)


def _separate(mask: np.ndarray, workspace: Workspace, layer: int = 1) -> None:
    x, y, width, height = cv2.boundingRect(mask)
    if not width:
        return
    # The black rim is kept where there is one. Where there is none, a thing may go on beyond the frame.
    white = mask[max(y - 1, 0) : y + height + 1, max(x - 1, 0) : x + width + 1]
    marks, clusters = _find_marks_and_clusters(white)
    solid = white.copy()
    cv2.drawContours(solid, marks, -1, 255, cv2.FILLED)
    uncut = solid.copy()
    _cut_necks(solid, workspace)
    for contour, discs in clusters:
        _cut_cluster(solid, uncut, contour, discs)
    if marks and layer < _MOST_LAYERS:
        inner = np.zeros(solid.shape, np.uint8)
        cv2.drawContours(inner, marks, -1, 255, cv2.FILLED)
        cv2.drawContours(inner, marks, -1, 0)  # A hole's contour runs on the white pixels around it.
        inner &= white
        white ^= inner
        _separate(inner, workspace, layer + 1)
        white &= solid
        white |= inner
    else:
        white &= solid


def _find_marks_and_clusters(
    mask: np.ndarray,
) -> tuple[list[np.ndarray], list[tuple[np.ndarray, list[Disc]]]]:
    """Returns the contours of the holes that are marks, and each blob of three or more discs with them."""
    contours, hierarchy = cv2.findContours(mask, cv2.RETR_TREE, cv2.CHAIN_APPROX_NONE)
    children: dict[int, list[int]] = {}
    for index, parent in enumerate(hierarchy[0, :, 3].tolist()):
        children.setdefault(parent, []).append(index)
    marks, clusters, blobs = [], [], children[-1]
    while blobs:
        blob = blobs.pop()
        if len(contours[blob]) < _LEAST_OUTLINE_POINTS:
            continue
        outline, holes = Outline(contours[blob], mask.shape), children.get(blob, [])
        notches = len(outline.notches)
        discs = outline.find_discs() if notches >= 3 or (notches and holes) else []
        if len(discs) >= 3:
            clusters.append((contours[blob], discs))
        for hole in holes:
            if not notches or _lies_on_a_disc(contours[hole], discs):
                marks.append(contours[hole])
            else:
                blobs += children.get(hole, [])
    return marks, clusters


def _lies_on_a_disc(hole: np.ndarray, discs: list[Disc]) -> bool:
    """A gap lies at the discs' rims or outside them, and a mark lies further in."""
    if not discs:
        return False
    x, y = hole[:, 0].mean(axis=0)
    return any(disc.depth_at(x, y) > 1 + 0.1 * disc.radius for disc in discs)


def _cut_necks(mask: np.ndarray, workspace: Workspace) -> None:
    distances = np.minimum(cv2.distanceTransform(mask, cv2.DIST_L2, cv2.DIST_MASK_5), max(mask.shape))
    depths = np.pad((distances * masks.necks.DEPTH_STEPS + 0.5).astype(np.int32), 1).ravel()
    order, basins = workspace.room("neck pixels", 2 * len(depths), np.int32).reshape(2, -1)
    masks.necks.cut_necks(mask, depths, order, basins, np.zeros(depths.max() + 2, np.int32))


def _cut_cluster(mask: np.ndarray, uncut: np.ndarray, contour: np.ndarray, discs: list[Disc]) -> None:
    """Cuts each piece of one blob that still holds the centres of several discs."""
    left, top, width, height = cv2.boundingRect(contour)
    region = slice(top, top + height), slice(left, left + width)
    box, outline = mask[region], contour[:, 0] - (left, top)
    discs = [Disc(x - left, y - top, radius) for x, y, radius in discs]
    pieces = cv2.connectedComponents(box)[1]
    x, y = np.rint(discs).astype(int).T[:2]
    if _has_filled_gap(pieces, pieces[y, x], outline, discs):  # Start again, without the watershed's cuts.
        box |= uncut[region] & cv2.drawContours(np.zeros_like(box), [outline], -1, 255, cv2.FILLED)
        pieces = cv2.connectedComponents(box)[1]
    homes = pieces[y, x].tolist()
    for piece in set(homes) - {0}:
        if homes.count(piece) > 1:
            is_in_piece = pieces == piece
            its_discs = [disc for disc, home in zip(discs, homes, strict=True) if home == piece]
            box[is_in_piece & ~_divided(is_in_piece, its_discs)] = 0


def _has_filled_gap(pieces: np.ndarray, homes: np.ndarray, outline: np.ndarray, discs: list[Disc]) -> bool:
    """Returns whether the watershed has taken the middle of a ring of discs for one more thing.

    Such a piece holds no disc's centre (those are in the pieces `homes`), has little of the outline, and
    leaves little uncovered by the discs.
    """
    radius, count = min(disc.radius for disc in discs), pieces.max() + 1
    is_inner = np.bincount(pieces[outline[:, 1], outline[:, 0]], minlength=count) < radius
    is_inner[[0, *homes]] = False
    uncovered = cv2.drawContours(np.zeros(pieces.shape, np.uint8), [outline], -1, 1, cv2.FILLED)
    is_inner &= np.bincount(pieces[uncovered > 0], minlength=count) > 0  # Other blobs may share the box.
    for disc in discs:
        cv2.circle(uncovered, (round(disc.x), round(disc.y)), round(disc.radius), 0, cv2.FILLED)
    areas = np.bincount(pieces[uncovered > 0], minlength=count)
    return bool((is_inner & (areas < _MOST_GAP_AREA * radius**2)).any())


def _divided(piece: np.ndarray, discs: list[Disc]) -> np.ndarray:
    """Gives each pixel to the disc that it lies deepest in. Returns the piece with cuts between them."""
    rows, columns = np.ogrid[: piece.shape[0], : piece.shape[1]]
    owners, deepest = np.zeros(piece.shape, np.uint16), np.full(piece.shape, -np.inf)
    usual_radius = float(np.median([disc.radius for disc in discs]))
    for number, disc in enumerate(discs):  # The list grows while there are hidden discs.
        depths = disc.depth_at(columns, rows)
        owners[depths > deepest] = number
        np.maximum(deepest, depths, out=deepest)
        if number == len(discs) - 1:
            # A thing in the middle of a cluster has no part in the outline.
            uncovered = np.pad(piece & (deepest < 0), 1).view(np.uint8)
            _, depth, _, (x, y) = cv2.minMaxLoc(cv2.distanceTransform(uncovered, cv2.DIST_L2, 5))
            if depth > _LEAST_HIDDEN_RADIUS * usual_radius + 0.5:
                discs.append(Disc(x - 1, y - 1, usual_radius))
    is_kept = piece & (owners == cv2.dilate(owners, np.ones((3, 3), np.uint8)))
    # A cut that ends beside a notch, and not in it, leaves a crumb.
    _, parts, statistics, _ = cv2.connectedComponentsWithStats(is_kept.view(np.uint8))
    is_crumb = statistics[:, cv2.CC_STAT_AREA] < 0.25 * min(disc.radius for disc in discs) ** 2
    return is_kept & ~is_crumb[parts]
