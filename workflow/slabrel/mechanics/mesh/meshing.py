"""Constrained Delaunay meshes that follow every line of a deck."""

from dataclasses import replace
from itertools import pairwise
from typing import Any, cast

import numpy as np
import pythoncdt as cdt
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from slabrel.arrays import Array
from slabrel.errors import ConvergenceError
from slabrel.mechanics.deck import Deck, segments
from slabrel.mechanics.mesh.snapping import TOLERANCE, snap
from slabrel.mechanics.mesh.triangles import Mesh

MAX_TRIANGLES = 50_000
NEAR = 2 * TOLERANCE  # within which a seed lies on a line
CLEAR = 0.3  # of the sides around a node: it gives way to a line of the section that is nearer
SMALLEST_ANGLE = np.radians(20)  # keeping it is what grades the mesh towards small patches


def default_size(deck: Deck) -> float:
    """About 300 triangles, and a few across the deck however narrow it is."""
    return float(min(deck.span / 9, 2 * deck.shape.area / deck.shape.length / 2.5))


def estimated_triangles(deck: Deck, size: float) -> float:
    return float(max(3.3 * deck.shape.area / size**2, len(segments(*deck.guides)) / 1.5))


def triangulate(deck: Deck, size: float) -> Mesh:
    """Mesh a snapped deck with triangles whose sides are about `size` long, and smaller near small features.

    The lines at which the section changes do not count as features. They lie close together and are long, and thin
    triangles between them serve as well as the many that keeping their angles would take.
    """
    seeds = _seeds(deck, size)
    nodes, edges = _linework(deck, size, seeds)
    builder = cdt.Triangulation(cdt.VertexInsertionOrder.AS_PROVIDED, cdt.IntersectingConstraintEdges.TRY_RESOLVE, 1e-9)
    try:
        builder.insert_vertices(cast(Any, nodes))
        builder.insert_edges(cast(Any, edges))
        outside = _outside(builder, deck)
        # A narrow gap is left to a few slivers: filling it with well-shaped triangles would take thousands.
        for criterion, limit in (
            (cdt.RefinementCriterion.LARGEST_AREA, size**2 / 2),
            (cdt.RefinementCriterion.SMALLEST_ANGLE, SMALLEST_ANGLE / (4 if deck.fans else 1)),
        ) * (seeds is None):
            builder.refine_triangles(MAX_TRIANGLES, criterion, limit, outside, size / 8)
        builder.finalize_triangulation(outside)
    except RuntimeError as error:
        raise ConvergenceError(f"meshing failed ({error}); try another analysis.mesh_size") from error
    mesh = _current(builder)
    used, triangles = np.unique(mesh.triangles, return_inverse=True)
    mesh = Mesh(mesh.nodes[used], triangles.reshape(-1, 3))
    _check(mesh, deck)
    return mesh


def _seeds(deck: Deck, size: float) -> Array | None:
    """The nodes of the deck's mesh without the lines of its section, less those that are in their way."""
    if not (changes := [*deck.pieces, *deck.ribs, *(own.shape for own in deck.footprints if own.follows_section)]):
        return None
    loads = tuple(own for own in deck.footprints if not own.follows_section)
    plain = replace(deck, pieces=(), ribs=(), footprints=loads).mapped(lambda own: own.simplify(TOLERANCE / 2))
    mesh = triangulate(snap(replace(plain, shape=deck.shape.simplify(1e-7))), size)
    sides = np.bincount(mesh.edges.ravel(), mesh.edge_lengths.repeat(2)) / np.bincount(mesh.edges.ravel())
    lines = shapely.linestrings(segments(*changes))
    known = shapely.GeometryCollection([deck.shape.boundary, *(own.boundary for own in deck.zones)])
    lines = lines[~shapely.dwithin(known, shapely.centroid(lines), TOLERANCE / 10)]
    if not len(lines):
        return mesh.nodes
    distances = shapely.STRtree(lines).query_nearest(
        shapely.points(mesh.nodes), return_distance=True, all_matches=False
    )[1]
    return mesh.nodes[distances > CLEAR * sides]


def _linework(deck: Deck, size: float, seeds: Array | None) -> tuple[Array, Array]:
    """Each line is divided at the seeds that lie on it, and each part that is left into lengths of about `size`."""
    shapes, seeds = deck.shapes(), np.zeros((0, 2)) if seeds is None else seeds
    nodes, ends = np.unique(segments(*shapes).reshape(-1, 2), axis=0, return_inverse=True)
    lines, points = np.unique(np.sort(ends.reshape(-1, 2), axis=1), axis=0), list(nodes)
    line, seed = shapely.STRtree(shapely.points(seeds)).query(shapely.linestrings(nodes[lines]), "dwithin", NEAR)
    along = nodes[lines[:, 1]] - nodes[lines[:, 0]]
    lengths = np.linalg.norm(along, axis=1)
    reach = ((seeds[seed] - nodes[lines[line, 0]]) * along[line]).sum(axis=1) / lengths[line]
    stops: list[list[float]] = [[0, 1] for _ in lines]
    for index, own in zip(line, reach, strict=True):
        stops[index] += [own / lengths[index]] * bool(3 * NEAR < own < lengths[index] - 3 * NEAR)
    edges: list[tuple[int, int]] = []
    for (first, last), length, step, shares in zip(lines.tolist(), lengths.tolist(), along, stops, strict=True):
        inner = []
        for start, end in pairwise(sorted(shares)):
            count = max(1, round((end - start) * length / size + 0.01))
            inner += [nodes[first] + own * ((end - start) * step / count) + start * step for own in range(count)]
        edges += pairwise([first, *range(len(points), len(points) + len(inner) - 1), last])
        points += inner[1:]
    known = set(map(tuple, points))
    lone = sorted({shape.coords[0] for shape in shapes if isinstance(shape, shapely.Point)} - known)
    free = np.delete(seeds, seed, axis=0)
    free = free[~shapely.dwithin(shapely.multipoints(np.reshape(lone, (-1, 2))), shapely.points(free), NEAR)]
    return np.array([*points, *lone, *free], dtype=float), np.array(edges, dtype=np.uintc)


def _current(builder: cdt.Triangulation) -> Mesh:
    vertices = builder.vertices_array()
    return Mesh(np.stack([vertices["x"], vertices["y"]], axis=1), builder.triangles_array()["vertices"].astype(int))


def _outside(builder: cdt.Triangulation, deck: Deck) -> set[int]:
    """Judges each region between lines by its largest triangle, since a sliver's centroid may fall on either side."""
    mesh = _current(builder)
    count, stride = len(mesh.triangles), [len(mesh.nodes), 1]
    lines = np.sort([(edge.v1, edge.v2) for edge in builder.fixed_edges_iter()], axis=1)
    joined = mesh.neighbours[~np.isin(mesh.edges @ stride, lines @ stride)]
    _, region = connected_components(coo_array((np.ones(len(joined)), joined.T), (count, count)), directed=False)
    order = np.argsort(-mesh.areas)
    largest = order[np.unique(region[order], return_index=True)[1]]
    return set(np.flatnonzero(~shapely.contains_xy(deck.shape, *mesh.centroids[largest].T)[region]).tolist())


def _check(mesh: Mesh, deck: Deck) -> None:
    covered = np.isclose(mesh.areas.sum(), deck.shape.area, rtol=1e-8)
    closed = np.isclose(mesh.edge_lengths[mesh.on_boundary].sum(), deck.shape.length, rtol=1e-8)
    if not (covered and closed and (mesh.areas > 1e-9 * mesh.lengths.max(axis=1) ** 2).all()):
        raise ConvergenceError("the mesher returned an invalid mesh; try another analysis.mesh_size")
