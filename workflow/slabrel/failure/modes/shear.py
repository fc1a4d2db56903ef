"""One-way shear without shear reinforcement."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import shapely

from slabrel.arrays import Array
from slabrel.failure.load_effects import Effects
from slabrel.failure.mechanisms import relative_margin
from slabrel.failure.modes.elastic import ElasticMode, Place
from slabrel.mechanics import section
from slabrel.mechanics.cuts import inward, mean_moments, mean_shears
from slabrel.mechanics.deck import Footprint, left_normal, segments
from slabrel.model.reinforcement import FACES, Bars
from slabrel.model.variables import Values
from slabrel.study.expressions import parse


class Shear(ElasticMode):
    def find_places(self, effects: Effects) -> Iterator[Place]:
        elastic, deck, width = effects.elastic, self.slab.empty[0], self.slab.study.analysis.averaging_width
        layers = ([bars.state(self.slab.at_means)["depth"] for bars in own.bars] for own in self.slab.sections)
        depths = np.array([max(own, default=100) / 1000 for own in layers])
        centres, normals, zones = self._cuts(depths, width)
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
            if not steel:  # the slab cannot span this way, which the collapse model allows for
                continue
            what = f"{own.name}, {FACES[steel[0][0].face]} steel, towards {angle:g} degrees"
            worst = effects.governing(rows, screened, np.stack([chosen, chosen]))
            yield Place(what, centres, worst, partial(self._margin, steel))

    def _cuts(self, depths: Array, width: float) -> tuple[Array, Array, Array]:
        """Cuts at one effective depth from every support, and on a grid beyond: centres, normals and zones."""
        deck, elastic = self.slab.empty[0], self.effects.elastic
        angle = np.radians(self.slab.main_angle)
        axes = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
        feet = [(np.array(b.coords[0]), n) for b in deck.bearings if b.area == 0 for n in (*axes, *-axes)]
        for start, end in segments(*deck.supports):
            count, normal = 1 + int(3 * np.linalg.norm(end - start) / width), left_normal(end - start)
            along = start + (np.arange(count)[:, None] + 0.5) / count * (end - start)
            feet += [(p, n) for p in along for n in (normal, -normal)]
        points, normals = map(np.array, zip(*feet, strict=True))
        centres = points + normals * depths[elastic.plate.zone[elastic.mesh.locate(points + 0.05 * normals)[0]], None]
        centroids, zones = elastic.mesh.centroids, elastic.plate.zone
        squares = np.column_stack([centroids // max(width / 2, deck.span / 16), zones])
        grid = centroids[np.unique(squares, axis=0, return_index=True)[1]]
        centres, normals = np.vstack([centres, grid, grid]), np.vstack([normals, np.repeat(axes, len(grid), axis=0)])
        centres = inward(deck, centres, normals, width)
        triangles = elastic.mesh.locate(centres)[0]
        distance = shapely.distance(shapely.GeometryCollection(deck.supports), shapely.points(centres))
        clear = (triangles >= 0) & (distance > 0.95 * depths[zones[triangles]])
        clear[: len(feet)] |= (triangles[: len(feet)] >= 0) & (distance[: len(feet)] > 0.95 * depths.min())
        if not clear.any():
            raise self.slab.study.error(("checks", self.name), "the slab is too deep for its span to be cut for shear")
        return centres[clear], normals[clear], zones[triangles[clear]]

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
