"""The deflection of the uncracked plate."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from slabrel.arrays import Array
from slabrel.failure.bending.mechanisms import relative_margin
from slabrel.failure.sections.elastic import ElasticMode, Place
from slabrel.failure.sections.load_effects import Effects
from slabrel.model.variables.joint import Values
from slabrel.study.expressions import parse


class Deflection(ElasticMode):
    def find_places(self, effects: Effects) -> Iterator[Place]:
        check, elastic = self.slab.study.checks.deflection, effects.elastic
        assert check
        points = np.vstack([elastic.mesh.nodes, elastic.mesh.centroids])
        rows, acting = 1000 * elastic.deflections_at(points), effects.is_variable | (check.loads == "all")
        worst = effects.governing(rows, effects.screened(rows), np.ones((2, 1), dtype=bool), acting)
        largest = max(zip(self.slab.deck.zones, self.slab.sections, strict=True), key=lambda pair: pair[0].area)[1]

        def rigidity(values: Values) -> Any:
            return np.maximum(largest.inputs["Ec"](values) * largest.inputs["thickness"](values) ** 3, 1e-9)

        def margin(values: Values, deflection: Array) -> Array:
            actual = parse(check.uncertainty)(values) * deflection * rigidity(self.slab.at_means) / rigidity(values)
            return relative_margin(parse(check.limit)(values), actual)

        yield Place("the deck", points, worst, margin)
