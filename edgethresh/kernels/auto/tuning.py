"""The fitted constants of `auto` with no hint. `python -m benchmarks.fitting edges` fits them."""

from typing import NamedTuple


class Tuning(NamedTuple):
    """Strengths and margins are shares of the reference: a typical edge in that part of the scene."""

    least_blur: float = 0.331
    blur_per_noise: float = 0.333
    """The share of the binomial mean in the picture whose gradient is taken."""
    black_level: float = 16.5
    """Added to a grey level before a gradient is divided by it, so that dark noise is no edge."""
    black_share: float = 0.568
    """So is this share of the frame's mean, so that the exposure does not matter."""

    frame_share: float = 0.385
    """The reference's share of the whole frame's strong edges."""
    nearby_share: float = 0.481
    """Its share of the strong edges within about 100 pixels."""
    clutter_share: float = 3.09
    """Its share of the typical gradient nearby and in the frame: grain, stains, show-through."""
    local_clutter: float = 0.92
    """How much more the clutter nearby counts than the frame's."""
    most_clutter: float = 1.63
    """Clutter adds at most this multiple of the other two shares."""
    calm_reference: float = 0.0182
    calm_per_noise: float = 12.5
    ghosts: float = 7.87
    """Those two shares come to at most the first, plus these multiples of the noise and the clutter."""
    hiss: float = 0.719
    """This multiple of the sensor's noise is not clutter."""
    most_reference: float = 0.572
    """However strong the scene's other edges, a gradient of this share of the grey is a typical one."""
    most_in_a_scene: float = 0.09
    even: float = 0.16
    uneven: float = 0.26
    """It falls to the first as the closest half of the greys spreads from the second share to the third.

    A page has one ground, and what is faint on it is show-through. In a room it is the tape on the floor."""
    most_for_grain: float = 6.0
    most_for_noise: float = 2.0
    """It then keeps these multiples of the clutter nearby and of the noise."""
    loudest: float = 0.154
    """An edge counts in the reference by the cube of its strength, up to this strength."""
    mark: float = 0.65
    step: float = 1.65
    of_steps: float = 0.00346
    """Between these squared ratios of the step across it to its gradient, its count falls to this share."""
    quiet: float = 0.255
    mottle: float = 3.33
    coarse_mottle: float = 100.0
    """So it does under these shares of a strength well above the noise, and of the calmest cell's nearby.

    The last is what the second gains with that cell's strength."""
    frame_prior: float = 0.31
    """Where nearby edges have less than this share of the frame's mean power, the frame's take over."""

    weak_edge: float = 0.244
    sure_edge: float = 0.438
    """Between these strengths a cell goes from flat to an edge."""
    heaviest: float = 1.37
    """An edge weighs in a threshold by its squared strength, up to this."""
    reach: float = 0.234
    """How much the edges at each doubling of distance weigh in a threshold."""
    toward_mean: float = 0.251
    toward_wide_mean: float = 0.103
    """How far the threshold moves from the edges' level to the means around, which are mostly background."""
    toward_own_level: float = 0.501
    """On an edge it then moves this far back to that edge's own level..."""
    boldness: float = 0.169
    """...and rises by this share of its gradient, for the eye sees a blurred dark stroke as wider."""

    faint_detail: float = 0.215
    sure_detail: float = 0.3
    """Between these strengths a cell starts to count as detail."""
    sparse: float = 0.3
    dense: float = 1.3
    """Between these shares of detail a patch becomes a pattern, such as a barcode..."""
    balanced: float = 0.0623
    lopsided: float = 0.864
    """...unless its mean is this far from its edges' level, as that of text is."""
    pattern_toward_mean: float = 0.218
    pattern_darkening: float = 0.0875
    pattern_sharpening: float = 2.24

    sure_vote: float = 0.466
    """A flat cell this far from the threshold casts a whole vote for its region's colour."""
    voice_of_shade: float = 0.0208
    """The weight of a vote for black beside a step that a shadow could make."""
    sealing: float = 2.19
    """How much more an edge blocks votes than it counts as an edge."""
    background_bias: float = 0.374
    """The weight of the whole frame's vote in each region's."""
    white_bias: float = 0.203
    """A region between a darker and a lighter one is more often shade than an object."""
    alike: float = 0.333
    """Flat cells beside an edge join a neighbouring region whose grey is this close."""
    majority: float = 0.15
    """A region with this mean vote is given the whole margin."""
    margin: float = 0.54
    """How far the threshold keeps from a flat region's own grey."""
    slack: float = 0.983
    """How much of that margin, and of the distance to the threshold, a tied region gives up."""
    edge_freedom: float = 0.329
    """How far an edge ignores the black region beside it: a tag's white rim may be little lighter."""
    noise_margin: float = 1.4
    """The least margin, in standard deviations of the noise."""

    smoothing: float = 0.206
    """The share of the smoothed picture in what is compared, where there is no noise."""
    noisy: float = 0.58
    """The ratio of noise to edge gradient at which that share reaches 1."""
    dulling: float = 3.08
    """Sharpening ends at that ratio over this."""
