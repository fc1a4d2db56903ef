"""Both bounds on the collapse load at the means, and the refinement that closes them on each other."""

import logging
from dataclasses import dataclass
from typing import Any

import numpy as np

from slabrel.arrays import Array
from slabrel.errors import ConvergenceError
from slabrel.failure.at_means import lower_at_means, mean_state
from slabrel.failure.finite_elements import Cache, ElaborateModel, UpperModel
from slabrel.mechanics.mesh import Mesh
from slabrel.mechanics.refinement import bisect
from slabrel.mechanics.upper_bound import Motion
from slabrel.model.slab import SlabModel

log = logging.getLogger(__name__)

SIZE_LIMIT = 6000  # triangles, beyond which a mesh is not refined
COARSE = 0.1  # a gap that deserves a warning, where none was asked for
SHARE = 0.25  # of the triangles, refined in each round


@dataclass(frozen=True)
class Bracket:
    """By the exact criterion."""

    mesh: Mesh
    lower: float
    motion: Motion
    local_gaps: Array
    picture: tuple[Array, Array]
    yield_line: float

    @property
    def upper(self) -> float:
        return max(min(self.motion.factor, self.yield_line), self.lower)

    @property
    def gap(self) -> float:
        return self.upper / self.lower - 1

    def values(self) -> dict[str, Any]:
        motion, nodes = self.motion, len(self.mesh.nodes)
        values = {"lower_exact": self.lower, "upper": self.upper, "gap": self.gap, "local_gap": self.local_gaps}
        values["upper_elements"] = motion.factor
        names = "mechanism_deflection", "mechanism_curvature", "mechanism_rotation"
        return values | dict(zip(names, (motion.deflection[:nodes], *self.picture), strict=True))


def bracket(slab: SlabModel, mesh: Mesh, cache: Cache | None, yield_line: float = np.inf) -> Bracket:
    capacities, variable, permanent = mean_state(slab)
    field = ElaborateModel(slab, mesh, "exact", cache).solve(capacities, variable, permanent)
    model = UpperModel(slab, mesh, cache)
    motion = model.solve(capacities, variable, permanent)
    if not 0 < field.factor <= motion.factor:
        raise ConvergenceError(f"the bounds contradict each other: lower {field.factor:g}, upper {motion.factor:g}")
    gaps = model.bound.local_gaps(motion, field.moments, model.tensors(capacities))
    return Bracket(mesh, field.factor, motion, gaps, model.bound.picture(motion), yield_line)


def refined_mesh(slab: SlabModel, gap: float | None, cache: Cache | None) -> Mesh:
    """The first mesh that meets the gap, or else the finest that could be solved within the size limit."""
    mesh = slab.mesh()
    if gap is None:
        return mesh
    lower_at_means(ElaborateModel(slab, mesh, "exact", cache))
    best = bracket(slab, mesh, cache)
    while best.gap > gap and len(mesh.triangles) < SIZE_LIMIT:
        log.info("%d triangles: gap %.2f %%", len(mesh.triangles), 100 * best.gap)
        mesh = bisect(mesh, np.argsort(-best.local_gaps, kind="stable")[: 1 + int(SHARE * len(mesh.triangles))])
        try:
            best = bracket(slab, mesh, cache)
        except ConvergenceError as error:
            log.warning("refinement stops, since %s", error)
            break
    return best.mesh


def gap_warnings(result: Bracket, gap: float | None, slab: SlabModel) -> list[str]:
    if result.gap <= (gap or COARSE):
        return []
    count = len(result.mesh.triangles)
    cause = "the size limit" if count >= SIZE_LIMIT else "the finest mesh whose solve could be verified"
    if gap is None:
        text = f"The bounds are {result.gap:.0%} apart on this mesh, so the results are needlessly low"
        text += "; set analysis.gap."
    else:
        text = f"The gap of {gap:.2%} was not reached. It is {result.gap:.2%} at {count} triangles, {cause}."
        text += " Both bounds hold."
    if any(section.is_bare(1) for section in slab.sections):
        text += " Without top steel they close slowly, since the slab cannot twist; see section.tensile_strength."
    return [text]
