"""Resistance to shear and punching. Forces in kN/m, depths in mm, strengths in MPa, moments in kNm/m."""

import numpy as np

from slabrel.arrays import Array
from slabrel.mechanics.section import STEEL_MODULUS


def shear_thoft_christensen(area: Array, depth: Array, fcu: Array) -> Array:
    """kN/m, without shear reinforcement (Thoft-Christensen and Middleton 1997). `fcu` is the cube strength."""
    depth = np.maximum(depth, 1e-9)
    return (500 / depth) ** 0.25 * 0.24 * np.cbrt(np.maximum(area, 0) / (10 * depth) * np.maximum(fcu, 0)) * depth


def shear_en_1992(area: Array, depth: Array, fc: Array, factor: float = 1.0) -> Array:
    """kN/m, by EN 1992-1-1:2004, equations 6.2 and 6.47. The lower limit takes no partial `factor`."""
    depth, fc = np.maximum(depth, 1e-9), np.maximum(fc, 0)
    k, ratio = np.minimum(1 + np.sqrt(200 / depth), 2), np.clip(area / (1000 * depth), 0, 0.02)
    return np.maximum(0.18 / factor * k * np.cbrt(100 * ratio * fc), 0.035 * k * np.sqrt(k * fc)) * depth


def critical_shear_crack(depth: Array, fc: Array, fy: Array, aggregate: float, radius: float, share: Array) -> Array:
    """kN/m of the perimeter at d / 2 with this share of the bending capacity in use. `radius` is in m."""
    opening = 1.5 * 1000 * radius * fy / STEEL_MODULUS * np.maximum(share, 0) ** 1.5  # the rotation times d
    return 0.75 * np.maximum(depth, 0) * np.sqrt(np.maximum(fc, 0)) / (1 + 15 * opening / (16 + aggregate))


def shear_with_links(links: Array, fy: Array, depth: Array, fc: Array, factor: float = 1.0) -> Array:
    """kN/m, by EN 1992-1-1:2004, equations 6.8 and 6.9, at the best angle of the struts.

    `links` is their area over that of the concrete in plan, and `fy` their design strength.
    """
    ties, fc = np.maximum(links * fy, 1e-12), np.maximum(fc, 0)
    struts = 0.6 * np.maximum(1 - fc / 250, 0.5) * fc / factor
    cot = np.sqrt(np.clip(struts / ties - 1, 1, 2.5**2))
    return 0.9 * np.maximum(depth, 0) * cot * np.minimum(ties, struts / (1 + cot**2))
