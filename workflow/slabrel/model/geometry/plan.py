"""The plan geometry of a study, checked and moved to a local origin."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import shapely
from shapely import Geometry, Polygon

from slabrel.arrays import Array
from slabrel.mechanics.deck import Edge, parts, rectangle
from slabrel.model.geometry.gaps import area_laid_on
from slabrel.study.reading import Key, dotted
from slabrel.study.schema import Study
from slabrel.study.slab import Slab, Wall
from slabrel.text import suggestion

SMALLEST = 0.005  # m; the shortest side of an outline, a hole or a patch
NEAR = 0.05  # m; supports that are closer are one
SLIVER = 0.4  # of that: the widest gap beside a zone that is taken for a slip
LARGEST = 500.0  # m
Points = Sequence[tuple[float, float]]


@dataclass
class Plan:
    """Turns the study's coordinates into shapes on the deck."""

    study: Study
    origin: Array
    shape: Polygon = field(default_factory=Polygon)
    lines: list[tuple[Geometry, Edge]] = field(default_factory=list)
    bearings: list[Geometry] = field(default_factory=list)
    guides: list[Geometry] = field(default_factory=list)
    loose: list[Geometry] = field(default_factory=list)
    walls: list[tuple[Geometry, Key, Wall]] = field(default_factory=list)
    groups: dict[str, Geometry] = field(default_factory=dict)  # the areas that a mesh file names
    areas: dict[str, Geometry] = field(default_factory=dict)  # of the zones that a drawing gives
    warnings: list[str] = field(default_factory=list)
    reported: Counter[tuple[str, str]] = field(default_factory=Counter)

    @property
    def near(self) -> float:
        """Less on a small slab, such as a test specimen. The margin keeps rounding from deciding a gap of 50 mm."""
        return 1.001 * min(NEAR, 0.01 * float(np.sqrt(self.shape.area)))

    def place(self, point: Array | Sequence[float]) -> str:
        return "({:.10g}, {:.10g})".format(*(self.origin + point).round(3) + 0.0)

    def report(self, what: str, gap: float, point: Array | Sequence[float], done: str) -> None:
        """Tell of a gap that was closed, for the first few of each kind."""
        self.reported[what, done] += 1
        if (count := self.reported[what, done]) <= 4:
            more = " Any more of this kind are not listed." * (count == 4)
            self.warnings.append(f"{what} at {self.place(point)} was {1000 * gap:.2g} mm {done}.{more}")

    def add_hole(self, key: Key, hole: Polygon) -> None:
        if not self.shape.contains(hole) or self.shape.boundary.distance(hole) < SMALLEST or hole.interiors:
            message = "a hole must lie inside the deck, clear of its edges and other holes; draw a notch in outline"
            raise self.study.error(key, f"{message}. It is that at {self.place(hole.exterior.coords[0])}")
        self.shape = Polygon(self.shape.exterior, [*self.shape.interiors, hole.exterior])

    def check_width(self, key: Key) -> None:
        if shapely.minimum_clearance(self.shape) < SMALLEST / 2:
            where = self.place(shapely.minimum_clearance_line(self.shape).coords[0])
            raise self.study.error(key, f"the deck or a hole is narrower than {SMALLEST / 2} m at {where}; simplify it")

    def add_edge(self, key: Key, line: Geometry, kind: str | Wall) -> None:
        if isinstance(kind, Wall):
            self.walls.append((line, key, kind))
            kind = "clamped"
        self.lines.append((line, {"bearing": Edge.SIMPLE, "line": Edge.CONTINUOUS}.get(kind) or Edge[kind.upper()]))
        self.loose += [line] * (kind == "bearing")

    def local(self, points: Points | Array) -> Array:
        # Rounding removes the noise that survey coordinates leave in the last digits.
        return (np.array(points, dtype=float) - self.origin).round(8)

    def check_size(self, key: Key, corners: Array) -> None:
        if corners.max() > LARGEST:
            raise self.study.error(key, f"the deck measures {corners.max():g} m. Is it in mm? Give plan geometry in m")
        # A deck of 500 m spans less than 0.05 degrees, and none is as small as 0.05 m.
        if corners.max() < 0.05:
            mapped = self.origin.any() and np.abs(self.origin).max() <= 360 and np.abs(self.origin).min() <= 90
            cause = "Are these degrees of longitude and latitude? Project them to a grid in m"
            cause = cause if mapped else "Check the unit of its coordinates"
            raise self.study.error(key, f"the deck measures only {corners.max():.2g} m. {cause}")

    def ring(self, key: Key, points: Points | Array, reach: float = SMALLEST) -> Array:
        """Without a last corner that all but repeats the first."""
        corners = self.local(points)
        gap = float(np.hypot(*(corners[-1] - corners[0])))
        if len(corners) < 4 or gap >= (reach if Polygon(corners).is_valid else max(reach, SLIVER * NEAR)):
            return corners
        if gap > 1e-4:
            self.report(f"{dotted(key)}: the last corner", gap, corners[-1], "from the first, and was merged with it")
        return corners[:-1]

    def polygon(self, key: Key, points: Points | Array) -> Polygon:
        polygon = Polygon(self.ring(key, points))
        if not polygon.is_valid:
            reason = shapely.is_valid_reason(polygon)
            where = [float(part) for part in reason[reason.index("[") + 1 : -1].split()] + self.origin
            raise self.study.error(
                key,
                f"the polygon crosses or touches itself at ({where[0]:.10g}, {where[1]:.10g}); "
                "list its corners in order around it",
            )
        return polygon

    def rectangle(self, key: Key, at: tuple[float, float], size: tuple[float, float], angle: float | None) -> Polygon:
        if min(size) < SMALLEST:
            raise self.study.error((*key, "size"), f"each side must be at least {SMALLEST} m")
        turn = np.radians(angle or 0)
        return rectangle(self.local([at])[0], np.array(size), np.array([np.cos(turn), np.sin(turn)]))

    def on_deck(self, key: Key, shape: Geometry, warn: bool = True) -> Geometry:
        """The part of an area or a line that lies on the deck. There must be some."""
        dimension = int(shapely.get_dimensions(shape))
        measure = shapely.area if dimension == 2 else shapely.length
        # A line drawn along a skew edge misses it by a rounding error.
        deck = self.shape if dimension == 2 else self.shape.buffer(9e-4, join_style="mitre")
        part = parts(shape & deck, dimension)
        if measure(part) < SMALLEST**dimension:
            low, high = np.reshape(self.shape.bounds, (2, 2)) + self.origin
            raise self.study.error(
                key,
                f"this lies off the deck, or in a hole; the deck spans x = {low[0]:.10g} to {high[0]:.10g} m "
                f"and y = {low[1]:.10g} to {high[1]:.10g} m",
            )
        lost = 1 - measure(part) / measure(shape)
        if warn and lost > 0.01:
            self.warnings.append(f"{dotted(key)}: {lost:.0%} of it lies off the deck or in a hole, and is left out.")
        return part

    def zones(self, slab: Slab) -> list[Geometry]:
        """What is left of the slab's own section, then of each zone, once the later zones are laid on top."""
        zones: list[Geometry] = []
        rest = self.shape
        for name, zone in reversed(slab.zones.items()):
            key = ("slab", "zones", name, "polygon")
            if zone.polygon:
                polygon = self.polygon(key, zone.polygon)
            elif name in self.areas:
                key, polygon = (*key[:-1], "layer"), self.areas[name]
            elif (polygon := self.groups.get(zone.group or "")) is None:
                message = f"the mesh file has no such group of triangles; {suggestion(str(zone.group), self.groups)}"
                raise self.study.error((*key[:-1], "group"), message)
            lines = shapely.union_all([rest.boundary, self.shape.boundary, *(line for line, _ in self.lines)])
            moved, ring = area_laid_on(self.on_deck(key, polygon, warn=False), lines, SLIVER * self.near)
            if ring.gap:
                polygon, done = moved, "from an edge, a support or a zone, and was moved onto it"
                self.report(f"The side of zone {name}", ring.gap, ring.place, done)
            zones.append(parts(rest & polygon, 2))
            rest = parts(rest - polygon, 2)
            if zones[-1].is_empty:
                self.warnings.append(f"Zone {name} has no effect, since later zones cover it.")
        return [rest, *reversed(zones)]
