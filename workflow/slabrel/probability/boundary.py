"""Design points on kinks and steps, found from where the limit state changes sign and not from its values."""

import numpy as np

from slabrel.arrays import Array
from slabrel.errors import ConvergenceError
from slabrel.probability.form import DesignPoint, LimitState, linearise
from slabrel.probability.multinormal import nearest_point

MAX_PLANES = 150
TOLERANCE = 1e-4  # in beta


def crossing(g: LimitState, safe: Array, failing: Array, precision: float = 1e-10) -> Array:
    """For each pair of rows, the first failing point on the way from the safe one, to a share `precision` of it."""
    safe, failing = np.broadcast_arrays(safe, failing)
    rows, count = np.arange(len(safe)), int(np.clip(4000 // safe.size, 2, 32))
    shares = np.linspace(0, 1, count + 1)[:, None]
    for _ in range(int(np.ceil(np.log(precision) / np.log(1 / count)))):
        points = safe[:, None] + shares * (failing - safe)[:, None]
        points[:, -1] = failing
        fails = (g(points[:, 1:-1].reshape(-1, safe.shape[1])) <= 0).reshape(len(safe), -1)
        first = np.where(fails.any(axis=1), fails.argmax(axis=1), count - 1)
        safe, failing = points[rows, first], points[rows, first + 1]
    return failing


def surface_normal(g: LimitState, point: Array, outward: Array) -> Array:
    """The unit normal towards the safe side, which the unit vector `outward` points into."""
    value, gradient = linearise(g, point, 1e-7)
    with np.errstate(all="ignore"):
        rise = (g(point + np.outer([1e-6, -1e-6], outward)) - value) / [1e-6, -1e-6]
        if np.isfinite(gradient).all() and rise[0] > 0 and np.allclose(rise, gradient @ outward, rtol=0.01, atol=0):
            return gradient / np.linalg.norm(gradient)
    # A step: see how far the surface moves along `outward` as the point moves along each axis.
    shifted = point + 1e-7 * np.concatenate([np.zeros((1, len(point))), np.eye(len(point))])
    heights = (crossing(g, shifted + 1e-5 * outward, shifted - 1e-5 * outward, 1e-7) - shifted) @ outward
    normal = heights[0] - heights[1:]
    return normal / np.linalg.norm(normal) if normal.any() else outward


def nearest_corner(g: LimitState, inside: Array) -> DesignPoint:
    """Veinott's supporting planes, from a failing point. The origin must be safe.

    The nearest point behind all planes is tested. If it is safe, the surface between it and the failing point gives a
    new plane. If it fails, the surface is concave there, and the planes that hide the nearer surface are dropped.
    """
    origin = np.zeros(len(inside))
    normals, offsets, target = np.zeros((0, len(inside))), np.zeros(0), origin
    for _ in range(MAX_PLANES):
        if g(target[None])[0] <= 0:
            inside, target = target, origin
        point = crossing(g, target[None], inside[None])[0]
        normal = surface_normal(g, point, (target - inside) / np.linalg.norm(target - inside))
        valid = (normals @ point + offsets < TOLERANCE / 10) & (normals @ normal < 1 - 1e-9)
        normals, offsets = np.vstack([normals[valid], normal]), np.append(offsets[valid], -normal @ point)
        nearest = nearest_point(normals, offsets)
        if nearest is None or not nearest.any():
            break
        target, distance = nearest, float(np.linalg.norm(point))
        if abs(distance - np.linalg.norm(target)) < TOLERANCE and np.linalg.norm(point - target) < 0.02:
            return DesignPoint(distance, -point / distance, smooth=False)
    raise ConvergenceError("FORM did not settle on a kink or step of the limit state")
