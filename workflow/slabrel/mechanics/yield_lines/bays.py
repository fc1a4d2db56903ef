"""The axes about which parts of a deck can turn, and the spans between them."""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import shapely

from slabrel.arrays import Array
from slabrel.mechanics.deck import SUPPORTED, Deck, Edge, cross, left_normal, segments
from slabrel.mechanics.panels import IN_ROW, piers

MAX_AXES = 12  # the longest, from which spans are formed
FAR_APART = 2.5  # times the spacing of a pier's columns


@dataclass(frozen=True)
class Axis:
    """A straight line, seen from one side."""

    distance: Array  # the plane whose height is the distance in front of the line
    ends: Array
    supported: bool  # or else a line of symmetry
    shift: float = 0.0  # how far it lies in front of the middle of its pads

    @property
    def normal(self) -> Array:
        return self.distance[1:]

    def ahead(self, points: Array) -> Array:
        return self.distance[0] + points @ self.normal


@dataclass(frozen=True)
class Bay:
    """A span from a support to a facing support or line of symmetry."""

    near: Axis
    far: Axis
    span: float
    across: Array  # the plane whose height is a coordinate along the support, constant along the deck's sides
    extent: tuple[float, float]  # of that coordinate


def find_axes(deck: Deck, direction: Array) -> list[Axis]:
    """Supports and lines of symmetry, with collinear pieces joined, the longest first. `direction` is the spans'."""
    pieces: list[tuple[Array, bool]] = []
    for line, kind in deck.lines:
        if kind in (*SUPPORTED, Edge.SYMMETRY):
            pieces += [(ends, kind in SUPPORTED) for ends in segments(line)]
    pieces += [(ends, True) for ends in _rows_of_bearings(deck, direction)]
    pads = [shapely.get_coordinates(bearing) for bearing in deck.bearings]
    axes: list[Axis] = []
    for ends, supported in pieces:
        for normal in (left_normal(ends[1] - ends[0]), left_normal(ends[0] - ends[1])):
            samples = np.linspace(ends[0], ends[1], 7)[1:-1] + 1e-4 * normal
            if not shapely.contains_xy(deck.shape, *samples.T).any():
                continue
            # An axis through pads runs along their front edges, so that they stay at rest.
            depths = [(pad - ends[0]) @ normal for pad in pads]
            shift = max((depth.max() for depth in depths if depth.min() < 0 < depth.max()), default=0.0)
            distance = np.array([-ends[0] @ normal - shift, *normal])
            axes = _joined(axes, Axis(distance, ends + shift * normal, supported, shift))
    return sorted(axes, key=lambda axis: -np.linalg.norm(axis.ends[1] - axis.ends[0]))


def _rows_of_bearings(deck: Deck, direction: Array) -> list[Array]:
    """Each pier, across the whole deck; and lines between neighbouring bearings, along its sides or their hull."""
    centres, own = shapely.get_coordinates(shapely.centroid(deck.bearings)).reshape(-1, 2), piers(deck, direction)
    rows, longest = [], 0.0
    for first, last in own:
        along = (last - first) / np.linalg.norm(last - first)
        chord = shapely.LineString(first + np.outer([-1, 1], along) * deck.shape.length) & deck.shape.buffer(1e-7)
        stations = (shapely.get_coordinates(chord) - first) @ along
        rows.append(first + np.outer([stations.min(), stations.max()], along))
        members = np.sort(centres[np.abs(cross(centres - first, along)) < IN_ROW] @ along)
        longest = max(longest, np.diff(members).max(initial=0))
    if len(centres) < 2:
        return rows
    hull = segments(shapely.MultiPoint(centres).convex_hull)
    sides = np.concatenate([hull, segments(deck.shape)])
    normals = left_normal(sides[:, 1] - sides[:, 0])
    others = list(hull)
    for a, b in combinations(centres, 2):
        if np.abs(normals @ (b - a)).min() < 1e-3 * np.linalg.norm(b - a):
            others.append(np.array([a, b]))
    # Columns of different piers stand too far apart for the slab to span across the line between them.
    return rows + [ends for ends in others if not 0 < FAR_APART * longest < np.linalg.norm(ends[1] - ends[0])]


def _joined(axes: list[Axis], new: Axis) -> list[Axis]:
    for index, old in enumerate(axes):
        if old.supported == new.supported and np.allclose(old.distance, new.distance, rtol=0, atol=1e-8):
            points = np.concatenate([old.ends, new.ends])
            order = np.argsort(cross(points, old.normal))
            return [*axes[:index], replace(old, ends=points[order[[0, -1]]]), *axes[index + 1 :]]
    return [*axes, new]


def find_bays(deck: Deck, axes: list[Axis]) -> list[Bay]:
    """Pairs of axes that face each other, with no third support across the span between them."""
    bays = []
    for pair in combinations(axes[:MAX_AXES], 2):
        near, far = sorted(pair, key=lambda axis: not axis.supported)
        gaps = near.ahead(far.ends.mean(axis=0)), far.ahead(near.ends.mean(axis=0))
        if not near.supported or near.normal @ far.normal > -0.3 or min(gaps) < 0.01:
            continue
        if any(_splits(axis, near, far) for axis in axes):
            continue
        across = _across(deck, near)
        coordinate = across[0] + shapely.get_coordinates(deck.shape) @ across[1:]
        bays.append(Bay(near, far, float(np.mean(gaps)), across, (coordinate.min(), coordinate.max())))
    return bays


def _splits(axis: Axis, near: Axis, far: Axis) -> bool:
    inside = min(near.ahead(axis.ends).min(), far.ahead(axis.ends).min()) > 0.01
    lengths = [np.linalg.norm(line.ends[1] - line.ends[0]) for line in (axis, near, far)]
    return bool(inside and axis.normal @ near.normal > 0.9 and lengths[0] > 0.9 * min(lengths[1:]))


def _across(deck: Deck, axis: Axis) -> Array:
    """Follows the skew: the direction of the side of the deck that leads furthest away from the axis."""
    sides = np.diff(segments(deck.shape.exterior.simplify(1e-6)), axis=1)[:, 0]
    normal = left_normal(sides[np.abs(sides @ axis.normal).argmax()])
    return np.array([0, *normal / abs(cross(normal, axis.normal))])
