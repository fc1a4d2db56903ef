"""The plan of a deck: its shape, supports, zones and load footprints, in m from a local origin."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry, LineString, MultiLineString, Polygon
from shapely.geometry.base import BaseMultipartGeometry

from slabrel.arrays import Array


class Edge(IntEnum):
    """What holds a line of the deck."""

    INTERIOR = 0
    FREE = 1
    SIMPLE = 2
    CLAMPED = 3
    SYMMETRY = 4
    CONTINUOUS = 5  # a line support under the slab, which runs on across it


GRID = 1e-8  # m, to which overlays of areas are rounded
SUPPORTED = (Edge.SIMPLE, Edge.CLAMPED, Edge.CONTINUOUS)


@dataclass(frozen=True)
class Footprint:
    """Where a load acts, and the pressure or force per metre that one unit of it gives there."""

    shape: Geometry
    density: float
    follows_section: bool = False  # whether its sides are those of a thickness that varies

    @property
    def is_line(self) -> bool:
        return isinstance(self.shape, LineString | MultiLineString)

    @property
    def resultant(self) -> float:
        return self.density * (self.shape.length if self.is_line else self.shape.area)


class Blend(NamedTuple):
    """Capacities that vary within one region. The product of two of its planes adds to the weight of a cell."""

    region: int
    planes: Array  # each (a, b, c) in a + b x + c y. They sum to one, and none is negative in the region
    terms: Array  # rows of two planes and a cell


@dataclass(frozen=True)
class Deck:
    """Zones do not overlap and together cover the shape. A boundary that is not among `lines` is free."""

    origin: Array
    shape: Polygon
    lines: tuple[tuple[Geometry, Edge], ...]
    zones: tuple[Geometry, ...]
    footprints: tuple[Footprint, ...]
    bearings: tuple[Geometry, ...] = ()  # points, or pads that react with a uniform pressure
    guides: tuple[Geometry, ...] = ()  # further lines for the mesh to follow
    fans: tuple[Geometry, ...] = ()  # and those that only the plastic bounds need
    loose: tuple[Geometry, ...] = ()  # those of the supports that cannot pull
    walls: tuple[Geometry, ...] = ()  # those of the clamped edges that resist only a limited moment
    ribs: tuple[Geometry, ...] = ()  # the strips of the beams that are members of their own
    pieces: tuple[Geometry, ...] = ()  # in each of which the bars and the depth vary linearly. They may overlap
    blends: tuple[Blend, ...] = ()

    @property
    def regions(self) -> tuple[Geometry, ...]:
        return *self.pieces, *self.zones

    @property
    def span(self) -> float:
        """A typical length."""
        return float(np.sqrt(self.shape.area))

    @property
    def supports(self) -> list[Geometry]:
        """The lines and bearings that carry the deck."""
        return [*(line for line, kind in self.lines if kind in SUPPORTED), *self.bearings]

    def loosened(self) -> "Deck":
        """With no support but a clamped edge holding it down."""
        lines = (line for line, kind in self.lines if kind in (Edge.SIMPLE, Edge.CONTINUOUS))
        return replace(self, loose=(*lines, *self.bearings))

    def shapes(self) -> list[Geometry]:
        """All that a mesh must follow, the most authoritative first."""
        lines, loads = [line for line, _ in self.lines], [footprint.shape for footprint in self.footprints]
        return [
            self.shape,
            *lines,
            *self.bearings,
            *self.guides,
            *self.zones,
            *self.ribs,
            *self.pieces,
            *loads,
            *self.fans,
        ]

    def mapped(self, move: Callable[[Geometry], Geometry]) -> "Deck":
        """The deck with each shape but its outline moved. Every load keeps its resultant."""
        footprints = []
        for old in self.footprints:
            new = replace(old, shape=move(old.shape))
            density = old.density * old.resultant / new.resultant if new.resultant else new.density
            footprints.append(replace(new, density=density))
        return replace(
            self,
            lines=tuple((move(line), kind) for line, kind in self.lines),
            zones=tuple(map(move, self.zones)),
            footprints=tuple(footprints),
            bearings=tuple(map(move, self.bearings)),
            guides=tuple(map(move, self.guides)),
            fans=tuple(map(move, self.fans)),
            loose=tuple(map(move, self.loose)),
            walls=tuple(map(move, self.walls)),
            ribs=tuple(map(move, self.ribs)),
            pieces=tuple(map(move, self.pieces)),
        )

    def is_held(self) -> bool:
        """Whether the supports prevent every rigid motion w = a + b x + c y."""
        rows = [np.zeros(3)] * 3
        for line, kind in self.lines:
            for start, end in segments(line) / self.span:
                if kind in SUPPORTED:
                    rows += [np.array([1, *start]), np.array([1, *end])]
                if kind in (Edge.CLAMPED, Edge.SYMMETRY):
                    rows.append(np.array([0, *left_normal(end - start)]))
        rows += [np.array([1, *np.array(bearing.centroid.coords[0]) / self.span]) for bearing in self.bearings]
        return bool(np.linalg.svd(np.array(rows), compute_uv=False)[2] > 1e-3)


def free_edges(shape: Polygon, lines: Iterable[tuple[Geometry, Edge]]) -> Geometry:
    """The part of the boundary that nothing holds."""
    held = shapely.GeometryCollection([line for line, kind in lines if kind != Edge.FREE])
    return parts(shape.boundary - held.buffer(1e-5), 1)


def left_normal(direction: Array) -> Array:
    """Unit vectors a quarter turn anticlockwise from these."""
    return direction[..., ::-1] * [-1, 1] / np.linalg.norm(direction, axis=-1, keepdims=True)


def axes_at(angle: float) -> Array:
    """The unit vector so many degrees from the x axis, and its left normal."""
    along = np.array([np.cos(np.radians(angle)), np.sin(np.radians(angle))])
    return np.array([along, left_normal(along)])


def cross(a: Array, b: Array) -> Array:
    """Of plane vectors along the last axis."""
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def rectangle(centre: Array, size: Array, direction: Array) -> Polygon:
    """With its first side along a unit vector."""
    corners = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) * size / 2
    return Polygon((centre + corners @ np.array([direction, left_normal(direction)])).round(8))


def spread(patch: Geometry, margin: float, deck: Polygon) -> Geometry:
    """Where on the deck a patch load arrives, once it has widened by a margin in m."""
    return parts((patch.buffer(margin, join_style="mitre") if margin else patch) & deck, 2)


def _pieces(shape: Geometry) -> list[Geometry]:
    """Its points, lines and polygons. For one shape, shapely's get_parts costs many times as much."""
    if not isinstance(shape, BaseMultipartGeometry):
        return [] if shape.is_empty else [shape]
    members = shapely.get_geometry(shape, np.arange(shapely.get_num_geometries(shape)))
    return [piece for member in members for piece in _pieces(member)]


def parts(shape: Geometry, dimension: int) -> Geometry:
    """Only the areas (2) or only the lines (1) of a shape."""
    if dimension == 2:
        kept = [piece for piece in _pieces(shape) if isinstance(piece, Polygon)]
        return shapely.multipolygons(kept) if kept else shapely.MultiPolygon()
    kept = [piece for piece in _pieces(shape) if isinstance(piece, LineString)]
    return shapely.multilinestrings(kept) if kept else MultiLineString()


def common(first: Geometry, second: Geometry) -> Geometry:
    """Of two areas. Where their sides all but coincide, shapely's plain operators can lose the whole of it."""
    return parts(shapely.intersection(first, second, grid_size=GRID), 2)


def without(first: Geometry, second: Geometry) -> Geometry:
    return parts(shapely.difference(first, second, grid_size=GRID), 2)


def joined(areas: Iterable[Geometry]) -> Geometry:
    return parts(shapely.union_all(list(areas), grid_size=GRID), 2)


def paths(shape: Geometry) -> Iterator[Array]:
    """The coordinates of each point, line or ring. A ring has its area on its left."""
    for part in _pieces(shapely.orient_polygons(shape)):
        for path in shapely.get_rings(part) if shapely.get_num_interior_rings(part) else [part]:
            yield shapely.get_coordinates(path)


def segments(*shapes: Geometry) -> Array:
    """The straight pieces of the shapes' lines and rings, as [segment, end, coordinate]."""
    pieces = [np.concatenate([path[:-1], path[1:]], axis=1) for shape in shapes for path in paths(shape)]
    joined = np.concatenate([np.zeros((0, 4)), *pieces]).reshape(-1, 2, 2)
    return joined[(joined[:, 0] != joined[:, 1]).any(axis=1)]
