"""Punching at columns, pads, patch loads and wheels, without shear reinforcement."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, cached_property, partial
from typing import Any, NamedTuple, cast

import numpy as np
import shapely
from scipy import sparse
from shapely import Geometry

from slabrel.arrays import Array
from slabrel.codes.punching import AT_2D, punching
from slabrel.failure.bending.structure import Structure
from slabrel.failure.sections.column_moments import assumed_eccentricity
from slabrel.failure.sections.elastic import BENDING, SHARED, ElasticMode, Place, once, state_of
from slabrel.failure.sections.influence import Influence
from slabrel.failure.sections.load_effects import Effect, Effects
from slabrel.failure.sections.members import carried_by_ribs
from slabrel.failure.sections.wheels import wheel_groups
from slabrel.failure.sheet import Check, Known, loading
from slabrel.findings import Finding
from slabrel.mechanics import section
from slabrel.mechanics.deck import Edge, axes_at, common
from slabrel.mechanics.elastic.cuts import mean_moments
from slabrel.mechanics.elastic.perimeters import Around, Perimeters, groups
from slabrel.model.design import designed
from slabrel.model.resistance.bars import SHARE, ZoneSection
from slabrel.model.resistance.forces import yield_moments
from slabrel.model.slab import SlabModel
from slabrel.model.variables.joint import Values
from slabrel.study import checks
from slabrel.study.expressions import Expression, parse

BOTTOM, TOP = 0, 1
SYMBOLS = {"d": "depth", "rho": "ratio", "f_c": "fc", "f_y": "fy", "m_R": "moment"}
CONCENTRATED = 12  # effective depths. A longer load or wall is a matter of one-way shear
HOGGING = 0.04  # a moment over the reaction. At an inner column it is about 0.125
RING = 16  # points on a perimeter, over which a section that varies is averaged
CONTRAFLEXURE = 0.22  # of the span, from a column


Mix = tuple[tuple[float, ZoneSection], ...]  # the sections around a place, each with its share


class Cone(NamedTuple):
    """Where a force may punch through."""

    area: Geometry
    face: int  # in tension
    sections: Mix
    depth: float  # m, at the means
    perimeter: float  # m
    inside: Geometry  # of the perimeter

    @property
    def family(self) -> tuple:
        """The same for cones through the same layers."""
        return self.face, *((share, own.key, *(bars.mark for bars in own.bars)) for share, own in self.sections)

    @property
    def form(self) -> tuple:
        """The same for cones with the same steel and depth."""
        return *self.family, *(tuple(bars.inputs.values()) for _, own in self.sections for bars in own.bars)


class Punching(ElasticMode):
    @cached_property
    def check(self) -> checks.Punching:
        return cast(checks.Punching, self.slab.study.checks.punching)

    @cached_property
    def perimeters(self) -> Perimeters:
        return Perimeters(self.slab.empty[0])

    @property
    def reach(self) -> float:
        """Of the perimeter, in effective depths."""
        return 2.0 if self.check.formula == "en 1992" else 0.5

    @cached_property
    def depths(self) -> Array:
        """[face, zone], m, where each is thinnest."""
        return np.array([[self._depth(((1.0, own),), face) for own in self.slab.sections] for face in (0, 1)])

    @cached_property
    def _means(self) -> Values:
        return {**self.slab.at_means, SHARED: {}}

    def _depth(self, sections: Mix, face: int) -> float:
        return float(self._steel(self._means, sections, face)["depth"]) / 1000

    def _strength(self, cone: Cone) -> float:
        """About what it resists at the means, by which cones of one family are compared."""
        steel = once(self._means, cone.form, lambda: self._steel(self._means, cone.sections, cone.face))
        known = {"d": steel["depth"], "rho": steel["ratio"], "f_c": steel["fc"], "gamma_c": 1, "u": cone.perimeter}
        return float(AT_2D(known)["V_c"])

    def find_places(self, effects: Effects) -> Iterator[Place]:
        deck = self.slab.empty[0]
        longest = CONCENTRATED * self.depths.max()
        walls = [line for line, kind in deck.lines if kind == Edge.CONTINUOUS and line.length < longest]
        walls = [own for own in walls if not self._runs_across(own)]
        if supports := [*deck.bearings, *walls]:
            each = effects.elastic.bearing_reactions(supports)
            for members, area in self._groups(supports, TOP):
                row = type(each)(each[members].sum(axis=0)[None])
                worst = None
                for cone in self._cones(area, *self._faces(area, row)):
                    ribs = carried_by_ribs(self.slab, effects.elastic, cone.inside, cone.depth)
                    if worst is None or ribs:
                        rest = sparse.csr_array(row - sum(own[1] for own in ribs)) if ribs else row
                        worst = effects.governing(rest, effects.screened(rest), np.array([[True], [False]]))
                    cone = cone._replace(perimeter=max(cone.perimeter - sum(own[0] for own in ribs), 0))
                    if cone.perimeter < cone.depth:  # the ribs take it all
                        continue
                    proved = [replace(own, by_group=own.by_group - self._inside(cone, own.case)) for own in worst]
                    takes_moment = any(supports[own] not in deck.loose for own in members)
                    yield self._place("support", len(members), cone, worst, proved, takes_moment)
        under = cache(lambda area: self._cone(area, BOTTOM, 0))  # lanes and load cases share their wheels' places
        for number, case in enumerate(effects.cases):
            slab, found = case.slab, []
            fixed, areas = slab.actions[: case.count], self._concentrated(case)
            resultants = [own.footprint.resultant for own in fixed] + [1] * (len(slab.actions) - case.count)
            forces = effects.grouped(number, np.diag(resultants))
            for members, area in self._groups(list(areas.values()), BOTTOM):
                loads, mean = [list(areas)[i] for i in members], forces @ effects.means
                found += [("load", loads + _driven_over(slab, area, mean), cone) for cone in self._cones(area, BOTTOM)]
            if slab.road:
                for wheels, placed in wheel_groups(
                    slab.road.layout, deck, self._weak_pieces, self.reach * self.depths[BOTTOM].max()
                ):
                    cones = sorted(filter(None, map(under, placed)), key=lambda own: -self._strength(own))
                    shortest = {cone.family: cone for cone in cones}.values()
                    found += [("wheel", [case.count + i for i in wheels], cone) for cone in shortest]
            # Among those in one mix of zones, only the greatest force for its strength can govern.
            # A fixed load with a support inside its perimeter may go straight into it, and then tests nothing.
            kinds = [(cone.family, what == "load" and self._is_propped(cone)) for what, _, cone in found]
            for kind in dict.fromkeys(kinds):
                own = [item for item, its in zip(found, kinds, strict=True) if its == kind]
                totals = np.array([forces[members].sum(axis=0) for _, members, _ in own])
                for index in effects.rivals(totals / [[self._strength(cone)] for *_, cone in own]):
                    what, chosen, cone = own[index]
                    acting = [Effect(0, None, case, number, 0, totals[index])]
                    yield self._place(what, len(chosen), cone, acting, [] if kind[1] else acting)

    def _runs_across(self, line: Geometry) -> bool:
        """Whether its ends are so near the deck's edges that no perimeter would go round them."""
        ends = shapely.get_parts(shapely.line_merge(line).boundary)
        return bool(len(ends) and shapely.dwithin(self.slab.deck.shape.exterior, ends, np.pi * self.depths.max()).all())

    @cached_property
    def _weak_pieces(self) -> list[Geometry]:
        """Where the slab is thinnest, and where some bottom bars do not count."""
        found = []
        for whole, zone in zip(self.slab.sections, self.slab.empty[0].zones, strict=True):
            found += [
                common(own.profiles[SHARE].absent, zone) for own in whole.bars if own.face == BOTTOM and own.ending
            ]
            if profile := whole.profiles.get("thickness"):
                found += [common(own.area, zone) for own in profile.patches if whole.inputs["thickness"] in own.ends]
        return found

    def _is_propped(self, cone: Cone) -> bool:
        return bool(shapely.intersects(self.slab.empty[0].supports, cone.inside).any())

    def _inside(self, cone: Cone, number: int) -> Array:
        """[group]: of the fixed variable loads that may punch, what stands within a support's perimeter."""
        case = self.effects.cases[number]
        forces = np.zeros(len(case.slab.actions))
        for index, area in self._concentrated(case).items():
            if case.slab.is_variable[index] and not area.is_empty:
                share = (area & cone.inside).area / area.area if area.area else float(area.intersects(cone.inside))
                forces[index] = share * case.slab.actions[index].footprint.resultant
        return self.effects.grouped(number, forces)

    def _concentrated(self, case: Influence) -> dict[int, Geometry]:
        """Where each fixed load that may punch bears on the deck."""
        fixed, longest = case.slab.actions[: case.count], CONCENTRATED * self.depths.max()
        areas = {i: own.contact or own.footprint.shape for i, own in enumerate(fixed) if not own.is_self_weight}
        deck = self.slab.empty[0].shape
        return {i: own & deck for i, own in areas.items() if fixed[i].contact or _across(own) < longest}

    def values(self, structure: Structure, load_factor: float) -> Callable[[Array], Values]:
        plain = super().values(structure, load_factor)
        if not self.check.needs_collapse:
            return plain
        in_use = structure.in_use(load_factor)
        return lambda u: {**plain(u), BENDING: in_use(u)}

    def _groups(self, areas: Sequence[Geometry], face: int) -> Iterator[tuple[list[int], Geometry]]:
        for members in groups(areas, self.reach * self.depths[face].max(), self._axes) if areas else ():
            yield list(members), shapely.GeometryCollection([areas[i] for i in members]).convex_hull

    @cached_property
    def _axes(self) -> Array:
        return axes_at(self.slab.main_angle)

    def _faces(self, area: Geometry, reaction: Any) -> set[int]:
        """In tension over a support, under a uniform pressure. At an abutment, the slab sags one way or both."""
        elastic, centre = self.effects.elastic, np.tile(area.representative_point().coords[0], (2, 1))
        uniform = self.effects.uniform
        moments = mean_moments(elastic, centre, self._axes, _across(area) + 2 * self.depths.max(), None) @ uniform
        return {TOP if moment < -HOGGING * abs(reaction @ uniform)[0] else BOTTOM for moment in moments}

    def _cones(self, area: Geometry, *faces: int) -> list[Cone]:
        """With the section under its centre, and with the mean around it if that differs."""
        cones = filter(None, (self._cone(area, face, spread) for face in faces for spread in (0, 3)))
        return list({cone.form: cone for cone in cones}.values())

    def _cone(self, area: Geometry, face: int, spread: float) -> Cone | None:
        """The steel is averaged to `spread` depths around the area; or with none, taken at its centre."""
        zones = self.slab.empty[0].zones
        shares = np.eye(len(zones))[np.nanargmin(shapely.distance(zones, area.centroid))]
        if spread:
            shares = shapely.area(shapely.intersection(zones, area.buffer(spread * shares @ self.depths[face])))
            shares = (shares / shares.sum()).round(4)
        pairs = [(share, own) for share, own in zip(shares.tolist(), self.slab.sections, strict=True) if share]
        sections = tuple(pairs)
        if any(own.varying for _, own in pairs):  # it is the section on the perimeter that resists
            centre = np.array(area.centroid.coords)
            reach = self.reach * self._depth(tuple((share, own.around(centre)) for share, own in pairs), face)
            ring = area.buffer(reach, quad_segs=3).exterior.interpolate(np.arange(RING) / RING, normalized=True)
            points = shapely.get_coordinates(ring[shapely.contains(self.slab.empty[0].shape, ring)])
            sections = tuple((share, own.around(points if len(points) else centre)) for share, own in pairs)
        depth = self._depth(sections, face)
        length, inside = self.perimeters.shortest(area, self.reach * depth, depth)
        return Cone(area, face, sections, depth, length, inside) if length > 1e-3 else None

    def _place(
        self, what: str, count: int, cone: Cone, effects: list[Effect], proved: list[Effect], takes_moment: bool = False
    ) -> Place:
        shallower = self.perimeters.shortest(cone.area, 0.9 * self.reach * cone.depth, cone.depth)[0]
        whole = self.perimeters.shortest(cone.area, self.reach * cone.depth, cone.depth)[0]
        shape = self.perimeters.of_support(cone.area, cone.depth) if what == "support" else Around()
        has_face = shape.face > 0 and cone.perimeter == whole  # a rib that crosses the face has a check of its own
        check = _check(self.check.formula, bool(self.slab.study.design), what == "support", has_face)
        eccentricity = self.check.eccentricity if takes_moment else 0.0
        if eccentricity is None:
            force = max(own.by_group @ self.effects.means for own in effects)
            eccentricity = assumed_eccentricity(self.effects, cone.area, shape, force)
        given = partial(self._inputs, cone, cone.form, 10 * (whole - shallower), shape, parse(eccentricity))
        what = f"{count} {what}s together" if count > 1 else f"a {what}"
        what = f"{what}, on a perimeter of {cone.perimeter:.2f} m,"
        outline = shapely.GeometryCollection([cone.inside.boundary & self.slab.deck.shape, cone.area])
        return Place(what, np.array(cone.area.centroid.coords), effects, check, given, None, outline, proved)

    def _steel(self, values: Values, sections: Mix, face: int) -> dict[str, Any]:
        """Means over the zones and over both directions. A bare face has no steel, and the other's depth."""
        found: dict[str, Any] = dict.fromkeys(("depth", "fc", "fy"), 0.0)
        amounts, design = [], self.slab.study.design
        for share, own in sections:
            layers = [bars for bars in own.bars if bars.face == face] or own.bars
            rated = [designed(bars, design) for bars in layers] if design and self.check.needs_collapse else layers
            moments = yield_moments(rated, values) if self.check.needs_collapse else [0] * len(layers)
            for bars, moment in zip(layers, moments, strict=True):
                state, tensor = state_of(bars, values), share * (bars.face == face) * _unit_tensor(bars.angle)
                for key in ("depth", "fc", "fy"):
                    found[key] = found[key] + share * state[key] / len(layers)
                amounts.append((tensor, {"ratio": state["area"] / (1000 * state["depth"]), "moment": moment}))
        for key in ("ratio", "moment"):
            xx, yy, xy = (sum(tensor[i] * amount[key] for tensor, amount in amounts if tensor[i]) for i in range(3))
            found[key] = np.sqrt(np.maximum(xx * yy - xy**2, 0))
        return found

    @cached_property
    def _clearance(self) -> float:
        """The furthest that the deck gets from its supports."""
        supports = shapely.GeometryCollection(self.slab.empty[0].supports)
        return float(shapely.distance(supports, shapely.points(self.effects.elastic.mesh.nodes)).max())

    def _inputs(
        self,
        cone: Cone,
        kind: tuple,
        growth: float,
        shape: Around,
        eccentricity: Expression,
        values: Values,
        force: Array,
    ) -> Known:
        steel = once(values, kind, lambda: self._steel(values, cone.sections, cone.face))
        known = {symbol: np.maximum(steel[key], 1e-9) for symbol, key in SYMBOLS.items()} | self.factors(
            self.check.formula
        )
        known["u"] = np.maximum(cone.perimeter + growth * (known["d"] / (1000 * cone.depth) - 1), 0)
        known |= {"e_0": shape.eccentricity, "b_u": shape.diameter, "u_0": shape.face}
        known["e_M"] = eccentricity(values)
        if self.check.needs_collapse:
            known |= {"turn": max(growth / (np.pi * cone.depth), 0.25), "d_g": self.check.aggregate}
            known["r_s"] = self._clearance * (2 * CONTRAFLEXURE if cone.face == TOP else 1)
            known["V_flex"] = np.maximum(force, 1e-9) / np.maximum(values.get(BENDING, 0), 1e-12)
        return known | {"Z": parse(self.check.uncertainty)(values)}

    def basis(self, place: Place) -> list[str]:
        found = [f"The force counts in full. The control perimeter lies {self.reach:g} d from the loaded area."]
        if (design := self.slab.study.design) and place.effects[0].row is None:
            found.append(f"The loads include their partial factors, {design.permanent:g} and {design.variable:g}.")
        assumed = (
            "A column that holds the slab down is assumed to take the moment that gives the usual factor of EN 1992 "
            "(1.15 inside, 1.4 at an edge and 1.5 at a corner), but no more than a rigid column would."
        )
        return found + [assumed] * ("k_e" in place.check.formula.symbols and self.check.eccentricity is None)

    def warnings(self, place: Place, effect: Effect, loads: Array | None = None) -> list[Finding]:
        zones = zip(self.slab.sections, self.slab.empty[0].zones, strict=True)
        linked = any(own.links and zone.intersects(place.outline) for own, zone in zones)
        note = f"Links do not count in punching, so its resistance is too low for {self.where(place, effect)}."
        return [*super().warnings(place, effect), *[Finding.of(note)] * linked]


@cache
def _check(name: str, design: bool, support: bool, face: bool) -> Check:
    return Check(loading("V", "kN", "force") + punching(name, design, support, face))


@cache
def _unit_tensor(angle: float) -> Array:
    return section.unit_tensor(np.array(angle))


def _across(shape: Geometry) -> float:
    return 2 * float(shapely.minimum_bounding_radius(shape))


def _driven_over(slab: SlabModel, area: Geometry, forces: Array) -> list[int]:
    """The heaviest wheel that can stand on a fixed load, if any."""
    lanes = slab.road.layout.lanes if slab.road else []
    wheels = [load for way, lane in lanes if way.band(0, way.width).intersects(area) for load in lane.loads]
    return sorted((len(slab.empty[0].footprints) + load for load in wheels), key=lambda load: -forces[load])[:1]
