"""Sampling on the finite-element model, with the stored mechanisms as a control variate."""

import logging
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from scipy import special

from slabrel.arrays import Array
from slabrel.errors import ConvergenceError
from slabrel.estimation.methods import interval_values, sampled
from slabrel.failure.mechanisms import RIVAL, plane_modes
from slabrel.failure.structure import Structure
from slabrel.model.limit_states import Event
from slabrel.probability.boundary import crossing
from slabrel.probability.control import Control, combined
from slabrel.probability.estimates import Estimate
from slabrel.probability.form import DesignPoint
from slabrel.probability.guard import Counted
from slabrel.probability.importance import Mixture
from slabrel.store.datasets import dataset, warnings_of
from slabrel.study.checks import COLLAPSE

log = logging.getLogger(__name__)

COV = 0.045  # of pf, aimed at
LEAST_SOLVES, FIELD_SOLVES, MOST_SOLVES = 16, 100, 150
ROUND = 6  # solves between two updates of the surrogate


def design_points_known(structure: Structure, load_factor: float, known: list[DesignPoint]) -> list[DesignPoint]:
    """Those given, and the distinct ones of the other stored mechanisms."""
    points = list(known)
    for problem, search in structure.problems(load_factor):
        for mode in plane_modes(problem, search.known[-ROUND:]):
            if mode.beta < points[0].beta + RIVAL and all(old.alpha @ mode.point.alpha < 0.98 for old in points):
                points.append(mode.point)
    return points


def enrich(structure: Structure, load_factor: float, seed: int, rounds: int) -> tuple[list[DesignPoint], float]:
    """Solve at likely points of the surrogate's surface, until it lies close to the model's.

    Returns the design points, and how far the surrogate lay above the model in the last round.
    """
    generator, gap = np.random.default_rng([seed, 1]), np.inf
    points = [mode.point for mode in structure.modes(load_factor)]
    for count in range(rounds):
        g, mixture = Counted(structure.surrogate(load_factor)), Mixture.around(points)
        u = mixture.draw(600, generator)
        margins = g(u)
        safe, failing = u[margins > 0], u[margins <= 0]
        if not (len(safe) and len(failing)):
            break
        chosen = failing[generator.choice(len(failing), ROUND, p=special.softmax(mixture.log_weights(failing) / 2))]
        towards = np.zeros_like(safe[:1]) if points[0].beta > 0.5 else safe[generator.choice(len(safe), ROUND)]
        gap = float(np.mean([-structure.solve(load_factor, point) for point in crossing(g, towards, chosen, 1e-5)]))
        points = design_points_known(structure, load_factor, points)
        # That is 0.01 in beta. A field has so many local modes that one good round proves little.
        if gap < 0.01 * np.std(margins) and count >= 3 * bool(structure.variables.fields):
            break
    return points, float(np.clip(gap, 2e-5, 1))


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
    return control.batch(
        lambda u: structure.solve(load_factor, u) <= 0, count, np.random.default_rng([seed, 3, number])
    )


def confirmed(cheap: Estimate, worth: Array, collapsed: Array) -> tuple[dict[str, Any], list[str]]:
    estimate, cov = combined(cheap, worth, collapsed)
    values: dict[str, Any] = interval_values(estimate) | {"pf": np.exp(estimate.log_p), "cov": cov}
    values |= {"beta_mechanisms": cheap.beta, "misses": int(collapsed.sum())}
    values |= {"method": f"{estimate.method} on the stored mechanisms, corrected by {len(worth)} solves"}
    rough = f"Sampling fixes beta only between {estimate.low:.2f} and {estimate.high:.2f}; raise the number of solves."
    return values, [rough] * (cov > 0.15)


def gather(control: xr.Dataset, batches: Sequence[xr.Dataset]) -> xr.Dataset:
    """The estimate from batches that ran as separate jobs, each of which built the same control variate."""
    if any(abs(float(part["beta_mechanisms"] - control["beta"])) > 1e-3 for part in batches):
        raise ConvergenceError("the sampling jobs disagree on their control variate; run them on machines of one kind")
    beta, low, high = (float(control[name]) for name in ("beta", "beta_low", "beta_high"))
    estimate = Estimate(beta, low, high, str(control["method"].item()), np.zeros(0), np.zeros(0))
    values, warnings = confirmed(
        estimate, *(np.concatenate([part[n] for part in batches]) for n in ("worth", "collapsed"))
    )
    return dataset(values | {"load_factor": float(control["load_factor"])}, [*warnings_of(control), *warnings])
