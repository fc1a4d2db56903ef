"""Closes gaps of under a millimetre between the lines of a deck, which would otherwise become slivers in its mesh."""

from dataclasses import replace

import numpy as np
import shapely
from shapely import Geometry, MultiLineString, Point, Polygon

from slabrel.arrays import Array
from slabrel.mechanics.deck import Deck, parts, paths, segments

TOLERANCE = 1e-3  # m


def snap(deck: Deck) -> Deck:
    """Reroute each line through every corner or crossing that it passes within the tolerance.

    The outline keeps its shape, and lines that meet then share a vertex exactly.
    """
    nodes, on_boundary = _nodes(deck)
    tree = shapely.STRtree(shapely.points(nodes))

    def reroute(path: Array, boundary: bool = False) -> Array:
        ends = tree.nearest(shapely.points(path))
        steps = np.column_stack([ends[:-1], ends[1:]])[ends[:-1] != ends[1:]]
        lines = shapely.linestrings(nodes[steps])
        step, near = tree.query(lines, "dwithin", TOLERANCE * (1e-6 if boundary else 0.999))
        first, last = steps[step].T
        direction = nodes[last] - nodes[first]
        along = ((nodes[near] - nodes[first]) * direction).sum(axis=1) / (direction**2).sum(axis=1)
        between = (along > 0) & (along < 1) & (near != last) & (on_boundary[near] | (not boundary))
        # Each step ends at its last node, after those that it passes.
        every = np.arange(len(steps))
        order = np.lexsort((np.append(along[between], np.ones(len(steps))), np.append(step[between], every)))
        chain = np.append(ends[0], np.append(near[between], steps[:, 1])[order])
        return nodes[chain]

    def move(shape: Geometry) -> Geometry:
        if isinstance(shape, Point):
            return Point(nodes[tree.nearest(shape)])
        if shapely.get_dimensions(shape) == 1:
            return MultiLineString([chain for chain in map(reroute, paths(shape)) if len(chain) > 1])
        areas = []
        for polygon in shapely.get_parts(shape):
            rings = [reroute(path) for path in paths(polygon)]
            if rings and len(rings[0]) > 3:
                moved = Polygon(rings[0], [ring for ring in rings[1:] if len(ring) > 3])
                areas.append(shapely.make_valid(moved, method="structure", keep_collapsed=False))
        return parts(shapely.GeometryCollection(areas), 2)

    outer, *inner = (reroute(path, boundary=True) for path in paths(deck.shape))
    return replace(deck.mapped(move), shape=Polygon(outer, inner))


def _nodes(deck: Deck) -> tuple[Array, Array]:
    """All corners and crossings, no two within the tolerance, and which of them lie on the boundary."""
    shapes = deck.shapes()
    crossings = shapely.union_all(shapely.linestrings(segments(*shapes)))
    candidates = np.concatenate([shapely.get_coordinates(shapes), shapely.get_coordinates(crossings)])
    candidates = candidates[np.sort(np.unique(candidates, axis=0, return_index=True)[1])]
    boundary = deck.shape.boundary
    points = shapely.points(candidates)
    distance = shapely.distance(points, boundary)
    on_boundary = distance < TOLERANCE
    moved = on_boundary & (distance > 0)
    candidates[moved] = shapely.get_coordinates(shapely.shortest_line(boundary, points[moved]))[::2]

    points = shapely.points(candidates)
    keep = np.ones(len(candidates), dtype=bool)
    for earlier, later in shapely.STRtree(points).query(points, "dwithin", TOLERANCE).T:
        if earlier < later and keep[earlier]:
            keep[later] = False
    return candidates[keep], on_boundary[keep]
