"""The fitted constants of `auto` with no hint. `python -m benchmarks.fitting edges` fits them."""

from typing import NamedTuple


class EdgeTuning(NamedTuple):
    """Each group of constants is followed by its formula and its units.

    A strength is a gradient divided by the brightness at which it occurs, so it has no unit. The reference is
    the strength of a typical edge in that part of the frame, and the contrast is the reference in grey
    levels. The noise is a standard deviation in grey levels. ramp(x, a, b) rises from 0 at a to 1 at b.
    """

    min_blur: float = 0.4
    blur_per_noise: float = 0.36
    """The gradient is taken on a picture in which the binomial mean has the share
    min(min_blur + blur_per_noise * noise, 1)."""

    offset_levels: float = 11.0
    offset_per_mean: float = 0.75
    """brightness = grey + offset_levels + offset_per_mean * the frame's mean, in grey levels. The offset
    keeps noise in dark parts from counting as an edge."""

    noise_strength_base: float = 0.033
    noise_strength_per_noise: float = 10.0
    """noise_strength = noise_strength_base + noise_strength_per_noise * the gradient of the noise / the
    frame's mean brightness. It is a strength that lies far above the noise."""

    sensor_noise_share: float = 0.6
    """clutter = sqrt(energy - sensor_noise_share * the energy of the sensor's noise) / brightness. It is
    the geometric mean of that in the smoothest of 2x2 cells and in the smoothest of 4x4, and so the strength
    of what lies between the marks: grain, stains and show-through."""

    mark_per_noise_strength: float = 0.26
    mark_per_clutter: float = 5.5
    mark_per_clutter_squared: float = 110.0
    """A patch holds a mark if its strength is above mark_per_noise_strength * noise_strength
    + mark_per_clutter * clutter + mark_per_clutter_squared * clutter ** 2, with the clutter of 4x4 cells."""

    line_ratio: float = 1.0
    step_ratio: float = 1.3
    """step = ramp((the difference across 20 pixels / the gradient) ** 2, line_ratio, step_ratio). It is 0
    on a thin line, and 1 on the border of a large area."""

    weight_saturation: float = 0.15
    step_weight: float = 0.0065
    """A patch weighs min(strength, weight_saturation) ** 3 * ((1 - step if it holds a mark) + step_weight)
    in the mean strengths below."""

    frame_prior: float = 0.28
    """The mean strength nearby, within about 100 pixels, includes the frame's with this share of the frame's
    mean weight. So the frame's takes over where there are no edges."""

    nearby_edge_weight: float = 0.36
    frame_edge_weight: float = 0.28
    edge_limit_per_clutter: float = 8.0
    """edges = min(nearby_edge_weight * the mean strength nearby + frame_edge_weight * that of the frame,
    noise_strength + edge_limit_per_clutter * mixed_clutter). The limit keeps faint marks on a smooth
    background, however strong the others are."""

    nearby_clutter_weight: float = 0.9
    """mixed_clutter = nearby_clutter_weight * the clutter nearby + sqrt(that * the frame's clutter)."""

    clutter_weight: float = 2.6
    max_clutter_ratio: float = 1.6
    """reference = edges + min(clutter_weight * mixed_clutter, max_clutter_ratio * edges)."""

    max_reference: float = 0.45
    """The reference never exceeds this strength."""

    even_spread: float = 0.22
    uneven_spread: float = 0.3
    """unevenness = ramp(the narrowest range that holds half of the cells' means / the median brightness,
    even_spread, uneven_spread). It is 0 for a page, whose faint marks are show-through, and 1 for a room, in
    which the faint mark is the tape on the floor."""

    uneven_max_reference: float = 0.09
    uneven_max_per_noise: float = 2.0
    uneven_max_per_clutter: float = 2.8
    """At an unevenness of 1, the reference is at most uneven_max_reference + uneven_max_per_noise * noise /
    the median brightness + uneven_max_per_clutter * the clutter nearby."""

    weak_edge: float = 0.28
    strong_edge: float = 0.45
    """edge = ramp((strength / reference) ** 2, weak_edge ** 2, strong_edge ** 2), for each cell."""

    pyramid_decay: float = 0.3
    """The edges' levels are averaged over a pyramid, in which each level weighs this share of the last."""

    toward_mean: float = 0.33
    """The threshold starts at that average, and moves this share of the way to the local mean."""

    toward_own_level: float = 0.45
    stroke_widening: float = 0.18
    """threshold += edge * (toward_own_level * (the cell's level - threshold) + stroke_widening * gradient
    * (1 - pattern)). The second term is there because people see a blurred dark stroke as wider."""

    sparse_edges: float = 0.24
    max_imbalance: float = 1.1
    """pattern = ramp(the mean of `edge` nearby, sparse_edges, 1) * (1 - ramp(|the mean grey nearby
    - the edges' level| / contrast, 0, max_imbalance)). It is high in a barcode and low in text."""

    full_vote_distance: float = 0.33
    """A flat patch votes (its grey - the edges' level) / (full_vote_distance * contrast), within -1 to 1."""

    shadow_vote_weight: float = 0.018
    """A vote for black weighs (1 - shadow) ** 2 + shadow_vote_weight times as much as one for white, where
    `shadow` is `step` if a shadow could be that deep, and 0 if not."""

    edge_blocking: float = 1.4
    """A patch passes on the share max(1 - edge_blocking * its greatest `edge`, 0) of the votes."""

    merge_distance: float = 0.28
    """A patch adds each neighbour's votes, weighted by max(1 - |the difference of their greys| /
    (merge_distance * contrast), 0)."""

    frame_vote_weight: float = 0.5
    white_bias: float = 0.18
    majority: float = 0.28
    """vote = (the region's mean vote + frame_vote_weight * the frame's + white_bias) / majority. The bias is
    there because a region between a darker and a lighter one is more often shade than an object."""

    margin: float = 0.6
    """The threshold stays margin * contrast grey levels away from a flat region whose |vote| is 1 or more."""

    pattern_release: float = 400.0
    """In a pattern, that limit gives way by pattern_release * pattern ** 2 grey levels. The square keeps
    the limit in force among close writing, where it rejects show-through."""

    edge_release: float = 0.75
    """An edge ignores this share of the limit that a black region beside it sets, because the white border
    of a tag may be little lighter than that region."""

    min_smoothing: float = 0.2
    full_smoothing_noise: float = 0.45
    sharpening: float = 2.2
    """In the picture that is compared, the binomial mean has the share min_smoothing + (1 - min_smoothing)
    * noisiness - sharpening * (1 - noisiness) * pattern, where noisiness = min(noise / (full_smoothing_noise
    * the frame's mean contrast), 1). A negative share is an unsharp mask."""
