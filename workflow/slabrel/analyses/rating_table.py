"""The rating of a bridge for every vehicle of its code."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from slabrel.analyses.code_rating import code_rating
from slabrel.assessment.assessment import Assessment
from slabrel.model.loads.code_lanes import is_load_model_1, with_code_lanes
from slabrel.model.variables.joint import build_variables
from slabrel.store.datasets import dataset, findings_of, stack
from slabrel.study.expressions import parse
from slabrel.study.schema import Study, vehicle_named
from slabrel.text import squeezed
from slabrel.units import GRAVITY

log = logging.getLogger(__name__)


def rating_table(
    assessment: Assessment, vehicles: Sequence[str] | None = None, rated: xr.Dataset | None = None
) -> xr.Dataset:
    """By default of the code's vehicles, and of the study's own, whose rating may be known."""
    study, code = assessment.scenario.study, assessment.scenario.study.analysis.partial_factors
    if code is None:
        raise study.error(("analysis",), "a rating table needs a code; give partial_factors, such as AASHTO LRFR legal")
    if not (roads := study.typed_loads.carriageways):
        raise study.error(("loads",), "a rating table needs a roadway; give loads.traffic.carriageway")
    spelled = {squeezed(name): name for name in [*code.vehicles, *study.vehicles]}
    wanted = [*code.vehicles, *(own.vehicle for own in roads)] if vehicles is None else vehicles
    names, rows = list(dict.fromkeys(spelled.get(squeezed(own), own) for own in wanted)), []
    for count, name in enumerate(names, 1):
        log.info("vehicle %s (%d of %d)", name, count, len(names))
        own = assessment.of(replace(assessment.scenario, study=with_code_lanes(study, name)))
        is_known = rated is not None and all(road.vehicle == name for road in roads)
        rows.append(_row(study, name, rated if rated is not None and is_known else code_rating(own)))
    return stack(rows, "rated_vehicle", names).assign_attrs(code=code.name or "")


def with_named(study: Study, names: Iterable[str]) -> Study:
    """With these vehicles, and those that their codes add for piers."""
    for name in (own for own in names if not is_load_model_1(own)):
        if squeezed(name) not in map(squeezed, study.vehicles):
            study = study.model_copy(
                update={"vehicles": study.vehicles | {name: (vehicle := vehicle_named(study, name))}}
            )
            study = with_named(study, filter(None, [vehicle.over_piers]))
    return study


def _row(study: Study, name: str, rating: xr.Dataset) -> xr.Dataset:
    factor, weight, code = float(rating["rating_factor"]), _tonnes(study, name), study.analysis.partial_factors
    assert code
    governing = rating.sel(case=rating["governing_case"].item(), check=rating["governing_check"].item())
    values: dict[str, Any] = {"rating_factor": factor, "vehicle_weight": weight, "rated_weight": factor * weight}
    values |= {key: rating[key].item() for key in ("governing_case", "governing_check", "sheets")}
    values["place"] = governing["rating_places"].item()
    values["bending_factor"] = float(rating["rating_factors"].isel(check=0).min())
    values["strip_factor"] = float(rating["strip_factors"].min()) if "strip_factors" in rating else np.nan
    posted = code.posting and factor < 1
    values["posting"] = float(parse(code.posting or 0)({"W": weight, "RF": factor})) if posted else np.nan
    return dataset(values, findings_of(rating))


def _tonnes(study: Study, name: str) -> float:
    """Of its axles. A load model that comes with a lane load has no weight to speak of."""
    if is_load_model_1(name) or study.vehicles[name].lane_load is not None:
        return np.nan
    variables = build_variables(study)
    return sum(float(parse(own.load)(variables.at(variables.means))) for own in study.vehicles[name].axles) / GRAVITY
