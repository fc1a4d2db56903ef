"""The width of cracks across each layer of bars."""

from collections.abc import Iterator
from functools import cache, partial

import numpy as np
from scipy import sparse

from slabrel.arrays import Array
from slabrel.codes import cracks
from slabrel.failure.bending.mechanisms import relative_margin
from slabrel.failure.sections.elastic import ElasticMode, Place
from slabrel.failure.sections.load_effects import Effects
from slabrel.mechanics.elastic.cuts import mean_moments, stations
from slabrel.model.resistance.reinforcement import Bars
from slabrel.model.variables.joint import Values
from slabrel.study.expressions import parse


class CrackWidth(ElasticMode):
    def find_places(self, effects: Effects) -> Iterator[Place]:
        (points, zones), width = stations(effects.elastic.plate), self.slab.study.analysis.averaging_width

        @cache
        def moments(zone: int, angle: float) -> tuple[sparse.csr_array, Array]:
            """They serve both faces."""
            normals = np.tile([np.cos(np.radians(angle)), np.sin(np.radians(angle))], ((zones == zone).sum(), 1))
            rows = mean_moments(effects.elastic, points[zones == zone], normals, width)
            return rows, effects.screened(rows)

        for bars in self.slab.bars:
            if not bars.is_concrete and len(own := points[zones == bars.zone]):
                worst = effects.governing(*moments(bars.zone, bars.angle), np.arange(2)[:, None] == bars.face)
                what = f"{bars.name} in {self.slab.sections[bars.zone].name}"
                yield Place(what, own, worst, partial(self._margin, bars))

    def _margin(self, bars: Bars, values: Values, moment: Array) -> Array:
        """An uncracked section has no width, so failure needs both a crack and too wide a one."""
        check, state = self.slab.study.checks.crack_width, bars.state(values)
        assert check
        formula = cracks.crack_width_en if check.formula == "en 1992" else cracks.crack_width_env
        width = formula(moment, state, check.bars == "plain", check.load == "sustained")
        narrow = relative_margin(parse(check.limit)(values), parse(check.uncertainty)(values) * width)
        whole = relative_margin(cracks.cracking_moment(state["thickness"], state["fct"]), moment)
        if (check.formula, check.bars, check.load) == ("env 1992", "ribbed", "short-term"):  # it starts from no width
            return np.where(whole > 0, 1 + whole, narrow)
        return np.maximum(whole, narrow)
