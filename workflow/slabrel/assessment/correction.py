"""Sampling on the finite-element model, with the known mechanisms as a control variate."""

import logging
from dataclasses import replace

import numpy as np

from slabrel.arrays import Array
from slabrel.assessment.refining import enrich
from slabrel.estimation.methods import sampled
from slabrel.failure.bending.structure import Structure
from slabrel.failure.settings import SETTINGS
from slabrel.model.limit_states import Event
from slabrel.probability.control import Control
from slabrel.probability.estimates import Estimate
from slabrel.probability.form import DesignPoint
from slabrel.probability.guard import Counted
from slabrel.probability.importance import Mixture
from slabrel.study.analysis import COLLAPSE

log = logging.getLogger(__name__)

COV = 0.045  # of pf, aimed at
LEAST_SOLVES, FIELD_SOLVES, MOST_SOLVES = 16, 100, 150


def prepare(structure: Structure, load_factor: float, method: str, seed: int) -> tuple[Control, list[str]]:
    """The control variate, and the warnings from sampling it."""
    gap = enrich(structure, load_factor, seed, SETTINGS.field_rounds if structure.variables.fields else 4)
    points = [mode.point for mode in structure.modes(load_factor)]
    g = Counted(structure.margin(load_factor))
    estimate, warnings = sampled(Event(structure.variables, {COLLAPSE: g}), method, seed, points=points)
    if not points or points[0].beta < 1:
        points = [*points, DesignPoint(0.0, np.zeros(len(structure.variables.names)))]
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


def rough(estimate: Estimate, cov: float) -> list[str]:
    """A warning if the solves were too few."""
    text = f"Sampling fixes beta only between {estimate.low:.2f} and {estimate.high:.2f}; raise the number of solves."
    return [text] * (cov > 0.15)


def with_method(estimate: Estimate, solves: int) -> Estimate:
    return replace(estimate, method=f"{estimate.method} on the stored mechanisms, corrected by {solves} solves")
