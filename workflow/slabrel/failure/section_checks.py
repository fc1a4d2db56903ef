"""Shear, crack width and deflection: the places of a slab at which each may govern, and their margins."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import Any

import numpy as np
import shapely
from scipy import sparse

from slabrel.arrays import Array
from slabrel.failure.load_effects import Effect, Effects
from slabrel.failure.mechanisms import relative_margin
from slabrel.mechanics import section
from slabrel.mechanics.cuts import inward, mean_moments, mean_shears, stations
from slabrel.mechanics.deck import Footprint, left_normal, segments
from slabrel.model.reinforcement import FACES, Bars
from slabrel.model.slab import SlabModel
from slabrel.model.variables import Values, Variables
from slabrel.probability.form import LimitState
from slabrel.study.checks import SHEAR
from slabrel.study.expressions import Expression, parse


@dataclass(frozen=True)
class Place:
    """Cuts that share one resistance. `margin` takes the variables and the greatest load effect."""

    what: str
    points: Array  # of the cuts, in the study's coordinates
    effects: list[Effect]
    margin: Callable[[Values, Array], Array]

    @property
    def description(self) -> str:
        return self.describe(self.effects[0])

    def describe(self, effect: Effect) -> str:
        return "{} at ({:.2f}, {:.2f})".format(self.what, *self.points[effect.cut])


class SectionChecks:
    """Built once for a slab. The variables come with each call, so that it serves at every time."""

    def __init__(self, slab: SlabModel) -> None:
        self.slab, self.checks, self.width = slab, slab.study.checks, slab.study.analysis.averaging_width
        self.means = slab.variables.at(slab.variables.means)
        self._places: dict[str, list[Place]] = {}

    @cached_property
    def effects(self) -> Effects:
        return Effects(self.slab)

    def places(self, name: str) -> list[Place]:
        if name not in self._places:
            self._places[name] = list(getattr(self, f"_{name}")())
        return self._places[name]

    def margin(
        self, place: Place, variables: Variables, load_factor: float, test: Expression | None = None
    ) -> LimitState:
        effects, by_group = self.effects, np.array([effect.by_group for effect in place.effects])

        def g(u: Array) -> Array:
            values = variables.at(variables.joint.to_physical(u))
            loads = effects.intensities(values, len(u))
            moving = loads if test is None else np.reshape(test(values), (-1, 1)) * effects.means
            loads = np.where(effects.is_variable, load_factor * moving, loads)
            with np.errstate(all="ignore"):
                return place.margin(values, (loads @ by_group.T).max(axis=1))

        return g

    def _shear(self) -> Iterator[Place]:
        elastic, deck = self.effects.elastic, self.slab.empty[0]
        depths = np.array(
            [max((b.state(self.means)["depth"] for b in s.bars), default=100) / 1000 for s in self.slab.sections]
        )
        centres, normals, zones = self._shear_cuts(depths)
        rows = mean_shears(elastic, deck, centres, normals, depths[zones], self.width)
        screened = self.effects.screened(rows)
        # The tension face is the one under a uniform pressure, if it has steel across the cut.
        hogging = (
            mean_moments(elastic, centres, normals, self.width) @ elastic.solve([Footprint(deck.shape, 1.0)])[:, 0] < 0
        )
        angles = np.degrees(np.arctan2(normals[:, 1], normals[:, 0])).round() % 180
        classes = np.column_stack([zones, hogging, angles])
        for zone, face, angle in np.unique(classes, axis=0):
            own, chosen = self.slab.sections[int(zone)], (classes == [zone, face, angle]).all(axis=1)
            shares = [(bars, float(np.cos(np.radians(bars.angle - angle)) ** 4)) for bars in own.bars]
            crossing = [(bars, share) for bars, share in shares if share > 0.01]
            steel = [pair for pair in crossing if pair[0].face == face] or crossing
            if not steel:  # the slab cannot span this way, which the collapse model allows for
                continue
            what = f"{own.name}, {FACES[steel[0][0].face]} steel, towards {angle:g} degrees"
            effects = self.effects.governing(rows, screened, np.stack([chosen, chosen]))
            yield Place(what, centres + deck.origin, effects, partial(self._shear_margin, steel))

    def _shear_cuts(self, depths: Array) -> tuple[Array, Array, Array]:
        """Cuts at one effective depth from every support, and on a grid beyond: centres, normals and zones."""
        deck, elastic = self.slab.empty[0], self.effects.elastic
        supports = deck.supports
        angle = np.radians(self.slab.main_angle)
        axes = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
        feet = [(np.array(b.coords[0]), n) for b in deck.bearings if b.area == 0 for n in (*axes, *-axes)]
        for start, end in segments(*supports):
            count, normal = 1 + int(3 * np.linalg.norm(end - start) / self.width), left_normal(end - start)
            feet += [
                (p, n)
                for p in start + (np.arange(count)[:, None] + 0.5) / count * (end - start)
                for n in (normal, -normal)
            ]
        points, normals = map(np.array, zip(*feet, strict=True))
        centres = points + normals * depths[elastic.plate.zone[elastic.mesh.locate(points + 0.05 * normals)[0]], None]
        centroids, zones = elastic.mesh.centroids, elastic.plate.zone
        squares = np.column_stack([centroids // max(self.width / 2, deck.span / 16), zones])
        grid = centroids[np.unique(squares, axis=0, return_index=True)[1]]
        centres, normals = np.vstack([centres, grid, grid]), np.vstack([normals, np.repeat(axes, len(grid), axis=0)])
        centres = inward(deck, centres, normals, self.width)
        triangles = elastic.mesh.locate(centres)[0]
        distance = shapely.distance(shapely.GeometryCollection(supports), shapely.points(centres))
        clear = (triangles >= 0) & (distance > 0.95 * depths[zones[triangles]])
        clear[: len(feet)] |= (triangles[: len(feet)] >= 0) & (distance[: len(feet)] > 0.95 * depths.min())
        if not clear.any():
            raise self.slab.study.error(("checks", SHEAR), "the slab is too deep for its span to have a shear section")
        return centres[clear], normals[clear], zones[triangles[clear]]

    def _shear_margin(self, steel: list[tuple[Bars, float]], values: Values, force: Array) -> Array:
        assert self.checks.shear
        states = [(bars.state(values), share) for bars, share in steel]
        area: Any = sum(share * state["area"] + 1e-9 for state, share in states)
        depth: Any = sum((share * state["area"] + 1e-9) * state["depth"] for state, share in states) / area
        if self.checks.shear.formula == "en 1992":
            resistance = section.shear_en_1992(area, depth, states[0][0]["fc"])
        else:
            resistance = section.shear_thoft_christensen(area, depth, states[0][0]["fcu"])
        return relative_margin(parse(self.checks.shear.uncertainty)(values) * resistance, force)

    def _crack_width(self) -> Iterator[Place]:
        points, zones = stations(self.effects.elastic.plate)

        @cache
        def moments(zone: int, angle: float) -> tuple[sparse.csr_array, Array]:
            """They serve both faces."""
            normals = np.tile([np.cos(np.radians(angle)), np.sin(np.radians(angle))], ((zones == zone).sum(), 1))
            rows = mean_moments(self.effects.elastic, points[zones == zone], normals, self.width)
            return rows, self.effects.screened(rows)

        for bars in self.slab.bars:
            if len(own := points[zones == bars.zone]):
                effects = self.effects.governing(*moments(bars.zone, bars.angle), np.arange(2)[:, None] == bars.face)
                what = f"{bars.name} in {self.slab.sections[bars.zone].name}"
                yield Place(what, own + self.slab.deck.origin, effects, partial(self._crack_margin, bars))

    def _crack_margin(self, bars: Bars, values: Values, moment: Array) -> Array:
        """An uncracked section has no width, so failure needs both a crack and too wide a one."""
        check, state = self.checks.crack_width, bars.state(values)
        assert check
        width = section.crack_width(moment, state, check.bars == "plain", check.load == "sustained")
        narrow = relative_margin(parse(check.limit)(values), parse(check.uncertainty)(values) * width)
        whole = relative_margin(section.cracking_moment(state["thickness"], state["fct"]), moment)
        return (
            np.where(whole > 0, 1 + whole, narrow)
            if check.bars == "ribbed" and check.load == "short-term"
            else np.maximum(whole, narrow)
        )

    def _deflection(self) -> Iterator[Place]:
        check, elastic = self.checks.deflection, self.effects.elastic
        assert check
        points = np.vstack([elastic.mesh.nodes, elastic.mesh.centroids])
        rows, acting = 1000 * elastic.deflections_at(points), self.effects.is_variable | (check.loads == "all")
        effects = self.effects.governing(rows, self.effects.screened(rows), np.ones((2, 1), dtype=bool), acting)
        largest = max(zip(self.slab.deck.zones, self.slab.sections, strict=True), key=lambda pair: pair[0].area)[1]

        def rigidity(values: Values) -> Any:
            return np.maximum(largest.inputs["Ec"](values) * largest.inputs["thickness"](values) ** 3, 1e-9)

        def margin(values: Values, deflection: Array) -> Array:
            actual = parse(check.uncertainty)(values) * deflection * rigidity(self.means) / rigidity(values)
            return relative_margin(parse(check.limit)(values), actual)

        yield Place("the deck", points + self.slab.deck.origin, effects, margin)
