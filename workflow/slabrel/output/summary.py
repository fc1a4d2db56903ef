"""summary.json: the figures of a study that most readers need."""

import math
from collections.abc import Mapping
from typing import Any

import xarray as xr

from slabrel.model.validation import reading_warnings
from slabrel.output import rating_table
from slabrel.output.permitted import code_rating, ladder, weights
from slabrel.output.values import Results, number, permitted_load, rows, values, word
from slabrel.output.verdict import assumptions, verdict
from slabrel.store.datasets import warnings_of
from slabrel.study.schema import Study

FORMAT = 1
ZERO_ORDER_LIMIT = 0.2  # in beta

# Key of a point on the curve -> stage and variable.
CURVE = {
    "nu": ("effectivity", "nu"),
    "k_r": ("taylor", "k_r"),
    "solves": ("effectivity", "solves"),
    "beta_simple": ("effectivity", "beta_simple"),
    "beta_zero_order": ("effectivity", "beta"),
    "beta_first_order": ("taylor", "beta_first_order"),
    "beta_direct_form": ("direct", "beta_form"),
    "beta_direct_sorm": ("direct", "beta_sorm"),
    "beta_direct_system": ("direct", "beta_system"),
    "beta_safe": ("direct", "beta_safe"),
    "beta_upper": ("upper", "beta_system"),
    "beta_survived": ("survival", "beta"),
}
PREFIXES = {"upper": "Upper bound: ", "patterns": "Yield-line patterns: ", "evidence": "Before and after: "}
PREFIXES |= {"survival": "Given survival: ", "prior": "Without the evidence: "}


def summarise(study: Study, results: Results) -> dict[str, Any]:
    """A part that does not apply is left out; a value that could not be computed is None."""
    summary: dict[str, Any] = {"format": FORMAT, "title": study.title or study.source.files[0].stem}
    summary |= {"verdict": verdict(study, results), "assumptions": assumptions(study)}
    warnings = reading_warnings(study)
    for stage, result in results.items():
        warnings += [PREFIXES.get(stage, "") + warning for warning in warnings_of(result)]
    if "capacity" in results:
        summary["collapse"] = values(results["capacity"], "lower", "upper", "yield_line", "lower_exact", "polygon_cost")
        summary["collapse"] |= values(results["capacity"], "mesh_cost") if "mesh_cost" in results["capacity"] else {}
        if "critical_position" in results["capacity"]:
            summary["critical_position"] = str(results["capacity"]["critical_position"].item())
    if "direct" in results:
        summary["curve"] = _curve(results)
        warnings += _zero_order_warnings(summary["curve"])
    if "limit_states" in results:
        summary["limit_states"] = {own: _limit_state(study, results["limit_states"], own) for own in study.limit_states}
    if "inverse" in results:
        summary["solve_for"] = [
            {"parameter": item.parameter, "limit_state": item.limit_state}
            | values(results["inverse"].isel(problem=index), "value", "beta")
            for index, item in enumerate(study.analysis.solve_for)
        ]
    if "code" in results:
        summary |= {"code_rating": code_rating(results["code"]), "ladder": ladder(study, results)}
    if "table" in results:
        summary["rating_table"] = rating_table.as_data(results["table"])
        summary["rating_table"]["lines"] = list(rating_table.as_lines(summary["rating_table"], study.analysis.units))
    summary |= {"units": "us"} if study.analysis.units == "us" else {}
    if "weights" in results:
        summary["weights"] = weights(results["weights"])
    for stage, part in PARTS.items():
        if stage in results:
            summary[stage] = part(study, results[stage])
    warnings += _sampling_warnings(study, summary, results)
    if study.target() is not None:
        summary["target_beta"] = study.target()
        if "direct" in results:
            summary["permitted_load_factor"] = permitted_load(results)
        if "upper" in results:
            summary["permitted_load_factor_upper"] = number(results["upper"], "permitted_load_factor")
    return summary | {"warnings": list(dict.fromkeys(warnings))}


def _measured(study: Study, result: xr.Dataset) -> dict[str, Any]:
    governing = result.isel(surface=result["surface"].values.tolist().index(word(result, "governing_surface")))
    shares = {name: governing[name].values.tolist() for name in ("share_in_period", "share_in_1000_years")}
    return (
        values(result, "vehicles_read", "vehicles_used")
        | {"weeks": result.sizes["week"], "surface": word(result, "governing_surface")}
        | shares
    )


def _limit_state(study: Study, results: xr.Dataset, name: str) -> dict[str, Any]:
    result = results.sel(limit_state=name)
    entry: dict[str, Any] = values(result, "beta_form", "beta_sorm", "beta", "beta_low", "beta_high", "pf")
    if entry["beta"] is not None:
        entry["method"] = str(result["method"].item())
    return entry if study.target(name) is None else entry | {"target_beta": study.target(name)}


def _curve(results: Results) -> list[dict[str, float | None]]:
    known = {key: (results[stage], name) for key, (stage, name) in CURVE.items() if stage in results}
    return [
        {"load_factor": level} | {key: number(own.isel(load_factor=index), name) for key, (own, name) in known.items()}
        for index, level in enumerate(results["direct"]["load_factor"].values.astype(float).tolist())
    ]


def _zero_order_warnings(curve: list[dict[str, Any]]) -> list[str]:
    pairs = [(point["beta_zero_order"], point["beta_direct_form"]) for point in curve]
    errors = [zero - direct for zero, direct in pairs if zero is not None and direct is not None]
    warnings = []
    if max(errors, default=0) > ZERO_ORDER_LIMIT:
        warnings.append(
            f"The zero order overstates beta by up to {max(errors):.2f}: the yield-line pattern does not depend on the "
            "variables as the slab does. Use the direct analysis."
        )
    return warnings


def _sampling_warnings(study: Study, summary: Mapping[str, Any], results: Results) -> list[str]:
    sampled, target = summary.get("sampling"), study.target()
    if not sampled or target is None or study.evidence.survived or sampled["load_factor"] != permitted_load(results):
        return []
    if (sampled["beta_high"] or math.inf) > target - 0.05:
        return []
    return [
        f"Sampling gives beta = {sampled['beta']:.2f} at the permitted load, below the target. That load is too high."
    ]


def _rating(study: Study, result: xr.Dataset) -> dict[str, Any]:
    return {
        name: values(row, "beta", "beta_low", "beta_high", "beta_form", "pf", "beta_safe", "safe_states")
        | {"target_beta": study.target(name), "method": word(row, "method"), "place": word(row, "place")}
        for name, row in rows(result, "limit_state")
    }


def _profile(study: Study, result: xr.Dataset) -> dict[str, Any]:
    assert study.life
    series = "beta", "pf", "beta_normalised", "cumulative_pf_low", "cumulative_pf_high"
    entry: dict[str, Any] = {"time": result["time"].values.tolist(), "indicative_after": study.life.indicative_after}
    entry["reference_period"] = study.analysis.reference_period
    entry["limit_states"] = {
        name: {key: [number(row, key) for _, row in rows(own, "time")] for key in series}
        | {"target_beta": study.target(name), "crossing_time": number(own, "crossing_time")}
        for name, own in rows(result, "limit_state")
    }
    if "permitted_load_factor" in result:
        entry["permitted_load_factor"] = [number(row, "permitted_load_factor") for _, row in rows(result, "time")]
    return entry


def _evidence(study: Study, result: xr.Dataset) -> dict[str, Any]:
    return {
        key: {n: number(row, "beta") for n, row in rows(own, "limit_state")} for key, own in rows(result, "evidence")
    }


def _proof(study: Study, result: xr.Dataset) -> dict[str, Any]:
    keys = "test_load", "beta", "test_risk", "permitted_load_factor"
    curve = [values(row, *keys) for _, row in rows(result, "test_load")]
    return values(result, "beta_untested", "needed_test_load", "needed_test_risk") | {"curve": curve}


def _decision(study: Study, result: xr.Dataset) -> list[dict[str, Any]]:
    keys = "amount", "action_beta", "expected_cost", "safe_amount", "safe_expected_cost"
    levels = []
    for level, row in rows(result, "load_factor"):
        best = {key: word(row, f"{key}_action") or None for key in ("best", "best_safe")}
        listed = rows(row, "action") if "action" in row.dims else []
        actions = {name: values(own, *keys) | {"meets_target": bool(own["meets_target"] == 1)} for name, own in listed}
        levels.append({"load_factor": level, **best, "actions": actions})
    return levels


def _sampling(study: Study, result: xr.Dataset) -> dict[str, Any]:
    return values(result, "load_factor", "beta", "beta_low", "beta_high", "cov") | {"method": word(result, "method")}


PARTS = {part.__name__[1:]: part for part in (_rating, _profile, _evidence, _proof, _decision, _sampling, _measured)}
