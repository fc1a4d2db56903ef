"""Bending of a section. Forces in kN/m, depths in mm, strengths in MPa, moments in kNm/m."""

import numpy as np

from slabrel.arrays import Array

STEEL_MODULUS = 200_000.0  # MPa, EN 1992-1-1 3.2.7
CRUSHING_STRAIN = 0.0035  # EN 1992-1-1 Table 3.1, up to C50
BLOCK_SHARE = 0.8  # depth of the stress block over that of the neutral axis


def bar_area(diameter: Array, spacing: Array) -> Array:
    """mm2/m."""
    return 250 * np.pi * np.maximum(diameter, 0) ** 2 / np.maximum(spacing, 1e-9)


def steel_force(area: Array, fy: Array, depth: Array, fc: Array) -> Array:
    """The yield force, or less where the concrete crushes first (strain compatibility)."""
    area = np.maximum(area, 0) / 1000
    stiffness = area * (STEEL_MODULUS * CRUSHING_STRAIN)
    block = BLOCK_SHARE * np.maximum(fc, 0) * np.maximum(depth, 0)
    # The positive root of F = stiffness * (block / F - 1).
    at_crushing = (np.sqrt(stiffness * (stiffness + 4 * block)) - stiffness) / 2
    return np.minimum(area * np.maximum(fy, 0), at_crushing)


def yield_moment(force: Array, depth: Array, fc: Array) -> Array:
    """m = (1 - phi/2) phi d^2 fc with phi = F / (d fc), held at phi = 1 so that m is monotone in every strength."""
    depth, fc = np.maximum(depth, 0), np.maximum(fc, 1e-12)
    force = np.minimum(np.maximum(force, 0), depth * fc)
    return force * (depth - force / (2 * fc)) / 1000


def neutral_axis_ratio(force: Array, depth: Array, fc: Array) -> Array:
    """x/d."""
    return force / np.maximum(BLOCK_SHARE * depth * fc, 1e-12)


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
