"""`auto` in plain float64, whole arrays at a time, as docs/auto.md describes it."""

import numpy as np
from scipy import ndimage

from edgethresh.kernels.auto.tuning import Tuning

TINY = 1e-9
BINOMIAL = np.outer([1, 4, 6, 4, 1], [1, 4, 6, 4, 1]) / 256


def filtered(plane, weights):
    return ndimage.correlate(plane, weights, mode="nearest")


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


def spread(plane, weights):
    own = weights[0] * blurred(plane)
    if len(weights) == 1:
        return own
    taps = [0, 1, 3, 3, 1]
    halved = filtered(plane, np.outer(taps, taps) / 64)[::2, ::2]
    return own + enlarged(spread(halved, weights[1:]), plane.shape)


def ramp(value, low, high):
    return np.clip((value - low) / (high - low), 0, 1)


def sample(plane):
    rows, columns = (max(side // 32, 1) for side in plane.shape)
    return plane[rows // 2 :: rows, columns // 2 :: columns]


def quantile(values, share):
    return np.sort(values, axis=None)[int(share * np.size(values))]


def noise_of(grey):
    """The typical and the high deviation, and whether the grain is a drawn pattern."""
    response = np.abs(filtered(grey, np.outer([1, -2, 1], [1, -2, 1])))
    starts = []
    for side, size in zip(grey.shape, (6, 8), strict=True):
        count = min(side // size, 32)
        starts.append([(side - size) // max(count - 1, 1) * index for index in range(count)])
    sums = [response[y + 1 : y + 5, x + 1 : x + 7].sum() for y in starts[0] for x in starts[1]]
    if len(sums) < 16:
        return 0.3, 0.3, False
    typical, high = quantile(sums, 0.35) / 100, quantile(sums, 0.9) / 156
    if typical > 60 or (typical > 12 and np.mean(sample(np.diff(grey)) == 0) > 0.4):
        return 0.3, 0.3, True
    return max(typical, 0.3), max(high, typical, 0.3), False


def cells_of(grey, blur):
    """Energy, level and mean."""
    smooth = padded(grey + blur * (filtered(grey, BINOMIAL) - grey), 4)
    energy, smooth = pooled(squared_gradient(smooth)), pooled(smooth)
    moment, energy, mean = pooled(energy * smooth), pooled(energy), pooled(smooth)
    return energy, (moment + 1e-3 * mean) / (energy + 1e-3), mean


def above_noise(energy, level, mean, noise, blur, tuning):
    """Energy and level with the faint edges added, the noise floor, the doubt, and whether all is blank."""
    typical, high, is_pattern = noise
    impulse = np.pad([[1.0]], 4)
    gain = squared_gradient(impulse + blur * (filtered(impulse, BINOMIAL) - impulse)).sum()
    smeared = min(1.5 * quantile(sample(energy), 0.25), np.clip(24 * gain * typical**2, 6, 48))
    usual = max(gain * typical**2, smeared)
    peak = max(9 * gain * high**2, 13 * smeared, min(9 * quantile(sample(energy), 0.9), 20), 7)
    edges = 1 if is_pattern else np.mean(energy > peak)
    doubt = 1 - min(np.sqrt(edges / 0.01), 1)
    floor = (1 - doubt) * usual + doubt * 0.75 * peak
    wide = squared_gradient(blurred(mean)) / 2
    lift = np.clip(wide - max(2 * usual, 8 * quantile(sample(wide), 0.9), 20), 0, 3 * doubt * peak)
    wins = (lift > 0) & (lift + floor > energy)
    is_blank = not edges and not lift.any()
    return np.where(wins, lift + floor, energy), np.where(wins, blurred(mean), level), floor, doubt, is_blank


def reference_of(strength, energy, level, wide_mean, black, tuning):
    power, power_strength = pooled(strength**3), pooled(strength**4)
    clutter = np.sqrt(pooled(np.sqrt(energy) / (level + black), how=np.min))
    near_power, near_power_strength, near_clutter = (
        spread(plane, [0, 0, 0, 0, 1]) for plane in (power, power_strength, clutter)
    )
    frame_power, frame_power_strength = power.mean() + TINY**2, power_strength.mean()
    nearby = near_power_strength + tuning.frame_prior * frame_power_strength
    nearby /= near_power + tuning.frame_prior * frame_power
    edges = tuning.nearby_share * nearby + tuning.frame_share * frame_power_strength / frame_power
    reference = edges + np.minimum(
        tuning.clutter_share * near_clutter * clutter.mean(), tuning.most_clutter * edges
    )
    gradient = strength * (level + black)
    marks = np.mean(pooled(gradient**3) * wide_mean - pooled(gradient**3 * level))
    marks /= pooled(gradient**4).mean() + TINY
    return np.minimum(reference, tuning.most_reference + tuning.marks_reference * marks**4) + TINY


def pooled_down(tallies, opening):
    """Each row of tallies, with what reaches it from the rows above and below."""
    gates = 0.999 * np.minimum(opening[1:], opening[:-1])[..., None]
    down, up = tallies.copy(), tallies.copy()
    for y in range(1, len(tallies)):
        down[y] += down[y - 1] * gates[y - 1]
        up[-1 - y] += up[-y] * gates[-y]
    return down + up - tallies


def region_tallies(tallies, opening, flat_mean, alike):
    for _ in range(2):
        tallies = pooled_down(pooled_down(tallies.swapaxes(0, 1), opening.T).swapaxes(0, 1), opening)
    joined = tallies.copy()
    for shift in ((1, 0), (-1, 0), (0, 1), (0, -1)):
        likeness = 1 - np.abs(ndimage.shift(flat_mean, shift, order=0, mode="nearest") - flat_mean) / alike
        joined += np.maximum(likeness, 0)[..., None] * ndimage.shift(
            tallies, (*shift, 0), order=0, mode="nearest"
        )
    return joined[..., 0], joined[..., 1]


def limited(threshold, mean, edge, pattern, vote, margin, tuning):
    def room(support):
        doubt = np.maximum(1 - support / tuning.majority, 0)
        excuse = np.maximum(-support, 0) + np.maximum(edge, pattern)
        return tuning.slack * (margin + np.abs(mean - threshold)) * doubt + 255 * excuse - margin

    ceiling = ndimage.minimum_filter(mean + room(vote), 3, mode="nearest")
    floor = ndimage.maximum_filter(mean - room(-vote), 3, mode="nearest")
    floor -= tuning.edge_freedom * edge * np.maximum(floor - threshold, 0)
    lowered_first = np.maximum(np.minimum(threshold, ceiling), floor)
    return (lowered_first + np.minimum(np.maximum(threshold, floor), ceiling)) / 2


def auto_surface(picture, objects=None):
    """T, with mask = picture > T, or None for a blank picture."""
    tuning, grey = Tuning(), picture.astype(np.float64)
    noise = deviation, _, is_pattern = noise_of(grey)
    blur = np.floor(32 * min(tuning.least_blur + tuning.blur_per_noise * deviation, 1)) / 32
    energy, level, mean = cells_of(grey, blur)
    energy, level, floor, doubt, is_blank = above_noise(energy, level, mean, noise, blur, tuning)
    if is_blank:
        return None

    black = tuning.black_level + tuning.black_share * sample(mean).mean()
    strength = np.sqrt(np.maximum(energy - floor, 0)) / (level + black)
    wide_mean = spread(pooled(mean), [0, 1])
    reference = reference_of(strength, energy, level, wide_mean, black, tuning)
    strength /= repeated(reference, mean.shape)
    edge = ramp(strength, tuning.weak_edge, tuning.sure_edge)

    weight = edge * np.minimum(strength, 1.5) + TINY
    reaches = tuning.reach ** np.arange(np.ceil(np.log2(max(reference.shape))) + 1)
    edge_level = spread(pooled(weight * level), reaches) / spread(pooled(weight), reaches)
    contrast = reference * (pooled(mean) + black)
    detail = spread(pooled(ramp(strength, tuning.faint_detail, tuning.sure_detail)), [0, 1])
    lopsided = ramp(np.abs(wide_mean - edge_level) / contrast, tuning.balanced, tuning.lopsided)
    pattern = ramp(detail, tuning.sparse, tuning.dense) * (1 - lopsided)
    pull = tuning.toward_mean + tuning.pattern_toward_mean * pattern
    threshold = edge_level + pull * (blurred(pooled(mean)) - edge_level)
    threshold -= tuning.pattern_darkening * pattern * contrast

    flat = pooled(1 - edge)
    flat_mean = pooled((1 - edge) * mean) / (flat + TINY)
    voters = flat * (blurred(pooled(weight)) + 1e-4)
    votes = voters * np.clip((flat_mean - edge_level) / (tuning.sure_vote * contrast), -1, 1)
    bias = tuning.background_bias * votes.sum() / (voters + TINY).sum() + tuning.white_bias
    bias = {"dark": 0.7, "bright": -0.7, None: bias}[objects]
    opening = np.maximum(1 - tuning.sealing * pooled(edge, how=np.max), 0)
    alike = tuning.alike * reference * (flat_mean + black)
    votes, voters = region_tallies(np.dstack([votes, voters + TINY]), opening, flat_mean, alike)
    vote = (votes + voters * bias) / (voters + 0.008)

    gradient = np.sum(pooled(weight * (level + black)) * reference) / pooled(weight).sum()
    noisiness = 0 if is_pattern else min(deviation / (tuning.noisy * gradient), 1)
    vote, reference, pattern = (repeated(plane, mean.shape) for plane in (vote, reference, pattern))
    smoothing = tuning.smoothing * (1 - noisiness) + noisiness
    remaining = np.linalg.norm(smoothing * BINOMIAL + np.pad([[1 - smoothing]], 2))
    least_margin = deviation * max(tuning.noise_margin, 6.5 * doubt * remaining)
    margin = np.maximum(tuning.margin * reference * (mean + black), least_margin)
    threshold = limited(
        enlarged(threshold, mean.shape), mean, edge, pattern, vote * (1 - edge), margin, tuning
    )
    smoothing -= tuning.pattern_sharpening * max(1 - 2 * noisiness, 0) * pattern
    change = repeated(smoothing.clip(-2.9, 1), grey.shape, 4) * (filtered(grey, BINOMIAL) - grey)
    return enlarged(threshold.clip(-32, 287), grey.shape, 4) - change
