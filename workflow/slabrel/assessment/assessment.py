"""The one object that every question is put to."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
import xarray as xr

from slabrel.assessment import correction, targets
from slabrel.assessment.bridge import Bridge
from slabrel.assessment.load_factors import Rating, rate_case
from slabrel.assessment.refining import Proof, refine, sharpen_tests
from slabrel.assessment.scenario import Scenario
from slabrel.assessment.survivals import Survivals
from slabrel.errors import AlwaysFails, ConvergenceError, NoBoundary
from slabrel.failure.bending.positions import governing_slabs, survey
from slabrel.failure.bending.storing import Solvers
from slabrel.failure.bending.structure import Structure
from slabrel.failure.modes import modes_of
from slabrel.failure.settings import SETTINGS
from slabrel.failure.shape import FailureMode
from slabrel.findings import Finding, Kind
from slabrel.model.building import build_slab
from slabrel.model.period import slab_period
from slabrel.model.slab import SlabModel
from slabrel.model.varying import in_case
from slabrel.probability.control import combined
from slabrel.probability.estimates import Estimate
from slabrel.probability.roots import falling_root
from slabrel.study.analysis import COLLAPSE, ULTIMATE

KEPT = 8  # scenarios whose limit states stay built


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
    def doubts(self) -> list[Finding]:
        """The findings about its proof."""
        return [own for own in self.findings if own.kind is not Kind.NOTE]

    @property
    def safe(self) -> float | None:
        return min(self.proof.safe(self.by_mechanisms), self.beta) if self.proof else None


class Assessment:
    """Of a slab, in scenarios that have the load patterns of the first. `of` serves any other, with the same solves."""

    def __init__(self, scenario: Scenario, solvers: Solvers | None = None, positions: xr.Dataset | None = None) -> None:
        """`positions` is the survey of the scenario's traffic, if a run has made it."""
        self.scenario, self.solvers, self._positions = scenario, solvers or Solvers(), positions
        self._bridges: dict[tuple, tuple[Scenario, Bridge]] = {}
        self.judged = "target_beta" in vars(scenario.study.analysis)  # a stage that does not read it has no verdict
        self._survivals = Survivals(self.solvers.cache)

    def of(self, scenario: Scenario) -> "Assessment":
        return Assessment(scenario, self.solvers)

    @cached_property
    def slab(self) -> SlabModel:
        return build_slab(self.scenario.study)

    @cached_property
    def modes(self) -> dict[str, FailureMode]:
        return modes_of(self.slab)

    @cached_property
    def positions(self) -> xr.Dataset | None:
        if self._positions is None and self.slab.has_situations:
            return survey(self.slab, self.solvers, self.slab.study.analysis.gap)
        return self._positions

    @cached_property
    def structure(self) -> Structure:
        """With the traffic of each load case where it is worst at the means."""
        slabs = governing_slabs(self.slab, self.positions)
        return Structure(tuple(slabs), tuple(map(self.solvers.of, slabs)), self.solvers.cache)

    def bridge(self, scenario: Scenario, name: str = COLLAPSE) -> Bridge:
        """The scenario's limit states, for questions about this one."""
        study = scenario.study
        if study.loads is not self.scenario.study.loads:
            raise LookupError("this scenario has other load patterns; ask Assessment.of(scenario)")
        plastic = name in (COLLAPSE, ULTIMATE) or study.checks.modes[name].needs_collapse or study.evidence.survived
        key = id(study), id(scenario.before), scenario.instant, bool(plastic)
        if key not in self._bridges:
            self._bridges = dict(list(self._bridges.items())[-KEPT:])
            self._bridges[key] = (
                scenario,
                self._built(scenario, self.structure if plastic else Structure((self.slab,), ())),
            )
        return self._bridges[key][1]

    def _built(self, scenario: Scenario, structure: Structure) -> Bridge:
        study, now = scenario.study, structure.changed(scenario.study)
        if not now.variables.names:
            raise study.error(
                ("variables",), "no random variable enters the slab or its loads; give one a distribution"
            )
        period = slab_period(now.slab)
        weakest = now.changed(study.at_time(period.weakest)) if period else now
        if scenario.instant:
            return Bridge(weakest.slab.study, weakest, self.modes)
        past = tuple(self._survivals.of(scenario, now, self.modes))
        bridge = Bridge(study, weakest, self.modes, period, past, scenario.before or study)
        sharpen_tests(bridge)
        return bridge

    @property
    def at_weakest(self) -> Structure:
        """Collapse at the weakest time of the first scenario's period."""
        return self.bridge(replace(self.scenario, instant=True)).structure

    def beta(
        self,
        scenario: Scenario | Bridge,
        name: str = COLLAPSE,
        method: str = "quick",
        seed: int = 0,
        samples: int | None = None,
    ) -> Index:
        """The index of a limit state by sampling, with beta_safe where collapse is part of it.

        A Bridge is a test that was survived. "form" and "sorm" are "quick", with the fewest solves of a random field.
        Raises NoBoundary or AlwaysFails where there is no index.
        """
        bridge, level = (
            (scenario, 1.0) if isinstance(scenario, Bridge) else (self.bridge(scenario, name), scenario.load_factor)
        )
        first_order, structure = method in ("form", "sorm"), bridge.structure
        is_plain = name == COLLAPSE and not (bridge.period or bridge.event(name, level).tests)
        solves, samples = (samples, None) if is_plain else (None, samples and max(samples, 1000))
        proof = self._refined(bridge, name, level, None if structure.variables.fields else solves, not first_order)
        try:
            estimate, notes = bridge.estimate(name, level, "quick" if first_order else method, seed, samples)
        except NoBoundary:
            if proof and (safe := proof.safe(np.inf)) < SETTINGS.highest - SETTINGS.agreement:
                message = (
                    f"no mechanism was found to form, but only beta = {safe:.2f} is proved; raise analysis.max_solves"
                )
                raise ConvergenceError(message) from None
            raise
        index = Index(estimate, proof, list(map(Finding.of, notes)), estimate.beta)
        if (
            is_plain
            and structure.variables.fields
            and method not in ("quick", "form", "sorm")
            and estimate.beta < SETTINGS.highest
        ):
            index = self._corrected(index, structure, level, method, seed, solves)
        if proof:
            goal = None if scenario is bridge or not self.judged else bridge.study.target(name)
            index.findings.extend(proof.findings(bridge, name, index.beta, index.safe or 0.0, goal))
        return index

    def _corrected(
        self, index: Index, structure: Structure, level: float, method: str, seed: int, solves: int | None
    ) -> Index:
        """The gap of a random field stays open, so solves at random states weigh it."""
        control, notes = correction.prepare(structure, level, method, seed)
        count = solves or correction.solves_needed(structure, control, seed)
        worth, collapsed = correction.batch(structure, level, control, count, seed)
        estimate, cov = combined(control.estimate, worth, collapsed)
        findings = list(map(Finding.of, notes + correction.rough(estimate, cov)))
        return index._replace(
            estimate=correction.with_method(estimate, count), findings=findings, misses=int(collapsed.sum())
        )

    def index(self, scenario: Scenario | Bridge, name: str, seed: int) -> tuple[float, list[Finding]]:
        """Beta alone, which is infinite where nothing fails, with what is to be said of its proof."""
        try:
            index = self.beta(scenario, name, seed=seed)
        except (NoBoundary, AlwaysFails) as error:
            return np.inf if isinstance(error, NoBoundary) else -np.inf, []
        return index.beta, index.doubts

    def refined(self, scenario: Scenario, method: str = "quick") -> None:
        """Make the solves that beta of collapse needs in this scenario."""
        self._refined(self.bridge(scenario), COLLAPSE, scenario.load_factor, None, method not in ("form", "sorm"))

    def _refined(
        self, bridge: Bridge, name: str, load_factor: float, solves: int | None, sampling: bool
    ) -> Proof | None:
        if COLLAPSE not in bridge.members(name):
            if bridge.study.checks.modes[name].needs_collapse:
                bridge.structure.sharpen(load_factor)
            return None
        if solves is None and (solves := bridge.study.analysis.max_solves) is None:
            solves = SETTINGS.traffic_solves if any(self.slab.roads.values()) else SETTINGS.max_solves
            solves = SETTINGS.field_solves * sampling if bridge.structure.variables.fields else solves
        if (key := (name, load_factor, solves, sampling)) not in bridge.proofs:
            bridge.proofs[key] = refine(bridge, name, load_factor, solves, sampling)
        return bridge.proofs[key]

    def solve_for(
        self,
        vary: Callable[[float], Scenario],
        goals: Mapping[str, float],
        start: float = 1.0,
        seed: int = 0,
        tolerance: float = SETTINGS.target,
        rounds: int | None = None,
    ) -> tuple[float, str, Index | None]:
        """The greatest value of a positive quantity at which each limit state meets its goal; beta must fall with it.

        Returns that, the limit state that decides, and its index there. With `rounds` of solves it is only a place
        to start, and has no index. Raises Unreachable if no value, or every value, meets the goals.
        """
        at, known = cache(vary), {}

        def margins(value: float) -> dict[str, float]:
            key = value, self.structure.mechanisms
            if key not in known:
                own = at(value)
                known[key] = {
                    n: self.bridge(own, n).index(n, own.load_factor, seed) - goal for n, goal in goals.items()
                }
            return known[key]

        def refined(value: float) -> Iterator[tuple[str, Index]]:
            for name in sorted(goals, key=margins(value).__getitem__):
                try:
                    yield name, self.beta(at(value), name, "quick", seed)
                except (NoBoundary, AlwaysFails):
                    continue

        def root(excess: targets.Excess, first: float) -> float:
            value = falling_root(excess, first, tolerance)
            if np.isinf(value) and rounds != 0:  # no known mechanism forms, but another may
                list(refined(1000 * first))
                value = falling_root(excess, first, tolerance)
            if not 0 < value < np.inf:
                goal = min(goals.values()) if value else max(goals.values())
                raise targets.Unreachable(
                    f"beta stays {'above' if value else 'below'} {goal:g} at every load", value > 0
                )
            return value

        value = targets.solve_for(lambda x: min(margins(x).values()), lambda x: list(refined(x)), root, start, rounds)
        least = min(goals, key=margins(value).__getitem__), None
        name, index = next(refined(value), least) if rounds is None else least
        return value, name, index

    def load_factor(self, scenario: Scenario) -> dict[str, Rating]:
        """For each load case of a scenario at its characteristic values: the factor at which each check is just met."""
        slabs = {case: build_slab(in_case(scenario.study, case)) for case in scenario.study.loads.cases or [""]}
        return {case: rate_case(slab, self.solvers) for case, slab in slabs.items()}
