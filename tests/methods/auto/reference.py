"""`auto` with no hint in plain float64, whole arrays at a time, as docs/auto.md describes it."""

import numpy as np
from scipy import ndimage

from edgethresh.kernels.auto.tuning import Tuning

TINY, IN_BYTES = 1e-9, 0.6
BINOMIAL = np.outer([1, 4, 6, 4, 1], [1, 4, 6, 4, 1]) / 256


def filtered(plane, weights):
    return ndimage.correlate(plane, weights, mode="nearest")


def smoothed(grey):
    """The binomial mean in bytes: each average is rounded up along the columns, and down along the rows."""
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


def spread(plane, weights):
    own = weights[0] * blurred(plane)
    if len(weights) == 1:
        return own
    return own + enlarged(spread(halved(plane), weights[1:]), plane.shape)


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
    smooth = padded(np.floor(grey + blur * (smoothed(grey) - grey) + 0.5), 4)
    energy, smooth = pooled(squared_gradient(smooth)), pooled(smooth)
    moment, energy, mean = pooled(energy * smooth), pooled(energy), pooled(smooth)
    return energy, (moment + 1e-3 * mean) / (energy + 1e-3), mean


def noise_energies(energy, noise, blur):
    """That of the finest noise, the usual one, and the most."""
    typical, high, _ = noise
    impulse = np.pad([[1.0]], 4)
    gain = squared_gradient(impulse + blur * (filtered(impulse, BINOMIAL) - impulse)).sum()
    low, upper = (max(quantile(sample(energy), share) - IN_BYTES, 0) for share in (0.25, 0.9))
    smeared = min(1.5 * low, np.clip(24 * gain * typical**2, 6, 48))
    peak = max(9 * gain * high**2, 13 * smeared, min(9 * upper, 30), 7)
    return np.array([gain * typical**2, max(gain * typical**2, smeared), peak]) + IN_BYTES


def above_noise(energy, level, mean, usual, peak, is_pattern):
    """Energy and level with the faint edges added, the noise floor, the doubt, and whether all is blank."""
    edges = 1 if is_pattern else np.mean(energy > peak)
    doubt = 1 - min(np.sqrt(edges / 0.01), 1)
    floor = (1 - doubt) * usual + doubt * 0.75 * peak
    wide = squared_gradient(blurred(mean)) / 2
    lift = np.clip(wide - max(2 * usual, 8 * quantile(sample(wide), 0.9), 20), 0, 3 * doubt * peak)
    wins = (lift > 0) & (lift + floor > energy)
    is_blank = not edges and not lift.any()
    return np.where(wins, lift + floor, energy), np.where(wins, blurred(mean), level), floor, doubt, is_blank


def reference_of(strength, grain, mean, black, calm, deviation, tuning):
    """That, and how likely each patch is to be the edge of a shadow."""
    strongest = pooled(strength, how=np.max)
    sides = [[shifted(padded(mean, 2), step, axis)[::2, ::2] for step in (-2, 3)] for axis in (0, 1)]
    across = np.abs([after - before for before, after in sides])
    step = np.hypot(*across) ** 2 / ((strongest * (pooled(mean) + black)) ** 2 + 1)
    step = ramp(step, tuning.mark, tuning.step)
    shade = step * (1 - ramp(across.max(0) / (np.max(sides, (0, 1)) + 1), 0.57, 0.65))
    clutter = repeated(np.maximum(pooled(grain, 4, np.min), 0) ** 0.25, strongest.shape)
    stands_out = (
        strongest > clutter**2 * (tuning.mottle + clutter**2 * tuning.coarse_mottle) + calm * tuning.quiet
    )
    power = np.minimum(strongest, tuning.loudest) ** 3 * (stands_out * (1 - step) + tuning.of_steps) + TINY**2

    planes = power, power * strongest, clutter
    frame_power, frame_power_strength, frame_clutter = (halved(halved(plane)).mean() for plane in planes)
    near_power, near_power_strength = (spread(halved(plane), [0, 0, 0, 1]) for plane in planes[:2])
    near_clutter = spread(halved(clutter), [0, 1])
    nearby = near_power_strength + tuning.frame_prior * frame_power_strength
    nearby /= near_power + tuning.frame_prior * frame_power
    clutter = near_clutter * (tuning.local_clutter * near_clutter + frame_clutter)
    edges = tuning.nearby_share * nearby + tuning.frame_share * frame_power_strength / frame_power
    edges = np.minimum(edges, calm + tuning.ghosts * clutter)
    reference = edges + np.minimum(tuning.clutter_share * clutter, tuning.most_clutter * edges)
    means = np.sort(sample(mean), axis=None)
    unevenness = min(map(np.subtract, means[means.size // 2 :], means)) / (quantile(means, 0.5) + black)
    lowest = tuning.most_in_a_scene + tuning.most_for_noise * deviation / (quantile(means, 0.5) + black)
    most = np.interp(unevenness, (tuning.even, tuning.uneven), (tuning.most_reference, lowest))
    most = np.minimum(most + tuning.most_for_grain * near_clutter**2, tuning.most_reference)
    return enlarged(reference.clip(1e-4, most), power.shape), shade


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


def auto_surface(picture):
    """T, with mask = picture > T, or None for a blank picture."""
    tuning, grey = Tuning(), picture.astype(np.float64)
    noise = deviation, high, is_pattern = noise_of(grey)
    blur = np.floor(32 * min(tuning.least_blur + tuning.blur_per_noise * deviation, 1)) / 32
    energy, level, mean = cells_of(grey, blur)
    hiss, usual, peak = noise_energies(energy, noise, blur)
    energy, level, floor, doubt, is_blank = above_noise(energy, level, mean, usual, peak, is_pattern)
    if is_blank:
        return None

    black = tuning.black_level + tuning.black_share * sample(mean).mean()
    calm = tuning.calm_reference + tuning.calm_per_noise * np.sqrt(
        max(usual, min(0.25 * peak, 7) * (high > deviation == 0.3))
    ) / (sample(mean).mean() + black)
    strength = np.sqrt(np.maximum(energy - floor, 0)) / (level + black)
    grain = (energy - tuning.hiss * hiss) / (level + black) ** 2
    reference, shade = reference_of(strength, grain, mean, black, calm, deviation, tuning)
    square = (strength / repeated(reference, mean.shape)) ** 2
    edge = ramp(square, tuning.weak_edge**2, tuning.sure_edge**2)

    weight = edge * np.minimum(square, tuning.heaviest)
    reaches = tuning.reach ** np.arange(np.ceil(np.log2(max(*reference.shape, 2))) + 1)
    edge_level = spread(pooled(weight * level + TINY * mean), reaches) / spread(
        pooled(weight) + TINY, reaches
    )
    contrast, wide_mean = reference * (pooled(mean) + black), spread(pooled(mean), [0, 1])
    detail = spread(pooled(ramp(square, tuning.faint_detail**2, tuning.sure_detail**2)), [0, 1])
    lopsided = ramp(np.abs(wide_mean - edge_level) / contrast, tuning.balanced, tuning.lopsided)
    pattern = ramp(detail, tuning.sparse, tuning.dense) * (1 - lopsided)
    pull = tuning.toward_mean + tuning.pattern_toward_mean * pattern
    threshold = edge_level + pull * (blurred(pooled(mean)) - edge_level)
    threshold += (
        tuning.toward_wide_mean * (wide_mean - edge_level) - tuning.pattern_darkening * pattern * contrast
    )

    flat = pooled(1 - edge)
    lead = pooled((1 - edge) * mean) - flat * edge_level
    plain = blurred(pooled(weight))
    hushed = blurred(pooled(weight) * ((1 - shade) ** 2 + tuning.voice_of_shade))
    nearness = np.where(lead > 0, plain, hushed) + 1e-4
    vote = np.clip(lead / (tuning.sure_vote * contrast), -flat, flat)
    votes, voters = nearness * vote, nearness * flat + TINY
    bias = tuning.background_bias * np.sum(plain * vote) / np.sum(plain * flat + TINY) + tuning.white_bias
    opening = np.maximum(1 - tuning.sealing * pooled(edge, how=np.max), 0)
    flat_mean = edge_level + lead / (flat + 1e-3)
    votes, voters = region_tallies(np.dstack([votes, voters]), opening, flat_mean, tuning.alike * contrast)
    vote = (votes + voters * bias) / (voters + 0.008)

    gradient = np.average(contrast, weights=pooled(weight) + TINY)
    noisiness = 0 if is_pattern else min(deviation / (tuning.noisy * gradient), 1)
    vote, contrast, pattern = (repeated(plane, mean.shape) for plane in (vote, contrast, pattern))
    smoothing = tuning.smoothing * (1 - noisiness) + noisiness
    remaining = np.linalg.norm(smoothing * BINOMIAL + np.pad([[1 - smoothing]], 2))
    margin = np.maximum(
        tuning.margin * contrast, deviation * max(tuning.noise_margin, 6.5 * doubt * remaining)
    )
    threshold = enlarged(threshold, mean.shape)
    threshold += edge * (
        tuning.toward_own_level * (level - threshold) + tuning.boldness * np.sqrt(energy) * (1 - pattern)
    )
    threshold = limited(threshold, mean, edge, pattern, vote * (1 - edge), margin, tuning)
    smoothing -= tuning.pattern_sharpening * max(1 - tuning.dulling * noisiness, 0) * pattern
    change = repeated(smoothing.clip(-2.9, 1), grey.shape, 4) * (smoothed(grey) - grey)
    return enlarged(threshold.clip(-32, 287), grey.shape, 4) - change
