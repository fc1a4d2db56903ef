"""Collapse in bending. Its margins are those of the stored mechanisms, which solves bring close to the model's."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np
from scipy import special

from slabrel.arrays import Array
from slabrel.failure import holding_down
from slabrel.failure.bending.mechanisms import RIVAL, Mode, plane_modes
from slabrel.failure.bending.solver import TrafficSearch
from slabrel.failure.mode_search import Model
from slabrel.failure.modes.shape import Critical, FailureMode, Picture
from slabrel.failure.structure import Structure
from slabrel.model.variables.joint import build_variables
from slabrel.probability.boundary import crossing
from slabrel.probability.form import DesignPoint, LimitState
from slabrel.probability.guard import Counted
from slabrel.probability.importance import Mixture

REMOTE = 12.0  # an index beyond which FORM will do, and what was survived no longer matters
ROUND = 6  # solves between two updates of the surrogate


class Collapse(FailureMode):
    is_exact, pictured = False, 4

    def margins(self, structure: Structure, load_factor: float) -> list[LimitState]:
        return [structure.surrogate(load_factor)]

    def critical(self, structure: Structure, load_factor: float) -> list[Critical]:
        models = {slab.situation.case: search.model for slab, search in structure.cases}
        return [
            Critical(mode.point, self.name, partial(_picture, models, mode), partial(_warnings, mode, structure))
            for mode in latest_modes(structure, load_factor)
        ]

    def verify(self, structure: Structure, load_factor: float) -> bool:
        if near := structure.modes(load_factor)[0].beta <= REMOTE:
            study = structure.slab.study
            enrich(structure, load_factor, study.analysis.seed, rounds=10 if study.fields else 1)
        return near

    def solve(self, structure: Structure, load_factor: float, u: Array) -> None:
        structure.solve(load_factor, u)


def latest_modes(structure: Structure, load_factor: float) -> Iterator[Mode]:
    """Of the last search, or of a stored mechanism that has failed at the median."""
    for problem, search in structure.problems(load_factor):
        mechanisms = search.latest or search.begin(problem)
        margins = problem.margins(search.known, relative=True)(problem.origin[None])[0]
        yield from plane_modes(problem, mechanisms if margins.min() > 0 else [search.known[margins.argmin()]])


def _design_points_known(structure: Structure, load_factor: float, known: list[DesignPoint]) -> list[DesignPoint]:
    """Those given, and the distinct ones of the other stored mechanisms."""
    points = list(known)
    for problem, search in structure.problems(load_factor):
        for mode in plane_modes(problem, search.known[-ROUND:]):
            if mode.beta < points[0].beta + RIVAL and all(old.alpha @ mode.point.alpha < 0.98 for old in points):
                points.append(mode.point)
    return points


def enrich(structure: Structure, load_factor: float, seed: int, rounds: int) -> tuple[list[DesignPoint], float]:
    """Solve at likely points of the surrogate's surface, until it lies close to the model's.

    Returns the design points, and how far the surrogate lay above the model in the last round.
    """
    generator, gap = np.random.default_rng([seed, 1]), np.inf
    points = [mode.point for mode in structure.modes(load_factor)]
    for count in range(rounds):
        g, mixture = Counted(structure.surrogate(load_factor)), Mixture.around(points)
        u = mixture.draw(600, generator)
        margins = g(u)
        safe, failing = u[margins > 0], u[margins <= 0]
        if not (len(safe) and len(failing)):
            break
        chosen = failing[generator.choice(len(failing), ROUND, p=special.softmax(mixture.log_weights(failing) / 2))]
        towards = np.zeros_like(safe[:1]) if points[0].beta > 0.5 else safe[generator.choice(len(safe), ROUND)]
        gap = float(np.mean([-structure.solve(load_factor, point) for point in crossing(g, towards, chosen, 1e-5)]))
        points = _design_points_known(structure, load_factor, points)
        # That is 0.01 in beta. A field has so many local modes that one good round proves little.
        if gap < 0.01 * np.std(margins) and count >= 3 * bool(structure.variables.fields):
            break
    return points, float(np.clip(gap, 2e-5, 1))


def _picture(models: Mapping[str, Model], mode: Mode) -> Picture | None:
    model = models[mode.problem.slab.situation.case]
    if isinstance(model, TrafficSearch) and mode.mechanism.situation:
        return Picture("", mode.mechanism.situation, partial(model.surface, mode.mechanism))
    return None


def _warnings(mode: Mode, structure: Structure) -> list[str]:
    slab = mode.problem.slab
    strengths = (section.inputs["fc"] for section in slab.sections if "fc" in section.inputs)
    concrete = build_variables(slab.study).needed_by(strengths).names
    own = np.isin([name.partition("[")[0] for name in slab.variables.names], concrete)
    weak = "Weak concrete governs collapse, not the steel, so the index rests on the lower tail of its strength."
    found = [weak] * bool((mode.point.alpha[own] ** 2).sum() >= 0.5) + mode.ductility_warnings(figures=False)
    return found + holding_down.at_design_point(mode, structure)
