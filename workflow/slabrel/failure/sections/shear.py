"""One-way shear, in the slab and in its ribs."""

from collections.abc import Iterator
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy import sparse

from slabrel.arrays import Array
from slabrel.codes.shear import shear_en_1992, shear_thoft_christensen, shear_with_links
from slabrel.failure.bending.mechanisms import relative_margin
from slabrel.failure.sections.elastic import SHARED, ElasticMode, Place, once, state_of
from slabrel.failure.sections.load_effects import Effect, Effects, effects_of
from slabrel.failure.sections.members import Cuts, rib_cuts, slab_cuts
from slabrel.failure.sections.tension_face import by_tension_face
from slabrel.findings import Finding
from slabrel.mechanics.deck import SUPPORTED, Edge
from slabrel.mechanics.elastic.shear_cuts import near_bearings
from slabrel.model.resistance.bars import FACES, SHARE, Bars, Inputs, ZoneSection
from slabrel.model.variables.joint import Values
from slabrel.study.expressions import parse

COLUMN_STEEL = 1.5  # of the way to the control perimeter: the 3 d within which a column's tension steel counts
END = 2.0  # effective depths from an abutment


class Steel(NamedTuple):
    """That crosses a cut."""

    layers: tuple[tuple[Bars, float], ...]  # each with the share of its area that counts
    links: Inputs

    @property
    def form(self) -> tuple:
        """The same for all that resist alike."""
        return *((frozenset(bars.inputs.items()), share) for bars, share in self.layers), *self.links.values()


class CutKind(NamedTuple):
    """Of a cut."""

    section: ZoneSection
    angle: float  # of its normal
    near_end: bool  # whether it is near an abutment


class Shear(ElasticMode):
    @cached_property
    def depths(self) -> Array:
        """Of each zone, m."""
        return np.array(self.slab.depths)

    @cached_property
    def effects(self) -> Effects:
        check, deck = self.slab.study.checks.shear, self.slab.empty[0]
        walls = shapely.GeometryCollection([line for line, kind in deck.lines if kind in SUPPORTED])
        if not (check and check.near_supports) or walls.is_empty:
            return effects_of(self.slab)
        reach = 2 * self.depths.min()
        return Effects(
            self.slab, lambda points: np.clip(shapely.distance(walls, shapely.points(points)) / reach, 0.25, 1)
        )

    def find_places(self, effects: Effects) -> Iterator[Place]:
        slab, deck = self.slab, self.slab.empty[0]
        members = [slab_cuts(slab, effects.elastic), *rib_cuts(slab, effects.elastic)]
        if not (len(members[0].centres) or members[1:]):
            raise slab.study.error(("checks", self.name), "the slab is too deep for its span to be cut for shear")
        cuts = Cuts.joined(members).with_slopes()
        kinds, kind = self._kinds(cuts)
        steel = [[_steel(own.section, face, own.angle, own.near_end) for own in kinds] for face in (0, 1)]
        # Where no steel crosses a cut, the slab cannot span that way, which the collapse model allows for.
        means = {**slab.at_means, SHARED: {}}
        by_kind = [[self._resistance(own, means) if own.layers else np.inf for own in face] for face in steel]
        resistances, differs = (
            np.array(by_kind)[:, kind],
            [low.form != top.form for low, top in zip(*steel, strict=True)],
        )
        around = near_bearings(deck, cuts.centres, COLUMN_STEEL * cuts.depths) & ~cuts.in_rib
        moments = sparse.diags_array(1 / cuts.depths) @ cuts.moments
        faces = by_tension_face(effects, cuts.shears, moments, resistances, np.array(differs)[kind], around)
        points, kind = np.tile(cuts.centres, (2, 1)), np.tile(kind, 2)  # each cut has a row for either sign
        for face, own in enumerate(faces):
            resisted = np.tile(resistances[face], 2)
            used = (own.screened @ effects.means).min(axis=0).max(axis=0) / np.maximum(resisted, 1e-9)
            for family in _families(kinds, steel[face]):
                if (chosen := own.checked & np.isin(kind, family)).any():
                    # The place has the section of its most used cut. Each force counts against its own resistance.
                    worst = int(np.where(chosen, used, -np.inf).argmax())
                    factors = np.divide(
                        resisted[worst], resisted, out=np.ones(len(kind)), where=chosen & (resisted > 0)
                    )
                    acting = (own if (factors == 1).all() else own.scaled(factors)).governing(effects, chosen)
                    (section, angle, _), its = kinds[kind[worst]], steel[face][kind[worst]]
                    side = f"{FACES[its.layers[0][0].face]} steel" if its.layers[0][1] else f"bare {FACES[face]} face"
                    what = f"{section.name}, {side}, towards {angle:g} degrees"
                    yield Place(what, points, acting, partial(self._margin, its))

    def _kinds(self, cuts: Cuts) -> tuple[list[CutKind], Array]:
        """Each once, and the number of each cut's."""
        abutments = shapely.GeometryCollection([line for line, kind in self.slab.empty[0].lines if kind == Edge.SIMPLE])
        reach = END * cuts.depths + self.slab.study.analysis.averaging_width / 2
        ends = shapely.dwithin(abutments, shapely.points(cuts.centres), reach).tolist()
        angles = (np.degrees(np.arctan2(cuts.normals[:, 1], cuts.normals[:, 0])).round() % 180).tolist()
        every = list(map(CutKind, cuts.sections, angles, ends))
        keys = [(id(own.section), own.angle, own.near_end) for own in every]
        distinct = dict(zip(keys, every, strict=True))
        numbers = {key: number for number, key in enumerate(distinct)}
        return list(distinct.values()), np.array([numbers[key] for key in keys])

    def warnings(self, place: Place, effect: Effect) -> list[Finding]:
        point, deck = place.points[effect.cut], self.slab.deck
        in_rib = shapely.contains_xy(deck.ribs, *point).any()
        if self.slab.study.checks.punching or in_rib or not near_bearings(deck, point, self.depths.max()):
            return super().warnings(place, effect)
        width = self.slab.study.analysis.averaging_width
        local = (
            f"Shear governs on a cut of {width:g} m inside a support's punching perimeter, where the force is local "
            "and one-way shear is too severe a test. Add checks.punching, which takes over there."
        )
        return [Finding.of(local), *super().warnings(place, effect)]

    def _resistance(self, steel: Steel, values: Values) -> Any:
        """kN/m."""
        return once(values, steel.form, lambda: self._computed(steel, values))

    def _computed(self, steel: Steel, values: Values) -> Any:
        check, design = self.slab.study.checks.shear, self.slab.study.design
        assert check
        states = [(state_of(bars, values), share) for bars, share in steel.layers]
        area: Any = sum(share * state["area"] + 1e-9 for state, share in states)
        depth: Any = sum((share * state["area"] + 1e-9) * state["depth"] for state, share in states) / area
        concrete = states[0][0]
        if check.formula == "en 1992" or not steel.layers[0][1]:  # the other formula leaves a bare face nothing
            resistance = shear_en_1992(area, depth, concrete["fc"], self.concrete)
        else:
            resistance = shear_thoft_christensen(area, depth, concrete["fcu"]) / self.concrete
            if all(state.get(SHARE, 1) < 1 for state, _ in states):  # bars that end leave no less than a bare face
                resistance = np.maximum(resistance, shear_en_1992(0 * area, depth, concrete["fc"]))
        if steel.links and steel.layers[0][1]:  # a truss needs a chord in tension
            ratio, fy = steel.links["ratio"](values), steel.links["fy"](values) / (design.steel if design else 1)
            ratio = ratio * (steel.links["remaining"](values) if "remaining" in steel.links else 1)
            resistance = np.maximum(resistance, shear_with_links(ratio, fy, depth, concrete["fc"], self.concrete))
        return parse(check.uncertainty)(values) * resistance

    def _margin(self, steel: Steel, values: Values, force: Array) -> Array:
        return relative_margin(self._resistance(steel, values), force)


def _families(kinds: list[CutKind], steel: list[Steel]) -> list[list[int]]:
    """The kinds of cut through the same layers. They differ only in depth, and a little in their anchorage."""
    families: dict[tuple, list[int]] = {}
    for number, (kind, own) in enumerate(zip(kinds, steel, strict=True)):
        if marks := tuple((bars.mark, share) for bars, share in own.layers):
            families.setdefault((kind.section.name, kind.angle, marks), []).append(number)
    return list(families.values())


def _steel(own: ZoneSection, face: int, angle: float, near_end: bool) -> Steel:
    """That crosses a cut on its tension face. If that is bare, the other face gives the depth, but no area.

    At an abutment, the hogging of an obtuse corner ends with the first crack, and the bottom steel is what counts.
    """
    at_end = near_end and own.is_bare(1) and not own.concrete
    shares = [(bars, float(np.cos(np.radians(bars.angle - angle)) ** 4)) for bars in own.bars]
    crossing = [(bars, share) for bars, share in shares if share > 0.01]
    layers = [pair for pair in crossing if pair[0].face == face] or [(bars, share * at_end) for bars, share in crossing]
    return Steel(tuple(layers), own.links)
