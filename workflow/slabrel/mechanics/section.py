"""Bending of a section. Forces in kN/m, depths in mm, strengths in MPa, moments in kNm/m."""

from typing import Any

import numpy as np

from slabrel.arrays import Array

STEEL_MODULUS = 200_000.0  # MPa, EN 1992-1-1 3.2.7
CRUSHING_STRAIN = 0.0035  # EN 1992-1-1 Table 3.1, up to C50
BLOCK_SHARE = 0.8  # depth of the stress block over that of the neutral axis


def bar_area(diameter: Array, spacing: Array) -> Array:
    """mm2/m."""
    return 250 * np.pi * np.maximum(diameter, 0) ** 2 / np.maximum(spacing, 1e-9)


def steel_forces(yielding: Array, area: Array, depth: Array, fc: Array, sharing: Any) -> Array:
    """The yield force of each layer, or less where the concrete crushes first (strain compatibility).

    Layers lie along the first axis, and the matrix `sharing` gives how much of each one's force acts on the concrete of
    each other. A layer whose area is not known has zero for it, and always yields. The neutral axis takes the lesser of
    its depths with all layers yielding and with none. Neither is less than the true depth.
    """
    stiffness, strength = area * (STEEL_MODULUS * CRUSHING_STRAIN / 1000), BLOCK_SHARE * np.maximum(fc, 1e-12)
    plastic = sharing @ yielding / strength
    if ((plastic <= depth) & (plastic * (yielding + stiffness) * (area > 0) <= stiffness * depth)).all():
        return yielding  # as it nearly always does
    # The positive root of  strength x = sum of stiffness (d / x - 1),  with the forces of the layers that always yield.
    half = (sharing @ (stiffness - np.where(area > 0, 0, yielding))) / 2
    elastic = np.sqrt(half**2 + strength * (sharing @ (stiffness * depth))) - half
    axis = np.maximum(np.minimum(elastic / strength, plastic), 1e-12)
    forces = np.where(area > 0, np.clip(stiffness * (depth / axis - 1), 0, yielding), yielding)
    # A block is no deeper than its bars, so that a moment is monotone in every strength.
    return forces * np.minimum(depth * np.maximum(fc, 0) / np.maximum(sharing @ forces, 1e-200), 1)


def lever_arm(compression: Array, depth: Array, fc: Array) -> Array:
    """mm, to the middle of the stress block that bears this force."""
    return np.maximum(depth - compression / (2 * np.maximum(fc, 1e-12)), depth / 2)


def neutral_axis_ratio(compression: Array, depth: Array, fc: Array) -> Array:
    """x/d."""
    return compression / np.maximum(BLOCK_SHARE * depth * fc, 1e-12)


def ductile_depth(fc: float) -> float:
    """x/d up to which EN 1992-1-1, 5.6.2 allows plastic analysis without a rotation check."""
    return 0.15 if fc >= 55 else 0.25


def dyad(a: Array, b: Array) -> Array:
    """The coefficients of (mx, my, mxy) in a . M b. Vectors lie along the last axis."""
    return np.stack([a[..., 0] * b[..., 0], a[..., 1] * b[..., 1], a[..., 0] * b[..., 1] + a[..., 1] * b[..., 0]], -1)


def unit_tensor(angle: Array) -> Array:
    """n n^T as (xx, yy, xy), for a direction in degrees."""
    c, s = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    tensor = np.stack([c * c, s * s, c * s], axis=-1)
    return np.where(np.abs(tensor) < 1e-14, 0.0, tensor)
