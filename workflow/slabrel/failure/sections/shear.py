"""One-way shear without shear reinforcement."""

from collections.abc import Iterator
from functools import cached_property, partial
from typing import Any

import numpy as np
import shapely
from scipy import sparse

from slabrel.arrays import Array
from slabrel.codes.shear import shear_en_1992, shear_thoft_christensen
from slabrel.failure.bending.mechanisms import relative_margin
from slabrel.failure.sections.elastic import ElasticMode, Place, once, state_of
from slabrel.failure.sections.load_effects import Effect, Effects, effects_of
from slabrel.failure.sections.tension_face import by_tension_face
from slabrel.findings import Finding
from slabrel.mechanics.deck import SUPPORTED, Edge
from slabrel.mechanics.elastic.cuts import mean_moments, mean_shears
from slabrel.mechanics.elastic.shear_cuts import near_bearings, shear_cuts
from slabrel.model.resistance.reinforcement import FACES, Bars, ZoneSection
from slabrel.model.variables.joint import Values
from slabrel.study.expressions import parse

COLUMN_STEEL = 1.5  # of the way to the control perimeter: the 3 d within which a column's tension steel counts
END = 2.0  # effective depths from an abutment
Steel = list[tuple[Bars, float]]  # layers, each with the share of its area that counts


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
        slab, elastic, deck = self.slab, effects.elastic, self.slab.empty[0]
        width, punching = slab.study.analysis.averaging_width, bool(slab.study.checks.punching)
        loads = [action.footprint.shape for own in slab.fixed.values() for action in own]
        centres, normals, zones = shear_cuts(elastic.plate, deck, loads, self.depths, width, slab.main_angle, punching)
        if not len(centres):
            raise slab.study.error(("checks", self.name), "the slab is too deep for its span to be cut for shear")
        angles = np.degrees(np.arctan2(normals[:, 1], normals[:, 0])).round() % 180
        abutments = shapely.GeometryCollection([line for line, kind in deck.lines if kind == Edge.SIMPLE])
        ends = shapely.dwithin(abutments, shapely.points(centres), END * self.depths[zones] + width / 2)
        bare = np.array([own.is_bare(1) and not own.concrete for own in slab.sections])
        kinds, kind = np.unique(np.column_stack([zones, angles, ends & bare[zones]]), axis=0, return_inverse=True)
        steel = [[_steel(slab.sections[int(zone)], face, *own) for zone, *own in kinds] for face in (0, 1)]
        # Where no steel crosses a cut, the slab cannot span that way, which the collapse model allows for.
        resistances = np.array([[self._resistance(s, slab.at_means) if s else np.inf for s in own] for own in steel])
        shears = mean_shears(elastic, deck, centres, normals, self.depths[zones], width)
        moments = sparse.diags_array(1 / self.depths[zones]) @ mean_moments(elastic, centres, normals, width)
        differs = np.array([_form(bottom) != _form(top) for bottom, top in zip(*steel, strict=True)])
        around = near_bearings(deck, centres, COLUMN_STEEL * self.depths[zones])
        faces = by_tension_face(effects, shears, moments, resistances[:, kind], differs[kind], around)
        for face, own in enumerate(faces):
            for number, (zone, angle, _) in enumerate(kinds):
                if (bars := steel[face][number]) and (chosen := own.checked & np.tile(kind == number, 2)).any():
                    side = f"{FACES[bars[0][0].face]} steel" if bars[0][1] else f"bare {FACES[face]} face"
                    what = f"{slab.sections[int(zone)].name}, {side}, towards {angle:g} degrees"
                    worst = own.governing(effects, chosen)
                    yield Place(what, np.vstack([centres, centres]), worst, partial(self._margin, bars))

    def warnings(self, place: Place, effect: Effect) -> list[Finding]:
        if self.slab.study.checks.punching or not near_bearings(
            self.slab.deck, place.points[effect.cut], self.depths.max()
        ):
            return super().warnings(place, effect)
        width = self.slab.study.analysis.averaging_width
        local = (
            f"Shear governs on a cut of {width:g} m inside a support's punching perimeter, where the force is local "
            "and one-way shear is too severe a test. Add checks.punching, which takes over there."
        )
        return [Finding.of(local), *super().warnings(place, effect)]

    def _resistance(self, steel: Steel, values: Values) -> Any:
        """kN/m."""
        check = self.slab.study.checks.shear
        assert check
        states = [(state_of(bars, values), share) for bars, share in steel]
        area: Any = sum(share * state["area"] + 1e-9 for state, share in states)
        depth: Any = sum((share * state["area"] + 1e-9) * state["depth"] for state, share in states) / area
        if check.formula == "en 1992" or not steel[0][1]:  # the other formula leaves a bare face nothing
            resistance = shear_en_1992(area, depth, states[0][0]["fc"], self.concrete)
        else:
            resistance = shear_thoft_christensen(area, depth, states[0][0]["fcu"]) / self.concrete
        return parse(check.uncertainty)(values) * resistance

    def _margin(self, steel: Steel, values: Values, force: Array) -> Array:
        return relative_margin(once(values, _form(steel), lambda: self._resistance(steel, values)), force)


def _form(steel: Steel) -> tuple[tuple[frozenset, float], ...]:
    return tuple((frozenset(bars.inputs.items()), share) for bars, share in steel)


def _steel(own: ZoneSection, face: int, angle: float, at_end: bool) -> Steel:
    """That crosses a cut on its tension face. If that is bare, the other face gives the depth, but no area.

    At an abutment, the hogging of an obtuse corner ends with the first crack, and the bottom steel is what counts.
    """
    shares = [(bars, float(np.cos(np.radians(bars.angle - angle)) ** 4)) for bars in own.bars]
    crossing = [(bars, share) for bars, share in shares if share > 0.01]
    return [pair for pair in crossing if pair[0].face == face] or [(bars, share * at_end) for bars, share in crossing]
