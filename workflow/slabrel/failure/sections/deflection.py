"""The deflection of the uncracked plate."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from slabrel.arrays import Array
from slabrel.failure.bending.mechanisms import relative_margin
from slabrel.failure.sections.elastic import ElasticMode, Place
from slabrel.failure.sections.influence import Influence
from slabrel.failure.sections.load_effects import Effect, Effects
from slabrel.failure.sections.plates import restrained_plate, restraints, stiffness_inputs
from slabrel.model.variables.joint import Values
from slabrel.study.expressions import Expression, parse

POWERS = {"Ec": -1.0, "thickness": -3.0}  # that a deflection follows, where the whole deck has one of each
STEP = 0.9  # of a modulus or a thickness, by which its own power is found
Powers = list[tuple[Expression, float]]


class Deflection(ElasticMode):
    def find_places(self, effects: Effects) -> Iterator[Place]:
        check, elastic = self.slab.study.checks.deflection, effects.elastic
        assert check
        points = np.vstack([elastic.mesh.nodes, elastic.mesh.centroids])
        rows, acting = 1000 * elastic.deflections_at(points), effects.is_variable | (check.loads == "all")
        worst = effects.governing(rows, effects.screened(rows), np.ones((2, 1), dtype=bool), acting)
        greatest = max(worst, key=lambda own: own.by_group @ effects.means)
        yield Place("the deck", points, worst, partial(self._margin, list(self._powers(greatest, points, acting))))

    def _powers(self, effect: Effect, points: Array, acting: Array) -> Iterator[tuple[Expression, float]]:
        """Of each modulus and thickness that can change, from the same deflection of a plate that has less of it."""
        effects, plates = self.effects, restraints(self.slab)
        case, place = effects.cases.index(effect.influence), points[[effect.cut]]

        def deflection(scales: dict[tuple[str, Expression], float]) -> float:
            plate = restrained_plate(self.slab, plates[case % len(plates)], scales)
            influence, row = Influence(effect.influence.slab, plate), plate.deflections_at(place)
            assert effect.row is not None
            sign = np.sign(effect.row.sum())
            return float((effects.grouped(case, influence.placed(sign * row)) * acting @ effects.means).max())

        for key, values in stiffness_inputs(self.slab).items():
            for own in (own for own in values if own.names):
                ratio = 0.0 if len(values) == 1 else deflection({(key, own): STEP}) / (deflection({}) or np.inf)
                yield own, math.log(ratio, STEP) if ratio > 0 else POWERS[key]

    def _margin(self, powers: Powers, values: Values, deflection: Array) -> Array:
        check, means = self.slab.study.checks.deflection, self.slab.at_means
        assert check
        softer = math.prod(np.maximum(own(values) / own(means), 1e-6) ** power for own, power in powers)
        return relative_margin(parse(check.limit)(values), parse(check.uncertainty)(values) * deflection * softer)
