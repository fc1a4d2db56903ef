"""Constrained Delaunay meshes that follow every line of a deck."""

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
from slabrel.mechanics.mesh.triangles import Mesh

MAX_TRIANGLES = 50_000
SMALLEST_ANGLE = np.radians(20)  # keeping it is what grades the mesh towards small patches


def default_size(deck: Deck) -> float:
    """About 300 triangles, and a few across the deck however narrow it is."""
    return float(min(deck.span / 9, 2 * deck.shape.area / deck.shape.length / 2.5))


def estimated_triangles(deck: Deck, size: float) -> float:
    return float(max(3.3 * deck.shape.area / size**2, len(segments(*deck.guides)) / 1.5))


def triangulate(deck: Deck, size: float) -> Mesh:
    """Mesh a snapped deck with triangles whose sides are about `size` long, and smaller near small features."""
    nodes, edges = _linework(deck, size)
    builder = cdt.Triangulation(cdt.VertexInsertionOrder.AS_PROVIDED, cdt.IntersectingConstraintEdges.TRY_RESOLVE, 1e-9)
    try:
        builder.insert_vertices(cast(Any, nodes))
        builder.insert_edges(cast(Any, edges))
        outside = _outside(builder, deck)
        # A narrow gap is left to a few slivers: filling it with well-shaped triangles would take thousands.
        for criterion, limit in (
            (cdt.RefinementCriterion.LARGEST_AREA, size**2 / 2),
            (cdt.RefinementCriterion.SMALLEST_ANGLE, SMALLEST_ANGLE / (4 if deck.fans else 1)),
        ):
            builder.refine_triangles(MAX_TRIANGLES, criterion, limit, outside, size / 8)
        builder.finalize_triangulation(outside)
    except RuntimeError as error:
        raise ConvergenceError(f"meshing failed ({error}); try another analysis.mesh_size") from error
    mesh = _current(builder)
    used, triangles = np.unique(mesh.triangles, return_inverse=True)
    mesh = Mesh(mesh.nodes[used], triangles.reshape(-1, 3))
    _check(mesh, deck)
    return mesh


def _linework(deck: Deck, size: float) -> tuple[Array, Array]:
    shapes = deck.shapes()
    nodes, ends = np.unique(segments(*shapes).reshape(-1, 2), axis=0, return_inverse=True)
    points = list(nodes)
    edges: list[tuple[int, int]] = []
    for first, last in np.unique(np.sort(ends.reshape(-1, 2), axis=1), axis=0):
        count = max(1, round(float(np.linalg.norm(nodes[last] - nodes[first])) / size + 0.01))
        chain = [first, *range(len(points), len(points) + count - 1), last]
        points += list(np.linspace(nodes[first], nodes[last], count + 1)[1:-1]) if count > 1 else []
        edges += pairwise(chain)
    known = set(map(tuple, points))
    points += sorted({shape.coords[0] for shape in shapes if isinstance(shape, shapely.Point)} - known)
    return np.array(points, dtype=float), np.array(edges, dtype=np.uintc)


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
