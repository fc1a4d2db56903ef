"""The width of cracks across the bars of each face and direction."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csr_array as Rows

from slabrel.arrays import Array
from slabrel.codes import cracks
from slabrel.failure.bending.mechanisms import relative_margin
from slabrel.failure.sections.elastic import ElasticMode, Place
from slabrel.failure.sections.load_effects import Effects
from slabrel.failure.sections.members import rib_stations
from slabrel.mechanics.deck import axes_at
from slabrel.mechanics.elastic.cuts import mean_moments, stations
from slabrel.model.resistance.bars import Bars, ZoneSection
from slabrel.model.variables.joint import Values
from slabrel.study.expressions import parse

MOMENTS = np.geomspace(0.1, 1e5, 700)  # kNm/m, among which each section's limit is sought


class CrackWidth(ElasticMode):
    def find_places(self, effects: Effects) -> Iterator[Place]:
        points, zones = stations(effects.elastic.plate, self.slab.empty[0], self.slab.study.analysis.averaging_width)
        for zone, section in enumerate(self.slab.sections):
            own = points[zones == zone]
            for angle in dict.fromkeys(bars.angle % 180 for bars in section.bars if len(own)):
                normals, width = np.tile(axes_at(angle)[0], (len(own), 1)), self.slab.study.analysis.averaging_width
                yield from self._across(
                    effects, own, section.at(own), angle, mean_moments(effects.elastic, own, normals, width)
                )
        for cuts in rib_stations(self.slab, effects.elastic):
            angle = next((bars.angle % 180 for own in cuts.sections for bars in own.bars), 0.0)
            yield from self._across(effects, cuts.centres, cuts.sections, angle, cuts.moments)

    def _across(
        self, effects: Effects, points: Array, sections: Sequence[ZoneSection], angle: float, rows: Rows
    ) -> Iterator[Place]:
        """Cuts through the same layers are one place. It has the section of the most used, and each moment counts
        against the limit of its own section.
        """
        screened, distinct = effects.screened(rows), {id(own): own for own in sections}
        for face in (0, 1):
            layers = {
                key: [b for b in own.bars if (b.face, b.angle % 180) == (face, angle)] for key, own in distinct.items()
            }
            names = {key: tuple(bars.mark for bars in own) for key, own in layers.items()}
            for family in dict.fromkeys(filter(None, names.values())):
                alike = [key for key in names if names[key] == family]
                limit = {key: self._limit(layers[key]) if len(alike) > 1 else 1.0 for key in alike}
                limits = np.array([limit.get(id(own), np.inf) for own in sections])
                used = np.where(np.isfinite(limits), (screened[face] @ effects.means).max(axis=0) / limits, -np.inf)
                factors, its = limits[used.argmax()] / limits, layers[id(sections[int(used.argmax())])]
                scaled = Rows(sparse.diags_array(factors) @ rows), screened * factors[:, None]
                worst = effects.governing(*scaled, (np.arange(2)[:, None] == face) & (factors > 0))
                what = " and ".join([*(bars.name for bars in its[:-1]), self.slab.name_of(its[-1])])
                yield Place(what, points, worst, partial(self._margin, its))

    def _limit(self, layers: Sequence[Bars]) -> float:
        """The moment at which the crack is too wide, at the means."""
        low, high = MOMENTS[0], MOMENTS[-1]
        for _ in range(2):
            moments = np.geomspace(low, high, len(MOMENTS))
            first = max(int(np.append(self._margin(layers, self.slab.at_means, moments[:-1]) <= 0, True).argmax()), 1)
            low, high = moments[first - 1 : first + 1]
        return float(low)

    def _margin(self, layers: Sequence[Bars], values: Values, moment: Array) -> Array:
        """An uncracked section has no width, so failure needs both a crack and too wide a one."""
        check, state = self.slab.study.checks.crack_width, _as_one([bars.state(values) for bars in layers])
        assert check
        formula = cracks.crack_width_en if check.formula == "en 1992" else cracks.crack_width_env
        plain = check.bars == "plain" or any(own.plain for own in layers)
        width = formula(moment, state, plain, check.load == "sustained")
        narrow = relative_margin(parse(check.limit)(values), parse(check.uncertainty)(values) * width)
        whole = relative_margin(cracks.cracking_moment(state["thickness"], state["fct"]), moment)
        if (check.formula, plain, check.load) == ("env 1992", False, "short-term"):  # it starts from no width
            return np.where(whole > 0, 1 + whole, narrow)
        return np.maximum(whole, narrow)


def _as_one(states: list[dict[str, Any]]) -> dict[str, Any]:
    """Parallel layers, at their centroid and with the equivalent diameter of EN 1992-1-1, equation 7.12."""
    if len(states) == 1:
        return states[0]
    areas = [np.maximum(own["area"], 1e-9) for own in states]
    area: Any = sum(areas)
    depth = sum(part * own["depth"] for part, own in zip(areas, states, strict=True)) / area
    diameter = area / sum(part / np.maximum(own["diameter"], 1e-9) for part, own in zip(areas, states, strict=True))
    return states[0] | {"area": area, "depth": depth, "diameter": diameter}
