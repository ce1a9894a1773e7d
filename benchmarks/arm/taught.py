"""The slowest recipes of each kind that teaching can write."""

import numpy as np

from edgethresh.steps.prepare.network import UNITS, Network

_COMMON = {"method": "standout", "luma": "bt601", "work_width": 640, "min_area": 100, "specks": "white"}
_WEIGHTS = np.random.default_rng(0).normal(0, 6, len(Network.declared["network"].parts))
_WEIGHTS[-UNITS] = 128
TAUGHT = {
    "a taught network": _COMMON | {"network": _WEIGHTS.round(2).tolist()},
    "a taught top-hat": _COMMON
    | {"smooth": "gaussian", "smooth_size": 13, "tophat": "bright", "tophat_size": 121, "share": 0.3},
}
"""A network's time does not depend on its weights, unless they are zero, so these are random."""
MAX_CYCLES = dict.fromkeys(TAUGHT, (np.inf, 24, np.inf))
