"""The rating of a bridge for every vehicle of its code."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from slabrel.analyses.code_rating import code_rating
from slabrel.assessment.assessment import Assessment
from slabrel.findings import Finding, Kind
from slabrel.model.loads.code_lanes import is_load_model_1, with_code_lanes
from slabrel.model.variables.joint import build_variables
from slabrel.store.datasets import dataset, findings_of, gathered, stack
from slabrel.study.codes import KEY
from slabrel.study.expressions import parse
from slabrel.study.schema import Study, vehicle_named
from slabrel.text import squeezed
from slabrel.units import GRAVITY

log = logging.getLogger(__name__)


def table_vehicles(study: Study, vehicles: Sequence[str] | None = None) -> list[str]:
    """By default the code's vehicles, and the study's own."""
    if (code := study.analysis.partial_factors) is None:
        raise study.error(("analysis",), "a rating table needs a code; give partial_factors, such as AASHTO LRFR legal")
    if not (roads := study.typed_loads.carriageways):
        raise study.error(("loads",), "a rating table needs a roadway; give loads.traffic.carriageway")
    spelled = {squeezed(name): name for name in [*code.vehicles, *study.vehicles]}
    wanted = [*code.vehicles, *(own.vehicle for own in roads)] if vehicles is None else vehicles
    return list(dict.fromkeys(spelled.get(squeezed(own), own) for own in wanted))


def rated_vehicles(assessment: Assessment, names: Sequence[str], rated: xr.Dataset | None = None) -> xr.Dataset:
    """Rows of the table, each as if the study named that vehicle. Its own vehicle may be `rated` already.

    A sign lightens no other variable load, so those act in full.
    """
    study, rows = assessment.scenario.study, []
    for count, name in enumerate(names, 1):
        log.info("vehicle %s (%d of %d)", name, count, len(names))
        is_scaled = _has_others(study) and not is_load_model_1(name)
        own = assessment.of(replace(assessment.scenario, study=with_code_lanes(study, name, is_scaled)))
        is_known = not is_scaled and all(road.vehicle == name for road in study.typed_loads.carriageways)
        rating = rated if rated is not None and is_known else code_rating(own)
        rows.append(_row(own.scenario.study, name, rating))
    return stack(rows, "rated_vehicle", names)


def rating_table(study: Study, parts: Sequence[xr.Dataset]) -> xr.Dataset:
    """From its rows, which several processes may have rated."""
    assert study.analysis.partial_factors
    return gathered(parts, "rated_vehicle").assign_attrs(code=study.analysis.partial_factors.name or "")


def with_named(study: Study, names: Iterable[str]) -> Study:
    """With these vehicles, and those that their codes add for piers."""
    for name in (own for own in names if not is_load_model_1(own)):
        if squeezed(name) not in map(squeezed, study.vehicles):
            study = study.model_copy(
                update={"vehicles": study.vehicles | {name: (vehicle := vehicle_named(study, name))}}
            )
            study = with_named(study, filter(None, [vehicle.over_piers]))
    return study


def _has_others(study: Study) -> bool:
    """Whether any variable load is no carriageway's vehicle."""
    loads = study.typed_loads
    roads = [loads.traffic_of(case) for case in loads.cases or [""]]
    is_alone = all(own and own.carriageway and not (own.lanes or own.load_model_1) for own in roads)
    return bool(loads.variable or any(own.variable for own in loads.cases.values())) or not is_alone


def _row(study: Study, name: str, rating: xr.Dataset) -> xr.Dataset:
    weight, code, notes = _tonnes(study, name), study.analysis.partial_factors, list[Finding | str](findings_of(rating))
    assert code
    factors = rating["rating_factors"].copy()
    for case in factors["case"].values.tolist():
        if not ((traffic := study.loads.traffic_of(case)) and traffic.carriageway):  # no posting helps it
            if (least := float(factors.loc[case].min())) < 1:
                notes.append(f"Case {case} rates {least:.2f} without any vehicle of the carriageway.")
            factors.loc[case] = xr.where(factors.loc[case] < 1, 0.0, np.inf)
    case_at, check_at = np.unravel_index(factors.values.argmin(), factors.shape)
    factor, governing = float(factors.min()), rating.isel(case=case_at, check=check_at)
    values: dict[str, Any] = {"rating_factor": factor, "vehicle_weight": weight, "rated_weight": factor * weight}
    values |= {"governing_case": governing["case"].item(), "governing_check": governing["check"].item()}
    values |= {"place": governing["rating_places"].item(), "sheets": rating["sheets"].item()}
    values["bending_factor"] = float(factors.isel(check=0).min())
    values["strip_factor"] = float(rating["strip_factors"].min()) if "strip_factors" in rating else np.nan
    values["posting"] = np.nan
    if code.posting and factor < 1 and np.isfinite(weight):
        with np.errstate(all="ignore"):
            values["posting"] = posting = float(
                parse(code.posting)({"W": np.float64(weight), "RF": np.float64(factor)})
            )
        if not 0 <= posting <= 1.0001 * factor * weight:
            problem = f"at RF = {factor:.2f} it gives {posting / weight:.2f} W; keep it between 0 and W * RF"
            raise study.error((*KEY, "posting"), problem)
        if posting < code.least_posting:
            notes.append(Kind.CLOSED(least=code.least_posting))
    return dataset(values, notes)


def _tonnes(study: Study, name: str) -> float:
    """Of its axles. A load model that comes with a lane load has no weight to speak of."""
    if is_load_model_1(name) or study.vehicles[name].lane_load is not None:
        return np.nan
    variables = build_variables(study)
    return sum(float(parse(own.load)(variables.at(variables.means))) for own in study.vehicles[name].axles) / GRAVITY
