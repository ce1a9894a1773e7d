"""Finds how a line continues where its stripe is interrupted by a corner, a junction, a blot or a gap.

The white ahead is flood-filled on a coarse grid. Each place where the fill reaches its radius may be an exit.
"""

import cmath

import numpy as np

from edgethresh.kernels.line.sections import (
    BLACK,
    OUTSIDE,
    WHITE,
    colour_at,
    cross_section,
    dot,
    is_similar_width,
    length_of,
    step_for,
    unit,
    white_length,
)
from edgethresh.kernels.runtime.compiler import lean_helper

MAX_EXITS = 6
_FLOOD_RADII = (11, 8, 15, 21)
"""The flood fill tries these radii in turn, in cells of a third of the line's width.

It needs a small one where corners lie close together, and a large one where a shallow fork separates late.
"""
GRID_SIDE = 2 * _FLOOD_RADII[-1] + 3
_NEW, _FLOODED, _RIM, _TAKEN = 0, 1, 2, 3
_THINNEST, _WIDEST = 0.3, 2.8
"""A branch's width, divided by the line's, lies between these. Perspective thins a horizontal part."""
_GAP_DRIFT = 0.55
"""The search across a gap widens to each side by this many pixels for each pixel that it advances."""


@lean_helper
def find_exits(
    mask: np.ndarray,
    position: complex,
    direction: complex,
    width: float,
    cells: np.ndarray,
    exits: np.ndarray,
) -> int:
    """Counts the stripes that leave the white ahead.

    Each gets a row of `exits`: position, direction, width.
    """
    count, cell, queue = 0, direction * max(width / 3, 1.0), cells[1]
    for radius in _FLOOD_RADII:
        flooded = _flood(mask, position, cell, width, radius, cells)
        count, is_settled = 0, True
        for first in range(flooded):
            if cells[0, queue[first]] != _RIM:
                continue
            middle, size = _take_rim(queue[first], cells[0], cells[2])
            spot = position + cell * middle
            centre, heading, measured = _probe(
                mask, spot, unit(spot - position - direction * width * 1.5), width
            )
            if measured >= _THINNEST * width and count < MAX_EXITS:
                exits[count, 0], exits[count, 1], exits[count, 2] = centre, heading, measured
                count += 1
            elif size > 2:
                is_settled = False
        if is_settled:
            break
    return count


@lean_helper
def _flood(
    mask: np.ndarray, position: complex, cell: complex, width: float, radius: int, cells: np.ndarray
) -> int:
    states, queue, middle = cells[0], cells[1], GRID_SIDE // 2
    for index in range(GRID_SIDE * GRID_SIDE):
        states[index] = _NEW
    for across in range(-3, 4):  # a wall keeps the fill from running back along the line
        states[(middle + across) * GRID_SIDE + middle - 1] = _TAKEN
    queue[0], states[middle * GRID_SIDE + middle], count, done = middle * GRID_SIDE + middle, _FLOODED, 1, 0
    while done < count:
        here, done = queue[done], done + 1
        offset = _offset_of(here)
        if dot(offset, offset) >= radius * radius:
            states[here] = _RIM
            continue
        for neighbour in range(9):
            there = here + (neighbour // 3 - 1) * GRID_SIDE + neighbour % 3 - 1
            if states[there] == _NEW:
                colour = colour_at(mask, position + cell * _offset_of(there), width)
                if colour == OUTSIDE:
                    states[here] = _RIM if dot(offset, offset) > 36 else _FLOODED
                elif colour == WHITE:
                    queue[count], states[there], count = there, _FLOODED, count + 1
                else:
                    states[there] = _TAKEN
    return count


@lean_helper
def _offset_of(index: int) -> complex:
    return complex(index % GRID_SIDE - GRID_SIDE // 2, index // GRID_SIDE - GRID_SIDE // 2)


@lean_helper
def _take_rim(first: int, states: np.ndarray, queue: np.ndarray) -> tuple[complex, int]:
    """Marks one connected stretch of the fill's rim as taken. Returns its centre and its size in cells."""
    queue[0], states[first], count, done, total = first, _TAKEN, 1, 0, 0j
    while done < count:
        here, done = queue[done], done + 1
        total += _offset_of(here)
        for neighbour in range(9):
            there = here + (neighbour // 3 - 1) * GRID_SIDE + neighbour % 3 - 1
            if 0 <= there < GRID_SIDE * GRID_SIDE and states[there] == _RIM:
                queue[count], states[there], count = there, _TAKEN, count + 1
    return total / count, count


@lean_helper
def _probe(
    mask: np.ndarray, position: complex, outward: complex, width: float
) -> tuple[complex, complex, float]:
    """Returns the centre, direction and width of the stripe at `position`.

    The width is 0 unless its edges are parallel.
    """
    if colour_at(mask, position + outward * width * 0.7, width) == OUTSIDE:
        position -= outward * width * 0.6
    if colour_at(mask, position, width) == BLACK:
        position = cross_section(mask, position, outward, width / 2)[0]
    limit, direction, longest = _WIDEST * width + 6, outward, -1.0
    for turn in range(-4, 5):
        trial = outward * cmath.rect(1.0, turn * 0.26)
        lengths = (
            white_length(mask, position, trial, width, limit)[0]
            + white_length(mask, position, -trial, width, limit)[0]
        )
        if lengths - abs(turn) * 0.05 * width > longest:
            direction, longest = trial, lengths - abs(turn) * 0.05 * width
    measured = _WIDEST * width / 2
    for _ in range(3):
        position, measured, _ = cross_section(mask, position, direction, min(measured, 1.5 * width))
        base = max(0.5 * measured, 4.0)
        ahead, far, _ = cross_section(mask, position + direction * base, direction, measured)
        behind, near, _ = cross_section(mask, position - direction * base, direction, measured)
        if colour_at(mask, position + direction * base, width) == OUTSIDE:
            ahead, far = position, measured
        if not (measured and far and near):
            return position, direction, 0.0
        direction = unit(ahead - behind)
    is_wide = measured > 1.3 * width + 1
    is_even = is_similar_width(far, near, 0.08 if is_wide else 0.2) and is_similar_width(
        measured, near, 0.08 if is_wide else 0.2
    )
    return position, direction, measured if is_even and measured <= _WIDEST * width else 0.0


@lean_helper
def cross_gap(
    mask: np.ndarray, position: complex, direction: complex, width: float, longest: float
) -> tuple[complex, complex, float]:
    """Finds the nearest stripe of about this width ahead.

    Returns its position, direction and width, which is 0 if there is none.
    """
    step, across = step_for(width), max(width / 2, 1.0)
    distance, was_stripe = step, True
    while distance < longest:
        ahead = position + direction * distance
        if was_stripe:  # first get past the end of the present stripe
            was_stripe = is_similar_width(cross_section(mask, ahead, direction, width)[1], width, 0.3)
        for trial in range(
            0 if was_stripe else 1 + 2 * int((_GAP_DRIFT * min(distance, 5 * width) + 1) / across)
        ):
            spot = ahead + direction * 1j * across * ((trial + 1) // 2) * (1 - trial % 2 * 2)
            if colour_at(mask, spot, width) != WHITE:
                continue
            chord = unit(spot - position)
            centre, measured, _ = cross_section(mask, spot, chord, width)
            if not is_similar_width(measured, width, 0.35):
                continue
            further, next_found, _ = cross_section(mask, centre + chord * step, chord, measured)
            chord = unit(further - position)
            is_stripe = (
                is_similar_width(next_found, measured, 0.12) and dot(unit(further - centre), chord) > 0.75
            )
            if is_stripe and length_of(further - position) > distance:
                return further, unit(chord * 1.6 - direction * 0.6), min(next_found, 1.15 * width)
        distance += step
    return position, direction, 0.0
