"""The code rating, the ladder and the permitted weights, as plain data."""

import json
import math
from typing import Any

import numpy as np
import xarray as xr

from slabrel.findings import conditions
from slabrel.output.values import Results, number, permitted_load, rows, values, word
from slabrel.store.datasets import findings_of
from slabrel.study.analysis import COLLAPSE
from slabrel.study.schema import Study


def code_rating(result: xr.Dataset) -> dict[str, Any]:
    cases = {
        case: {
            name: {"rating_factor": number(own, "rating_factors"), "place": word(own, "rating_places")}
            for name, own in rows(row, "check")
        }
        for case, row in rows(result, "case")
    }
    governing = {"case": word(result, "governing_case"), "limit_state": word(result, "governing_check")}
    described: dict[str, Any] = {"conditions": conditions(findings_of(result)), "situation": situation(result)}
    if "strip_factors" in result:
        described["strips"] = {
            name: {"rating_factor": number(own, "strip_factors"), "place": word(own, "strip_places")}
            for name, own in rows(result, "strip")
        }
    return values(result, "rating_factor") | governing | {"cases": cases} | described


def situation(result: xr.Dataset) -> list[list[str]]:
    """Rows of an item and its words."""
    return list(json.loads(word(result, "statement") or "[]"))


def ladder(study: Study, results: Results) -> list[dict[str, Any]]:
    """Each step's factor on the variable loads: in bending alone where that is known, and in all ultimate modes."""
    code = results["code"]
    factors = code["rating_factors"].min("case")
    others, elastic = (
        min(factors.drop_sel(check=COLLAPSE).values, default=math.inf),
        code["elastic_factor"].values.min(),
    )
    steps = [("elastic, with partial factors", elastic, np.minimum(elastic, others))]
    steps += [("plastic, with partial factors", factors.sel(check=COLLAPSE), code["rating_factor"])]
    if "direct" in results and study.target() is not None:
        bending, whole = number(results["direct"], "permitted_load_factor"), permitted_load(results)
        if "prior" in results:
            steps += [("reliability", None, number(results["prior"], "permitted_load_factor"))]
            steps += [("reliability, with the evidence", None if study.evidence.survived else bending, whole)]
        else:
            steps += [("reliability", bending, whole)]

    def finite(value: Any) -> float | None:
        return None if value is None or not math.isfinite(value) else float(value)

    return [{"step": step, "bending": finite(bending), "load_factor": finite(whole)} for step, bending, whole in steps]


def weights(result: xr.Dataset) -> list[dict[str, Any]]:
    """In tonnes."""
    found = []
    for case, row in rows(result, "case"):
        found.append({"case": case, "vehicle": word(row, "vehicle"), "weight": number(row, "vehicle_weight")})
        found[-1] |= {"question": word(row, "question"), "situation": situation(row)}
        for basis in (own for own in ("by_code", "by_target") if f"weight_{own}" in row):
            own = {key: number(row, f"{key}_{basis}") for key in ("scale", "weight", "axle")}
            found[-1][basis] = own | {"mode": word(row, f"mode_{basis}"), "sign": number(row, f"sign_{basis}")}
    return found
