"""Sampling on the finite-element model, with the stored mechanisms as a control variate."""

import logging
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from slabrel.arrays import Array
from slabrel.errors import ConvergenceError
from slabrel.estimation.methods import interval_values, sampled
from slabrel.failure.modes.collapse import enrich
from slabrel.failure.structure import Structure
from slabrel.model.limit_states import Event
from slabrel.probability.control import Control, combined
from slabrel.probability.estimates import Estimate
from slabrel.probability.form import DesignPoint
from slabrel.probability.guard import Counted
from slabrel.probability.importance import Mixture
from slabrel.store.datasets import dataset, warnings_of
from slabrel.study.analysis import COLLAPSE

log = logging.getLogger(__name__)

COV = 0.045  # of pf, aimed at
LEAST_SOLVES, FIELD_SOLVES, MOST_SOLVES = 16, 100, 150


def prepare(structure: Structure, load_factor: float, method: str, seed: int) -> tuple[Control, list[str]]:
    """The control variate, and the warnings from sampling it."""
    points, gap = enrich(structure, load_factor, seed, rounds=10 if structure.variables.fields else 4)
    g = Counted(structure.surrogate(load_factor))
    estimate, warnings = sampled(Event(structure.variables, {COLLAPSE: g}), method, seed, points=points)
    if points[0].beta < 1:
        points = [*points, DesignPoint(0.0, points[0].alpha)]
    return Control(g, estimate, Mixture.around(points), gap), warnings


def solves_needed(structure: Structure, control: Control, seed: int) -> int:
    least = FIELD_SOLVES if structure.variables.fields else LEAST_SOLVES
    return int(np.clip(control.calls_for(COV, np.random.default_rng([seed, 2])), least, MOST_SOLVES))


def batch(
    structure: Structure, load_factor: float, control: Control, count: int, seed: int, number: int = 0
) -> tuple[Array, Array]:
    """Each batch has its own stream of random numbers, so the batches may run in any order."""
    log.info("sampling with %d solves", count)
    generator = np.random.default_rng([seed, 3, number])
    return control.batch(lambda u: structure.solve(load_factor, u) <= 0, count, generator)


def confirmed(cheap: Estimate, worth: Array, collapsed: Array) -> tuple[dict[str, Any], list[str]]:
    estimate, cov = combined(cheap, worth, collapsed)
    values: dict[str, Any] = interval_values(estimate) | {"pf": np.exp(estimate.log_p), "cov": cov}
    values |= {"beta_mechanisms": cheap.beta, "misses": int(collapsed.sum())}
    values |= {"method": f"{estimate.method} on the stored mechanisms, corrected by {len(worth)} solves"}
    rough = f"Sampling fixes beta only between {estimate.low:.2f} and {estimate.high:.2f}; raise the number of solves."
    return values, [rough] * (cov > 0.15)


def planned(structure: Structure, load_factor: float, solves: int | None) -> xr.Dataset:
    """For jobs that share the sampling. Its solves are cached, so each can build the control variate again."""
    seed = structure.slab.study.analysis.seed
    control, warnings = prepare(structure, load_factor, "auto", seed)
    values = {"load_factor": load_factor, "planned_solves": solves or solves_needed(structure, control, seed)}
    return dataset(values | {"method": control.estimate.method} | interval_values(control.estimate), warnings)


def drawn(structure: Structure, load_factor: float, count: int, number: int) -> xr.Dataset:
    seed = structure.slab.study.analysis.seed
    control = prepare(structure, load_factor, "auto", seed)[0]
    worth, collapsed = batch(structure, load_factor, control, count, seed, number)
    return dataset({"worth": worth, "collapsed": collapsed * 1, "beta_mechanisms": control.estimate.beta})


def gather(control: xr.Dataset, batches: Sequence[xr.Dataset]) -> xr.Dataset:
    """The estimate from batches that ran as separate jobs, each of which built the same control variate."""
    if any(abs(float(part["beta_mechanisms"] - control["beta"])) > 1e-3 for part in batches):
        raise ConvergenceError("the sampling jobs disagree on their control variate; run them on machines of one kind")
    beta, low, high = (float(control[name]) for name in ("beta", "beta_low", "beta_high"))
    estimate = Estimate(beta, low, high, str(control["method"].item()), np.zeros(0), np.zeros(0))
    values, warnings = confirmed(estimate, *(np.concatenate([b[n] for b in batches]) for n in ("worth", "collapsed")))
    return dataset(values | {"load_factor": float(control["load_factor"])}, [*warnings_of(control), *warnings])
