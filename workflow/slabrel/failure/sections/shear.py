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
from slabrel.model.resistance.bars import FACES, Bars, Inputs, ZoneSection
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
        centres, depths = cuts.centres, cuts.depths
        angles = np.degrees(np.arctan2(cuts.normals[:, 1], cuts.normals[:, 0])).round() % 180
        abutments = shapely.GeometryCollection([line for line, kind in deck.lines if kind == Edge.SIMPLE])
        ends = shapely.dwithin(
            abutments, shapely.points(centres), END * depths + slab.study.analysis.averaging_width / 2
        )
        found: dict[tuple, tuple[int, ZoneSection]] = {}
        keys = ((id(own), *rest) for own, *rest in zip(cuts.sections, angles.tolist(), ends.tolist(), strict=True))
        kind = np.array(
            [found.setdefault(key, (len(found), own))[0] for key, own in zip(keys, cuts.sections, strict=True)]
        )
        steel = [[_steel(own, face, *key[1:]) for key, (_, own) in found.items()] for face in (0, 1)]
        # Where no steel crosses a cut, the slab cannot span that way, which the collapse model allows for.
        means = {**slab.at_means, SHARED: {}}
        resistances = np.array([[self._resistance(s, means) if s.layers else np.inf for s in own] for own in steel])[
            :, kind
        ]
        differs = np.array([bottom.form != top.form for bottom, top in zip(*steel, strict=True)])
        around = near_bearings(deck, centres, COLUMN_STEEL * depths) & ~cuts.in_rib
        moments = sparse.diags_array(1 / depths) @ cuts.moments
        faces = by_tension_face(effects, cuts.shears, moments, resistances, differs[kind], around)
        for face, own in enumerate(faces):
            # Cuts through the same layers differ only in depth, and a little in their anchorage. They are one
            # place, which has the section of the most used, and each force counts against its own resistance.
            resisted, families = np.tile(resistances[face], 2), dict[tuple, list[int]]()
            for (_, angle, _), (number, section) in found.items():
                if layers := steel[face][number].layers:
                    names = tuple((bars.mark, share) for bars, share in layers)
                    families.setdefault((section.name, angle, names), []).append(number)
            used = (own.screened @ effects.means).min(axis=0).max(axis=0) / np.maximum(resisted, 1e-9)
            for (name, angle, _), numbers in families.items():
                if (chosen := own.checked & np.tile(np.isin(kind, numbers), 2)).any():
                    worst = int(np.where(chosen, used, -np.inf).argmax())
                    its = steel[face][kind[worst % len(kind)]]
                    side = f"{FACES[its.layers[0][0].face]} steel" if its.layers[0][1] else f"bare {FACES[face]} face"
                    factors = np.divide(
                        resisted[worst], resisted, out=np.ones(len(chosen)), where=chosen & (resisted > 0)
                    )
                    acting = (own if (factors == 1).all() else own.scaled(factors)).governing(effects, chosen)
                    what = f"{name}, {side}, towards {angle:g} degrees"
                    yield Place(what, np.vstack([centres, centres]), acting, partial(self._margin, its))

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
        if steel.links and steel.layers[0][1]:  # a truss needs a chord in tension
            ratio, fy = steel.links["ratio"](values), steel.links["fy"](values) / (design.steel if design else 1)
            ratio = ratio * (steel.links["remaining"](values) if "remaining" in steel.links else 1)
            resistance = np.maximum(resistance, shear_with_links(ratio, fy, depth, concrete["fc"], self.concrete))
        return parse(check.uncertainty)(values) * resistance

    def _margin(self, steel: Steel, values: Values, force: Array) -> Array:
        return relative_margin(self._resistance(steel, values), force)


def _steel(own: ZoneSection, face: int, angle: float, near_end: bool) -> Steel:
    """That crosses a cut on its tension face. If that is bare, the other face gives the depth, but no area.

    At an abutment, the hogging of an obtuse corner ends with the first crack, and the bottom steel is what counts.
    """
    at_end = near_end and own.is_bare(1) and not own.concrete
    shares = [(bars, float(np.cos(np.radians(bars.angle - angle)) ** 4)) for bars in own.bars]
    crossing = [(bars, share) for bars, share in shares if share > 0.01]
    layers = [pair for pair in crossing if pair[0].face == face] or [(bars, share * at_end) for bars, share in crossing]
    return Steel(tuple(layers), own.links)
