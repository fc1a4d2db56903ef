"""How heavy a vehicle is for a span of any length."""

import numpy as np

from slabrel.arrays import Array

LENGTHS = 0.0, 3.0, 8.0, 15.0, np.inf  # m. The heaviest group of axles within each stands for the spans of that size


def heaviest_groups(loads: Array, behind: Array) -> Array:
    """[vehicle, length] in kN, from each axle's load and its distance behind the first."""
    found = np.zeros((len(loads), len(LENGTHS)), np.float32)
    for first in range(loads.shape[1]):
        apart = behind[:, first:] - behind[:, first, None]
        for index, length in enumerate(LENGTHS):
            np.maximum(found[:, index], (loads[:, first:] * (apart <= length)).sum(axis=1), out=found[:, index])
    return found
