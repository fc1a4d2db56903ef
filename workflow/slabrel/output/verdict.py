"""Whether a structure meets its targets, and what was not checked."""

import math
from typing import Any

import xarray as xr

from slabrel.output.values import Results, by_variable, number, rows, word
from slabrel.study.analysis import COLLAPSE, ULTIMATE
from slabrel.study.schema import Study

NEVER_CHECKED = ["anchorage", "fatigue", "bearings and foundations"]


def rated(results: Results) -> dict[str, xr.Dataset]:
    """Every limit state under the loads as given."""
    return dict(
        row for own in ("rating", "limit_states") if own in results for row in rows(results[own], "limit_state")
    )


def verdict(study: Study, results: Results) -> dict[str, Any]:
    """The limit state that governs is the one with the least margin to its target."""
    entry: dict[str, Any] = {"status": "no reliability analysis", "not_checked": not_checked(study)}
    states = rated(results)
    if not states:
        return entry
    betas = {name: float(result["beta"]) for name, result in states.items()}
    targets = {name: target for name in states if (target := study.target(name)) is not None}
    margins = {name: betas[name] - target for name, target in targets.items()} or betas
    name = min(margins, key=lambda name: (math.isnan(margins[name]), margins[name], name != ULTIMATE))
    if not targets:
        status = "no target"
    elif margins[name] < 0:
        status = "misses the target"
    else:
        status = "undecided" if any(map(math.isnan, margins.values())) else "meets the target"
    beta, result = number(states[name], "beta"), states[name]
    entry |= {"status": status, "limit_state": name, "beta": beta, "target_beta": targets.get(name)}
    entry |= {"margin": None if beta is None or not targets else margins[name], "mode": _mode(result, results)}
    alphas = by_variable(result["alpha"]) if "alpha" in result else {}
    return entry | {"variables": {name: alpha for name, alpha in list(alphas.items())[:5] if abs(alpha) > 0.15}}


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
