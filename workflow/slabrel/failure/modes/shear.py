"""One-way shear without shear reinforcement."""

from collections.abc import Iterator
from functools import cached_property, partial
from typing import Any

import numpy as np
import shapely

from slabrel.arrays import Array
from slabrel.failure.load_effects import Effect, Effects, effects_of
from slabrel.failure.mechanisms import relative_margin
from slabrel.failure.modes.elastic import ElasticMode, Place
from slabrel.mechanics import section
from slabrel.mechanics.cuts import mean_moments, mean_shears
from slabrel.mechanics.deck import SUPPORTED, Footprint
from slabrel.mechanics.shear_cuts import near_bearings, shear_cuts
from slabrel.model.reinforcement import FACES, Bars
from slabrel.model.variables import Values
from slabrel.study.expressions import parse


class Shear(ElasticMode):
    @cached_property
    def depths(self) -> Array:
        """Of each zone, m."""
        layers = ([bars.state(self.slab.at_means)["depth"] for bars in own.bars] for own in self.slab.sections)
        return np.array([max(own, default=100) / 1000 for own in layers])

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
        elastic, deck, width = effects.elastic, self.slab.empty[0], self.slab.study.analysis.averaging_width
        centres, normals, zones = self._cuts(depths := self.depths, width)
        rows = mean_shears(elastic, deck, centres, normals, depths[zones], width)
        screened = effects.screened(rows)
        # The tension face is the one under a uniform pressure, if it has steel across the cut.
        hogging = mean_moments(elastic, centres, normals, width) @ elastic.solve([Footprint(deck.shape, 1.0)])[:, 0] < 0
        angles = np.degrees(np.arctan2(normals[:, 1], normals[:, 0])).round() % 180
        classes = np.column_stack([zones, hogging, angles])
        for zone, face, angle in np.unique(classes, axis=0):
            own, chosen = self.slab.sections[int(zone)], (classes == [zone, face, angle]).all(axis=1)
            shares = [(bars, float(np.cos(np.radians(bars.angle - angle)) ** 4)) for bars in own.bars]
            crossing = [(bars, share) for bars, share in shares if share > 0.01]
            steel = [pair for pair in crossing if pair[0].face == face] or crossing
            if any(bars.face == face for bars in own.concrete):  # plain concrete is in tension
                steel = [(bars, 0.0) for bars, _ in steel]
            if not steel:  # the slab cannot span this way, which the collapse model allows for
                continue
            what = f"{own.name}, {FACES[steel[0][0].face]} steel, towards {angle:g} degrees"
            worst = effects.governing(rows, screened, np.stack([chosen, chosen]))
            yield Place(what, centres, worst, partial(self._margin, steel))

    def _cuts(self, depths: Array, width: float) -> tuple[Array, Array, Array]:
        """Their centres, normals and zones."""
        deck, elastic, punching = self.slab.empty[0], self.effects.elastic, bool(self.slab.study.checks.punching)
        loads = [action.footprint.shape for own in self.slab.fixed.values() for action in own]
        centres, normals, zones = shear_cuts(elastic.plate, deck, loads, depths, width, self.slab.main_angle, punching)
        if not len(centres):
            raise self.slab.study.error(("checks", self.name), "the slab is too deep for its span to be cut for shear")
        return centres, normals, zones

    def warnings(self, place: Place, effect: Effect) -> list[str]:
        if self.slab.study.checks.punching or not near_bearings(
            self.slab.deck, place.points[effect.cut], self.depths.max()
        ):
            return super().warnings(place, effect)
        width = self.slab.study.analysis.averaging_width
        return [
            f"Shear governs on a cut of {width:g} m inside a support's punching perimeter, where the force is local "
            "and one-way shear is too severe a test. Add checks.punching, which takes over there.",
            *super().warnings(place, effect),
        ]

    def _margin(self, steel: list[tuple[Bars, float]], values: Values, force: Array) -> Array:
        check = self.slab.study.checks.shear
        assert check
        states = [(bars.state(values), share) for bars, share in steel]
        area: Any = sum(share * state["area"] + 1e-9 for state, share in states)
        depth: Any = sum((share * state["area"] + 1e-9) * state["depth"] for state, share in states) / area
        if check.formula == "en 1992":
            resistance = section.shear_en_1992(area, depth, states[0][0]["fc"])
        else:
            resistance = section.shear_thoft_christensen(area, depth, states[0][0]["fcu"])
        return relative_margin(parse(check.uncertainty)(values) * resistance, force)
