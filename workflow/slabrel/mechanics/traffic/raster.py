"""A grid of cells along one way, on which a surface is integrated over rectangles."""

from typing import NamedTuple

import numpy as np
import shapely
from scipy import sparse
from shapely import Polygon

from slabrel.arrays import Array
from slabrel.mechanics.deck import left_normal, segments
from slabrel.mechanics.traffic.lanes import Way


class Patches(NamedTuple):
    """One wheel in each of its places, [aside, offset]."""

    across: Array
    along: sparse.csr_array
    scale: Array

    def strips(self, volumes: Array) -> Array:
        """From [surface, row, column] to [column, surface and aside]. Wheels in one track share it."""
        return (self.across @ volumes).reshape(-1, volumes.shape[2]).T.copy()

    def works(self, strips: Array) -> Array:
        """Of a unit load: [surface, aside, offset]."""
        return (self.along @ strips).T.reshape(-1, *self.scale.shape) * self.scale


class Raster:
    """Coordinates run along the way and to its left. `reach` is how far to each side it is needed."""

    def __init__(self, shape: Polygon, way: Way, reach: float, cell: float) -> None:
        self.frame = np.array([way.direction, left_normal(way.direction)])
        self.edges = (segments(shape) - way.middle) @ self.frame.T
        self.corners = (shapely.get_coordinates(way.band(0, 2 * reach) & shape) - way.middle) @ self.frame.T
        low, high = self.corners.min(axis=0), self.corners.max(axis=0)
        self.columns, self.rows = (np.linspace(a, b, int((b - a) / cell) + 2) for a, b in zip(low, high, strict=True))
        self.areas = np.diff(self._area_behind(self.rows[:-1], self.rows[1:], self.columns), axis=1).clip(0)
        grid = np.meshgrid(*((lines[1:] + lines[:-1]) / 2 for lines in (self.columns, self.rows)))
        self.points = way.middle + np.stack(grid, axis=2).reshape(-1, 2) @ self.frame
        # A cell on the deck's edge whose middle lies beyond it takes the value at the edge.
        off = (self.areas.ravel() > 1e-9) & ~shapely.contains_xy(shape, *self.points.T)
        self.points[off] = shapely.get_coordinates(shapely.shortest_line(shape, shapely.points(self.points[off])))[::2]
        self.middle = way.middle

    def strips(self, asides: Array, width: float) -> Array:
        """[strip, row]: the share of each row that lies in each strip."""
        return _overlaps(self.rows, asides, width)

    def lengths(self, offsets: Array, length: float) -> Array:
        """[stretch, column]: the share of each column that lies in each stretch of the way."""
        return _overlaps(self.columns, offsets, length)

    def patches(self, asides: Array, offsets: Array, contact: tuple[float, float], spread: float) -> Patches:
        """The share of the contact patch on the deck, times the mean deflection where it arrives."""
        across = self.strips(asides, contact[1] + 2 * spread)
        along = sparse.csr_array(self.lengths(offsets, contact[0] + 2 * spread))
        sides = asides - contact[1] / 2, asides + contact[1] / 2
        behind = self._area_behind(*sides, np.append(offsets + contact[0] / 2, offsets - contact[0] / 2))
        front, back = behind[:, : len(offsets)], behind[:, len(offsets) :]
        share, area = (front - back) / (contact[0] * contact[1]), (along @ (across @ self.areas).T).T
        scale = np.divide(share, area, out=np.zeros_like(area), where=np.minimum(share, area) > 1e-7)
        return Patches(across, along, scale)

    def union(self, chosen: Array) -> shapely.Geometry:
        """Of the cells chosen, in the deck's coordinates."""
        change = np.diff(chosen.reshape(self.areas.shape).astype(int), axis=1, prepend=0, append=0)
        (row, first), (_, last) = np.nonzero(change > 0), np.nonzero(change < 0)
        runs = shapely.box(self.columns[first], self.rows[row], self.columns[last], self.rows[row + 1])
        return shapely.transform(shapely.union_all(runs), lambda points: self.middle + points @ self.frame)

    def _area_behind(self, right: Array, left: Array, stations: Array) -> Array:
        """[strip, station]: the deck's area in each strip up to each station, by Green's theorem."""
        area, (least, most) = np.zeros((len(right), len(stations))), np.sort(self.edges[..., 1]).T
        for (s0, t0), (s1, t1) in self.edges[(most - least > 1e-12) & (most > right.min()) & (least < left.max())]:
            first, last = np.clip(t0, right, left), np.clip(t1, right, left)
            if (own := first != last).any():
                ends = s0 + (np.array([first[own], last[own]]) - t0) * (s1 - s0) / (t1 - t0)
                low, high = np.sort(ends, axis=0)[..., None]
                passed = (np.clip(stations, low, high) - low) ** 2 / (2 * (high - low) + 1e-300)
                area[own] += (last - first)[own, None] * (np.minimum(stations, high) - passed)
        return area


def _overlaps(lines: Array, middles: Array, length: float) -> Array:
    ends = np.clip(lines, middles[:, None] - length / 2, middles[:, None] + length / 2)
    return np.diff(ends, axis=1) / np.diff(lines)
