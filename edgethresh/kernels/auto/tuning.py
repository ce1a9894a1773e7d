"""The fitted constants of `auto`. `benchmarks/fit_auto.py` checks them by leaving one year out."""

from typing import NamedTuple


class Tuning(NamedTuple):
    """Strengths and margins are shares of the reference: a typical edge in that part of the scene."""

    least_blur: float = 0.51
    blur_per_noise: float = 0.18
    """The share of the binomial mean in the picture whose gradient is taken."""
    black_level: float = 27.0
    """Added to a grey level before a gradient is divided by it, so that dark noise is no edge."""
    black_share: float = 0.45
    """So is this share of the frame's mean, so that the exposure does not matter."""

    frame_share: float = 0.23
    """The reference's share of the whole frame's strong edges."""
    nearby_share: float = 0.3
    """Its share of the strong edges within about 100 pixels."""
    clutter_share: float = 6.2
    """Its share of the typical gradient nearby and in the frame: grain, stains, show-through."""
    most_clutter: float = 3.4
    """Clutter adds at most this multiple of the other two shares."""
    most_reference: float = 0.22
    """However strong the scene's other edges, a gradient of this share of the grey is a typical one."""
    marks_reference: float = 3.6
    """How far that limit rises in a scene of thin marks on one background, where faint ones are ghosts."""
    frame_prior: float = 0.18
    """Where nearby edges have less than this share of the frame's mean power, the frame's take over."""

    weak_edge: float = 0.25
    sure_edge: float = 0.43
    """Between these strengths a cell goes from flat to an edge."""
    reach: float = 0.32
    """How much the edges at each doubling of distance weigh in a threshold."""
    toward_mean: float = 0.55
    """How far the threshold moves from the edges' level to the local mean, which is mostly background."""

    faint_detail: float = 0.27
    sure_detail: float = 0.64
    """Between these strengths a cell starts to count as detail."""
    sparse: float = 0.36
    dense: float = 0.56
    """Between these shares of detail a patch becomes a pattern, such as a barcode..."""
    balanced: float = 0.089
    lopsided: float = 0.68
    """...unless its mean is this far from its edges' level, as that of text is."""
    pattern_toward_mean: float = 0.4
    pattern_darkening: float = 0.05
    pattern_sharpening: float = 3.3

    sure_vote: float = 0.4
    """A flat cell this far from the threshold casts a whole vote for its region's colour."""
    sealing: float = 1.5
    """How much more an edge blocks votes than it counts as an edge."""
    background_bias: float = 0.5
    """The weight of the whole frame's vote in each region's."""
    white_bias: float = 0.15
    """A region between a darker and a lighter one is more often shade than an object."""
    alike: float = 0.33
    """Flat cells beside an edge join a neighbouring region whose grey is this close."""
    majority: float = 0.14
    """A region with this mean vote is given the whole margin."""
    margin: float = 0.4
    """How far the threshold keeps from a flat region's own grey."""
    slack: float = 0.67
    """How much of that margin, and of the distance to the threshold, a tied region gives up."""
    edge_freedom: float = 0.8
    """How far an edge ignores the black region beside it: a tag's white rim may be little lighter."""
    noise_margin: float = 1.2
    """The least margin, in standard deviations of the noise."""

    smoothing: float = 0.15
    """The share of the smoothed picture in what is compared, where there is no noise."""
    noisy: float = 0.4
    """The ratio of noise to edge gradient at which that share reaches 1. Sharpening ends at half of it."""
