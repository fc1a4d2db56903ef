"""summary.json: the figures of a study that most readers need."""

import math
from collections.abc import Mapping
from typing import Any

import xarray as xr

from slabrel.assessment.datasets import warnings_of
from slabrel.study.schema import Study

FORMAT = 1
ZERO_ORDER_LIMIT = 0.2  # in beta

Results = Mapping[str, xr.Dataset]  # by stage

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
    "beta_upper": ("upper", "beta_system"),
}
PREFIXES = {"upper": "Upper bound: ", "patterns": "Yield-line patterns: "}
COUNTS = ("solves", "calls", "modes")


def summarise(study: Study, results: Results) -> dict[str, Any]:
    """A part that does not apply is left out; a value that could not be computed is None."""
    summary: dict[str, Any] = {"format": FORMAT, "title": study.title or study.source.files[0].stem}
    warnings = list(study.source.warnings)
    for stage, result in results.items():
        warnings += [PREFIXES.get(stage, "") + warning for warning in warnings_of(result)]
    if "capacity" in results:
        summary["collapse"] = values(results["capacity"], "lower", "upper", "yield_line", "lower_exact", "polygon_cost")
        if "critical_position" in results["capacity"]:
            summary["critical_position"] = str(results["capacity"]["critical_position"].item())
    if "direct" in results:
        summary["curve"] = _curve(results)
        warnings += _zero_order_warnings(summary["curve"])
    if "limit_states" in results:
        summary["limit_states"] = {
            name: _limit_state(study, results["limit_states"], name) for name in study.limit_states
        }
    if "inverse" in results:
        summary["solve_for"] = [
            {"parameter": item.parameter, "limit_state": item.limit_state}
            | values(results["inverse"].isel(problem=index), "value", "beta")
            for index, item in enumerate(study.analysis.solve_for)
        ]
    if study.target() is not None:
        summary["target_beta"] = study.target()
        if "direct" in results:
            summary |= values(results["direct"], "permitted_load_factor")
        if "upper" in results:
            summary["permitted_load_factor_upper"] = number(results["upper"], "permitted_load_factor")
    return summary | {"warnings": list(dict.fromkeys(warnings))}


def permitted_load(results: Results) -> float | None:
    """The rating's, where it has one: that also knows the other limit states and the evidence."""
    return number(
        results["rating" if "permitted_load_factor" in results["rating"] else "direct"], "permitted_load_factor"
    )


def number(result: xr.Dataset, name: str) -> float | None:
    value = float(result[name]) if name in result else math.nan
    if not math.isfinite(value):
        return None
    return round(value) if name in COUNTS else value


def values(result: xr.Dataset, *names: str) -> dict[str, float | None]:
    return {name: number(result, name) for name in names}


def _limit_state(study: Study, results: xr.Dataset, name: str) -> dict[str, Any]:
    result = results.sel(limit_state=name)
    entry: dict[str, Any] = values(result, "beta_form", "beta_sorm", "beta", "beta_low", "beta_high", "pf")
    if entry["beta"] is not None:
        entry["method"] = str(result["method"].item())
    return entry if study.target(name) is None else entry | {"target_beta": study.target(name)}


def _curve(results: Results) -> list[dict[str, float | None]]:
    return [
        {"load_factor": float(level)}
        | {
            key: number(results[stage].isel(load_factor=index), name)
            for key, (stage, name) in CURVE.items()
            if stage in results
        }
        for index, level in enumerate(results["direct"]["load_factor"].values)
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
    if min(errors, default=0) < -ZERO_ORDER_LIMIT / 2:
        warnings.append(
            f"The zero order found a failure point nearer than the direct analysis did, by up to {-min(errors):.2f} in "
            "beta. The direct analysis has missed a mode, and its results are too high."
        )
    return warnings
