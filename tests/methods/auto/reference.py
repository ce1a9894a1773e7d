"""Computes `auto` with no hint in plain float64, on whole arrays, as docs/auto.md describes it."""

import numpy as np
from scipy import ndimage

from edgethresh.kernels.auto.tuning import EdgeTuning

TINY, QUANTISATION_ENERGY = 1e-9, 0.6
BINOMIAL = np.outer([1, 4, 6, 4, 1], [1, 4, 6, 4, 1]) / 256


def filtered(plane, weights):
    return ndimage.correlate(plane, weights, mode="nearest")


def smoothed(grey):
    """Returns the binomial mean in bytes. Averages are rounded up along columns, and down along rows."""
    for axis, rounded in enumerate((np.ceil, np.floor)):
        a, b, c, d, e = (shifted(grey, step, axis) for step in range(-2, 3))
        outer = rounded((rounded((rounded((a + e) / 2) + c) / 2) + c) / 2)
        grey = rounded((outer + rounded((b + d) / 2)) / 2)
    return grey


def shifted(plane, step, axis):
    return plane.take(np.arange(plane.shape[axis]) + step, axis, mode="clip")


def blurred(plane):
    return filtered(plane, np.outer([1, 2, 1], [1, 2, 1]) / 16)


def squared_gradient(plane):
    return filtered(plane, [[-1, 0, 1]]) ** 2 + filtered(plane, [[-1], [0], [1]]) ** 2


def padded(plane, side):
    return np.pad(plane, [(0, -length % side) for length in plane.shape], "edge")


def pooled(plane, side=2, how=np.mean):
    plane = padded(plane, side)
    return how(plane.reshape(len(plane) // side, side, -1, side), axis=(1, 3))


def repeated(plane, shape, side=2):
    return plane.repeat(side, 0).repeat(side, 1)[: shape[0], : shape[1]]


def enlarged(plane, shape, side=2):
    return ndimage.map_coordinates(plane, (np.indices(shape) + 0.5) / side - 0.5, order=1, mode="nearest")


def blurred_widely(plane, weights):
    own = weights[0] * blurred(plane)
    if len(weights) == 1:
        return own
    return own + enlarged(blurred_widely(halved(plane), weights[1:]), plane.shape)


def halved(plane):
    taps = [0, 1, 3, 3, 1]
    return filtered(plane, np.outer(taps, taps) / 64)[::2, ::2]


def ramp(value, low, high):
    return np.clip((value - low) / (high - low), 0, 1)


def sample(plane):
    rows, columns = (max(side // 32, 1) for side in plane.shape)
    return plane[rows // 2 :: rows, columns // 2 :: columns]


def quantile(values, share):
    return np.sort(values, axis=None)[int(share * np.size(values))]


def noise_of(grey):
    """Returns the typical and the high deviation, and whether the finest detail is a drawn pattern."""
    response = np.abs(filtered(grey, np.outer([1, -2, 1], [1, -2, 1])))
    starts = []
    for side, size in zip(grey.shape, (6, 8), strict=True):
        count = min(side // size, 32)
        starts.append([(side - size) // max(count - 1, 1) * index for index in range(count)])
    sums = [response[y + 1 : y + 5, x + 1 : x + 7].sum() for y in starts[0] for x in starts[1]]
    if len(sums) < 16:
        return 0.3, 0.3, False
    typical, high = quantile(sums, 0.35) / 100, quantile(sums, 0.9) / 156
    steps = np.abs(sample(np.diff(grey)))
    full, partial = steps > 0.6 * steps.max(), (steps > 0.2 * steps.max()) & (steps <= 0.6 * steps.max())
    has_pattern = high > 12 and full.sum() > partial.sum()
    if typical > 60 or ((has_pattern or typical > 12) and np.mean(steps == 0) > 0.4):
        return 0.3, 0.3, True
    if has_pattern and high > 3 * typical:
        return max(typical, 0.3), max(typical, 0.3), True
    return max(typical, 0.3), max(high, typical, 0.3), False


def cells_of(grey, blur):
    """Returns each cell's energy, level and mean."""
    smooth = padded(np.floor(grey + blur * (smoothed(grey) - grey) + 0.5), 4)
    energy, smooth = pooled(squared_gradient(smooth)), pooled(smooth)
    moment, energy, mean = pooled(energy * smooth), pooled(energy), pooled(smooth)
    return energy, (moment + 1e-3 * mean) / (energy + 1e-3), mean


def noise_energies(energy, noise, blur):
    """Returns the energy of the sensor's noise, the usual energy of all noise, and its peak."""
    typical, high, _ = noise
    impulse = np.pad([[1.0]], 4)
    gain = squared_gradient(impulse + blur * (filtered(impulse, BINOMIAL) - impulse)).sum()
    low, upper = (max(quantile(sample(energy), share) - QUANTISATION_ENERGY, 0) for share in (0.25, 0.9))
    correlated = min(1.5 * low, np.clip(24 * gain * typical**2, 6, 48))
    peak = max(9 * gain * high**2, 13 * correlated, min(9 * upper, 30), 7)
    return np.array([gain * typical**2, max(gain * typical**2, correlated), peak]) + QUANTISATION_ENERGY


def above_noise(energy, level, mean, usual, peak, is_pattern):
    """Returns energy and level with faint edges added, the noise floor, the scarcity, and blankness."""
    edges = 1 if is_pattern else np.mean(energy > peak)
    scarcity = 1 - min(np.sqrt(edges / 0.01), 1)
    floor = (1 - scarcity) * usual + scarcity * 0.75 * peak
    coarse = squared_gradient(blurred(mean)) / 2
    excess = np.clip(coarse - max(2 * usual, 8 * quantile(sample(coarse), 0.9), 20), 0, 3 * scarcity * peak)
    is_raised = (excess > 0) & (excess + floor > energy)
    is_blank = not edges and not excess.any()
    return (
        np.where(is_raised, excess + floor, energy),
        np.where(is_raised, blurred(mean), level),
        floor,
        scarcity,
        is_blank,
    )


def reference_of(strength, squared_clutter, mean, offset, noise_strength, deviation, tuning):
    """Returns each patch's reference, and how likely the patch is to be the edge of a shadow."""
    strongest = pooled(strength, how=np.max)
    sides = [[shifted(padded(mean, 2), step, axis)[::2, ::2] for step in (-2, 3)] for axis in (0, 1)]
    across = np.abs([after - before for before, after in sides])
    step = np.hypot(*across) ** 2 / ((strongest * (pooled(mean) + offset)) ** 2 + 1)
    step = ramp(step, tuning.line_ratio, tuning.step_ratio)
    shadow = step * (1 - ramp(across.max(0) / (np.max(sides, (0, 1)) + 1), 0.57, 0.65))
    clutter = repeated(np.maximum(pooled(squared_clutter, 4, np.min), 0) ** 0.25, strongest.shape)
    is_mark = (
        strongest
        > clutter**2 * (tuning.mark_per_clutter + clutter**2 * tuning.mark_per_clutter_squared)
        + noise_strength * tuning.mark_per_noise_strength
    )
    weight = (
        np.minimum(strongest, tuning.weight_saturation) ** 3 * (is_mark * (1 - step) + tuning.step_weight)
        + TINY**2
    )

    clutter = np.sqrt(clutter * np.maximum(pooled(squared_clutter, 2, np.min), 0) ** 0.25)
    planes = weight, weight * strongest, clutter
    frame_weight, frame_sum, frame_clutter = (halved(halved(plane)).mean() for plane in planes)
    near_weight, near_sum = (blurred_widely(halved(plane), [0, 0, 0, 1]) for plane in planes[:2])
    near_clutter = blurred_widely(halved(clutter), [0, 1])
    nearby = near_sum + tuning.frame_prior * frame_sum
    nearby /= near_weight + tuning.frame_prior * frame_weight
    clutter = near_clutter * (tuning.nearby_clutter_weight * near_clutter + frame_clutter)
    edges = tuning.nearby_edge_weight * nearby + tuning.frame_edge_weight * frame_sum / frame_weight
    edges = np.minimum(edges, noise_strength + tuning.edge_limit_per_clutter * clutter)
    reference = edges + np.minimum(tuning.clutter_weight * clutter, tuning.max_clutter_ratio * edges)
    means = np.sort(sample(mean), axis=None)
    unevenness = min(map(np.subtract, means[means.size // 2 :], means)) / (quantile(means, 0.5) + offset)
    lowest = tuning.uneven_max_reference + tuning.uneven_max_per_noise * deviation / (
        quantile(means, 0.5) + offset
    )
    limit = np.interp(unevenness, (tuning.even_spread, tuning.uneven_spread), (tuning.max_reference, lowest))
    limit = np.minimum(limit + tuning.uneven_max_per_clutter * near_clutter**2, tuning.max_reference)
    return enlarged(reference.clip(1e-4, limit), weight.shape), shadow


def pooled_down(tallies, conductance):
    """Returns each row of tallies plus what level_weights it from the rows above and below."""
    gates = 0.999 * np.minimum(conductance[1:], conductance[:-1])[..., None]
    down, up = tallies.copy(), tallies.copy()
    for y in range(1, len(tallies)):
        down[y] += down[y - 1] * gates[y - 1]
        up[-1 - y] += up[-y] * gates[-y]
    return down + up - tallies


def region_tallies(tallies, conductance, flat_mean, merge_distance):
    for _ in range(2):
        tallies = pooled_down(pooled_down(tallies.swapaxes(0, 1), conductance.T).swapaxes(0, 1), conductance)
    joined = tallies.copy()
    for shift in ((1, 0), (-1, 0), (0, 1), (0, -1)):
        likeness = (
            1 - np.abs(ndimage.shift(flat_mean, shift, order=0, mode="nearest") - flat_mean) / merge_distance
        )
        joined += np.maximum(likeness, 0)[..., None] * ndimage.shift(
            tallies, (*shift, 0), order=0, mode="nearest"
        )
    return joined[..., 0], joined[..., 1]


def limited(threshold, mean, edge, pattern, vote, margin, tuning):
    def room(support):
        tie = np.maximum(1 - support / tuning.majority, 0)
        exemption = np.maximum(-support, 0) + np.maximum(edge, pattern**2 * tuning.pattern_release / 255)
        return (margin + np.abs(mean - threshold)) * tie + 255 * exemption - margin

    ceiling = ndimage.minimum_filter(mean + room(vote), 3, mode="nearest")
    floor = ndimage.maximum_filter(mean - room(-vote), 3, mode="nearest")
    floor -= tuning.edge_release * edge * np.maximum(floor - threshold, 0)
    lowered_first = np.maximum(np.minimum(threshold, ceiling), floor)
    return (lowered_first + np.minimum(np.maximum(threshold, floor), ceiling)) / 2


def auto_surface(picture):
    """Returns the surface T for which mask = picture > T, or None for a blank picture."""
    tuning, grey = EdgeTuning(), picture.astype(np.float64)
    noise = deviation, high, is_pattern = noise_of(grey)
    blur = np.floor(32 * min(tuning.min_blur + tuning.blur_per_noise * deviation, 1)) / 32
    energy, level, mean = cells_of(grey, blur)
    sensor, usual, peak = noise_energies(energy, noise, blur)
    energy, level, floor, scarcity, is_blank = above_noise(energy, level, mean, usual, peak, is_pattern)
    if is_blank:
        return None

    offset = tuning.offset_levels + tuning.offset_per_mean * sample(mean).mean()
    noise_strength = tuning.noise_strength_base + tuning.noise_strength_per_noise * np.sqrt(
        max(usual, min(0.25 * peak, 7) * (high > deviation == 0.3))
    ) / (sample(mean).mean() + offset)
    strength = np.sqrt(np.maximum(energy - floor, 0)) / (level + offset)
    squared_clutter = (energy - tuning.sensor_noise_share * sensor) / (level + offset) ** 2
    reference, shadow = reference_of(
        strength, squared_clutter, mean, offset, noise_strength, deviation, tuning
    )
    square = (strength / repeated(reference, mean.shape)) ** 2
    edge = ramp(square, tuning.weak_edge**2, tuning.strong_edge**2)

    weight = edge * np.minimum(square, 1)
    level_weights = tuning.pyramid_decay ** np.arange(np.ceil(np.log2(max(*reference.shape, 2))) + 1)
    edge_level = blurred_widely(pooled(weight * level + TINY * mean), level_weights) / blurred_widely(
        pooled(weight) + TINY, level_weights
    )
    contrast, nearby_mean = reference * (pooled(mean) + offset), blurred_widely(pooled(mean), [0, 1])
    imbalance = ramp(np.abs(nearby_mean - edge_level) / contrast, 0, tuning.max_imbalance)
    pattern = ramp(blurred_widely(pooled(edge), [0, 1]), tuning.sparse_edges, 1) * (1 - imbalance)
    threshold = edge_level + tuning.toward_mean * (blurred(pooled(mean)) - edge_level)

    flat = pooled(1 - edge)
    excess = pooled((1 - edge) * mean) - flat * edge_level
    white_weight = blurred(pooled(weight))
    black_weight = blurred(pooled(weight) * ((1 - shadow) ** 2 + tuning.shadow_vote_weight))
    vote_weight = np.where(excess > 0, white_weight, black_weight) + 1e-4
    vote = np.clip(excess / (tuning.full_vote_distance * contrast), -flat, flat)
    votes, voters = vote_weight * vote, vote_weight * flat + TINY
    bias = (
        tuning.frame_vote_weight * np.sum(white_weight * vote) / np.sum(white_weight * flat + TINY)
        + tuning.white_bias
    )
    conductance = np.maximum(1 - tuning.edge_blocking * pooled(edge, how=np.max), 0)
    flat_mean = edge_level + excess / (flat + 1e-3)
    votes, voters = region_tallies(
        np.dstack([votes, voters]), conductance, flat_mean, tuning.merge_distance * contrast
    )
    vote = (votes + voters * bias) / (voters + 0.008)

    gradient = np.average(contrast, weights=pooled(weight) + TINY)
    noisiness = 0 if is_pattern else min(deviation / (tuning.full_smoothing_noise * gradient), 1)
    vote, contrast, pattern = (repeated(plane, mean.shape) for plane in (vote, contrast, pattern))
    smoothing = tuning.min_smoothing * (1 - noisiness) + noisiness
    noise_gain = np.linalg.norm(smoothing * BINOMIAL + np.pad([[1 - smoothing]], 2))
    margin = np.maximum(tuning.margin * contrast, deviation * 6.5 * scarcity * noise_gain)
    threshold = enlarged(threshold, mean.shape)
    threshold += edge * (
        tuning.toward_own_level * (level - threshold)
        + tuning.stroke_widening * np.sqrt(energy) * (1 - pattern)
    )
    threshold = limited(threshold, mean, edge, pattern, vote * (1 - edge), margin, tuning)
    smoothing -= tuning.sharpening * (1 - noisiness) * pattern
    change = repeated(smoothing.clip(-2.9, 1), grey.shape, 4) * (smoothed(grey) - grey)
    return enlarged(threshold.clip(-32, 287), grey.shape, 4) - change
