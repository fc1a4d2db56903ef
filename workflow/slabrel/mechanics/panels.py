"""The piers of a deck, and the panels between them: its spans and overhangs."""

from itertools import combinations

import numpy as np
import shapely
from shapely import Geometry, LineString

from slabrel.arrays import Array
from slabrel.mechanics.deck import Deck, Edge, cross, left_normal, paths, segments

IN_ROW = 0.5  # m, by which a column may stand off its row
ACROSS = 0.5  # the sine of the least angle at which a line counts as crossing the road


def piers(deck: Deck, direction: Array) -> list[Array]:
    """Two points of each row of bearings. `direction` is the road's. A lone bearing is a row of its own."""
    centres = shapely.get_coordinates(shapely.centroid(deck.bearings)).reshape(-1, 2)
    width = np.ptp(shapely.get_coordinates(deck.shape) @ left_normal(direction))
    free, rows = np.ones(len(centres), dtype=bool), []
    for a, b in sorted(combinations(range(len(centres)), 2), key=lambda p: np.hypot(*(centres[p[0]] - centres[p[1]]))):
        gap = float(np.hypot(*(centres[b] - centres[a])))
        if not (free[a] and free[b]) or gap < IN_ROW:
            continue
        along = (centres[b] - centres[a]) / gap
        # Bearings that follow the road are a row only where they stand close: otherwise each carries its own pier.
        if abs(cross(along, direction)) > ACROSS or gap < width / 2:
            members = free & (np.abs(cross(centres - centres[a], along)) < IN_ROW)
            order = np.argsort(centres[members] @ along)
            rows.append(centres[members][order[[0, -1]]])
            free &= ~members
    walls = segments(*(line for line, kind in deck.lines if kind not in (Edge.FREE, Edge.SYMMETRY)))
    known = [ends for ends in (*walls, *rows) if abs(left_normal(ends[1] - ends[0]) @ direction) > ACROSS]
    for centre in centres[free]:
        if all(abs((centre - ends[0]) @ left_normal(ends[1] - ends[0])) >= IN_ROW for ends in (*rows, *walls)):
            nearest = min(known, key=lambda ends: np.hypot(*(ends.mean(axis=0) - centre)), default=None)
            along = left_normal(direction) if nearest is None else nearest[1] - nearest[0]
            rows.append(centre + np.outer([0, 1e-3], along))
    return rows


def cuts(deck: Deck, direction: Array) -> list[LineString]:
    """Each pier and inner line support, drawn on past the edges of the deck."""
    walls = [path for line, kind in deck.lines if kind == Edge.CONTINUOUS for path in paths(shapely.line_merge(line))]
    reach, lines = 2 * deck.shape.length, []
    for path in (*walls, *piers(deck, direction)):
        outward = path[[0, -1]] - path[[1, -2]]
        first, last = path[[0, -1]] + reach * outward / np.linalg.norm(outward, axis=1, keepdims=True)
        lines.append(LineString(path if (path[0] == path[-1]).all() else [first, *path, last]))
    return lines


def panels(deck: Deck, direction: Array) -> list[Geometry]:
    """In their order along the road."""
    linework = shapely.union_all([deck.shape.boundary, *cuts(deck, direction)], grid_size=1e-6)
    pieces = shapely.get_parts(shapely.polygonize([linework]))
    kept = [p for p in pieces if p.area > 2e-3 * p.length and deck.shape.contains(p.representative_point())]
    return sorted(kept, key=lambda panel: float(np.array(panel.centroid.coords[0]) @ direction))
