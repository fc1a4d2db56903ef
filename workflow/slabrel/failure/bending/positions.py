"""The survey of load cases and traffic at the means."""

import logging
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import xarray as xr

from slabrel.failure.bending.at_means import lower_at_means, mean_state
from slabrel.failure.bending.bracket import refined_mesh
from slabrel.failure.bending.finite_elements import Cache, ElaborateModel, State
from slabrel.failure.bending.situations import decoded, encoded, outline
from slabrel.failure.bending.starts import Start
from slabrel.failure.bending.storing import Solvers
from slabrel.failure.settings import SETTINGS
from slabrel.mechanics.plastic.programs import Infeasible, Unbounded
from slabrel.model.building import build_cases, build_slab
from slabrel.model.slab import SlabModel
from slabrel.store.datasets import dataset
from slabrel.study.schema import Study

log = logging.getLogger(__name__)


def scan(slab: SlabModel, solvers: Solvers, share: Callable[[list[Start]], list[Start]]) -> xr.Dataset:
    """The first solve from one share of the starts."""
    for case in (own for own in build_cases(slab) if own.road):
        solver = solvers.of(case)
        starts = share(solver.spans.starts())
        log.info("%d starts of the traffic", len(starts))
        try:
            solver.begin(starts, mean_state(case))
        except Infeasible:
            _refuse(case, solvers)
            raise
    return solvers.stored()


def survey(slab: SlabModel, solvers: Solvers, gap: float | None, roughly: bool = False) -> xr.Dataset:
    """Every solve, and in `governing` the worst situation of each case, the worst of all first."""
    found, cache, scanned = [], solvers.cache, 0
    for case in build_cases(slab):
        state = mean_state(case)
        if case.road is None:
            factor, far = _solved(case, state, cache), (state[0], case.present_loads * case.is_variable, state[2])
            found += [(factor, case)] * bool(factor < np.inf or _solved(case, far, cache) < np.inf)
            continue
        solver = solvers.of(case)
        try:
            sites = solver.search(state, roughly)
        except Infeasible:
            _refuse(case, solvers)
            raise
        if min(site.factor(state) for site in (*sites, solver.fixed)) <= 0:
            _refuse(case, solvers)
        scanned += len({site.start for site in sites})
        sites = sorted([*sites, solver.fixed] if solver.fixed.trials else sites, key=lambda site: site.factor(state))
        found += [(site.factor(state), case.parked(site.best(state).situation)) for site in sites[: None if gap else 1]]
    found.sort(key=lambda pair: pair[0])  # a case that is nothing at the means comes last, and may yet govern
    if not found or found[0][0] == np.inf:
        raise slab.study.error(("loads",), "no variable load acts on the span at the means; check the lanes and loads")
    ranked = [case for _, case in found]
    if gap:
        ranked.insert(0, _worst_when_refined(found, gap, cache))
    worst = {case.situation.case: case for case in reversed(ranked)}
    kept = [worst[name] for name in dict.fromkeys(case.situation.case for case in ranked)]
    values: dict[str, Any] = {"scanned": scanned}
    values |= {"governing": list(map(outline, kept)), "governing_placement": [encoded(k.situation) for k in kept]}
    return solvers.stored([pair for pair in found if pair[1].road is None]).merge(dataset(values))


def _refuse(case: SlabModel, solvers: Solvers) -> None:
    """Raises the StudyError that says why the slab cannot carry its permanent load."""
    lower_at_means(ElaborateModel(case, facets="exact", cache=solvers.cache))


def _solved(slab: SlabModel, state: State, cache: Cache | None) -> float:
    """A case without traffic."""
    model = ElaborateModel(slab, facets="exact", cache=cache)
    try:
        with suppress(Infeasible):
            if (factor := model.solve(*state).factor) > 0:
                return factor
    except Unbounded:
        return np.inf
    return lower_at_means(model).factor


def _worst_when_refined(found: list[tuple[float, SlabModel]], gap: float, cache: Cache | None) -> SlabModel:
    """Refinement raises a lower bound, and by more in one situation than in another."""
    lowest, worst = np.inf, found[0][1]
    for coarse, slab in found:
        if coarse < (1 - SETTINGS.close) * lowest:
            model = ElaborateModel(slab, refined_mesh(slab, gap, cache), "exact", cache)
            factor = model.solve(*mean_state(slab)).factor
            if factor < lowest:
                lowest, worst = factor, slab
    return worst


def governing_slabs(slab: SlabModel, positions: xr.Dataset | None) -> list[SlabModel]:
    """One for each case, with its traffic where it is worst at the means. The first governs."""
    if positions is None:
        return [slab]
    cases = {case.situation.case: case for case in build_cases(slab)}
    return [cases[own.case].parked(own) for own in map(decoded, positions["governing_placement"].values)]


def governing_in(study: Study, results: Mapping[str, xr.Dataset]) -> list[SlabModel]:
    """The same, from a workflow's results."""
    return governing_slabs(build_slab(study), results.get("positions"))
