"""The rigid motions by which a deck can tip off bearings that cannot pull.

A motion is a plane (a, b, c) of unit slope, with the downward deflection w = a + b x + c y.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import shapely
from shapely import Geometry

from slabrel.arrays import Array
from slabrel.mechanics.deck import Deck, Edge, left_normal, segments

AT_REST = 1e-6  # m, at a unit rotation


def hull_rotations(deck: Deck) -> Array:
    """[motion, 3]: about each side of the supports' hull that has deck beyond it, whether or not they hold down."""
    points = _pivots(deck.supports)
    planes = _touching(points, _side_normals(points))
    return planes[_heights(planes, shapely.get_coordinates(deck.shape)).max(axis=1) > AT_REST]


def tipping_motions(deck: Deck) -> Array:
    """[motion, 3]: no support sinks, none that holds down rises, and no clamped edge or line of symmetry turns."""
    if not deck.loose:
        return np.zeros((0, 3))
    points, tied = _pivots(deck.supports), _pivots(own for own in deck.supports if own not in deck.loose)
    unturned = segments(*(line for line, kind in deck.lines if kind in (Edge.CLAMPED, Edge.SYMMETRY)))
    across = left_normal(unturned[:, 1] - unturned[:, 0])
    # The hull of a symmetric deck's supports also has sides that join a support to its mirror image.
    planes = _touching(points, np.vstack([_side_normals(points), left_normal(across), -left_normal(across)]))
    moved = np.hstack([_heights(planes, tied), planes[:, 1:] @ across.T])
    return planes[np.abs(moved).max(axis=1, initial=0) < AT_REST]


def rigid_works(deck: Deck, planes: Array) -> Array:
    """[motion, load]: the work of each unit load. One that stands on the axis does none, not even by rounding."""
    centres = [own.shape.centroid.coords[0] if own.resultant else (0, 0) for own in deck.footprints]
    sunk = _heights(planes, np.reshape(centres, (-1, 2)))
    on_axis = np.abs(sunk) < AT_REST * np.linalg.norm(planes[:, 1:], axis=1, keepdims=True)
    return np.where(on_axis, 0, sunk) * [own.resultant for own in deck.footprints]


def overturning_works(deck: Deck, works: Array) -> Array | None:
    """[load]: the part of these works that is done where the deck sinks, if they are those of one rigid motion."""
    planes = tipping_motions(deck)
    likeness = [_cosine(own, works) for own in rigid_works(deck, planes)]
    if max(likeness, default=0) < 1 - AT_REST:
        return None
    plane = planes[np.argmax(likeness)]
    scale = np.linalg.norm(works) / np.linalg.norm(rigid_works(deck, plane[None]))
    reach, outward = 10 * deck.shape.length, plane[1:]
    along, foot = left_normal(outward), -plane[0] * outward
    side = shapely.Polygon([foot + reach * (a * along + b * outward) for a, b in ((-1, 0), (1, 0), (1, 1), (-1, 1))])
    parts = tuple(replace(own, shape=own.shape & side) for own in deck.footprints)
    return scale * rigid_works(replace(deck, footprints=parts), plane[None])[0]


def _cosine(one: Array, other: Array) -> float:
    return float(one @ other / (np.linalg.norm(one) * np.linalg.norm(other) + 1e-300))


def _heights(planes: Array, points: Array) -> Array:
    """[plane, point]."""
    return planes[:, :1] + planes[:, 1:] @ points.T


def _pivots(supports: Iterable[Geometry]) -> Array:
    """A pad lets the slab turn, so it counts by its centroid."""
    return shapely.get_coordinates([own.centroid if own.area else own for own in supports])


def _side_normals(points: Array) -> Array:
    """Outward, of the points' hull. A hull that is only a line has two sides."""
    hull = shapely.multipoints(points).convex_hull.simplify(AT_REST / 10)
    sides = segments(hull)
    inward = left_normal(sides[:, 1] - sides[:, 0])
    return -inward if hull.area else np.vstack([inward, -inward])


def _touching(points: Array, slopes: Array) -> Array:
    """The distinct planes of these slopes that are zero at the outermost point."""
    planes = np.column_stack([-(slopes @ points.T).max(axis=1, initial=-np.inf), slopes])
    same = np.abs(slopes[:, None] - slopes).max(axis=2) < AT_REST / 10
    return planes[~np.tril(same, -1).any(axis=1)]
