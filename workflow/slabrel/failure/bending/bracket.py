"""Both bounds on the collapse load at the means, and the refinement that closes them on each other."""

import logging
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from slabrel.arrays import Array
from slabrel.errors import ConvergenceError
from slabrel.failure.bending.at_means import lower_at_means, mean_state
from slabrel.failure.bending.finite_elements import Cache, ElaborateModel, Memory, State, UpperModel
from slabrel.failure.bending.yield_lines import SimpleModel
from slabrel.findings import Finding, Kind
from slabrel.mechanics.mesh.refinement import bisect, cut_along
from slabrel.mechanics.mesh.triangles import Mesh
from slabrel.mechanics.plastic.kinematics import on_finer
from slabrel.mechanics.plastic.moving_nodes import moved
from slabrel.mechanics.plastic.upper_bound import Motion
from slabrel.mechanics.yield_lines.hinge_lines import hinge_lines
from slabrel.model.slab import SlabModel
from slabrel.store.datasets import dataset
from slabrel.store.provenance import PRESENTATION, code_hash

log = logging.getLogger(__name__)

SIZE_LIMIT = 6000  # triangles, beyond which a mesh is not refined
BRACKET, COARSE = 0.03, 0.1  # gaps that deserve a warning where none was asked for: in the bounds, and in other answers
SHARES = 0.08, 0.22  # of the triangles, the least and the most that are halved in a round
LAST = 0.3  # the most in a round that no other is to follow
POLISH = 0.4  # in one more, for the lower bound's sake
STEPS, FEW = (0.4, 0.2), 1300  # of the nodes in a round; beyond so many triangles, only the first pays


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

    def bisected(self, share: float) -> Mesh:
        """This share of the triangles, those with the greatest gaps."""
        return bisect(self.mesh, np.argsort(-self.local_gaps, kind="stable")[: 1 + int(share * len(self.local_gaps))])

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
    mesh, cache = slab.mesh(), Memory() if cache is None else cache
    if gap is None:
        return mesh
    model = ElaborateModel(slab, mesh, "exact", cache)
    key = model.key(*mean_state(slab), np.array(gap), np.array(code_hash(without=PRESENTATION)))
    if (stored := cache.get(key)) is not None:
        return Mesh(stored["refined_nodes"].values, stored["refined_triangles"].values)
    lower_at_means(model)
    best = bracket(slab, mesh, cache)
    if best.gap > gap:
        with suppress(ConvergenceError):
            best = min(best, _along_pattern(slab, best, cache), key=lambda own: own.gap)
    steps: tuple[float, ...] = STEPS
    before = best.lower
    while best.gap > gap and (count := len(best.mesh.triangles)) < SIZE_LIMIT:
        log.info("%d triangles: gap %.2f %%", count, 100 * best.gap)
        needed = 0.45 * best.gap / gap - 0.36  # the gap falls about as the triangles grow in number
        share = np.clip(needed, SHARES[0], LAST if needed < 1.2 * LAST else SHARES[1])
        finer, before = best.bisected(share), best.lower
        if steps:
            with suppress(ConvergenceError):
                trial = _on_mechanism(slab, best, finer, steps[: 1 + (len(finer.triangles) < FEW)], cache)
                # Without top steel, the lower bound may need the lines that the mesh had.
                if trial.gap < best.gap and trial.lower > best.lower - 0.1 * (best.upper - best.lower):
                    best = trial
                    continue
            steps = ()
        try:
            best = bracket(slab, finer, cache)
        except ConvergenceError as error:
            log.warning("refinement stops, since %s", error)
            break
    if gap / 2 < best.gap <= gap and best.lower / before - 1 > gap / 4:  # every result rests on the lower bound
        with suppress(ConvergenceError):
            best = bracket(slab, best.bisected(POLISH), cache)
    cache.put(key, dataset({"refined_nodes": best.mesh.nodes, "refined_triangles": best.mesh.triangles}))
    return best.mesh


def _along_pattern(slab: SlabModel, first: Bracket, cache: Cache) -> Bracket:
    """On the mesh cut along the governing pattern's yield lines, if that pattern is the sharper bound."""
    model, mesh = SimpleModel.of(slab, first.mesh, cache), first.mesh
    pattern = model.optimise(*mean_state(slab))[0]
    if pattern.planes is None or pattern.factor > first.upper:
        return first
    for line in hinge_lines(model.searches[0].equations, pattern.planes, pattern.signs):
        mesh = cut_along(mesh, line.ends)
    return bracket(slab, mesh, cache)


def _on_mechanism(slab: SlabModel, last: Bracket, mesh: Mesh, steps: Sequence[float], cache: Cache) -> Bracket:
    """On a finer mesh than the last, with its nodes moved."""
    (capacities, *loads), deflection = mean_state(slab), on_finer(last.mesh, last.motion.deflection, mesh)
    for step in steps:
        model = UpperModel(slab, mesh)
        mesh, deflection = moved(slab.cells.deck, model.bound, deflection, (model.tensors(capacities), *loads), step)
    return bracket(slab, mesh, cache)


def mesh_cost(slab: SlabModel, result: Bracket, cache: Cache | None) -> float | None:
    """What one refinement adds to the lower bound, as a share of it; None where the gap leaves no room for 3 %."""
    if result.gap > BRACKET:
        with suppress(ConvergenceError):
            finer = ElaborateModel(slab, result.bisected(LAST), "exact", cache)
            return max(1 - result.lower / finer.solve(*mean_state(slab)).factor, 0.0)
    return None


def gap_warnings(result: Bracket, gap: float | None, lower: float, slab: SlabModel) -> list[Finding | str]:
    """`lower` is the bound that is reported, which may be the polygon's."""
    if gap is None:
        return [*_wide(lower, result.upper, BRACKET, slab)]
    if result.gap <= gap:
        return []
    count = len(result.mesh.triangles)
    cause = "the size limit" if count >= SIZE_LIMIT else "the finest mesh whose solve could be verified"
    text = f"The gap of {gap:.2%} was not reached. It is {result.gap:.2%} at {count} triangles, {cause}."
    return [f"{text} Both bounds hold.{_if_bare(slab)}"]


def far_from_upper(slab: SlabModel, state: State, lower: float, cache: Cache | None) -> list[Finding]:
    """For an answer that rests on the lower bound alone, in a study that asks for no gap."""
    if slab.study.analysis.gap is not None or not 0 < lower < np.inf:
        return []
    try:
        upper = UpperModel(slab, None, cache).solve(*state).factor
        if upper > (1 + COARSE) * lower:
            upper = min([upper, *(own.factor for own in SimpleModel.of(slab, None, cache).optimise(*state))])
    except ConvergenceError as error:
        return [Finding.of(f"The lower bound could not be compared with an upper one, since {error}.")]
    return _wide(lower, upper, COARSE, slab)


def _wide(lower: float, upper: float, wanted: float, slab: SlabModel) -> list[Finding]:
    figures = {"lower": float(lower), "upper": float(upper), "gap": float(upper / lower - 1), "wanted": wanted}
    return [Kind.WIDE_BOUNDS(**figures, bare=_if_bare(slab))] * bool(upper > (1 + wanted) * lower)


def _if_bare(slab: SlabModel) -> str:
    text = " Without top steel the bounds close slowly, since the slab cannot twist; see section.tensile_strength."
    return text * any(section.is_bare(1) for section in slab.sections)
