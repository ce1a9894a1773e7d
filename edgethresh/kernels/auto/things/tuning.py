"""The constants of `auto` with a hint. `python -m benchmarks.fitting things` fits them."""

from typing import NamedTuple


class ThingTuning(NamedTuple):
    """The floor is the least rise that could be a thing."""

    floor: float = 0.955
    floor_share: float = 0.0224
    floor_noise: float = 0.194
    most_grain: float = 0.167
    """A share of the grey. Coarser grain is a pattern of things, such as a code."""
    most_relief: float = 0.568
    relief_of_grain: float = 0.611
    """The relief counts up to these shares of the greatest rise nearby and of the grain."""

    rise_over_grain: float = 0.671
    rise_over_relief: float = 0.566
    rise_over_roughness: float = 5.11
    """What a patch must rise by to count: the floor, and these multiples."""
    most_roughness: float = 10.6
    """In levels. More is the edge of a shadow, and not a cloud."""
    spot_over_grain: float = 2.19
    spot_over_frames_grain: float = 1.15
    spot_over_floor: float = 1.33
    """The same for what is narrower than a cell."""
    sharpness: float = 0.549
    """A rise whose steepest cell spans less than this share of it counts for less."""
    strongest: float = 1.55
    strong_of_light: float = 0.906
    beyond_doubt: float = 3.81
    """So does one under those shares of the strong edges and of the light, short of this much evidence."""
    alone: float = 0.944
    company: float = 0.592
    """The share of its evidence that a lone cell keeps, and what the evidence around it adds."""

    of_high: float = 0.0646
    of_rise: float = 0.0521
    of_wide_rise: float = 0.14
    of_range: float = 0.222
    """The threshold lies these shares above the ground..."""
    over_relief: float = 1.72
    over_grain: float = 0.131
    over_floor: float = 2.19
    """...or these multiples, if that is more."""
    strictness: float = 2.85
    """How fast it climbs out of reach as the evidence falls short."""
    smoothing: float = 1.31
    sharpening: float = 3.89
    noise_range: float = 2.37
    """Smoothing gives way to sharpening as the range, less this many deviations, grows against the grey."""
    keenness: float = 8.05
    """The sharpening is whole once the evidence is 2 over this."""

    spread_ground: float = 0.569
    """How far the ground is raised toward that of the next patch, which keeps a shadow's edge in it."""
    of_broad: float = 0.358
    """Around a broad thing the threshold lies at least this share of the way up its rim."""
    rim_share: float = 0.0416
    rim_noise: float = 0.65
    rim_floor: float = 4.58
    """The least step around a broad thing: these shares of the grey and the noise, and this many levels."""
    rim_sharpness: float = 0.741
    """The share of a rim's step that lies within 16 pixels, of that within 48. An even slope has a third."""
    shallow_vote: float = 0.023
    deep_vote: float = 2.29
    low_vote: float = 1.65
    """The frame's edge has one vote, for ground: so what reaches it is a thing only if its rim is deep."""
    mark_vote: float = 1.65
    held_bright: float = 0.479
    """A mark votes for the ground around it. A bright one must rise by this share of the grey."""
