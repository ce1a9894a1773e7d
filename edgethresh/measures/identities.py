"""Gives each blob of a stream the id that it had in the last frame."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from edgethresh.measures.shapes import Shape
from edgethresh.state.stage import Stage
from edgethresh.state.stream import Memory, StreamState

_FRAMES_UNSEEN = 10
_REACH = 3.0
"""In the blob's own sizes, from where it was expected."""
_LEAST_REACH = 1 / 16
"""Of the frame's longer side."""
_MOST_GROWTH = 4.0


@dataclass(slots=True)
class _Track:
    number: int
    place: complex
    area: int
    speed: complex = 0j
    frames_ago: int = 1


class Identities(Memory):
    depends_on = Stage.TURN

    def __init__(self) -> None:
        self._tracks: list[_Track] = []

    def of(self, shapes: Sequence[Shape], frame_side: int, state: StreamState) -> list[int]:
        """The likeliest pairs first, by where each blob was heading and by its size."""
        places, pairs = [complex(shape.x, shape.y) for shape in shapes], []
        for which, track in enumerate(self._tracks):
            expected, size = track.place + track.speed * track.frames_ago, math.sqrt(track.area)
            reach = max(_REACH * size, _LEAST_REACH * frame_side) + abs(track.speed)
            for index, place in enumerate(places):
                if (apart := abs(place - expected)) <= reach:
                    growth = abs(math.log(shapes[index].area / track.area))
                    if growth < math.log(_MOST_GROWTH) or apart < size:
                        pairs.append((apart + size * growth + track.frames_ago, which, index))
        seen: dict[int, _Track] = {}
        unseen = dict(enumerate(self._tracks))
        for _, which, index in sorted(pairs):
            if index not in seen and which in unseen:
                old = unseen.pop(which)
                speed = (places[index] - old.place) / old.frames_ago
                seen[index] = _Track(
                    old.number, places[index], shapes[index].area, (speed + (old.speed or speed)) / 2
                )
        tracks = [seen.get(i) or _Track(state.new_blob_id(), places[i], s.area) for i, s in enumerate(shapes)]
        for track in unseen.values():
            track.frames_ago += 1
        kept = [track for track in unseen.values() if track.frames_ago <= _FRAMES_UNSEEN]
        self._tracks = tracks + kept[: max(len(tracks), 10)]
        return [track.number for track in tracks]
