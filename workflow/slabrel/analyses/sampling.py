"""Sampling on the finite-element model, shared out among several jobs."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from slabrel.assessment.assessment import Assessment
from slabrel.assessment.correction import batch, prepare, rough, solves_needed, with_method
from slabrel.errors import ConvergenceError
from slabrel.estimation.methods import interval_values
from slabrel.probability.control import combined
from slabrel.probability.estimates import Estimate
from slabrel.store.datasets import dataset, findings_of


def planned(assessment: Assessment, load_factor: float, solves: int | None) -> xr.Dataset:
    """For jobs that share the sampling. Its solves are cached, so each can build the control variate again."""
    structure, seed = assessment.at_weakest, assessment.scenario.study.analysis.seed
    control, warnings = prepare(structure, load_factor, "auto", seed)
    values = {"load_factor": load_factor, "planned_solves": solves or solves_needed(structure, control, seed)}
    return dataset(values | {"method": control.estimate.method} | interval_values(control.estimate), warnings)


def drawn(assessment: Assessment, load_factor: float, count: int, number: int) -> xr.Dataset:
    structure, seed = assessment.at_weakest, assessment.scenario.study.analysis.seed
    control = prepare(structure, load_factor, "auto", seed)[0]
    worth, collapsed = batch(structure, load_factor, control, count, seed, number)
    return dataset({"worth": worth, "collapsed": collapsed * 1, "beta_mechanisms": control.estimate.beta})


def gather(control: xr.Dataset, batches: Sequence[xr.Dataset]) -> xr.Dataset:
    """The estimate from batches that ran as separate jobs, each of which built the same control variate."""
    if any(abs(float(part["beta_mechanisms"] - control["beta"])) > 1e-3 for part in batches):
        raise ConvergenceError("the sampling jobs disagree on their control variate; run them on machines of one kind")
    beta, low, high = (float(control[name]) for name in ("beta", "beta_low", "beta_high"))
    estimate = Estimate(beta, low, high, str(control["method"].item()), np.zeros(0), np.zeros(0))
    worth, collapsed = (np.concatenate([part[name] for part in batches]) for name in ("worth", "collapsed"))
    corrected, cov = combined(estimate, worth, collapsed)
    values: dict[str, Any] = interval_values(corrected) | {"pf": np.exp(corrected.log_p), "cov": cov}
    values |= {"beta_mechanisms": beta, "misses": int(collapsed.sum()), "load_factor": float(control["load_factor"])}
    values["method"] = with_method(corrected, len(worth)).method
    return dataset(values, [*findings_of(control), *rough(corrected, cov)])
