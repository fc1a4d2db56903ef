"""Where the search for the worst traffic begins: in each span, overhang and weak zone, and at the deck's edges."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import shapely
from scipy.sparse.csgraph import shortest_path
from shapely import Geometry

from slabrel.arrays import Array
from slabrel.mechanics.cells import cell_areas, weights_at
from slabrel.mechanics.deck import SUPPORTED, cross, left_normal, parts, paths, segments
from slabrel.mechanics.panels import cuts
from slabrel.mechanics.plastic.lower_bound import least_eigenvalue
from slabrel.mechanics.section import dyad
from slabrel.mechanics.tipping import hull_rotations
from slabrel.model.slab import SlabModel
from slabrel.probability.search import scouting_sample

TOUCH, SAME_SPOT = 0.01, 0.3  # m
OVERSAIL = 0.3  # of the clearance of the spans beside it. A pier gets a start where it is this far from a bearing
TOO_NEAR = 0.05  # of the least clearance of a span: a line so near to a support draws no sagging hinge
FIELD_STARTS = 60  # about the most that a random field adds


class Spans:
    """A deck as its traffic sees it. Clearance is the distance from the nearest support or pier."""

    def __init__(self, slab: SlabModel) -> None:
        assert slab.road
        self.slab, self.road, self.deck = slab, slab.road, slab.empty[0]
        self.supports = shapely.GeometryCollection(self.deck.supports)
        self.piers = shapely.GeometryCollection(cuts(self.road.deck, self.road.layout.direction))
        walls = [line for line, kind in self.deck.lines if kind in SUPPORTED]
        self.held = shapely.GeometryCollection([*walls, *self.piers.geoms] or self.deck.supports)
        self.panels = np.array(self.road.panels)

    def starts(self) -> list["Start"]:
        points = list(self.centres)
        free = parts(self.deck.shape.boundary - self.held.buffer(TOUCH) - self.supports.buffer(TOUCH), 1)
        points += [_clearest(side, self.held) for side in _sides(free)]
        for stretch in parts((self.piers & self.deck.shape) - self.supports.buffer(TOUCH), 1).geoms:
            start = Start(self, _clearest(stretch, self.supports))
            points += [start.point] * (start.clearance > OVERSAIL * start.span / 2)
        pieces = (piece for zone in self._weak_zones() for piece in shapely.get_parts(self.panels & zone))
        spots = [_clearest(piece, self.held) for piece in pieces if piece.area > TOUCH * piece.length]
        spots += self._kinks() if self.deck.pieces else []
        small = 0.1 * shapely.area(self.panels).max()
        patches = (load.shape for load in self.deck.footprints if 0 < load.shape.area < small)
        spots += [_clearest(patch, self.held) for patch in patches]
        spots = [spot for spot in spots if np.linalg.norm(self.centres - spot, axis=1).min() > SAME_SPOT]
        starts = [Start(self, p) for p in points] + [Start(self, p, True) for p in (*spots, *self._field_points())]
        corners = shapely.get_coordinates(self.deck.shape)
        for plane in hull_rotations(self.deck):
            heights = plane[0] + corners @ plane[1:]
            starts.append(
                Start(self, corners[heights > heights.max() - TOUCH].mean(axis=0), plane=plane / heights.max())
            )
        return starts

    @cached_property
    def cell_areas(self) -> Array:
        return np.array(cell_areas(self.slab.empty[1].deck))

    @cached_property
    def drawing(self) -> Array:
        """Whether each load can draw a hinge far towards itself, as a spread permanent load does not."""
        return np.array([action.variable or action.contact is not None for action in self.slab.actions])

    @cached_property
    def patches(self) -> Array:
        """The centre of each fixed patch load."""
        return shapely.get_coordinates([own.contact.centroid for own in self.slab.actions if own.contact])

    @cached_property
    def centres(self) -> Array:
        return np.array([_clearest(panel, self.held) for panel in self.panels])

    @cached_property
    def clearances(self) -> Array:
        """The greatest of each panel."""
        return shapely.distance(self.held, shapely.points(self.centres))

    @cached_property
    def steps(self) -> Array:
        """[panel, panel]: how many supports lie between them."""
        shared = shapely.length(shapely.buffer(self.panels, 1e-4)[:, None] & shapely.boundary(self.panels))
        return shortest_path(shared > TOUCH, unweighted=True, directed=False)

    @cached_property
    def ground(self) -> tuple[Array, Array]:
        """The panel of each of the placer's points, and its distance from the supports."""
        points = self.road.placer.points
        panel = np.argmax([shapely.intersects_xy(panel.buffer(1e-4), *points.T) for panel in self.panels], axis=0)
        return panel, shapely.distance(self.supports, shapely.points(points))

    def _weak_zones(self) -> Iterator[Geometry]:
        """All but those that are at least as strong as every other, whatever the variables and the time."""
        slab, count = self.slab, len(self.deck.zones)
        u = 2 * scouting_sample(len(slab.variables.names), 20)[-20:]
        sample = np.nan_to_num(slab.capacities(slab.variables.joint.to_physical(u)))
        first = [int(np.argmax(slab.cells.zone == zone)) for zone in range(count)]
        tensors = np.array([slab.cells.tensors(capacities)[first] for capacities in sample])
        reserve = least_eigenvalue(tensors[:, :, None] - tensors[:, None]).min(axis=(0, 3))
        # Corrosion may not have begun, and a constant may be what a strengthening changes.
        reads = [
            {(b.face, b.angle, key, name) for b in own.bars for key, e in b.inputs.items() for name in e.names}
            for own in slab.sections
        ]
        for index, zone in enumerate(self.deck.zones):
            corrodes = any("t" in name or "remaining" in name for name in reads[index])
            differs = any(other != reads[index] for other in reads) or any(own.varying for own in slab.sections)
            if count > 1 and (corrodes or differs or reserve[index].min() < -1e-9 * tensors.max()):
                yield zone

    def _kinks(self) -> Iterator[Array]:
        """Points of the lines from which the sagging capacity rises towards midspan. Each draws a hinge of its own."""
        way, cells, ends = self.road.layout.direction, self.slab.empty[1], segments(*self.deck.pieces)
        across = shapely.linestrings(ends[np.abs(left_normal(ends[:, 1] - ends[:, 0]) @ way) > 0.5])
        capacities = self.slab.state(self.slab.variables.means)[0]
        for line in _sides(parts(shapely.union_all(across) & self.deck.shape.buffer(-TOUCH), 1)):
            points = _clearest(line, self.held) + np.outer([-1, 0, 1], 2 * TOUCH * way)
            points = points[np.argsort(clearances := shapely.distance(self.held, shapely.points(points)))]
            before, at, after = cells.tensors_by(weights_at(cells.deck, points), capacities)[:, 0] @ dyad(way, way)
            if after - at > max(at - before, 0) + 1e-4 * after and clearances[1] > TOO_NEAR * self.clearances.min():
                yield points[1]

    def _field_points(self) -> Array:
        """Any place can be the weakest."""
        if not self.slab.variables.fields:
            return np.zeros((0, 2))
        length = min(field.length for field in self.slab.study.fields.values())
        points = _grid(self.deck.shape, max(length / 4, np.sqrt(self.deck.shape.area / FIELD_STARTS)))
        clearance = shapely.distance(self.held, shapely.points(points))
        return points[clearance > 0.2 * self.clearances.min()]


@dataclass(frozen=True, eq=False)
class Start:
    """A point of the deck that might go down."""

    spans: Spans
    point: Array
    sharp: bool = False  # whether a wheel must stand on that very point, and not only the vehicle around it
    plane: Array | None = None  # of a rotation of the whole deck about a side of its supports' hull

    @cached_property
    def steps(self) -> Array:
        """How many supports lie between it and each panel."""
        distance = shapely.distance(self.spans.panels, shapely.Point(self.point))
        return self.spans.steps[distance < distance.min() + TOUCH].min(axis=0)

    @property
    def clearance(self) -> float:
        return max(float(self.spans.supports.distance(shapely.Point(self.point))), TOUCH)

    @property
    def span(self) -> float:
        return 2 * float(self.spans.clearances[self.steps == 0].max())

    @property
    def surface(self) -> Array:
        """A guess at its mechanism, about one high: a peak at the point, with every second panel lifting."""
        if self.plane is not None:
            return self.plane[0] + self.spans.road.placer.points @ self.plane[1:]
        panel, clearance = self.spans.ground
        distance = np.linalg.norm(self.spans.road.placer.points - self.point, axis=1)
        sign = np.where(np.nan_to_num(self.steps, posinf=1) % 2, -1, 1)[panel]
        away = distance / self.clearance
        return sign * clearance / self.clearance / (1 + 2 * self.sharp * away + away**2)

    @cached_property
    def reach(self) -> Array:
        """Whether each capacity can draw its hinges: all in its own panels, and the top steel of their neighbours."""
        cells = self.spans.slab.empty[1]
        if self.plane is not None:
            return np.ones(len(cells.face), dtype=bool)
        own, near = (shapely.union_all(self.spans.panels[self.steps <= count]).buffer(-TOUCH) for count in (0, 1))
        return np.array([shapely.intersects(self.spans.cell_areas, area) for area in (own, near)])[
            cells.face, cells.cell
        ]


def _grid(area: Geometry, step: float) -> Array:
    low, high = np.reshape(area.bounds, (2, 2))
    axes = [np.linspace(a, b, 2 * int((b - a) / step + 1) + 1)[1::2] for a, b in zip(low, high, strict=True)]
    points = np.stack(np.meshgrid(*axes), axis=2).reshape(-1, 2)
    return points[shapely.contains_xy(area, *points.T)]


def _clearest(shape: Geometry, held: Geometry) -> Array:
    """Its point furthest from what holds the deck; among many that are about as far, the middle one."""
    points = shapely.get_coordinates(shape.segmentize(shape.length / 200))
    if shape.area:
        points = np.vstack([points, _grid(shape, np.sqrt(shape.area / 1000))])
    clearance = shapely.distance(held, shapely.points(points))
    best = points[clearance >= 0.97 * clearance.max()]
    return best[np.linalg.norm(best - (best.min(axis=0) + best.max(axis=0)) / 2, axis=1).argmin()]


def _sides(lines: Geometry) -> Iterator[Geometry]:
    """The lines, cut at their corners."""
    for path in paths(shapely.line_merge(lines).simplify(TOUCH)):
        steps = np.diff(path, axis=0)
        turns = np.arctan2(cross(steps[:-1], steps[1:]), (steps[:-1] * steps[1:]).sum(axis=1))
        corners = [0, *(1 + np.flatnonzero(np.abs(turns) > 0.5)), len(steps)]
        yield from (shapely.LineString(path[a : b + 1]) for a, b in pairwise(corners))
