"""A job in a steadied stream, for methods that can apply the deadband as they go."""

from dataclasses import dataclass

import numpy as np

from edgethresh.kernels.steady import Hold
from edgethresh.methods.job import Job


@dataclass(slots=True, kw_only=True)
class SteadyJob(Job):
    """`out` asks for a surface. A method may write the steadied `mask` instead, and set `settled`."""

    mask: np.ndarray
    history: np.ndarray
    hold: Hold
    was_low_contrast: bool = False
    settled: bool = False
