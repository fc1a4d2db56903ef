"""The one object that every question is put to."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cache, cached_property, partial

import numpy as np
import xarray as xr

from slabrel.assessment import targets
from slabrel.assessment.bridge import QUICK, Bridge
from slabrel.assessment.index import Index, index_of, proof_of
from slabrel.assessment.load_factors import Rating, rate_case, screened_once
from slabrel.assessment.refining import sharpen_tests
from slabrel.assessment.scenario import Scenario
from slabrel.assessment.survivals import Survivals, Tested
from slabrel.errors import AlwaysFails, NoBoundary
from slabrel.failure.bending.positions import governing_slabs, survey
from slabrel.failure.bending.storing import Solvers
from slabrel.failure.bending.structure import Structure
from slabrel.failure.modes import modes_of
from slabrel.failure.settings import SETTINGS
from slabrel.failure.shape import FailureMode
from slabrel.model.building import build_slab
from slabrel.model.period import slab_period
from slabrel.model.slab import SlabModel
from slabrel.model.varying import in_case
from slabrel.probability.roots import falling_root
from slabrel.study.analysis import COLLAPSE, ULTIMATE

KEPT = 8  # scenarios whose limit states stay built


class Assessment:
    """Of a slab, in scenarios that have the load patterns of the first. `of` serves any other, with the same solves."""

    def __init__(self, scenario: Scenario, solvers: Solvers | None = None, positions: xr.Dataset | None = None) -> None:
        """`positions` is the survey of the scenario's traffic, if a run has made it."""
        self.scenario, self.solvers, self._positions = scenario, solvers or Solvers(), positions
        self._bridges: dict[tuple, tuple[Scenario, Bridge]] = {}
        self._survivals = Survivals(self.solvers.cache)
        self._earlier: Assessment | None = None

    def of(self, scenario: Scenario) -> "Assessment":
        return Assessment(scenario, self.solvers)

    def checking(self, scenario: Scenario) -> "Assessment":
        """For a scenario that differs only in the checks of its sections."""
        return Assessment(scenario, self.solvers, vars(self).get("positions", self._positions))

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
        past = tuple(self._survivals.of(scenario, now, partial(self._as_tested, scenario, now)))
        bridge = Bridge(study, weakest, self.modes, period, past, scenario.before or study)
        sharpen_tests(bridge)
        return bridge

    def _as_tested(self, scenario: Scenario, now: Structure) -> Tested:
        """Under the variable loads that it had, which for a weight are not those of the question."""
        if scenario.before is None or scenario.before.loads is scenario.study.loads:
            return now, self.modes
        if self._earlier is None:
            self._earlier = self.of(Scenario(scenario.before))
        structure = self._earlier.structure
        slabs = tuple(replace(slab, used=now.slab.used) for slab in structure.slabs)
        return replace(structure, slabs=slabs), self._earlier.modes

    @property
    def at_weakest(self) -> Structure:
        """Collapse at the weakest time of the first scenario's period."""
        return self.bridge(replace(self.scenario, instant=True)).structure

    def beta(
        self,
        scenario: Scenario,
        name: str = COLLAPSE,
        method: str = QUICK,
        seed: int = 0,
        samples: int | None = None,
        target: float | None = None,
    ) -> Index:
        """The index of a limit state by sampling, with beta_safe where collapse is part of it.

        Raises NoBoundary or AlwaysFails where there is none. A `target` inside an open bracket makes it conditional.
        """
        return index_of(self.bridge(scenario, name), name, scenario.load_factor, method, seed, samples, target)

    def refine(self, scenario: Scenario, method: str = QUICK) -> None:
        """Make the solves that beta of collapse needs in this scenario."""
        proof_of(self.bridge(scenario), COLLAPSE, scenario.load_factor, method)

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
                    yield name, self.beta(at(value), name, seed=seed, target=goals[name])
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
        ratings = {}
        for case, slab in slabs.items():
            if self.solvers.rated:
                self.solvers.lend(self.solvers.rated, slab)
            ratings[case], self.solvers.rated = rate_case(slab, self.solvers), slab
        return screened_once(ratings)
