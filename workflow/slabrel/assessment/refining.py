"""The solves behind one beta of collapse: at its design points, where its tests decide, and across its gap."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy import special

from slabrel.assessment.bridge import QUICK, Bridge
from slabrel.assessment.proof import Gap, closed, safe_index, width
from slabrel.errors import AlwaysFails, ConvergenceError, NoBoundary
from slabrel.failure.bending.design_points import slack_of
from slabrel.failure.bending.structure import Structure
from slabrel.failure.settings import SETTINGS
from slabrel.findings import Finding, Kind
from slabrel.probability.boundary import crossing
from slabrel.probability.guard import Counted
from slabrel.probability.importance import Mixture
from slabrel.study.analysis import COLLAPSE

ROUND = 6  # solves at likely failures, between two updates of the mechanisms


class Proof(NamedTuple):
    unproved: float  # the probability of the states that neither fail nor are proved safe, with its sampling error
    limit: float  # beyond which the sample shows nothing
    safe_states: int
    unverified: list[str]
    budget: int

    def safe(self, beta: float) -> float:
        return min(safe_index(beta, self.unproved), self.limit)

    def findings(self, bridge: Bridge, name: str, beta: float, safe: float, target: float | None) -> list[Finding]:
        """None where the two betas agree, and every solve could be verified."""
        failed = self.unverified
        cause = {"count": len(failed), "cause": failed[0]} if failed else {}
        if width(beta, safe) <= SETTINGS.agreement:
            return [Kind.UNUSED_SOLVES(**cause)] if failed else []
        figures = {
            "subject": "collapse" if name == COLLAPSE else "the ultimate limit state",
            "beta": beta,
            "safe": safe,
        }
        if failed:
            return [Kind.UNVERIFIED(**figures, **cause)]
        remedy = f"To close the gap, raise analysis.max_solves above {self.budget}."
        if bridge.structure.variables.fields:
            remedy = "A random field has too many capacities to prove; rely on the sampling on the finite elements."
        if target is not None and safe < target <= beta + 2 * SETTINGS.target:
            return [Kind.UNPROVED(**figures, target=target, remedy=remedy)]
        return [Kind.WIDE_BRACKET(**figures, remedy=remedy)]


def refine(bridge: Bridge, name: str, load_factor: float, budget: int, sampling: bool = True) -> Proof:
    """Until beta and beta_safe agree, or the budget is spent. `sampling` also sharpens a field's many local modes."""
    structure, known = bridge.structure, [solver.known for solver in bridge.structure.solvers]
    earlier = [len(own.unverified) for own in known]

    def draw(generator: np.random.Generator) -> tuple[Gap, float]:
        others = bridge.places([own for own in bridge.members(name) if own != COLLAPSE], load_factor)
        try:
            structure.sharpen(load_factor, others[0].point.beta if others else np.inf)
        except ConvergenceError as error:
            if isinstance(error, AlwaysFails) or not all(own.is_begun for own in known):
                raise
            known[0].unverified.append(str(error))
        points = [place.point for place in bridge.places(bridge.members(name), load_factor)]
        if bridge.past and points and points[0].beta < SETTINGS.remote:
            _solve_tests(bridge, name, load_factor, generator)
        parts = [pair for own in bridge.troughs for pair in own.problems(load_factor)]
        gap = Gap.drawn(
            parts, bridge.at_first.problems(load_factor), bridge.event(name, load_factor), points, generator
        )
        modes = structure.modes(load_factor)
        return gap, slack_of(modes[0], SETTINGS.slack) if modes else SETTINGS.close

    if sampling and structure.variables.fields:
        enrich(structure, load_factor, 0, SETTINGS.field_rounds)
    gap = closed(draw, budget)
    unverified = [cause for own, count in zip(known, earlier, strict=True) for cause in own.unverified[count:]]
    return Proof(
        gap.unproved(), max(gap.reach + 1, SETTINGS.highest), sum(len(own.safe) for own in known), unverified, budget
    )


def sharpen_tests(bridge: Bridge) -> None:
    """A mechanism that a test is not known to have can only lessen the credit for having survived it."""
    for then in bridge.past:
        with suppress(AlwaysFails):
            then.structure.sharpen(1.0)


def _solve_tests(bridge: Bridge, name: str, load_factor: float, generator: np.random.Generator) -> None:
    """At likely states that pass the tests and fail in service, until the tests' own solves pass them too."""
    for _ in range(SETTINGS.survivors):
        try:
            estimate = bridge.estimate(name, load_factor, QUICK, 0)[0]
        except NoBoundary:
            return
        margins = []
        for u in generator.choice(estimate.points, SETTINGS.survivors, p=estimate.weights):
            bridge.structure.solve(load_factor, u)
            margins += [then.structure.solve(1.0, u) for then in bridge.past]
        if min(margins) > 0:
            return


def enrich(structure: Structure, load_factor: float, seed: int, rounds: int) -> float:
    """Solve at likely points where the known mechanisms just form, until they lie close to the model's surface.

    Returns how far they lay above it in the last round, as a relative margin.
    """
    generator, above = np.random.default_rng([seed, 1]), np.inf
    structure.sharpen(load_factor)
    for count in range(rounds):
        points = [mode.point for mode in structure.modes(load_factor)]
        if not points or points[0].beta > SETTINGS.remote:
            break
        g, mixture = Counted(structure.margin(load_factor)), Mixture.around(points)
        u = mixture.draw(600, generator)
        margins = g(u)
        safe, failing = u[margins > 0], u[margins <= 0]
        if not (len(safe) and len(failing)):
            break
        chosen = failing[generator.choice(len(failing), ROUND, p=special.softmax(mixture.log_weights(failing) / 2))]
        towards = np.zeros_like(safe[:1]) if points[0].beta > 0.5 else safe[generator.choice(len(safe), ROUND)]
        above = float(np.mean([-structure.solve(load_factor, point) for point in crossing(g, towards, chosen, 1e-5)]))
        # That is 0.01 in beta. A field has so many local modes that one good round proves little.
        if above < 0.01 * np.std(margins) and count >= 3 * bool(structure.variables.fields):
            break
    return float(np.clip(above, 2e-5, 1))
