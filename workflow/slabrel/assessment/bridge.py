"""A scenario as limit states: a slab's failure modes over one reference period, given what it has survived."""

from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import numpy as np

from slabrel.errors import AlwaysFails, ConvergenceError, NoBoundary
from slabrel.estimation.methods import sampled
from slabrel.failure.bending.structure import Structure
from slabrel.failure.settings import SETTINGS
from slabrel.failure.shape import Critical, FailureMode
from slabrel.findings import Finding, Kind
from slabrel.model.limit_states import Event, survived_functions
from slabrel.model.loads.proof_loads import with_code_factors
from slabrel.model.period import Period, envelope
from slabrel.probability.estimates import Estimate
from slabrel.probability.form import LimitState
from slabrel.probability.guard import Counted
from slabrel.probability.multinormal import series_index
from slabrel.study.analysis import COLLAPSE, ULTIMATE
from slabrel.study.evidence import SurvivedLoad
from slabrel.study.schema import Study

QUICK, QUICKLY = "quick", 60_000  # a method: importance sampling with so many samples, where that converges


@dataclass(frozen=True)
class Bridge:
    """It answers from the solves that are known. A limit state's `name` is that of a mode, or `ultimate`."""

    study: Study  # at the start of the reference period
    structure: Structure  # at the weakest time of that period
    modes: dict[str, FailureMode]
    period: Period | None = None  # if the slab changes within it
    past: tuple["Bridge", ...] = ()  # under each load that it has survived
    before: Study | None = None  # with the expressions that were positive when it was tested
    proofs: dict[tuple, Any] = field(default_factory=dict, init=False)  # as `proof_of` has made them
    _places: dict[tuple, list[Critical]] = field(default_factory=dict, init=False)

    def members(self, name: str) -> list[str]:
        return self.study.checks.series if name == ULTIMATE else [name]

    def event(self, name: str, load_factor: float) -> Event:
        variables = self.structure.variables
        tests = [then._margin(then.study.checks.overall, 1.0, then.structure) for then in self.past]
        tests += survived_functions(self.before, variables) if self.before else ()
        margin = partial(self._margin, name, load_factor)
        if self.period is None:
            return Event(variables, {name: margin(self.structure)}, tests=tuple(tests))
        spells = self.period.spells(lambda t: margin(self._at[t]), variables)
        return Event(
            variables, {name: Counted(envelope(list(map(margin, self.troughs))))}, tests=tuple(tests), spells=spells
        )

    @cached_property
    def _at(self) -> dict[float, Structure]:
        assert self.period
        return {t: self.structure.changed(self.study.at_time(t)) for t in (*self.period.troughs, *self.period.middles)}

    @property
    def troughs(self) -> list[Structure]:
        """The slab at each time when it may be weakest."""
        return [self._at[t] for t in self.period.troughs] if self.period else [self.structure]

    @property
    def at_first(self) -> Structure:
        return self._at[self.period.middles[0]] if self.period else self.structure

    def _margin(self, name: str, load_factor: float, structure: Structure) -> LimitState:
        return Counted(envelope([self.modes[own].margin(structure, load_factor) for own in self.members(name)]))

    def assumptions(self, integrated: bool = True) -> list[Finding]:
        """What its indices assume of the period, and of the loads survived."""
        found = [Finding.of(self.period.warning(integrated))] if self.period else []
        items = (item for item in self.study.evidence.items("survived").values() if isinstance(item, SurvivedLoad))
        if self.past and self.structure.slab.has_situations and not all(item.has_loads for item in items):
            found.append(Kind.SURVIVED_EVERYWHERE())
            found += with_code_factors(self.study, self.structure.slab.at_means)
        return found

    def places(self, names: list[str], load_factor: float) -> list[Critical]:
        """Of these modes, the nearest first. Their design points take no account of what was survived."""
        found = []
        for name in names:
            changes = name == COLLAPSE or self.study.checks.modes[name].needs_collapse
            key = name, load_factor, changes * self.structure.mechanisms
            if key not in self._places:
                self._places[key] = self.modes[name].critical(self.structure, load_factor)
            found += self._places[key]
        found.sort(key=lambda place: place.point.beta)
        return [place for place in found if place.point.beta < found[0].point.beta + 2 * SETTINGS.rival]

    def critical(self, name: str, load_factor: float) -> list[Critical]:
        """As `places`. Raises NoBoundary if there is none."""
        if found := self.places(self.members(name), load_factor):
            return found
        raise NoBoundary("no search found a state that fails; beta is above 37, or the slab cannot fail in this way")

    def estimate(
        self, name: str, load_factor: float, method: str, seed: int, samples: int | None = None
    ) -> tuple[Estimate, list[str]]:
        """With the warnings from sampling."""
        points = [place.point for place in self.critical(name, load_factor)]
        if abs(points[0].beta) > SETTINGS.remote:
            beta = series_index(np.array([p.alpha for p in points]), np.array([p.beta for p in points]), 2**9)
            return Estimate(beta, np.nan, np.nan, "FORM", points[0].u[None], np.ones(1)), []
        event = self.event(name, load_factor)
        if method == QUICK:
            with suppress(ConvergenceError):
                return sampled(event, "importance", seed, QUICKLY, points)
        return sampled(event, "auto" if method == QUICK else method, seed, samples, points)

    def index(self, name: str, load_factor: float, seed: int) -> float:
        """Quickly, and infinite where nothing fails."""
        try:
            return self.estimate(name, load_factor, QUICK, seed)[0].beta
        except NoBoundary:
            return np.inf
        except AlwaysFails:
            return -np.inf
