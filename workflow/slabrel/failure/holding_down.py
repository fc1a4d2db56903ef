"""Whether a result relies on supports that pull the slab down, and what it would be without."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress

import numpy as np
import xarray as xr
from shapely import Geometry

from slabrel.caveats import HOLDING_DOWN
from slabrel.errors import ConvergenceError
from slabrel.failure.bending.at_means import mean_state
from slabrel.failure.bending.finite_elements import Cache, ElaborateModel, State, growing
from slabrel.failure.bending.mechanisms import Mode
from slabrel.failure.bending.positions import restored
from slabrel.failure.bending.solver import TrafficSearch
from slabrel.failure.mode_search import ModeSearch
from slabrel.failure.structure import Structure
from slabrel.mechanics.plastic.programs import Infeasible, Unbounded
from slabrel.model.slab import SlabModel

RELIES = 0.02  # of a load factor
REMEDY = "Check that the supports can pull, or give them as bearing or holds_down: false."
UNCHECKED = f"The {{}} may rely {HOLDING_DOWN}. That could not be checked, since {{}}. {REMEDY}"


def at_means(slabs: Sequence[SlabModel], positions: xr.Dataset | None, cache: Cache | None) -> list[str]:
    """`slabs` are the load cases, the governing one first."""
    try:
        found = _loss(slabs[0], _rivals(slabs, positions), mean_state, cache)
    except ConvergenceError as error:
        return [UNCHECKED.format("collapse load", error)]
    if not found:
        return []
    tied, loose, _ = found
    without = f"the load factor is {loose:.4g}, not {tied:.4g}" if loose > 0 else "the slab tips"
    return [f"The collapse load relies {HOLDING_DOWN}. Free to lift, {without}. {REMEDY}"]


def at_design_point(mode: Mode, structure: Structure) -> list[str]:
    def state(slab: SlabModel) -> State:
        return growing(*mode.problem.on(slab).state(mode.point.u))

    own = mode.problem.slab.parked(mode.mechanism.situation or mode.problem.slab.situation)
    try:
        found = _loss(own, _rivals(structure.slabs, structure.positions), state, structure.cache)
    except ConvergenceError as error:
        return [UNCHECKED.format("index", error)]
    if not found:
        return []
    tied, loose, model = found
    without = f"the slab carries {max(loose, 0) / tied:.0%} of the design point's loads"
    with suppress(ConvergenceError):
        beta = ModeSearch(model).modes(mode.problem.on(model.slab), probe=False)[0].beta
        without = f"beta by FORM is {beta:.2f}, not {mode.beta:.2f}"
    return [f"The index relies {HOLDING_DOWN}. Free to lift, {without}. {REMEDY}"]


def _rivals(slabs: Sequence[SlabModel], positions: xr.Dataset | None) -> Iterator[tuple[SlabModel, Geometry | None]]:
    """The worst traffic of each span, with the part of the deck to solve. Lifting can make any of them govern."""
    for slab in slabs:
        if slab.road is None or positions is None:
            yield slab, None
            continue
        state, sites = mean_state(slab), restored(TrafficSearch(slab, None), positions).sites
        sites.sort(key=lambda site: -site.factor(state))
        for site in {int(site.start.steps.argmin()): site for site in sites}.values():
            yield slab.parked(site.best(state).situation), site.start.window


def _loss(
    slab: SlabModel,
    rivals: Iterable[tuple[SlabModel, Geometry | None]],
    state: Callable[[SlabModel], State],
    cache: Cache | None,
) -> tuple[float, float, ElaborateModel] | None:
    """The slab's factor, and the least of its rivals' when free to lift, with that model; if these differ."""
    if len(slab.deck.loosened().loose) == len(slab.deck.loose):
        return None
    places = list(rivals)
    if all(other.situation != slab.situation for other, _ in places):
        places.append((slab, None))
    models = [ElaborateModel(own.loosened(), None, "exact", cache, window=window) for own, window in places]
    tied = _factor(ElaborateModel(slab, None, "exact", cache), state(slab))
    factors = [_factor(own, state(own.slab)) for own in models]
    for index in np.argsort(factors):
        (own, window), loose = places[index], factors[index]
        # Another case or span may be the weaker in this state without lifting at all.
        if loose < (1 - RELIES) * tied < np.inf and (
            own is slab
            or loose < (1 - RELIES) * _factor(ElaborateModel(own, None, "exact", cache, window=window), state(own))
        ):
            return tied, loose, models[index]
    return None


def _factor(model: ElaborateModel, state: State) -> float:
    try:
        return model.solve(*state).factor
    except Infeasible:
        return 0.0
    except Unbounded:
        return np.inf
