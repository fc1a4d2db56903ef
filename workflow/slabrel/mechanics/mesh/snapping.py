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

    def reroute(given: list[Array], boundary: bool = False) -> list[Array]:
        """All paths at once, since each is short."""
        ends = tree.nearest(shapely.points(np.concatenate(given)))
        path = np.repeat(np.arange(len(given)), list(map(len, given)))
        starting = np.diff(path, prepend=-1) > 0
        kept = np.flatnonzero(starting | (np.diff(ends, prepend=-1) != 0))
        stepping = kept[~starting[kept]]
        steps = np.column_stack([ends[stepping - 1], ends[stepping]])
        lines = shapely.linestrings(nodes[steps])
        step, near = tree.query(lines, "dwithin", TOLERANCE * (1e-6 if boundary else 0.999))
        first, last = steps[step].T
        direction = nodes[last] - nodes[first]
        along = ((nodes[near] - nodes[first]) * direction).sum(axis=1) / (direction**2).sum(axis=1)
        between = (along > 0) & (along < 1) & (near != last) & (on_boundary[near] | (not boundary))
        # Each step ends at its last node, after those that it passes.
        towards = np.append(stepping[step[between]], kept)
        order = np.lexsort((np.append(along[between], np.ones(len(kept))), towards))
        chain = np.append(near[between], ends[kept])[order]
        return np.split(nodes[chain], np.flatnonzero(np.diff(path[towards[order]])) + 1)

    # The paths of each part of each shape.
    shapes = *deck.shapes(), *deck.loose
    pieces = {shape: [list(paths(part)) for part in shapely.get_parts(shape)] for shape in shapes}
    chains = iter(reroute([path for own in pieces.values() for piece in own for path in piece]))
    pieces = {shape: [[next(chains) for _ in piece] for piece in own] for shape, own in pieces.items()}

    def move(shape: Geometry) -> Geometry:
        if isinstance(shape, Point):
            return Point(nodes[tree.nearest(shape)])
        if shapely.get_dimensions(shape) == 1:
            return MultiLineString([chain for piece in pieces[shape] for chain in piece if len(chain) > 1])
        areas = []
        for rings in pieces[shape]:
            if rings and len(rings[0]) > 3:
                moved = Polygon(rings[0], [ring for ring in rings[1:] if len(ring) > 3])
                areas.append(shapely.make_valid(moved, method="structure", keep_collapsed=False))
        return parts(shapely.GeometryCollection(areas), 2)

    outer, *inner = reroute(list(paths(deck.shape)), boundary=True)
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
