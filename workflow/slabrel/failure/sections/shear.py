"""One-way shear, in the slab and in its ribs."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, cached_property, partial
from itertools import product
from typing import Any, NamedTuple, cast

import numpy as np
import shapely
from scipy import sparse
from shapely import Geometry

from slabrel.arrays import Array
from slabrel.codes.shear import AASHTO, EN_2004, RANGES, one_way
from slabrel.failure.sections.cut_steel import Steel, steel_at
from slabrel.failure.sections.elastic import SHARED, ElasticMode, Place, once
from slabrel.failure.sections.lifting import lifted_by_traffic, resting
from slabrel.failure.sections.load_effects import Effect, Effects, by_cut, effects_of
from slabrel.failure.sections.members import Cuts, rib_cuts, slab_cuts
from slabrel.failure.sections.principal import turned
from slabrel.failure.sections.tension_face import by_tension_face
from slabrel.failure.sheet import Check, Known, loading
from slabrel.findings import Finding, Kind
from slabrel.mechanics.deck import SUPPORTED, Edge, left_normal
from slabrel.mechanics.elastic.elastic_plate import Share
from slabrel.mechanics.elastic.shear_cuts import near_bearings
from slabrel.model.variables.joint import Values
from slabrel.study import checks
from slabrel.study.expressions import parse

COLUMN_STEEL = 1.5  # of the way to the control perimeter: the 3 d within which a column's tension steel counts
END = 2.0  # effective depths from an abutment
ACROSS = 50  # degrees from the main bars, beyond which a force runs across the span
WIDEST = 4.5  # effective depths
DEEP = 600  # mm
MEAN_OVER_CLASS = 8.0  # MPa
RIVALS = 1.5  # times the least load factor. Within it, a place is tried on the supports that its own traffic leaves it


class Crossed(NamedTuple):
    """What the cuts run through. Most of them share a few kinds of section."""

    steel: list[list[Steel]]  # [face, kind]
    kind: Array  # of each cut


class Shear(ElasticMode):
    spares_links = True  # whether a truss goes without the relief near supports

    @cached_property
    def check(self) -> checks.Shear:
        return cast(checks.Shear, self.slab.study.checks.shear)

    @cached_property
    def _whole(self) -> Effects:
        """With every load in full."""
        torsion = checks.CRACKED if self.check.torsion == "cracked" else None
        effects = effects_of(self.slab, True, torsion).on_one(self.plate)
        return resting(effects) if self.check.lift_off else effects

    @cached_property
    def effects(self) -> Effects:
        walls = [line for line, kind in self.slab.empty[0].lines if kind in SUPPORTED]
        relieved = self.check.near_supports and walls
        return self._whole.sharing(_relief(walls, min(self.slab.depths))) if relieved else self._whole

    def find_places(self, effects: Effects) -> Iterator[Place]:
        members = [slab_cuts(self.slab, effects.elastic), *rib_cuts(self.slab, effects.elastic)]
        if not (len(members[0].centres) or members[1:]):
            raise self.slab.study.error(("checks", self.name), "the slab is too deep for its span to be cut for shear")
        members[0] = turned(effects, members[0]) if self.check.is_principal else members[0]
        cuts = Cuts.joined(members).with_slopes()
        crossed = self._crossed(cuts)
        if (
            self.spares_links
            and effects is not self._whole
            and any(own.has_links for face in crossed.steel for own in face)
        ):
            places = self._relieved_or_linked(cuts, crossed)
        else:
            places = list(self._places(effects, cuts, crossed))
        if self.check.lift_off and (failing := self.failing(None, places)):
            near = {own.place: own for own in failing if own.factor <= RIVALS * failing[0].factor}
            places = [self._also_lifted(*near[own]) if own in near else own for own in places]
        return iter(places)

    def _also_lifted(self, factor: float, place: Place, effect: Effect) -> Place:
        return replace(place, effects=[*place.effects, *lifted_by_traffic(self._whole, effect, factor)])

    def _relieved_or_linked(self, cuts: Cuts, crossed: Crossed) -> list[Place]:
        """A truss carries the whole of a load near a support: EN 1992-1-1:2004, 6.2.3(8). So a cut with links counts
        either them or the relief, whichever carries more at the means.
        """
        linked = np.array([low.has_links or top.has_links for low, top in zip(*crossed.steel, strict=True)])
        plain = Crossed([[own.without_links() for own in face] for face in crossed.steel], crossed.kind)
        own = linked[crossed.kind]
        choices = [
            list(self._places(self._whole, cuts, crossed, own)),
            list(self._places(self.effects, cuts, plain, own)),
        ]
        best = max(choices, key=lambda places: min((own.factor for own in self.failing(None, places)), default=np.inf))
        return [*best, *self._places(self.effects, cuts, crossed, ~own)]

    def _crossed(self, cuts: Cuts) -> Crossed:
        abutments = shapely.GeometryCollection([line for line, kind in self.slab.empty[0].lines if kind == Edge.SIMPLE])
        ends = shapely.dwithin(abutments, shapely.points(cuts.centres), END * cuts.depths + cuts.widths / 2).tolist()
        every = list(zip(cuts.sections, _degrees(cuts.directions, 1).tolist(), ends, strict=True))
        keys = [(*map(id, sections), angle, end) for sections, angle, end in every]
        distinct = dict(zip(keys, every, strict=True))
        numbers, main = {key: number for number, key in enumerate(distinct)}, self.slab.main_angle
        steel: list[list[Steel]] = [[], []]
        for (sections, angle, end), face in product(distinct.values(), (0, 1)):
            own = steel_at(sections, face, angle, end, self.check.is_principal)
            steel[face].append(own.across_the_span() if abs((angle - main + 90) % 180 - 90) > ACROSS else own)
        return Crossed(steel, np.array([numbers[key] for key in keys]))

    def _places(self, effects: Effects, cuts: Cuts, crossed: Crossed, wanted: Array | bool = True) -> Iterator[Place]:
        if not np.any(wanted):
            return
        (steel, kind), count, strained = crossed, len(crossed.kind), self.check.formula == AASHTO
        forces = effects.screened(cuts.shears)
        resistances = self._resistances(effects, crossed, forces, effects.screened(cuts.moments) if strained else None)
        resistances = np.where(wanted, resistances, np.inf)
        differs = np.array([strained or low.form != top.form for low, top in zip(*steel, strict=True)])[kind]
        around = near_bearings(self.slab.empty[0], cuts.centres, COLUMN_STEEL * cuts.depths) & ~cuts.in_rib
        moments = sparse.diags_array(1 / cuts.depths) @ cuts.moments
        faces = by_tension_face(effects, cuts.shears, forces, moments, resistances, differs, around)
        points, facing = np.tile(cuts.centres, (2, 1)), _degrees(cuts.normals, 0).tolist()  # a row for either sign
        for face, own in enumerate(faces):
            marks, families = [its.marks for its in steel[face]], dict[tuple, list[int]]()
            for cut in np.flatnonzero(np.isfinite(resistances[face])).tolist():
                families.setdefault((face, cuts.sections[cut][0].name, facing[cut], marks[kind[cut]]), []).append(cut)
            ranks = np.tile(1 / np.maximum(resistances[face], 1e-9), 2)
            for family, members in families.items():
                if (chosen := own.checked & np.tile(np.isin(np.arange(count), members), 2)).any():
                    for row, acting in by_cut(own.governing(effects, chosen, ranks)).items():
                        its, cut = steel[face][kind[row % count]], row % count
                        hogs = not differs[cut] and (cuts.moments[[cut]] @ effects.uniform).item() < 0
                        what = f"{family[1]}, {'top steel' if hogs else its.words(face)}, towards {family[2]:g} degrees"
                        half = left_normal(cuts.normals[cut]) * cuts.widths[cut] / 2
                        line = shapely.LineString(points[cut] + [half, -half]) & self.slab.deck.shape
                        bending = (1 - 2 * face) * cuts.moments[[cut]]
                        cases = dict.fromkeys(one.case for one in acting if strained)
                        beside = {"M": [one for case in cases for one in effects.placed(bending, case, cut)]}
                        given = partial(self._inputs, its, its.form)
                        yield Place(
                            what,
                            points,
                            acting,
                            self._check(its),
                            given,
                            family,
                            line,
                            None,
                            beside if strained else {},
                        )

    def _resistances(self, effects: Effects, crossed: Crossed, forces: Array, moments: Array | None) -> Array:
        """[face, cut] at the means, by which cuts are compared. With `moments`, under the loads that fail the first.

        Where no steel crosses a cut, the slab cannot span that way, which the collapse model allows for.
        """
        means, factors = (
            {**self.slab.at_means, SHARED: {}},
            np.ones(1) if moments is None else np.geomspace(1e-6, 1e9, 31),
        )
        for _ in range(1 if moments is None else 2):
            loads = (effects.means * np.where(effects.growing, factors[:, None], 1)).T
            shear = (forces @ loads).max(axis=(0, 1))  # [cut, factor]
            found = np.full((2, *shear.shape), np.nan)
            for face, steels in enumerate(crossed.steel):
                bending = 0 * shear if moments is None else (moments[face] @ loads).max(axis=0)
                for kind, steel in ((kind, own) for kind, own in enumerate(steels) if own.parts):
                    own = crossed.kind == kind
                    known = {**self._inputs(steel, steel.form, means, shear), "V_E": shear[own], "M_E": bending[own]}
                    found[face, own] = self._check(steel).formula(known)["V_R"]
            first = int(np.append((shear >= np.fmax(*found)).any(axis=0)[:-1], True).argmax())
            factors = np.geomspace(factors[max(first - 1, 0)], factors[first], 30)
        return np.nan_to_num(found[..., first], nan=np.inf)

    def _check(self, steel: Steel) -> Check:
        return _check(self.check.formula, steel.has_links, steel.is_bare, steel.is_ending)

    def _inputs(self, steel: Steel, form: tuple, values: Values, _: Array) -> Known:
        def worked() -> dict[str, Any]:
            design, check = self.slab.study.design, self.check
            factor = RANGES[check.formula].factor
            factor = design.divisor(check.formula, factor) if design else factor
            given = {"Z": parse(check.uncertainty)(values), "d_g": check.aggregate, "gamma_min": factor}
            given["gamma_V"] = factor if design else 1.0
            return self._check(steel).formula(steel.inputs(values) | given | self.factors(check.formula))

        return dict(once(values, form, worked))

    def basis(self, place: Place) -> list[str]:
        check, width = self.check, place.outline.length if place.outline else 0
        found = [f"The shear force is the mean over a cut of {width:.2f} m, which is one effective depth thick."]
        found += ["On a cut that is skew to the bars, it is the force in its principal direction."] * check.is_principal
        found += ["The plate has an eighth of its uncracked stiffness in twisting."] * (check.torsion == "cracked")
        found += ["The plate may lift off the supports that cannot pull."] * check.lift_off
        if place.effects[0].influence.is_relieved:
            found.append("A wheel or patch at a distance a from a line support counts with a / 2d, from 0.25 to 1.")
        moment = "The moment is the greatest that stretches this face, under the traffic that is worst for it."
        return found + [moment] * bool(place.beside)

    def _beyond_its_range(self, place: Place) -> Iterator[Finding]:
        known, name, design = place.inputs(self.slab.at_means, np.zeros(1)), self.check.formula, self.slab.study.design
        strength, depth, width = float(known["f_c"]), float(known["d"]), place.outline.length if place.outline else 0
        if strength > RANGES[name].strongest + MEAN_OVER_CLASS * (not design):
            yield Kind.OUT_OF_RANGE(formula=name, limit=RANGES[name].strongest, strength=strength)
        if design and name == EN_2004 and depth > DEEP and "rho_w" not in known:
            yield Kind.TOO_DEEP(depth=depth, limit=DEEP)
        if (
            1000 * width > WIDEST * depth
            and not self._is_whole(place)
            and not str(self.check.averaging_width).endswith("4 d")
        ):
            yield Kind.WIDE_CUT(width=width, depths=1000 * width / depth)

    def _is_whole(self, place: Place) -> bool:
        """Whether its cut runs from edge to edge."""
        return bool(place.outline and self.slab.deck.shape.boundary.buffer(1e-3).contains(place.outline.boundary))

    def warnings(self, place: Place, effect: Effect, loads: Array | None = None) -> list[Finding]:
        point, deck, check = place.points[effect.cut], self.slab.deck, self.check
        found = [] if check.lift_off else super().warnings(place, effect)
        found = [*found, *self._beyond_its_range(place)]
        in_rib = shapely.contains_xy(deck.ribs, *point).any()
        if self.slab.study.checks.punching or in_rib or not near_bearings(deck, point, max(self.slab.depths)):
            return found
        local = (
            f"Shear governs on a cut of {place.outline.length if place.outline else 0:.2g} m inside a support's "
            "punching perimeter, where the force is local and one-way shear is too severe a test. Add checks.punching, "
            "which takes over there."
        )
        return [Finding.of(local), *found]


class ShearInTest(Shear):
    """A test proves only what had to cross a cut. So any of its loads is relieved near any support, with links too."""

    spares_links = False

    @cached_property
    def effects(self) -> Effects:
        return self._whole.sharing(_relief(self.slab.empty[0].supports, max(self.slab.depths)), every_variable=True)


def _relief(supports: Sequence[Geometry], depth: float) -> Share:
    joined = shapely.GeometryCollection(list(supports))
    return lambda points: np.clip(shapely.distance(joined, shapely.points(points)) / (2 * depth), 0.25, 1)


@cache
def _check(name: str, links: bool, bare: bool, ending: bool) -> Check:
    forces = loading("V", "kN/m", "shear force") + loading("M", "kNm/m", "moment", 0)
    return Check(forces + one_way(name, links, bare, ending))


def _degrees(directions: Array, digits: int) -> Array:
    return np.degrees(np.arctan2(directions[:, 1], directions[:, 0])).round(digits) % 180
