"""Lines that were meant to meet, and miss by a few millimetres."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Geometry, LineString, Polygon

from slabrel.arrays import Array
from slabrel.mechanics.deck import parts, paths, segments
from slabrel.mechanics.mesh.snapping import TOLERANCE


@dataclass(frozen=True)
class Laid:
    """A path, laid on a target wherever it ran close beside it."""

    points: Array
    along: Array  # whether each piece lies on the target
    gap: float  # the widest that was closed, m
    place: Array  # of that gap


def laid_on(path: Array, target: Geometry, reach: float) -> Laid:
    """A piece that only crosses the target, or that is within the mesher's tolerance of it, stays."""
    corners = np.unique(shapely.get_coordinates(target), axis=0)
    tree = shapely.STRtree(shapely.points(corners))
    points = _divided(path, corners, tree, reach)
    feet = nearest(target, points)
    apart = np.linalg.norm(feet - points, axis=1)
    middles = shapely.distance(target, shapely.points((points[:-1] + points[1:]) / 2))
    gaps = np.max([apart[:-1], apart[1:], middles], axis=0)
    steps, shadows = np.diff(points, axis=0), np.diff(feet, axis=0)
    lengths = np.linalg.norm(steps, axis=1)
    # Into a corner, the nearest points lie on the sides that meet there, so a long piece needs no test of direction.
    along = (gaps < reach) & ((lengths > 4 * reach) | (np.linalg.norm(steps - shadows, axis=1) < 0.3 * lengths))
    closed = np.where(along & (gaps > 0.9 * TOLERANCE), gaps, 0)
    moves = np.maximum(np.append(closed, 0), np.append(0, closed))
    if (path[0] == path[-1]).all():
        moves[[0, -1]] = moves[[0, -1]].max()
    corner = corners[tree.nearest(shapely.points(points))]
    feet = np.where((np.linalg.norm(corner - points, axis=1) < 3 * moves)[:, None], corner, feet)
    place = points[closed.argmax() :][:2].mean(axis=0)
    return Laid(np.where(moves[:, None] > 0, feet, points), along, float(closed.max()), place)


def _divided(path: Array, corners: Array, tree: shapely.STRtree, reach: float) -> Array:
    """With a vertex opposite each corner that it passes."""
    ends = segments(LineString(path))
    piece, corner = tree.query(shapely.linestrings(ends), "dwithin", reach)
    start, step = ends[piece, 0], ends[piece, 1] - ends[piece, 0]
    length = np.linalg.norm(step, axis=1)
    at = ((corners[corner] - start) * step).sum(axis=1) / length
    inner = (at > TOLERANCE) & (at < length - TOLERANCE)
    points = np.vstack([ends[:, 0], (start + (at / length)[:, None] * step)[inner]])
    order = np.lexsort((np.append(np.zeros(len(ends)), at[inner]), np.append(np.arange(len(ends)), piece[inner])))
    return shapely.get_coordinates(shapely.remove_repeated_points(LineString([*points[order], path[-1]])))


def nearest(target: Geometry, points: Array) -> Array:
    return shapely.get_coordinates(shapely.shortest_line(target, shapely.points(points)))[::2]


def area_laid_on(area: Geometry, target: Geometry, reach: float) -> tuple[Geometry, Laid]:
    """Also returns the ring that moved most. An area that is itself thin keeps its width."""
    pieces, rings = [], []
    for polygon in shapely.get_parts(area):
        own = [laid_on(ring, target, min(reach, polygon.area / polygon.length / 2)) for ring in paths(polygon)]
        moved = Polygon(own[0].points, [ring.points for ring in own[1:]])
        pieces.append(shapely.make_valid(moved, method="structure", keep_collapsed=False))
        rings += own
    return parts(shapely.union_all(pieces), 2), max(rings, key=lambda ring: ring.gap)


def chained(curves: list[Array], reach: float) -> tuple[Geometry, list[tuple[float, Array]]]:
    """Open curves joined end to end, without doubled pieces, and the width and place of each gap or overshoot."""
    lines = shapely.get_parts(_joined(shapely.linestrings(own) for own in curves))
    ends, loose = _ends(lines)
    stubs = (shapely.length(lines) < reach) & (loose.sum(axis=1) == 1)
    mended = [(line.length, own[0]) for line, own in zip(lines[stubs], ends[stubs], strict=True)]
    lines = shapely.get_parts(_joined(lines[~stubs]))
    ends, loose = _ends(lines)
    chains, (line, side) = [shapely.get_coordinates(own) for own in lines], np.nonzero(loose)
    tips = shapely.points(ends[loose])
    pairs = shapely.STRtree(tips).query(tips, "dwithin", reach)
    widths, free = shapely.distance(*tips[pairs]), np.ones(len(tips), dtype=bool)
    for width, (a, b) in zip(np.sort(widths), pairs.T[np.argsort(widths)], strict=True):
        if a < b and free[a] and free[b] and (line[a] != line[b] or lines[line[a]].length > 3 * reach):
            chains[line[b]][-side[b]] = ends[line[a], side[a]]
            free[[a, b]] = False
            mended.append((width, ends[line[a], side[a]]))
    return _joined(map(LineString, chains)), mended


def _joined(lines: Iterable[Geometry]) -> Geometry:
    return shapely.line_merge(parts(shapely.union_all(list(lines), grid_size=1e-6), 1))


def _ends(lines: Array) -> tuple[Array, Array]:
    """[line, end, xy], and which ends meet no other."""
    ends = np.stack([shapely.get_coordinates(shapely.get_point(lines, end)) for end in (0, -1)], axis=1)
    _, index, counts = np.unique(ends.reshape(-1, 2), axis=0, return_inverse=True, return_counts=True)
    return ends, (counts[index] == 1).reshape(-1, 2)
