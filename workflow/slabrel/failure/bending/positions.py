"""The survey of load cases and traffic at the means, and its solves as a dataset from which later analyses go on."""

import json
import logging
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import shapely
import xarray as xr

from slabrel.arrays import Array
from slabrel.failure.bending.at_means import lower_at_means, mean_state
from slabrel.failure.bending.bracket import refined_mesh
from slabrel.failure.bending.descent import Trial
from slabrel.failure.bending.finite_elements import Cache, ElaborateModel, State
from slabrel.failure.bending.solver import CLOSE, Site, TrafficSearch
from slabrel.failure.bending.starts import Start
from slabrel.mechanics.plastic.programs import Infeasible, Unbounded
from slabrel.mechanics.traffic.lanes import Situation, Stand
from slabrel.model.building import build_cases, build_slab
from slabrel.model.slab import FINITE_ELEMENTS, Mechanism, SlabModel
from slabrel.probability.form import linearise
from slabrel.store.datasets import dataset
from slabrel.study.schema import Study

log = logging.getLogger(__name__)

RANKING_BETA = 4.5  # at which `position_design_factor` is given
ARRAYS = "dissipation", "work", "capacities", "scaled", "constant", "final_dissipation", "final_work"


def scan(slab: SlabModel, cache: Cache | None, share: Callable[[list[Start]], list[Start]] = list) -> xr.Dataset:
    """The first solve from each start, or from one share of the starts."""
    searches = [TrafficSearch(case, cache) for case in build_cases(slab) if case.road]
    for search in searches:
        starts = share(search.spans.starts())
        log.info("%d starts of the traffic", len(starts))
        try:
            search.begin(starts, mean_state(search.slab))
        except Infeasible:
            lower_at_means(ElaborateModel(search.slab, facets="exact", cache=cache))
            raise
    return stored(searches)


def survey(slab: SlabModel, cache: Cache | None, gap: float | None, scans: Sequence[xr.Dataset] = ()) -> xr.Dataset:
    """Every solve, and in `governing` the worst situation of each case, the worst of all first."""
    scans, searches, found = scans or [scan(slab, cache)], [], []
    for case in build_cases(slab):
        state = mean_state(case)
        if case.road is None:
            factor, far = _solved(case, state, cache), (state[0], case.present_loads * case.is_variable, state[2])
            found += [(factor, case)] * bool(factor < np.inf or _solved(case, far, cache) < np.inf)
            continue
        searches.append(restored(TrafficSearch(case, cache), *scans))
        if any(trial.mechanism.factor(*state) <= 0 for trial in searches[-1].trials):
            lower_at_means(ElaborateModel(case, facets="exact", cache=cache))
        sites = searches[-1].settle(state)[: None if gap else 1]
        found += [(site.factor(state), case.parked(site.best(state).situation)) for site in sites]
    found.sort(key=lambda pair: pair[0])  # a case that is nothing at the means comes last, and may yet govern
    if not found or found[0][0] == np.inf:
        raise slab.study.error(("loads",), "no variable load acts on the span at the means; check the lanes and loads")
    ranked = [case for _, case in found]
    if gap:
        ranked.insert(0, _worst_when_refined(found, gap, cache))
    worst = {case.situation.case: case for case in reversed(ranked)}
    kept = [worst[name] for name in dict.fromkeys(case.situation.case for case in ranked)]
    values: dict[str, Any] = {"scanned": sum(part.sizes["position"] for part in scans)}
    values |= {"governing": list(map(_outline, kept)), "governing_placement": [encoded(k.situation) for k in kept]}
    return stored(searches, [pair for pair in found if pair[1].road is None]).merge(dataset(values))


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
        if coarse < (1 - CLOSE) * lowest:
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


def encoded(situation: Situation) -> str:
    return json.dumps({"case": situation.case, "lanes": situation.stands, "loaded": situation.loaded})


def decoded(text: str) -> Situation:
    given = json.loads(text)
    return Situation(given["case"], tuple(Stand(*stand) for stand in given["lanes"]), given["loaded"])


def stored(searches: Iterable[TrafficSearch], fixed: Iterable[tuple[float, SlabModel]] = ()) -> xr.Dataset:
    """One position for each solve, and for each case without traffic."""
    rows: list[dict[str, Any]] = []
    for search in searches:
        slab, means = search.slab, mean_state(search.slab)
        for number, site in enumerate(search.sites):
            for trial in site.trials:
                mechanism, final = trial.mechanism, trial.confirmed
                arrays = [mechanism.dissipation, mechanism.work, *trial.state]
                arrays += [final.dissipation, final.work] if final else []
                row = {f"position_{name}": array for name, array in zip(ARRAYS, arrays, strict=False)}
                rows.append(row | {"situation": _outline(slab, trial.situation), "placement": encoded(trial.situation)})
                rows[-1] |= {"position_factor": mechanism.factor(*means), "start": site.start.point, "site": number}
                rows[-1] |= {"position_design_factor": design_factor(slab, mechanism)}
                rows[-1] |= {"promise": trial.promise, "settled": trial.settled * 1}
    for factor, slab in fixed:
        rows.append({"situation": _outline(slab), "placement": encoded(slab.situation), "position_factor": factor})
    values: dict[str, Any] = {name: np.array([row[name] for row in rows], str) for name in ("situation", "placement")}
    for name in ("position_factor", "position_design_factor", "site", "promise", "settled"):
        values[name] = [row.get(name, np.nan) for row in rows]
    # Cases differ in their number of loads.
    capacities, loads = (max((len(row.get(f"position_{n}", ())) for row in rows), default=0) for n in ARRAYS[:2])
    widths = {f"position_{n}": loads if n.endswith(("work", "scaled", "constant")) else capacities for n in ARRAYS}
    for name, width in (widths | {"start": 2}).items():
        values[name] = np.full((len(rows), width), np.nan)
        for filled, row in zip(values[name], rows, strict=True):
            filled[: len(row.get(name, ()))] = row.get(name, ())
    return dataset(values)


def restored(search: TrafficSearch, *results: xr.Dataset) -> TrafficSearch:
    """With the stored solves of its load case."""
    sites: dict[tuple[int, int], Site] = {}
    for count, result in enumerate(results):
        columns = {name: result[name].values for name in result.data_vars}
        for row, situation in enumerate(map(decoded, columns["placement"])):
            if situation.case != search.slab.situation.case:
                continue
            padded = (columns[f"position_{name}"][row] for name in ARRAYS)
            dissipation, work, capacities, scaled, constant, *final = (array[~np.isnan(array)] for array in padded)
            trial = Trial(Mechanism(dissipation, work, FINITE_ELEMENTS, situation), (capacities, scaled, constant))
            trial.promise, trial.settled = float(columns["promise"][row]), bool(columns["settled"][row])
            trial.confirmed = Mechanism(final[0], final[1], FINITE_ELEMENTS, situation) if len(final[0]) else None
            site = Site(Start(search.spans, columns["start"][row]), situation)
            sites.setdefault((count, int(columns["site"][row])), site).trials.append(trial)
    search.sites = list(sites.values())
    return search


def design_factor(slab: SlabModel, mechanism: Mechanism) -> float:
    """The mechanism's load factor, RANKING_BETA standard deviations down its steepest slope."""

    def factor(u: Array) -> Array:
        capacities, loads = slab.both(slab.variables.joint.to_physical(u), 1.0)
        work = loads * mechanism.work
        with np.errstate(all="ignore"):
            return (capacities @ mechanism.dissipation - work @ ~slab.is_variable) / (work @ slab.is_variable)

    gradient = linearise(factor, np.zeros(len(slab.variables.names)))[1]
    return float(factor(-RANKING_BETA * gradient[None] / np.linalg.norm(gradient))[0]) if gradient.any() else np.nan


def _loaded_shares(slab: SlabModel, situation: Situation) -> Array:
    """Of each panel, where pressure can act on it; NaN where none can."""
    assert slab.road
    ways = [way for way in slab.road.layout.ways if way.pressure is not None or way.lanes[0].pressure is not None]
    reached = np.array(slab.road.panels) & shapely.union_all([way.band(0, way.width) for way in ways])
    whole = shapely.area(reached)
    loaded = whole if situation.area is None else shapely.area(reached & situation.area)
    return np.divide(loaded, whole, out=np.full(len(whole), np.nan), where=whole > 1e-4)


def _outline(slab: SlabModel, situation: Situation | None = None) -> str:
    """Case, whether a vehicle is turned, the vehicles' offsets, and the panels without pressure."""
    situation = situation or slab.situation
    if slab.road is None:
        return json.dumps([situation.case, 0, [], []])
    offsets = [
        own.offset for (_, lane), own in zip(slab.road.layout.lanes, situation.stands, strict=True) if lane.forms
    ]
    unloaded = np.flatnonzero(_loaded_shares(slab, situation) < 0.01).tolist()
    return json.dumps([situation.case, int(any(stand.turned for stand in situation.stands)), offsets, unloaded])


def describe(slab: SlabModel, situation: Situation | None = None) -> str:
    """A situation in words."""
    situation = situation or slab.situation
    words = [f"case {situation.case}"] if situation.case else []
    if slab.road is None:
        return "".join(words)
    for (way, lane), (aside, offset, turned, form) in zip(slab.road.layout.lanes, situation.stands, strict=True):
        if aside is not None and offset is not None:
            aheads = np.array(list(dict.fromkeys(ahead for _, ahead, _ in lane.wheels(form, turned))))
            axles = [way.point(offset + ahead, aside) for ahead in aheads]
            on = np.flatnonzero(shapely.dwithin(slab.deck.shape, shapely.points(axles), lane.contact[0] / 2))
            whole = len(on) in (0, len(axles))
            x, y = slab.deck.origin + (way.point(offset, aside) if whole else axles[on[0]])
            how = "centred" if whole else f"with {len(on)} of {len(axles)} axles on the deck, axle {on[0] + 1}"
            words.append(f"vehicle of {lane.name} {how} at ({x:.2f}, {y:.2f}){', turned around' * turned}")
            words[-1] += f", {len(aheads)} axles over {np.ptp(aheads):.3g} m" * (len(lane.forms) > 1)
        elif lane.forms:
            words.append(f"no {lane.name}" if aside is None else f"{lane.name} without its vehicle")
    shares = _loaded_shares(slab, situation)
    if (shares < 0.99).any():
        centre = slab.road.layout.ways[0].band(0, 0.01)
        noun = "span" if shapely.intersects(slab.road.panels, centre).all() else "panel"
        loaded = [f"{'part of ' * (own < 0.99)}{noun} {i}" for i, own in enumerate(shares.tolist(), 1) if own > 0.01]
        words.append(f"lane pressure on {', '.join(loaded)} of {len(shares)}" if loaded else "no lane pressure")
    elif np.isfinite(shares).any():
        words.append("lane pressure everywhere")
    return "; ".join(words)
