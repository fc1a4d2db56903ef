"""Reliability against time."""

from collections.abc import Sequence
from functools import partial
from itertools import chain

import numpy as np
import xarray as xr
from scipy import special

from slabrel.analyses.as_given import as_given
from slabrel.analyses.pictures import pictures
from slabrel.analyses.reliability import named
from slabrel.arrays import Array
from slabrel.assessment.assessment import Assessment
from slabrel.assessment.bridge import QUICK
from slabrel.probability.form import MAX_BETA
from slabrel.store.datasets import along, dataset, findings_of, gathered, merged, with_warnings
from slabrel.study.analysis import COLLAPSE
from slabrel.study.schema import Study


def at_times(study: Study, assessment: Assessment | None, times: Sequence[float]) -> xr.Dataset:
    """Every limit state at each time. The latest comes first, since it shows the modes that corrosion brings."""
    permitted: list[float] = []

    def analyse(t: float) -> xr.Dataset:
        then, parts, drawn = study.at_time(t), [], xr.Dataset()
        if assessment:
            scenario = assessment.scenario.at_time(t)
            parts.append(as_given(assessment, scenario, permitted[-1] if permitted else 1.0, QUICK))
            drawn = pictures(assessment, scenario, [COLLAPSE]).isel(picture=slice(1), missing_dims="ignore")
            if "permitted_load_factor" in parts[0] and parts[0]["permitted_load_factor"] > 0:
                permitted.append(float(parts[0]["permitted_load_factor"]))
        if study.limit_states:
            parts.append(along("limit_state", list(study.limit_states), partial(named, then, seed=study.analysis.seed)))
        kept = ("beta", "beta_safe", "beta_low", "beta_high", "beta_form", "alpha", "permitted_load_factor")
        joined = xr.merge([part[[n for n in kept if n in part]] for part in parts], join="outer", compat="no_conflicts")
        return with_warnings(joined.merge(drawn).drop_attrs(deep=False), chain(*map(findings_of, parts)))

    return along("time", sorted(times, reverse=True), analyse)


def profile(study: Study, batches: Sequence[xr.Dataset]) -> xr.Dataset:
    assert study.life
    result = gathered(batches, "time")
    times, names = result["time"].values, [str(name) for name in result["limit_state"].values]
    result["beta"] = result["beta"].transpose("time", ...)
    beta = result["beta"].values
    pf, targets = special.ndtr(-beta), [study.target(name) or np.nan for name in names]
    first = np.where((beta[0] > 0) & np.isfinite(beta[0]), beta[0], np.nan)
    values = {"profile_pf": pf, "beta_normalised": beta / first, "targets": targets}
    values["crossing_time"] = list(map(partial(_crossing, times), beta.T, targets))
    values |= {"cumulative_pf_low": np.maximum.accumulate(pf), "indicative": (times > study.life.indicative_after) * 1}
    values |= {"cumulative_pf_high": _summed(times, beta, study.analysis.reference_period)}
    return merged(result, dataset(values).rename(profile_pf="pf"))


def _crossing(times: Array, beta: Array, target: float) -> float:
    """When beta first lies below the target, by linear interpolation; NaN if it never does."""
    known = ~np.isnan(beta)
    times, beta = times[known], beta[known].clip(-MAX_BETA, MAX_BETA)
    if not (beta < target).any():
        return np.nan
    first = int(np.argmax(beta < target))
    return float(np.interp(target, beta[[first, first - 1]], times[[first, first - 1]]) if first else times[0])


def _summed(times: Array, beta: Array, period: float) -> Array:
    """Failure since the first time, if every period were independent. They share a resistance, so this is a bound."""
    fine = np.unique(np.concatenate([times, np.linspace(times[0], times[-1], 2000)]))
    rate = -special.log_ndtr(np.column_stack([np.interp(fine, times, own) for own in beta.clip(-MAX_BETA, MAX_BETA).T]))
    steps = np.diff(fine)[:, None] * (rate[1:] + rate[:-1]) / (2 * period)
    total = rate[0] + np.vstack([0 * rate[:1], steps.cumsum(axis=0)])
    return -np.expm1(-np.maximum(total, rate)[np.searchsorted(fine, times)])
