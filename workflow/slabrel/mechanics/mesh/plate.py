"""A deck laid on a mesh: the zone of each triangle, the support of each edge and node, and the unit loads."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from scipy import sparse
from shapely import Geometry, Point

from slabrel.arrays import Array
from slabrel.errors import ConvergenceError
from slabrel.mechanics.cells import control_weights
from slabrel.mechanics.deck import SUPPORTED, Deck, Edge
from slabrel.mechanics.mesh.triangles import END, START, Mesh

ON_LINE = 1e-7  # m


class Loose(NamedTuple):
    """Whether each rests on a support that cannot pull."""

    nodes: Array
    edges: Array
    pads: Array


@dataclass(frozen=True)
class Plate:
    """Everything about the finite-element model that no random variable changes.

    Capacities are given at its points: the six controls of each triangle, and then three on each edge along a wall.
    """

    mesh: Mesh
    zone: Array  # of each triangle
    support: Array  # the Edge kind of each edge
    held: Array  # whether each node is on a support
    pressure: sparse.csr_array  # [triangle, load]
    line_load: sparse.csr_array  # [edge, load]
    pads: sparse.csr_array  # [triangle, pad], the pressure of a unit reaction
    loose: Loose
    walled: Array  # the edges along walls
    weights: sparse.csr_array  # [point, cell]

    def by_triangle(self, at_points: Array) -> Array:
        """[triangle, control, ...]."""
        return at_points[: 6 * len(self.zone)].reshape(len(self.zone), 6, *at_points.shape[1:])

    @cached_property
    def resultants(self) -> Array:
        """Of each unit load, kN."""
        return self.mesh.areas @ self.pressure + self.mesh.edge_lengths @ self.line_load


def discretise(deck: Deck, mesh: Mesh) -> Plate:
    """Raises ConvergenceError if the mesh does not follow the deck's lines."""
    ends = mesh.nodes[mesh.edges]
    middles = shapely.STRtree(shapely.points(ends.mean(axis=1)))

    def along(line: Geometry) -> Array:
        found = np.zeros(len(ends), dtype=bool)
        near = middles.query(line, "dwithin", ON_LINE)
        found[near] = shapely.dwithin(line, shapely.points(ends[near, 0]), ON_LINE)
        _require(mesh.edge_lengths[found].sum(), shapely.union_all(line).length, deck.span)
        return found

    def inside(area: Geometry) -> Array:
        found = shapely.contains_xy(area, *mesh.centroids.T)
        _require(mesh.areas[found].sum(), area.area, deck.shape.area)
        return found

    zone = np.full(len(mesh.triangles), -1)
    for index, shape in enumerate(deck.zones):
        zone[inside(shape)] = index
    _require(mesh.areas[zone >= 0].sum(), deck.shape.area, 0.0)

    support = np.where(mesh.on_boundary, Edge.FREE, Edge.INTERIOR)
    tied = np.zeros(len(ends), dtype=bool)
    for line, kind in deck.lines:
        found = along(line)
        tied |= found & (kind in SUPPORTED and line not in deck.loose)
        if kind == Edge.CONTINUOUS:
            # Under an edge, a line support adds to what is there already.
            fixed = np.isin(support, (Edge.CLAMPED, Edge.SYMMETRY))
            support[found] = np.where(mesh.on_boundary, np.where(fixed, Edge.CLAMPED, Edge.SIMPLE), kind)[found]
        else:
            support[found] = kind
    carried, pads = np.isin(support, SUPPORTED), [pad for pad in deck.bearings if not isinstance(pad, Point)]
    held, held_down = (np.isin(np.arange(len(mesh.nodes)), mesh.edges[own]) for own in (carried, tied))
    for bearing in deck.bearings:
        if isinstance(bearing, Point):
            distance = np.linalg.norm(mesh.nodes - bearing.coords[0], axis=1)
            _require(distance.min(), 0.0, deck.span)
            held[distance.argmin()] = True
            held_down[distance.argmin()] |= bearing not in deck.loose

    zone, wall = np.maximum(zone, 0), np.full(len(ends), -1)
    for index, line in enumerate(deck.walls):
        wall[along(line)] = len(deck.zones) + index
    walled = np.flatnonzero(wall >= 0)
    between = (mesh.corners[:, [0, 1, 2, *own]] for own in (START, END))
    weights = control_weights(deck, zone, mesh.centroids, *between)
    of_walls = sparse.eye_array(weights.shape[1], format="csr")[np.repeat(wall[walled], 3)]

    loads = deck.footprints
    return Plate(
        mesh,
        zone,
        support,
        held,
        _columns([None if load.is_line else load.density * inside(load.shape) for load in loads], len(zone)),
        _columns([load.density * along(load.shape) if load.is_line else None for load in loads], len(ends)),
        _columns([inside(pad) / pad.area for pad in pads], len(zone)),
        Loose(held & ~held_down, carried & ~tied, np.array([pad in deck.loose for pad in pads], dtype=bool)),
        walled,
        sparse.vstack([weights, of_walls], format="csr"),
    )


def _columns(columns: list[Array | None], rows: int) -> sparse.csr_array:
    dense = np.zeros((rows, len(columns)))
    for index, column in enumerate(columns):
        if column is not None:
            dense[:, index] = column
    return sparse.csr_array(dense)


def _require(meshed: float, drawn: float, scale: float) -> None:
    if abs(meshed - drawn) > 1e-6 * drawn + 1e-9 * scale:
        raise ConvergenceError(
            "the mesh does not follow every zone, load and support; "
            "move lines that lie within a few millimetres of each other onto each other, or apart"
        )
