"""Whether a result relies on supports that pull the slab down, and what it would be without."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from slabrel.errors import ConvergenceError
from slabrel.failure.bending.at_means import mean_state
from slabrel.failure.bending.design_loads import DesignLoads
from slabrel.failure.bending.design_points import nearest_mode
from slabrel.failure.bending.finite_elements import Cache, ElaborateModel, State, growing
from slabrel.failure.bending.known import KnownSolves, ModelSolver
from slabrel.failure.bending.mechanisms import Mode
from slabrel.failure.bending.rigid import tipping
from slabrel.failure.bending.solver import PlasticSolver
from slabrel.failure.bending.structure import Structure
from slabrel.findings import Finding, Kind
from slabrel.mechanics.plastic.programs import Infeasible, Unbounded
from slabrel.model.slab import SlabModel

RELIES = 0.02  # of a load factor
SHORT = 0.3  # standard deviations before the deck tips, at which it can still be solved


def at_means(slab: SlabModel, structure: Structure, rating: float | None = None) -> list[Finding]:
    """`slab` has the governing case and traffic. With its `rating` by a code, the figures are rating factors."""
    try:
        if not (found := _loss(slab, _rivals(structure), mean_state, structure.cache)):
            return []
        tied, loose, model = found
        if rating is not None:
            free = ModelSolver(model, KnownSolves(tipping(model.slab)))
            tied, loose = rating, DesignLoads(model.slab).least(free, slab.road.panels if slab.road else ())[0]
    except ConvergenceError as error:
        return [Kind.HOLDING_DOWN_UNCHECKED(result="collapse load", cause=str(error))]
    without = f"the load factor is {loose:.4g}, not {tied:.4g}" if loose > 0 else "the slab tips"
    return [Kind.HOLDING_DOWN(result="collapse load", without=without)]


def at_design_point(mode: Mode, structure: Structure) -> list[Finding]:
    u = mode.point.u + SHORT * mode.point.alpha * mode.tips

    def state(slab: SlabModel) -> State:
        return growing(*mode.problem.on(slab).state(u))

    own = mode.problem.slab.parked(mode.mechanism.situation or mode.problem.slab.situation)
    try:
        found = _loss(own, _rivals(structure), state, structure.cache)
    except ConvergenceError as error:
        return [Kind.HOLDING_DOWN_UNCHECKED(result="index", cause=str(error))]
    if not found:
        return []
    tied, loose, model = found
    without = f"the slab carries {max(loose, 0) / tied:.0%} of the design point's loads"
    with suppress(ConvergenceError):
        beta = nearest_mode(mode.problem.on(model.slab), ModelSolver(model, KnownSolves(tipping(model.slab)))).beta
        without = f"beta by FORM is {beta:.2f}, not {mode.beta:.2f}"
    return [Kind.HOLDING_DOWN(result="index", without=without)]


def _rivals(structure: Structure) -> Iterator[SlabModel]:
    """The worst traffic of each span and of each rotation.

    Lifting can make any of them govern. They are the solves at the means, whatever has been asked since.
    """
    for slab, solver in structure.cases:
        if not (isinstance(solver, PlasticSolver) and solver.sites):
            yield slab
            continue
        state, worst = mean_state(solver.slab), {}
        sites = (
            replace(site, trials=[t for t in site.trials if np.array_equal(t.state[0], state[0])] or site.trials[:1])
            for site in solver.sites
        )
        for site in sorted(sites, key=lambda own: -own.factor(state)):
            assert site.start
            worst[int(site.start.steps.argmin()) if site.start.plane is None else site.start.plane.tobytes()] = site
        yield from (slab.parked(site.best(state).situation) for site in worst.values())


def _loss(
    slab: SlabModel,
    rivals: Iterable[SlabModel],
    state: Callable[[SlabModel], State],
    cache: Cache | None,
) -> tuple[float, float, ElaborateModel] | None:
    """The slab's factor, and the least of its rivals' when free to lift, with that model; if these differ."""
    if len(slab.deck.loosened().loose) == len(slab.deck.loose):
        return None
    places = list(rivals)
    if all(other.situation != slab.situation for other in places):
        places.append(slab)
    models = [ElaborateModel(own.loosened(), None, "exact", cache) for own in places]
    if (tied := factor_of(ElaborateModel(slab, None, "exact", cache), state(slab))) <= 0:
        return None
    factors = [factor_of(own, state(own.slab)) for own in models]
    for index in np.argsort(factors):
        own, loose = places[index], factors[index]
        # Another case or span may be the weaker in this state without lifting at all.
        if loose < (1 - RELIES) * tied < np.inf and (
            own is slab or loose < (1 - RELIES) * factor_of(ElaborateModel(own, None, "exact", cache), state(own))
        ):
            return tied, loose, models[index]
    return None


def factor_of(model: ElaborateModel, state: State) -> float:
    if any(own.ratio(state[0], state[2] if state[2].any() else state[1]) <= 0 for own in tipping(model.slab)):
        return 0.0
    try:
        return model.solve(*state).factor
    except Infeasible:
        return 0.0
    except Unbounded:
        return np.inf
