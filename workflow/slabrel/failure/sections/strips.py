"""The conventional rating of a slab by equivalent strips, in the code's own feet and kips."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from slabrel.arrays import Array
from slabrel.codes.formula import Formula
from slabrel.codes.formula import Symbol as S
from slabrel.failure.sections.beam import STEP, influence_lines, stations_of, under_axles
from slabrel.failure.sheet import AS_GIVEN, AT_RATING, Check, Sheet
from slabrel.mechanics.cells import weights_at, zones_at
from slabrel.mechanics.deck import Edge, left_normal, segments
from slabrel.mechanics.section import dyad
from slabrel.model.loads.code_lanes import FOOT, Roadway, supports_along
from slabrel.model.loads.traffic import spacings
from slabrel.model.resistance.bars import sections_at
from slabrel.model.slab import SlabModel
from slabrel.study.expressions import parse

KIP = 4.4482216  # kN
APART = 0.15  # m, between the sections that are rated
LINES = 0.05  # m, between the lines along which an interior strip is read
ACROSS = (np.arange(8) + 0.5) / 8  # of an edge strip's width, where its section and its loads are read
GEOMETRY = {
    "L": S("ft", "span, or at a pier the shorter of its spans"),
    "W": S("ft", "width of the deck"),
    "N": S("", "number of lanes"),
    "B": S("ft", "from the deck's edge to the kerb"),
    "skew": S("degrees", "skew of the supports"),
}
RATING = {
    "M_n": S("kip-ft/ft", "nominal resistance", lever=1),
    "M_DC": S("kip-ft/ft", "moment of the permanent loads, without the surfacing", lever=-1),
    "M_DW": S("kip-ft/ft", "moment of the surfacing", lever=-1),
    "M_axles": S("kip-ft", "moment of one vehicle's axles"),
    "M_lane": S("kip-ft", "moment of its lane load"),
    "IM_axles": S("", "dynamic factor on the axles, times any static factor"),
    "IM_lane": S("", "dynamic factor on the lane load, times any static factor"),
    "phi": S("", "resistance factor, times the condition factor"),
    "gamma_DC": S("", "factor on the permanent loads"),
    "gamma_DW": S("", "factor on the surfacing"),
    "gamma_LL": S("", "factor on the live load"),
    "LF": S("", "rating factor"),
    "M_LL": S("kip-ft/ft", "live moment", "(g_axles * IM_axles * M_axles + g_lane * IM_lane * M_lane) / E"),
    "M_E": S("kip-ft/ft", "factored moment", "gamma_DC * M_DC + gamma_DW * M_DW + LF * gamma_LL * M_LL"),
    "M_R": S("kip-ft/ft", "factored resistance", "phi * M_n"),
}
BASIS = (
    "The moments are those of a beam along the strip, on rigid supports. An interior strip carries its own weight and "
    "surfacing, and an even share of every other permanent load. An edge strip carries all that stands on it."
)


class StripRating(NamedTuple):
    factor: float
    place: str
    sheet: Sheet


class Strips:
    """Of a slab at its characteristic values, under the traffic of one carriageway."""

    def __init__(self, slab: SlabModel, road: Roadway) -> None:
        self.slab, self.road, self.deck = slab, road, slab.empty[0]
        self.start, end = np.array(road.given.line) - self.deck.origin
        self.along = (end - self.start) / np.linalg.norm(end - self.start)
        self.left = left_normal(self.along)
        self.sides = np.sort((shapely.get_coordinates(self.deck.shape) - self.start) @ self.left)[[0, -1]]

    @property
    def obstacle(self) -> str | None:
        """Why the method does not apply."""
        lines = [own for own, kind in self.deck.lines if kind in (Edge.SIMPLE, Edge.CONTINUOUS)]
        if (
            self.deck.bearings
            or self.deck.shape.interiors
            or any(kind in (Edge.CLAMPED, Edge.SYMMETRY) for _, kind in self.deck.lines)
        ):
            return "the deck has pads, columns, holes, or edges that are clamped or mirrored"
        crossings = [
            supports_along(self.deck, self.start + own * self.left, self.along)[1]
            for own in (0, *(self.sides + np.array([0.05, -0.05])))
        ]
        if (
            len({*map(len, crossings)}) > 1
            or not len(crossings[0]) == len(segments(shapely.line_merge(shapely.union_all(lines)).simplify(0.01))) > 1
        ):
            return "its supports do not all run straight across a deck of even width"
        return None

    @cached_property
    def _geometry(self) -> dict[str, float]:
        ends = segments(*self.deck.supports)
        skew = np.degrees(np.arccos(np.abs(left_normal(ends[:, 1] - ends[:, 0]) @ self.along).max().clip(max=1)))
        return {"W": float(np.ptp(self.sides)) / FOOT, "N": self.road.count, "skew": float(skew)}

    def rated(self) -> dict[str, StripRating]:
        given = self.road.code.strips
        assert given
        source = self.road.code.sources.get("strips", "The strips of the study's code")

        def formula(*parts: dict[str, tuple[str, str, str]]) -> Formula:
            steps = {key: S(unit, meaning, text) for own in parts for key, (text, unit, meaning) in own.items()}
            return Formula(source, GEOMETRY | steps | RATING)

        span = np.diff(supports_along(self.deck, self.start, self.along)[1])
        width = FOOT * formula(given.interior)(self._geometry | {"L": span.min() / FOOT, "B": 0.0})["E"]
        inner = (self._strip(formula(given.interior), own, None) for own in self._weakest(width))
        found = {"interior": min(inner, key=lambda one: one.factor)}
        for side, sign in zip(self.sides, (1, -1), strict=True) if given.edge else ():
            edge, kerb = formula(given.interior, given.edge or {}), max(abs(side) - self.road.given.width / 2, 0)
            width = FOOT * edge(self._geometry | {"L": span.max() / FOOT, "B": kerb / FOOT})["E"]
            own = self._strip(edge, side + sign * width * ACROSS, kerb)
            found["edge"] = min(own, found.get("edge", own), key=lambda one: one.factor)
        return found

    def _weakest(self, width: float) -> list[Array]:
        """The lines of each strip of this width under the carriageway that is the weakest at some section."""
        reach = self.road.given.width / 2
        low, high = max(self.sides[0], -reach), min(self.sides[1], reach)
        count = int(np.ceil((high - low) / LINES))
        offsets = low + (high - low) * (np.arange(count) + 0.5) / count
        starts = self.start + offsets[:, None] * self.left
        ends = (supports_along(self.deck, own, self.along)[0] for own in starts)
        stations = (np.linspace(first, last, 42)[1:-1] for first, last in ends)
        points = [own + each[:, None] * self.along for own, each in zip(starts, stations, strict=True)]
        resisted = np.array([self._resisted(own[None]).ravel() for own in points])
        inside = int(np.clip(round(width / (high - low) * count), 1, count))
        firsts = np.array(sorted(range(count - inside + 1), key=lambda own: abs(2 * own + inside - count)))
        means = np.array([resisted[own : own + inside].mean(axis=0) for own in firsts]).round(1)
        return [offsets[own : own + inside] for own in firsts[np.unique(means.argmin(axis=0))]]

    def _strip(self, formula: Formula, offsets: Array, kerb: float | None) -> StripRating:
        """`offsets` are m to the left of the centre line. An interior strip has no kerb."""
        slab, code = self.slab, self.slab.study.design
        assert code
        middle = self.start + offsets.mean() * self.left
        ends, supports = supports_along(self.deck, middle, self.along)
        x, sections = (stations_of(ends, supports, step) for step in (STEP, APART))

        def points(stations: Array) -> Array:
            """[offset, station, xy], parallel to the ends."""
            each = [self.start + own * self.left for own in offsets]
            shares = np.clip((stations - ends[0]) / np.ptp(ends), 1e-5, 1 - 1e-5)
            reaches = (np.interp(shares, [0, 1], supports_along(self.deck, own, self.along)[0]) for own in each)
            return np.array([own + reach[:, None] * self.along for own, reach in zip(each, reaches, strict=True)])

        name, width = ("interior strip", 0.0) if kerb is None else ("edge strip", np.ptp(offsets) / np.ptp(ACROSS))
        lines = influence_lines(x, supports, self._rigidity(points(x)), sections)
        dead = np.trapezoid(self._permanent(points(x), width)[:, None] * lines, x) / KIP
        before, after = (
            np.clip(np.searchsorted(supports, sections + own), 1, len(supports) - 1) for own in (-0.01, 0.01)
        )
        known = self._geometry | {
            "L": np.minimum(*np.diff(supports)[[before - 1, after - 1],]) / FOOT,
            "B": (kerb or 0.0) / FOOT,
        }
        known |= {"phi": parse(slab.study.checks.collapse.uncertainty)(slab.at_means), "gamma_LL": code.variable}
        found = []
        for face, resisted in enumerate(self._resisted(points(sections))):
            sign = 1 - 2 * face
            own = known | {"M_n": resisted / KIP, "M_DC": sign * dead[0], "M_DW": sign * dead[1]}
            own |= {
                f"gamma_{key}": np.where(own[f"M_{key}"] > 0, *code.on_permanent(key == "DW")) for key in ("DC", "DW")
            }
            for vehicle in self.road.vehicles[: 1 + face]:  # the second is for hogging alone
                inputs = own | self._live(vehicle, x, sign * lines)
                bare = formula(inputs | {"LF": 0.0})
                with np.errstate(all="ignore"):
                    factors = np.where(
                        bare["M_LL"] > 1e-3 * np.abs(dead).max(),
                        (bare["M_R"] - bare["M_E"]) / (code.variable * bare["M_LL"]),
                        np.inf,
                    )
                at = int(factors.argmin())
                there = {key: np.broadcast_to(value, len(sections))[at] for key, value in inputs.items()}
                found.append((max(float(factors[at]), 0.0), face, vehicle, sections[at], there))
        factor, face, vehicle, station, there = min(found, key=lambda own: own[0])
        place = "{}, {} under {} at ({:.2f}, {:.2f})".format(
            name, ("sagging", "hogging")[face], vehicle, *self.deck.origin + middle + station * self.along
        )
        columns = {AS_GIVEN: there | {"LF": 1.0}, AT_RATING: there | {"LF": factor}}
        return StripRating(factor, place, Sheet(Check(formula, "M_E", "M_R"), columns, [BASIS]))

    def _rigidity(self, points: Array) -> Array:
        flat = points.reshape(-1, 2)[::10]
        local = sections_at(self.slab.sections, zones_at(self.deck, flat), flat)
        depths = [
            np.mean(own.inputs["thickness"](self.slab.at_means)) if "thickness" in own.inputs else 1 for own in local
        ]
        every = np.interp(np.arange(points.size // 2), 10 * np.arange(len(flat)), depths)
        return np.array((every.reshape(points.shape[:2]) ** 3).mean(axis=0))

    def _resisted(self, points: Array) -> Array:
        """[face, section], kNm/m."""
        cells, slab = self.slab.empty[1], self.slab
        capacities = cells.moments(slab.variables.at(slab.variables.means[None]), 1)[0]
        tensors = cells.tensors_by(weights_at(cells.deck, points.reshape(-1, 2)), capacities)
        return (tensors @ dyad(self.along, self.along)).reshape(*points.shape[:2], 2).mean(axis=0).T

    def _permanent(self, points: Array, width: float) -> Array:
        """[kind, station], kN/m2: without the surfacing, and of it. An interior strip has no `width`."""
        found, slab = np.zeros((2, points.shape[1])), self.slab
        middle = points.mean(axis=0)
        band = (
            shapely.LineString(middle[[0, -1]] + np.outer([-9, 9], self.along)).buffer(width / 2 + 2e-3)
            & self.deck.shape
        )
        centre = shapely.LineString(middle[[0, -1]]).buffer(0.01)
        for action, load, size in zip(slab.actions, self.deck.footprints, slab.mean_loads, strict=False):
            if action.variable:
                continue
            if (
                not width
                and not action.is_self_weight
                and (load.is_line or action.contact or not load.shape.intersects(centre))
            ):
                found[int(action.is_surfacing)] += size * load.resultant / self.deck.shape.area
            elif load.is_line or action.contact:
                inside = load.shape & band
                found[int(action.is_surfacing)] += (
                    size * load.density * (inside.length if load.is_line else inside.area) / band.area
                )
            else:
                covered = shapely.contains_xy(load.shape, *(points + 1e-6).T).mean(axis=1)
                found[int(action.is_surfacing)] += size * load.density * covered
        return found

    def _live(self, name: str, x: Array, lines: Array) -> dict[str, Array | float]:
        vehicle, means = self.road.vehicle(name), self.slab.at_means

        def forms() -> Iterator[tuple[Array, Array]]:
            for axles in filter(None, (vehicle.axles, vehicle.otherwise)):
                loads = np.array([parse(own.load)(means) for own in axles])
                yield from ((np.array(own), loads) for own in spacings(axles))

        static, impact = parse(self.road.traffic.static_factor), parse(self.road.dynamic(name) or 1)
        if vehicle.code and (random := self.slab.study.fixed):  # as on the whole slab
            static, impact = static.without(random), impact if vehicle.static else impact.without(random)
        dynamic = float(static(means) * impact(means))
        lane = parse(vehicle.lane_load or 0)(means) * np.trapezoid(lines.clip(0), x)
        found = {"M_axles": under_axles(x, lines, forms()) / KIP / FOOT, "M_lane": lane / KIP / FOOT}
        return found | {"IM_axles": dynamic * parse(vehicle.impact)(means), "IM_lane": dynamic}
