"""The solvers that all questions about a bridge share, and their solves as a dataset from which a later job goes on."""

import hashlib
from collections.abc import Iterable
from typing import Any

import numpy as np
import shapely
import xarray as xr

from slabrel.arrays import Array
from slabrel.failure.bending.at_means import mean_state
from slabrel.failure.bending.cone import SafeState
from slabrel.failure.bending.descent import Trial
from slabrel.failure.bending.finite_elements import Cache, Memory
from slabrel.failure.bending.sites import Site
from slabrel.failure.bending.situations import decoded, encoded, outline
from slabrel.failure.bending.solver import LOWER, PlasticSolver
from slabrel.failure.bending.starts import Start
from slabrel.model.slab import FINITE_ELEMENTS, Mechanism, SlabModel
from slabrel.probability.form import linearise
from slabrel.store.datasets import dataset

RANKING_BETA = 4.5  # at which `position_design_factor` is given
ARRAYS = "dissipation", "work", "capacities", "scaled", "constant", "final_dissipation", "final_work"
NO_TRAFFIC, EVERY_SITE = -1, -2  # in place of a site's number
Row = dict[str, Any]


class Solvers:
    """One for each geometry and set of load patterns. Each goes on from its solves in the `earlier` datasets."""

    def __init__(self, cache: Cache | None = None, *earlier: xr.Dataset, bound: str = LOWER) -> None:
        self.cache, self.earlier, self.bound = Memory() if cache is None else cache, earlier, bound
        self.rated: SlabModel | None = None  # the last that was rated, from which the next can borrow
        self._solvers: dict[str, PlasticSolver] = {}

    def of(self, slab: SlabModel) -> PlasticSolver:
        if (key := _patterns(slab)) not in self._solvers:
            self._solvers[key] = PlasticSolver(slab, self.cache, self.bound)
            for result in self.earlier:
                _restore(self._solvers[key], key, result)
        return self._solvers[key]

    def lend(self, given: SlabModel, asked: SlabModel) -> None:
        """Let a new solver start from the solves without traffic of `given`, if their fixed loads are the same."""
        if _patterns(asked) not in self._solvers and given.road and asked.road and _fixed(given) == _fixed(asked):
            self.of(asked).borrow(self.of(given))

    def stored(self, fixed: Iterable[tuple[float, SlabModel]] = ()) -> xr.Dataset:
        """One position for each solve, and for each of these cases without traffic; and every safe state."""
        rows, safe = list[Row](), list[Row]()
        for key, solver in self._solvers.items():
            for number, site in enumerate([solver.fixed, *solver.sites], NO_TRAFFIC):
                label = {"patterns": key, "site": number, "searched": solver.is_searched * 1}
                rows += [label | _row(solver.slab, site, trial) for trial in site.trials]
                safe += [_safe_row(key, number, own) for own in site.safe]
            safe += [_safe_row(key, EVERY_SITE, own) for own in solver.known.safe]
        for factor, slab in fixed:
            rows.append({"situation": outline(slab), "placement": encoded(slab.situation), "position_factor": factor})
        values = _columns(rows, "situation placement patterns", "position_factor position_design_factor site searched")
        values |= _columns(rows, "", "promise settled") | _padded(rows, "start") | _padded(rows, "start_plane")
        values |= _padded(rows, "position_dissipation position_capacities position_final_dissipation")
        values |= _padded(rows, "position_work position_scaled position_constant position_final_work")
        values |= _columns(safe, "safe_patterns", "safe_site") | _padded(safe, "safe_capacities")
        return dataset(values | _padded(safe, "safe_loads"))


def _fixed(slab: SlabModel) -> list[Any]:
    deck = slab.empty[0]
    shapes = shapely.to_wkb([*deck.shapes(), *deck.loose], hex=True).tolist()
    return [
        shapes,
        [own.density for own in deck.footprints],
        [(bars.zone, bars.face, bars.angle) for bars in slab.bars],
        [own.tolist() for own in (slab.cells.layer, slab.cells.cell)],
        [(own.region, own.planes.tolist(), own.terms.tolist()) for own in slab.empty[1].deck.blends],
    ]


def _patterns(slab: SlabModel) -> str:
    """The same for slabs that differ only in their variables."""
    parts = [*_fixed(slab), [slab.situation.case, bool(slab.study.design)]]
    parts += [[slab.road.layout.ways, slab.road.layout.spread]] if slab.road else []
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def _row(slab: SlabModel, site: Site, trial: Trial) -> Row:
    mechanism, final = trial.mechanism, trial.confirmed
    arrays = [mechanism.dissipation, mechanism.work, *trial.state, *([final.dissipation, final.work] if final else [])]
    row: Row = {f"position_{name}": array for name, array in zip(ARRAYS, arrays, strict=False)}
    row |= {"situation": outline(slab, trial.situation), "placement": encoded(trial.situation)}
    row |= {"position_factor": mechanism.factor(*mean_state(slab)), "promise": trial.promise}
    row |= {"position_design_factor": design_factor(slab, mechanism), "settled": trial.settled * 1}
    if site.start:
        row |= {"start": site.start.point, "start_plane": () if site.start.plane is None else site.start.plane}
    return row


def _safe_row(key: str, site: int, state: SafeState) -> Row:
    return {"safe_patterns": key, "safe_site": site, "safe_capacities": state.capacities, "safe_loads": state.loads}


def _columns(rows: list[Row], texts: str, numbers: str) -> dict[str, Any]:
    values = {name: np.array([row.get(name, "") for row in rows], str) for name in texts.split()}
    return values | {name: np.array([row.get(name, np.nan) for row in rows], float) for name in numbers.split()}


def _padded(rows: list[Row], names: str) -> dict[str, Array]:
    """Arrays that share a dimension. Cases differ in their number of loads."""
    width = max((len(row.get(name, ())) for row in rows for name in names.split()), default=0)
    values = {name: np.full((len(rows), width), np.nan) for name in names.split()}
    for name, table in values.items():
        for filled, row in zip(table, rows, strict=True):
            filled[: len(row.get(name, ()))] = row.get(name, ())
    return values


def _restore(solver: PlasticSolver, key: str, result: xr.Dataset) -> None:
    columns, sites = {name: result[name].values for name in result.data_vars}, {NO_TRAFFIC: solver.fixed}

    def given(name: str, row: Any) -> Array:
        return np.array(columns[name][row][~np.isnan(columns[name][row])])

    for row in np.flatnonzero(columns["patterns"] == key):
        situation, number = decoded(columns["placement"][row]), int(columns["site"][row])
        dissipation, work, capacities, scaled, constant, *final = (given(f"position_{name}", row) for name in ARRAYS)
        trial = Trial(Mechanism(dissipation, work, FINITE_ELEMENTS, situation), (capacities, scaled, constant))
        trial.promise, trial.settled = float(columns["promise"][row]), bool(columns["settled"][row])
        trial.confirmed = Mechanism(final[0], final[1], FINITE_ELEMENTS, situation) if len(final[0]) else None
        if number not in sites:
            plane = given("start_plane", row)
            sites[number] = Site(
                Start(solver.spans, given("start", row), plane=plane if len(plane) else None), situation
            )
            solver.sites.append(sites[number])
        sites[number].trials.append(trial)
        solver.learn([trial])
        solver.is_begun, solver.is_searched = True, bool(columns["searched"][row])
    for row in np.flatnonzero(columns["safe_patterns"] == key):
        number = int(columns["safe_site"][row])
        state = SafeState(given("safe_capacities", row), given("safe_loads", row))
        (solver.known.safe if number == EVERY_SITE else sites[number].safe).append(state)


def design_factor(slab: SlabModel, mechanism: Mechanism) -> float:
    """The mechanism's load factor, RANKING_BETA standard deviations down its steepest slope."""

    def factor(u: Array) -> Array:
        capacities, loads = slab.both(slab.variables.joint.to_physical(u), 1.0)
        work = loads * mechanism.work
        with np.errstate(all="ignore"):
            return (capacities @ mechanism.dissipation - work @ ~slab.is_variable) / (work @ slab.is_variable)

    gradient = linearise(factor, np.zeros(len(slab.variables.names)))[1]
    return float(factor(-RANKING_BETA * gradient[None] / np.linalg.norm(gradient))[0]) if gradient.any() else np.nan
