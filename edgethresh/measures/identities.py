"""Gives each blob of a stream the id that it had in the last frame."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from edgethresh.measures.shapes import Shape
from edgethresh.state.stage import Stage
from edgethresh.state.stream import Memory, StreamState

_MAX_FRAMES_UNSEEN = 10
_REACH = 3.0
"""A blob is sought within this many of its own sizes from where it was expected."""
_MIN_REACH = 1 / 16
"""It is sought at least this far away, as a share of the frame's longer side."""
_MAX_GROWTH = 4.0
"""A blob whose area changes by more than this factor is another one, unless it is in the same place."""


@dataclass(slots=True)
class _Track:
    id: int
    place: complex
    """The blob's last centroid in the upright frame, as x + iy."""
    area: int
    seen_at: float
    velocity: complex = 0j
    """It is in pixels a second."""
    frames_ago: int = 1


class Identities(Memory):
    """The tracks of the blobs of recent frames."""

    depends_on = Stage.TURN

    def __init__(self) -> None:
        self._tracks: list[_Track] = []

    def of(self, shapes: Sequence[Shape], frame_side: int, state: StreamState) -> list[int]:
        """Returns the id of each shape. The likeliest pairs of a track and a shape are matched first."""
        now, places = state.elapsed, [complex(shape.x, shape.y) for shape in shapes]
        pairs = []
        for which, track in enumerate(self._tracks):
            expected, size = track.place + track.velocity * (now - track.seen_at), math.sqrt(track.area)
            reach = max(_REACH * size, _MIN_REACH * frame_side) + abs(track.velocity) * state.period
            for index, place in enumerate(places):
                if (apart := abs(place - expected)) <= reach:
                    growth = abs(math.log(shapes[index].area / track.area))
                    if growth < math.log(_MAX_GROWTH) or apart < size:
                        pairs.append((apart + size * growth + track.frames_ago, which, index))
        seen: dict[int, _Track] = {}
        unseen = dict(enumerate(self._tracks))
        for _, which, index in sorted(pairs):
            if index not in seen and which in unseen:
                old = unseen.pop(which)
                velocity = (places[index] - old.place) / max(now - old.seen_at, state.period)
                smoothed = (velocity + (old.velocity or velocity)) / 2
                seen[index] = _Track(old.id, places[index], shapes[index].area, now, smoothed)
        tracks = [
            seen.get(index) or _Track(state.new_blob_id(), places[index], shape.area, now)
            for index, shape in enumerate(shapes)
        ]
        for track in unseen.values():
            track.frames_ago += 1
        kept = [track for track in unseen.values() if track.frames_ago <= _MAX_FRAMES_UNSEEN]
        self._tracks = tracks + kept[: max(len(tracks), 10)]
        return [track.id for track in tracks]
