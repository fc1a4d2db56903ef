"""Beta of one limit state. This is the only path to beta of collapse."""

from typing import NamedTuple

import numpy as np

from slabrel.assessment import correction
from slabrel.assessment.bridge import QUICK, Bridge
from slabrel.assessment.refining import Proof, refine
from slabrel.errors import AlwaysFails, ConvergenceError, NoBoundary
from slabrel.failure.settings import SETTINGS
from slabrel.findings import Finding, Kind
from slabrel.probability.control import combined
from slabrel.probability.estimates import Estimate
from slabrel.study.analysis import COLLAPSE

FIRST_ORDER = "form", "sorm"  # methods whose caller only wants design points. They spend the fewest solves on a field


class Index(NamedTuple):
    estimate: Estimate
    proof: Proof | None  # where collapse is among the limit state's modes
    findings: list[Finding]
    by_mechanisms: float  # beta, before any correction by solves
    misses: int = 0  # of those solves, the ones that collapsed although no mechanism did

    @property
    def beta(self) -> float:
        return self.estimate.beta

    @property
    def safe(self) -> float | None:
        return min(self.proof.safe(self.by_mechanisms), self.beta) if self.proof else None

    @property
    def doubts(self) -> list[Finding]:
        """The findings about its proof."""
        return [own for own in self.findings if own.kind is not Kind.NOTE]


def index_of(
    bridge: Bridge,
    name: str,
    load_factor: float,
    method: str = QUICK,
    seed: int = 0,
    samples: int | None = None,
    target: float | None = None,
) -> Index:
    """Solve until the mechanisms and the safe states agree, and sample the mechanisms.

    For collapse alone, without tests or a period, `samples` counts solves.
    """
    is_plain = name == COLLAPSE and not (bridge.period or bridge.event(name, load_factor).tests)
    has_field = bool(bridge.structure.variables.fields)
    solves, samples = (samples, None) if is_plain else (None, samples and max(samples, 1000))
    proof = proof_of(bridge, name, load_factor, method, None if has_field else solves)
    method = QUICK if method in FIRST_ORDER else method
    try:
        estimate, notes = bridge.estimate(name, load_factor, method, seed, samples)
    except NoBoundary:
        if proof and (safe := proof.safe(np.inf)) < SETTINGS.highest - SETTINGS.agreement:
            message = f"no mechanism was found to form, but only beta = {safe:.2f} is proved; raise analysis.max_solves"
            raise ConvergenceError(message) from None
        raise
    by_mechanisms, misses = estimate.beta, 0
    if is_plain and has_field and method != QUICK and estimate.beta < SETTINGS.highest:  # its gap stays open
        control, notes = correction.prepare(bridge.structure, load_factor, method, seed)
        count = solves or correction.solves_needed(bridge.structure, control, seed)
        worth, collapsed = correction.batch(bridge.structure, load_factor, control, count, seed)
        estimate, cov = combined(control.estimate, worth, collapsed)
        estimate, misses = correction.with_method(estimate, count), int(collapsed.sum())
        notes += correction.rough(estimate, cov)
    index = Index(estimate, proof, list(map(Finding.of, notes)), by_mechanisms, misses)
    if proof and index.safe is not None:
        index.findings.extend(proof.findings(bridge, name, index.beta, index.safe, target))
    return index


def plain_index(bridge: Bridge, name: str, load_factor: float, seed: int) -> tuple[float, list[Finding]]:
    """Beta alone, which is infinite where nothing fails, with what is to be said of its proof."""
    try:
        index = index_of(bridge, name, load_factor, seed=seed)
    except (NoBoundary, AlwaysFails) as error:
        return np.inf if isinstance(error, NoBoundary) else -np.inf, []
    return index.beta, index.doubts


def proof_of(bridge: Bridge, name: str, load_factor: float, method: str, budget: int | None = None) -> Proof | None:
    """Made once for each load factor. A limit state without collapse has none."""
    structure, sampling = bridge.structure, method not in FIRST_ORDER
    if COLLAPSE not in bridge.members(name):
        if bridge.study.checks.modes[name].needs_collapse:
            structure.sharpen(load_factor)
        return None
    if budget is None and (budget := bridge.study.analysis.max_solves) is None:
        budget = SETTINGS.traffic_solves if any(structure.slab.roads.values()) else SETTINGS.max_solves
        budget = SETTINGS.field_solves * sampling if structure.variables.fields else budget
    if (key := (name, load_factor, budget, sampling)) not in bridge.proofs:
        bridge.proofs[key] = refine(bridge, name, load_factor, budget, sampling)
    return bridge.proofs[key]
