"""The weight permitted for one more vehicle, on a bridge that may have been assessed."""

import json
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import xarray as xr

from slabrel.analyses.scenarios import assessed
from slabrel.analyses.weights import cases_with_a_vehicle, weights
from slabrel.errors import StudyError
from slabrel.failure.bending.storing import Solvers
from slabrel.model.building import build_slab
from slabrel.model.slab import SlabModel
from slabrel.model.validation import StudyLike, load_study
from slabrel.model.varying import in_case
from slabrel.pipeline.jobs.keys import stage_keys
from slabrel.store import netcdf
from slabrel.store.datasets import with_warnings
from slabrel.study.loads import Lane, Traffic
from slabrel.study.schema import Study, vehicle_named

DYNAMIC = 1.4  # EN 1991-2, A.3, for a short span at normal speed
Points = Sequence[Sequence[float]] | None


def ask(given: StudyLike, vehicle: str | None, line: Points, dynamic: float | None, folder: Path | None) -> xr.Dataset:
    study = load_study(given)
    slab = build_slab(study)
    if not (study.analysis.partial_factors or (study.target() is not None and slab.variables.names)):
        raise study.error(("analysis",), "a weight needs partial_factors, or a target_beta and a random variable")
    solvers = Solvers() if folder is None else _of_the_run(study, slab, folder)
    if vehicle is None:
        if line is not None or dynamic is not None or not cases_with_a_vehicle(study):
            raise study.error(("loads",), "name the vehicle to ask about")
        return weights(assessed(study, solvers))
    cases = [case for case in study.loads.cases or [""] if study.loads.traffic_of(case)] or list(slab.roads)[:1]
    asked, notes = _with_vehicle(study, cases[0], vehicle, line, dynamic)
    return with_warnings(weights(assessed(asked, solvers)), notes)


def _of_the_run(study: Study, slab: SlabModel, folder: Path) -> Solvers:
    """With its solves, if they are of this study. They make an answer quicker, and every search is still complete."""
    keys = stage_keys(study, slab)
    for stage in ("known", "positions"):
        with suppress(OSError):
            stored = netcdf.read(folder / f"{stage}.nc")
            if json.loads(stored.attrs["provenance"])["fingerprint"] == keys.get(stage):
                return Solvers(netcdf.SolveCache(folder / "solves"), stored)
    return Solvers()


def _with_vehicle(study: Study, case: str, name: str, line: Points, dynamic: float | None) -> tuple[Study, list[str]]:
    """A static factor describes the study's own traffic, so it stays on the other lanes alone."""
    vehicle, old, notes = vehicle_named(study, name), study.loads.traffic_of(case), []
    lanes = list((old and old.lanes) or ())
    first = next((lane for lane in lanes if lane.vehicle), None)
    place: dict[str, Any] = {"width": max(3.0, vehicle.track + vehicle.wheel[1])}
    if line is not None:
        place["line"] = line
    elif first:
        place = first.model_dump(include={"line", "layer", "within", "width"})
    elif old and (road := old.load_model_1):
        # Without a lane pressure to give it a width, its wheels may touch the kerb.
        width = place["width"] if vehicle.lane_load else vehicle.track + vehicle.wheel[1]
        place |= road.model_dump(include={"line", "layer"}) | {"within": road.width, "width": min(width, road.width)}
    else:
        raise study.error(("loads",), "the study has no lane for a vehicle; give the line of its path")
    static = old.static_factor if old else 1.0
    others = [
        lane.model_copy(update={"factor": f"({static}) * ({lane.factor})"}) for lane in lanes if lane is not first
    ]
    model = old.load_model_1 if old and first else None
    if model:
        alphas = {
            key: [f"({static}) * ({own})" for own in getattr(model, key)] for key in ("alpha_axles", "alpha_pressure")
        }
        model = model.model_copy(update={key: tuple(own) for key, own in alphas.items()})
    if dynamic is None and (not old or old.dynamic_factor == 1.0) and vehicle.static:
        notes.append(f"{name} is given a dynamic factor of {DYNAMIC}. Give another for a smooth deck or a crawl.")
        dynamic = DYNAMIC
    notes.append(
        f"{name} is {'beside the other lanes' if others or model else 'alone on the bridge'}, and never overloaded."
    )
    try:
        own = Lane(vehicle=name, pressure=first.pressure if first and vehicle.lane_load is None else None, **place)
        shared = {"spread": old.spread, "dynamic_factor": old.dynamic_factor, "load_model_1": model} if old else {}
        traffic = Traffic.model_validate(
            shared | {"lanes": [own, *others]} | ({"dynamic_factor": dynamic} if dynamic else {})
        )
    except ValueError:
        raise StudyError("line: give two points, as [[x, y], [x, y]]; and dynamic_factor as a number") from None
    # What was survived in every position was the study's own traffic, not this vehicle.
    survived = [item for item in study.evidence.survived if getattr(item, "has_loads", True)]
    notes += ["A survived load without loads of its own is not counted."] * (survived != study.evidence.survived)
    evidence = study.evidence.model_copy(update={"survived": survived, "traffic": []})
    changed = study.model_copy(update={"vehicles": study.vehicles | {name: vehicle}, "evidence": evidence})
    return in_case(changed, case, traffic), notes
