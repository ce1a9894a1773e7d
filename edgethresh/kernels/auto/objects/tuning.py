"""The fitted constants of `auto` for dark or bright objects. `python -m benchmarks.fitting` fits them."""

from typing import NamedTuple


class ObjectTuning(NamedTuple):
    """Each group of constants is followed by its formula. A constant has no unit unless one is given.

    All of these are in grey levels: the noise is a standard deviation, a height is measured from the
    background, and a range is a cell's maximum less its minimum. The texture, the clutter and the roughness
    are the usual range of a cell nearby, its usual height, and the unevenness of the background itself.
    """

    min_border_step: float = 10.0
    min_border_sharpness: float = 0.74
    """A step in the opened picture is a border if, within 16 pixels, it exceeds min_border_step grey levels
    and min_border_sharpness * the step within 48 pixels. An even slope has a third of that."""

    border_vote: float = 0.024
    deep_border_vote: float = 2.0
    """The high side of a border votes for a large object with border_vote, plus deep_border_vote if the step
    is deeper than a shadow's. Each patch on the frame's edge has one vote against."""

    background_vote: float = 1.8
    """The low side of a border has this vote against, and so has a patch that holds a much stronger mark."""

    border_dilation: float = 0.55
    """Away from a border, the background moves this share of the way to the highest of its 3x3 patches. This
    keeps the soft edge of a shadow in the background."""

    max_texture: float = 0.14
    """The texture is at most this share of the brightness. More is a pattern of objects, such as a code."""

    max_roughness: float = 9.0
    """The roughness is at most this many grey levels. More is the edge of a shadow, and not a cloud."""

    floor_levels: float = 0.8
    floor_per_noise: float = 0.18
    floor_per_grey: float = 0.024
    floor_per_roughness: float = 13.0
    """noise_floor = floor_levels + floor_per_noise * noise + min(floor_per_grey * the background's grey,
    floor_per_roughness * roughness), in grey levels. A surface's markings grow with its brightness, but a
    surface that is perfectly even has none."""

    height_per_texture: float = 0.6
    height_per_clutter: float = 0.6
    height_per_roughness: float = 5.5
    """A cell scores its blurred height / (noise_floor + height_per_texture * texture + height_per_clutter
    * clutter + height_per_roughness * roughness). A score of 1 is enough for an object."""

    peak_per_texture: float = 3.0
    peak_per_floor: float = 1.1
    """If that is more, it scores the height of a peak that is narrower than the cell / (peak_per_texture
    * texture + peak_per_floor * noise_floor)."""

    min_sharpness: float = 0.55
    """The score is multiplied by min(the greatest range nearby / (min_sharpness * the greatest height
    nearby), 1) ** 2, so that glare and soft shadows score little."""

    full_range_per_edge: float = 1.6
    full_range_per_brightness: float = 0.9
    full_range_per_roughness: float = 300.0
    certain_score: float = 3.6
    """It is then multiplied by min(the greatest range nearby / full_range + (score / certain_score) ** 2, 1),
    where full_range = min(full_range_per_edge * the range of the frame's strong edges,
    full_range_per_brightness * brightness, full_range_per_roughness * roughness + 1). So on an uneven
    background, a doubtful mark counts only if it is among the strongest."""

    threshold_per_height: float = 0.12
    threshold_per_range: float = 0.2
    threshold_per_nearby_height: float = 0.14
    """The threshold lies above the background by threshold_per_height * the greatest height of 3x3 cells
    + threshold_per_range * their greatest range + threshold_per_nearby_height * the greatest height
    nearby."""

    margin_per_clutter: float = 1.6
    margin_per_floor: float = 2.4
    """It lies at least margin_per_clutter * clutter + margin_per_floor * noise_floor above the background."""

    rejection_slope: float = 3.0
    """Under a score of 1, it moves the share (1 - score) * rejection_slope of the way to the maximum of the
    3x3 cells, and so out of reach."""

    smoothing: float = 1.8
    sharpening: float = 0.15
    range_per_noise: float = 2.2
    """In the picture that is compared, the binomial mean has the share min(smoothing - sharpening * (range
    - range_per_noise * noise) / noise_floor, 1). A negative share is an unsharp mask."""
