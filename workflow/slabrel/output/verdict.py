"""Whether a structure meets its targets, on what conditions, and what was not checked."""

import math
from typing import Any

import numpy as np
import xarray as xr

from slabrel import findings
from slabrel.assessment.conditions import of_the_index
from slabrel.model.building import build_slab
from slabrel.output.values import Results, by_variable, number, rows, word
from slabrel.store.datasets import findings_of, located_in
from slabrel.study.analysis import COLLAPSE, ULTIMATE
from slabrel.study.presets import HARDENING
from slabrel.study.schema import Study

NEVER_CHECKED = ["anchorage", "fatigue", "temperature and settlement", "bearings and foundations"]


def rated(results: Results) -> dict[str, xr.Dataset]:
    """Every limit state under the loads as given."""
    return dict(
        row for own in ("rating", "limit_states") if own in results for row in rows(results[own], "limit_state")
    )


def _margins(study: Study, states: dict[str, xr.Dataset]) -> dict[str, float]:
    """Of those that have a target."""
    targets = {name: study.target(name) for name in states}
    return {name: float(states[name]["beta"]) - target for name, target in targets.items() if target is not None}


def governing(study: Study, states: dict[str, xr.Dataset]) -> str:
    """The limit state with the least margin to its target, or without targets the least index."""
    margins = _margins(study, states) or {name: float(result["beta"]) for name, result in states.items()}
    return min(margins, key=lambda name: (math.isnan(margins[name]), margins[name], name != ULTIMATE))


def verdict(study: Study, results: Results) -> dict[str, Any]:
    entry: dict[str, Any] = {"status": "no reliability analysis", "conditions": [], "not_checked": not_checked(study)}
    states = rated(results)
    if not states:
        found = (
            own
            for stage in ("table", "code", "weights", "capacity")
            if stage in results
            for own in findings_of(results[stage])
        )
        return entry | {"conditions": findings.conditions(found)}
    name, margins = governing(study, states), _margins(study, states)
    if not margins:
        status = "no target"
    elif margins[name] < 0:
        status = "misses the target"
    else:
        status = "undecided" if any(map(math.isnan, margins.values())) else "meets the target"
    beta, result = number(states[name], "beta"), states[name]
    entry |= {"status": status, "conditions": _conditions(study, results, result), "limit_state": name, "beta": beta}
    entry |= {"target_beta": study.target(name), "margin": None if beta is None else margins.get(name)}
    entry |= {"beta_safe": number(result, "beta_safe")} if np.isfinite(result.get("beta_safe", np.nan)) else {}
    alphas = by_variable(result["alpha"]) if "alpha" in result else {}
    entry["mode"] = _mode(result, results)
    return entry | {"variables": {name: alpha for name, alpha in list(alphas.items())[:5] if abs(alpha) > 0.15}}


def _conditions(study: Study, results: Results, governing: xr.Dataset) -> list[str]:
    """Those of each limit state now, and of the loads permitted. The curve's other levels do not bear on it."""
    named = located_in(results.get("limit_states", xr.Dataset()))
    found = [own for _, own in named if own.kind is findings.Kind.OTHER_PERIOD]
    if "rating" not in results:
        return findings.conditions([*found, *of_the_index(study, None, governing)])
    found = [*(own for _, own in located_in(results["rating"])), *findings_of(results["rating"]), *found]
    found += [
        own for stage in ("capacity", "measured", "weights") if stage in results for own in findings_of(results[stage])
    ]
    found += [
        own for own in findings_of(results.get("direct", xr.Dataset())) if own.context == f"{findings.PERMITTED}: "
    ]
    return findings.conditions([*found, *of_the_index(study, build_slab(study), governing)])


def assumptions(study: Study) -> list[str]:
    hardened = [name for name, own in study.source.presets.items() if own == HARDENING]
    note = "The model uncertainty {} has a mean of 1.2, which counts on the hardening of ductile bars."
    return [*study.assumptions, *map(note.format, hardened)]


def _mode(result: xr.Dataset, results: Results) -> str:
    place = word(result, "place").replace("_", " ", 1)
    if place == COLLAPSE:
        return (
            "collapse in bending; the best yield-line pattern is "
            f"{str(results['capacity']['pattern'].values[0]).replace('_', ' ')}"
        )
    if not place and "mode_beta" in result and result["mode_beta"].notnull().any():
        return str(result["mode_beta"].idxmin().item())
    return place or word(result, "limit_state")


def not_checked(study: Study) -> list[str]:
    if study.slab is None:
        return ["any way of failing that the study's limit states do not describe"]
    missing = [name.replace("_", " ") for name, check in study.checks if check is None]
    return [*missing, *NEVER_CHECKED]
